//! One trial of a step: from increments to the forces that they leave unbalanced.

use super::super::{Activity, Failure, Solver};
use super::ActiveImplicit;
use super::inertia::Newmark;
use super::kinematics::{Kinematics, Stride};
use crate::body::MechanismState;
use crate::constraint::wall::{Footing, WallMotion};
use crate::contact::Recollection;
use crate::contact::entity::Traces;
use crate::element::Histories;
use crate::implicit::reduction::Role;
use crate::implicit::system::Error;
use crate::implicit::vectors::{largest, sum, sums};
use crate::math::{Bounds, Row, Vec3};
use crate::parallel::Comm;
use crate::plugin;
use crate::state::{Clock, DofVector, Freedom, Ledger, Sites, Working, cayley, is_rotation};

/// Why an attempt at a step has ended.
pub(super) enum Trouble {
    /// A shorter step may do better.
    Stuck(String),
    Fatal(Failure),
}

impl From<Error> for Trouble {
    fn from(error: Error) -> Self {
        match error {
            Error::Singular => Self::Stuck("the stiffness matrix is singular".into()),
            _ => Self::Fatal(Failure::Matrix(format!("the stiffness matrix cannot be factored: {error}"))),
        }
    }
}

/// All that trials change.
pub(super) struct Start {
    pub clock: Clock,
    pub elements: Histories,
    pub contact: Recollection,
    positions: Vec<Row>,
    bodies: MechanismState,
    walls: Vec<(WallMotion, Footing)>,
    entities: Vec<Traces>,
    ledger: Ledger,
    deepest: f64,
}

impl Start {
    /// Collective.
    pub fn of(solver: &Solver, comm: &Comm) -> Self {
        Self {
            clock: solver.clock,
            elements: solver.elements.histories(),
            contact: solver.contact.recollection(),
            positions: solver.nodes.position[..solver.nodes.count].to_vec(),
            bodies: solver.mechanism.state.clone(),
            walls: solver.walls.iter().map(|wall| wall.state()).collect(),
            entities: solver.entities.iter().map(|entity| entity.traces()).collect(),
            ledger: solver.ledger.clone(),
            deepest: largest(comm, solver.contact.deepest()),
        }
    }
}

impl Solver {
    /// All but the nodes, the bodies and contact.
    fn rewind_histories(&mut self, start: &Start) {
        self.elements.rewind(&start.elements);
        self.ledger.clone_from(&start.ledger);
        self.walls.iter_mut().zip(&start.walls).for_each(|(wall, start)| wall.rewind(start));
        self.entities.iter_mut().zip(&start.entities).for_each(|(entity, start)| entity.rewind(start));
    }

    /// Gives the nodes the velocities that take a step.
    pub(super) fn set_pace(&mut self, sites: Sites, delta: &DofVector, step: f64) {
        for node in self.share.mesh.nodes.all() {
            let [displacement, rotation] = delta.pair(sites.node(node, Freedom::Translation));
            self.nodes.translation.set_velocity(node, displacement * (1.0 / step));
            if self.nodes.rotates {
                self.nodes.rotation.set_velocity(node, cayley(rotation) * (1.0 / step));
            }
        }
    }

    /// Collective. Takes the nodes from the start through a step at their velocities, and contact back to the start.
    fn move_from(&mut self, comm: &Comm, start: &Start, step: f64) {
        let (mut jumps, mut travels) = (Bounds::EMPTY, Bounds::EMPTY);
        for node in self.share.mesh.nodes.all() {
            let (velocity, origin) = (self.nodes.translation.velocity(node), start.positions[node.at()].vector());
            let position = velocity.mul_add(step, origin);
            jumps = jumps.union(Bounds::around([position - self.nodes.position(node)]));
            travels = travels.union(Bounds::around([position - origin]));
            self.nodes.position[node.at()].set_vector(position);
        }
        let all = comm.all_gather([jumps, travels]);
        let [jump, travel] = [0, 1].map(|i| all.iter().fold(Bounds::EMPTY, |sum, own| sum.union(own[i])).diagonal());
        self.contact.rewind(comm, &mut self.nodes, &start.contact, [jump, travel, start.deepest]);
    }

    /// Collective. Leaves no trace of any trial, but that the nodes are at rest.
    pub(super) fn rewind(&mut self, comm: &Comm, start: &Start) {
        self.nodes.slow(0.0);
        self.mechanism.state.clone_from(&start.bodies);
        self.clock = Clock { last_step: 0.0, ..start.clock };
        self.move_from(comm, start, 0.0);
        // A search may have renumbered the ghosts, so the touches are found again.
        self.contact.add_forces(comm, &mut self.nodes, &self.clock, &mut self.ledger);
        self.contact.receive_forces(&self.nodes);
        self.contact.rewind_ties(&start.contact);
        self.clear_sums();
        self.rewind_histories(start);
        self.clock = start.clock;
        self.heat.iter().for_each(|heat| heat.show(start.clock.time, &mut self.nodes));
        self.conditions.temperatures.apply(&mut self.nodes, &start.clock);
    }

