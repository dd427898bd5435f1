//! A rank's share of all ties, from cycle to cycle.

use rustc_hash::FxHashMap;

use super::constraint::Constraint;
use super::link::Pair;
use super::posts::{Posts, StrainShare};
use super::spring::Tether;
use super::{FREEDOMS, Group, Tie, Ties};
use crate::contact::{Contact, Coupling};
use crate::element::RankElements;
use crate::math::Vec3;
use crate::mesh::{Mesh, Node, Share};
use crate::parallel::Comm;
use crate::state::{Account, Clock, Ledger, Memory, NodeState, Scales, Totals};

#[derive(Clone, Copy, Default)]
pub(super) struct Status {
    /// It acts in this cycle.
    pub holds: bool,
    pub is_broken: bool,
}

/// The work done on the tied nodes, and on the segments.
pub(super) type Work = [Account; 2];

/// A node's motion before the last update.
#[inline]
pub(super) fn earlier(nodes: &NodeState, node: Node) -> Pair {
    FREEDOMS.map(|freedom| nodes[freedom].previous[node.at()].vector())
}

#[inline]
pub(super) fn latest(nodes: &NodeState, node: Node) -> Pair {
    FREEDOMS.map(|freedom| nodes[freedom].velocity(node))
}

pub struct RankTies {
    pub(super) groups: Vec<(Group, Work)>,
    /// Both in order of group.
    pub(super) constraints: Vec<Constraint>,
    pub(super) tethers: Vec<Tether>,
    posts: Posts,
    /// Each post's own mass and rotary inertia.
    own_inertia: Vec<[f64; 2]>,
    strain_shares: Vec<StrainShare>,
    /// For each spring, whether its node is kept out of ordinary contact.
    muted: Vec<bool>,
    /// Working space.
    history: Vec<f64>,
}

impl RankTies {
    pub fn new(ties: Ties, share: &Share, scales: Scales, comm: &Comm, ledger: &mut Ledger) -> Self {
        let posts = Posts::new(&ties.posts, share, scales.speed, comm);
        let mut open =
            |index: usize| ["node", "segment"].map(|end| ledger.open_store(format!("ties {index} {end} work")));
        Self {
            groups: ties.groups.into_iter().enumerate().map(|(index, group)| (group, open(index))).collect(),
            constraints: ties.constraints.into_iter().map(|tie| Constraint::new(tie, &posts, &share.owned)).collect(),
            muted: vec![false; ties.springs.len()],
            tethers: ties.springs.into_iter().map(Tether::new).collect(),
            own_inertia: vec![[0.0; 2]; ties.posts.len()],
            strain_shares: ties.strain_shares,
            history: Vec::new(),
            posts,
        }
    }

    /// Adds the springs' forces. `mute` hears of each interface, side and node that leaves ordinary contact or returns.
    pub fn add_forces(&mut self, nodes: &NodeState, clock: &Clock, mut mute: impl FnMut(usize, usize, Node, bool)) {
        for (tether, muted) in self.tethers.iter_mut().zip(&mut self.muted) {
            let (group, _) = &self.groups[tether.tie.group as usize];
            tether.pull(group, nodes, clock);
            let pushes = tether.status.holds && !group.law.only_pulls(tether.damage);
            if let Some(interface) = group.interface.filter(|_| pushes != *muted) {
                *muted = pushes;
                mute(interface, group.side, tether.tie.node, pushes);
            }
        }
    }

    /// Lets body loads act, and notes what they do to the constrained nodes.
    pub fn weigh(&mut self, nodes: &mut NodeState, load: impl FnOnce(&mut NodeState)) {
        self.constraints.iter_mut().for_each(|own| own.fall = nodes.translation.velocity(own.tie.node));
        load(nodes);
        self.constraints.iter_mut().for_each(|own| own.fall = nodes.translation.velocity(own.tie.node) - own.fall);
    }

