//! Single-point constraints.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Fixed;
use crate::deck::{Block, Keyword};
use crate::math::{Frame, Vec3};
use crate::mesh::{Catalog, Node, Nodes, Plan, Shares, Split};
use crate::state::{Clock, Equations, Freedom, Increment, Ledger, Lifetime, NodeState, Source};

/// Nodes that are held in the same directions.
#[derive(Clone, Serialize, Deserialize)]
pub struct Support {
    pub nodes: Vec<Node>,
    freedom: Freedom,
    fixed: Fixed,
    lifetime: Lifetime,
}

impl Support {
    pub fn is_permanent(&self) -> bool {
        self.lifetime == Lifetime::ALWAYS
    }

    /// Whether its nodes can never move.
    pub fn is_clamp(&self) -> bool {
        let holds = |&axis: &Vec3| self.fixed.free_part(axis).norm() == 0.0;
        self.is_permanent() && self.freedom == Freedom::Translation && Vec3::AXES.iter().all(holds)
    }

    pub fn apply(&self, nodes: &mut NodeState, clock: &Clock, ledger: &mut Ledger) {
        if !self.lifetime.includes(clock) {
            return;
        }
        // Only stopping a moving node does work.
        if !self.is_permanent() && clock.just_passed(self.lifetime.birth) {
            for &node in &self.nodes {
                let velocity = nodes[self.freedom].velocity(node);
                ledger.kick(
                    nodes,
                    node,
                    self.freedom,
                    self.fixed.free_part(velocity) - velocity,
                    Ledger::EXTERNAL_WORK,
                );
            }
        }
        let motion = &mut nodes[self.freedom];
        for &node in &self.nodes {
            motion.set_velocity(node, self.fixed.free_part(motion.velocity(node)));
        }
    }

    pub fn add_equations(&self, increment: &Increment, equations: &mut Equations) {
        for &node in self.nodes.iter().filter(|_| self.lifetime.includes(&increment.midway())) {
            let rows = self.fixed.0.iter().map(|&direction| [(increment.sites.node(node, self.freedom), direction)]);
            rows.for_each(|row| equations.prescribe(&row, 0.0, increment, Source::Support));
        }
    }

    /// Takes the fixed components out of the velocities that a restart finds or gives. Mere rounding is left alone.
    pub fn stop(&self, nodes: &mut NodeState, clock: &Clock) {
        let acts = self.is_permanent() || (self.lifetime.includes(clock) && !clock.just_passed(self.lifetime.birth));
        for &node in &self.nodes {
            let velocity = nodes[self.freedom].velocity(node);
            let free = self.fixed.free_part(velocity);
            if acts && !nodes.driven[node.at()] && (free - velocity).norm() > 1e-12 * velocity.norm() {
                nodes[self.freedom].set_velocity(node, free);
            }
        }
    }

    /// Takes the fixed components out of the initial velocities.
    pub fn restrain(&self, nodes: &mut Nodes) {
        let velocities = if self.freedom == Freedom::Translation { &mut nodes.velocity } else { &mut nodes.spin };
        for node in self.nodes.iter().filter(|_| self.lifetime.birth <= 0.0) {
            velocities[node.at()] = self.fixed.free_part(velocities[node.at()]);
        }
    }
}

impl Split for Support {
    fn split(&self, plan: &mut Plan) -> Shares<Self> {
        let Self { freedom, lifetime, .. } = *self;
        let shares = plan.by_holder(&self.nodes).into_iter();
        shares.map(|(rank, nodes)| (rank, Self { nodes, freedom, fixed: self.fixed.clone(), lifetime })).collect()
    }
}

/// The constraints while the deck is read. A node's permanent ones are merged, whatever their axes.
#[derive(Default)]
pub struct Supports {
    permanent: BTreeMap<Node, [Fixed; 2]>,
    timed: Vec<Support>,
}

const FREEDOMS: [Freedom; 2] = [Freedom::Translation, Freedom::Rotation];

pub const BOUNDARY_SPC: Keyword = Keyword {
    names: &["BOUNDARY_SPC_NODE", "BOUNDARY_SPC_SET", "BOUNDARY_SPC"],
    options: &["BIRTH_DEATH", "ID"],
    cards: &["NID CID DOFX DOFY DOFZ DOFRX DOFRY DOFRZ", "BIRTH@T DEATH=1e20@T"],
    about: "Holds a node or a node set in global or local directions. BIRTH_DEATH adds the second card.",
    ..Keyword::HONOURED
};

impl Supports {
    pub fn is_empty(&self) -> bool {
        self.permanent.is_empty() && self.timed.is_empty()
    }

