//! Where the cycle's time goes.

use std::time::{Duration, Instant};

use crate::parallel::Traffic;

#[derive(Clone, Copy)]
pub enum Activity {
    Elements,
    Contact,
    /// Messages, reductions and the waits for them.
    Exchange,
    Nodes,
    Output,
    Rebalance,
    /// Forming an implicit step's matrix; and factoring it and solving with it.
    Stiffness,
    Factors,
}

const NAMES: [&str; 8] = ["elements", "contact", "exchange", "nodes", "output", "rebalance", "stiffness", "factors"];

pub struct Timers {
    mark: Instant,
    spent: [Duration; NAMES.len()],
    /// The seconds of waiting for other ranks: in all by the mark, and within each activity.
    waited_by_mark: f64,
    waited: [f64; NAMES.len()],
}

impl Default for Timers {
    fn default() -> Self {
        Self {
            mark: Instant::now(),
            spent: Default::default(),
            waited_by_mark: Traffic::now().wait_seconds,
            waited: Default::default(),
        }
    }
}

impl Timers {
    /// Charges the time since the last charge.
    pub fn charge(&mut self, activity: Activity) {
        let now = Instant::now();
        self.spent[activity as usize] += now - std::mem::replace(&mut self.mark, now);
        let waited = Traffic::now().wait_seconds;
        self.waited[activity as usize] += waited - std::mem::replace(&mut self.waited_by_mark, waited);
    }

    /// Without the waits for other ranks.
    pub fn busy_seconds(&self, activity: Activity) -> f64 {
        self.spent[activity as usize].as_secs_f64() - self.waited[activity as usize]
    }

    /// When the last charge was made.
    pub fn mark(&self) -> Instant {
        self.mark
    }

    pub fn seconds(&self) -> impl Iterator<Item = (&'static str, f64)> {
        NAMES.into_iter().zip(self.spent.map(|spent| spent.as_secs_f64()))
    }
}
