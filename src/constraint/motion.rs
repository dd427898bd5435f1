//! Prescribed velocity, acceleration and displacement.

use serde::{Deserialize, Serialize};

use super::support::Supports;
use crate::deck::{Block, Card, Dimension, Keyword};
use crate::math::{Frame, Vec3};
use crate::mesh::{Catalog, LoadCurve, Node, Plan, Shares, Split};
use crate::state::{Clock, Equations, Freedom, Increment, Ledger, Lifetime, NodeState, Source};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Quantity {
    Velocity,
    Acceleration,
    Displacement,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Path {
    /// If `locked`, the other two directions are held.
    Along { freedom: Freedom, direction: Vec3, locked: bool },
    /// The curve gives an angle about an axis. If `locked`, the radius is held.
    Around { axis: Vec3, centre: Vec3, locked: bool },
}

/// A curve for a motion, whose time counts from the birth.
#[derive(Clone, Serialize, Deserialize)]
pub struct Schedule {
    quantity: Quantity,
    curve: LoadCurve,
    scale: f64,
    lifetime: Lifetime,
}

impl Schedule {
    pub fn moves_in_preload(&self) -> bool {
        self.curve.in_phase(true).is_some()
    }

    /// Whether it acts from the start until then.
    pub fn lasts_until(&self, end: f64) -> bool {
        self.lifetime.birth <= 0.0 && self.lifetime.death >= end
    }

    /// From the fields VAD, LCID, SF, BIRTH and DEATH.
    pub fn read(card: &Card, catalog: &Catalog, path: Option<Path>) -> Option<Self> {
        let is_length = matches!(path, Some(Path::Along { freedom: Freedom::Translation, .. }));
        let (extent, lifetime) =
            (if is_length { Dimension::LENGTH } else { Dimension::NONE }, Lifetime::read(card, ["BIRTH", "DEATH"]));
        let quantity = [Quantity::Velocity, Quantity::Acceleration, Quantity::Displacement]
            .get(card.integer("VAD") as usize)
            .copied();
        let schedule = Self::new(card, catalog, quantity.unwrap_or(Quantity::Displacement), extent, lifetime);
        if quantity.is_none() {
            card.unsupported("VAD", "only 0, 1 and 2 are supported");
        }
        let scale = card.real("SF");
        quantity.and(schedule).map(|schedule| Self { scale, ..schedule })
    }

    /// From the fields LCID and OPT.
    pub fn of_wall(card: &Card, catalog: &Catalog, lifetime: Lifetime) -> Option<Self> {
        Self::new(
            card,
            catalog,
            if card.flag("OPT") { Quantity::Displacement } else { Quantity::Velocity },
            Dimension::LENGTH,
            lifetime,
        )
    }

    fn new(card: &Card, catalog: &Catalog, quantity: Quantity, extent: Dimension, lifetime: Lifetime) -> Option<Self> {
        let load = |dimension| catalog.curves.load(card, "LCID", dimension, [lifetime.birth, lifetime.death]);
        let curve = match quantity {
            Quantity::Velocity => load(extent.per(Dimension::TIME))?,
            Quantity::Acceleration => load(extent.per(Dimension::TIME).per(Dimension::TIME))?,
            Quantity::Displacement => catalog.curves.history(card, "LCID", extent)?,
        };
        let ends_early = curve
            .in_phase(false)
            .and_then(LoadCurve::breaks_off)
            .is_some_and(|time| lifetime.birth + time < catalog.curves.end_time.min(lifetime.death));
        if quantity == Quantity::Displacement && ends_early {
            card.substitute(
                "LCID",
                format!("the displacement is held after curve {} ends, in place of a jump to zero", curve.id),
            );
        }
        Some(Self { quantity, curve, scale: 1.0, lifetime })
    }

    /// While it acts, the rate over the next step is `kept` times that over the last, plus `added`. A motion that
    /// waits for the transient holds still.
    pub fn rate(&self, clock: &Clock) -> Option<(f64, f64)> {
        let Some(curve) = self.curve.in_phase(clock.is_preloading) else {
            return (clock.is_preloading && self.lifetime.includes(clock)).then_some((0.0, 0.0));
        };
        let Lifetime { birth, death, .. } = self.lifetime;
        let end = if clock.is_preloading { f64::INFINITY } else { clock.end_time - birth };
        let (time, step) = (clock.time - birth, clock.next_step);
        (birth..death).contains(&clock.time).then(|| match self.quantity {
            Quantity::Velocity => (0.0, self.scale * curve.at_time(time + 0.5 * step, end)),
            Quantity::Acceleration => (1.0, self.scale * curve.at_time(time, end) * clock.span()),
            Quantity::Displacement if clock.just_passed(birth) => (0.0, self.scale * curve.reached(time + step) / step),
            Quantity::Displacement => (0.0, self.scale * (curve.reached(time + step) - curve.reached(time)) / step),
        })
    }

    /// How far it goes in an implicit step, if it acts. `rate` is the mean over the step before, where that is known.
    pub fn travel(&self, increment: &Increment, rate: Option<f64>) -> Option<f64> {
        let (Increment { clock, from, earlier_step, .. }, Lifetime { birth, death, .. }) = (*increment, self.lifetime);
        let Some(curve) = self.curve.in_phase(clock.is_preloading) else {
            return (clock.is_preloading && self.lifetime.includes(clock)).then_some(0.0);
        };
        let to = clock.load_time();
        let acts = if from == to || clock.load_lag != 0.0 {
            self.lifetime.includes(clock)
        } else {
            birth < to && from < death
        };
        if !acts || increment.is_taken {
            return acts.then_some(0.0);
        }
        // An arc may take the time below zero, where the motion is mirrored as the loads are.
        let ages = [from, to].map(|time| if time < 0.0 { time } else { time.max(birth).min(death) - birth });
        let mirrored =
            |value: &dyn Fn(f64) -> f64| ages.map(|age| if age == 0.0 { 0.0 } else { age.signum() * value(age.abs()) });
        let mean_speed = |[start, end]: [f64; 2]| {
            (curve.integral(start) + 4.0 * curve.integral(0.5 * (start + end)) + curve.integral(end)) / 6.0
        };
        let [start, end] = match self.quantity {
            Quantity::Displacement => mirrored(&|age| curve.reached(age)),
            Quantity::Velocity => mirrored(&|age| curve.integral(age)),
            Quantity::Acceleration => {
                let earlier = self.scale * mean_speed([(ages[0] - earlier_step).max(0.0), ages[0]]);
                let speed = self.scale * mean_speed(ages) + rate.map_or(0.0, |rate| rate - earlier);
                return Some(speed * (ages[1] - ages[0]));
            }
        };
        Some(self.scale * (end - start))
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct PrescribedMotion {
    pub nodes: Vec<Node>,
    path: Path,
    schedule: Schedule,
}

impl PrescribedMotion {
    pub fn moves_in_preload(&self) -> bool {
        self.schedule.moves_in_preload()
    }

    pub fn apply(&self, nodes: &mut NodeState, clock: &Clock, ledger: &mut Ledger) {
        let Schedule { quantity, curve, scale, lifetime } = &self.schedule;
        let (Some((kept, added)), step) = (self.schedule.rate(clock), clock.next_step) else { return };
        match self.path {
            Path::Along { freedom, direction, locked } => {
                for &node in &self.nodes {
                    let (before, free) = (nodes[freedom].previous[node.at()].vector(), nodes[freedom].velocity(node));
                    let along = direction * (kept * before.dot(direction) + added);
                    let wanted = if locked { along } else { along + free.across(direction) };
                    ledger.kick(nodes, node, freedom, wanted - free, Ledger::EXTERNAL_WORK);
                    // The sum in a kick is rounded; this is exact.
                    nodes[freedom].set_velocity(node, wanted);
                }
            }
            Path::Around { axis, centre, locked } => {
                let angle = step
                    * match (quantity, curve.in_phase(clock.is_preloading)) {
                        (Quantity::Acceleration, Some(curve)) => {
                            scale * curve.integral(clock.time - lifetime.birth + 0.5 * step)
                        }
                        _ => added,
                    };
                let (sine, cosine) = libm::sincos(angle);
                for &node in &self.nodes {
                    let (radius, free) =
                        ((nodes.position(node) - centre).across(axis), nodes.translation.velocity(node));
                    let mut target = radius + radius.across(axis) * (cosine - 1.0) + axis.cross(radius) * sine;
                    if let Some(outward) = (!locked).then(|| target.direction()).flatten() {
                        target = outward * (radius + free * step).dot(outward);
                    }
                    let change = (target - radius) * (1.0 / step) - free.across(axis);
                    ledger.kick(nodes, node, Freedom::Translation, change, Ledger::EXTERNAL_WORK);
                }
            }
        }
    }
}

impl PrescribedMotion {
    pub fn add_equations(&self, increment: &Increment, equations: &mut Equations) {
        for &node in &self.nodes {
            let (first, targets) = match self.path {
                Path::Along { freedom, direction, locked } => {
                    let first = increment.sites.node(node, freedom);
                    let rate = Some(increment.rate.at(first).dot(direction));
                    let Some(travel) = self.schedule.travel(increment, rate) else { return };
                    let axes = Frame::around(direction).axes().into_iter().zip([travel, 0.0, 0.0]);
                    (first, Vec::from_iter(axes.take(if locked { 3 } else { 1 })))
                }
                Path::Around { axis, centre, locked } => {
                    let Some(angle) = self.schedule.travel(increment, None) else { return };
                    let radius = (increment.position(node, 0.0) - centre).across(axis);
                    let (turned, across) = (radius.rotated(axis, angle), Frame::around(axis).y);
                    let outward = turned.direction().unwrap_or(across);
                    let axes = [axis.cross(outward), outward].map(|own| (own, own.dot(turned - radius)));
                    let count = if locked || turned.direction().is_none() { 2 } else { 1 };
                    (increment.sites.node(node, Freedom::Translation), axes[..count].to_vec())
                }
            };
            for (direction, target) in targets {
                equations.prescribe(&[(first, direction)], target, increment, Source::Motion);
            }
        }
    }
}

impl Split for PrescribedMotion {
    fn split(&self, plan: &mut Plan) -> Shares<Self> {
        let shares = plan.by_holder(&self.nodes).into_iter();
        shares.map(|(rank, nodes)| (rank, Self { nodes, path: self.path, schedule: self.schedule.clone() })).collect()
    }
}

pub const BOUNDARY_PRESCRIBED_MOTION: Keyword = Keyword {
    names: &[
        "BOUNDARY_PRESCRIBED_MOTION_NODE",
        "BOUNDARY_PRESCRIBED_MOTION_SET",
        "BOUNDARY_PRESCRIBED_MOTION_NODES",
        "BOUNDARY_PRESCRIBED_MOTION",
    ],
    options: &["ID"],
    cards: &["NID DOF VAD LCID SF=1 VID DEATH=1e28@T BIRTH@T", "OFFSET1@L OFFSET2@L !LRB !NODE1 !NODE2"],
    about: "Velocity, acceleration or displacement of a node or a node set, for DOF 1 to 11 and their negatives. DOF 9 \
            to 11 add the second card.",
    ..Keyword::HONOURED
};

pub fn read(
    block: &mut Block,
    catalog: &Catalog,
    supports: &Supports,
    is_rigid: impl Fn(Node) -> bool,
    motions: &mut Vec<PrescribedMotion>,
) {
    block.heading();
    while let Some(card) = block.row(0) {
        let mut nodes = catalog.node_or_set(&card, "NID", block.name().ends_with("_SET"));
        let path = path(&card, block, catalog);
        let schedule = Schedule::read(&card, catalog, path);
        if let Some(node) = nodes.iter().find(|&&node| is_rigid(node)) {
            let id = catalog.mesh.nodes.id[node.at()];
            card.unsupported("NID", format!("moving node {id} of a rigid body; use *BOUNDARY_PRESCRIBED_MOTION_RIGID"));
        }
        nodes.retain(|&node| !is_rigid(node));
        if let Some(Path::Along { freedom, direction, .. }) = path
            && let Some(node) = nodes.iter().find(|&&node| supports.resists(node, freedom, direction))
        {
            let id = catalog.mesh.nodes.id[node.at()];
            card.warn("DOF", format!("node {id} is also held in this direction; the prescribed motion prevails"));
        }
        motions.extend(path.zip(schedule).map(|(path, schedule)| PrescribedMotion { nodes, path, schedule }));
        if block.heading_follows() {
            block.heading();
        }
    }
}

pub fn path(card: &Card, block: &mut Block, catalog: &Catalog) -> Option<Path> {
    let dof = card.integer("DOF");
    let freedom = if dof.unsigned_abs() <= 4 { Freedom::Translation } else { Freedom::Rotation };
    match dof {
        1..=3 | 5..=7 => {
            if card.integer("VID") > 0 {
                card.note("VID", "only DOF 4 and 8 use a vector");
            } else if card.flag("VID") {
                card.unsupported("VID", "a negative vector id");
            }
            Some(Path::Along { freedom, direction: Vec3::AXES[(dof as usize - 1) % 4], locked: false })
        }
        4 | -4 | 8 | -8 => {
            Some(Path::Along { freedom, direction: *catalog.vectors.require(card, "VID")?, locked: dof < 0 })
        }
        9..=11 | -11..=-9 => {
            let (axis, [first, second]) =
                (dof.unsigned_abs() as usize - 9, block.card(1).reals(["OFFSET1", "OFFSET2"]));
            let centre = Vec3::AXES[(axis + 1) % 3] * first + Vec3::AXES[(axis + 2) % 3] * second;
            Some(Path::Around { axis: Vec3::AXES[axis], centre, locked: dof > 0 })
        }
        12 => {
            card.unsupported("DOF", "motion along a segment's normal");
            None
        }
        _ => {
            card.error("DOF", format!("there is no degree of freedom {dof}"));
            None
        }
    }
}
