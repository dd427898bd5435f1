//! Turns a tracker's penetrations into forces, and remembers them for the next cycle.

use super::coupling::Coupling;
use super::law::{Law, Loading};
use super::pass::{FREE, Pass, Segment, Tracker};
use super::penetration::Penetration;
use super::{Rules, StiffnessChoice};
use crate::math::Vec3;
use crate::state::NodeState;

/// The largest `k Δt² / m`, with `m` the reduced mass. The elements use up most of the stable 4.
pub(super) const STIFFNESS_LIMIT: f64 = 0.25;
/// A soft penalty turns as stiff as is stable once a node is in by this share of the gap, and of a face's depth.
const SOFT_SHARES: [f64; 2] = [0.3, 0.1];
/// A foam's share of its element's size, in place of the second. Crushed, it is far thinner and harder than at the start.
const FOAM_SHARE: f64 = 0.01;

/// What a tracker remembers of a touch.
#[derive(Clone, Copy)]
pub(super) struct Trace {
    pub key: u32,
    pub normal: Vec3,
    /// From the segment to the tracker along the normal; negative behind it.
    pub separation: f64,
    /// The penetration that was there from the start of the touch, and causes no force.
    pub forgiven: f64,
    pub friction: Vec3,
    /// The deepest penetration under a force curve, or the last multiplier.
    pub carried: f64,
    pub spring: Spring,
}

impl Trace {
    pub const WIDTH: usize = 13;

    pub fn to_values(self) -> [f64; Self::WIDTH] {
        let (n, f, Spring { stiffness, stiffest, soft_depth }) = (self.normal, self.friction, self.spring);
        [
            self.key.into(),
            n.x,
            n.y,
            n.z,
            self.separation,
            self.forgiven,
            f.x,
            f.y,
            f.z,
            self.carried,
            stiffness,
            stiffest,
            soft_depth,
        ]
    }

    pub fn from_values(v: &[f64]) -> Self {
        let (normal, friction) = (Vec3::new(v[1], v[2], v[3]), Vec3::new(v[6], v[7], v[8]));
        let spring = Spring { stiffness: v[10], stiffest: v[11], soft_depth: v[12] };
        Self { key: v[0] as u32, normal, separation: v[4], forgiven: v[5], friction, carried: v[9], spring }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Touch {
    pub tracker: u32,
    pub segment: u32,
    pub trace: Trace,
    pub coupling: Coupling,
    /// The penetration beyond what is forgiven.
    pub depth: f64,
    /// On the tracker.
    pub force: Vec3,
}

impl Touch {
    /// As it comes from a dump: only the trace counts.
    pub fn remembered(tracker: u32, trace: Trace) -> Self {
        Self { tracker, segment: 0, trace, coupling: Coupling::default(), depth: 0.0, force: Vec3::zero() }
    }
}

/// One tracker's situation in one cycle.
#[derive(Clone, Copy)]
pub(super) struct Encounter<'a> {
    pub pass: &'a Pass,
    pub rules: &'a Rules,
    pub nodes: &'a NodeState,
    /// Indices in the whole mesh, ghosts included.
    pub global_nodes: &'a [u32],
    /// Its touches in the last cycle.
    pub earlier: &'a [Touch],
    pub last_step: f64,
    /// One over the square of the stable step at the start.
    pub per_step_squared: f64,
    /// How far a node may be beyond a segment's reach, and still be followed.
    pub look_back: f64,
    /// The contact has only just begun, so nodes may already be inside.
    pub fresh: bool,
    /// The elements deleted in the last cycle, in the whole mesh and in order.
    pub just_deleted: &'a [u32],
    /// The factor on the gap.
    pub swelling: f64,
    /// The factor on an interference's stiffness in the last cycle and in this.
    pub ramp: [f64; 2],
    /// Under a curve of the total force, each touch's force over its depth.
    pub shared_stiffness: f64,
}

/// The energies of a cycle's forces.
#[derive(Default)]
pub(super) struct Work {
    /// Done on the nodes over the second half of the last step.
    pub done: f64,
    /// Put into the springs by raising their stiffness.
    pub supplied: f64,
    /// The most that a spring on a foam may exceed its stable stiffness by in the next cycle, as a share of that.
    pub hardening: f64,
}

impl Encounter<'_> {
    /// Applies the forces of the penetrations that count, and appends their touches.
    #[inline]
    pub fn resolve(&self, tracker: u32, found: &mut [Penetration], touches: &mut Vec<Touch>) -> Work {
        found.sort_unstable_by(|a, b| a.distance.total_cmp(&b.distance).then(a.key.cmp(&b.key)));
        let (mut kept, mut work) = (0, Work::default());
        for index in 0..found.len() {
            if !self.pass.has_edges() && found[..kept].iter().any(|closer| closer.hides(&found[index], self.nodes)) {
                continue;
            }
            let Some(touch) = self.touch(tracker, &found[index], &mut work) else { continue };
            touch.coupling.exert(touch.force, self.nodes);
            work.done += 0.5 * self.last_step * touch.force.dot(found[index].velocity);
            touches.push(touch);
            found.swap(kept, index);
            kept += 1;
        }
        work
    }

