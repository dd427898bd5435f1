//! Ties in an implicit step: constrained nodes follow their segments, and springs add their stiffness.

use super::link::{Link, Pair, swing};
use super::rank::{RankTies, Status};
use super::{FREEDOMS, Tie, Turning};
use crate::math::Vec3;
use crate::mesh::Node;
use crate::state::{
    Clock, DofVector, Followers, Freedom, Increment, Patches, Sites, Term, Working, cayley, rotation_of,
};

/// What the springs remember.
pub struct Tensions(Vec<(Status, Vec<f64>)>);

impl Tie {
    /// The corners' share of a load on the node.
    fn terms(&self, link: &Link, load: Pair, sites: Sites) -> impl Iterator<Item = Term> + use<> {
        let (corners, has_spins) = (self.corners.into_iter().zip(link.spread(self, load)), self.has_spins());
        corners.flat_map(move |(node, loads)| {
            (0..1 + usize::from(has_spins)).map(move |i| (sites.node(node, FREEDOMS[i]), loads[i]))
        })
    }
}

fn unit_load(freedom: usize, direction: Vec3) -> Pair {
    [0, 1].map(|own| if own == freedom { direction } else { Vec3::zero() })
}

impl RankTies {
    pub fn tensions(&self) -> Tensions {
        Tensions(self.tethers.iter().map(|own| (own.status, own.history().collect())).collect())
    }

    pub fn rewind(&mut self, start: &Tensions) {
        for (tether, (status, history)) in self.tethers.iter_mut().zip(&start.0) {
            tether.status = *status;
            tether.restore(history);
        }
    }

    /// Decides which constraints hold in a step, and gives the vectors that those move.
    pub fn engage(&mut self, clock: &Clock) -> Vec<(Node, Freedom)> {
        for own in &mut self.constraints {
            own.status.holds = !own.status.is_broken && self.groups[own.tie.group as usize].0.acts(clock);
        }
        self.holding().flat_map(|tie| FREEDOMS[..tie.freedoms()].iter().map(|&own| (tie.node, own))).collect()
    }

    fn holding(&self) -> impl Iterator<Item = &Tie> {
        self.constraints.iter().filter(|own| own.status.holds).map(|own| &own.tie)
    }

    /// The increments of the constrained nodes, from those of their corners.
    pub fn lead(&self, increment: &Increment) -> Vec<Term> {
        let Increment { sites, delta, .. } = *increment;
        let led = |tie: &Tie| {
            let midway = Link::new(tie, |node| increment.position(node, 0.5));
            let arm = Link::new(tie, |node| increment.position(node, 0.0)).arm;
            let [foot, spin, own] = midway.motion(tie, |corner| {
                let [displacement, rotation] = delta.pair(sites.node(corner, Freedom::Translation));
                [displacement, cayley(rotation)]
            });
            let (motion, node) = ([foot + tie.free_part(0, swing(arm, spin, 1.0)), rotation_of(own)], tie.node);
            (0..tie.freedoms()).map(move |i| (sites.node(node, FREEDOMS[i]), motion[i]))
        };
        self.holding().flat_map(led).collect()
    }

    pub fn add_followers(&self, increment: &Increment, followers: &mut Followers) {
        for tie in self.holding() {
            let (link, sites) = (Link::new(tie, |node| increment.position(node, 1.0)), increment.sites);
            for i in 0..tie.freedoms() {
                followers.push(sites.node(tie.node, FREEDOMS[i]), |axis| tie.terms(&link, unit_load(i, axis), sites));
            }
        }
    }

    pub fn stiffen(&self, sites: Sites, patches: &mut Patches) {
        for tether in self.tethers.iter().filter(|own| own.status.holds) {
            let (tie, [along, across]) = (&tether.tie, tether.stiffness);
            let turning = if tie.turning == Turning::Free { 0.0 } else { tether.spring.rotary_stiffness };
            let springs = Vec3::AXES.into_iter().flat_map(|axis| [(0, axis, across), (1, axis, turning)]);
            for (i, direction, stiffness) in springs.chain([(0, tether.link.normal, along - across)]) {
                let row = tie.terms(&tether.link, unit_load(i, -direction), sites);
                let row = row.chain([(sites.node(tie.node, FREEDOMS[i]), direction)]);
                (stiffness != 0.0).then(|| patches.outer(&Vec::from_iter(row), stiffness));
            }
        }
    }

    /// At the end of a step, with all the other `forces` on the nodes. Lists the springs' loads, and breaks what is
    /// overloaded.
    pub fn settle(&mut self, increment: &Increment, forces: &DofVector, working: &mut Vec<Working>) {
        let sites = increment.sites;
        for own in &mut self.constraints {
            let (tie, law) = (&own.tie, &self.groups[own.tie.group as usize].0.law);
            own.force = -forces.at(sites.node(tie.node, Freedom::Translation)) * f64::from(own.status.holds);
            let normal = Link::new(tie, |node| increment.position(node, 0.0)).normal;
            own.status.is_broken |= own.status.holds && law.snaps(tie, own.force, normal);
        }
        for tether in self.tethers.iter().filter(|own| own.status.holds) {
            let (tie, work) = (&tether.tie, self.groups[tether.tie.group as usize].1);
            working.extend((0..tie.freedoms()).map(|i| (sites.node(tie.node, FREEDOMS[i]), tether.load[i], work[0])));
            working.extend(tie.terms(&tether.link, tether.load, sites).map(|(first, load)| (first, -load, work[1])));
        }
    }
}
