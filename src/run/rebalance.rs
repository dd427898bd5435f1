//! Splitting the model anew when some ranks keep the others waiting.
//!
//! The answer does not depend on the split, so it may follow the clock. The state moves between the ranks in slices.
//! The first rank repeats the set-up's split, with each element's measured cost.

use std::str::FromStr;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::Settings;
use super::job::Job;
use crate::math::{Ragged, RowSource};
use crate::model::Model;
use crate::parallel::{Comm, Router, Traffic};
use crate::solver::{Activity, Rows, Solver};

/// The ranks compare their times every so many cycles.
const WINDOW: u64 = 250;
/// The slowest rank's time over the mean, above which a new split may help.
const LEAST_IMBALANCE: f64 = 1.1;
/// The share of the excess that a new split is expected to save, and how often over that must repay its cost.
const SAVED_SHARE: f64 = 0.5;
const PAYBACK: f64 = 2.0;
/// At least this many times a split's cost passes before the next, and twice as many after each that did not help.
const PATIENCE: f64 = 20.0;
/// A quicker set-up than this, in seconds, is counted as this.
const LEAST_COST: f64 = 0.2;

/// When a run is split anew.
#[derive(Clone, Copy, PartialEq)]
pub enum Rebalance {
    Auto,
    Never,
    /// Every so many cycles, whether or not that pays.
    Every(u64),
}

impl FromStr for Rebalance {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match (text, text.parse()) {
            ("auto", _) => Ok(Self::Auto),
            ("never", _) => Ok(Self::Never),
            (_, Ok(cycles @ 1..)) => Ok(Self::Every(cycles)),
            _ => Err("it must be auto, never or a number of cycles"),
        }
    }
}

/// A rank's running totals of seconds: elements, contact and nodes.
type Busy = [f64; 3];

pub struct Balancer {
    mode: Rebalance,
    /// The cycle and the totals at the start of the stretch over which one rank has been too slow.
    since: (u64, Busy),
    /// The totals at the last comparison.
    last: Busy,
    slowest: Option<usize>,
    /// When the model was last split, the seconds that this took, and the imbalance before it.
    split_at: Instant,
    cost: f64,
    last_imbalance: f64,
    patience: f64,
    pub splits: u32,
}

fn busy(solver: &Solver) -> Busy {
    [Activity::Elements, Activity::Contact, Activity::Nodes].map(|activity| solver.timers.busy_seconds(activity))
}

/// The slowest rank, and its time over the mean.
fn slowest(times: &[f64]) -> (usize, f64) {
    let (rank, longest) = times.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1)).unwrap_or((0, &0.0));
    (rank, longest * times.len() as f64 / times.iter().sum::<f64>())
}

impl Balancer {
    /// `started` is when the set-up began.
    pub fn new(mode: Rebalance, started: Instant) -> Self {
        let (split_at, cost) = (Instant::now(), started.elapsed().as_secs_f64());
        let (since, last) = ((0, Busy::default()), Busy::default());
        Self {
            mode,
            since,
            last,
            slowest: None,
            split_at,
            cost,
            last_imbalance: f64::INFINITY,
            patience: PATIENCE,
            splits: 0,
        }
    }

    /// Collective in some cycles. Gives the imbalance if a new split is due.
    fn due(&mut self, comm: &Comm, solver: &Solver, settings: &Settings) -> Option<f64> {
        let (clock, window) = (&solver.clock, if let Rebalance::Every(cycles) = self.mode { cycles } else { WINDOW });
        if comm.size() == 1 || self.mode == Rebalance::Never || clock.is_implicit || !clock.cycle.is_multiple_of(window)
        {
            return None;
        }
        let now = busy(solver);
        let spent = |since: Busy| (0..3).map(|i| now[i] - since[i]).sum::<f64>();
        // The time since the last split, or until the job must stop if that is less.
        let left = settings.walltime.map_or(Duration::MAX, |limit| limit.saturating_sub(settings.launched.elapsed()));
        let leisure = self.split_at.elapsed().min(left).as_secs_f64();
        let own = (spent(self.last), spent(self.since.1), leisure, self.cost.max(LEAST_COST));
        let (ranks, mut imbalance) = (comm.all_gather(own), None);
        let (lately, stretch): (Vec<_>, Vec<_>) = ranks.iter().map(|rank| (rank.0, rank.1)).unzip();
        let ((rank, ratio), (_, _, leisure, cost)) = (slowest(&lately), ranks[0]);
        self.last = now;
        if self.mode != Rebalance::Auto {
            return Some(ratio).filter(|ratio| ratio.is_finite());
        }
        // Noise slows now one rank and now another.
        let mean = lately.iter().sum::<f64>() / lately.len() as f64;
        if self.slowest.is_some_and(|slow| lately[slow] > LEAST_IMBALANCE * mean) {
            let (ratio, longest) = (slowest(&stretch).1, stretch.iter().copied().fold(0.0, f64::max));
            let to_stop = settings.cycles.map_or(f64::INFINITY, |last| last.saturating_sub(clock.cycle) as f64);
            let to_go = ((clock.end_time - clock.time) / clock.last_step).min(to_stop);
            let saved = SAVED_SHARE * longest * (1.0 - 1.0 / ratio) * to_go / (clock.cycle - self.since.0) as f64;
            let is_lasting = clock.cycle - self.since.0 >= 4 * WINDOW && longest > cost;
            imbalance = (is_lasting && saved > PAYBACK * cost && leisure > self.patience * cost).then_some(ratio);
        } else {
            (self.since, self.slowest) = ((clock.cycle, now), Some(rank));
        }
        imbalance
    }
}

