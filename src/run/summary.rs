//! How a job ended, for the log and for `summary.json`.

use std::path::Path;
use std::time::Instant;

use anyhow::Context;
use serde_json::{Value, json};

use super::job::{Job, Journal};
use super::log::Termination;
use super::usage::peak_memory;
use super::{Ending, Error, folder, with_cycle};
use crate::contact::Statistics;
use crate::math::instruction_set;
use crate::output::h5;
use crate::output::histories::Balance;
use crate::parallel::Traffic;

impl Job<'_> {
    /// Collective. `hash` is missing if the run did not end in order.
    pub(super) fn finish(
        mut self,
        ending: Ending,
        hash: Option<String>,
        loop_started: Instant,
        journal: &Journal,
        balance: Balance,
    ) -> Result<(), Error> {
        let (loop_seconds, comm, solver) = (loop_started.elapsed().as_secs_f64(), self.comm, &self.solver);
        let (termination, reason) = match &ending {
            Ending::EndTime => ("normal", "reached the end time".into()),
            Ending::Criterion(criterion) => ("normal", format!("reached {criterion}")),
            Ending::Stopped(cause) | Ending::Interrupted(cause) => ("stopped", format!("stopped {cause}")),
            Ending::Failed(failure) => ("error", failure.to_string()),
            Ending::Broken(error) => ("error", error.clone()),
        };
        let early = matches!(ending, Ending::Criterion(_)).then(|| format!("the run {reason} before its end time"));
        let warnings: Vec<_> = solver.setup.warnings.iter().chain(&journal.warnings).chain(&early).collect();
        let traffic = Traffic::now() - self.traffic;
        let ranks = comm.all_gather((peak_memory(), solver.contact.statistics, traffic, solver.share.halo.len()));
        let by_rank = |of: fn(&Traffic) -> Value| ranks.iter().map(|rank| of(&rank.2)).collect::<Vec<_>>();
        let count = |of: fn(&Statistics) -> u64| ranks.iter().map(|rank| of(&rank.1)).sum::<u64>();
        let set_up = ("setup", (loop_started - self.started).as_secs_f64());
        let parameters = solver.setup.overrides.iter().map(|given| (given.name.clone(), given.json()));
        let summary = json!({
            "termination": termination,
            "reason": reason,
            "title": solver.setup.title,
            "parameters": serde_json::Map::from_iter(parameters),
            "version": env!("CARGO_PKG_VERSION"),
            "cycles": solver.clock.cycle,
            "time": solver.clock.transient_time(),
            "nodes": solver.setup.census.nodes,
            "elements": solver.setup.census.elements,
            "ranks": comm.size(),
            "threads": self.threads,
            "simd": instruction_set(),
            "loop_seconds": loop_seconds,
            "seconds": solver.timers.seconds().chain([set_up]).collect::<std::collections::BTreeMap<_, _>>(),
            "peak_rss_bytes": ranks.iter().map(|rank| rank.0).collect::<Vec<_>>(),
            "messages": by_rank(|traffic| traffic.messages.into()),
            "bytes_sent": by_rank(|traffic| traffic.bytes.into()),
            "wait_seconds": by_rank(|traffic| traffic.wait_seconds.into()),
            "neighbours": ranks.iter().map(|rank| rank.3).collect::<Vec<_>>(),
            "collectives": traffic.collectives,
            "repartitions": self.balancer.splits,
            "energy_error": balance.error(),
            "added_mass": solver.added_mass,
            "preload": solver.preload.progress.outcome,
            "implicit": solver.implicit.as_ref().map(|own| &own.progress).map(|own| json!({
                "steps": own.steps,
                "iterations": own.effort.iterations,
                "reformations": own.effort.reformations,
                "retries": own.effort.retries,
                "load_time": solver.clock.load_time(),
                "frequencies": own.frequencies,
            })),
            "contact": {
                "touches": count(|statistics| statistics.touches),
                "touches_across_ranks": count(|statistics| statistics.touches_across_ranks),
                "searches": solver.contact.statistics.searches,
            },
            "hdf5_transfers": h5::transfers(),
            "warnings": warnings,
            "state_hash": hash.unwrap_or_else(|| solver.state_hash(comm)),
        });
        let path = self.folder.join(folder::SUMMARY);
        let written = comm.on_root(|| {
            let draft = std::fs::write(h5::draft_of(&path), format!("{summary:#}\n"));
            h5::publish(&path, draft.map_err(Into::into)).with_context(|| format!("cannot write {}", path.display()))
        });

        let event = with_cycle(&reason, &solver.clock);
        let message = format!("crumple: {event}");
        let error = match ending {
            Ending::Failed(_) => Error::Failed(message.clone()),
            Ending::Broken(_) => Error::Other(message.clone()),
            _ => {
                let (error, folder) = (100.0 * balance.error(), self.folder.display());
                self.log.say(&format!("The run {event}, in {loop_seconds:.1} s, with an energy error of {error:.2}%."));
                self.log.say(&format!("Results are in {folder}"));
                self.log.say(&format!("To see them: crumple report {folder}"));
                if matches!(ending, Ending::Stopped(_) | Ending::Interrupted(_)) {
                    self.log.say(&format!("To go on: crumple restart {folder}"));
                }
                let termination = if written.is_ok() { ending.termination() } else { Some(Termination::Error) };
                termination.into_iter().for_each(|termination| self.log.close(termination));
                return Ok(written?);
            }
        };
        self.log.record(&message);
        self.log.close(Termination::Error);
        Err(error)
    }
}

/// Whether the folder's summary is of a run that ended normally at this cycle.
pub fn says_finished(folder: &Path, cycle: u64) -> bool {
    let text = std::fs::read_to_string(folder.join(folder::SUMMARY)).unwrap_or_default();
    let summary: serde_json::Value = serde_json::from_str(&text).unwrap_or_default();
    summary["termination"] == "normal" && summary["cycles"] == cycle
}
