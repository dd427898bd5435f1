//! The bodies in an implicit step. Each has a displacement and a rotation vector, and its nodes follow those.

use super::dynamics::{ActiveMechanism, BodyState, MechanismState};
use super::link::{Equation, Link, poses};
use super::{GROUND, Pose};
use crate::load::body::BodyLoad;
use crate::math::Vec3;
use crate::mesh::{Mesh, Node};
use crate::state::{
    Clock, DofVector, Equations, Followers, Freedom, Increment, Ledger, Patches, Sites, Source, Term, Working,
};

/// An angle, and a share of a length, for the stiffness of joints by differences.
const NUDGE: f64 = 1e-6;

/// A force and a moment on each of two bodies.
type Loads = [[Vec3; 2]; 2];

fn terms(bodies: [usize; 2], loads: Loads, sites: Sites) -> impl Iterator<Item = Term> {
    let sides = bodies.into_iter().zip(loads).filter(|side| side.0 != GROUND);
    sides.flat_map(move |(body, loads)| Freedom::BOTH.map(|own| (sites.body(body, own), loads[own as usize])))
}

impl Link {
    /// For a unit multiplier.
    fn loads(&self, poses: [Pose; 2]) -> Loads {
        let row = self.row(poses);
        [0, 1].map(|side| [row.linear[side], row.angular[side]])
    }
}

impl ActiveMechanism {
    pub fn is_whole(&self, body: usize) -> bool {
        self.state.bodies[body].is_whole
    }

    pub fn whole(&self) -> impl Iterator<Item = usize> {
        (0..self.model.bodies.len()).filter(|&body| self.is_whole(body))
    }

    /// The nodes that bodies move, each with its place among the members and its body.
    pub fn carried(&self) -> impl Iterator<Item = (usize, Node, usize)> {
        self.chosen(|_, _| true)
    }

    /// The product of a body's mass or its inertia with a vector.
    pub fn weigh(&self, body: usize, freedom: Freedom, vector: Vec3) -> Vec3 {
        let (own, pose) = (&self.model.bodies[body], self.state.bodies[body].pose);
        if freedom == Freedom::Translation { vector * own.mass } else { pose.apply(&own.inertia, vector) }
    }

    /// Takes the bodies from their `start` through a step, with its mean velocities.
    pub fn take_step(&mut self, start: &MechanismState, increment: &Increment) {
        self.state.clone_from(start);
        let step = increment.clock.last_step;
        for body in (0..self.model.bodies.len()).filter(|&body| start.bodies[body].is_whole && step > 0.0) {
            let motion = increment.delta.pair(increment.sites.body(body, Freedom::Translation));
            self.impose(body, motion.map(|own| own * (1.0 / step)), step);
            self.state.bodies[body].pose = self.state.bodies[body].next_pose;
        }
    }

    /// Those of supports, joints and, unless the bodies are `coasting`, prescribed motion. The bodies must have taken
    /// the step.
    pub fn add_equations(
        &mut self,
        start: &MechanismState,
        increment: &Increment,
        coasting: bool,
        all: &mut Equations,
    ) {
        let (model, states, sites) = (&self.model, &self.state.bodies, increment.sites);
        for (index, island) in self.islands.iter_mut().enumerate() {
            island.equations.clear();
            let gives_way = |drive: usize| {
                let others = island.drives.iter().filter(|_| increment.clock.is_preloading);
                others.map(|&other| &model.drives[other]).any(|other| model.drives[drive].gives_way_to(other))
            };
            for &drive in island.drives.iter().filter(|&&drive| !coasting && !gives_way(drive)) {
                model.drives[drive].add_travel(drive, &start.bodies, increment, &mut island.equations);
            }
            let links = island.links.iter().filter(|link| states[link.bodies[1]].is_whole);
            island.equations.extend(links.map(|&link| Equation::of(link, states)));
            for (place, Equation { link, target, row, drive, .. }) in island.equations.iter_mut().enumerate() {
                let end = poses(states, link.bodies, |state| state.pose);
                let midway =
                    |state: &BodyState| state.pose.moved(state.velocity, state.spin, -0.5 * increment.clock.last_step);
                let row_at = |poses| Vec::from_iter(terms(link.bodies, link.loads(poses), sites));
                let rate_gap = || *target - increment.along(&row_at(poses(states, link.bodies, midway)));
                let source = if drive.is_some() { Source::Drive([index, place]) } else { Source::Link([index, place]) };
                all.push(&row_at(end), link.gap(end).map_or_else(rate_gap, |gap| -gap), source);
                *row = link.row(end);
            }
        }
    }

