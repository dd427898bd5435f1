//! How each implicit step has converged, and the time of its loads.

use super::text::numbers;
use super::{Balance, Database, Sample};
use crate::parallel::Comm;
use crate::solver::Solver;

pub(super) const DATABASE: Database = Database {
    name: "impstat",
    columns: &["load_time", "time_step", "iterations", "reformations", "retries", "residual"],
    as_rates: false,
    collect,
    heading: "          time     load time     time step    iterations  reformations       retries      residual\n",
    format: |sample, solver| numbers(&[&[solver.clock.time], &sample.values[..]].concat(), 14, 6) + "\n",
};

fn collect(solver: &Solver, _: &Comm, _: &mut Balance) -> Sample {
    let progress = solver.implicit.as_ref().filter(|_| solver.clock.last_step > 0.0).map(|own| &own.progress);
    let (effort, residual) = progress.map(|own| (own.last_effort, own.residual)).unwrap_or_default();
    let counts = [effort.iterations, effort.reformations, effort.retries].map(f64::from);
    let values = [&[solver.clock.load_time(), solver.clock.last_step][..], &counts, &[residual]].concat();
    Sample { values, ..Sample::default() }
}
