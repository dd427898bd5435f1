//! A wall in an implicit step, where it holds every node out by a penalty.

use rustc_hash::FxHashMap;

use super::{ActiveWall, Drive, Friction, Surface, WallMotion, limited};
use crate::math::Vec3;
use crate::mesh::{Mesh, Node};
use crate::state::{Clock, Freedom, Grip, Increment, Ledger, Memory, NodeState, Patches, Sites};

/// `k Δt² / m` for a node that deforms and for one of a rigid body, with the explicit step. The first is about ten times
/// an element's stiffness.
const PENALTIES: [f64; 2] = [10.0, 1.0];
/// How far behind a finite plane a node is still held, as a share of its size.
const DEPTH: f64 = 0.5;
/// The base of the tags of friction in a dump.
const FRICTION: u32 = 48;

/// The nodes that touch a wall.
#[derive(Clone, Default)]
pub struct Footing {
    friction: FxHashMap<Node, Vec3>,
    grips: Vec<(Node, Grip)>,
}

impl Surface {
    /// What implicit steps cannot have of it.
    pub fn explicit_feature(&self) -> Option<&'static str> {
        match (&self.drive, self.friction) {
            (Drive::Free { .. }, _) => Some("a wall with mass"),
            (_, Friction::Weld { .. }) => Some("a wall that welds"),
            _ => None,
        }
    }
}

impl ActiveWall {
    pub fn state(&self) -> (WallMotion, Footing) {
        (self.motion, self.footing.clone())
    }

    pub fn rewind(&mut self, start: &(WallMotion, Footing)) {
        (self.motion, self.footing) = start.clone();
    }

    /// From the start of a step to its end.
    pub fn take_step(&mut self, increment: &Increment) {
        let (surface, clock) = (&self.wall.surface, increment.clock);
        let travel = match &surface.drive {
            Drive::Prescribed(schedule) => schedule.travel(increment, None).unwrap_or(0.0),
            _ if clock.is_preloading || !surface.lifetime.includes(&increment.midway()) => 0.0,
            _ => surface.initial_speed() * (clock.load_time() - increment.from),
        };
        self.motion = WallMotion { travel: self.motion.travel + travel, speed: travel / clock.last_step };
    }

    /// Adds the forces. Friction is a spring that slips at Coulomb's limit.
    pub fn hold(
        &mut self,
        (nodes, mesh): (&NodeState, &Mesh),
        clock: &Clock,
        reference_step: f64,
        ledger: &mut Ledger,
    ) {
        let (earlier, surface) = (std::mem::take(&mut self.footing).friction, &self.wall.surface);
        self.pressed.clear();
        let free = self.wall.groups.iter().flat_map(|group| &group.1);
        let free = free.filter(|node| nodes.owned[node.at()] && nodes.is_free(**node)).map(|&node| {
            let start = surface.shape.gap(mesh.position(node) - surface.origin, surface.normal, DEPTH);
            (node, PENALTIES[0] * nodes.translation.inertia[node.at()], start.map_or(0.0, |gap| gap.0.min(0.0)))
        });
        let rigid = self.wall.penalised.iter().filter(|own| nodes.driven[own.0.at()]);
        let all = free.chain(rigid.map(|&(node, mass, allowed)| (node, PENALTIES[1] * mass, allowed)));
        for (node, mass, allowed) in all.filter(|_| surface.lifetime.includes(clock)) {
            let position = nodes.position(node);
            // What rests on the wall but for rounding has its stiffness from the first iteration.
            let touches = |gap: &(f64, Vec3)| gap.0 <= allowed + 1e-14 * position.norm();
            let Some((gap, normal)) = self.gap(position, DEPTH).filter(touches) else { continue };
            let stiffness = mass / reference_step.powi(2);
            let pressing = stiffness * (allowed - gap).max(0.0);
            let (limit, is_rough) = match surface.friction {
                Friction::Coulomb(coefficient) => (coefficient * pressing, coefficient > 0.0),
                _ => (f64::INFINITY, true),
            };
            let slip = (nodes.translation.velocity(node) - surface.heading * self.motion.speed) * clock.last_step;
            let trial = (earlier.get(&node).copied().unwrap_or_default() - slip * stiffness).across(normal);
            let (friction, across) = (limited(trial, limit), stiffness * f64::from(is_rough));
            ledger.apply_load(nodes, node, Freedom::Translation, normal * pressing + friction, self.accounts.work);
            self.pressed.push([normal * pressing + friction, normal]);
            self.footing.friction.insert(node, friction);
            self.footing.grips.push((node, Grip::new(normal, [stiffness, across], [friction, trial])));
        }
    }

    pub fn stiffen(&self, sites: Sites, patches: &mut Patches) {
        for (node, grip) in &self.footing.grips {
            patches.tensor(sites.node(*node, Freedom::Translation), |motion| grip.apply(motion));
        }
    }

    /// On this rank's nodes.
    pub fn force(&self) -> Vec3 {
        self.pressed.iter().fold(Vec3::zero(), |sum, own| sum + own[0])
    }

    /// Books the work of the wall's motion against a force, over some time.
    pub fn book_drive(&self, force: Vec3, time: f64, ledger: &mut Ledger) {
        let work = force.dot(self.wall.surface.heading) * self.motion.speed * time;
        ledger.book(self.accounts.drive, ledger.energy.count(work));
    }

    /// Books the forces as if they had lasted for the clock's span.
    pub fn book_impulses(&self, clock: &Clock, ledger: &mut Ledger) {
        let book = |&[force, normal]: &[Vec3; 2]| {
            self.accounts.book(force * clock.span(), normal, Vec3::zero(), clock, ledger);
        };
        self.pressed.iter().for_each(book);
    }

    fn friction_tag(&self) -> u32 {
        Memory::tag(FRICTION, (self.tag - Memory::tag(Memory::WELD, 0)) as usize)
    }

    pub(super) fn save_friction(&self, memory: &mut Memory) {
        let friction = &self.footing.friction;
        friction.iter().for_each(|(&node, force)| memory.push(self.friction_tag(), node, force.to_array().into()));
    }

    pub(super) fn restore_friction(&mut self, memory: &Memory) {
        let records = memory.tagged(self.friction_tag()).filter(|record| record.1.len() == 3);
        self.footing.friction = records.map(|(node, values)| (node, Vec3::load(values))).collect();
    }
}
