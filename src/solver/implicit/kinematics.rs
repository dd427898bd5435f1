//! The constraints of one step: which degrees of freedom are independent, and what the others make of them.

use super::super::Solver;
use super::{ActiveImplicit, Lengths};
use crate::body::MechanismState;
use crate::implicit::controls::Phases;
use crate::implicit::numbering::Numbering;
use crate::implicit::reduction::{Reduction, Role};
use crate::implicit::system::System;
use crate::math::{Row, Vec3};
use crate::parallel::Comm;
use crate::state::{Clock, DOFS, DofVector, Equations, Followers, Freedom, Increment, Sites, Source};

/// Newton's method closes the joints in two or three.
const MOST_PASSES: usize = 12;

/// All of an [`Increment`] that its trials share.
pub(super) struct Stride {
    pub sites: Sites,
    pub start: Vec<Row>,
    pub bodies: MechanismState,
    pub clock: Clock,
    pub from: f64,
    rate: DofVector,
    earlier_step: f64,
    is_taken: bool,
}

impl Stride {
    /// From where the solver stands until the `clock`.
    pub fn ahead(solver: &Solver, state: &ActiveImplicit, clock: Clock) -> Self {
        Self {
            sites: state.sites,
            start: solver.nodes.position[..solver.nodes.count].to_vec(),
            bodies: solver.mechanism.state.clone(),
            clock,
            from: solver.clock.load_time(),
            rate: state.motion.rate.clone(),
            earlier_step: solver.clock.last_step,
            is_taken: false,
        }
    }

    /// The step that has brought it there.
    pub fn behind(solver: &Solver, state: &ActiveImplicit) -> Self {
        let clock = solver.clock;
        let load_step = if clock.is_implicit && clock.last_step > 0.0 { state.progress.load_step } else { 0.0 };
        Self { from: clock.load_time() - load_step, is_taken: true, ..Self::ahead(solver, state, clock) }
    }

    pub fn increment<'a>(&'a self, delta: &'a DofVector) -> Increment<'a> {
        let Self { sites, ref start, ref clock, from, ref rate, earlier_step, is_taken, .. } = *self;
        Increment { sites, delta, start, clock, from, rate, earlier_step, is_taken }
    }

    /// `delta` with a share of a correction, which turns a body on from where it has turned to.
    pub fn corrected(&self, delta: &DofVector, share: f64, correction: &DofVector) -> DofVector {
        let mut sum = delta.plus(share, correction);
        for first in (0..self.sites.bodies).map(|body| self.sites.body(body, Freedom::Rotation)) {
            let (rotation, turn) = (delta.at(first), correction.at(first) * share);
            sum.add(first, turn.cross(rotation) * 0.5 + rotation.cross(rotation.cross(turn)) * (1.0 / 12.0));
        }
        sum
    }

    /// Also has the bodies take the step.
    fn equations(&self, solver: &mut Solver, delta: &DofVector) -> Equations {
        let (increment, is_released, mut all) = (self.increment(delta), solver.is_released(), Equations::default());
        let held = solver.held_bodies();
        let Solver { mechanism, conditions, .. } = solver;
        mechanism.take_step(&self.bodies, &increment);
        conditions
            .motions
            .iter()
            .rev()
            .filter(|_| !is_released)
            .for_each(|own| own.add_equations(&increment, &mut all));
        let of_preload = conditions.preload.idle.iter().filter(|_| self.clock.is_preloading);
        let supports = conditions.supports.iter().chain(conditions.springback_supports.iter().filter(|_| is_released));
        supports.chain(of_preload).for_each(|own| own.add_equations(&increment, &mut all));
        conditions.clusters.iter().for_each(|own| own.add_equations(&increment, &mut all));
        for first in held.into_iter().flat_map(|body| Freedom::BOTH.map(|own| self.sites.body(body, own))) {
            Vec3::AXES.into_iter().for_each(|axis| all.prescribe(&[(first, axis)], 0.0, &increment, Source::Other));
        }
        mechanism.add_equations(&self.bodies, &increment, is_released, &mut all);
        all
    }
}

