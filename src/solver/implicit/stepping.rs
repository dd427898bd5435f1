//! The length of each implicit step, what follows when one fails, and the taking of one that has converged.

use super::super::{Failure, Solver};
use super::memory::{Effort, Spell};
use super::newton::Record;
use super::trial::{Attempt, Manner, Start, Trial, Trouble};
use super::{ActiveImplicit, Listener, Remark};
use crate::implicit::controls::Phases;
use crate::parallel::Comm;
use crate::preload::Method;
use crate::state::{Clock, DofVector, Freedom, Ledger, Working};

/// Five easy steps make a step ten times as long, and three failures a tenth.
const GROWTH: f64 = 1.584_893_192_461_113_6;
const CUT: f64 = 2.154_434_690_031_884;
/// A step is stretched by up to this share of itself to meet a key time, so that no sliver is left.
const STRETCH: f64 = 1e-6;
/// An arc that has not brought the loads to their end in so many steps never will.
const MOST_ARC_STEPS: u64 = 10_000;
/// The rounding of the forces, as a share of the loads, at which the log warns.
const COARSE: f64 = 1e-3;
/// Errors are held against this share of a step's energy at the least.
const MISSED_ENERGY: f64 = 1e-4;
/// An error shows so many of the last residuals. The log has them all.
const SHOWN_RESIDUALS: usize = 8;

/// A step that has converged.
struct Balanced {
    clock: Clock,
    trial: Trial,
    /// Velocity and acceleration at its end.
    motion: [DofVector; 2],
    kinetic_energy: f64,
    /// What eases the model from an unbalanced start.
    easing: Vec<Working>,
}

/// Shows the iterations of an attempt whose failure ends the run.
fn explain(account: String, record: Record, say: &mut Listener) -> Failure {
    say(Remark::Line(format!("The iterations of the attempt in which {account}")));
    (0..record.history.len()).for_each(|at| say(Remark::Line(record.line(at))));
    let last = record.history.iter().skip(record.history.len().saturating_sub(SHOWN_RESIDUALS));
    let residuals = Vec::from_iter(last.map(|own| format!("{:.2e}", own.ratios[2]))).join(", ");
    let residuals =
        if residuals.is_empty() { residuals } else { format!("its last residuals were {residuals} of the forces") };
    let parts = [account, residuals, record.diagnosis, "the last balanced state is kept".into()];
    Failure::NotConverged(Vec::from_iter(parts.into_iter().filter(|own| !own.is_empty())).join("; "))
}

impl Solver {
    /// The clock at the end of a step of about this length.
    fn plan(&self, state: &ActiveImplicit, step: f64) -> Clock {
        let (clock, controls) = (self.clock, &state.controls);
        let keys = match self.method() {
            Method::Implicit { end } if clock.is_preloading => vec![end],
            _ if state.progress.arc_speed.is_some() => Vec::new(),
            _ => {
                let thermal = self.heat.iter().map(|heat| heat.progress.times[1]);
                controls
                    .key_times()
                    .chain(thermal)
                    .chain(controls.arc.map(|arc| arc.from))
                    .chain([clock.end_time])
                    .collect()
            }
        };
        let key = keys.into_iter().filter(|&key| key > clock.time).fold(f64::INFINITY, f64::min);
        let time = if clock.time + step * (1.0 + STRETCH) >= key { key } else { clock.time + step };
        Clock { cycle: clock.cycle + 1, time, last_time: clock.time, last_step: time - clock.time, ..clock }
    }

    /// Collective. Leaves the solver anywhere.
    fn attempt(
        &mut self,
        comm: &Comm,
        (state, start): (&mut ActiveImplicit, &Start),
        (clock, manner): (Clock, Manner),
        record: &mut Record,
        say: &mut Listener,
    ) -> Result<Balanced, Trouble> {
        let (arc, end) = (state.controls.arc.filter(|_| !clock.is_preloading), self.setup.controls.end_time);
        let mut attempt = Attempt { manner, ..Attempt::new(comm, self, state, start, clock) };
        let mut folded = attempt.state.settled.booked_forces();
        attempt.state.system.numbering.fold(comm, &attempt.kinematics.reduction, &mut folded);
        let account = if start.clock.last_step == 0.0 { Ledger::EXTERNAL_WORK } else { Ledger::DAMPING_WORK };
        let easing = if attempt.solver.is_released() {
            Vec::new()
        } else {
            attempt.state.sudden_release(comm, &folded, account)
        };
        let on_arc = match arc.zip(attempt.state.progress.arc_speed) {
            Some((arc, speed)) => attempt.follow_arc((&arc, speed), record, say)?.or_else(|| {
                attempt.kinematics.stride.clock = clock.loaded_to(end, end);
                None
            }),
            None => None,
        };
        let trial = match on_arc {
            Some(trial) => trial,
            None if attempt.state.is_linear(&clock) => attempt.solve_linearly(record)?,
            None => attempt.equilibrate(record, say)?,
        };
        if let Some(arc) = arc.filter(|arc| attempt.state.progress.arc_speed.is_none() && clock.time >= arc.from) {
            let measured = attempt.arc_product(&arc, &trial.delta, &trial.delta).sqrt() / clock.last_step;
            let speed = arc.length.map_or(measured, |length| length / attempt.state.controls.first_step);
            attempt.state.progress.arc_speed = (measured > 0.0).then_some(speed);
        }
        let (clock, Attempt { solver, state, newmark, .. }) = (attempt.clock(), attempt);
        let motion = newmark
            .map_or_else(|| [state.zeros(), state.zeros()], |own| own.motion(&state.motion, &trial.delta, state.sites));
        Ok(Balanced {
            clock,
            kinetic_energy: solver.kinetic_energy_of(comm, state.sites, &motion[0]),
            trial,
            motion,
            easing,
        })
    }