    pub(super) fn clear_sums(&mut self) {
        self.nodes.translation.load.clear();
        if self.nodes.rotates {
            self.nodes.rotation.load.clear();
        }
    }

    /// This rank's share of the summed forces, and of those that act beside the sums. Those are also listed.
    pub(super) fn read_forces(
        &mut self,
        comm: &Comm,
        state: &ActiveImplicit,
        is_loaded: bool,
    ) -> (DofVector, Vec<Working>) {
        let (sites, mut forces) = (state.sites, state.zeros());
        let Self { nodes, mechanism, conditions, clock, entities, .. } = self;
        for node in nodes.owned_nodes() {
            for freedom in Freedom::BOTH.into_iter().take(1 + usize::from(nodes.rotates)) {
                forces.set(sites.node(node, freedom), nodes[freedom].summed_load(node));
            }
        }
        let field = is_loaded.then_some(&conditions.body_load);
        let mut working = mechanism.loads(clock, field, sites);
        working.retain(|_| comm.is_root());
        if let Some(field) = field {
            let mut weigh =
                |node, force| working.push((sites.node(node, Freedom::Translation), force, Ledger::EXTERNAL_WORK));
            field.each_force(nodes, clock, &mut weigh);
            working.extend(entities.iter().flat_map(|entity| entity.loads_on_body(sites)));
        }
        working.iter().for_each(|&(first, force, _)| forces.add(first, force));
        (forces, working)
    }

    /// The same, with the sums emptied and their loads listed too.
    pub(super) fn take_forces(
        &mut self,
        comm: &Comm,
        state: &ActiveImplicit,
        is_loaded: bool,
    ) -> (DofVector, Vec<Working>) {
        let (forces, mut working) = self.read_forces(comm, state, is_loaded);
        let noted = self.ledger.take_loads();
        working.extend(noted.map(|(node, freedom, load, account)| (state.sites.node(node, freedom), load, account)));
        self.clear_sums();
        (forces, working)
    }
}

pub(super) struct Trial {
    pub delta: DofVector,
    /// This rank's share of the forces on the sites.
    pub forces: DofVector,
    pub multipliers: Vec<f64>,
    /// At this rank's unknowns.
    pub residual: Vec<f64>,
    /// The norms of the residual, and of the loads and reactions.
    pub imbalance: f64,
    pub load: f64,
    /// That of the deck's own loads.
    pub applied: f64,
}

/// An attempt at a step.
pub(super) struct Attempt<'a> {
    pub comm: &'a Comm,
    pub solver: &'a mut Solver,
    pub state: &'a mut ActiveImplicit,
    pub start: &'a Start,
    pub kinematics: Kinematics,
    pub newmark: Option<Newmark>,
    pub manner: Manner,
}

/// How an attempt iterates. Where a step cannot be shortened, each is tried in turn.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Manner {
    /// As the deck asks.
    Usual,
    /// From rest, with a new matrix in every iteration, and for longer.
    Careful,
    /// The same with whole corrections and no stabiliser, which loads without a potential need.
    Bold,
}

impl Manner {
    /// The one to try next, and its name.
    pub fn next(self) -> Option<(Self, &'static str)> {
        match self {
            Self::Usual => Some((Self::Careful, "full Newton")),
            Self::Careful => Some((Self::Bold, "full Newton without a line search")),
            Self::Bold => None,
        }
    }
}

impl<'a> Attempt<'a> {
    /// Collective. The solver must stand at the start.
    pub fn new(
        comm: &'a Comm,
        solver: &'a mut Solver,
        state: &'a mut ActiveImplicit,
        start: &'a Start,
        clock: Clock,
    ) -> Self {
        let stride = Stride::ahead(solver, state, clock);
        let kinematics = Kinematics::new(comm, solver, state, stride);
        Self {
            newmark: Newmark::new(state, &clock, &kinematics.reduction),
            comm,
            solver,
            state,
            start,
            kinematics,
            manner: Manner::Usual,
        }
    }

    pub fn clock(&self) -> Clock {
        self.kinematics.stride.clock
    }

