//! The keywords of shells.

use arrayvec::ArrayVec;

use super::{ShellOptions, ShellSection, Thinning, rule, theory};
use crate::deck::{Block, Card, Keyword, Space};
use crate::element::layup::{ELEMENT_LAYER, ELEMENT_LAYERS};
use crate::element::material_axes::read_plies;
use crate::element::part::{Draft, Entry};
use crate::element::section::Section;
use crate::element::user::{self, UserElement};
use crate::mesh::read::add_element;
use crate::mesh::{Catalog, Family, Node, OwnAxes, Shape, Stage};

pub const KEYWORDS: &[Entry] = &[
    (Stage::Controls, &CONTROL_SHELL, |block, _, draft| {
        control(block, &mut draft.library.options.shell, &mut draft.heat)
    }),
    (Stage::Rules, &rule::INTEGRATION_SHELL, |block, _, draft| rule::define(block, &mut draft.shell)),
    (Stage::Definitions, &SECTION_SHELL, |block, _, draft| draft.sections(block, section)),
    (Stage::Elements, &ELEMENT_SHELL, shells),
];

const CONTROL_SHELL: Keyword = Keyword {
    names: &["CONTROL_SHELL"],
    cards: &[
        "~WRPANG=20 ESORT ?IRNXX=-1 ISTUPD THEORY=2 BWC=2 ?MITER=1 ~PROJ",
        "ROTASCL=1 INTGRD LAMSHT ~CSTYP6=1 ~THSHEL ?NFAIL1 ?NFAIL4 ~PSNFAIL",
        "!PSSTUPD !SIDT4TU CNTCO ~ITSFLG ~IRQUAD=3 !W_MODE !STRETCH !ICRQ",
        "?NFAIL1 ?NFAIL4 ~PSNFAIL !KEEPCS !DELFR !DRCPSID ~DRCPRM=1 ~INTPERR",
        "~DRCMTH ~LISPSID ~NLOCDT",
    ],
    about: "Defaults for shells. Plane-stress plasticity is always iterated to convergence. Warping stiffness \
            resists no rigid motion, so both values of PROJ give the same. Contact is centred on the nodes whatever CNTCO is, \
            which is refused where they lie outside a shell. LAMSHT puts the transverse shear of layups in equilibrium.",
    ..Keyword::HONOURED
};

fn control(block: &mut Block, options: &mut ShellOptions, heat: &mut crate::element::part::PartHeat) {
    let card = block.card(0);
    options.triangle_sorting = card.integer("ESORT");
    options.renews_fibres = card.integer("IRNXX") == -1;
    options.formulation = card.integer("THEORY");
    match card.integer("ISTUPD") {
        // 2 is for thick shells alone.
        0 | 2 => options.thinning = Thinning::None,
        1 | 3 => options.thinning = Thinning::Total,
        4 => options.thinning = Thinning::Plastic,
        _ => card.error("ISTUPD", "it must lie between 0 and 4"),
    }
    if matches!(card.integer("ISTUPD"), 2 | 3) {
        card.substitute("ISTUPD", "thick shells keep their thickness, in place of thinning");
    }
    match card.integer("BWC") {
        choice @ (1 | 2) => options.warping_stiffness = choice == 1,
        _ => card.error("BWC", "it must be 1 or 2"),
    }
    if card.integer("MITER") == 3 {
        card.substitute("MITER", "the converged plane-stress return (2) runs in place of the radial one (3)");
    }
    let card = block.card(1);
    options.rotary_inertia_scale = card.positive("ROTASCL");
    heat.layered_at = (heat.is_solved && card.flag("THSHEL")).then(|| card.location());
    options.lobatto = card.flag("INTGRD");
    options.lamination = card.integer("LAMSHT");
    if !matches!(options.lamination, 0 | 1 | 3..=5) {
        card.warn("LAMSHT", "only 1, 3, 4 and 5 do anything");
    }
    options.offsets_in_contact = block.card(2).flag("CNTCO");
    // Older decks have these fields on the second card.
    for card in [card, block.card(3)] {
        for field in ["NFAIL1", "NFAIL4"].into_iter().filter(|field| card.flag(field)) {
            card.substitute(
                field,
                "a badly distorted shell lowers the step and ends the run, in place of being deleted",
            );
        }
    }
    block.card(4);
}

const SECTION_SHELL: Keyword = Keyword {
    names: &["SECTION_SHELL"],
    options: &["TITLE"],
    cards: &[
        "SECID ELFORM SHRF=1 NIP=2 ~PROPT=1 QR ICOMP ~SETYP=1",
        "T1@L T2@L T3@L T4@L NLOC MAREA@M/L2 !IDOF=1 !EDGSET",
        "B1 B2 B3 B4 B5 B6 B7 B8",
        "NIPP !NXDOF !IUNF IHGF ~ITAJ LMC NHSV !ILOC",
        "XI ETA WGT",
        "P1 P2 P3 P4 P5 P6 P7 P8",
    ],
    about: "ELFORM 1 (Hughes-Liu), 2 (Belytschko-Tsay), 4 (C0 triangle), 5 and 9 (membranes), 10 \
            (Belytschko-Wong-Chiang), 16 and -16 (fully integrated); 3, 6, 7, 8, 11 and 17 are substituted. Up to 10 \
            points follow Gauss's or Lobatto's rule; more, or QR 1, the trapezoidal rule; a negative QR names a user's \
            rule. An element has the mean of its nodes' thicknesses. ICOMP 1 adds an angle for each point, which turns \
            the material's axes. 101 to 105 are quadrilaterals from a plugin, and add the last three cards.",
    ..Keyword::HONOURED
};

