//! Ties that are kept by a spring.
//!
//! The spring's foot is the tip of an arm that turns with the segment, so rigid motion leaves it unstressed. Its force
//! acts at the node, and the segment takes the moment that goes with that.

use serde::{Deserialize, Serialize};

use super::law::{Damage, Gap};
use super::link::{Link, Pair, swing};
use super::rank::{Status, Work, earlier, latest};
use super::{Group, Tie, Turning};
use crate::math::{TINY, Vec3};
use crate::state::{Clock, Ledger, NodeState};

/// A tie that slides lets go this many segment sizes from its foot.
pub(super) const LONGEST_SLIDE: f64 = 0.5;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Spring {
    /// Along the normal and across it.
    pub stiffness: [f64; 2],
    pub rotary_stiffness: f64,
    pub viscosity: f64,
    /// The mass that stands behind the node.
    pub mass: f64,
}

impl Spring {
    /// Keeps its share of critical damping.
    pub fn soften(&mut self, stiffness: [f64; 2]) {
        self.viscosity *= (stiffness[0] / self.stiffness[0].max(TINY)).sqrt();
        self.stiffness = stiffness;
    }
}

pub(super) struct Tether {
    pub tie: Tie,
    pub spring: Spring,
    pub status: Status,
    /// On the node, in this cycle.
    pub load: Pair,
    pub damage: Damage,
    /// From the foot to where the node would be at rest.
    arm: Vec3,
    /// How far the node has turned against the segment.
    twist: Vec3,
    pub link: Link,
    /// What is left of the spring in this cycle, along the normal and across it.
    pub stiffness: [f64; 2],
}

impl Tether {
    pub fn new((tie, spring): (Tie, Spring)) -> Self {
        let (status, load, damage, link) = Default::default();
        Self {
            tie,
            spring,
            status,
            load,
            damage,
            arm: Vec3::zero(),
            twist: Vec3::zero(),
            link,
            stiffness: spring.stiffness,
        }
    }

    pub fn pull(&mut self, group: &Group, nodes: &NodeState, clock: &Clock) {
        let (tie, spring, step, was_holding) = (&self.tie, &self.spring, clock.last_step, self.status.holds);
        (self.status.holds, self.load) = (!self.status.is_broken && group.acts(clock), Pair::default());
        if !self.status.holds {
            return;
        }
        self.link = Link::new(tie, |node| nodes.position(node));

        // The velocities belong to the middle of the last step.
        let midway = Link::new(tie, |node| nodes.translation.velocity(node).mul_add(-0.5 * step, nodes.position(node)));
        let ([foot, spin, own_spin], own) = (midway.motion(tie, |node| latest(nodes, node)), latest(nodes, tie.node));
        let velocity = own[0] - foot - spin.cross(midway.arm);
        let turned = |vector: Vec3| swing(vector, spin, step).mul_add(step, vector);
        (self.arm, self.twist) = match was_holding {
            true => (turned(self.arm), (own[1] - own_spin).mul_add(step, turned(self.twist))),
            false => (self.link.arm, Vec3::zero()),
        };

        let (normal, stretch) = (self.link.normal, self.link.arm - self.arm);
        let mut gap =
            Gap { opening: stretch.dot(normal), slip: stretch.across(normal), speed: velocity.across(normal) };
        let has_slid_off = group.law.slides() && self.link.arm.across(normal).norm() > LONGEST_SLIDE * tie.size;
        let borne = group.law.bear(tie, spring.stiffness, &mut gap, &mut self.damage);
        let Some([across, along]) = borne.filter(|_| !has_slid_off) else {
            self.status = Status { holds: false, is_broken: true };
            return;
        };
        if group.law.slides() {
            self.arm = self.link.arm - normal.mul_add(gap.opening, gap.slip);
        }
        self.stiffness = [across * spring.stiffness[0], along * spring.stiffness[1]];
        let pull = across * spring.stiffness[0].mul_add(gap.opening, spring.viscosity * velocity.dot(normal));
        let drag = if group.law.has_friction() { 0.0 } else { spring.viscosity };
        let shear = gap.slip.mul_add(spring.stiffness[1], gap.speed * drag) * along;
        self.load = [-normal.mul_add(pull, shear), self.twist * -spring.rotary_stiffness];

        nodes.translation.add_load(tie.node, self.load[0]);
        if tie.turning != Turning::Free {
            nodes.rotation.add_load(tie.node, self.load[1]);
        }
        for (corner, [force, moment]) in tie.corners.into_iter().zip(self.link.spread(tie, self.load)) {
            nodes.translation.add_load(corner, -force);
            if tie.has_spins() {
                nodes.rotation.add_load(corner, -moment);
            }
        }
    }

    /// Once the velocities of the next step are final.
    pub fn book_work(&self, work: Work, nodes: &NodeState, clock: &Clock, ledger: &mut Ledger) {
        let (tie, [force, moment]) = (&self.tie, self.load.map(|load| load * clock.span()));
        let on = |[velocity, spin]: Pair| force.dot(velocity) + moment.dot(spin);
        let halves = [earlier, latest];
        ledger.book_work(work[0], halves.map(|half| on(half(nodes, tie.node))), clock);
        ledger.book_work(work[1], halves.map(|half| -on(self.link.follow(tie, |node| half(nodes, node)))), clock);
    }

    pub fn history(&self) -> impl Iterator<Item = f64> {
        [self.arm, self.twist].into_iter().flat_map(Vec3::to_array).chain([self.damage.lost, self.damage.opening])
    }

    pub fn restore(&mut self, history: &[f64]) {
        if let &[a, b, c, x, y, z, lost, opening] = history {
            (self.arm, self.twist, self.damage) = (Vec3::new(a, b, c), Vec3::new(x, y, z), Damage { lost, opening });
        }
    }
}
