//! What a job does before the transient, and what it leaves for the next analysis.

use anyhow::{Context, Result};

use super::Ending;
use super::job::{Job, Journal};
use super::orders::{Order, Orders};
use crate::output::dynain;
use crate::output::histories::Histories;
use crate::solver::{Activity, Failure, Standing};

/// The folder of the histories that a preload writes, among the results.
const FOLDER: &str = "relaxation";
/// The log file has every check, and the terminal about one in so many cycles.
const SHOWN_CYCLES: u64 = 5000;

impl Job<'_> {
    /// Collective.
    pub(super) fn open_preload_histories(&self, journal: &Journal) -> Result<Option<Histories>> {
        let (comm, solver, folder) = (self.comm, &self.solver, self.folder.join(FOLDER));
        if !solver.clock.is_preloading || solver.setup.controls.preload.is_none_or(|phase| !phase.writes_histories) {
            return Ok(None);
        }
        comm.on_root(|| std::fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display())))?;
        let resumed = (solver.clock.cycle > 0).then_some(&journal.preload_histories);
        let mut histories = Histories::open(comm, &folder, solver, resumed)?;
        histories.cut(comm)?;
        Ok(Some(histories))
    }

    /// Collective.
    pub(super) fn preload_cycle(
        &mut self,
        histories: &mut Option<Histories>,
        journal: &mut Journal,
        orders: Orders,
    ) -> Result<Result<(), Failure>> {
        let comm = self.comm;
        if let Err(failure) = self.solver.begin_preload_cycle(comm) {
            histories.as_mut().map_or(Ok(()), |own| own.flush(comm))?;
            return Ok(Err(failure));
        }
        let clock = self.solver.clock;
        if clock.cycle == 0 {
            self.log.say("The preload starts.");
            self.warn(journal, 0.0);
        }
        if orders.has(Order::Status) {
            self.log.say(&format!("Status: cycle {}, time {:.4e} of the preload", clock.cycle, clock.time));
        }
        if let Some(own) = histories.as_mut().filter(|own| own.is_due(&clock)) {
            self.solver.centre_contact_work();
            own.sample(comm, &self.solver, false)?;
            self.solver.timers.charge(Activity::Output);
        }
        let standing = self.solver.end_preload_cycle(comm, &mut |remark| self.log.remark(remark, journal));
        if standing.is_err() || !self.solver.clock.is_preloading {
            histories.take().map_or(Ok(()), |mut own| own.make_durable(comm))?;
        }
        Ok(standing.map(|standing| standing.into_iter().for_each(|standing| self.report(standing, journal))))
    }

    fn report(&mut self, Standing { cycles, time, energy_ratio, converged }: Standing, journal: &mut Journal) {
        let energy = energy_ratio.map(|ratio| format!(", with {ratio:.3e} of the peak kinetic energy"));
        let place = format!("cycle {cycles}, time {time:.4e}{}", energy.unwrap_or_default());
        if self.solver.clock.is_preloading {
            let line = format!("Relaxation is at {place}");
            if cycles.is_multiple_of(SHOWN_CYCLES) { self.log.say(&line) } else { self.log.record(&line) }
        } else if converged {
            self.log.say(&format!("The preload is complete at {place}. The transient starts at time zero."));
        } else {
            let warning =
                format!("dynamic relaxation has not converged by DRTERM, at {place}; the transient starts from there");
            self.log.say(&format!("warning: {warning}"));
            journal.warnings.push(warning);
        }
    }

    /// Collective. Writes the dynain that the deck asks for, if the run has ended normally.
    pub(super) fn hand_on(&mut self, ending: &Ending) -> Result<()> {
        let is_normal = matches!(ending, Ending::EndTime | Ending::Criterion(_));
        let Some(request) = self.solver.conditions.preload.springback.as_ref().filter(|_| is_normal) else {
            return Ok(());
        };
        let path = self.folder.join(dynain::NAME);
        if let Some(earlier) = dynain::write(self.comm, &path, &self.solver, request)? {
            self.log.say(&format!("The earlier dynain is now {}", earlier.display()));
        }
        self.log.say(&format!("The last state is a deck in {}", path.display()));
        self.solver.timers.charge(Activity::Output);
        Ok(())
    }
}