/// From the field ELFORM.
pub(super) fn formulation_of(card: &Card, options: &ShellOptions) -> i64 {
    let formulation = Some(card.integer("ELFORM")).filter(|&given| given != 0).unwrap_or(options.formulation);
    if theory::is_known(formulation) {
        return formulation;
    }
    card.unsupported("ELFORM", format!("shell formulation {formulation}"));
    2
}

fn section(card: &Card, block: &mut Block, draft: &Draft) -> Section {
    let options = &draft.library.options.shell;
    let is_users = user::FORMULATIONS.contains(&card.integer("ELFORM"));
    let given = Some(card.integer("ELFORM")).filter(|&given| given != 0).unwrap_or(options.formulation);
    let unknown = (!is_users && !theory::is_known(given)).then(|| (given, card.location()));
    let formulation = if is_users || unknown.is_some() { 2 } else { given };
    let (rule, layer_parts) = rule::of_section(card, &draft.shell, options.lobatto);
    let second = block.required(1);
    let given = second.reals(["T1", "T2", "T3", "T4"]);
    let mass_per_area = second.real("MAREA");
    if given.iter().any(|&thickness| thickness < 0.0) || mass_per_area < 0.0 {
        second.error("T1", "thickness and MAREA cannot be negative");
    }
    let plies = read_plies(if card.flag("ICOMP") { rule.points.len() } else { 0 }, || block.required(2));
    let thickness = given.map(|thickness| if thickness == 0.0 { given[0] } else { thickness });
    let node_height = second.real("NLOC");
    Section::Shell(ShellSection {
        formulation,
        shear_factor: card.positive("SHRF"),
        rule,
        has_user_rule: card.integer("QR") < 0,
        thickness,
        node_height,
        has_offsets: node_height != 0.0,
        mass_per_area,
        plies,
        user: is_users.then(|| UserElement::read("shell", card, block, 3, "NIPP")),
        layer_parts,
        unknown,
    })
}

const ELEMENT_SHELL: Keyword = Keyword {
    names: &["ELEMENT_SHELL"],
    options: &["THICKNESS", "BETA", "MCID", "OFFSET", "COMPOSITE", "COMPOSITE_LONG"],
    cards: &[
        "EID:8 PID:8 N1:8 N2:8 N3:8 N4:8 !N5:8 !N6:8 !N7:8 !N8:8",
        "THIC1:16@L THIC2:16@L THIC3:16@L THIC4:16@L BETA:16",
        "OFFSET:16@L",
        ELEMENT_LAYERS,
        ELEMENT_LAYER,
    ],
    about: "Quadrilaterals and triangles. THICKNESS, BETA or MCID adds the second card, and OFFSET the third. \
            An element's own thickness or offset, unless zero, takes the place of its section's. With MCID, the field \
            BETA holds a coordinate system, whose x axis gives the material's first. COMPOSITE adds the \
            element's own layers, bottom first and two to a card, and COMPOSITE_LONG adds them one to a card.",
    ..Keyword::HONOURED
};

fn shells(block: &mut Block, catalog: &mut Catalog, draft: &mut Draft) {
    let has_thickness = ["THICKNESS", "BETA", "MCID"].iter().any(|option| block.has(option));
    let (has_offset, has_layers) = (block.has("OFFSET"), block.has("COMPOSITE") || block.has("COMPOSITE_LONG"));
    while let Some(card) = block.row(0) {
        let (mut details, mut axes) = (ArrayVec::<f64, { 5 + OwnAxes::WIDTH }>::new(), OwnAxes::default());
        if has_thickness {
            let second = block.card(1);
            details.extend(second.reals(["THIC1", "THIC2", "THIC3", "THIC4"]));
            if !block.has("MCID") {
                axes.angle = second.real("BETA").to_radians();
            } else if second.id("BETA", Space::Define).is_some() && (has_layers || draft.is_oriented(&card, catalog)) {
                axes.vectors[0] = catalog.frame(&second, "BETA").x;
            }
        }
        let offset = if has_offset { block.card(2).real("OFFSET") } else { 0.0 };
        if offset != 0.0 {
            details.extend((details.len()..4).map(|_| 0.0).chain([offset]));
            note_offset(&card, catalog, draft);
        }
        let mut nodes: ArrayVec<Node, 4> =
            catalog.segment(&card, ["N1", "N2", "N3", "N4"]).into_iter().flatten().collect();
        if let Some(repeat) = (1..=nodes.len()).rev().find(|&i| nodes[i - 1] == nodes[i % 4]) {
            nodes.remove(repeat.min(3));
            details.pop_at(repeat.min(3));
        }
        let shape = if nodes.len() == 3 { Shape::Triangle } else { Shape::Quadrilateral };
        if has_layers {
            let details = draft.layered_details((&card, Family::Shell), (block, 3), catalog, (&details, axes));
            let nodes = (!nodes.is_empty() && details.is_some()).then_some(&nodes[..]);
            add_element(&card, catalog, shape, nodes, &details.unwrap_or_default());
            continue;
        }
        if let Some(axes) = draft.kept_axes(&card, catalog, axes) {
            details.extend((details.len()..5).map(|_| 0.0).chain(axes));
        }
        add_element(&card, catalog, shape, (!nodes.is_empty()).then_some(&nodes), &details);
    }
}

/// Only the sections that need to keep an offset for each element.
fn note_offset(card: &Card, catalog: &Catalog, Draft { library, .. }: &mut Draft) {
    let part = card.id("PID", Space::Part).and_then(|id| catalog.parts.get(id));
    let section = part.and_then(|&part| library.sections.get_mut(library.parts[part as usize].section));
    if let Some(Section::Shell(section)) = section {
        section.has_offsets = true;
    }
}
