//! What every part of a running analysis shares: the clock, the nodes' motion and the energy ledger.

mod ledger;
mod linear;
mod memory;
mod nodes;
mod team;

use serde::{Deserialize, Serialize};

pub use ledger::{Account, Ledger, Totals};
pub use linear::{
    DOFS, DofVector, Equations, Followers, Grip, Increment, Patches, Sites, Source, Term, Working, cayley, is_rotation,
    rotation_of,
};
pub use memory::Memory;
pub use nodes::{Freedom, Motion, NodeState};
pub use team::{Backoff, Team};

use crate::deck::Card;
use crate::mesh::LoadCurve;

/// Positions and forces belong to `time`, velocities to the middle of the steps on either side.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Clock {
    /// The steps taken so far.
    pub cycle: u64,
    pub time: f64,
    pub last_time: f64,
    /// The step that ended at `time`; zero at the start.
    pub last_step: f64,
    /// The step that starts at `time`, once the forces are known.
    pub next_step: f64,
    pub end_time: f64,
    /// The transient has yet to start, and `time` is the preload's own.
    #[serde(default)]
    pub is_preloading: bool,
    /// The cycle at which `time` was last zero.
    #[serde(default)]
    pub first_cycle: u64,
    /// The last step was implicit, or the run has just turned to such steps.
    #[serde(default)]
    pub is_implicit: bool,
    /// Along an arc, `time` only counts the way, and the loads' time is so far behind it.
    #[serde(default)]
    pub load_lag: f64,
}

impl Clock {
    /// The steps taken since `time` was zero.
    pub fn phase_cycles(&self) -> u64 {
        self.cycle - self.first_cycle
    }

    /// It stands at zero throughout a preload.
    pub fn transient_time(&self) -> f64 {
        if self.is_preloading { 0.0 } else { self.time }
    }

    /// A load's value at an `age` counted from its `birth`. In a preload, a curve holds its last value.
    pub fn value_of(&self, curve: &LoadCurve, age: f64, birth: f64) -> f64 {
        let end = if self.is_preloading { f64::NEG_INFINITY } else { self.end_time - self.load_lag - birth };
        // Where an arc takes the loads' time below zero, they go through zero with it.
        let sign = if self.load_time() < 0.0 { -1.0 } else { 1.0 };
        curve.in_phase(self.is_preloading).map_or(0.0, |curve| sign * curve.at_time(sign * (age - self.load_lag), end))
    }

    pub fn load_time(&self) -> f64 {
        self.time - self.load_lag
    }

    /// The time from the middle of the last step to that of the next.
    pub fn span(&self) -> f64 {
        0.5 * (self.last_step + self.next_step)
    }

    /// Whether this is the first cycle at or after `birth`.
    pub fn just_passed(&self, birth: f64) -> bool {
        self.time >= birth && (self.cycle == 0 || self.last_time < birth)
    }

    /// The share of the span that has passed.
    pub fn elapsed_share(&self) -> f64 {
        self.last_step / (self.last_step + self.next_step)
    }
}

/// The model's own magnitudes. They set the fixed-point scales, and so must not depend on the ranks.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Scales {
    pub mass: f64,
    /// The largest sound speed or initial velocity.
    pub speed: f64,
    /// The stable time step at the start.
    pub step: f64,
    /// Whether any node turns.
    pub rotates: bool,
}

/// When something acts.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lifetime {
    pub birth: f64,
    pub death: f64,
    /// When it starts to act in a preload. Without one, it acts throughout if it does at time zero.
    #[serde(default)]
    pub preload_birth: Option<f64>,
}

impl Lifetime {
    pub const ALWAYS: Self = Self { birth: 0.0, death: f64::INFINITY, preload_birth: None };

    /// A death time of 1e19 or more, as in LS-DYNA's defaults, is never.
    pub fn read(card: &Card, [birth, death]: [&str; 2]) -> Self {
        let death = Some(card.real(death)).filter(|&time| time < 1e19).unwrap_or(f64::INFINITY);
        Self { birth: card.real(birth), death, preload_birth: None }
    }

    pub fn includes(&self, clock: &Clock) -> bool {
        match self.preload_birth {
            Some(birth) if clock.is_preloading => clock.time >= birth,
            _ => (self.birth..self.death).contains(&clock.transient_time()),
        }
    }

    /// Whether this cycle, which it includes, is the first of a spell.
    pub fn begins(&self, clock: &Clock) -> bool {
        match self.preload_birth {
            Some(birth) if clock.is_preloading => clock.just_passed(birth),
            Some(f64::INFINITY) if clock.phase_cycles() == 0 => true,
            _ => clock.just_passed(self.birth),
        }
    }
}
