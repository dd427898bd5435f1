//! Heat conduction, alone or staggered with the structure.
//!
//! A thermal step is taken when the clock reaches its start, on the shape of that moment and with the heat that work has
//! made since the last one. The structure then catches up, with temperatures that are linear in time.

use super::{Activity, Failure, Solver};
use crate::parallel::Comm;
use crate::plugin;
use crate::probe::pressure::pressures;
use crate::state::Clock;
use crate::thermal::controls::Solution;

impl Solver {
    pub(super) fn is_heat_alone(&self) -> bool {
        self.setup.controls.solution == Solution::Heat
    }

    /// Collective if there is heat. Gives the nodes their temperatures at the clock's time.
    pub(super) fn conduct(&mut self, comm: &Comm) -> Result<(), Failure> {
        let (is_coupled, clock) = (!self.is_heat_alone(), self.clock);
        let Some(heat) = &mut self.heat else { return Ok(()) };
        let finest = if is_coupled && !clock.is_implicit {
            clock.last_step.max(f64::from(clock.cycle == 0) * self.setup.scales.step)
        } else {
            0.0
        };
        let (mut outcome, end) = (Ok(()), if clock.is_preloading { 0.0 } else { clock.end_time });
        while outcome.is_ok() && heat.progress.times[1] <= clock.time && heat.progress.times[1] < end {
            if is_coupled {
                heat.follow(&self.share, &self.nodes, &self.elements);
            }
            outcome = heat.step(comm, (&self.share, &self.nodes), end, finest).map_err(Failure::Heat);
            if let Some(fault) = comm.all_gather(plugin::fault()).into_iter().flatten().min() {
                outcome = Err(Failure::Routine(fault));
            }
        }
        plugin::set_time(clock.time);
        heat.show(clock.time, &mut self.nodes);
        self.timers.charge(Activity::Elements);
        outcome.inspect_err(|_| self.halt())
    }

    /// Collective. What takes the place of the forces, where there is only heat.
    pub(super) fn conduct_alone(&mut self, comm: &Comm) -> Result<(), Failure> {
        self.conduct(comm)?;
        self.orders = comm.all_gather(self.orders).into_iter().max().unwrap_or_default();
        let [start, end] = self.heat.as_ref().map_or([0.0; 2], |heat| heat.progress.times);
        self.clock.next_step = if end > start { end - start } else { self.setup.scales.step };
        self.stable_step = f64::INFINITY;
        Ok(())
    }

    /// Takes the clock to the end of the thermal step.
    pub(super) fn advance_alone(&mut self) {
        let Clock { cycle, time, next_step, .. } = self.clock;
        let end = self.heat.as_ref().map_or(time, |heat| heat.progress.times[1]);
        self.clock = Clock { cycle: cycle + 1, time: end, last_time: time, last_step: next_step, ..self.clock };
    }

    /// Collective if there is heat. Hands it the work of the cycle that has just ended, whose steps were `steps`.
    pub(super) fn dissipate(&mut self, comm: &Comm, steps: [f64; 2]) {
        let Some(heat) = &self.heat else { return };
        let is_wanted = heat.needs_pressure() && heat.progress.times[1] <= self.clock.time && !self.contact.is_empty();
        let pressure = is_wanted.then(|| pressures(self.scene(), &self.contact, comm));
        let (Some(heat), Some(dissipation)) = (&mut self.heat, &mut self.dissipation) else { return };
        // A preload is slow, so its heat has gone before the analysis begins.
        dissipation.collect(heat, &self.elements, !self.clock.is_preloading);
        if !self.contact.is_empty() && !self.clock.is_preloading {
            heat.rub(comm, (&self.share, &self.nodes), &self.contact, steps.map(|step| 0.5 * step), self.ledger.energy);
        }
        pressure.inspect(|pressure| heat.press(comm, pressure));
        self.timers.charge(Activity::Elements);
    }
}