    /// After the free update: moves the constrained nodes' masses and impulses to their corners, and sums the
    /// strains that tear ties. Exchanges with the neighbours that share posts.
    pub fn hand_over(
        &mut self,
        nodes: &mut NodeState,
        (elements, mesh): (&RankElements, &Mesh),
        clock: &Clock,
        ledger: &mut Ledger,
    ) {
        let Self { groups, constraints, posts, .. } = self;
        if posts.nodes.is_empty() {
            return;
        }
        posts.clear();
        for constraint in constraints.iter_mut() {
            let (group, work) = &groups[constraint.tie.group as usize];
            constraint.hand_over(group, *work, nodes, posts, (clock, ledger));
        }
        self.complete_posts(nodes, (elements, mesh));

        let posts = &self.posts;
        for (post, (&node, own)) in posts.nodes.iter().zip(&mut self.own_inertia).enumerate() {
            for (i, freedom) in FREEDOMS.into_iter().enumerate() {
                let motion = &mut nodes[freedom];
                own[i] = motion.inertia[node.at()];
                let Some((impulse, added)) = posts.sum(post, i) else { continue };
                let (before, total) = (motion.previous[node.at()].vector(), own[i] + added);
                let impulse = (motion.velocity(node) - before).mul_add(own[i], impulse);
                motion.set_velocity(node, impulse.mul_add(1.0 / total, before));
                motion.set_inertia(node, total);
            }
        }
    }

    /// Sums the strains alone. Exchanges with the neighbours that share posts.
    pub fn tear(&mut self, nodes: &NodeState, elements: (&RankElements, &Mesh)) {
        if !self.posts.nodes.is_empty() {
            self.posts.clear();
            self.complete_posts(nodes, elements);
        }
    }

    /// Adds the strains, completes all sums, and breaks the ties that the strains tear.
    fn complete_posts(&mut self, nodes: &NodeState, (elements, mesh): (&RankElements, &Mesh)) {
        let Self { constraints, tethers, posts, .. } = self;
        for share in &self.strain_shares {
            let reading = elements.reading(share.element as usize, mesh, nodes, &mut self.history);
            posts.add_strain(posts.index(share.post), share.weight * reading.plastic_strain);
        }
        posts.complete();
        for (tie, status) in statuses(constraints, tethers) {
            status.is_broken |= tie.tear.is_some_and(|(post, limit)| posts.strain(post) >= limit);
        }
    }

    /// Walls must leave alone the nodes that segments move.
    pub fn hide_from_walls(&self, nodes: &mut NodeState, is_hidden: bool) {
        let holding = self.constraints.iter().filter(|constraint| constraint.status.holds);
        holding.for_each(|constraint| nodes.driven[constraint.tie.node.at()] = is_hidden);
    }

    /// Once all other velocities are final: moves the constrained nodes, and books the work of all ties.
    pub fn carry(&mut self, nodes: &mut NodeState, clock: &Clock, ledger: &mut Ledger) {
        for constraint in self.constraints.iter_mut().filter(|constraint| constraint.status.holds) {
            let (group, work) = &self.groups[constraint.tie.group as usize];
            constraint.carry(group, *work, nodes, clock, ledger);
        }
        for tether in self.tethers.iter().filter(|tether| tether.status.holds) {
            tether.book_work(self.groups[tether.tie.group as usize].1, nodes, clock, ledger);
        }
    }

    /// Undoes what [`hand_over`](Self::hand_over) did to the masses.
    pub fn return_masses(&self, nodes: &mut NodeState) {
        for (&node, own) in self.posts.nodes.iter().zip(&self.own_inertia) {
            (0..2).for_each(|i| nodes[FREEDOMS[i]].set_inertia(node, own[i]));
        }
        self.constraints.iter().for_each(|constraint| constraint.unload(nodes));
    }

    /// Between two cycles: what each constraint adds to the kinetic energy of the nodes with their own masses.
    pub fn energies_of_lumping(&self, nodes: &NodeState) -> impl Iterator<Item = f64> {
        let holding = self.constraints.iter().filter(|own| own.is_owned && own.status.holds);
        holding.map(|own| own.energy_of_lumping(nodes, latest))
    }

