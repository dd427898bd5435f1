//! Newmark's rule, and the forces of inertia and damping.
//!
//! ```text
//! aₙ₊₁ = (Δu - Δt vₙ) / (β Δt²) - (1/2β - 1) aₙ        vₙ₊₁ = vₙ + Δt ((1 - γ) aₙ + γ aₙ₊₁)
//! ```
//!
//! For a body's rotation it holds in the body's own axes.

use super::super::Solver;
use super::ActiveImplicit;
use super::memory::Motion;
use crate::implicit::reduction::{Reduction, Role};
use crate::math::Vec3;
use crate::parallel::Comm;
use crate::state::{Clock, DofVector, Freedom, Ledger, Sites, Working};

/// The columns of a tensor, after the first degree of freedom that it acts on.
pub(super) type Tensor = (usize, [Vec3; 3]);

pub(super) fn apply(columns: &[Vec3; 3], vector: Vec3) -> Vec3 {
    columns[0] * vector.x + columns[1] * vector.y + columns[2] * vector.z
}

pub(super) struct Newmark {
    gamma: f64,
    beta: f64,
    step: f64,
    /// The factor on inertia.
    pub share: f64,
    prescribed: Vec<bool>,
}

impl ActiveImplicit {
    /// The factor on inertia; zero in statics.
    pub(super) fn inertia_share(&self, clock: &Clock) -> f64 {
        self.controls.dynamics.as_ref().filter(|_| !clock.is_preloading).map_or(0.0, |own| own.share.held(clock.time))
    }
}

impl Newmark {
    /// For the step that ends at the `clock`, unless that is static.
    pub fn new(state: &ActiveImplicit, clock: &Clock, reduction: &Reduction) -> Option<Self> {
        let share = state.inertia_share(clock);
        let rule = state.controls.dynamics.as_ref().filter(|_| share > 0.0)?;
        let mut prescribed = reduction.prescribed();
        prescribed.iter_mut().zip(&reduction.roles).for_each(|(own, role)| *own |= *role == Role::Absent);
        Some(Self { gamma: rule.gamma, beta: rule.beta, step: clock.last_step, share, prescribed })
    }

    /// How the forces of inertia and of damping grow with the increments, for a unit mass and dashpot.
    pub fn slopes(&self) -> [f64; 2] {
        [self.share / (self.beta * self.step * self.step), self.gamma / (self.beta * self.step)]
    }

    /// Velocity and acceleration at the end of the step. What is prescribed gets plain differences, since the rule
    /// would ring for ever after a jump in its velocity.
    pub fn motion(&self, start: &Motion, delta: &DofVector, sites: Sites) -> [DofVector; 2] {
        let Self { gamma, beta, step, .. } = *self;
        let [mut velocity, mut acceleration] = [delta.zeros_like(), delta.zeros_like()];
        for (dof, &delta) in delta.0.iter().enumerate() {
            let (speed, earlier) = (start.velocity.0[dof], start.acceleration.0[dof]);
            let own = (delta - step * speed) / (beta * step * step) - (0.5 / beta - 1.0) * earlier;
            (velocity.0[dof], acceleration.0[dof]) = match self.prescribed[dof] {
                true => (delta / step, (delta / step - speed) / step),
                false => (speed + step * ((1.0 - gamma) * earlier + gamma * own), own),
            };
        }
        for first in (0..sites.bodies).map(|body| sites.body(body, Freedom::Rotation)) {
            let (Some(axis), angle) = (delta.at(first).direction(), delta.at(first).norm()) else { continue };
            [&mut velocity, &mut acceleration]
                .into_iter()
                .for_each(|own| own.set(first, own.at(first).rotated(axis, angle)));
        }
        [velocity, acceleration]
    }
}