impl Job<'_> {
    /// Collective. Called between two cycles. Tells whether the ranks now hold other shares.
    pub(super) fn rebalance(&mut self) -> Result<bool> {
        let Some(imbalance) = self.balancer.due(self.comm, &self.solver, &self.settings) else {
            return Ok(false);
        };
        let (began, now, traffic) = (Instant::now(), busy(&self.solver), Traffic::now());
        let efforts = self.solver.efforts(std::array::from_fn(|i| now[i] - self.balancer.since.1[i]));
        self.split_anew(efforts)?;
        traffic.rewind_to();
        self.solver.timers.charge(Activity::Rebalance);

        let (balancer, cycle) = (&mut self.balancer, self.solver.clock.cycle);
        balancer.patience = if imbalance >= balancer.last_imbalance { 2.0 * balancer.patience } else { PATIENCE };
        (balancer.since, balancer.slowest, balancer.last_imbalance) = ((cycle, now), None, imbalance);
        (balancer.split_at, balancer.cost, balancer.splits) =
            (Instant::now(), began.elapsed().as_secs_f64(), balancer.splits + 1);
        let (excess, cost) = (100.0 * (imbalance - 1.0), balancer.cost);
        self.log.say(&format!(
            "Split anew at cycle {cycle}, in {cost:.1} s: the slowest rank was {excess:.0}% over the mean."
        ));
        Ok(true)
    }

    fn split_anew(&mut self, efforts: Vec<f64>) -> Result<()> {
        let (comm, old) = (self.comm, &mut self.solver);
        let (census, (globals, [nodes, memory, elements])) = (old.setup.census.clone(), old.save(comm));
        let (own_nodes, owned): (Vec<_>, Vec<_>) =
            old.nodes.owned_nodes().map(|node| (node.0, old.share.global_nodes[node.at()])).unzip();
        let (of_nodes, of_elements) =
            (Router::new(comm, census.nodes, &owned), Router::new(comm, census.elements, &old.share.global_elements));
        let sliced = |router: &Router, own: &[u32], rows: RowSource| {
            let (sizes, values) = rows.take(own);
            router.collect_ragged(comm, &sizes, &values)
        };
        let slices = [
            sliced(&of_nodes, &own_nodes, nodes),
            sliced(&of_nodes, &own_nodes, memory),
            sliced(&of_elements, &Vec::from_iter(0..efforts.len() as u32), elements),
        ];

        let bytes = comm.gather_bytes(&comm.agree(self.model_slice.bytes())?);
        let whole = comm.gather(of_elements.collect(comm, 1, &efforts)).zip(bytes);
        let subdomains = whole.map(|(costs, bytes)| {
            let model: Model = crate::packing::unpack(&mut &bytes[..])?;
            drop(bytes);
            model.split(comm.size(), Some(costs.concat()))
        });
        let mut new = Solver::new(comm.scatter(comm.agree(subdomains.transpose())?), old.team, comm);
        (new.contact.statistics, new.timers) = (old.contact.statistics, std::mem::take(&mut old.timers));
        *old = new;

        let share = &self.solver.share;
        let (of_nodes, of_elements) = (
            Router::new(comm, census.nodes, &share.global_nodes),
            Router::new(comm, census.elements, &share.global_elements),
        );
        let fetched = |router: &Router, (sizes, values): (Vec<u32>, Vec<f64>)| {
            let (sizes, values) = router.fetch_ragged(comm, &sizes, &values);
            Ragged::from_sizes(&sizes, values)
        };
        let [nodes, memory, elements] = slices;
        let rows = Rows {
            nodes: fetched(&of_nodes, nodes),
            memory: fetched(&of_nodes, memory),
            elements: fetched(&of_elements, elements),
        };
        self.solver.restore(comm, &globals, &rows)
    }
}
