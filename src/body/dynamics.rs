//! The bodies in a running analysis.
//!
//! Momentum and angular momentum are updated like the nodes' velocities, so a free body keeps both exactly. The spin
//! over a step is the one that goes with the angular momentum at the orientation in the middle of that step.

use serde::{Deserialize, Serialize};

use super::link::Island;
use super::stiffness::Twist;
use super::user_force::UserForce;
use super::{Body, Mechanism, Pose};
use crate::load::body::BodyLoad;
use crate::load::damping::Damping;
use crate::math::{Frame, Vec3};
use crate::mesh::{Mesh, Node};
use crate::state::{Account, Clock, Freedom, Ledger, NodeState};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct BodyState {
    pub pose: Pose,
    pub(super) next_pose: Pose,
    pub(super) velocity: Vec3,
    pub(super) spin: Vec3,
    pub(super) angular_momentum: Vec3,
    /// Velocity, spin and angular momentum over the last step.
    pub(super) before: [Vec3; 3],
    /// The integral of the spin.
    pub rotation: Vec3,
    /// False once a weld has broken.
    pub is_whole: bool,
}

impl Body {
    pub(super) fn pose(&self) -> Pose {
        Pose { centre: self.centre, frame: Frame::GLOBAL }
    }
}

impl BodyState {
    pub(super) fn new(body: &Body) -> Self {
        let (pose, velocity, spin) = (body.pose(), body.velocity, body.spin);
        let angular_momentum = pose.apply(&body.inertia, spin);
        let before = [velocity, spin, angular_momentum];
        Self { pose, next_pose: pose, velocity, spin, angular_momentum, before, rotation: Vec3::zero(), is_whole: true }
    }

    pub(super) fn predict(&mut self, body: &Body, step: f64) {
        self.spin = self.pose.apply(&body.inverse_inertia, self.angular_momentum);
        for _ in 0..3 {
            self.spin = self
                .pose
                .moved(Vec3::zero(), self.spin, 0.5 * step)
                .apply(&body.inverse_inertia, self.angular_momentum);
        }
        self.next_pose = self.pose.moved(self.velocity, self.spin, step);
    }

    /// Velocity, spin and angular momentum at the clock's time.
    pub fn current(&self, clock: &Clock) -> [Vec3; 3] {
        let after = [self.velocity, self.spin, self.angular_momentum];
        [0, 1, 2].map(|i| self.before[i] + (after[i] - self.before[i]) * clock.elapsed_share())
    }

    /// Velocity and spin: as they were before the last update, and as they are.
    pub fn motions(&self) -> [[Vec3; 2]; 2] {
        [[self.before[0], self.before[1]], [self.velocity, self.spin]]
    }

    /// Linear and angular.
    pub fn acceleration(&self, clock: &Clock) -> [Vec3; 2] {
        [self.velocity - self.before[0], self.spin - self.before[1]].map(|change| change * (1.0 / clock.span()))
    }

    pub fn kinetic_energy(&self, body: &Body, clock: &Clock) -> f64 {
        let [velocity, _, momentum] = self.current(clock);
        0.5 * (body.mass * velocity.norm_squared() + momentum.dot(self.pose.apply(&body.inverse_inertia, momentum)))
    }
}

/// What a weld carries.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct WeldState {
    /// Tension and shear, at the node nearest to failure.
    pub forces: [f64; 2],
    pub criterion: f64,
    pub broke_at: Option<f64>,
}

/// All that a dump keeps of the bodies.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct MechanismState {
    pub bodies: Vec<BodyState>,
    pub(super) twists: Vec<Twist>,
    pub welds: Vec<WeldState>,
    #[serde(default)]
    pub(super) user_forces: Vec<Vec<f64>>,
}

impl MechanismState {
    pub(super) fn new(model: &Mechanism) -> Self {
        Self {
            bodies: model.bodies.iter().map(BodyState::new).collect(),
            twists: model.stiffnesses.iter().map(|stiffness| stiffness.start).collect(),
            welds: vec![WeldState::default(); model.welds.len()],
            user_forces: model.user_forces.iter().map(UserForce::start).collect(),
        }
    }
}

