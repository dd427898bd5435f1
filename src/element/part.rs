//! Parts, and the choice of formulation for each of their elements.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::equations::Equations;
use super::extras::extended;
use super::hourglass::{self, Hourglass};
use super::inert::Inert;
use super::layup::{LayupDraft, PartLayup};
use super::line::Preload;
use super::options::Options;
use super::section::Section;
use super::{Kind, Remark};
use crate::deck::{Block, Card, Deck, Id, Keyword, Location, Space};
use crate::material::{Material, erosion};
use crate::mesh::{Catalog, Elements, Family, Node, Registry, Shape, Stage};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Part {
    pub id: Id,
    pub title: String,
    /// Indices into the library.
    pub section: usize,
    pub material: usize,
    pub hourglass: Hourglass,
    /// Its elements give mass and surfaces, but no force.
    pub rigid: bool,
    /// The COEF of stiffness damping.
    pub damping: f64,
    /// For the elements that list no layers of their own. `material` is then that of one layer.
    #[serde(default)]
    pub layup: Option<usize>,
}

/// Everything about the elements but their nodes.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Library {
    pub parts: Vec<Part>,
    pub sections: Vec<Section>,
    pub materials: Vec<Material>,
    pub options: Options,
    #[serde(default)]
    pub preloads: Vec<Preload>,
    #[serde(default)]
    pub layups: Vec<PartLayup>,
}

/// The distinct formulations of some elements, and each element's index among them.
pub struct Kinds {
    pub kinds: Vec<Arc<dyn Kind>>,
    pub of_element: Vec<u32>,
}

impl Kinds {
    pub fn of(&self, element: usize) -> &dyn Kind {
        &*self.kinds[self.of_element[element] as usize]
    }

    /// The element's nodes, each with its share of the element's mass.
    pub fn mass_shares(&self, elements: &Elements, element: usize) -> impl Iterator<Item = (Node, f64)> {
        let (kind, nodes) = (self.of(element), elements.distinct_nodes(element));
        let equal = 1.0 / nodes.clone().count() as f64;
        nodes.enumerate().map(move |(corner, node)| (node, kind.mass_share(corner).unwrap_or(equal)))
    }
}

impl Library {
    pub fn material(&self, part: u32) -> &Material {
        &self.materials[self.parts[part as usize].material]
    }

    pub fn section(&self, part: u32) -> &Section {
        &self.sections[self.parts[part as usize].section]
    }

    /// Parts that differ in name alone share a kind, and so fill each other's lanes. Every element must be of its
    /// section's family.
    pub fn kinds(&self, elements: &Elements) -> Kinds {
        let (mut kinds, mut by_part, mut by_content) = (Vec::new(), rustc_hash::FxHashMap::default(), BTreeMap::new());
        let of_element = elements.part.iter().zip(&elements.shape).enumerate().map(|(element, (&index, &shape))| {
            let (preload, layup) = (self.preload_of(elements, element), self.layup_index(elements, element));
            *by_part.entry((index, shape, preload, layup)).or_insert_with(|| {
                let Part { hourglass, damping, rigid, .. } = &self.parts[index as usize];
                let content = (self.section(index), self.material(index), hourglass, damping, rigid, shape, preload);
                let layup = self.layup(elements, element);
                *by_content.entry(format!("{content:?}{layup:?}")).or_insert_with(|| {
                    kinds.push(match layup.map(|layup| self.laminated(index, layup)) {
                        Some((section, material)) => self.kind(index, (&section, &material), shape, None),
                        None => self.kind(index, (self.section(index), self.material(index)), shape, preload),
                    });
                    kinds.len() as u32 - 1
                })
            })
        });
        Kinds { of_element: of_element.collect(), kinds }
    }

