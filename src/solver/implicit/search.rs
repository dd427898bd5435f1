//! How far to go along a correction.
//!
//! A straight line stretches whatever it turns, by the square of the angle, and a thin part answers with forces that
//! dwarf its loads. So where the whole correction overshoots, the way bends: `s d + s² K⁻¹ r''/2` keeps the residual
//! straight to second order.

use super::trial::{Attempt, Trial, Trouble};
use crate::implicit::quasi_newton::Secants;
use crate::implicit::vectors::{add_scaled, dot, largest, scaled};
use crate::state::{DofVector, is_rotation};

/// The most that one correction turns a node, and moves it as a share of the model.
const LARGEST_TURN: f64 = 1.0;
const LARGEST_MOVE: f64 = 0.5;
const MOST_TRIALS: usize = 10;
/// The share of the way over which its bend is measured.
const PROBE: f64 = 0.003;
/// A bend beyond this share of the way has come from a kink in the forces.
const LARGEST_BEND: f64 = 0.5;

/// A motion of the unknowns, and of all sites.
pub(super) struct Way {
    pub unknowns: Vec<f64>,
    pub motion: DofVector,
}

/// Where a search has ended. The trial is the last that was evaluated.
pub(super) struct Found {
    pub trial: Trial,
    pub share: f64,
    /// How far the unknowns have gone.
    pub moved: Vec<f64>,
}

impl Attempt<'_> {
    /// Collective.
    pub fn way(&self, unknowns: Vec<f64>) -> Way {
        Way { motion: self.spread(&unknowns), unknowns }
    }

    /// Collective. The share of a correction that keeps it within reason, and within the reach of contact's search.
    pub fn reasonable_share(&self, correction: &DofVector, delta: &DofVector) -> f64 {
        let most = |values: &DofVector, turns: bool| {
            let own = values.0.iter().enumerate().filter(|own| is_rotation(own.0) == turns);
            largest(self.comm, own.fold(0.0, |most, own| own.1.abs().max(most)))
        };
        let in_contact = if self.solver.is_released() { f64::INFINITY } else { self.solver.contact.typical_size() };
        let reach = (LARGEST_MOVE * self.state.lengths.model).min(in_contact).max(most(delta, false));
        (reach / most(correction, false)).min(LARGEST_TURN / most(correction, true)).min(1.0)
    }

    fn go(&mut self, from: &Trial, motion: &DofVector, closes: bool) -> Result<Trial, Trouble> {
        self.evaluate(self.kinematics.stride.corrected(&from.delta, 1.0, motion), closes)
    }

    /// Collective. The term in `s²` of a way that is to go a `share` of this motion. The differences look only
    /// ahead, since the start may be on a yield surface. They are of second order, as a thin part magnifies their error.
    fn bend(
        &mut self,
        from: &Trial,
        (motion, share): (&DofVector, f64),
        secants: &Secants,
    ) -> Result<Option<Way>, Trouble> {
        let (probe, mut curvature) = (PROBE * share, scaled(&from.residual, 2.0));
        for (place, weight) in [(1.0, -5.0), (2.0, 4.0), (3.0, -1.0)] {
            add_scaled(&mut curvature, weight, &self.go(from, &motion.scaled(place * probe), false)?.residual);
        }
        let curvature = scaled(&curvature, 0.5 / (probe * probe));
        let mut unknowns = self.solve(&curvature, false)?;
        secants.apply(self.comm, &curvature, &mut unknowns);
        let bend = self.way(unknowns);
        let [own, whole] = [&bend.motion, motion].map(|own| self.product(own, own, 0.0).sqrt());
        Ok((own * share <= LARGEST_BEND * whole).then_some(bend))
    }

    /// Collective. Takes a whole `motion` that closes the constraints' gaps, by a bent way if that is better.
    pub fn close_along(&mut self, from: &Trial, motion: &DofVector, secants: &Secants) -> Result<Trial, Trouble> {
        let straight = self.go(from, motion, true)?;
        if straight.imbalance < 0.1 * straight.load {
            return Ok(straight);
        }
        if let Some(bend) = self.bend(from, (motion, 1.0), secants)? {
            match self.go(from, &motion.plus(1.0, &bend.motion), true) {
                Ok(bent) if bent.imbalance < straight.imbalance => return Ok(bent),
                Err(fatal @ Trouble::Fatal(_)) => return Err(fatal),
                _ => {}
            }
        }
        self.evaluate(straight.delta, true)
    }

    /// Collective. Looks along a way for where the residual is square to it, within a `tolerance` of its first product.
    pub fn search(&mut self, from: &Trial, way: &Way, tolerance: f64, secants: &Secants) -> Result<Found, Trouble> {
        let first = dot(self.comm, &way.unknowns, &from.residual);
        let (mut share, mut near, mut far) = (self.reasonable_share(&way.motion, &from.delta), (0.0, first), None);
        let mut bend: Option<Way> = None;
        for count in 1..=MOST_TRIALS {
            let mut outcome = self.look(from, (way, bend.as_ref()), share);
            if let Ok((straight, slope)) = &outcome
                && count == 1
                && *slope < -tolerance * first.abs()
                && let Some(own) = self.bend(from, (&way.motion, share), secants)?
            {
                let bent = self.look(from, (way, Some(&own)), share);
                if bent.as_ref().is_ok_and(|bent| bent.0.trial.imbalance < straight.trial.imbalance && bent.1 > *slope)
                {
                    (outcome, bend) = (bent, Some(own));
                }
            }
            let slope = match outcome {
                Ok((found, slope)) => {
                    let is_enough = slope.abs() <= tolerance * first.abs() || (slope > 0.0 && far.is_none());
                    if is_enough || count == MOST_TRIALS {
                        return Ok(found);
                    }
                    slope
                }
                Err(Trouble::Stuck(_)) if count < MOST_TRIALS => f64::NEG_INFINITY,
                Err(trouble) => return Err(trouble),
            };
            if slope > 0.0 {
                near = (share, slope)
            } else {
                far = Some((share, slope))
            }
            let (end, end_slope) = far.unwrap_or((share, slope));
            // The stiffness grows along the way, so the chord's root falls short.
            let root = if end_slope.is_finite() && near.1 > 0.0 { near.1 / (near.1 - end_slope) } else { 0.25 };
            share = near.0 + (end - near.0) * root.clamp(0.2, 0.8);
        }
        unreachable!("the last trial returns")
    }

    /// Collective. The trial at a share of the way, and the residual's product with the way's direction there.
    fn look(&mut self, from: &Trial, (way, bend): (&Way, Option<&Way>), share: f64) -> Result<(Found, f64), Trouble> {
        let (mut motion, mut moved, mut heading) =
            (way.motion.scaled(share), scaled(&way.unknowns, share), way.unknowns.clone());
        if let Some(bend) = bend {
            motion = motion.plus(share * share, &bend.motion);
            add_scaled(&mut moved, share * share, &bend.unknowns);
            add_scaled(&mut heading, 2.0 * share, &bend.unknowns);
        }
        let trial = self.go(from, &motion, true)?;
        let slope = dot(self.comm, &heading, &trial.residual);
        Ok((Found { trial, share, moved }, slope))
    }
}
