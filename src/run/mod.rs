//! A job: sets a solver up from a deck or a dump, steps it, and writes its results.

mod changes;
mod ending;
mod folder;
mod implicit;
mod job;
mod links;
mod lock;
mod log;
mod orders;
mod preload;
mod rebalance;
mod restart;
mod retention;
mod script;
mod signals;
mod source;
mod stored;
mod summary;
mod switches;
mod usage;
mod watch;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

pub use changes::{Changes, restart_with};
pub use ending::{Ending, with_cycle};
pub use folder::is_result;
pub use folder::spare_strangers;
pub use folder::{LOG, SUMMARY};
pub use lock::is_in_use;
pub use log::describe;
pub use rebalance::Rebalance;
pub use restart::restart;
pub use script::Script;
pub use signals::catch_signals;

use self::job::Job;
use self::log::Log;
use self::rebalance::Balancer;
use crate::deck::{Deck, Finding, Override, Severity};
use crate::model::Model;
use crate::output::dump::ModelSlice;
use crate::parallel::{Comm, Traffic};
use crate::solver::Solver;
use crate::state::Team;

/// Why a command did not succeed. Every rank returns the same kind; the first has the message.
#[derive(Debug, Serialize, Deserialize)]
pub enum Error {
    Refused(String),
    Failed(String),
    Other(String),
}

impl Error {
    pub fn refusing(findings: &[&Finding]) -> Self {
        let errors = findings.iter().filter(|finding| finding.severity == Severity::Error).count();
        let listed: String = findings.iter().map(|finding| format!("{}\n", finding.to_string().trim_end())).collect();
        Self::Refused(match errors {
            0 => format!(
                "{listed}crumple: the deck is refused; --allow-unsupported runs it without what is listed above"
            ),
            _ => format!(
                "{listed}crumple: the deck is refused, with {errors} error{}",
                if errors == 1 { "" } else { "s" }
            ),
        })
    }
}

impl From<anyhow::Error> for Error {
    fn from(error: anyhow::Error) -> Self {
        Self::Other(format!("crumple: {error:#}"))
    }
}

/// What `run` and `restart` both take.
#[derive(Clone)]
pub struct Settings {
    pub threads: Option<usize>,
    pub cycles: Option<u64>,
    pub rebalance: Rebalance,
    pub walltime: Option<Duration>,
    pub dump_every: Option<Duration>,
    /// When the process began.
    pub launched: Instant,
    pub script: Option<Script>,
}

impl Settings {
    fn dump_interval(&self) -> Duration {
        self.dump_every.unwrap_or(Duration::from_secs(3600))
    }
}

pub struct Request {
    pub deck: PathBuf,
    pub overrides: Vec<Override>,
    pub folder: PathBuf,
    /// For a preload to a given shape.
    pub displacements: Option<PathBuf>,
    pub allow_unsupported: bool,
    pub force: bool,
    /// Keep no log, on the terminal or in the folder.
    pub quiet: bool,
}

/// Collective.
pub fn run(comm: &Comm, request: &Request, settings: Settings) -> Result<(), Error> {
    let started = Instant::now();
    let mut lock = None;
    let prepared = on_root(comm, || {
        let deck = Deck::open(&request.deck, &request.overrides);
        let (mut reading, archive) = stored::archiving(&deck, || crate::model::read(&deck))?;
        drop(deck);
        usage::return_free_memory();
        let objections = reading.objections(request.allow_unsupported);
        if !objections.is_empty() {
            return Err(Error::refusing(&objections));
        }
        reading.model.take_displacements(&request.deck, request.displacements.as_deref()).map_err(restart::refused)?;
        let lock = lock.insert(folder::claim(&request.folder, request.force)?);
        let mut log = if request.quiet { Log::silent() } else { Log::open(&request.folder)? };
        log.say(&format!("Crumple {}: {}", env!("CARGO_PKG_VERSION"), request.deck.display()));
        lock.warning.iter().for_each(|warning| log.say(&format!("warning: {warning}")));
        reading.findings.iter().for_each(|finding| log.finding(finding));
        let bytes = stored::encode(&reading.model, archive)?;
        Ok((log, reading.model, bytes))
    })?;
    start(comm, &request.folder, prepared, settings, started)?.run(None)
}

/// Does something on the first rank alone, and lets all ranks fail with it.
pub fn on_root<T>(comm: &Comm, work: impl FnOnce() -> Result<T, Error>) -> Result<Option<T>, Error> {
    let (value, error) = match comm.is_root().then(work) {
        Some(Ok(value)) => (Some(value), Some(None)),
        Some(Err(error)) => (None, Some(Some(error))),
        None => (None, None),
    };
    comm.broadcast::<Option<Error>>(error).map_or(Ok(value), Err)
}

/// Threads do not pay on fewer elements than this each.
const ELEMENTS_PER_THREAD: usize = 1500;

/// Deals the first rank's model out. Each rank also keeps a slice of its serialised form, for the dumps.
fn start<'a>(
    comm: &'a Comm,
    folder: &Path,
    prepared: Option<(Log, Model, Vec<u8>)>,
    settings: Settings,
    started: Instant,
) -> Result<Job<'a>, Error> {
    let (mut log, model, bytes) = match prepared {
        Some((log, model, bytes)) => (log, Some(model), Some(bytes)),
        None => (Log::silent(), None, None),
    };
    settings.script.iter().for_each(|script| script.begin(&mut log));
    let model_slice = ModelSlice::keep(comm, folder, comm.scatter_bytes(bytes));
    usage::return_free_memory();
    let mut subdomain = comm.scatter(comm.agree(model.map(|model| model.split(comm.size(), None)).transpose())?);
    let warnings = comm.agree(subdomain.setup.plugins.meet()).map_err(restart::refused)?;
    for warning in std::collections::BTreeSet::from_iter(comm.all_gather(warnings).concat()) {
        log.say(&format!("warning: {warning}"));
        subdomain.setup.warnings.push(warning);
    }
    usage::return_free_memory();

    let share = comm.core_share();
    let threads = settings.threads.unwrap_or(share);
    let worthwhile = (subdomain.share.global_elements.len() / ELEMENTS_PER_THREAD).clamp(1, threads);
    let team = comm.agree(Team::start(settings.threads.unwrap_or(worthwhile)).map_err(anyhow::Error::from))?;

    let solver = Solver::new(subdomain, team, comm);
    usage::return_free_memory();
    let balancer = Balancer::new(settings.rebalance, started);
    Ok(Job {
        comm,
        solver,
        balancer,
        traffic: Traffic::now(),
        folder: folder.into(),
        log,
        model_slice,
        threads,
        settings,
        started,
    })
}