impl Solver {
    /// Of the nodes that this rank owns, and on the first rank of the bodies.
    pub(super) fn mass_tensors(&self, comm: &Comm, sites: Sites) -> impl Iterator<Item = Tensor> {
        let free = self.nodes.owned_nodes().filter(|node| !self.nodes.driven[node.at()]);
        let of_nodes = free.flat_map(|node| Freedom::BOTH.map(|own| (node, own, self.nodes[own].inertia[node.at()])));
        let of_nodes = of_nodes.filter(|own| own.2 > 0.0);
        let is_root = comm.is_root();
        let of_bodies = self.mechanism.whole().filter(move |_| is_root).flat_map(move |body| {
            Freedom::BOTH
                .map(|own| (sites.body(body, own), Vec3::AXES.map(|axis| self.mechanism.weigh(body, own, axis))))
        });
        of_nodes
            .map(move |(node, own, mass)| (sites.node(node, own), Vec3::AXES.map(|axis| axis * mass)))
            .chain(of_bodies)
    }

    /// Likewise.
    pub(super) fn dashpot_tensors(&self, comm: &Comm, sites: Sites) -> Vec<Tensor> {
        let Self { conditions, nodes, clock, mechanism, .. } = self;
        let of_nodes = conditions.damping.dashpots(nodes, clock).into_iter();
        let mut all = Vec::from_iter(of_nodes.map(|(node, freedom, columns)| (sites.node(node, freedom), columns)));
        for (body, own) in
            mechanism.whole().filter(|_| comm.is_root()).flat_map(|body| Freedom::BOTH.map(|own| (body, own)))
        {
            let rates = conditions.damping.rates_on_body(&mechanism.model.bodies[body].parts, own, clock);
            let damped = |momentum: Vec3| Vec3::new(rates.x * momentum.x, rates.y * momentum.y, rates.z * momentum.z);
            all.push((sites.body(body, own), Vec3::AXES.map(|axis| damped(mechanism.weigh(body, own, axis)))));
        }
        all
    }

    /// The forces of inertia and damping. The work of the first goes to the damping account, as does the gain of
    /// kinetic energy, so what is left there is what the rule itself has damped.
    pub(super) fn resistance(
        &self,
        comm: &Comm,
        sites: Sites,
        share: f64,
        [velocity, acceleration]: [&DofVector; 2],
    ) -> Vec<Working> {
        let inertial = self.mass_tensors(comm, sites).map(|(first, mass)| {
            let spin = if sites.node_of(first).is_none() && first % 6 == 3 { velocity.at(first) } else { Vec3::zero() };
            (first, (apply(&mass, acceleration.at(first)) + spin.cross(apply(&mass, spin))) * share)
        });
        let viscous =
            self.dashpot_tensors(comm, sites).into_iter().map(|(first, own)| (first, apply(&own, velocity.at(first))));
        inertial.chain(viscous).map(|(first, force)| (first, -force, Ledger::DAMPING_WORK)).collect()
    }

    /// This rank's share.
    pub(super) fn kinetic_energy_of(&self, comm: &Comm, sites: Sites, velocity: &DofVector) -> f64 {
        self.mass_tensors(comm, sites)
            .map(|(first, mass)| 0.5 * velocity.at(first).dot(apply(&mass, velocity.at(first))))
            .sum()
    }

    /// Gives the bodies' nodes the velocities and accelerations of their bodies.
    pub(super) fn carry_motion(&self, sites: Sites, Motion { velocity, acceleration, .. }: &mut Motion) {
        for (_, node, body) in self.mechanism.carried() {
            let (first, own) = (sites.body(body, Freedom::Translation), sites.node(node, Freedom::Translation));
            let ([speed, spin], [linear, angular]) = (velocity.pair(first), acceleration.pair(first));
            let arm = self.nodes.position(node) - self.mechanism.state.bodies[body].pose.centre;
            velocity.set(own, speed + spin.cross(arm));
            velocity.set(own + 3, spin);
            acceleration.set(own, linear + angular.cross(arm) + spin.cross(spin.cross(arm)));
            acceleration.set(own + 3, angular);
        }
    }
}
