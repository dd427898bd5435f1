//! Implicit steps, on the forces of the explicit cycle.
//!
//! A step is a trial velocity for each node. The cycle's own code takes elements, contact and loads through it, and
//! everything is put back for the next trial. The one that balances is then taken as any cycle is:
//!
//! ```text
//! forces:   the elements take the step for good; reactions, work and velocities follow (settle)
//! proceed:  trials find the next step (newton, arc), and the nodes take it (stepping)
//! ```
//!
//! So dumps, erosion and outputs are those of an explicit run. A turn from one kind of step to the other is a cycle
//! that takes no time.

mod arc;
mod diagnosis;
mod inertia;
mod judge;
mod kinematics;
mod linear;
mod matrix;
mod memory;
mod modes;
mod newton;
mod search;
mod settle;
mod stepping;
mod trial;

pub use memory::Progress;
pub use modes::Mode;

use self::memory::Motion;
use self::settle::Settled;
use super::{Failure, Solver};
use crate::implicit::controls::{Implicit, Phases};
use crate::implicit::system::System;
use crate::implicit::vectors::{largest, sums};
use crate::math::{Bounds, Vec3};
use crate::parallel::Comm;
use crate::preload::Method;
use crate::state::{Clock, DOFS, DofVector, Freedom, Sites};

/// What a step has to tell the user. Every rank says the same.
pub enum Remark {
    Line(String),
    /// For the log file alone.
    Detail(String),
    Warning(String),
}

pub type Listener<'a> = dyn FnMut(Remark) + 'a;

/// The model's own lengths at the start.
#[derive(Clone, Copy)]
struct Lengths {
    model: f64,
    element: f64,
    /// What the positions' rounding leaves of a length.
    rounding: f64,
}

pub struct ActiveImplicit {
    pub progress: Progress,
    controls: Implicit,
    sites: Sites,
    lengths: Lengths,
    motion: Motion,
    system: System,
    /// From the forces until the next step.
    settled: Settled,
    /// The share of its diagonal that last made the matrix definite.
    stabiliser: f64,
    /// Whether a matrix has been searched for free parts.
    is_checked: bool,
    /// Of a linear matrix, which lasts from step to step.
    slack: matrix::Slack,
}

impl ActiveImplicit {
    /// Collective.
    pub(super) fn new(solver: &Solver, controls: Implicit, comm: &Comm) -> Self {
        let (mesh, sites) = (&solver.share.mesh, Sites { bodies: solver.mechanism.model.bodies.len() });
        let own = Bounds::around(mesh.nodes.position.iter().copied());
        let whole = comm.all_gather(own).into_iter().fold(Bounds::EMPTY, Bounds::union);
        let model = Some(whole.diagonal()).filter(|&size| size > 0.0).unwrap_or(1.0);
        let size_of =
            |at: usize| Bounds::around(mesh.elements.nodes[at].iter().map(|&own| mesh.position(own))).diagonal();
        let sizes = sums(comm, vec![(0..mesh.elements.len()).map(size_of).sum(), mesh.elements.len() as f64]);
        let element = Some(sizes[0] / sizes[1]).filter(|&size| size > 0.0).unwrap_or(model);
        let reach = largest(comm, whole.low.norm().max(whole.high.norm())).max(model);
        Self {
            progress: Progress { step: controls.first_step, ..Progress::default() },
            lengths: Lengths { model, element, rounding: 1e-13 * reach },
            motion: Motion::at_rest(DofVector(vec![0.0; DOFS * (sites.bodies + solver.nodes.count)])),
            system: System::default(),
            settled: Settled::default(),
            stabiliser: 0.0,
            is_checked: false,
            slack: Vec::new(),
            controls,
            sites,
        }
    }

    /// The length that the next step should have.
    pub(super) fn next_step(&self) -> f64 {
        self.progress.step
    }

    /// After a preload or explicit cycles.
    pub(super) fn start_anew(&mut self) {
        (self.progress.step, self.progress.spell, self.is_checked) = (self.controls.first_step, None, false);
    }

    fn zeros(&self) -> DofVector {
        self.motion.rate.zeros_like()
    }

    fn is_linear(&self, clock: &Clock) -> bool {
        self.controls.iteration.is_linear && !clock.is_preloading
    }
}

impl Solver {
    /// Lends the implicit state out, so that `work` can change both.
    fn with_implicit<T>(&mut self, work: impl FnOnce(&mut Self, &mut ActiveImplicit) -> T) -> T {
        let mut state = self.implicit.take().expect("only a model with implicit controls comes here");
        let outcome = work(self, &mut state);
        self.implicit = Some(state);
        outcome
    }

    /// Whether the step from the clock's time is to be implicit.
    pub(super) fn wants_implicit(&self) -> bool {
        let (Some(state), clock) = (&self.implicit, &self.clock) else { return false };
        match &state.controls.phases {
            _ if clock.is_preloading => matches!(self.method(), Method::Implicit { .. }),
            Phases::Never => false,
            Phases::Always => true,
            Phases::Springback { .. } => clock.time >= self.setup.controls.end_time,
            Phases::Curve(curve) => curve.held(clock.time + 1e-9 * clock.end_time) >= 1.0 - 1e-9,
            Phases::WhereConverging { .. } => state.progress.spell.is_none_or(|spell| spell.is_over(clock)),
        }
    }

    /// Whether the next cycle takes no time, and turns from one kind of step to the other.
    pub fn is_turning(&self) -> bool {
        self.wants_implicit() != self.clock.is_implicit
    }

