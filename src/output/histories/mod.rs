//! Time histories. Each is one file here, and goes both to a text file in LS-DYNA's layout and to `history.h5`.

mod abstat;
mod bndout;
mod deforc;
mod elout;
mod gceout;
mod glstat;
mod health;
mod impstat;
mod jntforc;
mod matsum;
mod ncforc;
mod nodfor;
mod nodout;
mod rbdout;
mod rcforc;
mod rwforc;
mod secforc;
mod sleout;
mod spcforc;
mod swforc;
pub(super) mod text;
mod tprint;

use std::collections::BTreeMap;
use std::fs::{File, OpenOptions};
use std::io::{BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

pub use glstat::Balance;

use super::h5;
use super::history_file::HistoryFile;
use crate::deck::Id;
use crate::model::Interval;
use crate::parallel::Comm;
use crate::solver::Solver;
use crate::state::Clock;

const DATABASES: &[Source] = &[
    Source::Tabulated(&abstat::DATABASE),
    Source::Tabulated(&bndout::DATABASE),
    Source::Tabulated(&deforc::DATABASE),
    Source::Tabulated(&elout::DATABASE),
    Source::Listed(&gceout::DATABASE),
    Source::Listed(&glstat::DATABASE),
    Source::Listed(&impstat::DATABASE),
    Source::Listed(&jntforc::DATABASE),
    Source::Listed(&matsum::DATABASE),
    Source::Tabulated(&ncforc::DATABASE),
    Source::Tabulated(&nodfor::DATABASE),
    Source::Listed(&nodout::DATABASE),
    Source::Tabulated(&rbdout::DATABASE),
    Source::Listed(&rcforc::DATABASE),
    Source::Listed(&rwforc::DATABASE),
    Source::Listed(&secforc::DATABASE),
    Source::Listed(&sleout::DATABASE),
    Source::Tabulated(&spcforc::DATABASE),
    Source::Tabulated(&swforc::DATABASE),
    Source::Tabulated(&tprint::DATABASE),
];
pub const HISTORY_FILE: &str = "history.h5";

/// The names of all the files that histories go to.
pub fn file_names() -> impl Iterator<Item = &'static str> {
    DATABASES.iter().map(|database| database.name()).chain([HISTORY_FILE])
}

#[derive(Clone, Copy)]
enum Source {
    Listed(&'static Database),
    Tabulated(&'static Tabulated),
}

impl Source {
    fn name(self) -> &'static str {
        match self {
            Self::Listed(database) => database.name,
            Self::Tabulated(database) => database.name,
        }
    }
}

/// A history of one or more tables, whose rows the legend does not list.
struct Tabulated {
    name: &'static str,
    /// Collective. Only the first rank's result is used.
    collect: fn(&Solver, &Comm) -> Vec<Table>,
    /// What follows the title, once.
    heading: fn(&Solver) -> String,
    format: fn(&[Table], &Solver) -> String,
}

/// A history of the whole model, or of the entities in its legend.
struct Database {
    name: &'static str,
    columns: &'static [&'static str],
    /// The values are running totals, and their mean rates since the last sample are what is written.
    as_rates: bool,
    /// Collective. Only the first rank's result is used.
    collect: fn(&Solver, &Comm, &mut Balance) -> Sample,
    /// What follows the legend, once.
    heading: &'static str,
    format: fn(&Sample, &Solver) -> String,
}

#[derive(Default)]
struct Sample {
    /// Ids and titles; `None` for one row about the whole model.
    entities: Option<Vec<(Id, String)>>,
    /// A row of the database's columns for each entity.
    values: Vec<f64>,
    remark: String,
}

/// One sample of a group in `history.h5`.
struct Table {
    group: &'static str,
    columns: &'static [&'static str],
    rows: Vec<(Id, Vec<f64>)>,
}

impl Table {
    /// Collective. Puts the ranks' rows in order of id; those of one id keep their order.
    fn gathered(comm: &Comm, group: &'static str, columns: &'static [&'static str], own: Vec<(Id, Vec<f64>)>) -> Self {
        let mut rows: Vec<_> = comm.gather(own).into_iter().flatten().flatten().collect();
        rows.sort_by_key(|row| row.0);
        Self { group, columns, rows }
    }

    /// Replaces the first columns of an id's row, if this rank has it. The rows must be in order of id.
    fn amend(&mut self, id: Id, values: &[f64]) {
        if let Ok(at) = self.rows.binary_search_by_key(&id, |row| row.0) {
            self.rows[at].1[..values.len()].copy_from_slice(values);
        }
    }
}

impl Sample {
    fn listing(entities: impl Iterator<Item = (Id, String)>, values: impl IntoIterator<Item = f64>) -> Self {
        Self { entities: Some(entities.collect()), values: values.into_iter().collect(), ..Self::default() }
    }

