//! Whether an iteration has converged.

use super::trial::{Attempt, Trial};
use crate::implicit::controls::Iteration;
use crate::implicit::vectors::{dot, sum};
use crate::math::Vec3;
use crate::state::{DofVector, Freedom};

/// Whatever the deck's tolerances, no more than this share of the forces is left unbalanced.
const LARGEST_RESIDUAL: f64 = 0.01;
/// Or this share, where the forces jump, if a correction has no more than this share of the step's energy.
const AT_A_JUMP: [f64; 2] = [0.1, 1e-3];
/// Where there are next to no loads, the forces count as this share of the step's first residual or the run's peak.
const LEAST_LOAD: f64 = 0.01;
/// Or as this share of the largest forces on the way, where the constraints move the model without straining it.
const LEAST_OF_TRIALS: f64 = 1e-5;
/// The counts of the nodes' force sums that are rounding.
const NOISE: f64 = 8.0;

/// Judges the iterations of an attempt.
pub(super) struct Judge {
    controls: Iteration,
    tolerances: [f64; 3],
    /// The nodes' displacements before the step, where those count.
    earlier: DofVector,
    /// This rank's forces before any node has moved.
    at_rest: DofVector,
    least_load: f64,
    pub noise: f64,
    first_energy: f64,
    /// What the last correction's energy was held against.
    pub energy: f64,
}

impl Judge {
    /// Collective.
    pub fn new(attempt: &Attempt, at_rest: &Trial) -> Self {
        let (Attempt { solver, state, comm, .. }, clock) = (attempt, attempt.clock());
        let (controls, nodes, mut earlier) = (state.controls.iteration.clone(), &solver.nodes, state.zeros());
        for node in nodes.owned_nodes().filter(|_| !controls.is_against_step && !solver.is_released()) {
            earlier.set(
                state.sites.node(node, Freedom::Translation),
                nodes.position(node) - solver.share.mesh.position(node),
            );
        }
        // A body's node adds its rounding only where something acts on it.
        let is_loaded = |node| at_rest.forces.pair(state.sites.node(node, Freedom::Translation)) != [Vec3::zero(); 2];
        let counting =
            nodes.owned_nodes().filter(|&node| nodes.is_free(node) || is_loaded(node) || state.progress.steps == 0);
        let counts = counting.map(|node| {
            nodes.translation.resolution(node).hypot(nodes.rotation.resolution(node) / state.lengths.model).powi(2)
        });
        Self {
            tolerances: controls.tolerances.each_ref().map(|curve| curve.held(clock.transient_time())),
            at_rest: at_rest.forces.clone(),
            least_load: LEAST_LOAD * at_rest.imbalance.max(state.progress.peak_force),
            noise: NOISE * sum(comm, counts.sum()).sqrt(),
            first_energy: 0.0,
            energy: 0.0,
            controls,
            earlier,
        }
    }

    pub fn residual_ratio(&self, trial: &Trial) -> f64 {
        trial.imbalance / trial.load.max(self.least_load).max(self.noise).max(f64::MIN_POSITIVE)
    }

    /// Whether these ratios will do where the forces jump, so that no state has a small residual.
    pub fn is_enough_at_a_jump(&self, [size, energy, residual]: [f64; 3]) -> bool {
        let [displacement, work, balance] = self.tolerances;
        size <= displacement && energy <= work.min(AT_A_JUMP[1]) && residual <= balance.min(AT_A_JUMP[0])
    }

    /// Collective. The `correction`, whose product with the residual was `energy`, has led to the trial. Gives the three
    /// ratios, and whether it has converged.
    pub fn judge(&mut self, attempt: &Attempt, trial: &Trial, correction: &DofVector, energy: f64) -> ([f64; 3], bool) {
        let lever = self.controls.lever.map_or(0.0, |own| if own > 0.0 { own } else { attempt.state.lengths.element });
        let [size, whole] =
            [correction, &self.earlier.plus(1.0, &trial.delta)].map(|own| attempt.product(own, own, lever).sqrt());
        let change = trial.forces.plus(-1.0, &self.at_rest);
        self.least_load = self.least_load.max(LEAST_OF_TRIALS * trial.load);
        self.first_energy = self.first_energy.max(energy.abs());
        self.energy = dot(attempt.comm, &trial.delta.0, &change.0).abs().max(self.first_energy);
        let share = |part: f64, whole: f64| if part == 0.0 { 0.0 } else { part / whole };
        let ratios = [share(size, whole), share(energy.abs(), self.energy), self.residual_ratio(trial)];

        let [displacement, work, residual] = self.tolerances;
        let is_rounding = trial.imbalance <= self.noise;
        let is_balanced = ratios[2] <= residual.min(LARGEST_RESIDUAL) || is_rounding;
        let has_settled = (ratios[0] <= displacement && ratios[1] <= work)
            || size <= self.controls.absolute.max(attempt.state.lengths.rounding)
            || ratios[2] <= 1e-3 * displacement.min(work).min(1e-3);
        (ratios, (is_balanced && (has_settled || is_rounding)) || trial.imbalance < -self.controls.absolute)
    }
}
