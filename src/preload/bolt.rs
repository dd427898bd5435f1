//! The preload of bolts that are meshed with solids.
//!
//! While it lasts, each element of a cross-section is given the strain `sym(a ⊗ n)` that, with what its nodes have done
//! in the step, would bring the traction on the section to the curve's elastically. It is as if the bolt were cut there
//! and its ends overlapped by the turn of the nut, whose work comes from outside.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::by_rank;
use crate::deck::{Block, Card, Dimension, Keyword, Space};
use crate::element::{INTERNAL_ENERGY, Library, PointStarts, RankElements};
use crate::load::pressure::corner_areas;
use crate::material::Elasticity;
use crate::math::{Curve, Frame, Sym3, Vec3};
use crate::mesh::{Catalog, Family, Mesh, Phases, Plan, SetKind, Shares, Split};
use crate::probe::section::Section;
use crate::state::{Clock, Freedom, Ledger, NodeState, Patches, Sites};

#[derive(Clone, Serialize, Deserialize)]
pub struct Bolt {
    elements: Vec<(u32, Elasticity)>,
    normal: Vec3,
    stress: Curve,
    pub(super) phases: Phases,
    keeps_shear: bool,
}

impl Split for Bolt {
    fn split(&self, plan: &mut Plan) -> Shares<Self> {
        let placed = self.elements.iter().map(|&(element, elasticity)| {
            let (rank, element) = by_rank(plan, element);
            (rank, (element, elasticity))
        });
        let share = |(rank, elements)| (rank, Self { elements, stress: self.stress.clone(), ..*self });
        Plan::deal(placed).into_iter().map(share).collect()
    }
}

pub const INITIAL_STRESS_SECTION: Keyword = Keyword {
    names: &["INITIAL_STRESS_SECTION"],
    cards: &["~ISSID CSID LCID PSID VID IZSHEAR ?ISTIFF"],
    about: "The normal stress in the solids of a cross-section follows the curve until that ends or first falls back, \
            and they carry on from there. With IZSHEAR 0 they carry no shear meanwhile. IZSHEAR 2 runs as 1.",
    ..Keyword::HONOURED
};

pub fn read(block: &mut Block, catalog: &Catalog, library: &Library, sections: &[Section], bolts: &mut Vec<Bolt>) {
    while let Some(card) = block.row(0) {
        card.text("ISSID");
        let (shear, tightening) = (card.integer("IZSHEAR"), catalog.curves.tightening(&card, Dimension::PRESSURE));
        match shear {
            0 | 1 => {}
            2 => card
                .substitute("IZSHEAR", "each element has the curve's stress (1), in place of the section's mean (2)"),
            _ => card.error("IZSHEAR", "it must be 0, 1 or 2"),
        }
        if card.flag("ISTIFF") {
            card.substitute("ISTIFF", "the elements have no added stiffness, in place of ghost elements");
        }
        let parts = card.id("PSID", Space::Set).map(|_| catalog.set(&card, "PSID", SetKind::Part));
        let (vector, id) = (catalog.vectors.find(&card, "VID"), card.required_id("CSID", Space::Other));
        let Some(section) = sections.iter().find(|section| Some(section.id) == id) else {
            card.error("CSID", "there is no *DATABASE_CROSS_SECTION with this id");
            continue;
        };
        let Some(normal) = vector.copied().or(section.normal).and_then(Vec3::direction) else {
            card.error("VID", "a section that is given by sets needs a vector along the bolt");
            continue;
        };
        let all = &catalog.mesh.elements;
        let is_chosen = |&element: &u32| {
            let part = all.part[element as usize];
            let deforms = !library.parts[part as usize].rigid && !library.material(part).is_null();
            all.shape[element as usize].family() == Family::Solid
                && deforms
                && parts.is_none_or(|own| own.contains(&part))
        };
        let elements = Vec::from_iter(section.elements().filter(is_chosen));
        check(&card, &elements, catalog, library, bolts);
        let with_moduli = |element: u32| (element, library.material(all.part[element as usize]).elasticity());
        let elements = elements.into_iter().map(with_moduli).collect();
        bolts.extend(tightening.map(|(stress, phases)| Bolt {
            elements,
            normal,
            stress,
            phases,
            keeps_shear: shear != 0,
        }));
    }
}

fn check(card: &Card, elements: &[u32], catalog: &Catalog, library: &Library, bolts: &[Bolt]) {
    let all = &catalog.mesh.elements;
    let is_unfit = |element: &&u32| {
        let part = all.part[**element as usize];
        let material = library.material(part);
        let is_special = library.is_cohesive(part) || library.section(part).calls_plugin();
        let has_total_stress = material.deformation_at().or(material.shock_at()).is_some() || material.is_foam();
        is_special || has_total_stress || material.elasticity().shear <= 0.0
    };
    let mut earlier = bolts.iter().flat_map(|bolt| &bolt.elements).map(|own| own.0);
    if elements.is_empty() {
        card.error("CSID", "the section cuts no deformable solid of these parts");
    } else if let Some(&element) = elements.iter().find(is_unfit) {
        let label = all.label(element as usize);
        card.unsupported("PSID", format!("a preload of {label}, whose stress does not add up from step to step"));
    } else if elements.iter().any(|&element| library.has_nodal_pressure(all.part[element as usize])) {
        card.unsupported("PSID", "a preload of ELFORM 13, which would pass the overlap on as pressure; use ELFORM 10");
    } else if let Some(element) = earlier.find(|own| elements.binary_search(own).is_ok()) {
        card.error("CSID", format!("{} already has a preload", all.label(element as usize)));
    }
}

