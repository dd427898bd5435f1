//! Forces, pressures, body loads, temperatures, damping and initial velocities.

pub mod body;
pub mod damping;
pub mod initial;
pub mod nodal;
pub mod pressure;
pub mod thermal;
pub mod user;

use crate::mesh::LoadCurve;
use crate::state::Clock;

/// A curve's mean over the step around the clock's time, counted from `birth`. A force that is sampled at that time
/// alone gets the impulse of a sharp edge wrong by up to half a step.
pub fn strength(curve: &LoadCurve, birth: f64, clock: &Clock) -> f64 {
    const SAMPLES: u32 = 32;
    let at = |share: f64| clock.value_of(curve, clock.time - birth + share * clock.last_step, birth);
    if clock.is_implicit {
        return at(0.0);
    }
    let [before, now, after] = [-0.5, 0.0, 0.5].map(at);
    if (before + after - 2.0 * now).abs() <= 1e-9 * (before.abs() + after.abs()) {
        return now;
    }
    (0..SAMPLES).map(|i| at((f64::from(i) + 0.5) / f64::from(SAMPLES) - 0.5)).sum::<f64>() / f64::from(SAMPLES)
}