    /// The trace that a penetration continues. A node's passes from segment to segment.
    #[inline]
    fn trace_of(&self, found: &Penetration) -> Option<&Trace> {
        let traces = self.earlier.iter().map(|touch| (touch.trace.normal.dot(found.normal), &touch.trace));
        let alike =
            traces.filter(|(cosine, trace)| *cosine > 0.5 && (trace.key == found.key || !self.pass.has_edges()));
        alike.max_by(|a, b| a.0.total_cmp(&b.0)).map(|trace| trace.1)
    }

    #[inline]
    fn touch(&self, index: u32, found: &Penetration, work: &mut Work) -> Option<Touch> {
        let (tracker, segment) = (&self.pass.trackers[index as usize], &self.pass.segments[found.segment as usize]);
        let Penetration { key, normal, separation, velocity, coupling, firmness, .. } = *found;
        let (earlier, law, gap) = (self.trace_of(found), &self.rules.law, self.gap(tracker, segment));
        let overlap = gap - separation;

        // A new touch is forgiven whatever the last step's motion cannot explain, so that it brings no energy with it.
        let forgiven = match (law, earlier) {
            (Law::Interference(_) | Law::Bead(_), _) => 0.0,
            (Law::Sticky, Some(trace)) => trace.forgiven,
            (Law::Sticky, None) if overlap < 0.0 => return None,
            (_, Some(trace)) => trace.forgiven.min(overlap).max(0.0),
            (_, None) => (overlap - 2.0 * velocity.norm() * self.last_step).max(0.0),
        };
        let (depth, closing) = (overlap - forgiven, -velocity.dot(normal));
        let mut carried = earlier.map_or(0.0, |trace| trace.carried);
        // A spring that stiffened on the way from one segment to the next would gain energy.
        let spring = match earlier {
            Some(trace) if trace.key == key => trace.spring,
            Some(trace) => trace.spring.softer(self.spring(tracker, segment, firmness, 0.0)),
            None => self.spring(tracker, segment, firmness, closing * self.last_step),
        };
        let Spring { stiffness, stiffest, soft_depth } = spring;
        let damping = match self.rules.damping {
            0.0 => 0.0,
            share => 2.0 * share * (stiffness * stiffest / (STIFFNESS_LIMIT * self.per_step_squared)).sqrt() * closing,
        };
        let (pressing, grip) = match law {
            Law::Penalty => {
                let beyond = (depth - soft_depth).max(0.0);
                let mut force = stiffness * depth + (stiffest - stiffness) * beyond + damping;
                if self.foam_size(tracker, segment).is_some() {
                    let [added, hardening] = spring.barrier(depth, closing * self.last_step);
                    (force, work.hardening) = (force + added, work.hardening.max(hardening));
                }
                (force.max(0.0), 0.0)
            }
            Law::Sticky => (stiffness * depth + damping, f64::INFINITY),
            Law::Interference(_) => {
                work.supplied += 0.5 * (self.ramp[1] - self.ramp[0]) * stiffness * depth * depth;
                (self.ramp[1] * (stiffness * depth + damping).max(0.0), 0.0)
            }
            Law::Multiplier => (0.0, 0.0),
            Law::Curve(curve) => {
                carried = carried.max(depth);
                let own = || curve.factor(tracker) * curve.force(depth, carried, closing);
                (if curve.loading == Loading::Total { self.shared_stiffness * depth } else { own() }, 0.0)
            }
            Law::Bead(bead) => bead.forces(tracker, depth).into(),
        };

        // Friction is a spring that slips at Coulomb's limit.
        let (slip, held) =
            (velocity.across(normal), earlier.map_or(Vec3::zero(), |trace| trace.friction.across(normal)));
        let (friction, force) = if matches!(law, Law::Multiplier) {
            (held, Vec3::zero())
        } else {
            let limit = grip + self.rules.friction.limit(pressing.max(0.0), slip, tracker, segment);
            let friction = at_most(held - slip * (stiffness * self.last_step), limit);
            (friction, normal * pressing + friction)
        };
        let trace = Trace { key, normal, separation, forgiven, friction, carried, spring };
        Some(Touch { tracker: index, segment: found.segment, trace, coupling, depth, force })
    }