impl Solver {
    /// The tools in a springback, and what takes no part in a preload.
    fn held_bodies(&self) -> Vec<usize> {
        let is_held = |&body: &usize| {
            let parts = &self.mechanism.model.bodies[body].parts;
            match (self.setup.controls.implicit.as_ref().map(|own| &own.phases), &self.conditions.preload.watched) {
                (_, Some(watched)) if self.clock.is_preloading => !watched.bodies.contains(&body),
                (Some(Phases::Springback { parts: kept, .. }), _) if self.is_released() => {
                    !parts.is_empty() && !kept.iter().flatten().any(|part| parts.contains(part))
                }
                _ => false,
            }
        };
        self.mechanism.whole().filter(is_held).collect()
    }

    fn roles(&mut self, stride: &Stride) -> Vec<Role> {
        let (sites, nodes) = (stride.sites, &self.nodes);
        let mut roles = vec![Role::Absent; stride.rate.0.len()];
        for body in self.mechanism.whole() {
            roles[sites.body(body, Freedom::Translation)..][..DOFS].fill(Role::Independent);
        }
        for (node, freedom) in self.share.mesh.nodes.all().flat_map(|node| Freedom::BOTH.map(|own| (node, own))) {
            if nodes.driven[node.at()] {
                roles[sites.node(node, freedom)..][..3].fill(Role::Follower);
            } else if nodes[freedom].inertia[node.at()] > 0.0 && !nodes.orphaned[node.at()] {
                roles[sites.node(node, freedom)..][..3].fill(Role::Independent);
            }
        }
        for (node, freedom) in self.contact.ties.engage(&stride.increment(&stride.rate).midway()) {
            roles[sites.node(node, freedom)..][..3].fill(Role::Follower);
        }
        roles
    }
}

pub(super) struct Kinematics {
    pub stride: Stride,
    /// At the increments of the last call.
    pub equations: Equations,
    pub reduction: Reduction,
    lengths: Lengths,
}

impl Kinematics {
    /// Collective. At no increments. Numbers the unknowns anew if they are not the last step's.
    pub fn new(comm: &Comm, solver: &mut Solver, state: &mut ActiveImplicit, stride: Stride) -> Self {
        let (roles, zeros, lengths) = (solver.roles(&stride), state.zeros(), state.lengths);
        let equations = stride.equations(solver, &zeros);
        let reduction = Reduction::new(roles, &equations, lengths.model);
        if !state.system.numbering.fits(comm, &reduction) {
            state.system = System::new(Numbering::new(comm, &solver.share, state.sites, &reduction));
        }
        let mut own = Self { stride, equations, reduction, lengths };
        own.find_followers(solver, &zeros);
        own
    }

    /// Fills in the followers' increments, and has the bodies take the step. If it `closes` the equations' gaps first,
    /// tells whether it could.
    pub fn constrain(&mut self, solver: &mut Solver, delta: &mut DofVector, closes: bool) -> bool {
        let mut is_closed = false;
        for _ in 0..MOST_PASSES {
            self.equations = self.stride.equations(solver, delta);
            self.reduction.eliminate(&self.equations);
            let gap = self.reduction.widest_gap();
            is_closed = gap <= self.lengths.rounding || (!closes && gap.is_finite());
            if is_closed || !gap.is_finite() {
                break;
            }
            *delta = self.stride.corrected(delta, 1.0, &self.reduction.closing());
        }
        let increment = self.stride.increment(delta);
        let led = [solver.mechanism.lead(&increment, &solver.share.mesh), solver.contact.ties.lead(&increment)];
        led.into_iter().flatten().for_each(|(first, value)| delta.set(first, value));
        self.find_followers(solver, delta);
        is_closed
    }

    fn find_followers(&mut self, solver: &Solver, delta: &DofVector) {
        let (increment, mut followers) = (self.stride.increment(delta), Followers::default());
        solver.mechanism.add_followers(&increment, &mut followers);
        solver.contact.ties.add_followers(&increment, &mut followers);
        self.reduction.followers = followers;
    }

    /// The most that a prescribed motion has yet to go on this rank, as a length.
    pub fn way_left(&self) -> f64 {
        let Equations { rows, gaps, sources } = &self.equations;
        let prescribed = (0..gaps.len()).filter(|&at| matches!(sources[at], Source::Motion | Source::Drive(..)));
        let slides = |at: usize| rows[at].iter().any(|term| term.0 % DOFS == 0 && term.1 != Vec3::zero());
        prescribed.map(|at| gaps[at].abs() * if slides(at) { 1.0 } else { self.lengths.model }).fold(0.0, f64::max)
    }
}