    /// Collective. Takes the model through the step, and leaves its forces in the sums. Unless it `closes` the gaps
    /// of the constraints, they stay open.
    pub fn sum_forces(&mut self, delta: &mut DofVector, closes: bool, is_loaded: bool) -> Result<(), Trouble> {
        let (clock, Self { comm, solver, state, start, kinematics, .. }) = (self.clock(), self);
        let is_closed = kinematics.constrain(solver, delta, closes) && delta.0.iter().sum::<f64>().is_finite();
        if comm.all_gather(is_closed).contains(&false) {
            return Err(Trouble::Stuck("the joints and constraints cannot be met".into()));
        }
        solver.rewind_histories(start);
        solver.clock = clock;
        plugin::set_time(clock.time);
        solver.walls.iter_mut().for_each(|wall| wall.take_step(&kinematics.stride.increment(delta)));
        solver.heat.iter().for_each(|heat| heat.show(clock.time, &mut solver.nodes));
        solver.set_pace(state.sites, delta, clock.last_step);
        solver.timers.charge(Activity::Nodes);
        solver.move_from(comm, start, clock.last_step);
        solver.limits.is_trial = true;
        solver.sum_forces(comm, is_loaded);
        solver.limits.is_trial = false;
        let Some(failure) = comm.all_gather(solver.own_failures().min()).into_iter().flatten().min() else {
            return Ok(());
        };
        solver.clear_sums();
        Err(if matches!(failure, Failure::Routine(_)) {
            Trouble::Fatal(failure)
        } else {
            Trouble::Stuck(failure.to_string())
        })
    }

    /// Collective.
    pub fn evaluate(&mut self, mut delta: DofVector, closes: bool) -> Result<Trial, Trouble> {
        let is_loaded = !self.solver.is_released();
        self.sum_forces(&mut delta, closes, is_loaded)?;
        let (clock, Self { comm, solver, state, kinematics, newmark, start, .. }) = (self.clock(), self);
        let (mut forces, mut working) = solver.take_forces(comm, state, is_loaded);
        let mut others = Vec::new();
        if let Some(newmark) = newmark {
            // A linear trial stands where the analysis began.
            let moved = if state.is_linear(&clock) { delta.plus(-1.0, &state.motion.total) } else { delta.clone() };
            let motion = newmark.motion(&state.motion, &moved, state.sites);
            others = solver.resistance(comm, state.sites, newmark.share, motion.each_ref());
        }
        let kept = (clock.end_time - clock.time) / (clock.end_time - start.clock.time);
        others.extend(state.settled.holding.iter().map(|&(first, force, account)| (first, force * kept, account)));
        others.iter().for_each(|&(first, force, _)| forces.add(first, force));
        working.append(&mut others);

        let (numbering, reduction, mut folded) = (&state.system.numbering, &kinematics.reduction, forces.clone());
        let multipliers = numbering.fold(comm, reduction, &mut folded);
        let residual = numbering.pick(&folded);
        let square =
            |dof: usize, value: f64| (value / if is_rotation(dof) { state.lengths.model } else { 1.0 }).powi(2);
        let is_own = |dof: usize| state.sites.node_of(dof).map_or(comm.is_root(), |node| solver.nodes.owned[node.at()]);
        let reactions = (0..folded.0.len()).filter(|&dof| reduction.roles[dof] == Role::Pivot && is_own(dof));
        let loads = working.iter().map(|&(first, force, _): &(usize, Vec3, _)| square(first, force.norm()));
        let own = vec![
            numbering.dofs.iter().zip(&residual).map(|(&dof, &value)| square(dof as usize, value)).sum(),
            reactions.map(|dof| square(dof, folded.0[dof])).chain(loads).sum(),
            working.iter().filter(|own| own.2 == Ledger::EXTERNAL_WORK).map(|own| square(own.0, own.1.norm())).sum(),
        ];
        let totals = sums(comm, own);
        solver.timers.charge(Activity::Nodes);
        if !totals[0].is_finite() {
            return Err(Trouble::Stuck("a force is NaN or beyond any physical size".into()));
        }
        let [imbalance, load, applied] = [0, 1, 2].map(|at| totals[at].sqrt());
        Ok(Trial { delta, forces, multipliers, residual, imbalance, load, applied })
    }

    /// Collective. The motion of all sites that goes with that of the unknowns.
    pub fn spread(&self, unknowns: &[f64]) -> DofVector {
        self.state.system.numbering.spread(self.comm, &self.kinematics.reduction, unknowns)
    }

    /// Collective. The product of two motions over all nodes, in which rotations count by a `lever`.
    pub fn product(&self, a: &DofVector, b: &DofVector, lever: f64) -> f64 {
        let of_node = |node| {
            let [a, b] = [a, b].map(|own| own.pair(self.state.sites.node(node, Freedom::Translation)));
            a[0].dot(b[0]) + lever * lever * a[1].dot(b[1])
        };
        sum(self.comm, self.solver.nodes.owned_nodes().map(of_node).sum())
    }
}
