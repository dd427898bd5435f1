//! Nodal force groups: all that acts on a node from outside the elements, `m a + f_int`, and its work.

use serde::{Deserialize, Serialize};

use super::{Probes, Scene, add_vector, quantum, vector_of};
use crate::deck::{Block, Id, Keyword, Space};
use crate::math::{Frame, Vec3};
use crate::mesh::{Catalog, Node, Plan, Shares, Split, distinct};
use crate::parallel::{Comm, Packet};
use crate::state::{Account, Ledger};

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct ForceGroup {
    pub set: Id,
    pub frame: Option<Frame>,
    pub node_ids: Vec<Id>,
    /// Each with its place in `node_ids`. After the split, those that this rank owns.
    nodes: Vec<(Node, u32)>,
    pub(super) corners: Vec<Corner>,
}

/// Where an element meets a node of the group.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Corner {
    pub element: u32,
    corner: u8,
    place: u32,
}

impl ForceGroup {
    pub fn new(nodes: Vec<Node>, catalog: &Catalog) -> Self {
        let (nodes, mut corners): (Vec<_>, _) = (distinct(nodes).into_iter().zip(0..).collect(), Vec::new());
        for &(node, place) in &nodes {
            for &element in catalog.elements_at(node) {
                let own = catalog.mesh.elements.nodes[element as usize].iter().zip(0..);
                corners.extend(own.filter(|own| *own.0 == node).map(|(_, corner)| Corner { element, corner, place }));
            }
        }
        let node_ids = nodes.iter().map(|(node, _)| catalog.mesh.nodes.id[node.at()]).collect();
        Self { node_ids, nodes, corners, ..Self::default() }
    }

    /// An account for the work at each node.
    pub fn open_accounts(&self, name: &str, ledger: &mut Ledger) -> Vec<Account> {
        self.node_ids.iter().map(|id| ledger.open(format!("{name} node {id} work"))).collect()
    }

    /// This rank's terms of the forces, each with its node and that node's place.
    pub fn terms(&self, scene: Scene) -> impl Iterator<Item = (Vec3, Node, usize)> {
        let Scene { share, nodes, elements, clock, .. } = scene;
        let inertial = self.nodes.iter().map(move |&(node, place)| {
            let motion = &nodes.translation;
            (motion.current_acceleration(node, clock) * motion.inertia[node.at()], node, place as usize)
        });
        inertial.chain(self.corners.iter().map(move |&Corner { element, corner, place }| {
            let (element, corner) = (element as usize, usize::from(corner));
            (elements.internal_load(element, corner)[0], share.mesh.elements.nodes[element][corner], place as usize)
        }))
    }

    pub fn book_work(&self, scene: Scene, accounts: &[Account], ledger: &mut Ledger) {
        let motion = &scene.nodes.translation;
        for (force, node, place) in self.terms(scene) {
            let velocities = [motion.previous[node.at()].vector(), motion.velocity(node)];
            ledger.book_work(accounts[place], velocities.map(|v| force.dot(v) * scene.clock.span()), scene.clock);
        }
    }

    /// Collective. The force on each node.
    pub fn forces(&self, scene: Scene, comm: &Comm) -> Vec<Vec3> {
        let (mut packet, unit) = (Packet::default(), quantum(scene.scales, [1, 1, -2]));
        packet.sums.resize(3 * self.node_ids.len(), 0);
        self.terms(scene).for_each(|(force, _, place)| add_vector(&mut packet.sums[3 * place..], unit, force));
        comm.reduce(&mut packet);
        packet.sums.chunks(3).map(|sums| vector_of(sums, unit)).collect()
    }
}

impl Split for ForceGroup {
    fn split(&self, plan: &mut Plan) -> Shares<Self> {
        let mut shares = vec![Self { nodes: Vec::new(), corners: Vec::new(), ..self.clone() }; plan.ranks()];
        for &(node, place) in &self.nodes {
            let (rank, node) = plan.owner(node);
            shares[rank].nodes.push((node, place));
        }
        self.corners.iter().for_each(|&corner| shares[plan.element_rank(corner.element)].corners.push(corner));
        shares.into_iter().enumerate().collect()
    }
}

pub const DATABASE_NODAL_FORCE_GROUP: Keyword = Keyword {
    names: &["DATABASE_NODAL_FORCE_GROUP"],
    options: &["TITLE"],
    cards: &["NSID ?CID"],
    about: "A node set for nodfor. A coordinate system that moves with its nodes is taken as it starts, with a warning.",
    ..Keyword::HONOURED
};

pub fn read(block: &mut Block, catalog: &Catalog, probes: &mut Probes) {
    block.title();
    while let Some(card) = block.row(0) {
        let group = ForceGroup::new(catalog.node_set(&card, "NSID"), catalog);
        probes.groups.push(ForceGroup {
            set: card.id("NSID", Space::Set).unwrap_or_default(),
            frame: card.id("CID", Space::Define).map(|_| catalog.starting_frame(&card, "CID")),
            ..group
        });
    }
}
