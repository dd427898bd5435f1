//! Contact in an implicit step: a way back to the step's start for each trial, and the stiffness of the touches.

use super::law::{Law, Loading};
use super::rank::{ActivePass, RankContact};
use super::tie::Tensions;
use super::touch::Touch;
use crate::math::Vec3;
use crate::parallel::Comm;
use crate::state::{Clock, Freedom, Grip, NodeState, Patches, Sites};

/// All that contact remembers at the start of a step.
pub struct Recollection {
    touches: Vec<Vec<Touch>>,
    just_deleted: Vec<u32>,
    ties: Tensions,
}

impl RankContact {
    /// Multipliers need an explicit step, so a penalty stands in for them.
    pub fn set_implicit(&mut self, is_implicit: bool) {
        self.is_implicit = is_implicit;
        for active in self.passes.iter_mut().filter(|active| active.has_multipliers) {
            active.rules.law = if is_implicit { Law::Penalty } else { Law::Multiplier };
        }
    }

    pub fn switch_off(&mut self) {
        self.passes.iter_mut().for_each(|active| active.is_on = [false; 2]);
    }

    /// The smallest of the passes' typical segments.
    pub fn typical_size(&self) -> f64 {
        self.passes.iter().map(|active| active.pass.typical_size).fold(f64::INFINITY, f64::min)
    }

    pub fn recollection(&self) -> Recollection {
        let touches = self.passes.iter().map(|active| active.touches().copied().collect()).collect();
        Recollection { touches, just_deleted: self.just_deleted.clone(), ties: self.ties.tensions() }
    }

    pub fn rewind_ties(&mut self, start: &Recollection) {
        self.ties.rewind(&start.ties);
    }

    /// Collective. Forgets all since the start of the step. `jump` bounds the relative motion of any two nodes since
    /// contact last saw them, and `travel` that since the start, where the `deepest` touch was so deep.
    pub fn rewind(
        &mut self,
        comm: &Comm,
        nodes: &mut NodeState,
        start: &Recollection,
        [jump, travel, deepest]: [f64; 3],
    ) {
        self.rewind_ties(start);
        if self.is_empty() {
            return;
        }
        self.just_deleted.clone_from(&start.just_deleted);
        self.share_motion(nodes);
        self.note_travel(travel, deepest);
        self.odometer += jump - travel;
        self.search_if_due(comm, nodes);
        for (active, touches) in self.passes.iter_mut().zip(&start.touches) {
            for piece in &mut active.pieces {
                let [first, last] = [piece.watch.pairs.first(), piece.watch.pairs.last()].map(|own| Some(own?.tracker));
                let from = touches.partition_point(|touch| Some(touch.tracker) < first);
                piece.touches = touches[from..touches.partition_point(|touch| Some(touch.tracker) <= last)].to_vec();
            }
        }
    }

    /// The normals' turning is left out. Without a `start`, all friction sticks.
    pub fn stiffen(&self, start: Option<&Recollection>, at: (&NodeState, &Clock), sites: Sites, patches: &mut Patches) {
        self.ties.stiffen(sites, patches);
        for (index, active) in self.passes.iter().enumerate() {
            let earlier = start.map_or(&[][..], |start| &start.touches[index]);
            for touch in active.touches() {
                let own = &earlier[earlier.partition_point(|own| own.tracker < touch.tracker)..];
                let mut own = own.iter().take_while(|own| own.tracker == touch.tracker);
                let before = own.find(|own| own.trace.normal.dot(touch.trace.normal) > 0.5);
                let Some(grip) = active.grip(touch, before, start.map(|_| at)) else { continue };
                let ends = touch.coupling.shares().map(|(node, share)| (sites.node(node, Freedom::Translation), share));
                patches.spring(&Vec::from_iter(ends), |motion| grip.apply(motion));
            }
        }
    }
}

impl ActivePass {
    /// `None` for a touch that is opening.
    fn grip(&self, touch: &Touch, before: Option<&Touch>, at: Option<(&NodeState, &Clock)>) -> Option<Grip> {
        let (trace, depth) = (&touch.trace, touch.depth);
        let (tracker, segment) =
            (&self.pass.trackers[touch.tracker as usize], &self.pass.segments[touch.segment as usize]);
        let is_opening = depth <= 0.0 && before.is_some_and(|own| trace.forgiven < own.trace.forgiven * (1.0 - 1e-9));
        let (spring, pressing) = (trace.spring, touch.force.dot(trace.normal));
        let along = match &self.rules.law {
            Law::Sticky => spring.stiffness,
            _ if is_opening || depth < 0.0 => return None,
            Law::Penalty => spring.slope(depth, self.rules.is_foam(tracker.part) || self.rules.is_foam(segment.part)),
            Law::Curve(curve) if curve.loading != Loading::Total => {
                let nudge = 1e-7 * segment.size;
                let force = |depth: f64| curve.force(depth, trace.carried.max(depth), 0.0);
                curve.factor(tracker) * ((force(depth + nudge) - force(depth)) / nudge).max(0.0)
            }
            _ if depth > 0.0 => pressing / depth,
            _ => spring.stiffness,
        };
        let slip = at.map_or(Vec3::zero(), |(nodes, clock)| touch.coupling.relative_velocity(nodes) * clock.last_step);
        let held = before.map_or(trace.friction * f64::from(at.is_none()), |own| own.trace.friction);
        let trial = (held - slip * spring.stiffness).across(trace.normal);
        let is_rough = matches!(self.rules.law, Law::Sticky | Law::Bead(_))
            || self.rules.friction.limit(pressing.max(f64::MIN_POSITIVE.sqrt()), Vec3::zero(), tracker, segment) > 0.0;
        Some(Grip::new(trace.normal, [along, spring.stiffness * f64::from(is_rough)], [trace.friction, trial]))
    }
}