/// Momentum and angular momentum given to a body between two half steps.
struct Push {
    body: usize,
    value: [Vec3; 2],
    account: Account,
}

pub struct ActiveMechanism {
    pub model: Mechanism,
    pub state: MechanismState,
    /// The work done on the bodies by joint stiffness.
    pub spring_work: Account,
    /// The work of each prescribed motion, which is external work too.
    pub(super) drive_work: Vec<Account>,
    pub(super) islands: Vec<Island>,
    /// The sums of the cycle's reduction.
    sums: Vec<i128>,
    pushes: Vec<Push>,
}

impl ActiveMechanism {
    pub fn new(model: Mechanism, ledger: &mut Ledger) -> Self {
        let state = MechanismState::new(&model);
        Self {
            spring_work: ledger.open_store("joint stiffness work".into()),
            drive_work: (0..model.drives.len()).map(|drive| ledger.open(format!("body motion {drive} work"))).collect(),
            islands: Island::all(&model),
            sums: Vec::new(),
            pushes: Vec::new(),
            model,
            state,
        }
    }

    /// Marks the nodes that bodies move.
    pub fn claim(&self, nodes: &mut NodeState) {
        self.model
            .members
            .iter()
            .for_each(|&(node, body)| nodes.driven[node.at()] = self.state.bodies[body as usize].is_whole);
    }

    /// Appends this rank's share of the forces on the bodies and welds. `strain` is an element's plastic strain.
    pub fn gather(&self, nodes: &NodeState, ledger: &Ledger, mut strain: impl FnMut(u32) -> f64, sums: &mut Vec<i128>) {
        let first = sums.len();
        sums.resize(first + 6 * self.model.bodies.len(), 0);
        const BATCH: usize = 64;
        let runs = self.model.members.chunk_by(|a, b| a.1 == b.1);
        let mut columns = [[0.0; BATCH]; 6];
        for members in runs.flat_map(|run| run.chunks(BATCH)) {
            let (body, mut count) = (members[0].1 as usize, 0);
            let centre = self.state.bodies[body].pose.centre;
            for &(node, _) in members.iter().filter(|member| nodes.is_loaded(member.0) && nodes.owned[member.0.at()]) {
                let force = nodes.translation.summed_load(node);
                let moment = nodes.rotation.summed_load(node) + (nodes.position(node) - centre).cross(force);
                for (column, value) in columns.iter_mut().zip([force.x, force.y, force.z, moment.x, moment.y, moment.z])
                {
                    column[count] = value;
                }
                count += 1;
            }
            for (axis, (sum, column)) in sums[first + 6 * body..].iter_mut().zip(&columns).enumerate() {
                *sum += if axis < 3 { ledger.force } else { ledger.energy }.total(&column[..count]);
            }
        }
        for weld in &self.model.welds {
            let force = |node: Option<Node>| node.map_or(Vec3::zero(), |node| nodes.translation.summed_load(node));
            sums.extend(
                weld.nodes.iter().flat_map(|node| force(node.0).to_array()).map(|part| ledger.force.count(part)),
            );
            sums.push(weld.elements.iter().any(|&element| strain(element) >= weld.failure_strain).into());
        }
    }

    /// Adds a force and a moment about the centre to the sums that [`gather`](Self::gather) appends.
    #[inline]
    pub fn add_load(sums: &mut [i128], body: usize, [force, moment]: [Vec3; 2], ledger: &Ledger) {
        let counts = force.to_array().map(|part| ledger.force.count(part));
        let counts = counts.into_iter().chain(moment.to_array().map(|part| ledger.energy.count(part)));
        sums[6 * body..].iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
    }

    /// Takes the rest of the reduction's sums.
    pub fn take_sums(&mut self, sums: impl Iterator<Item = i128>) {
        self.sums.clear();
        self.sums.extend(sums);
    }

