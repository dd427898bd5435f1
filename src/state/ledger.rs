//! Running totals of work and impulse.

use std::collections::BTreeMap;

use super::{Clock, Freedom, NodeState, Scales};
use crate::math::{Quantum, Vec3};
use crate::mesh::Node;
use crate::parallel::{Comm, Packet};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Account(usize);

/// Fewer impulses than this are settled by one thread.
const WORTH_SHARING: usize = 1024;

/// Momentum given to a node between two half steps.
#[derive(Clone, Copy)]
struct Impulse {
    node: Node,
    freedom: Freedom,
    value: Vec3,
    /// Where its work goes.
    account: Account,
}

/// This rank's share of each total. Only the sum over the ranks means anything.
#[derive(Clone)]
pub struct Ledger {
    pub energy: Quantum,
    pub momentum: Quantum,
    pub mass: Quantum,
    pub force: Quantum,
    names: Vec<String>,
    /// The accounts of energy that springs may hold.
    stores: Vec<Account>,
    booked: Vec<i128>,
    /// What belongs to the half step after the clock's time.
    deferred: Vec<i128>,
    impulses: Vec<Impulse>,
    loads: Vec<Impulse>,
}

impl Ledger {
    pub const EXTERNAL_WORK: Account = Account(0);
    /// The work done on the nodes by damping.
    pub const DAMPING_WORK: Account = Account(1);

    pub fn new(scales: Scales) -> Self {
        let mut ledger = Self {
            energy: Quantum::resolving(scales.mass * scales.speed * scales.speed),
            momentum: Quantum::resolving(scales.mass * scales.speed),
            mass: Quantum::resolving(scales.mass),
            force: Quantum::resolving(scales.mass * scales.speed / scales.step),
            names: Vec::new(),
            stores: Vec::new(),
            booked: Vec::new(),
            deferred: Vec::new(),
            impulses: Vec::new(),
            loads: Vec::new(),
        };
        ledger.open("external work".into());
        ledger.open("damping work".into());
        ledger
    }

    /// Every rank opens the same accounts in the same order. A dump keeps them by name.
    pub fn open(&mut self, name: String) -> Account {
        self.names.push(name);
        self.booked.push(0);
        self.deferred.push(0);
        Account(self.names.len() - 1)
    }

    /// An account of energy that can come back, and so outlasts a preload.
    pub fn open_store(&mut self, name: String) -> Account {
        let account = self.open(name);
        self.stores.push(account);
        account
    }

    /// Empties every account but the stores.
    pub fn start_anew(&mut self) {
        for at in (0..self.names.len()).filter(|&at| !self.stores.contains(&Account(at))) {
            (self.booked[at], self.deferred[at]) = (0, 0);
        }
    }

    #[inline]
    pub fn book(&mut self, account: Account, count: i128) {
        self.booked[account.0] = self.booked[account.0].wrapping_add(count);
    }

    /// Books a count when the step is taken.
    #[inline]
    pub fn defer(&mut self, account: Account, count: i128) {
        self.deferred[account.0] = self.deferred[account.0].wrapping_add(count);
    }

    /// Books a count until the step is taken.
    #[inline]
    pub fn lend(&mut self, account: Account, count: i128) {
        self.book(account, count);
        self.defer(account, count.wrapping_neg());
    }

    pub fn local(&self, account: Account) -> i128 {
        self.booked[account.0]
    }

    /// Changes a node's velocity. The owner notes the impulse, whose work is known once all constraints have acted.
    #[inline(always)]
    pub fn kick(&mut self, nodes: &mut NodeState, node: Node, freedom: Freedom, change: Vec3, account: Account) {
        let motion = &mut nodes[freedom];
        motion.set_velocity(node, motion.velocity(node) + change);
        let value = change * motion.inertia[node.at()];
        if nodes.owned[node.at()] {
            self.impulses.push(Impulse { node, freedom, value, account });
        }
    }

    /// Adds a force or moment to a node, and notes it for its work.
    #[inline]
    pub fn apply_load(&mut self, nodes: &NodeState, node: Node, freedom: Freedom, load: Vec3, account: Account) {
        nodes[freedom].add_load(node, load);
        self.loads.push(Impulse { node, freedom, value: load, account });
    }

    /// Those noted in this cycle.
    pub fn loads(&self) -> impl Iterator<Item = (Node, Freedom, Vec3)> {
        self.loads.iter().map(|load| (load.node, load.freedom, load.value))
    }

