//! Forces against the velocity: mass damping, and boundaries that let waves out.
//!
//! Each acts on the mean of the velocities before and after the update, which is stable at any strength.

use std::collections::BTreeMap;

use nalgebra::{Matrix3, Vector3};
use serde::{Deserialize, Serialize};

use crate::deck::{Block, Card, Dimension, Keyword, Space};
use crate::element::Library;
use crate::math::Vec3;
use crate::mesh::{Catalog, Family, LoadCurve, Node, Plan, SetKind, Shares, Split, area_vector};
use crate::state::{Clock, Freedom, Ledger, NodeState};

/// The force `-D m v`.
#[derive(Clone, Serialize, Deserialize)]
struct MassDamping {
    /// `None` for the whole model.
    parts: Option<(Vec<u32>, Vec<Node>)>,
    /// D is this curve, or one, times the factor of each direction.
    curve: Option<LoadCurve>,
    factors: [Vec3; 2],
}

impl MassDamping {
    fn strength(&self, clock: &Clock) -> f64 {
        self.curve.as_ref().map_or(1.0, |curve| clock.value_of(curve, clock.time, 0.0))
    }

    fn acts_on_body(&self, parts: &[u32]) -> bool {
        self.parts.as_ref().is_none_or(|(damped, _)| parts.first().is_some_and(|lead| damped.contains(lead)))
    }

    /// The share of the mean velocity that is lost in this update, by direction.
    fn loss(&self, clock: &Clock) -> [[f64; 3]; 2] {
        let strength = clock.span() * self.strength(clock);
        self.factors.map(|factors| factors.to_array().map(|factor| strength * factor / (1.0 + 0.5 * strength * factor)))
    }
}

