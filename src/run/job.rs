//! The cycle loop, and the outputs around it.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::log::{Log, Termination, counted, describe};
use super::orders::{Order, Orders};
use super::rebalance::Balancer;
use super::retention::{self, Expiring, Occasion};
use super::summary;
use super::watch::Watch;
use super::{Ending, Error, Settings, folder, links, restart, usage};
use crate::math::instruction_set;
use crate::output::dump::ModelSlice;
use crate::output::fields::{append_state, open_states, rounds};
use crate::output::histories::{Balance, Histories, Progress};
use crate::output::states::StateFile;
use crate::parallel::{Comm, Traffic};
use crate::solver::{Activity, Failure, Solver, Timers};
use crate::state::Clock;

/// The energy error at which the log first warns. It warns again whenever that has doubled.
const ENERGY_WARNING: f64 = 0.02;
/// Until then the energies may be too small for their ratio to mean anything.
const SETTLING_CYCLES: u64 = 100;

pub struct Job<'a> {
    pub comm: &'a Comm,
    pub solver: Solver,
    pub balancer: Balancer,
    /// At the start of the loop.
    pub traffic: Traffic,
    pub folder: PathBuf,
    pub log: Log,
    pub model_slice: ModelSlice,
    pub threads: usize,
    pub settings: Settings,
    pub started: Instant,
}

/// What a dump keeps of the job, beside the solver's state.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Journal {
    pub dumps: u32,
    /// The run ended at this dump, and then wrote a state and a sample of each history.
    pub closing: bool,
    pub state_due: f64,
    pub histories: Progress,
    pub warned_energy_error: f64,
    /// Those raised while running.
    pub warnings: Vec<String>,
    #[serde(default)]
    pub expiring: Expiring,
    /// What has been used of a CPU time limit that spans restarts.
    #[serde(default)]
    pub cpu_seconds: f64,
    #[serde(default)]
    pub preload_histories: Progress,
}

struct Outputs {
    states: StateFile,
    histories: Histories,
    journal: Journal,
    watch: Watch,
    of_preload: Option<Histories>,
    /// A turn to or from implicit steps takes no time, and a time has one state.
    last_state: Option<f64>,
}

