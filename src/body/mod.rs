//! Rigid bodies, the joints between them, and welds.
//!
//! Every rank keeps every body's few numbers and integrates them alike. A body's nodes may lie on any ranks: the forces
//! on them are summed as integers in the cycle's reduction, and each rank then moves the ones it holds.

mod assembly;
mod dynamics;
mod implicit;
mod inertia;
mod joint;
mod link;
mod loads;
mod mobility;
pub mod read;
mod revision;
mod stiffness;
mod succession;
pub mod switching;
pub mod user_force;
mod weld;

use serde::{Deserialize, Serialize};

pub use dynamics::{ActiveMechanism, MechanismState};
pub use joint::{CONSTRAINED_JOINT, read as read_joints};
pub use loads::{BOUNDARY_PRESCRIBED_MOTION_RIGID, INITIAL_VELOCITY_RIGID_BODY, LOAD_RIGID_BODY};
pub use stiffness::{JOINT_STIFFNESS, read as read_stiffness};
pub use succession::{Heirs, Legacy, NodeRows};

use crate::deck::Id;
use crate::math::{Frame, Vec3};
use crate::mesh::{Mesh, Node, Plan, Shares, Split};

/// Stands in for a body's index.
const GROUND: usize = u32::MAX as usize;

/// A body as it starts. Vectors that are fixed in it are given as they point then.
#[derive(Clone, Serialize, Deserialize)]
pub struct Body {
    pub id: Id,
    pub mass: f64,
    pub centre: Vec3,
    /// The columns of the tensor about the centre, and of its inverse.
    inertia: [Vec3; 3],
    pub inverse_inertia: [Vec3; 3],
    velocity: Vec3,
    spin: Vec3,
    /// The parts that it is made of, the lead first.
    pub parts: Vec<u32>,
    /// Its mass and inertia are the deck's, not those of its nodes.
    pub has_given_inertia: bool,
    /// The mass that stands behind each of its nodes in contact.
    pub node_mass: f64,
    /// The axes of its local output.
    pub output_axes: Frame,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Mechanism {
    pub bodies: Vec<Body>,
    /// The nodes of bodies, with each one's body.
    pub members: Vec<(Node, u32)>,
    /// Where each member is in its body as that starts. Empty if the mesh says so, as it does until a restart.
    places: Vec<Vec3>,
    frozen: Vec<succession::Frozen>,
    links: Vec<link::Link>,
    pub joints: Vec<joint::Joint>,
    stiffnesses: Vec<stiffness::Stiffness>,
    user_forces: Vec<user_force::UserForce>,
    drives: Vec<loads::Drive>,
    loads: Vec<loads::BodyForce>,
    pub welds: Vec<weld::Weld>,
}

impl Mechanism {
    #[inline]
    fn place(&self, member: usize, mesh: &Mesh) -> Vec3 {
        self.places.get(member).copied().unwrap_or_else(|| mesh.position(self.members[member].0))
    }
}

impl Split for Mechanism {
    fn split(&self, plan: &mut Plan) -> Shares<Self> {
        let common = Self { members: Vec::new(), places: Vec::new(), ..self.clone() };
        let mut shares = vec![common; plan.ranks()];
        let mut held = vec![Vec::new(); plan.ranks()];
        for (at, &(node, body)) in self.members.iter().enumerate() {
            plan.holders(node).for_each(|(rank, node)| held[rank].push((body, node, at)));
        }
        for (rank, share) in shares.iter_mut().enumerate() {
            held[rank].sort_unstable();
            share.members = held[rank].iter().map(|&(body, node, _)| (node, body)).collect();
            share.places = held[rank].iter().filter_map(|own| self.places.get(own.2).copied()).collect();
            share.welds.iter_mut().for_each(|weld| weld.localise(rank, plan));
        }
        shares.into_iter().enumerate().collect()
    }
}

/// Where a body is, and how it has turned from its start.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Pose {
    pub centre: Vec3,
    pub frame: Frame,
}

impl Pose {
    const GROUND: Self = Self { centre: Vec3::new(0.0, 0.0, 0.0), frame: Frame::GLOBAL };

    fn moved(self, velocity: Vec3, spin: Vec3, time: f64) -> Self {
        let frame = spin.direction().and_then(|axis| {
            let [x, y] = [self.frame.x, self.frame.y].map(|vector| vector.rotated(axis, spin.norm() * time));
            Frame::spanning(x, y)
        });
        Self { centre: self.centre + velocity * time, frame: frame.unwrap_or(self.frame) }
    }

    /// Applies a tensor that is fixed in the body.
    fn apply(&self, columns: &[Vec3; 3], vector: Vec3) -> Vec3 {
        let local = self.frame.to_local(vector);
        self.frame.to_global(columns[0] * local.x + columns[1] * local.y + columns[2] * local.z)
    }
}