fn drag(loss: [f64; 3], mean: Vec3) -> Vec3 {
    -Vec3::new(loss[0] * mean.x, loss[1] * mean.y, loss[2] * mean.z)
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Damping {
    by_mass: Vec<MassDamping>,
    /// Each node's dashpot tensor.
    absorbers: Vec<(Node, [[f64; 3]; 3])>,
}

impl Damping {
    pub fn apply(&self, nodes: &mut NodeState, clock: &Clock, ledger: &mut Ledger) {
        let mean = |nodes: &NodeState, freedom: Freedom, node: Node| {
            (nodes[freedom].previous[node.at()].vector() + nodes[freedom].velocity(node)) * 0.5
        };
        for damping in &self.by_mass {
            let (loss, count) = (damping.loss(clock), nodes.count as u32);
            let mut slow = |node: Node| {
                for freedom in [Freedom::Translation, Freedom::Rotation] {
                    if nodes[freedom].inertia[node.at()] > 0.0 && !nodes.driven[node.at()] {
                        ledger.kick(
                            nodes,
                            node,
                            freedom,
                            drag(loss[freedom as usize], mean(nodes, freedom, node)),
                            Ledger::DAMPING_WORK,
                        );
                    }
                }
            };
            match &damping.parts {
                Some((_, listed)) => listed.iter().for_each(|&node| slow(node)),
                None => (0..count).map(Node).for_each(slow),
            }
        }
        for &(node, dashpot) in &self.absorbers {
            let rate = Matrix3::from(dashpot) * (clock.span() / nodes.translation.inertia[node.at()]);
            let force = rate * Vector3::from(mean(nodes, Freedom::Translation, node).to_array());
            if let Some(inverse) = (Matrix3::identity() + rate * 0.5).try_inverse().filter(|_| !nodes.driven[node.at()])
            {
                ledger.kick(
                    nodes,
                    node,
                    Freedom::Translation,
                    <[f64; 3]>::from(-inverse * force).into(),
                    Ledger::DAMPING_WORK,
                );
            }
        }
    }

    /// The impulses on a rigid body of these parts, from its mean momentum and angular momentum.
    pub fn on_body(&self, parts: &[u32], momenta: [Vec3; 2], clock: &Clock) -> impl Iterator<Item = [Vec3; 2]> {
        let acting = self.by_mass.iter().filter(|damping| damping.acts_on_body(parts));
        acting.map(move |damping| [0, 1].map(|i| drag(damping.loss(clock)[i], momenta[i])))
    }

    /// Whether it is the same at all times.
    pub fn is_steady(&self) -> bool {
        self.by_mass.iter().all(|damping| damping.curve.is_none())
    }

    /// D in each direction, for a rigid body of these parts.
    pub fn rates_on_body(&self, parts: &[u32], freedom: Freedom, clock: &Clock) -> Vec3 {
        let acting = self.by_mass.iter().filter(|damping| damping.acts_on_body(parts));
        acting.fold(Vec3::zero(), |sum, damping| sum + damping.factors[freedom as usize] * damping.strength(clock))
    }

    /// The columns of each tensor that resists the velocity of a free node which this rank owns.
    pub fn dashpots(&self, nodes: &NodeState, clock: &Clock) -> Vec<(Node, Freedom, [Vec3; 3])> {
        let of_absorber = |&(node, own): &(Node, [[f64; 3]; 3])| (node, Freedom::Translation, own.map(Vec3::from));
        let mut all = Vec::from_iter(self.absorbers.iter().map(of_absorber));
        for damping in &self.by_mass {
            let damped = damping.parts.as_ref().map_or_else(|| nodes.owned_nodes().collect(), |own| own.1.clone());
            for freedom in Freedom::BOTH {
                let rates = (damping.factors[freedom as usize] * damping.strength(clock)).to_array();
                let columns =
                    |node: Node| [0, 1, 2].map(|i| Vec3::AXES[i] * (rates[i] * nodes[freedom].inertia[node.at()]));
                all.extend(damped.iter().map(|&node| (node, freedom, columns(node))));
            }
        }
        all.retain(|own| nodes.owned[own.0.at()] && nodes.is_free(own.0));
        all
    }

    pub fn read_global(&mut self, block: &mut Block, catalog: &Catalog) {
        let card = block.required(0);
        let (curve, constant) =
            (card.id("LCID", Space::Curve).and_then(|_| curve(&card, catalog)), card.real("VALDMP"));
        let factors = factors(&card, if curve.is_some() { 1.0 } else { constant });
        self.by_mass.extend((factors != [Vec3::zero(); 2]).then_some(MassDamping { parts: None, curve, factors }));
    }

    pub fn read_parts(&mut self, block: &mut Block, catalog: &Catalog) {
        while let Some(card) = block.row(0) {
            let (parts, scale) = (parts_of(&card, block.has("SET"), catalog), card.real("SF"));
            let factors =
                if card.flag("FLAG") { factors(&block.card(1), scale) } else { [Vec3::new(scale, scale, scale); 2] };
            let nodes = catalog.nodes_of(&catalog.elements_of(&parts));
            self.by_mass.extend(curve(&card, catalog).map(|curve| MassDamping {
                parts: Some((parts, nodes)),
                curve: Some(curve),
                factors,
            }));
        }
    }

    /// Adds all of the earlier damping but what this one replaces: the global one, or that of its parts.
    pub fn supersede(&mut self, mut earlier: Self, is_global: bool, catalog: &Catalog) {
        let replaced: Vec<u32> =
            self.by_mass.iter().flat_map(|own| &own.parts).flat_map(|own| &own.0).copied().collect();
        earlier.by_mass.retain_mut(|damping| {
            let Some((parts, nodes)) = &mut damping.parts else { return !is_global };
            parts.retain(|part| !replaced.contains(part));
            *nodes = catalog.nodes_of(&catalog.elements_of(parts));
            !parts.is_empty()
        });
        earlier.by_mass.append(&mut self.by_mass);
        *self = earlier;
    }

    /// Lysmer and Kuhlemeyer's dashpots: a traction of `-ρ (c_p vₙ + c_s vₜ)`, on the faces as they are at the start.
    pub fn read_absorbers(&mut self, block: &mut Block, catalog: &Catalog, library: &Library) {
        let mut dashpots: BTreeMap<_, _> =
            self.absorbers.iter().map(|&(node, dashpot)| (node, Matrix3::from(dashpot))).collect();
        while let Some(card) = block.row(0) {
            let [pressure_waves, shear_waves] = ["AD", "AS"].map(|field| f64::from(card.real(field) == 0.0));
            for corners in catalog.segment_set(&card, "SSID") {
                let elements = &catalog.mesh.elements;
                let Some(face) = catalog
                    .face_on(corners)
                    .filter(|face| elements.shape[face.element as usize].family() == Family::Solid)
                else {
                    card.error("SSID", "every segment must be the face of a solid");
                    continue;
                };
                let material = library.material(elements.part[face.element as usize]).elasticity();
                let area = Vector3::from(area_vector(corners.map(|node| catalog.mesh.position(node))).to_array());
                let (along, corners) = (
                    area * area.transpose() / area.norm_squared(),
                    &corners[..if corners[2] == corners[3] { 3 } else { 4 }],
                );
                let impedance = along * (pressure_waves * (material.density * material.constrained()).sqrt())
                    + (Matrix3::identity() - along) * (shear_waves * (material.density * material.shear).sqrt());
                corners.iter().for_each(|&node| {
                    *dashpots.entry(node).or_default() += impedance * (area.norm() / corners.len() as f64)
                });
            }
        }
        self.absorbers = dashpots.into_iter().map(|(node, dashpot)| (node, dashpot.into())).collect();
    }
}

/// The part, or the part set, that the field PID names.
pub fn parts_of(card: &Card, is_set: bool, catalog: &Catalog) -> Vec<u32> {
    if is_set {
        catalog.set(card, "PID", SetKind::Part).to_vec()
    } else {
        catalog.parts.require(card, "PID").copied().into_iter().collect()
    }
}

fn curve(card: &Card, catalog: &Catalog) -> Option<LoadCurve> {
    catalog.curves.load(card, "LCID", Dimension::RATE, [0.0, f64::INFINITY])
}

/// All six zero means all six one.
fn factors(card: &Card, scale: f64) -> [Vec3; 2] {
    let given = [["STX", "STY", "STZ"], ["SRX", "SRY", "SRZ"]].map(|fields| Vec3::from(card.reals(fields)));
    if scale < 0.0 || given.iter().any(|factors| factors.to_array().iter().any(|&factor| factor < 0.0)) {
        card.error("STX", "damping cannot be negative");
    }
    if given == [Vec3::zero(); 2] { [Vec3::new(scale, scale, scale); 2] } else { given.map(|factors| factors * scale) }
}

impl Split for Damping {
    fn split(&self, plan: &mut Plan) -> Shares<Self> {
        let mut shares = vec![Self::default(); plan.ranks()];
        for MassDamping { parts, curve, factors } in &self.by_mass {
            let mut held = parts.as_ref().map(|(_, nodes)| plan.by_holder(nodes)).unwrap_or_default();
            for (rank, share) in shares.iter_mut().enumerate() {
                let parts = parts.as_ref().map(|(parts, _)| (parts.clone(), held.remove(&rank).unwrap_or_default()));
                share.by_mass.push(MassDamping { parts, curve: curve.clone(), factors: *factors });
            }
        }
        for &(node, dashpot) in &self.absorbers {
            plan.holders(node).for_each(|(rank, node)| shares[rank].absorbers.push((node, dashpot)));
        }
        shares.into_iter().enumerate().collect()
    }
}

pub const DAMPING_GLOBAL: Keyword = Keyword {
    names: &["DAMPING_GLOBAL"],
    cards: &["LCID VALDMP@1/T STX STY STZ SRX SRY SRZ"],
    about: "Mass damping of every node and rigid body.",
    ..Keyword::HONOURED
};

pub const DAMPING_PART_MASS: Keyword = Keyword {
    names: &["DAMPING_PART_MASS"],
    options: &["SET"],
    cards: &["PID LCID SF=1 FLAG", "STX STY STZ SRX SRY SRZ"],
    about: "Mass damping of the nodes of a part or a part set. FLAG 1 adds the second card.",
    ..Keyword::HONOURED
};

pub const BOUNDARY_NON_REFLECTING: Keyword = Keyword {
    names: &["BOUNDARY_NON_REFLECTING"],
    cards: &["SSID AD AS"],
    about: "Dashpots on the faces of solids that absorb waves. What they take is booked as damping energy.",
    ..Keyword::HONOURED
};

pub const DAMPING_PART_STIFFNESS: Keyword = Keyword {
    names: &["DAMPING_PART_STIFFNESS"],
    options: &["SET"],
    cards: &["PID COEF"],
    about: "Damping in proportion to the rate of a part's internal forces. A positive COEF is the share of critical \
            damping at each element's highest frequency, and a negative one is a time. It lowers the time step.",
    ..Keyword::HONOURED
};

pub fn read_stiffness(block: &mut Block, catalog: &Catalog, library: &mut Library) {
    while let Some(card) = block.row(0) {
        let coefficient = card.real("COEF");
        let coefficient =
            if coefficient < 0.0 { coefficient * card.units().factor(Dimension::TIME) } else { coefficient };
        parts_of(&card, block.has("SET"), catalog)
            .into_iter()
            .for_each(|part| library.parts[part as usize].damping = coefficient);
    }
}