impl Job<'_> {
    /// Collective. Continues from a dump's journal if there is one.
    pub fn run(mut self, resumed: Option<Journal>) -> Result<(), Error> {
        let (comm, solver) = (self.comm, &self.solver);
        if resumed.as_ref().is_some_and(|journal| self.had_finished(journal)) {
            let Clock { cycle, time, .. } = solver.clock;
            self.log
                .say(&format!("The run has already finished, at cycle {cycle}, time {time:.6e}; nothing is changed."));
            self.log.close(Termination::Normal);
            return Ok(());
        }
        self.log.say(&describe(&solver.setup));
        solver.setup.plugins.describe().for_each(|line| self.log.say(&format!("  {:<10} {line}", "plugin")));
        self.log.say(&format!(
            "  {:<10} {} of {}, {}",
            "running on",
            counted(comm.size(), "rank"),
            counted(self.threads, "thread"),
            instruction_set()
        ));
        let keep_before = resumed.as_ref().map(|_| solver.clock.transient_time());
        let mut states = open_states(comm, &self.folder.join(folder::STATES), solver, keep_before)?;
        let mut histories =
            Histories::open(comm, &self.folder, solver, resumed.as_ref().map(|journal| &journal.histories))?;
        // Later dumps go before the results that they rely on, so that a kill in between leaves no gap.
        if let Some(journal) = &resumed {
            let set_aside = comm.on_root(|| folder::rewind(&self.folder, journal.dumps))?;
            set_aside.iter().for_each(|path| self.log.say(&format!("A later dump is now {}", path.display())));
        }
        states.cut(comm)?;
        histories.cut(comm)?;
        self.link(None);
        let journal = resumed.unwrap_or_default();
        (self.solver.timers, self.traffic) = (Timers::default(), Traffic::now());
        let of_preload = self.open_preload_histories(&journal)?;
        let mut outputs = Outputs {
            states,
            histories,
            of_preload,
            watch: Watch::new(&self, journal.cpu_seconds),
            journal,
            last_state: None,
        };
        let loop_started = Instant::now();
        let outcome = self.cycles(&mut outputs);
        self.log.end_progress();
        let (ending, hash) = outcome.unwrap_or_else(|error| (Ending::Broken(format!("{error:#}")), None));
        self.finish(ending, hash, loop_started, &outputs.journal, outputs.histories.balance)
    }

    /// Collective. Whether the run that wrote the journal ended there for good, and wrote all its results.
    fn had_finished(&self, journal: &Journal) -> bool {
        let ended = matches!(self.ending(&journal.histories.balance), Some(Ending::EndTime | Ending::Criterion(_)));
        let says_so = self.comm.is_root().then(|| summary::says_finished(&self.folder, self.solver.clock.cycle));
        self.comm.broadcast(says_so) && ended
    }

    /// Gives why the run ended, and the hash of its last sound state.
    fn cycles(&mut self, outputs: &mut Outputs) -> Result<(Ending, Option<String>)> {
        let (comm, first_cycle) = (self.comm, self.solver.clock.cycle);
        // The outputs that closed the last run were cut off with the rest, and are written again.
        let mut write_all = std::mem::take(&mut outputs.journal.closing);
        // Those that came during set-up. Later ones travel with the reduction of the cycle before.
        let own = outputs.watch.orders(self.solver.timers.mark(), &mut self.log);
        let mut orders = Orders(comm.all_gather(own.0).into_iter().max().unwrap_or_default());
        loop {
            let ending = self.ending(&outputs.histories.balance).or(orders.ending());
            let hash = ending.is_some().then(|| self.solver.state_hash(comm));
            if let Some(occasion) = self.occasion(ending.is_some(), orders, first_cycle, outputs.journal.dumps) {
                self.dump(outputs, occasion, orders)?;
            }
            if ending.is_none() && self.rebalance()? {
                outputs.states.redeal(rounds(comm, &self.solver)?);
            }
            if ending.is_none() {
                self.solver.orders = outputs.watch.orders(self.solver.timers.mark(), &mut self.log).0;
            }
            if self.solver.clock.is_preloading {
                if let Some(ending) = ending {
                    return Ok((ending, hash));
                }
                if let Err(failure) = self.preload_cycle(&mut outputs.of_preload, &mut outputs.journal, orders)? {
                    return self.fail(outputs, failure);
                }
                orders = Orders(self.solver.orders);
                continue;
            }
            if let Err(failure) = self.solver.forces(comm) {
                return self.fail(outputs, failure);
            }
            if self.solver.implicit.is_some() {
                if let Err(failure) = self.write_modes(&mut outputs.journal)? {
                    return self.fail(outputs, failure);
                }
                if self.solver.clock.is_implicit {
                    outputs.histories.restart_means(comm, &self.solver);
                }
            }
            self.solver.accelerate(comm);
            let all = std::mem::take(&mut write_all) || ending.is_some();
            let is_formed = self.solver.is_turning() && self.solver.clock.time >= self.solver.setup.controls.end_time;
            self.write_results(outputs, all || is_formed, orders.has(Order::State))?;
            if orders.has(Order::Status) {
                self.log.status(&self.solver.clock, self.settings.launched, outputs.histories.balance.error());
            }
            if let Some(ending) = ending {
                self.hand_on(&ending)?;
                return Ok((ending, hash));
            }
            orders = Orders(self.solver.orders);
            let verdict = self.solver.consult(comm);
            verdict.dumps.then(|| orders.add(Order::Dump));
            verdict.stops.then(|| orders.add(Order::Routine));
            if let Err(failure) = self.solver.proceed(comm, &mut |remark| self.log.remark(remark, &mut outputs.journal))
            {
                self.dump(outputs, Occasion::Closing, orders)?;
                return self.fail(outputs, failure);
            }
            self.log.progress(&self.solver.clock, self.solver.timers.mark());
        }
    }

    /// Why this cycle gets a dump, if it does.
    fn occasion(&self, ends: bool, orders: Orders, first_cycle: u64, dumps: u32) -> Option<Occasion> {
        let (requests, settings, cycle) = (&self.solver.setup.requests, &self.settings, self.solver.clock.cycle);
        let due = |every: Option<u64>| cycle > first_cycle && every.is_some_and(|cycles| cycle.is_multiple_of(cycles));
        let expects_interruption = || {
            requests.dump_cycles.or(requests.running_dump_cycles).is_some()
                || settings.walltime.or(settings.dump_every).is_some()
        };
        if ends {
            (cycle > first_cycle || dumps == 0).then_some(Occasion::Closing)
        } else if orders.has(Order::Dump) || due(requests.dump_cycles) {
            Some(Occasion::Lasting)
        } else if due(requests.running_dump_cycles) {
            Some(Occasion::Running)
        } else if (cycle, first_cycle, dumps) == (1, 0, 0) && expects_interruption() {
            Some(Occasion::Opening)
        } else {
            // To stop in time, a run must know what a dump costs.
            let is_trial = cycle == first_cycle + 1 && settings.walltime.is_some();
            (is_trial || orders.has(Order::TimedDump)).then_some(Occasion::Timed)
        }
    }

    fn ending(&self, balance: &Balance) -> Option<Ending> {
        let is_last = self.settings.cycles.is_some_and(|cycle| self.solver.clock.cycle >= cycle);
        Ending::due(&self.solver, balance).or(is_last.then_some(Ending::Stopped("on request")))
    }

    /// Gives the results, and a new dump, the names that a script for LS-DYNA looks for.
    fn link(&mut self, dump: Option<(u32, Occasion)>) {
        let Some(script) = self.settings.script.as_ref().filter(|_| self.comm.is_root()) else { return };
        let named = dump.map_or(Ok(()), |(number, occasion)| links::name_dump(&self.folder, number, occasion));
        if let Err(error) = named.and(script.show_results()) {
            self.log.say(&format!("warning: {error:#}"));
        }
    }

    fn dump(&mut self, outputs: &mut Outputs, occasion: Occasion, orders: Orders) -> Result<()> {
        let (began, Outputs { states, histories, journal, watch, of_preload, .. }) =
            (self.solver.timers.mark(), outputs);
        if let Some(own) = of_preload {
            own.make_durable(self.comm)?;
            journal.preload_histories = own.progress();
        }
        histories.make_durable(self.comm)?;
        states.make_durable(self.comm)?;
        journal.dumps += u32::from(occasion != Occasion::Opening);
        journal.expiring.note(journal.dumps, occasion);
        let setup = &self.solver.setup;
        let counts_cpu =
            setup.controls.cpu_limit.is_some_and(|limit| limit.spans_restarts) && !orders.has(Order::CpuLimit);
        let kept = Journal {
            closing: occasion == Occasion::Closing,
            histories: histories.progress(),
            cpu_seconds: if counts_cpu { journal.cpu_seconds + usage::cpu_seconds() } else { 0.0 },
            ..journal.clone()
        };
        restart::write_dump(self, kept)?;
        let expired = journal.expiring.expire(journal.dumps, setup.requests.running_dumps_kept);
        self.comm.is_root().then(|| retention::remove(&self.folder, &expired));
        self.link(Some((journal.dumps, occasion)));
        self.log.record(&format!("Dump {} is of cycle {}", journal.dumps, self.solver.clock.cycle));
        self.solver.timers.charge(Activity::Output);
        watch.wrote_dump(began, self.solver.timers.mark());
        Ok(())
    }

    /// Writes what is due, or `all` of it.
    fn write_results(&mut self, outputs: &mut Outputs, all: bool, extra_state: bool) -> Result<()> {
        let (time, Outputs { states, histories, journal, watch, last_state, .. }) = (self.solver.clock.time, outputs);
        let state_due = time >= journal.state_due;
        let with_state = (all || state_due || extra_state) && last_state.is_none_or(|last| last < time);
        if !(all || with_state || histories.is_due(&self.solver.clock)) {
            return Ok(());
        }
        let began = self.solver.timers.mark();
        self.solver.centre_contact_work();
        histories.sample(self.comm, &self.solver, all)?;
        if with_state {
            append_state(self.comm, &self.solver, states)?;
            *last_state = Some(time);
            histories.flush(self.comm)?;
        }
        if state_due {
            journal.state_due =
                self.solver.setup.requests.states.as_ref().map_or(f64::MAX, |every| every.after(time).min(f64::MAX));
        }
        self.warn(journal, histories.balance.error());
        self.solver.timers.charge(Activity::Output);
        if with_state {
            watch.wrote_state(began, self.solver.timers.mark());
        }
        Ok(())
    }

    /// Warns of what casts doubt on the results.
    pub(super) fn warn(&mut self, journal: &mut Journal, energy_error: f64) {
        let (clock, mut warnings) = (self.solver.clock, Vec::new());
        if clock.cycle == 0 && !self.solver.contact.is_empty() {
            let found = self.comm.all_gather(self.solver.contact.forgiven());
            let (count, deepest) = found.into_iter().fold((0, 0.0f64), |sum, own| (sum.0 + own.0, sum.1.max(own.1)));
            warnings.extend((count > 0).then(|| {
                format!("contact starts with {count} penetrations, up to {deepest:.3e} deep; they are tracked without force (as with IGNORE 1) in place of moving the nodes, and `crumple check` lists them")
            }));
        }
        if clock.phase_cycles() > SETTLING_CYCLES
            && energy_error > ENERGY_WARNING.max(2.0 * journal.warned_energy_error)
        {
            journal.warned_energy_error = energy_error;
            warnings.push(format!(
                "the energy error has reached {:.1}% by time {:.4e}",
                100.0 * energy_error,
                clock.time
            ));
        }
        for warning in warnings {
            self.log.say(&format!("warning: {warning}"));
            journal.warnings.push(warning);
        }
    }

    fn fail(&mut self, outputs: &mut Outputs, failure: Failure) -> Result<(Ending, Option<String>)> {
        if outputs.last_state.is_none_or(|last| last < self.solver.clock.time) {
            append_state(self.comm, &self.solver, &mut outputs.states)?;
        }
        outputs.histories.flush(self.comm)?;
        Ok((Ending::Failed(failure), None))
    }
}
