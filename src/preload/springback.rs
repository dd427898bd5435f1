//! The request to write the last state as a deck.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::deck::{Block, Keyword};
use crate::element::Library;
use crate::mesh::read::constraint_code;
use crate::mesh::{Catalog, Elements, Family, Node, OwnLayup, Plan, SetKind, Shares, Split, distinct};

#[derive(Clone, Serialize, Deserialize)]
pub struct Springback {
    /// In ascending order.
    parts: Vec<u32>,
    /// In ascending order, each with its TC and RC. After the split, those that a rank owns.
    nodes: Vec<(Node, [u8; 2])>,
    pub has_thickness: bool,
    pub has_offsets: bool,
    /// Also those history variables that the stress can do without.
    pub has_all_history: bool,
    /// The keywords that are left out.
    excluded: Vec<String>,
}

impl Springback {
    pub fn has_part(&self, part: u32) -> bool {
        self.parts.binary_search(&part).is_ok()
    }

    /// The constraint codes of a node that is written.
    pub fn codes(&self, node: Node) -> Option<[u8; 2]> {
        self.nodes.binary_search_by_key(&node, |own| own.0).ok().map(|at| self.nodes[at].1)
    }

    /// A name stands for all its options.
    pub fn excludes(&self, keyword: &str) -> bool {
        self.excluded.iter().any(|name| keyword.starts_with(name.as_str()))
    }
}

impl Split for Springback {
    fn split(&self, plan: &mut Plan) -> Shares<Self> {
        let mut owned =
            Plan::deal(self.nodes.iter().map(|&(node, codes)| (plan.owner(node).0, (plan.owner(node).1, codes))));
        let share = |rank| {
            let nodes = distinct(owned.remove(&rank).unwrap_or_default());
            (rank, Self { nodes, parts: self.parts.clone(), excluded: self.excluded.clone(), ..*self })
        };
        (0..plan.ranks()).map(share).collect()
    }
}

/// What a shell's own card says, or zero.
pub fn own_offset(elements: &Elements, shell: usize) -> f64 {
    elements.details[shell].get(elements.nodes[shell].len()).copied().unwrap_or(0.0)
}

pub const INTERFACE_SPRINGBACK_LSDYNA: Keyword = Keyword {
    names: &["INTERFACE_SPRINGBACK_LSDYNA"],
    options: &["THICKNESS", "NOTHICKNESS"],
    cards: &[
        "PSID NSHV FTYPE _ ~FTENSR ~NTHHSV ~RFLAG ~INTSTRN",
        "OPTC ~SLDO ~NCYC ~FSPLIT NDFLAG ~CFLAG ~HFLAG",
        "NID TC RC",
    ],
    about: "At normal termination, writes the parts' nodes, shells, solids, thick shells and stresses to the deck \
            `dynain`, always as text in the large format. The second card starts with OPTCARD. Each further card gives \
            a node its constraints there.",
    ..Keyword::HONOURED
};

pub const INTERFACE_SPRINGBACK_EXCLUDE: Keyword = Keyword {
    names: &["INTERFACE_SPRINGBACK_EXCLUDE"],
    about: "Keywords to leave out of `dynain`, one a line and without the asterisk.",
    ..Keyword::HONOURED
};

#[derive(Default)]
pub struct Draft {
    request: Option<Springback>,
    excluded: Vec<String>,
}

impl Draft {
    pub fn read(&mut self, block: &mut Block, catalog: &Catalog, library: &Library) {
        let (card, all) = (block.required(0), &catalog.mesh.elements);
        // A restart's request takes the place of the earlier one.
        if self.request.is_some() && block.deck().edition(block.location()) == 0 {
            card.error("PSID", "a deck can have only one *INTERFACE_SPRINGBACK_LSDYNA");
        }
        if !matches!(card.integer("FTYPE"), 0 | 10) {
            card.warn("FTYPE", "dynain is written as text alone");
        }
        let parts = distinct(catalog.set(&card, "PSID", SetKind::Part).iter().copied());
        let family = |element: &u32| all.shape[*element as usize].family();
        let (lines, elements): (Vec<_>, Vec<_>) = catalog
            .elements_of(&parts)
            .into_iter()
            .partition(|own| matches!(family(own), Family::Beam | Family::Discrete));
        if !lines.is_empty() {
            card.warn("PSID", "beams and springs are left out of dynain");
        }
        let is_thin = |own: &&u32| family(own) != Family::Solid;
        if elements.iter().filter(is_thin).any(|&own| OwnLayup::of(&all.details[own as usize]).is_some()) {
            card.warn("PSID", "dynain does not list the elements' own layers");
        }
        if parts.iter().any(|&part| library.has_stressless_points(part)) {
            card.warn("PSID", "dynain has no stresses for fabric and cohesive elements");
        }
        let has_options = block.peek_line().is_some_and(|line| line.to_ascii_uppercase().contains("OPTCARD"));
        let has_all_nodes = has_options && {
            let options = block.card(1);
            options.text("OPTC");
            options.flag("NDFLAG")
        };
        let nodes = if has_all_nodes { catalog.mesh.nodes.all().collect() } else { catalog.nodes_of(&elements) };
        let mut nodes = BTreeMap::from_iter(nodes.into_iter().map(|node| (node, [0; 2])));
        while let Some(row) = block.row(2) {
            let codes = ["TC", "RC"].map(|field| constraint_code(&row, field) as u8);
            match catalog.node(&row, "NID").map(|node| nodes.get_mut(&node)) {
                Some(Some(own)) => *own = codes,
                Some(None) => row.warn("NID", "the node is in none of the parts, so its constraint is not written"),
                None => {}
            }
        }
        self.request = Some(Springback {
            has_offsets: elements
                .iter()
                .any(|own| family(own) == Family::Shell && own_offset(all, *own as usize) != 0.0),
            parts,
            nodes: nodes.into_iter().collect(),
            has_thickness: !block.has("NOTHICKNESS"),
            has_all_history: card.flag("NSHV"),
            excluded: Vec::new(),
        });
    }

    pub fn exclude(&mut self, block: &mut Block) {
        while block.more() {
            self.excluded.extend(Some(block.text().to_ascii_uppercase()).filter(|name| !name.is_empty()));
        }
    }

    pub(super) fn finish(self) -> Option<Springback> {
        self.request.map(|request| Springback { excluded: self.excluded, ..request })
    }
}

impl Library {
    fn has_stressless_points(&self, part: u32) -> bool {
        let material = self.materials.get(self.parts[part as usize].material);
        material.is_some_and(|own| !own.keeps_stress())
    }
}