    /// Whether the formed parts have left their tools and loads.
    pub(super) fn is_released(&self) -> bool {
        let is_springback = |own: &Implicit| matches!(own.phases, Phases::Springback { .. });
        self.clock.is_implicit
            && !self.clock.is_preloading
            && self.setup.controls.implicit.as_ref().is_some_and(is_springback)
    }

    /// Has elements and contact suit the kind of step that the clock tells.
    pub(super) fn suit_steps(&mut self) {
        let Some(state) = &self.implicit else { return };
        let (is_implicit, controls) = (self.clock.is_implicit, state.controls.clone());
        self.formulate(&controls, is_implicit);
        self.contact.set_implicit(is_implicit);
        if self.is_released() {
            self.contact.switch_off();
        }
        if !is_implicit {
            [&mut self.probes.supports, &mut self.probes.motions].into_iter().for_each(|own| own.give(|_| None));
        }
    }

    fn formulate(&mut self, controls: &Implicit, is_implicit: bool) {
        let (library, elements) = (&self.setup.library, &self.share.mesh.elements);
        if is_implicit {
            self.elements.reformulate(&library.for_implicit_steps(controls.has_rate_effects), elements);
        } else {
            self.elements.reformulate(library, elements);
        }
    }

    /// Collective. Goes on to the next cycle by an explicit step, an implicit one, or a turn between the two. After a
    /// failure the solver stands at the last balanced state, from which a dump can be written.
    #[inline]
    pub fn proceed(&mut self, comm: &Comm, say: &mut Listener) -> Result<(), Failure> {
        match (self.clock.is_implicit, self.wants_implicit()) {
            (false, false) => self.advance(comm),
            (true, true) => {
                self.with_implicit(|solver, state| solver.step_implicitly(comm, state, say))?;
                if !self.wants_implicit() && self.clock.last_step == 0.0 {
                    self.clock.is_implicit = false;
                    self.suit_steps();
                }
            }
            (_, is_implicit) => self.turn(comm, is_implicit, say),
        }
        Ok(())
    }

    #[cold]
    fn turn(&mut self, comm: &Comm, is_implicit: bool, say: &mut Listener) {
        self.advance_probes(comm);
        if is_implicit {
            self.contact.ties.return_masses(&mut self.nodes);
            self.ledger.drop_deferred();
        }
        self.with_implicit(|solver, state| {
            let velocity = solver.velocities(state, solver.clock.elapsed_share());
            solver.stand_still(state.sites, &velocity);
            state.start_anew();
        });
        self.clock.is_implicit = is_implicit;
        self.suit_steps();
        let kind = if self.is_released() {
            "Springback starts"
        } else if is_implicit {
            "Implicit steps start"
        } else {
            "Explicit cycles start"
        };
        say(Remark::Line(format!("{kind} at cycle {}, time {:.6e}", self.clock.cycle, self.clock.time)));
        let phases = self.setup.controls.implicit.as_ref().map(|own| &own.phases);
        if let Some(Phases::Springback { parts: Some(kept), .. }) = phases {
            let (parts, library) = (&self.share.mesh.elements.part, &self.setup.library);
            let is_dropped = |part: u32| kept.binary_search(&part).is_err() && !library.parts[part as usize].rigid;
            self.erosion.loosened.extend((0..parts.len() as u32).filter(|&own| is_dropped(parts[own as usize])));
        }
    }

    /// Those of nodes and bodies, this share of the way from before their last update to after it.
    fn velocities(&self, state: &ActiveImplicit, share: f64) -> DofVector {
        let (mut all, between) = (state.zeros(), |before: Vec3, after: Vec3| after + (before - after) * (1.0 - share));
        for freedom in Freedom::BOTH {
            let motion = &self.nodes[freedom];
            for node in self.share.mesh.nodes.all() {
                all.set(
                    state.sites.node(node, freedom),
                    between(motion.previous[node.at()].vector(), motion.velocity(node)),
                );
            }
            for body in self.mechanism.whole() {
                let [before, after] = self.mechanism.state.bodies[body].motions().map(|own| own[freedom as usize]);
                all.set(state.sites.body(body, freedom), between(before, after));
            }
        }
        all
    }

    /// Gives nodes and bodies their velocities before and after the clock's time.
    fn set_velocities(&mut self, sites: Sites, [before, after]: [&DofVector; 2]) {
        for freedom in Freedom::BOTH.into_iter().take(1 + usize::from(self.nodes.rotates)) {
            for node in self.share.mesh.nodes.all() {
                let (first, motion) = (sites.node(node, freedom), &mut self.nodes[freedom]);
                motion.previous[node.at()].set_vector(before.at(first));
                motion.set_velocity(node, after.at(first));
            }
        }
        for body in Vec::from_iter(self.mechanism.whole()) {
            self.mechanism.show(body, [before, after].map(|own| own.pair(sites.body(body, Freedom::Translation))));
        }
    }

    /// Ends a cycle without a step, so that the next starts as the first of a run does.
    fn stand_still(&mut self, sites: Sites, velocity: &DofVector) {
        self.set_velocities(sites, [velocity; 2]);
        self.mechanism.advance(&mut self.nodes, 0.0);
        self.contact.share_motion(&mut self.nodes);
        self.clock = Clock { cycle: self.clock.cycle + 1, last_time: self.clock.time, last_step: 0.0, ..self.clock };
    }
}