    fn rows(&self) -> impl Iterator<Item = (Id, &[f64])> {
        let entities = self.entities.as_deref().unwrap_or_default();
        entities
            .iter()
            .map(|entity| entity.0)
            .zip(self.values.chunks((self.values.len() / entities.len().max(1)).max(1)))
    }
}

/// How far one history has come.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Mark {
    due: f64,
    bytes: u64,
    /// The last scheduled sample's time and running totals.
    previous: Option<(f64, Vec<f64>)>,
}

/// What a dump keeps of the histories.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Progress {
    marks: BTreeMap<String, Mark>,
    pub balance: Balance,
}

impl Progress {
    /// Leaves alone a history that has yet to begin.
    pub fn reschedule(&mut self, name: &str, due: f64) {
        self.marks.get_mut(name).filter(|mark| mark.due > 0.0).into_iter().for_each(|mark| mark.due = due);
    }
}

struct Active {
    database: Source,
    interval: Interval,
    mark: Mark,
    file: Option<BufWriter<File>>,
}

pub struct Histories {
    active: Vec<Active>,
    pub balance: Balance,
    folder: PathBuf,
    /// On the first rank.
    file: Option<HistoryFile>,
    outline: String,
    flushed: Instant,
}

impl Histories {
    /// Collective. With the progress that a dump recorded, the files are continued, once they are [`cut`](Self::cut).
    pub fn open(comm: &Comm, folder: &Path, solver: &Solver, resumed: Option<&Progress>) -> Result<Self> {
        let intervals = &solver.setup.requests.histories;
        let asked = DATABASES.iter().map(|&database| (database, intervals.get(database.name()).cloned()));
        let health = (Source::Tabulated(&health::DATABASE), health::interval(solver));
        let requested = asked.chain([health]).filter_map(|(database, interval)| {
            let mark = resumed.and_then(|progress| progress.marks.get(database.name())).cloned().unwrap_or_default();
            Some(Active { database, interval: interval?, mark, file: None })
        });
        let balance = resumed.map(|progress| progress.balance).unwrap_or_default();
        let (outline, flushed) = (if comm.is_root() { health::outline(solver) } else { String::new() }, Instant::now());
        let histories =
            Self { active: requested.collect(), balance, folder: folder.into(), file: None, outline, flushed };
        let open = || HistoryFile::open(&folder.join(HISTORY_FILE), resumed.map(|_| solver.clock.time));
        comm.agree(comm.is_root().then(open).transpose()).map(|file| Self { file, ..histories })
    }

    /// Collective. Drops all that the files hold beyond the run's start. Call it before the first sample.
    pub fn cut(&mut self, comm: &Comm) -> Result<()> {
        comm.agree(self.cut_files())
    }

    fn cut_files(&mut self) -> Result<()> {
        let Some(file) = &mut self.file else { return Ok(()) };
        file.cut()?;
        file.set_outline(&std::mem::take(&mut self.outline))?;
        let with_text = self.active.iter_mut().filter(|active| active.database.name() != health::DATABASE.name);
        for Active { database, mark, file, .. } in with_text {
            let path = self.folder.join(database.name());
            let opened =
                OpenOptions::new().create(true).write(true).truncate(false).open(&path).and_then(|mut file| {
                    mark.bytes = mark.bytes.min(file.metadata()?.len());
                    file.set_len(mark.bytes)?;
                    file.seek(SeekFrom::End(0))?;
                    Ok(file)
                });
            *file = Some(BufWriter::new(opened.with_context(|| format!("cannot write {}", path.display()))?));
        }
        Ok(())
    }

    pub fn is_due(&self, clock: &Clock) -> bool {
        self.active.iter().any(|active| active.is_due(clock, false))
    }

    /// Collective. Has the means of forces start with the last step, whose impulses are yet to be booked.
    pub fn restart_means(&mut self, comm: &Comm, solver: &Solver) {
        for Active { database, mark, .. } in &mut self.active {
            if let Source::Listed(Database { as_rates: true, collect, .. }) = database {
                mark.previous = Some((solver.clock.last_time, collect(solver, comm, &mut self.balance).values));
            }
        }
    }

    /// Collective. Samples the histories that are due, or `all` of them.
    pub fn sample(&mut self, comm: &Comm, solver: &Solver, all: bool) -> Result<()> {
        const MOST_BUFFERED_BYTES: usize = 32 << 20;
        // So that a reader can follow a run that writes few states.
        const LONGEST_BUFFERED: Duration = Duration::from_secs(10);
        let mut written = Ok(());
        for active in self.active.iter_mut().filter(|active| active.is_due(&solver.clock, all)) {
            let (sampled, name) =
                (active.sample(solver, comm, &mut self.balance, self.file.as_mut()), active.database.name());
            written =
                written.and(sampled.with_context(|| format!("cannot write {}", self.folder.join(name).display())));
        }
        let is_full = self.file.as_ref().is_some_and(|file| file.buffered_bytes() > MOST_BUFFERED_BYTES);
        if is_full || self.flushed.elapsed() > LONGEST_BUFFERED {
            written = written.and_then(|()| self.flush_files());
        }
        comm.agree(written)
    }

