//! What a job does for implicit steps: their remarks, and the files of natural modes.

use anyhow::Result;

use super::job::{Job, Journal};
use super::log::{Log, counted};
use crate::output::modes;
use crate::solver::{Activity, Failure, Remark};

/// The terminal shows so many frequencies.
const SHOWN: usize = 6;

impl Log {
    pub(super) fn remark(&mut self, remark: Remark, journal: &mut Journal) {
        match remark {
            Remark::Line(line) => self.say(&line),
            Remark::Detail(line) => self.record(&line),
            Remark::Warning(warning) => {
                self.say(&format!("warning: {warning}"));
                journal.warnings.push(warning);
            }
        }
    }
}

impl Job<'_> {
    /// Collective. Finds and writes the natural modes, if any are due.
    pub(super) fn write_modes(&mut self, journal: &mut Journal) -> Result<Result<(), Failure>> {
        let controls = self.solver.setup.controls.implicit.as_ref().and_then(|own| own.modes.as_ref());
        let Some((request, controls)) = self.solver.modes_due().zip(controls) else { return Ok(Ok(())) };
        let (number, wanted) = (controls.is_intermittent.then_some(request + 1), controls.requests[request].1);
        let found = match self.solver.natural_modes(self.comm, request) {
            Ok(found) => found,
            Err(failure) => return Ok(Err(failure)),
        };
        let [table, shapes] = modes::write(self.comm, &self.folder, &self.solver, &found, number)?;
        let first = Vec::from_iter(found.iter().take(SHOWN).map(|mode| format!("{:.6e}", mode.frequency()))).join(", ");
        let (count, time) = (counted(found.len(), "natural mode"), self.solver.clock.time);
        if !found.is_empty() {
            self.log.say(&format!(
                "{table} and {shapes} have {count} at time {time:.4e}; the first frequencies are {first}"
            ));
        }
        if found.len() < wanted {
            let warning = format!("the model has only {count} in the range, of the {wanted} that NEIG asks for");
            self.log.remark(Remark::Warning(warning), journal);
        }
        self.solver.timers.charge(Activity::Output);
        Ok(Ok(()))
    }
}