    /// The increments of the bodies' nodes.
    pub fn lead(&self, increment: &Increment, mesh: &Mesh) -> Vec<Term> {
        let (Increment { sites, delta, .. }, mut led) = (*increment, Vec::new());
        for (at, node, body) in self.carried() {
            let (place, centre, pose) =
                (self.model.place(at, mesh), self.model.bodies[body].centre, self.state.bodies[body].pose);
            let moved = (pose.centre - centre) + (pose.frame.to_global(place - centre) - (place - centre));
            led.push((sites.node(node, Freedom::Translation), moved + (place - increment.position(node, 0.0))));
            led.push((sites.node(node, Freedom::Rotation), delta.at(sites.body(body, Freedom::Rotation))));
        }
        led
    }

    pub fn add_followers(&self, increment: &Increment, followers: &mut Followers) {
        for (_, node, body) in self.carried() {
            let arm = increment.position(node, 1.0) - self.state.bodies[body].pose.centre;
            let [slide, turn] = Freedom::BOTH.map(|own| increment.sites.body(body, own));
            let [own_slide, own_turn] = Freedom::BOTH.map(|own| increment.sites.node(node, own));
            followers.push(own_slide, |axis| [(slide, axis), (turn, arm.cross(axis))]);
            followers.push(own_turn, |axis| [(turn, axis)]);
        }
    }

    /// The loads that act on whole bodies. The springs of joints take the last step, so this is called once after it.
    pub fn loads(&mut self, clock: &Clock, field: Option<&BodyLoad>, sites: Sites) -> Vec<Working> {
        let (Self { model, state: MechanismState { bodies, twists, user_forces, .. }, spring_work, .. }, mut all) =
            (self, Vec::new());
        let mut add = |pair, loads, account| all.extend(terms(pair, loads, sites).map(|own| (own.0, own.1, account)));
        let none = [Vec3::zero(); 2];
        for (index, (body, state)) in model.bodies.iter().zip(&*bodies).enumerate().filter(|own| own.1.1.is_whole) {
            let inertia = |spin| state.pose.apply(&body.inertia, spin);
            for [acceleration, moment] in
                field.iter().flat_map(|own| own.on_body(index, state.pose.centre, inertia, clock))
            {
                add([GROUND, index], [none, [acceleration * body.mass, moment]], Ledger::EXTERNAL_WORK);
            }
        }
        for load in model.loads.iter().filter(|_| field.is_some()) {
            let mut value = none;
            value[load.freedom as usize] = load.value(bodies, clock);
            add([GROUND, load.body], [none, value], Ledger::EXTERNAL_WORK);
        }
        for (stiffness, twist) in model.stiffnesses.iter().zip(twists) {
            let moment = stiffness.moment(twist, bodies, clock.last_step);
            add(stiffness.bodies, [[Vec3::zero(), -moment], [Vec3::zero(), moment]], *spring_work);
        }
        for (force, state) in model.user_forces.iter().zip(user_forces) {
            add(force.bodies, force.loads(state, bodies, clock.last_step), *spring_work);
        }
        all
    }