    /// The same with their accounts, for an implicit step to book. They are forgotten here.
    pub fn take_loads(&mut self) -> impl Iterator<Item = (Node, Freedom, Vec3, Account)> {
        self.loads.drain(..).map(|load| (load.node, load.freedom, load.value, load.account))
    }

    /// Leaves the accounts as they stand at the clock's time, since the step after it will not be an explicit one.
    pub fn drop_deferred(&mut self) {
        self.deferred.fill(0);
    }

    /// Books the work of the noted impulses and loads.
    pub fn settle(&mut self, nodes: &NodeState, clock: &Clock) {
        let (share, energy) = (clock.elapsed_share(), self.energy);
        for (noted, duration) in [(&mut self.impulses, 1.0), (&mut self.loads, clock.span())] {
            for run in noted.chunk_by(|a, b| a.account == b.account) {
                let sum = |run: &[Impulse]| {
                    run.iter().fold([0; 2], |sums, &Impulse { node, freedom, value, .. }| {
                        let (motion, value) = (&nodes[freedom], value * duration);
                        let products =
                            [value.dot(motion.previous[node.at()].vector()), value.dot(motion.velocity(node))];
                        added(sums, split_work(products, share, energy))
                    })
                };
                let [now, later] = if run.len() < WORTH_SHARING {
                    sum(run)
                } else {
                    nodes.team.map_ranges(run.len(), |range| sum(&run[range])).into_iter().fold([0; 2], added)
                };
                let at = run[0].account.0;
                [self.booked[at], self.deferred[at]] = added([self.booked[at], self.deferred[at]], [now, later]);
            }
            noted.clear();
        }
    }

    /// From `J · v⁻` and `J · v⁺`, whose mean is exactly the kinetic energy that an impulse adds. The part up to the
    /// clock's time is booked now, so that a sample of the energies balances.
    #[inline]
    pub fn book_work(&mut self, account: Account, products: [f64; 2], clock: &Clock) {
        let [now, later] = split_work(products, clock.elapsed_share(), self.energy);
        self.book(account, now);
        self.defer(account, later);
    }

    /// Likewise for an impulse itself.
    #[inline]
    pub fn book_impulse(&mut self, account: Account, impulse: f64, clock: &Clock) {
        self.book(account, self.momentum.count(impulse * clock.elapsed_share()));
        self.defer(account, self.momentum.count(impulse * (1.0 - clock.elapsed_share())));
    }

    pub fn advance(&mut self) {
        for (booked, deferred) in self.booked.iter_mut().zip(&mut self.deferred) {
            *booked = booked.wrapping_add(std::mem::take(deferred));
        }
    }

    /// Collective.
    pub fn totals(&self, comm: &Comm) -> Totals {
        let mut packet = Packet::default();
        packet.sums.extend(&self.booked);
        comm.reduce(&mut packet);
        Totals { counts: packet.sums, energy: self.energy, momentum: self.momentum }
    }

    /// Collective.
    pub fn save(&self, comm: &Comm) -> BTreeMap<String, i128> {
        self.names.iter().cloned().zip(self.totals(comm).counts).collect()
    }

    /// The first rank takes over the saved totals.
    pub fn restore(&mut self, saved: &BTreeMap<String, i128>, comm: &Comm) {
        if comm.is_root() {
            self.booked = self.names.iter().map(|name| saved.get(name).copied().unwrap_or(0)).collect();
        }
    }
}

/// An impulse's work until a share of it has acted, and the rest.
#[inline(always)]
fn split_work([before, after]: [f64; 2], share: f64, energy: Quantum) -> [i128; 2] {
    let change = after - before;
    let so_far = share * (before + 0.5 * share * change);
    [energy.count(so_far), energy.count(before + 0.5 * change - so_far)]
}

#[inline(always)]
fn added(a: [i128; 2], b: [i128; 2]) -> [i128; 2] {
    [a[0].wrapping_add(b[0]), a[1].wrapping_add(b[1])]
}

/// The accounts, summed over the ranks.
pub struct Totals {
    counts: Vec<i128>,
    energy: Quantum,
    momentum: Quantum,
}

impl Totals {
    pub fn count(&self, account: Account) -> i128 {
        self.counts[account.0]
    }

    pub fn energy(&self, account: Account) -> f64 {
        self.energy.value(self.count(account))
    }

    pub fn impulse(&self, account: Account) -> f64 {
        self.momentum.value(self.count(account))
    }
}
