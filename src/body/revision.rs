//! What a restart or a preload does to the bodies of a running analysis. All motions are those of the last half step.

use super::{ActiveMechanism, Pose};
use crate::math::Vec3;
use crate::mesh::{Mesh, Node};
use crate::state::NodeState;

impl ActiveMechanism {
    /// The members of whole bodies that are chosen by node and body, each with its index among the members.
    pub(super) fn chosen(&self, is_chosen: impl Fn(Node, usize) -> bool) -> impl Iterator<Item = (usize, Node, usize)> {
        let members = self.model.members.iter().enumerate().map(|(at, &(node, body))| (at, node, body as usize));
        members.filter(move |&(_, node, body)| self.state.bodies[body].is_whole && is_chosen(node, body))
    }

    /// Puts nodes where their bodies have them.
    pub fn place_nodes(&self, nodes: &mut NodeState, mesh: &Mesh, is_chosen: impl Fn(Node, usize) -> bool) {
        for (at, node, body) in self.chosen(is_chosen) {
            let (place, centre) = (self.model.place(at, mesh), self.model.bodies[body].centre);
            let Pose { centre: moved, frame } = self.state.bodies[body].pose;
            let displacement = (moved - centre) + (frame.to_global(place - centre) - (place - centre));
            nodes.position[node.at()].set_vector(place + displacement);
        }
    }

    /// Gives nodes the motion of their bodies.
    pub fn impart_motion(&self, nodes: &mut NodeState, is_chosen: impl Fn(Node, usize) -> bool) {
        for (_, node, body) in self.chosen(is_chosen) {
            let state = &self.state.bodies[body];
            let velocity = state.velocity + state.spin.cross(nodes.position(node) - state.pose.centre);
            nodes.translation.set_velocity(node, velocity);
            nodes.rotation.set_velocity(node, state.spin);
        }
    }

    /// `new` is given the body's centre, and its velocity and spin.
    pub fn set_motion(&mut self, body: usize, new: impl Fn(Vec3, [Vec3; 2]) -> [Vec3; 2]) {
        let state = &mut self.state.bodies[body];
        [state.velocity, state.spin] = new(state.pose.centre, [state.velocity, state.spin]);
        state.angular_momentum = state.pose.apply(&self.model.bodies[body].inertia, state.spin);
    }

    /// Has a body take the coming step with this velocity and spin, whatever acts on it.
    pub fn impose(&mut self, body: usize, motion: [Vec3; 2], step: f64) {
        self.set_motion(body, |_, _| motion);
        let state = &mut self.state.bodies[body];
        state.next_pose = if step > 0.0 { state.pose.moved(motion[0], motion[1], step) } else { state.pose };
    }

    /// Gives the bodies their initial velocities, where they now stand.
    pub fn launch(&mut self, nodes: &mut NodeState) {
        let bodies = 0..self.model.bodies.len();
        for body in bodies.clone() {
            let own = &self.model.bodies[body];
            self.impose(body, [own.velocity, own.spin], 0.0);
        }
        self.restrain(bodies);
        self.state.bodies.iter_mut().for_each(|state| state.next_pose = state.pose);
        self.impart_motion(nodes, |_, _| true);
    }

    /// Multiplies the bodies' momenta by a factor.
    pub fn slow(&mut self, factor: f64) {
        for state in &mut self.state.bodies {
            [state.velocity, state.spin, state.angular_momentum] =
                [state.velocity, state.spin, state.angular_momentum].map(|rate| rate * factor);
        }
    }

    /// Takes out of some bodies' motion what their links do not allow. Tells which bodies that can have affected.
    pub fn restrain(&mut self, bodies: impl Iterator<Item = usize>) -> Vec<bool> {
        let mut is_affected = vec![false; self.model.bodies.len()];
        bodies.for_each(|body| is_affected[body] = true);
        for island in &mut self.islands {
            if island.bodies.iter().any(|&body| is_affected[body]) {
                island.equations.clear();
                island.solve(&self.model.bodies, &mut self.state.bodies, 0.0);
                island.bodies.iter().for_each(|&body| is_affected[body] = true);
            }
        }
        is_affected
    }

    pub fn kinetic_energies(&self) -> impl Iterator<Item = f64> {
        (0..self.model.bodies.len())
            .filter(|&body| self.state.bodies[body].is_whole)
            .map(|body| self.kinetic_energy(body))
    }

    pub fn kinetic_energy(&self, body: usize) -> f64 {
        let (body, state) = (&self.model.bodies[body], &self.state.bodies[body]);
        let spin = state.pose.apply(&body.inverse_inertia, state.angular_momentum);
        0.5 * (body.mass * state.velocity.norm_squared() + state.angular_momentum.dot(spin))
    }
}
