//! The iteration to equilibrium: Newton's method, or a secant form of it.

use super::judge::Judge;
use super::matrix::Slack;
use super::memory::Effort;
use super::search::Found;
use super::trial::{Attempt, Manner, Trial, Trouble};
use super::{Listener, Remark};
use crate::element::Slope;
use crate::implicit::quasi_newton::Secants;
use crate::implicit::reduction::Role;
use crate::implicit::vectors::{difference, dot, largest};
use crate::state::DofVector;

/// A careful attempt may form this many times MAXREF matrices.
const CAREFUL_MATRICES: u32 = 3;
/// The forces jump if so many new matrices give a small correction of which less than this share can be taken.
const MOST_BLOCKS: u32 = 3;
const BLOCKED: f64 = 0.5;

/// An iteration's correction, energy and residual, each as a share of what it is held against.
#[derive(Clone, Copy)]
pub(super) struct Norms {
    pub ratios: [f64; 3],
    /// The share of the correction that was taken.
    pub taken: f64,
    pub has_new_matrix: bool,
}

/// How an attempt has gone.
#[derive(Default)]
pub(super) struct Record {
    pub history: Vec<Norms>,
    pub effort: Effort,
    pub slack: Slack,
    pub is_indefinite: bool,
    /// Where the residual was largest, if the attempt has failed.
    pub diagnosis: String,
    pub is_forced: bool,
    pub is_at_a_jump: bool,
    /// The rounding of the forces, and the energy of the step, as the last iteration was judged.
    pub noise: f64,
    pub energy: f64,
}

impl Record {
    pub fn note(&mut self, norms: Norms, judge: &Judge, is_verbose: bool, say: &mut Listener) {
        self.history.push(norms);
        (self.effort.iterations, self.noise, self.energy) = (self.effort.iterations + 1, judge.noise, judge.energy);
        is_verbose.then(|| say(Remark::Line(self.line(self.history.len() - 1))));
    }

    pub fn line(&self, at: usize) -> String {
        let Norms { ratios: [displacement, energy, residual], taken, has_new_matrix } = self.history[at];
        let matrix = if has_new_matrix { ", new matrix" } else { "" };
        let norms = format!("displacement {displacement:.3e}, energy {energy:.3e}, residual {residual:.3e}");
        format!("  iteration {:>3}: {norms}, line search {taken:.3}{matrix}", at + 1)
    }
}

