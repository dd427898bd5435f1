//! Steps of a given length along the path of equilibrium, on which the loads' time is an unknown too.
//!
//! Each iteration solves for the residual and for its change with the loads' time, and mixes the two so that the step
//! keeps its length (Crisfield) or is corrected square to itself (Ramm).

use super::Listener;
use super::judge::Judge;
use super::newton::{Norms, Record};
use super::trial::{Attempt, Trial, Trouble};
use crate::element::Slope;
use crate::implicit::controls::ArcLength;
use crate::implicit::vectors::{difference, dot, scaled, sum};
use crate::state::{Clock, DofVector, Freedom};

/// The change of the loads' time by which their rate is found, as a share of the first step.
const NUDGE: f64 = 1e-4;

impl Clock {
    /// The same, but with the loads at this time of those until `end`.
    pub(super) fn loaded_to(self, load_time: f64, end: f64) -> Self {
        // Rounding must not keep the last step from the end.
        let lag = self.time - load_time;
        let load_lag =
            if load_time == end && end + lag > self.time { lag - self.time.max(end) * f64::EPSILON } else { lag };
        Self { load_lag, end_time: end + load_lag, ..self }
    }
}

impl Attempt<'_> {
    /// Collective. The product by which an arc is measured.
    pub fn arc_product(&self, arc: &ArcLength, a: &DofVector, b: &DofVector) -> f64 {
        let Some((id, axis)) = arc.control else { return self.product(a, b, 0.0) };
        let node = self.solver.nodes.owned_nodes().find(|node| self.solver.share.mesh.nodes.id[node.at()] == id);
        let dof = node.map(|node| self.state.sites.node(node, Freedom::Translation) + axis);
        sum(self.comm, dof.map_or(0.0, |dof| a.0[dof] * b.0[dof]))
    }

    fn evaluate_at(&mut self, delta: DofVector, load_time: f64) -> Result<Trial, Trouble> {
        self.kinematics.stride.clock = self.clock().loaded_to(load_time, self.solver.setup.controls.end_time);
        self.evaluate(delta, true)
    }

    /// Collective. `None` if the step would pass the end time, which a step under load control must then meet.
    pub fn follow_arc(
        &mut self,
        (arc, speed): (&ArcLength, f64),
        record: &mut Record,
        say: &mut Listener,
    ) -> Result<Option<Trial>, Trouble> {
        let (comm, controls, end) =
            (self.comm, self.state.controls.iteration.clone(), self.solver.setup.controls.end_time);
        let (from, length, rate) =
            (self.kinematics.stride.from, speed * self.clock().last_step, self.state.motion.rate.clone());
        // The last step's secant says which way is forward, also past a limit point.
        let time = length / self.arc_product(arc, &rate, &rate).sqrt();
        let mut load_time = from + time * self.state.progress.load_step / self.state.progress.rate_step;
        let nudge = NUDGE * self.state.controls.first_step;
        let at_rest = self.evaluate_at(self.state.zeros(), from)?;
        let (mut judge, mut delta, mut last) = (Judge::new(self, &at_rest), rate.scaled(time), None);
        loop {
            if load_time >= end {
                return Ok(None);
            }
            let earlier = self.evaluate_at(delta.clone(), load_time - nudge)?;
            let trial = self.evaluate_at(delta, load_time)?;
            if let Some((correction, energy)) = last {
                let (ratios, has_converged) = judge.judge(self, &trial, &correction, energy);
                record.note(Norms { ratios, taken: 1.0, has_new_matrix: true }, &judge, controls.is_verbose, say);
                if has_converged {
                    return Ok(Some(trial));
                }
            }
            if record.effort.reformations > controls.most_reformations {
                record.diagnosis = self.diagnose(&record.slack, &trial);
                return Err(Trouble::Stuck(format!(
                    "there is no balance after {} iterations",
                    record.effort.iterations
                )));
            }
            record.slack = self.form(&trial, Slope::Consistent, self.state.zeros()).1;
            self.factor_plainly()?;
            record.effort.reformations += 1;
            let balancing = self.solve(&trial.residual, true)?;
            let following = self.solve(&scaled(&difference(&trial.residual, &earlier.residual), 1.0 / nudge), true)?;
            let balanced = self.spread(&balancing);
            let followed = self.spread(&following).plus(1.0 / nudge, &trial.delta.plus(-1.0, &earlier.delta));

            let (product, ahead) = (|a, b| self.arc_product(arc, a, b), trial.delta.plus(1.0, &balanced));
            let lean = product(&trial.delta, &followed);
            let [a, b, c] =
                [product(&followed, &followed), product(&ahead, &followed), product(&ahead, &ahead) - length * length];
            let change = match b * b - a * c {
                // Of the two roots, the one that turns the step less.
                square if square >= 0.0 && !arc.is_normal => (square.sqrt().copysign(lean) - b) / a,
                _ => -product(&trial.delta, &balanced) / lean,
            };
            if !change.is_finite() {
                return Err(Trouble::Stuck("the loads no longer move the arc".into()));
            }
            let correction = balanced.plus(change, &followed);
            let energy = dot(comm, &self.state.system.numbering.pick(&correction), &trial.residual);
            (delta, load_time) = (self.kinematics.stride.corrected(&trial.delta, 1.0, &correction), load_time + change);
            last = Some((correction, energy));
        }
    }
}