    pub fn read(&mut self, block: &mut Block, catalog: &Catalog) {
        block.heading();
        while let Some(card) = block.row(0) {
            let held =
                [["DOFX", "DOFY", "DOFZ"], ["DOFRX", "DOFRY", "DOFRZ"]].map(|fields| fields.map(|f| card.flag(f)));
            // Pre-processors leave such rows of zeros behind.
            let is_empty = !card.is_given("NID") && held == [[false; 3]; 2];
            let is_set = block.name() == "BOUNDARY_SPC_SET";
            let nodes = if is_empty { Vec::new() } else { catalog.node_or_set(&card, "NID", is_set) };
            let lifetime = match block.has("BIRTH_DEATH") {
                true => Lifetime::read(&block.card(1), ["BIRTH", "DEATH"]),
                false => Lifetime::ALWAYS,
            };
            self.hold(&nodes, catalog.lasting_frame(&card, "CID"), held, lifetime);
            if block.heading_follows() {
                block.heading();
            }
        }
    }

    /// Adds the constraints given with the nodes themselves.
    pub fn add_node_codes(&mut self, catalog: &Catalog) {
        for (id, codes) in &catalog.node_constraints {
            let node = catalog.nodes.get(*id).copied();
            self.hold(node.as_slice(), Frame::GLOBAL, codes.map(held_axes), Lifetime::ALWAYS);
        }
    }

    pub fn hold(&mut self, nodes: &[Node], frame: Frame, held: [[bool; 3]; 2], lifetime: Lifetime) {
        for (kind, held) in held.into_iter().enumerate().filter(|(_, held)| held.contains(&true)) {
            let directions: Vec<_> =
                frame.axes().into_iter().zip(held).filter_map(|(axis, held)| held.then_some(axis)).collect();
            if lifetime != Lifetime::ALWAYS {
                self.timed.push(Support {
                    nodes: nodes.to_vec(),
                    freedom: FREEDOMS[kind],
                    fixed: Fixed(directions),
                    lifetime,
                });
                continue;
            }
            for &node in nodes {
                let fixed = &mut self.permanent.entry(node).or_default()[kind];
                directions.iter().for_each(|&direction| fixed.add(direction));
            }
        }
    }

    pub fn free_translation(&mut self, node: Node) {
        self.permanent.entry(node).or_default()[Freedom::Translation as usize] = Fixed::default();
    }

    /// The directions in which a node is always held.
    pub fn fixed(&self, node: Node, freedom: Freedom) -> &[Vec3] {
        self.permanent.get(&node).map_or(&[], |fixed| &fixed[freedom as usize].0)
    }

    /// A node that a constraint holds for a time only.
    pub fn timed_nodes(&self) -> impl Iterator<Item = Node> {
        self.timed.iter().flat_map(|support| &support.nodes).copied()
    }

    /// Whether a permanent constraint stands in the way of this motion.
    pub fn resists(&self, node: Node, freedom: Freedom, direction: Vec3) -> bool {
        let fixed = self.permanent.get(&node).map(|fixed| &fixed[freedom as usize]);
        fixed.is_some_and(|fixed| (fixed.free_part(direction) - direction).norm() > 1e-6)
    }

    /// Sorts nodes by their permanent constraints.
    pub(super) fn grouped(&self, nodes: impl Iterator<Item = Node>, freedom: Freedom) -> Vec<(Fixed, Vec<Node>)> {
        let (free, mut groups) = (Fixed::default(), BTreeMap::new());
        for node in nodes {
            let fixed = self.permanent.get(&node).map_or(&free, |fixed| &fixed[freedom as usize]);
            groups.entry(fixed.key()).or_insert_with(|| (fixed.clone(), Vec::new())).1.push(node);
        }
        groups.into_values().collect()
    }

    pub fn finish(self) -> Vec<Support> {
        let permanent = FREEDOMS.into_iter().flat_map(|freedom| {
            let groups = self.grouped(self.permanent.keys().copied(), freedom).into_iter();
            let held = groups.filter(|(fixed, _)| !fixed.0.is_empty());
            held.map(move |(fixed, nodes)| Support { nodes, freedom, fixed, lifetime: Lifetime::ALWAYS })
        });
        permanent.chain(self.timed.iter().cloned()).collect()
    }
}

/// The axes that one of LS-DYNA's constraint codes from 0 to 7 holds.
pub fn held_axes(code: i64) -> [bool; 3] {
    [matches!(code, 1 | 4 | 6 | 7), matches!(code, 2 | 4 | 5 | 7), matches!(code, 3 | 5 | 6 | 7)]
}