    /// Collective.
    pub(super) fn step_implicitly(
        &mut self,
        comm: &Comm,
        state: &mut ActiveImplicit,
        say: &mut Listener,
    ) -> Result<(), Failure> {
        self.advance_probes(comm);
        if let Some(reference) = state.settled.reference.take() {
            // The work that has been booked since stays.
            let ledger = self.ledger.clone();
            self.rewind(comm, &reference);
            self.ledger = ledger;
        }
        // Welds that have broken carry nothing of this step.
        self.mechanism.advance(&mut self.nodes, 0.0);
        let (start, stepping) = (Start::of(self, comm), state.controls.stepping.clone());
        let mut step = stepping.as_ref().map_or(state.controls.first_step, |own| {
            let asked = own.prescribed.as_ref().map_or(state.progress.step, |curve| curve.held(start.clock.time));
            asked.min(own.most.held(start.clock.time)).max(own.least)
        });
        let may_go_explicit =
            matches!(state.controls.phases, Phases::WhereConverging { .. }) && !start.clock.is_preloading;
        let (mut effort, mut manner, mut shown) = (Effort::default(), Manner::Usual, Default::default());
        loop {
            let (clock, mut record) = (self.plan(state, step), Record::default());
            let outcome = match clock.last_step > 0.0
                && (state.progress.arc_speed.is_none() || state.progress.steps < MOST_ARC_STEPS)
            {
                true => self.attempt(comm, (state, &start), (clock, manner), &mut record, say),
                false if clock.last_step > 0.0 => Err(Trouble::Fatal(Failure::NotConverged(format!(
                    "the arc has not reached the end time in {MOST_ARC_STEPS} steps"
                )))),
                false => Err(Trouble::Fatal(Failure::StepCollapsed(None))),
            };
            self.rewind(comm, &start);
            effort.iterations += record.effort.iterations;
            effort.reformations += record.effort.reformations;
            let cause = match outcome {
                Ok(balanced) => {
                    state.progress.step = match stepping.as_ref().map(|own| own.window) {
                        Some([_, many]) if record.effort.iterations > many => step / GROWTH,
                        Some([few, _]) if record.effort.iterations < few && effort.retries == 0 => step * GROWTH,
                        _ => step,
                    };
                    self.take(comm, state, balanced, effort);
                    self.report(state, &record, say);
                    return Ok(());
                }
                Err(Trouble::Stuck(cause)) => cause,
                Err(Trouble::Fatal(failure)) => return Err(self.give_up(state, failure)),
            };
            effort.retries += 1;
            let shorter = stepping.as_ref().map(|own| (clock.last_step / CUT).max(own.least));
            let shorter = shorter.filter(|&own| own < clock.last_step * (1.0 - STRETCH));
            let is_tired = effort.retries >= stepping.as_ref().map_or(1, |own| own.patience) || shorter.is_none();
            let account =
                format!("the step from time {:.6e} to {:.6e} has failed: {cause}", start.clock.time, clock.time);
            if may_go_explicit && is_tired && self.begin_spell(state, clock.last_step) {
                say(Remark::Line(format!("Explicit cycles start, since {account}")));
                return Ok(());
            }
            let next = match shorter {
                Some(_) => Some((Manner::Usual, "a shorter one")),
                None => manner.next().filter(|_| state.progress.arc_speed.is_none()),
            };
            if let Some((_, remedy)) = next {
                say(Remark::Detail(format!("Attempt {}: {account}; {remedy} follows", effort.retries)));
            }
            // A bold attempt may end anywhere, which tells less than the one before it.
            if manner != Manner::Bold {
                shown = (account, record);
            }
            let Some((next, _)) = next else { return Err(self.give_up(state, explain(shown.0, shown.1, say))) };
            (step, manner) = (shorter.unwrap_or(step), next);
        }
    }

    fn give_up(&mut self, state: &ActiveImplicit, failure: Failure) -> Failure {
        self.stand_still(state.sites, &state.motion.velocity);
        failure
    }