    /// Decks often keep sections that nothing uses, so a formulation is refused only where an element has it.
    pub fn check_formulations(&self, deck: &Deck, elements: &Elements) {
        for (index, section) in self.sections.iter().enumerate() {
            let Section::Shell(super::shell::ShellSection { unknown: Some((formulation, at)), .. }) = section else {
                continue;
            };
            if elements.part.iter().any(|&part| self.parts[part as usize].section == index) {
                deck.unsupported(*at, format!("field ELFORM: shell formulation {formulation}"));
            } else {
                deck.note(
                    *at,
                    format!("no element has this section, whose formulation {formulation} is not supported"),
                );
            }
        }
    }

    fn recipe<'a>(&'a self, part: u32, shape: Shape, material: &'a Material) -> Recipe<'a> {
        Recipe { material, hourglass: &self.parts[part as usize].hourglass, shape, options: &self.options }
    }

    fn kind(
        &self,
        part: u32,
        (section, own): (&Section, &Material),
        shape: Shape,
        preload: Option<usize>,
    ) -> Arc<dyn Kind> {
        let (mut material, plies) = (own.for_formulation(), section.plies().0);
        if !plies.is_empty() && material.axes().is_some() {
            material.to_mut().amend(|general| general.plies = plies.to_vec());
        }
        if material.calls_plugin() && matches!(section, Section::Line(section) if section.is_truss()) {
            material.to_mut().put_in_truss();
        }
        let recipe = self.recipe(part, shape, &material);
        let kind = match section {
            Section::Solid(section) => section.kind(recipe),
            Section::Shell(section) => section.kind(recipe),
            Section::Line(section) => section.kind(recipe, preload.map(|index| &self.preloads[index])),
        };
        match own {
            Material::Null(_) => Arc::new(Inert(kind)),
            material => extended(kind, section, material, self.parts[part as usize].damping),
        }
    }

    fn remark(&self, part: u32, shape: Shape, has_layup: bool) -> Option<Remark> {
        let (material, is_null) = (self.material(part).for_formulation(), self.material(part).is_null());
        let recipe = self.recipe(part, shape, &material);
        let remark = match self.section(part) {
            section if !self.material(part).serves(section.family()) => {
                let (id, family) = (self.parts[part as usize].id, section.family().name());
                let lack = match section.family() {
                    Family::Solid if self.material(part).lacks_equation() => " without an equation of state (EOSID)",
                    _ => "",
                };
                Some(Remark::Error(format!("the material of part {id} cannot be used for {family} elements{lack}")))
            }
            section if section.family() != shape.family() => {
                let (id, family) = (self.parts[part as usize].id, section.family().name());
                Some(Remark::Error(format!(
                    "this {} is in part {id}, which has a {family} section",
                    shape.family().name()
                )))
            }
            section
                if self.material(part).is_spot_weld()
                    && !(section.is_integrated_beam() || shape == Shape::Hexahedron) =>
            {
                let id = self.parts[part as usize].id;
                Some(Remark::Error(format!(
                    "part {id} is of *MAT_SPOTWELD, which needs hexahedra or beams of ELFORM 9"
                )))
            }
            section if section.is_cohesive() != self.is_cohesive(part) && !self.parts[part as usize].rigid => {
                let lack = if section.is_cohesive() { "a cohesive material" } else { "a section of ELFORM 19 to 22" };
                Some(Remark::Error(format!("part {} is cohesive, and so needs {lack}", self.parts[part as usize].id)))
            }
            _ if material.eroding().is_some_and(|eroding| eroding.is_for_shells())
                && !matches!(shape.family(), Family::Shell | Family::ThickShell) =>
            {
                Some(Remark::Unsupported("a negative NUMFIP of *MAT_ADD_EROSION in solids and beams".into()))
            }
            section if has_layup && (section.calls_plugin() || material.weave().is_some()) => {
                Some(Remark::Unsupported("a material for each layer in a user shell or a part of fabric".into()))
            }
            Section::Solid(section) => section.remark(recipe),
            Section::Shell(section) => section.remark(recipe),
            Section::Line(section) => section.remark(recipe),
        };
        // No formulation runs in a null element, so none is substituted.
        remark.filter(|remark| !(is_null && matches!(remark, Remark::Substituted(_))))
    }
}

