//! Contact between nodes, edges and segments.
//!
//! An interface is a few passes, each of some trackers against some segments: nodes against faces, shells and beams, or
//! edges against edges. A search finds the pairs that could meet before the next search ([`search`]), also across ranks
//! ([`ghosts`]). Each cycle measures the pairs that may have closed their gap ([`watch`], [`closest`]), decides which of them touch
//! ([`penetration`], [`crossing`]) and works out the forces ([`touch`], [`law`], [`multiplier`]).
//!
//! The forces depend on positions, velocities and each tracker's own memory, never on when or where a search ran.

mod closest;
mod coupling;
mod crossing;
pub mod entity;
mod erosion;
mod friction;
mod ghosts;
mod grid;
mod hinge;
mod implicit;
pub mod interior;
mod law;
mod multiplier;
mod pass;
mod penetration;
mod piece;
mod rank;
pub mod read;
mod search;
mod succession;
mod survey;
pub mod thermal;
pub mod tie;
mod touch;
pub mod user;
mod watch;

use serde::{Deserialize, Serialize};

pub use coupling::{Contact, Coupling};
pub use implicit::Recollection;
pub use rank::{RankContact, Statistics};
pub use survey::Survey;

use self::friction::Friction;
use self::law::Law;
use self::pass::{FREE, Pass};
use self::touch::STIFFNESS_LIMIT;
use crate::deck::Id;
use crate::math::{Curve, Frame};
use crate::mesh::{Node, Plan, Shares, Split, distinct};
use crate::state::Lifetime;

#[derive(Clone, Serialize, Deserialize)]
pub struct Interface {
    pub id: Id,
    pub title: String,
    pub report: Report,
    rules: Rules,
    passes: Vec<Pass>,
    #[serde(default)]
    pub switch: Option<user::Switch>,
    /// Until the heat problem takes it over.
    #[serde(skip)]
    pub thermal: Option<thermal::ThermalContact>,
}

/// In the units of [`Kind::cost`](crate::element::Kind::cost), with that of a tracker.
const SEGMENT_COST: f64 = 8.0;

/// What the histories say of an interface.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Report {
    /// It has one side, which meets itself.
    pub is_single: bool,
    /// The deck asks for a constraint, not for a penalty.
    #[serde(default)]
    pub is_constraint: bool,
    /// Whether each side's nodes are in ncforc.
    pub nodal: [bool; 2],
    pub axes: Frame,
}

/// Which side's stiffness a pair takes.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
enum StiffnessChoice {
    #[default]
    Smaller,
    Segment,
    Node,
}

#[derive(Clone, Serialize, Deserialize)]
struct Rules {
    /// The spans of time in which it acts.
    lifetimes: Vec<Lifetime>,
    law: Law,
    friction: Friction,
    /// As a share of critical damping.
    damping: f64,
    stiffness_choice: StiffnessChoice,
    /// SOFSCL, or zero for the plain penalty.
    soft_scale: f64,
    /// The share of its thickness that the surface has at each time.
    swelling: Option<Curve>,
    /// The factor on an interference's stiffness in a preload.
    #[serde(default)]
    preload_ramp: Option<Curve>,
    /// Whether each part is of foam; empty if none is.
    #[serde(default)]
    foams: Vec<bool>,
}

impl Rules {
    #[inline]
    fn is_foam(&self, part: u32) -> bool {
        self.foams.get(part as usize) == Some(&true)
    }
}

impl Split for Interface {
    fn split(&self, plan: &mut Plan) -> Shares<Self> {
        let Self { id, report, .. } = *self;
        let (title, rules, switch) = (self.title.clone(), self.rules.clone(), self.switch.clone());
        let empty = Self { id, title, report, rules, passes: Vec::new(), switch, thermal: None };
        let mut shares = vec![empty; plan.ranks()];
        for pass in &self.passes {
            shares.iter_mut().zip(pass.split(plan)).for_each(|(share, pass)| share.passes.push(pass));
        }
        shares.into_iter().enumerate().collect()
    }
}

impl Interface {
    /// The nodes of one side's trackers and segments.
    pub fn nodes_of(&self, side: usize) -> Vec<Node> {
        let tracked = self.passes.iter().filter(|pass| pass.side == side).flat_map(|pass| &pass.trackers);
        let against = self.passes.iter().filter(|pass| pass.side != side || self.report.is_single);
        let met = against.flat_map(|pass| pass.segments.iter().chain(&pass.buried).flat_map(|own| pass.outline(own)));
        distinct(tracked.flat_map(|tracker| [tracker.node, tracker.mate]).chain(met))
    }

    /// Whether it is more than ties.
    pub fn slides(&self) -> bool {
        !self.passes.is_empty()
    }

    /// The nodes whose velocities its multipliers correct.
    pub fn constrained_nodes(&self) -> impl Iterator<Item = Node> {
        (0..2).filter(|_| matches!(self.rules.law, Law::Multiplier)).flat_map(|side| self.nodes_of(side))
    }

    /// Adds to each element's cost that of its segments, while they touch nothing.
    pub fn add_costs(&self, costs: &mut [f64]) {
        for segment in self.passes.iter().flat_map(|pass| &pass.segments) {
            costs[segment.element as usize] += SEGMENT_COST;
        }
    }

    /// The largest time step at which its rigid bodies can meet one another with their full stiffness. No element of
    /// theirs limits the step, and at a larger one they would sink into each other.
    pub fn rigid_step(&self) -> f64 {
        let step = |mass: f64, stiffness: f64| (0.5 * STIFFNESS_LIMIT * mass / stiffness).sqrt();
        let segments = || self.passes.iter().flat_map(|pass| &pass.segments);
        if let Law::Curve(curve) = &self.rules.law {
            let lightest = segments().map(|segment| segment.mass).fold(f64::INFINITY, f64::min);
            let trackers = self.passes.iter().flat_map(|pass| &pass.trackers);
            let steps = trackers.map(|tracker| step(tracker.mass.min(lightest), curve.stiffness(tracker)));
            return steps.fold(f64::INFINITY, f64::min);
        }
        let mut steps = std::collections::BTreeMap::new();
        for segment in segments().filter(|segment| segment.body != FREE) {
            let least = steps.entry(segment.body).or_insert(f64::INFINITY);
            *least = step(segment.mass, segment.stiffness).min(*least);
        }
        // A pair takes the softer side's stiffness, so the quickest body alone decides nothing.
        let mut steps: Vec<f64> = steps.into_values().collect();
        steps.sort_unstable_by(f64::total_cmp);
        steps.get(1).copied().unwrap_or(f64::INFINITY)
    }
}