    /// `deleted` are elements of the whole mesh, in ascending order.
    pub fn erode(&mut self, deleted: &[u32]) {
        for (tie, status) in statuses(&mut self.constraints, &mut self.tethers) {
            status.is_broken |= tie.element.is_some_and(|element| deleted.binary_search(&element).is_ok());
        }
    }

    /// What the ties of one interface, or all, have taken from each side.
    pub fn energies(&self, interface: Option<usize>, totals: &Totals) -> [f64; 2] {
        let groups = self.groups.iter().filter(|(group, _)| interface.is_none() || group.interface == interface);
        [0, 1].map(|side| groups.clone().fold(0.0, |sum, (group, work)| sum - totals.energy(work[side ^ group.side])))
    }

    /// The forces of this cycle on the nodes that this rank owns, in one interface or in all.
    pub fn contacts(&self, interface: Option<usize>) -> impl Iterator<Item = Contact> {
        let is_wanted = move |group: &Group| group.interface.is_some_and(|own| interface.is_none_or(|one| one == own));
        self.groups.iter().zip(0..).filter(move |((group, _), _)| is_wanted(group)).flat_map(move |((group, _), at)| {
            let constraints = of_group(&self.constraints, at, |constraint| constraint.tie.group);
            let tethers = of_group(&self.tethers, at, |tether| tether.tie.group);
            let constraints =
                constraints.iter().filter(|own| own.is_owned).map(|own| (&own.tie, own.force, own.inertia[0]));
            let all = constraints.chain(tethers.iter().map(|own| (&own.tie, own.load[0], own.spring.mass)));
            all.filter(|(_, force, _)| *force != Vec3::zero()).map(|(tie, force, mass)| {
                let Tie { node, corners, weights, .. } = *tie;
                let coupling = Coupling { node, mate: node, share: 0.0, corners, weights };
                Contact { coupling, force, friction: Vec3::zero(), side: group.side, mass, is_tie: true }
            })
        })
    }

    /// A record is a tie's key, its status, and a spring's history.
    pub fn save(&self, memory: &mut Memory) {
        let mut push = |tie: &Tie, status: Status, history: &mut dyn Iterator<Item = f64>| {
            let head = [f64::from(tie.key), status.holds.into(), status.is_broken.into()];
            memory.push(Memory::tag(Memory::TIE, 0), tie.node, head.into_iter().chain(history).collect());
        };
        self.constraints.iter().for_each(|own| push(&own.tie, own.status, &mut std::iter::empty()));
        self.tethers.iter().for_each(|own| push(&own.tie, own.status, &mut own.history()));
    }

    pub fn restore(&mut self, memory: &Memory) {
        let records = memory.tagged(Memory::tag(Memory::TIE, 0)).filter_map(|(_, values)| values.split_first_chunk());
        let records: FxHashMap<_, _> = records
            .map(|(&[key, holds, broken], rest)| {
                (key as u32, (Status { holds: holds > 0.0, is_broken: broken > 0.0 }, rest))
            })
            .collect();
        for (tie, status) in statuses(&mut self.constraints, &mut self.tethers) {
            *status = records.get(&tie.key).map_or(*status, |record| record.0);
        }
        for tether in &mut self.tethers {
            records.get(&tether.tie.key).inspect(|record| tether.restore(record.1));
        }
    }
}

fn statuses<'a>(
    constraints: &'a mut [Constraint],
    tethers: &'a mut [Tether],
) -> impl Iterator<Item = (&'a Tie, &'a mut Status)> {
    let constraints = constraints.iter_mut().map(|own| (&own.tie, &mut own.status));
    constraints.chain(tethers.iter_mut().map(|own| (&own.tie, &mut own.status)))
}

fn of_group<T>(items: &[T], group: u32, key: impl Fn(&T) -> u32) -> &[T] {
    &items[items.partition_point(|item| key(item) < group)..items.partition_point(|item| key(item) <= group)]
}