impl Attempt<'_> {
    /// Collective. The last step's motion, if the loads and the prescribed motions go on as they did.
    fn extrapolate(&mut self, at_rest: &Trial, way: f64) -> Result<Option<Trial>, Trouble> {
        let (comm, rounding) = (self.comm, self.state.lengths.rounding);
        let mut guess = self.state.motion.rate.scaled(self.clock().last_step);
        // What has lost its elements stays behind.
        guess
            .0
            .iter_mut()
            .zip(&self.kinematics.reduction.roles)
            .for_each(|(own, &role)| *own *= f64::from(role != Role::Absent));
        let unknowns = self.state.system.numbering.pick(&guess);
        let push = dot(comm, &unknowns, &at_rest.residual);
        self.kinematics.constrain(self.solver, &mut guess, false);
        let left = largest(comm, self.kinematics.way_left());
        if !(if way > rounding { left < 0.5 * way } else { left <= rounding && push > 0.0 }) {
            return Ok(None);
        }
        let is_better = |own: &Trial| way > rounding || dot(comm, &unknowns, &own.residual).abs() < push;
        match self.evaluate(guess, left <= 1e-6 * way.max(rounding) + rounding) {
            Err(Trouble::Stuck(_)) => Ok(None),
            outcome => outcome.map(|own| Some(own).filter(is_better)),
        }
    }

    /// Collective. Where the iteration starts, the slope for its first matrix, and its judge.
    fn predict(&mut self) -> Result<(Trial, Slope, Judge), Trouble> {
        let at_rest = self.evaluate(self.state.zeros(), false)?;
        let (judge, way) = (Judge::new(self, &at_rest), largest(self.comm, self.kinematics.way_left()));
        if self.manner != Manner::Usual || self.start.clock.last_step == 0.0 {
            return Ok((at_rest, Slope::Elastic, judge));
        }
        Ok(match self.extrapolate(&at_rest, way)? {
            Some(guess) => (guess, Slope::Consistent, judge),
            None => (self.evaluate(at_rest.delta, false)?, Slope::Elastic, judge),
        })
    }

    /// Collective. Forms a new matrix. Gives its answer to the residual and, if the constraints' gaps are open, the
    /// motion that closes them without a force. If it `is_exact`, the answers are those of the unsymmetric matrix.
    fn start_afresh(
        &mut self,
        trial: &Trial,
        slope: (Slope, bool),
        is_exact: bool,
        record: &mut Record,
    ) -> Result<(Vec<f64>, Option<DofVector>), Trouble> {
        let is_open = self.is_open();
        let lift = if is_open { self.kinematics.reduction.closing() } else { self.state.zeros() };
        let reformed = self.reform(trial, slope, lift.clone())?;
        (record.slack, record.is_indefinite) = (reformed.slack, reformed.is_indefinite);
        record.effort.reformations += 1;
        let yielding = is_open.then(|| self.solve(&reformed.lifted, is_exact)).transpose()?;
        let closing = yielding.map(|own| lift.plus(-1.0, &self.spread(&own)));
        let direction = self.solve(&trial.residual, is_exact)?;
        let goes_uphill = is_exact && self.manner != Manner::Bold && dot(self.comm, &direction, &trial.residual) < 0.0;
        Ok((if goes_uphill { self.solve(&trial.residual, false)? } else { direction }, closing))
    }

    /// Collective. Whether the last trial leaves a constraint unmet.
    pub fn is_open(&self) -> bool {
        largest(self.comm, self.kinematics.reduction.widest_gap()) > self.state.lengths.rounding
    }

    /// Collective.
    pub fn equilibrate(&mut self, record: &mut Record, say: &mut Listener) -> Result<Trial, Trouble> {
        let (comm, mut controls) = (self.comm, self.state.controls.iteration.clone());
        if self.manner != Manner::Usual {
            (controls.per_matrix, controls.most_reformations) =
                (1, controls.most_reformations.saturating_mul(CAREFUL_MATRICES));
        }
        let (mut trial, mut slope, mut judge) = self.predict()?;
        let keeps_matrix = !self.state.progress.steps.is_multiple_of(controls.steps_per_matrix)
            && self.state.system.is_factored
            && controls.per_matrix > 1
            && !self.is_open();
        let mut next_direction = keeps_matrix.then(|| self.solve(&trial.residual, false)).transpose()?;
        let (mut secants, mut uses, mut on_reforming) = (Secants::new(controls.update), 0, trial.imbalance);
        let mut blocks = 0;
        loop {
            let has_new_matrix = next_direction.is_none();
            if has_new_matrix && record.effort.reformations > controls.most_reformations {
                (record.is_forced, record.diagnosis) = (controls.is_forced, self.diagnose(&record.slack, &trial));
                let cause = format!("there is no balance after {} iterations", record.effort.iterations);
                return if record.is_forced { Ok(trial) } else { Err(Trouble::Stuck(cause)) };
            }
            let afresh = next_direction.take().map(|own| Ok((own, None))).unwrap_or_else(|| {
                (uses, on_reforming) = (0, trial.imbalance);
                secants.clear();
                let is_wild = judge.residual_ratio(&trial) > 1.0;
                self.start_afresh(&trial, (slope, is_wild), controls.per_matrix == 1, record)
            });
            let (direction, closing) =
                afresh.inspect_err(|_| record.diagnosis = self.diagnose(&record.slack, &trial))?;
            let (energy, mut way) = (dot(comm, &direction, &trial.residual), self.way(direction));
            let found = match &closing {
                Some(closing) => {
                    way.motion = closing.plus(self.reasonable_share(&way.motion, &trial.delta), &way.motion);
                    self.close_along(&trial, &way.motion, &secants).map(|trial| Found {
                        trial,
                        share: 1.0,
                        moved: Vec::new(),
                    })
                }
                None if self.manner == Manner::Bold => self.search(&trial, &way, f64::MAX, &secants),
                None => self.search(&trial, &way, controls.line_search, &secants),
            };
            let Found { trial: next, share, moved } =
                found.inspect_err(|_| record.diagnosis = self.diagnose(&record.slack, &trial))?;
            let (ratios, has_converged) = judge.judge(self, &next, &way.motion, energy);
            record.note(Norms { ratios, taken: share, has_new_matrix }, &judge, controls.is_verbose, say);
            // A node in a crease is pushed by either facet in turn, and the line search ends between them.
            let is_blocked = has_new_matrix && !record.is_indefinite && share < BLOCKED && self.solver.may_touch();
            blocks += u32::from(is_blocked && judge.is_enough_at_a_jump(ratios));
            record.is_at_a_jump = !has_converged && blocks == MOST_BLOCKS;
            if has_converged || record.is_at_a_jump {
                return Ok(next);
            }

            (uses, slope) = (uses + 1, Slope::Consistent);
            if closing.is_some() {
                on_reforming = next.imbalance;
            }
            let diverges = controls.reforms_on_divergence && next.imbalance > on_reforming;
            if uses < controls.per_matrix && !diverges {
                let mut ahead = self.solve(&next.residual, false)?;
                secants.apply(comm, &next.residual, &mut ahead);
                if closing.is_none() {
                    let secant =
                        [moved, difference(&trial.residual, &next.residual), difference(&way.unknowns, &ahead)];
                    secants.learn(comm, secant, &next.residual, &mut ahead);
                }
                next_direction = Some(ahead).filter(|own| dot(comm, own, &next.residual) > 0.0);
            }
            trial = next;
        }
    }
}