    /// Takes the bodies' momenta to the next half step. Only the `speaker` books their work.
    pub fn accelerate(
        &mut self,
        clock: &Clock,
        (field, damping): (&BodyLoad, &Damping),
        ledger: &mut Ledger,
        speaker: bool,
    ) {
        let Self { model, state: MechanismState { bodies: states, twists, user_forces, .. }, pushes, .. } = self;
        let (span, zero) = (clock.span(), Vec3::zero());
        pushes.clear();
        for (index, (body, state)) in
            model.bodies.iter().zip(&mut *states).enumerate().filter(|(_, (_, state))| state.is_whole)
        {
            state.before = [state.velocity, state.spin, state.angular_momentum];
            let sums = &self.sums[6 * index..];
            state.velocity += Vec3::from([0, 1, 2].map(|i| ledger.force.value(sums[i]))) * (span / body.mass);
            state.angular_momentum += Vec3::from([3, 4, 5].map(|i| ledger.energy.value(sums[i]))) * span;
            let loads = field.on_body(index, state.pose.centre, |spin| state.pose.apply(&body.inertia, spin), clock);
            let values = loads.map(|[acceleration, moment]| [acceleration * (body.mass * span), moment * span]);
            pushes.extend(values.map(|value| Push { body: index, value, account: Ledger::EXTERNAL_WORK }));
            let momenta = [(state.before[0] + state.velocity) * body.mass, state.before[2] + state.angular_momentum];
            let drag = damping.on_body(&body.parts, momenta.map(|sum| sum * 0.5), clock);
            pushes.extend(drag.map(|value| Push { body: index, value, account: Ledger::DAMPING_WORK }));
        }
        for load in &model.loads {
            let mut value = [zero; 2];
            value[load.freedom as usize] = load.value(states, clock) * span;
            pushes.push(Push { body: load.body, value, account: Ledger::EXTERNAL_WORK });
        }
        for (stiffness, twist) in model.stiffnesses.iter().zip(twists) {
            let moment = stiffness.moment(twist, states, clock.last_step) * span;
            let sides = stiffness.bodies.into_iter().zip([-moment, moment]);
            pushes.extend(sides.map(|(body, moment)| Push { body, value: [zero, moment], account: self.spring_work }));
        }
        for (force, state) in model.user_forces.iter().zip(user_forces) {
            let values = force.loads(state, states, clock.last_step).map(|loads| loads.map(|load| load * span));
            let sides = force.bodies.into_iter().zip(values);
            pushes.extend(sides.map(|(body, value)| Push { body, value, account: self.spring_work }));
        }
        for Push { body, value, .. } in &*pushes {
            states[*body].velocity += value[0] * (1.0 / model.bodies[*body].mass);
            states[*body].angular_momentum += value[1];
        }
        model
            .bodies
            .iter()
            .zip(&mut *states)
            .filter(|(_, state)| state.is_whole)
            .for_each(|(body, state)| state.predict(body, clock.next_step));

        for island in &mut self.islands {
            island.equations.clear();
            let gives_way = |drive: usize| {
                island.drives.iter().any(|&other| model.drives[drive].gives_way_to(&model.drives[other]))
            };
            for &drive in island.drives.iter().filter(|&&drive| !(clock.is_preloading && gives_way(drive))) {
                model.drives[drive].add_equations(drive, states, clock, &mut island.equations);
            }
            island.solve(&model.bodies, states, clock.next_step);
            for (equation, drive) in island.equations.iter().filter_map(|equation| Some((equation, equation.drive?))) {
                let value =
                    [equation.row.linear[1], equation.row.angular[1]].map(|direction| direction * equation.impulse);
                let accounts = [Ledger::EXTERNAL_WORK, self.drive_work[drive]];
                pushes.extend(accounts.map(|account| Push { body: equation.row.bodies[1], value, account }));
            }
        }
        for Push { body, value, account } in pushes.iter().filter(|_| speaker) {
            let (state, work) =
                (&states[*body], |velocity: Vec3, spin: Vec3| value[0].dot(velocity) + value[1].dot(spin));
            ledger.book_work(
                *account,
                [work(state.before[0], state.before[1]), work(state.velocity, state.spin)],
                clock,
            );
        }
        self.judge_welds(clock, ledger);
    }