    /// What a body's turning does to the moments of the `forces` on this rank's own nodes.
    pub fn stiffen_by_arms(&self, forces: &DofVector, at: (&Increment, &[bool]), patches: &mut Patches) {
        let ((increment, owned), mut tensors) = (at, vec![[Vec3::zero(); 3]; self.model.bodies.len()]);
        for (_, node, body) in self.carried().filter(|own| owned[own.1.at()]) {
            let arm = increment.position(node, 1.0) - self.state.bodies[body].pose.centre;
            let force = forces.at(increment.sites.node(node, Freedom::Translation));
            (0..3).for_each(|axis| tensors[body][axis] -= Vec3::AXES[axis].cross(arm).cross(force));
        }
        for (body, [x, y, z]) in tensors.into_iter().enumerate() {
            patches.tensor(increment.sites.body(body, Freedom::Rotation), |own| x * own.x + y * own.y + z * own.z);
        }
    }

    /// That of the joints' springs over a `step` from the `start`, and of the turning of the links' forces.
    pub fn stiffen(&self, start: &MechanismState, [step, length]: [f64; 2], sites: Sites, patches: &mut Patches) {
        let mut states = self.state.bodies.clone();
        let mut differentiate = |pair: [usize; 2], loads: &dyn Fn(&[BodyState]) -> Loads| {
            let firsts = Vec::from_iter(terms(pair, Loads::default(), sites).map(|own| own.0));
            patches.push(&firsts, |place, axis| {
                let (body, turns) = (firsts[place] / 6, place % 2 == 1);
                let (before, size) = (states[body], if turns { NUDGE } else { NUDGE * length });
                let [plus, minus] = [size, -size].map(|size| {
                    let [slide, turn] = [!turns, turns].map(|moves| axis * (size * f64::from(moves)));
                    let (velocity, spin) = (before.velocity + slide * (1.0 / step), before.spin + turn * (1.0 / step));
                    states[body] = BodyState { pose: before.pose.moved(slide, turn, 1.0), velocity, spin, ..before };
                    terms(pair, loads(&states), sites)
                });
                states[body] = before;
                Vec::from_iter(plus.zip(minus).map(|(plus, minus)| (minus.1 - plus.1) * (0.5 / size)))
            });
        };
        for (stiffness, twist) in self.model.stiffnesses.iter().zip(&start.twists) {
            differentiate(stiffness.bodies, &|states| {
                let moment = stiffness.moment(&mut twist.clone(), states, step);
                [[Vec3::zero(), -moment], [Vec3::zero(), moment]]
            });
        }
        for (force, state) in self.model.user_forces.iter().zip(&start.user_forces) {
            differentiate(force.bodies, &|states| force.loads(&mut state.clone(), states, step));
        }
        for Equation { link, impulse, .. } in self.islands.iter().flat_map(|island| &island.equations) {
            let loads = |states: &[BodyState]| link.loads(poses(states, link.bodies, |state| state.pose));
            differentiate(link.bodies, &|states| loads(states).map(|side| side.map(|load| load * *impulse)));
        }
    }

    /// Takes an equation's multiplier times some time, and gives the accounts of its work.
    pub fn note_impulse(&mut self, [island, place]: [usize; 2], impulse: f64) -> Vec<crate::state::Account> {
        let equation = &mut self.islands[island].equations[place];
        equation.impulse = impulse;
        equation.drive.into_iter().flat_map(|drive| [Ledger::EXTERNAL_WORK, self.drive_work[drive]]).collect()
    }

    /// Moves and turns a body, in no time.
    pub fn displace(&mut self, body: usize, [displacement, rotation]: [Vec3; 2]) {
        let state = &mut self.state.bodies[body];
        (state.pose, state.rotation) = (state.pose.moved(displacement, rotation, 1.0), state.rotation + rotation);
    }

    /// Gives a body the motions before and after the clock's time.
    pub fn show(&mut self, body: usize, [before, after]: [[Vec3; 2]; 2]) {
        self.state.bodies[body].before = [before[0], before[1], self.weigh(body, Freedom::Rotation, before[1])];
        self.impose(body, after, 0.0);
    }
}