    /// The size of a pair's element of foam, if it has one.
    #[inline]
    fn foam_size(&self, tracker: &Tracker, segment: &Segment) -> Option<f64> {
        let is_foam = |part: u32| self.rules.is_foam(part);
        let own = (is_foam(tracker.part) && tracker.size > 0.0).then_some(tracker.size);
        own.or(is_foam(segment.part).then_some(segment.size))
    }

    /// `stride` is how far a new touch closes in a step.
    #[inline]
    fn spring(&self, tracker: &Tracker, segment: &Segment, firmness: f64, stride: f64) -> Spring {
        let penalty = match self.rules.stiffness_choice {
            StiffnessChoice::Smaller if tracker.stiffness > 0.0 => tracker.stiffness.min(segment.stiffness),
            StiffnessChoice::Node if tracker.stiffness > 0.0 => tracker.stiffness,
            _ => segment.stiffness,
        };
        // The many nodes of a fine mesh share the mass of the coarse segment that they meet.
        let (mut own, mut other) = (tracker.mass, segment.mass);
        if tracker.size < segment.size && tracker.size > 0.0 && segment.body == FREE {
            let ratio = tracker.size / segment.size;
            other *= if self.pass.has_edges() || segment.is_beam() { ratio } else { ratio * ratio };
        } else if self.pass.has_edges() && tracker.size > segment.size && tracker.body == FREE {
            own *= segment.size / tracker.size;
        }
        let mass = own * other / (own + other);
        let stiffest = STIFFNESS_LIMIT * mass * self.per_step_squared;
        let soft = 0.5 * self.rules.soft_scale * own.min(other) * self.per_step_squared;
        let face = match self.foam_size(tracker, segment) {
            // A quick node must not be in the barrier before the time step knows of it.
            Some(size) => (FOAM_SHARE * size).max(stride),
            None if segment.two_sided => 0.0,
            None => SOFT_SHARES[1] * segment.depth,
        };
        let soft_depth = SOFT_SHARES[0] * (tracker.offset + segment.offset).max(0.0) + face;
        Spring { stiffness: firmness * penalty.max(soft).min(stiffest), stiffest, soft_depth }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Spring {
    pub stiffness: f64,
    /// The most that is stable.
    stiffest: f64,
    /// The penetration beyond which it is that stiff.
    soft_depth: f64,
}

impl Spring {
    /// A foam's stress outgrows any spring that its first time step can bear. So from twice the soft depth on, a cubic
    /// force is added, and the step falls to suit it. Gives that force, and its slope after a further `stride` over the
    /// stiffest.
    #[inline]
    fn barrier(self, depth: f64, stride: f64) -> [f64; 2] {
        let [now, next] = [depth, depth + stride.max(0.0)].map(|depth| (depth / self.soft_depth - 2.0).max(0.0));
        [self.stiffest * self.soft_depth * now * now * now, 3.0 * next * next]
    }

    /// Of a penalty's force against the depth.
    pub fn slope(self, depth: f64, is_on_foam: bool) -> f64 {
        let linear = if depth > self.soft_depth { self.stiffest } else { self.stiffness };
        linear + if is_on_foam { self.stiffest * self.barrier(depth, 0.0)[1] } else { 0.0 }
    }

    fn softer(self, other: Self) -> Self {
        Self {
            stiffness: self.stiffness.min(other.stiffness),
            stiffest: self.stiffest.min(other.stiffest),
            soft_depth: self.soft_depth.max(other.soft_depth),
        }
    }
}

#[inline]
pub(super) fn at_most(force: Vec3, limit: f64) -> Vec3 {
    if force.norm_squared() > limit * limit { force * (limit / force.norm()) } else { force }
}
