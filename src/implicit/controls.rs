//! What the deck asks of implicit steps.

use serde::{Deserialize, Serialize};

use crate::deck::Id;
use crate::math::Curve;

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Implicit {
    pub phases: Phases,
    pub first_step: f64,
    pub stepping: Option<Stepping>,
    pub iteration: Iteration,
    pub arc: Option<ArcLength>,
    pub dynamics: Option<Dynamics>,
    pub modes: Option<Modes>,
    pub matrix: Matrix,
    pub has_rate_effects: bool,
}

/// When the transient's steps are implicit.
#[derive(Clone, Default, Serialize, Deserialize)]
pub enum Phases {
    #[default]
    Never,
    Always,
    /// After the end time, for these parts alone; `None` for all.
    Springback {
        steps: u32,
        parts: Option<Vec<u32>>,
    },
    /// Where the curve is one.
    Curve(Curve),
    /// But for an explicit spell after each step that fails.
    WhereConverging {
        to_the_end: bool,
    },
}

/// Steps that are retried, and that grow or follow a curve.
#[derive(Clone, Serialize, Deserialize)]
pub struct Stepping {
    /// The step shrinks after more iterations than the second, and grows after fewer than the first.
    pub window: [u32; 2],
    pub least: f64,
    /// Against time. Steps end at its points.
    pub most: Curve,
    pub prescribed: Option<Curve>,
    /// An explicit spell's length against time, or `None` for the implicit step's; and its fewest cycles.
    pub spell: (Option<Curve>, u64),
    /// The failures in a row that start a spell.
    pub patience: u32,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Update {
    /// Modified Newton.
    None,
    Bfgs,
    Broyden,
    Dfp,
    Davidon,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Iteration {
    pub is_linear: bool,
    pub update: Update,
    /// The most iterations on one stiffness matrix: one for full Newton.
    pub per_matrix: u32,
    pub most_reformations: u32,
    /// A step that has used those up is taken all the same.
    pub is_forced: bool,
    /// Against time: on displacement, energy and residual.
    pub tolerances: [Curve; 3],
    pub line_search: f64,
    /// A correction this small has converged; if negative, a residual.
    pub absolute: f64,
    /// A correction is held against the step's displacement, not the total.
    pub is_against_step: bool,
    /// The length by which rotations count in that; `Some(0.0)` for an element's.
    pub lever: Option<f64>,
    pub reforms_on_divergence: bool,
    /// A step starts with a new matrix once in so many.
    pub steps_per_matrix: u64,
    pub is_verbose: bool,
}

pub fn constant(value: f64) -> Curve {
    Curve { points: vec![(0.0, value)] }
}

impl Default for Iteration {
    fn default() -> Self {
        Self {
            is_linear: false,
            update: Update::Bfgs,
            per_matrix: 11,
            most_reformations: 15,
            is_forced: false,
            tolerances: [0.001, 0.01, 1e10].map(constant),
            line_search: 0.9,
            absolute: 1e-10,
            is_against_step: false,
            lever: None,
            reforms_on_divergence: true,
            steps_per_matrix: 1,
            is_verbose: false,
        }
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct ArcLength {
    /// The node and the axis whose displacement is the arc; `None` for the norm of all.
    pub control: Option<(Id, usize)>,
    /// In a step of the first size; `None` for what the last step under load control made.
    pub length: Option<f64>,
    /// Corrections are square to the step (Ramm), and do not keep its length (Crisfield).
    pub is_normal: bool,
    pub from: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Dynamics {
    pub gamma: f64,
    pub beta: f64,
    /// The factor on inertia against time.
    pub share: Curve,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Modes {
    /// Each time, with how many are wanted then.
    pub requests: Vec<(f64, usize)>,
    /// Each time has files of its own.
    pub is_intermittent: bool,
    /// As eigenvalues.
    pub centre: f64,
    pub range: [Option<f64>; 2],
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Matrix {
    /// The factor on the shells' drilling stiffness.
    pub drilling: f64,
    /// A site's direction is held if its stiffness is below this share of the largest.
    pub slack: Option<f64>,
    pub fails_if_indefinite: bool,
}

impl Default for Matrix {
    fn default() -> Self {
        Self { drilling: 1.0, slack: Some(1e-8), fails_if_indefinite: false }
    }
}

impl Implicit {
    /// The time that springback adds after the end.
    pub fn springback_time(&self) -> f64 {
        let Phases::Springback { steps, .. } = self.phases else { return 0.0 };
        f64::from(steps) * self.first_step
    }

    /// The times at which a step must end.
    pub fn key_times(&self) -> impl Iterator<Item = f64> {
        let switches = if let Phases::Curve(curve) = &self.phases { Some(curve) } else { None };
        let curves = switches.into_iter().chain(self.stepping.iter().map(|own| &own.most));
        let extractions = self.modes.iter().flat_map(|own| &own.requests);
        curves.flat_map(|curve| &curve.points).map(|point| point.0).chain(extractions.map(|own| own.0))
    }
}