    /// A weld carries the force on a node less what accelerates that node.
    pub fn judge_welds(&mut self, clock: &Clock, ledger: &Ledger) {
        let mut sums = self.sums[6 * self.model.bodies.len()..].iter().copied();
        for (weld, carried) in self.model.welds.iter().zip(&mut self.state.welds) {
            let (body, state) = (&self.model.bodies[weld.body], &self.state.bodies[weld.body]);
            let ([linear, angular], spin) = (state.acceleration(clock), state.current(clock)[1]);
            *carried = WeldState { broke_at: carried.broke_at, ..WeldState::default() };
            for &(_, mass, start) in &weld.nodes {
                let force = Vec3::from([(); 3].map(|()| ledger.force.value(sums.next().unwrap_or(0))));
                let arm = state.pose.frame.to_global(start - body.centre);
                let forces = weld
                    .resolve(state.pose, force - (linear + angular.cross(arm) + spin.cross(spin.cross(arm))) * mass);
                if state.is_whole && weld.criterion(forces) >= carried.criterion {
                    (carried.forces, carried.criterion) = (forces, weld.criterion(forces));
                }
            }
            if sums.next() > Some(0) || carried.criterion >= 1.0 || clock.transient_time() >= weld.failure_time {
                carried.broke_at.get_or_insert(clock.transient_time());
            }
        }
    }

    /// Gives each of the bodies' nodes the velocity that takes it to its place at the end of the step.
    pub fn carry_nodes(&self, nodes: &mut NodeState, mesh: &Mesh, clock: &Clock) {
        let per_step = 1.0 / clock.next_step;
        for (at, &(node, body)) in self.model.members.iter().enumerate() {
            let (centre, state) = (self.model.bodies[body as usize].centre, &self.state.bodies[body as usize]);
            if state.is_whole {
                let (start, Pose { centre: moved, frame }) = (self.model.place(at, mesh), state.next_pose);
                let displacement = (moved - centre) + (frame.to_global(start - centre) - (start - centre));
                nodes.translation.set_velocity(node, (start + displacement - nodes.position(node)) * per_step);
                nodes[Freedom::Rotation].set_velocity(node, state.spin);
            }
        }
    }

    pub fn advance(&mut self, nodes: &mut NodeState, step: f64) {
        for state in self.state.bodies.iter_mut().filter(|state| state.is_whole) {
            (state.pose, state.rotation) = (state.next_pose, state.rotation + state.spin * step);
        }
        let mut any_broke = false;
        for (weld, _) in
            self.model.welds.iter().zip(&self.state.welds).filter(|(_, carried)| carried.broke_at.is_some())
        {
            any_broke |= std::mem::take(&mut self.state.bodies[weld.body].is_whole);
        }
        if any_broke {
            self.claim(nodes);
        }
    }

    /// The force and the moment that each joint exerts on its second body, at the joint.
    pub fn joint_forces(&self, clock: &Clock) -> Vec<[Vec3; 2]> {
        let mut forces = vec![[Vec3::zero(); 2]; self.model.joints.len()];
        for equation in self.islands.iter().flat_map(|island| &island.equations) {
            let Some(index) = equation.link.joint else { continue };
            let (joint, size) = (&self.model.joints[index], equation.impulse / clock.span());
            let (arm, force) =
                (self.state.bodies[joint.body].pose.frame.to_global(joint.point), equation.row.linear[1] * size);
            forces[index][0] += force;
            forces[index][1] += equation.row.angular[1] * size - arm.cross(force);
        }
        forces
    }

    /// For each prescribed motion: its id, its body, the force and moment that it exerts, and the account of its work.
    pub fn drive_forces(&self, clock: &Clock) -> Vec<(crate::deck::Id, usize, [Vec3; 2], Account)> {
        let drives = self.model.drives.iter().zip(&self.drive_work);
        let mut forces: Vec<_> = drives.map(|(drive, &work)| (drive.id, drive.body, [Vec3::zero(); 2], work)).collect();
        for equation in self.islands.iter().flat_map(|island| &island.equations) {
            let Some(drive) = equation.drive else { continue };
            forces[drive].2[0] += equation.row.linear[1] * (equation.impulse / clock.span());
            forces[drive].2[1] += equation.row.angular[1] * (equation.impulse / clock.span());
        }
        forces
    }
}
