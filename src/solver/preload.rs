//! The phase before the transient: its start, its cycle, and the step from its last state to time zero.
//!
//! A [`Method`] only moves the nodes and says when it is done. All that the two phases owe each other is here.

use serde::{Deserialize, Serialize};

use super::relaxation::Monitor;
use super::{Failure, Listener, Solver};
use crate::element::RankElements;
use crate::math::Vec3;
use crate::parallel::Comm;
use crate::preload::bolt::ActiveBolts;
use crate::preload::{Method, Preload};
use crate::state::{Clock, Ledger};

pub struct ActivePreload {
    pub(super) bolts: Option<ActiveBolts>,
    pub progress: Progress,
}

/// What a dump keeps of the phase.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Progress {
    pub(super) monitor: Monitor,
    /// Once it is over.
    pub outcome: Option<Standing>,
}

/// How far a preload has come.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Standing {
    pub cycles: u64,
    pub time: f64,
    /// The kinetic energy over its peak, in a relaxation.
    pub energy_ratio: Option<f64>,
    pub converged: bool,
}

/// What a method makes of a cycle.
pub(super) enum Verdict {
    GoesOn(Option<Standing>),
    Ends(Standing),
}

impl ActivePreload {
    /// Also gives the elements their initial stresses.
    pub(super) fn new(model: &mut Preload, elements: &mut RankElements) -> Self {
        std::mem::take(&mut model.histories).impart(elements);
        Self { bolts: ActiveBolts::new(std::mem::take(&mut model.bolts), elements), progress: Progress::default() }
    }
}

impl Solver {
    pub(super) fn method(&self) -> Method {
        self.setup.controls.preload.unwrap_or_default().method
    }

    /// The factor on the stable step.
    pub(super) fn step_scale(&self) -> f64 {
        let controls = &self.setup.controls;
        let Some(phase) = controls.preload.filter(|_| self.clock.is_preloading) else { return controls.step_scale };
        let scale = phase.step_scale.unwrap_or(controls.step_scale);
        match phase.method {
            Method::Relaxation(own) => scale * super::relaxation::stable_share(own.factor),
            Method::Geometry { .. } | Method::Implicit { .. } => scale,
        }
    }

    /// Collective. Takes a cycle of the preload to where results belong.
    pub fn begin_preload_cycle(&mut self, comm: &Comm) -> Result<(), Failure> {
        if self.clock.cycle == 0 {
            self.slow(0.0);
            self.walls.iter_mut().for_each(|wall| wall.set_going(false));
            self.elements.time_preloads(&self.setup.library, &self.share.mesh.elements, true);
        }
        self.forces(comm)?;
        self.walls.iter_mut().for_each(|wall| wall.set_going(false));
        match self.method() {
            Method::Relaxation(own) => self.damp(comm, own.factor),
            Method::Geometry { .. } | Method::Implicit { .. } => {}
        }
        self.accelerate(comm);
        Ok(())
    }

    /// Collective. Takes the step, or starts the transient. Tells how far the preload has come, where that was judged.
    pub fn end_preload_cycle(&mut self, comm: &Comm, say: &mut Listener) -> Result<Option<Standing>, Failure> {
        let verdict = match self.method() {
            Method::Relaxation(own) => self.judge_relaxation(comm, &own)?,
            Method::Geometry { steps } => self.approach_target(steps),
            Method::Implicit { end } if self.clock.time < end => Verdict::GoesOn(None),
            Method::Implicit { .. } => Verdict::Ends(Standing {
                cycles: self.clock.cycle,
                time: self.clock.time,
                energy_ratio: None,
                converged: true,
            }),
        };
        Ok(match verdict {
            Verdict::GoesOn(standing) => {
                self.proceed(comm, say)?;
                standing
            }
            Verdict::Ends(standing) => {
                self.start_transient(comm, standing);
                Some(standing)
            }
        })
    }

    pub(super) fn slow(&mut self, factor: f64) {
        self.nodes.slow(factor);
        self.mechanism.slow(factor);
    }

    /// Replaces all velocities by those that cover an equal share of the way in the coming step.
    fn approach_target(&mut self, steps: u64) -> Verdict {
        let Clock { cycle, time, next_step, .. } = self.clock;
        if cycle >= steps {
            return Verdict::Ends(Standing { cycles: cycle, time, energy_ratio: None, converged: true });
        }
        self.slow(0.0);
        let Self { nodes, mechanism, conditions, share, clock, .. } = self;
        let (target, rate) = (&conditions.preload.target, 1.0 / (steps as f64 * next_step));
        for &(node, [displacement, rotation]) in &target.nodes {
            nodes.translation.set_velocity(node, displacement * rate);
            nodes.rotation.set_velocity(node, if nodes.rotates { rotation * rate } else { Vec3::zero() });
        }
        for (body, motion) in target.bodies.iter().enumerate() {
            mechanism.impose(body, motion.map(|whole| whole * rate), next_step);
        }
        mechanism.carry_nodes(nodes, &share.mesh, clock);
        Verdict::GoesOn(None)
    }

    /// Collective. The elements must have caught up with the nodes, as they have once the forces are known.
    fn start_transient(&mut self, comm: &Comm, outcome: Standing) {
        let Self { nodes, mechanism, conditions, share, .. } = self;
        let first = &share.mesh.nodes;
        for node in first.all() {
            nodes.translation.set_velocity(node, first.velocity[node.at()]);
            if nodes.rotates {
                nodes.rotation.set_velocity(node, first.spin[node.at()]);
            }
        }
        for &(node, spin) in &conditions.preload.turning {
            let gain = spin.cross(nodes.position(node) - first.position[node.at()]);
            nodes.translation.set_velocity(node, first.velocity[node.at()] + gain);
        }
        conditions.supports.iter().filter(|own| own.is_permanent()).for_each(|own| own.stop(nodes, &self.clock));
        mechanism.launch(nodes);

        // A step of no length shows the new velocities to every rank.
        self.clock.next_step = 0.0;
        self.advance(comm);
        let Clock { cycle, end_time, .. } = self.clock;
        self.clock = Clock { cycle, first_cycle: cycle, end_time, ..Clock::default() };
        self.implicit.iter_mut().for_each(|implicit| implicit.start_anew());
        self.clock.is_implicit = self.wants_implicit();
        self.suit_steps();

        self.walls.iter_mut().for_each(|wall| wall.set_going(true));
        self.elements.time_preloads(&self.setup.library, &self.share.mesh.elements, false);
        self.probes.motions.forget_work();
        self.probes.model.accelerometers.iter_mut().for_each(|own| own.start(&self.nodes));
        self.ledger.start_anew();
        // Beams keep the work of their own preloads, which now counts as initial energy.
        let kept = self.energies(comm).external_work;
        if comm.is_root() {
            self.ledger.book(Ledger::EXTERNAL_WORK, self.ledger.energy.count(-kept));
        }
        self.preload.progress.outcome = Some(outcome);
    }
}
