//! The forces of kinematic constraints, from the change that they make to the velocities.

use crate::math::Vec3;
use crate::mesh::{Node, distinct};
use crate::state::{Clock, Memory, Motion, NodeState};

struct Reaction {
    node: Node,
    /// Of velocity and spin, in this cycle.
    change: [Vec3; 2],
    /// Up to the middle of the last step.
    work: f64,
    /// The force and the moment, after an implicit step.
    given: Option<[Vec3; 2]>,
}

/// What one kind of constraint does to the nodes that this rank owns.
#[derive(Default)]
pub struct Reactions(Vec<Reaction>);

impl Reactions {
    pub fn new(held: impl Iterator<Item = Node>, nodes: &NodeState) -> Self {
        let owned = distinct(held.filter(|node| nodes.owned[node.at()])).into_iter();
        Self(owned.map(|node| Reaction { node, change: [Vec3::zero(); 2], work: 0.0, given: None }).collect())
    }

    /// Lets constraints act, and notes what they change.
    pub fn watch(&mut self, nodes: &mut NodeState, constrain: impl FnOnce(&mut NodeState)) {
        self.add_velocities(nodes, -1.0);
        constrain(nodes);
        self.add_velocities(nodes, 1.0);
    }

    /// Takes the forces and moments of an implicit step, or with `None` leaves them to the velocities again.
    pub fn give(&mut self, loads: impl Fn(Node) -> Option<[Vec3; 2]>) {
        self.0.iter_mut().for_each(|reaction| reaction.given = loads(reaction.node));
    }

    /// Adds the work of those on some displacements and rotations.
    pub fn add_work(&mut self, motion: impl Fn(Node) -> [Vec3; 2]) {
        for Reaction { node, work, given, .. } in &mut self.0 {
            *work += given.iter().flatten().zip(motion(*node)).map(|(load, motion)| load.dot(motion)).sum::<f64>();
        }
    }

    fn add_velocities(&mut self, nodes: &NodeState, sign: f64) {
        // A rigid body's nodes take their motion from the body, whatever a constraint gives them.
        for Reaction { node, change, .. } in self.0.iter_mut().filter(|reaction| !nodes.driven[reaction.node.at()]) {
            change[0] += nodes.translation.velocity(*node) * sign;
            change[1] += nodes.rotation.velocity(*node) * sign;
        }
    }

    /// Each node with its force and moment, and the work up to the clock's time.
    pub fn current(&self, nodes: &NodeState, clock: &Clock) -> impl Iterator<Item = (Node, [Vec3; 2], f64)> {
        self.0.iter().map(|reaction| {
            let loads = reaction.impulses(nodes).map(|impulse| impulse * (1.0 / clock.span()));
            (reaction.node, reaction.given.unwrap_or(loads), reaction.work_by(clock.elapsed_share(), nodes))
        })
    }

    pub fn advance(&mut self, nodes: &NodeState) {
        for reaction in &mut self.0 {
            (reaction.work, reaction.change) = (reaction.work_by(1.0, nodes), [Vec3::zero(); 2]);
        }
    }

    pub fn forget_work(&mut self) {
        self.0.iter_mut().for_each(|reaction| reaction.work = 0.0);
    }

    pub fn save(&self, tag: u32, memory: &mut Memory) {
        self.0.iter().for_each(|reaction| memory.push(tag, reaction.node, vec![reaction.work]));
    }

    pub fn restore(&mut self, tag: u32, memory: &Memory) {
        for (node, values) in memory.tagged(tag) {
            if let (Ok(at), &[work]) = (self.0.binary_search_by_key(&node, |reaction| reaction.node), values) {
                self.0[at].work = work;
            }
        }
    }
}

impl Reaction {
    #[inline(always)]
    fn impulses(&self, nodes: &NodeState) -> [Vec3; 2] {
        let at = self.node.at();
        [self.change[0] * nodes.translation.inertia[at], self.change[1] * nodes.rotation.inertia[at]]
    }

    /// The work once this share of the cycle's impulses has acted, reckoned as the ledger does.
    #[inline(always)]
    fn work_by(&self, share: f64, nodes: &NodeState) -> f64 {
        let work = |motion: &Motion, impulse: Vec3| {
            let (before, after) = (motion.previous[self.node.at()].vector(), motion.velocity(self.node));
            share * impulse.dot(before + (after - before) * (0.5 * share))
        };
        let [linear, angular] = self.impulses(nodes);
        self.work + (work(&nodes.translation, linear) + work(&nodes.rotation, angular))
    }
}
