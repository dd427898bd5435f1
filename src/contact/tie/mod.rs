//! Tied contact: nodes that follow a point of a segment, or another node.
//!
//! Ties are found once, as the deck is read ([`find`], [`seam`]). Each is then kept exactly ([`constraint`]) or by a
//! spring ([`spring`]), as [`draft`] decides. Both kinds move and load the segment through one [`link`].

mod constraint;
mod draft;
mod find;
mod implicit;
mod law;
mod link;
mod posts;
mod rank;
pub mod read;
pub mod seam;
mod spring;
mod stability;
mod succession;
mod tiebreak;

use serde::{Deserialize, Serialize};

pub use draft::{Draft, Surroundings};
pub use implicit::Tensions;
pub use rank::RankTies;
pub use succession::renumber;

use self::law::Law;
use self::posts::{Post, StrainShare};
use self::spring::Spring;
use crate::math::Vec3;
use crate::mesh::{Node, Plan, Shares, Split};
use crate::state::{Clock, Freedom, Lifetime};

const FREEDOMS: [Freedom; 2] = [Freedom::Translation, Freedom::Rotation];

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Ties {
    groups: Vec<Group>,
    /// Every rank that holds the node has its constraint. Only the owner has its spring.
    constraints: Vec<Tie>,
    springs: Vec<(Tie, Spring)>,
    /// In order of node.
    posts: Vec<Post>,
    strain_shares: Vec<StrainShare>,
}

/// What the ties of one contact have in common.
#[derive(Clone, Serialize, Deserialize)]
struct Group {
    /// Seams have none.
    interface: Option<usize>,
    /// The side of the interface that the tied nodes are on.
    side: usize,
    lifetimes: Vec<Lifetime>,
    law: Law,
    /// As a share of critical damping.
    damping: f64,
}

impl Group {
    fn acts(&self, clock: &Clock) -> bool {
        self.lifetimes.iter().any(|lifetime| lifetime.includes(clock))
    }
}

/// Where a segment's spin comes from.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Base {
    /// The rigid motion that best fits the corners' velocities.
    Solid,
    /// The corners' spins, and that fit about the normal, where a shell has next to no stiffness.
    Shell,
    /// The corners' spins alone, for a node or an edge.
    Spins,
    /// A node or an edge that does not turn.
    Still,
}

/// What becomes of the tied node's rotation.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Turning {
    Free,
    /// As if it shared the corners' rotations.
    Shared,
    /// With the segment, so that torsion goes into a shell's plane.
    WithTorsion,
}

#[derive(Clone, Serialize, Deserialize)]
struct Tie {
    /// Its place among all ties, which names it in a dump.
    key: u32,
    group: u32,
    node: Node,
    /// They run anticlockwise as seen from the tied side.
    corners: [Node; 4],
    /// Of the node's foot on the segment.
    weights: [f64; 4],
    /// The segment's, in the whole mesh.
    element: Option<u32>,
    base: Base,
    turning: Turning,
    /// From the foot to the node at the start, and the segment's size.
    gap: f64,
    size: f64,
    /// The node's share of the joint.
    area: f64,
    /// The forces of tension and of shear at which it fails.
    strength: [f64; 2],
    /// The post that sums a plastic strain, and the value at which the tie fails.
    tear: Option<(Node, f64)>,
    /// The directions in which supports hold a constrained node.
    held: [Vec<Vec3>; 2],
}

impl Tie {
    /// Kept exactly and for ever, without rotation.
    fn new(node: Node, corners: [Node; 4], weights: [f64; 4], base: Base) -> Self {
        Self {
            key: 0,
            group: 0,
            node,
            corners,
            weights,
            element: None,
            base,
            turning: Turning::Free,
            gap: 0.0,
            size: 0.0,
            area: 0.0,
            strength: [0.0; 2],
            tear: None,
            held: Default::default(),
        }
    }

    fn held_by(&self, rank: usize, plan: &mut Plan) -> Self {
        Self {
            node: plan.hold(rank, self.node),
            corners: self.corners.map(|node| plan.hold(rank, node)),
            tear: self.tear.map(|(post, strain)| (plan.hold(rank, post), strain)),
            ..self.clone()
        }
    }
}

impl Split for Ties {
    /// Nothing may give a constrained node another holder afterwards, nor a post before [`Ties::place_posts`].
    fn split(&self, plan: &mut Plan) -> Shares<Self> {
        let mut shares = vec![Self { groups: self.groups.clone(), ..Self::default() }; plan.ranks()];
        for (tie, spring) in &self.springs {
            let (rank, _) = plan.owner(tie.node);
            shares[rank].springs.push((tie.held_by(rank, plan), *spring));
        }
        for share in &self.strain_shares {
            let rank = plan.element_rank(share.element);
            let element = plan.element_on(rank, share.element).expect("an element is on its own rank");
            shares[rank].strain_shares.push(StrainShare { element, post: plan.hold(rank, share.post), ..*share });
        }
        // No corner is itself constrained, so this adds no holder to a constrained node.
        for tie in &self.constraints {
            for rank in Vec::from_iter(plan.holders(tie.node).map(|holder| holder.0)) {
                shares[rank].constraints.push(tie.held_by(rank, plan));
            }
        }
        shares.into_iter().enumerate().collect()
    }
}

impl Ties {
    /// The tied nodes or the corners that they follow, whichever are on this side of an interface.
    pub fn nodes_of(&self, interface: usize, side: usize) -> Vec<Node> {
        let ties = self.constraints.iter().chain(self.springs.iter().map(|spring| &spring.0));
        let own =
            ties.map(|tie| (tie, &self.groups[tie.group as usize])).filter(|own| own.1.interface == Some(interface));
        own.flat_map(|(tie, group)| if group.side == side { [tie.node; 4] } else { tie.corners }).collect()
    }

    /// Gives each share its posts, once all holders are known.
    pub fn place_posts(&self, plan: &Plan, shares: &mut Shares<Self>) {
        for post in &self.posts {
            for (rank, node) in plan.holders(post.node) {
                shares.entry(rank).or_default().posts.push(Post { node, ..*post });
            }
        }
        shares.values_mut().for_each(|share| share.posts.sort_unstable_by_key(|post| post.node));
    }
}