    /// Collective.
    pub fn flush(&mut self, comm: &Comm) -> Result<()> {
        comm.agree(self.flush_files())
    }

    /// Collective. Flushes, and waits until the files are on the disk.
    pub fn make_durable(&mut self, comm: &Comm) -> Result<()> {
        self.flush(comm)?;
        let names = self.active.iter().map(|active| active.database.name()).chain([HISTORY_FILE]);
        // A text file that the user has removed is no reason to lose the dump.
        let mut paths = names.map(|name| self.folder.join(name)).filter(|path| comm.is_root() && path.exists());
        comm.agree(
            paths.try_for_each(|path| {
                h5::make_durable(&path).with_context(|| format!("cannot write {}", path.display()))
            }),
        )
    }

    fn flush_files(&mut self) -> Result<()> {
        self.flushed = Instant::now();
        for Active { database, file, .. } in &mut self.active {
            let flushed = file.as_mut().map_or(Ok(()), Write::flush);
            flushed.with_context(|| format!("cannot write {}", self.folder.join(database.name()).display()))?;
        }
        self.file.as_mut().map_or(Ok(()), HistoryFile::flush)
    }

    pub fn progress(&self) -> Progress {
        let marks = self.active.iter().map(|active| (active.database.name().to_string(), active.mark.clone()));
        Progress { marks: marks.collect(), balance: self.balance }
    }
}

impl Active {
    /// `all` asks for a sample out of turn.
    #[inline]
    fn is_due(&self, clock: &Clock, all: bool) -> bool {
        if self.database.name() == impstat::DATABASE.name {
            clock.is_implicit
        } else {
            all || clock.time >= self.mark.due
        }
    }

    /// Collective. Only the first rank has a `file`, and writes.
    fn sample(
        &mut self,
        solver: &Solver,
        comm: &Comm,
        balance: &mut Balance,
        file: Option<&mut HistoryFile>,
    ) -> std::io::Result<()> {
        let (time, is_first) = (solver.clock.time, self.mark.bytes == 0);
        // A sample out of turn changes neither the schedule nor the next mean, so that a stop leaves no trace.
        let in_turn = time >= self.mark.due;
        if in_turn {
            self.mark.due = self.interval.after(time).min(f64::MAX);
        }
        let drift = balance.drift;
        let (heading, body) = match self.database {
            Source::Listed(database) => {
                let mut sample = (database.collect)(solver, comm, balance);
                if !in_turn {
                    balance.drift = drift;
                }
                let Some(file) = file else { return Ok(()) };
                if database.as_rates {
                    self.mark.take_rates(time, &mut sample.values, in_turn);
                }
                let entities = sample.entities.as_deref();
                let ids = entities.map(|entities| Vec::from_iter(entities.iter().map(|entity| entity.0.0)));
                file.push(database.name, time, ids.as_deref(), database.columns, &sample.values);
                let heading = is_first.then(|| entities.map(text::legend).unwrap_or_default() + database.heading);
                (heading, (database.format)(&sample, solver))
            }
            Source::Tabulated(database) => {
                let tables = (database.collect)(solver, comm);
                let Some(file) = file else { return Ok(()) };
                for Table { group, columns, rows } in tables.iter().filter(|table| !table.rows.is_empty()) {
                    let values: Vec<_> = rows.iter().flat_map(|row| &row.1).copied().collect();
                    file.push(group, time, Some(&Vec::from_iter(rows.iter().map(|row| row.0.0))), columns, &values);
                }
                (is_first.then(|| (database.heading)(solver)), (database.format)(&tables, solver))
            }
        };
        let text = heading.map(|heading| text::preamble(&solver.setup.title) + &heading).unwrap_or_default() + &body;
        self.mark.bytes += text.len() as u64;
        self.file.as_mut().map_or(Ok(()), |file| file.write_all(text.as_bytes()))
    }
}

impl Mark {
    /// Turns running totals into their mean rates since the last scheduled sample.
    fn take_rates(&mut self, time: f64, values: &mut [f64], in_turn: bool) {
        let now = (time, values.to_vec());
        let (then, before) = self.previous.clone().unwrap_or_else(|| now.clone());
        if in_turn {
            self.previous = Some(now);
        }
        let per_time = if time > then { 1.0 / (time - then) } else { 0.0 };
        values.iter_mut().zip(before).for_each(|(value, before)| *value = (*value - before) * per_time);
    }
}