/// A rank's bolts in a running analysis.
pub struct ActiveBolts {
    bolts: Vec<Bolt>,
    starts: PointStarts,
    /// Working space.
    history: Vec<f64>,
}

impl ActiveBolts {
    pub fn new(bolts: Vec<Bolt>, elements: &RankElements) -> Option<Self> {
        (!bolts.is_empty()).then(|| Self { bolts, starts: elements.point_starts(), history: Vec::new() })
    }

    /// Called before the elements take the last step.
    pub fn tighten(
        &mut self,
        elements: &mut RankElements,
        at: (&Mesh, &NodeState),
        clock: &Clock,
        ledger: &mut Ledger,
    ) {
        let Self { bolts, starts, history } = self;
        for bolt in bolts.iter().filter(|bolt| bolt.acts(clock)) {
            let (normal, wanted) = (bolt.normal, bolt.stress.held(clock.time));
            let traction = |stress: Sym3| Vec3::from(stress.columns().map(|column| column.dot(normal)));
            for &(element, elasticity) in &bolt.elements {
                let index = element as usize;
                if elements.own_step(index).is_none() {
                    continue;
                }
                let before = elements.reading(index, at.0, at.1, history).stress;
                let (volume, strain) = mean_strain(element, at, clock.last_step);
                let free = traction(elasticity.trial(before, strain));
                let mut overlap = normal * ((wanted - free.dot(normal)) / elasticity.constrained());
                if !bolt.keeps_shear {
                    overlap -= free.across(normal) * elasticity.shear.recip();
                }
                let imposed = Sym3::symmetric_part(normal.to_array().map(|part| overlap * part));
                let change = elasticity.trial(Sym3::zero(), imposed);
                let work = 0.5 * volume * (traction(before + change) + free).dot(overlap);
                for &point in starts.of(elements, index) {
                    (Sym3::load(&history[point..]) + change).store(&mut history[point..]);
                }
                // The element will count the change as there from the start of its step.
                history[INTERNAL_ENERGY] += work - 0.5 * volume * change.contract(strain);
                ledger.book(Ledger::EXTERNAL_WORK, ledger.energy.count(work));
                elements.restore(index, history, true);
            }
        }
    }
}

impl ActiveBolts {
    /// Takes from the elements' stiffness what the overlap makes up for.
    pub fn stiffen(&self, (mesh, nodes): (&Mesh, &NodeState), clock: &Clock, sites: Sites, patches: &mut Patches) {
        /// A little is left, for a bolt whose head nothing holds yet.
        const SHARE: f64 = 0.9999;
        for bolt in self.bolts.iter().filter(|bolt| bolt.acts(clock)) {
            for &(element, elasticity) in &bolt.elements {
                let (origin, mut gradients, mut volume) =
                    (mesh.elements.nodes[element as usize][0], BTreeMap::new(), 0.0);
                for face in mesh.elements.faces_of(element) {
                    let places = face.nodes.map(|node| nodes.position(node) - nodes.position(origin));
                    for ((node, place), area) in face.nodes.into_iter().zip(places).zip(corner_areas(places)) {
                        volume += place.dot(area) / 3.0;
                        *gradients.entry(node).or_insert(Vec3::zero()) += area;
                    }
                }
                let moduli = [elasticity.constrained(), elasticity.shear, elasticity.shear];
                let directions = Frame::around(bolt.normal).axes().into_iter().zip(moduli);
                for (direction, modulus) in directions.take(if bolt.keeps_shear { 1 } else { 3 }) {
                    let overlap = Sym3::symmetric_part(bolt.normal.to_array().map(|part| direction * part));
                    let stress = elasticity.trial(Sym3::zero(), overlap).columns();
                    let row = gradients.iter().map(|(&node, &gradient)| {
                        (sites.node(node, Freedom::Translation), stress.map(|column| column.dot(gradient)).into())
                    });
                    patches.outer(&Vec::from_iter(row), -SHARE / (modulus * volume));
                }
            }
        }
    }
}

impl Bolt {
    /// Not in the first cycle, so that the work of a sudden preload is not taken for initial energy.
    fn acts(&self, clock: &Clock) -> bool {
        let is_in_phase = clock.is_preloading == (self.phases != Phases::Transient);
        let is_in_time = clock.time >= self.stress.first().0 && clock.last_time <= self.stress.last().0;
        is_in_phase && is_in_time && clock.last_step > 0.0
    }
}

/// An element's volume and mean strain in the middle of the last step, by the divergence theorem.
fn mean_strain(element: u32, (mesh, nodes): (&Mesh, &NodeState), step: f64) -> (f64, Sym3) {
    let origin = nodes.position(mesh.elements.nodes[element as usize][0]);
    let (mut volume, mut gradient) = (0.0, [Vec3::zero(); 3]);
    for face in mesh.elements.faces_of(element) {
        let moves = face.nodes.map(|node| nodes.translation.velocity(node) * step);
        let places = [0, 1, 2, 3].map(|corner| nodes.position(face.nodes[corner]) - origin - moves[corner] * 0.5);
        for (corner, area) in corner_areas(places).into_iter().enumerate() {
            volume += places[corner].dot(area) / 3.0;
            gradient.iter_mut().zip(area.to_array()).for_each(|(column, part)| *column += moves[corner] * part);
        }
    }
    (volume, Sym3::symmetric_part(gradient) * volume.recip())
}