    /// Turns to explicit cycles after a `step` has failed, unless the run must end implicitly and is too near its end.
    fn begin_spell(&mut self, state: &mut ActiveImplicit, step: f64) -> bool {
        let Clock { time, cycle, end_time, .. } = self.clock;
        let (length, cycles) = state.controls.stepping.as_ref().map_or((None, 0), |own| own.spell.clone());
        let must_return = matches!(state.controls.phases, Phases::WhereConverging { to_the_end: true });
        let latest = if must_return { end_time - 2.0 * self.setup.scales.step } else { f64::MAX };
        if time >= latest {
            return false;
        }
        let until = time + length.map_or(step, |curve| curve.held(time));
        state.progress.spell = Some(Spell { time: until, cycle: cycle + 2 + cycles, latest });
        state.progress.effort.retries += 1;
        self.stand_still(state.sites, &state.motion.velocity);
        true
    }

    /// Collective. From the start of the step.
    fn take(&mut self, comm: &Comm, state: &mut ActiveImplicit, balanced: Balanced, effort: Effort) {
        let Balanced { clock, trial, motion: [velocity, acceleration], kinetic_energy, easing } = balanced;
        let (sites, step, is_linear) = (state.sites, clock.last_step, state.is_linear(&clock));
        let gain = kinetic_energy - self.kinetic_energy_of(comm, sites, &state.motion.velocity);
        self.ledger.book(Ledger::DAMPING_WORK, self.ledger.energy.count(gain));
        let stride = super::kinematics::Stride::ahead(self, state, clock);
        self.walls.iter_mut().for_each(|wall| wall.take_step(&stride.increment(&trial.delta)));
        self.set_velocities(sites, [&state.motion.rate; 2]);

        let (motion, progress) = (&mut state.motion, &mut state.progress);
        (motion.velocity, motion.acceleration, motion.rate) = (velocity, acceleration, trial.delta.scaled(1.0 / step));
        (progress.steps, progress.last_effort) = (progress.steps + 1, effort);
        (progress.load_step, progress.rate_step) = (clock.load_time() - stride.from, step);
        (progress.peak_force, progress.peak_load) =
            (progress.peak_force.max(trial.load), progress.peak_load.max(trial.applied));
        progress.effort = Effort {
            iterations: progress.effort.iterations + effort.iterations,
            reformations: progress.effort.reformations + effort.reformations,
            retries: progress.effort.retries + effort.retries,
        };
        for (rotation, &node) in self.rotations.iter_mut().zip(&self.conditions.history_nodes) {
            *rotation += trial.delta.at(sites.node(node, Freedom::Rotation));
        }
        let moved = if is_linear { trial.delta.zeros_like() } else { trial.delta.clone() };
        if is_linear {
            motion.total = motion.total.plus(1.0, &trial.delta);
        }
        self.book_half_step(state, step);
        self.book_work(&easing, &state.motion.rate, step);
        self.set_pace(sites, &moved, step);
        for body in Vec::from_iter(self.mechanism.whole()) {
            self.mechanism.impose(
                body,
                moved.pair(sites.body(body, Freedom::Translation)).map(|own| own * (1.0 / step)),
                step,
            );
        }
        self.move_on(comm, clock);
    }

    fn report(&self, state: &mut ActiveImplicit, record: &Record, say: &mut Listener) {
        let (clock, progress) = (self.clock, &mut state.progress);
        progress.residual = record.history.last().map_or(0.0, |own| own.ratios[2]);
        let Effort { iterations, reformations, .. } = progress.last_effort;
        let loads = if clock.load_lag == 0.0 { String::new() } else { format!(", loads at {:.6e}", clock.load_time()) };
        let line = format!(
            "Step {} reaches time {:.6e}{loads}: iterations {iterations}, matrices {reformations}, residual {:.1e}",
            progress.steps, clock.time, progress.residual
        );
        say(if state.controls.iteration.is_verbose { Remark::Line(line) } else { Remark::Detail(line) });
        // Heat strains a body without net work, and a rigid motion leaves nothing but what the iteration missed.
        let counted = if self.nodes.temperature.is_empty() { MISSED_ENERGY } else { 1.0 };
        progress.energy_scale = progress.energy_scale.max(counted * record.energy);
        let share = record.noise / progress.peak_load;
        if (COARSE..f64::INFINITY).contains(&share) && !std::mem::replace(&mut progress.has_warned_of_rounding, true) {
            let cause = "the loads are tiny beside the stiffest element or spring";
            say(Remark::Warning(format!(
                "at time {:.6e} the forces are rounded to {share:.1e} of the loads: {cause}",
                clock.time
            )));
        }
        if record.is_at_a_jump && !std::mem::replace(&mut progress.has_warned_of_jumps, true) {
            let (time, left) = (clock.time, 100.0 * progress.residual);
            say(Remark::Warning(format!(
                "at time {time:.6e} a contact force jumps between facets, and {left:.1}% of the forces is left unbalanced; \
                 impstat has the residual of every step"
            )));
        }
        if record.is_forced {
            let (time, diagnosis) = (clock.time, &record.diagnosis);
            say(Remark::Warning(format!(
                "the step to time {time:.6e} is taken without balance, as MAXREF asks; {diagnosis}"
            )));
        }
        if record.is_indefinite && !std::mem::replace(&mut progress.has_warned_of_instability, true) {
            let warning = "has negative eigenvalues, so the structure may be unstable there";
            say(Remark::Warning(format!("the stiffness matrix at time {:.6e} {warning}", clock.time)));
        }
    }
}
