//! Linear analysis. Nodes and elements stay as they started, and each step solves for the whole displacement.
//!
//! Only for the outputs are they taken to where that would put them, by the differences of four small trials.

use super::super::{Failure, Solver};
use super::ActiveImplicit;
use super::newton::Record;
use super::trial::{Attempt, Start, Trial, Trouble};
use crate::element::Slope;
use crate::implicit::vectors::{difference, largest};
use crate::math::Bounds;
use crate::parallel::Comm;
use crate::state::{Clock, DofVector, Freedom};

/// The largest strain or turn of the small trials: below yield, and with an error of its fourth power.
const SMALL: f64 = 1e-4;
/// Each trial's share of that, and its weights in the first derivative and in half the second.
const STENCIL: [[f64; 3]; 4] = [[1.0, -1.0, -1.0], [0.5, 8.0, 16.0], [-0.5, -8.0, 16.0], [-1.0, 1.0, -1.0]];

impl Attempt<'_> {
    /// Collective. The trial has the step's increments.
    pub fn solve_linearly(&mut self, record: &mut Record) -> Result<Trial, Trouble> {
        let mut trial = self.evaluate(self.state.zeros(), false)?;
        let (step, kinematics, total) = (self.clock().last_step, &mut self.kinematics, &self.state.motion.total);
        let increment = kinematics.stride.increment(total);
        for (at, gap) in kinematics.equations.gaps.iter_mut().enumerate() {
            *gap += increment.along(&kinematics.equations.rows[at]);
        }
        kinematics.reduction.eliminate(&kinematics.equations);
        let is_open = self.is_open();
        let lift = if is_open { self.kinematics.reduction.closing() } else { self.state.zeros() };

        let is_steady = self.solver.nodes.temperature.is_empty()
            && (step - self.state.progress.rate_step).abs() < 1e-9 * step
            && self.state.inertia_share(&self.clock()) == self.state.inertia_share(&self.start.clock)
            && self.solver.conditions.damping.is_steady();
        let mut loads = trial.residual.clone();
        if is_open || !is_steady || !self.state.system.is_factored {
            let lifted;
            (lifted, record.slack) = self.form(&trial, Slope::Unstressed, lift.clone());
            self.factor_plainly()?;
            (loads, record.effort.reformations, self.state.slack) =
                (difference(&loads, &lifted), 1, record.slack.clone());
        }
        if let Some(names) = self.name_loaded_slack(&self.state.slack, &trial) {
            return Err(Trouble::Fatal(Failure::Matrix(format!("the model is singular: nothing holds {names}"))));
        }
        let unknowns = self.solve(&loads, false)?;
        (trial.delta, trial.imbalance) =
            (self.spread(&unknowns).plus(1.0, &lift).plus(-1.0, &self.state.motion.total), 0.0);
        record.effort.iterations = 1;
        Ok(trial)
    }
}

impl Solver {
    /// Collective. The largest change of shape or turn that a motion causes in any element.
    fn distortion(&self, comm: &Comm, state: &ActiveImplicit, motion: &DofVector) -> f64 {
        let (mesh, sites) = (&self.share.mesh, state.sites);
        let of_element = |element: usize| {
            let nodes = mesh.elements.nodes[element].iter();
            let size = Bounds::around(nodes.clone().map(|&node| mesh.position(node))).diagonal();
            let spread =
                Bounds::around(nodes.map(|&node| motion.at(sites.node(node, Freedom::Translation)))).diagonal();
            spread / if size > 0.0 { size } else { state.lengths.element }
        };
        let whole = motion
            .0
            .chunks(6)
            .flat_map(|own| own.iter().zip([1.0 / state.lengths.model; 3].into_iter().chain([1.0; 3])));
        let own = (0..mesh.elements.len()).map(of_element).chain(whole.map(|(value, factor)| value.abs() * factor));
        largest(comm, own.fold(0.0, f64::max))
    }

    /// Collective. Takes the elements to the linear state, and adds the change of their forces. Gives the way back.
    pub(super) fn strain_linearly(
        &mut self,
        comm: &Comm,
        state: &mut ActiveImplicit,
        forces: &mut DofVector,
    ) -> Result<Start, Failure> {
        let (start, total) = (Start::of(self, comm), state.motion.total.clone());
        let share = SMALL / self.distortion(comm, state, &total);
        if !share.is_finite() {
            return Ok(start);
        }
        let clock = Clock { last_step: state.progress.rate_step, ..self.clock };
        let (mut attempt, mut ends) = (Attempt::new(comm, self, state, &start, clock), Vec::new());
        let outcome = STENCIL.into_iter().try_for_each(|[place, first, second]| {
            attempt.sum_forces(&mut total.scaled(place * share), false, false)?;
            let weights = [first / (6.0 * share), second / (6.0 * share * share)];
            let own = attempt.solver.take_forces(comm, attempt.state, false).0;
            *forces = forces.plus(weights[0], &own);
            ends.push((attempt.solver.elements.histories(), weights));
            Ok(())
        });
        self.rewind(comm, &start);
        outcome.map_err(|trouble| match trouble {
            Trouble::Stuck(cause) => Failure::NotConverged(cause),
            Trouble::Fatal(failure) => failure,
        })?;
        self.elements.extrapolate(&ends);
        Ok(start)
    }

    /// Puts nodes and bodies where the linear state has them.
    pub(super) fn displace_linearly(&mut self, state: &ActiveImplicit) {
        let total = &state.motion.total;
        for node in self.share.mesh.nodes.all() {
            let position = self.nodes.position(node) + total.at(state.sites.node(node, Freedom::Translation));
            self.nodes.position[node.at()].set_vector(position);
        }
        for body in Vec::from_iter(self.mechanism.whole()) {
            self.mechanism.displace(body, total.pair(state.sites.body(body, Freedom::Translation)));
        }
    }
}