/// With a section, all that decides an element's formulation.
#[derive(Clone, Copy)]
pub struct Recipe<'a> {
    pub material: &'a Material,
    pub hourglass: &'a Hourglass,
    pub shape: Shape,
    pub options: &'a Options,
}

/// A keyword of one family of elements, when it is read, and how.
pub type Entry = (Stage, &'static Keyword, fn(&mut Block, &mut Catalog, &mut Draft));

/// What the cards of parts and shells say of heat.
#[derive(Default)]
pub struct PartHeat {
    /// Whether heat is solved for, and whether the structure is not.
    pub is_solved: bool,
    pub is_alone: bool,
    /// A part's index, with the TMID of the part or of one of its layers.
    pub materials: Vec<(u32, Id, Location)>,
    /// Where the deck asks for temperatures through a shell's thickness.
    pub layered_at: Option<Location>,
}

/// A library while the deck is read.
pub struct Draft {
    pub library: Library,
    pub(super) additions: super::additions::Additions,
    /// In the order of their definitions.
    pub material_ids: Vec<Id>,
    /// The MID of each part.
    pub material_of_part: Vec<Option<Id>>,
    pub(super) shell: super::shell::ShellDraft,
    pub(super) line: super::line::LineDraft,
    pub layups: LayupDraft,
    pub(super) materials: Registry<usize>,
    sections: Registry<usize>,
    hourglasses: Registry<Hourglass>,
    pub equations: Equations,
    pub heat: PartHeat,
}

impl Default for Draft {
    fn default() -> Self {
        Self {
            library: Library::default(),
            additions: Default::default(),
            material_ids: Vec::new(),
            material_of_part: Vec::new(),
            shell: Default::default(),
            line: Default::default(),
            layups: LayupDraft::default(),
            materials: Registry::new("material", Space::Material),
            sections: Registry::new("section", Space::Section),
            hourglasses: Registry::new("hourglass control", Space::Other),
            equations: Equations::default(),
            heat: PartHeat::default(),
        }
    }
}

impl Draft {
    /// `read` is given a material's first card and its index, and reads the rest.
    pub fn materials(&mut self, block: &mut Block, mut read: impl FnMut(&Card, &mut Block, usize) -> Material) {
        while block.more() {
            block.title();
            let (card, index) = (block.required(0), self.library.materials.len());
            self.material_ids.extend(self.materials.define(&card, "MID", index));
            self.library.materials.push(read(&card, block, index));
        }
    }

    pub fn material_index(&self, id: Id) -> Option<usize> {
        self.materials.get(id).copied()
    }

    pub fn erosion(&mut self, block: &mut Block, catalog: &Catalog) {
        block.title();
        let card = block.required(0);
        let material = self.materials.require(&card, "MID").map(|&index| &mut self.library.materials[index]);
        if let Some(damage) = erosion::card::read(&card, block, &catalog.curves, material) {
            self.note_damage(&card, damage);
        }
    }

    /// `read` is given a section's first card, and reads the rest.
    pub fn sections(&mut self, block: &mut Block, read: impl Fn(&Card, &mut Block, &Self) -> Section) {
        while block.more() {
            block.title();
            let card = block.required(0);
            self.sections.define(&card, "SECID", self.library.sections.len());
            let section = read(&card, block, self);
            self.library.sections.push(section);
        }
    }

    pub fn hourglass(&mut self, block: &mut Block) {
        while block.more() {
            block.title();
            let card = block.required(0);
            self.hourglasses.define(&card, "HGID", hourglass::read(&card, &self.library.options.hourglass));
        }
    }

    /// A part with a bad reference is still defined, so that its elements raise no errors of their own.
    pub fn part(&mut self, card: &Card, title: String, catalog: &mut Catalog) -> Option<u32> {
        let section = self.sections.require(card, "SECID").copied().unwrap_or(usize::MAX);
        self.note_heat(card);
        if self.heat.is_alone && !card.is_given("MID") {
            let part = self.add_part(card, title, catalog, section, None)?;
            self.library.parts[part as usize].material = self.library.materials.len();
            self.library.materials.push(Material::stand_in());
            return Some(part);
        }
        let material = self.materials.require(card, "MID").copied().unwrap_or(usize::MAX);
        self.add_part(card, title, catalog, section, card.id("MID", Space::Material).map(|id| (id, material)))
    }

    /// From a card of the part that is defined next, or of its layers.
    pub(super) fn note_heat(&mut self, card: &Card) {
        let (heat, part) = (&mut self.heat, self.library.parts.len() as u32);
        for field in card.names().filter(|_| heat.is_solved) {
            if field.starts_with("TMID") {
                heat.materials.extend(card.id(field, Space::Material).map(|id| (part, id, card.location())));
            } else if field == "THSHEL" && card.flag(field) {
                heat.layered_at = Some(card.location());
            }
        }
    }

    /// From the fields PID, HGID and any EOSID. The material is given by its id and its index.
    pub(super) fn add_part(
        &mut self,
        card: &Card,
        title: String,
        catalog: &mut Catalog,
        section: usize,
        made_of: Option<(Id, usize)>,
    ) -> Option<u32> {
        let material = made_of.map_or(usize::MAX, |own| own.1);
        let hourglass = *self.hourglasses.find(card, "HGID").unwrap_or(&self.library.options.hourglass);
        let index = self.library.parts.len() as u32;
        let id = catalog.parts.define(card, "PID", index)?;
        catalog.part_ids.push(id);
        self.material_of_part.push(made_of.map(|own| own.0));
        self.library.parts.push(Part {
            id,
            title,
            section,
            material,
            hourglass,
            rigid: false,
            damping: 0.0,
            layup: None,
        });
        self.equations.add_part(card);
        Some(index)
    }

    /// The section of the part that a card's field PID names, if all that is in order.
    pub fn section_of(&self, card: &Card, catalog: &Catalog) -> Option<&Section> {
        let part = catalog.parts.get(card.id("PID", Space::Part)?)?;
        self.library.sections.get(self.library.parts[*part as usize].section)
    }

    /// Whether each element can be built. Each remark is made once, at the first element that it concerns.
    pub fn usable(&self, deck: &Deck, catalog: &Catalog) -> Vec<bool> {
        let (elements, mut verdicts, mut made) =
            (&catalog.mesh.elements, rustc_hash::FxHashMap::default(), BTreeSet::new());
        let mut judge = |(index, shape, has_layup): (u32, Shape, bool), at: Location| {
            let part = &self.library.parts[index as usize];
            if part.section == usize::MAX || part.material == usize::MAX {
                return false;
            }
            let remark = self.library.remark(index, shape, has_layup);
            match remark.as_ref().filter(|&remark| made.insert(remark.clone())) {
                Some(Remark::Substituted(message)) => deck.substitute(at, message),
                Some(Remark::Unsupported(message)) => deck.unsupported(at, message),
                Some(Remark::Error(message)) => deck.error(at, message),
                None => {}
            }
            !matches!(remark, Some(Remark::Error(_)))
        };
        let listed = elements.part.iter().zip(&elements.shape).zip(&catalog.element_locations);
        let verdict = |(element, ((&part, &shape), &at)): (usize, ((&u32, &Shape), &Location))| {
            let case = (part, shape, self.library.layup_index(elements, element).is_some());
            *verdicts.entry(case).or_insert_with(|| judge(case, at))
        };
        listed.enumerate().map(verdict).collect()
    }
}
