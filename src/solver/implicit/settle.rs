//! The end of an implicit step, once the elements have taken it: reactions, work, and the velocities for the outputs.
//!
//! Work is booked by the trapezoidal rule: each force with half of the step before it, and half of the step after.

use rustc_hash::FxHashMap;

use super::super::{Activity, Failure, Solver};
use super::ActiveImplicit;
use super::kinematics::{Kinematics, Stride};
use super::matrix::add_tensors;
use super::trial::Start;
use crate::implicit::vectors::{dot, sum};
use crate::math::Vec3;
use crate::mesh::Node;
use crate::parallel::Comm;
use crate::state::{Account, Clock, DofVector, Freedom, Ledger, Patches, Source, Working, is_rotation};

/// A residual beyond this share of the run's largest forces is more than an iteration leaves.
const SUDDEN: f64 = 0.02;

/// What the next step needs of the forces at its start.
#[derive(Default)]
pub(super) struct Settled {
    working: Vec<Working>,
    /// Those of the working forces that come from constraints.
    reactions: Vec<Working>,
    on_walls: Vec<Vec3>,
    /// In a springback, what keeps the parts in their shape. It fades to nothing.
    pub holding: Vec<Working>,
    /// This rank's share of the forces on the sites.
    pub forces: DofVector,
    /// In a linear analysis, the state without the displacement.
    pub reference: Option<Start>,
}

impl Settled {
    /// The forces with the reactions whose work is booked, so that a constraint's end leaves no residual.
    pub fn booked_forces(&self) -> DofVector {
        let mut all = self.forces.clone();
        self.reactions.iter().for_each(|&(first, force, _)| all.add(first, force));
        all
    }
}

impl ActiveImplicit {
    /// The forces that would balance a residual.
    fn against(&self, residual: &[f64], account: Account) -> Vec<Working> {
        let all = self.system.numbering.scatter(residual);
        (0..all.0.len())
            .step_by(3)
            .map(|first| (first, -all.at(first), account))
            .filter(|own| own.1 != Vec3::zero())
            .collect()
    }

    /// Collective. Where something has broken or a load has come at once, the `folded` forces are far from balance.
    /// The step takes the model gently to the new one, and these are the forces that do so.
    pub(super) fn sudden_release(&self, comm: &Comm, folded: &DofVector, account: Account) -> Vec<Working> {
        let numbering = &self.system.numbering;
        let residual = numbering.pick(folded);
        let weighed = |(&dof, value): (&u32, &f64)| {
            (value / if is_rotation(dof as usize) { self.lengths.model } else { 1.0 }).powi(2)
        };
        let size = sum(comm, numbering.dofs.iter().zip(&residual).map(weighed).sum()).sqrt();
        if size > SUDDEN * self.progress.peak_force { self.against(&residual, account) } else { Vec::new() }
    }
}

impl Solver {
    /// That of some forces over half of a step with this mean velocity.
    pub(super) fn book_work(&mut self, working: &[Working], rate: &DofVector, step: f64) {
        for &(first, force, account) in working {
            self.ledger.book(account, self.ledger.energy.count(0.5 * step * force.dot(rate.at(first))));
        }
    }

    /// Books the work of the settled forces over half of a step, which the walls have taken.
    pub(super) fn book_half_step(&mut self, state: &ActiveImplicit, step: f64) {
        self.book_work(&state.settled.working, &state.motion.rate, step);
        let (rate, ledger) = (&state.motion.rate, &mut self.ledger);
        self.walls
            .iter()
            .zip(&state.settled.on_walls)
            .for_each(|(wall, &force)| wall.book_drive(force, 0.5 * step, ledger));
        let motion = |node| rate.pair(state.sites.node(node, Freedom::Translation)).map(|own| own * (0.5 * step));
        self.probes.motions.add_work(motion);
    }

    /// Collective. Takes up the nodes' velocities where there is no step before, or a restart has changed them.
    fn take_up_velocities(&mut self, comm: &Comm, state: &mut ActiveImplicit) -> bool {
        let is_revised =
            self.conditions.revision.as_ref().is_some_and(|own| own.changes_motion && own.cycle == self.clock.cycle);
        if self.clock.last_step > 0.0 && !is_revised {
            self.conditions.revision = None;
            return false;
        }
        if self.clock.last_step > 0.0 {
            self.set_velocities(state.sites, [&state.motion.velocity; 2]);
        }
        self.revise_motion(comm);
        let mut velocity = self.velocities(state, 1.0);
        if state.inertia_share(&self.clock) == 0.0 {
            let lost = self.kinetic_energy_of(comm, state.sites, &velocity) * f64::from(self.clock.phase_cycles() > 0);
            self.ledger.book(Ledger::DAMPING_WORK, self.ledger.energy.count(-lost));
            velocity = state.zeros();
        }
        if self.clock.last_step == 0.0 && state.progress.arc_speed.is_none() {
            state.motion.rate.clone_from(&velocity);
        }
        (state.motion.velocity, state.motion.acceleration) = (velocity, state.zeros());
        true
    }

    /// Collective. The acceleration that unbalanced `forces` cause.
    fn first_acceleration(
        &mut self,
        comm: &Comm,
        state: &mut ActiveImplicit,
        kinematics: &Kinematics,
        mut forces: DofVector,
    ) -> Result<DofVector, Failure> {
        state.system.numbering.fold(comm, &kinematics.reduction, &mut forces);
        let (residual, mut masses) = (state.system.numbering.pick(&forces), Patches::default());
        if dot(comm, &residual, &residual) == 0.0 {
            return Ok(state.zeros());
        }
        add_tensors(&mut masses, self.mass_tensors(comm, state.sites), state.inertia_share(&self.clock));
        let lift = state.zeros();
        self.assemble(comm, (state, kinematics), (None, &masses), lift);
        state.system.hold_slack(comm, None, 1.0, |_| 0.0);
        let found = self.factor(comm, state, 0.0).and_then(|_| state.system.solve(&residual));
        state.system.is_factored = false;
        let found = found.map_err(|error| Failure::Matrix(format!("the mass matrix cannot be factored: {error}")))?;
        Ok(state.system.numbering.spread(comm, &kinematics.reduction, &found))
    }

    /// Collective. Called with the forces of the step's end in the sums.
    pub(in crate::solver) fn settle(&mut self, comm: &Comm) -> Result<(), Failure> {
        let outcome = self.with_implicit(|solver, state| solver.settle_with(comm, state));
        self.timers.charge(Activity::Nodes);
        outcome
    }

    fn settle_with(&mut self, comm: &Comm, state: &mut ActiveImplicit) -> Result<(), Failure> {
        let (sites, is_released, clock) = (state.sites, self.is_released(), self.clock);
        self.gauge_contact_work(false);
        let (mut forces, mut working) = self.take_forces(comm, state, !is_released);
        let is_entering = self.take_up_velocities(comm, state);
        let reference = state.is_linear(&clock).then(|| self.strain_linearly(comm, state, &mut forces)).transpose()?;
        let stride = Stride::behind(self, state);
        let kinematics = Kinematics::new(comm, self, state, stride);

        let share = state.inertia_share(&clock);
        for finds_acceleration in [true, false].into_iter().filter(|&first| share > 0.0 && (is_entering || !first)) {
            let resistance = self.resistance(comm, sites, share, [&state.motion.velocity, &state.motion.acceleration]);
            let mut resisted = forces.clone();
            resistance.iter().for_each(|&(first, force, _)| resisted.add(first, force));
            if finds_acceleration {
                state.motion.acceleration = self.first_acceleration(comm, state, &kinematics, resisted)?;
            } else {
                forces = resisted;
                working.extend(resistance);
            }
        }
        let (numbering, mut folded) = (&state.system.numbering, forces.clone());
        let multipliers = numbering.fold(comm, &kinematics.reduction, &mut folded);
        let holding = match is_released && clock.time < clock.end_time {
            true => state.against(&numbering.pick(&folded), Ledger::EXTERNAL_WORK),
            false => Vec::new(),
        };
        working.extend(&holding);
        if !is_released && clock.last_step > 0.0 {
            self.book_work(
                &state.sudden_release(comm, &folded, Ledger::DAMPING_WORK),
                &state.motion.rate,
                clock.last_step,
            );
        }
        let reactions = self.note_reactions(comm, &kinematics, &multipliers);
        working.extend(&reactions);
        self.contact.ties.settle(&kinematics.stride.increment(&state.zeros()), &folded, &mut working);
        self.contact.ties.tear(&self.nodes, (&self.elements, &self.share.mesh));

        self.carry_motion(sites, &mut state.motion);
        reference.is_some().then(|| self.displace_linearly(state));
        let shown = [-clock.last_step, clock.next_step]
            .map(|step| state.motion.velocity.plus(0.5 * step, &state.motion.acceleration));
        self.set_velocities(sites, shown.each_ref());
        self.mechanism.judge_welds(&clock, &self.ledger);
        for (group, accounts) in self.probes.working_groups() {
            let terms = group.terms(self.scene());
            working.extend(
                terms.map(|(force, node, place)| (sites.node(node, Freedom::Translation), force, accounts[place])),
            );
        }
        let on_walls = self.walls.iter().map(|wall| wall.force() * f64::from(!is_released)).collect();
        state.settled = Settled { working, reactions, on_walls, holding, forces, reference };
        self.book_half_step(state, clock.last_step);
        Ok(())
    }

    /// Gives the constraints' forces to those who show them, and lists the ones that do work.
    fn note_reactions(&mut self, comm: &Comm, kinematics: &Kinematics, multipliers: &[f64]) -> Vec<Working> {
        let (equations, sites, mut working) = (&kinematics.equations, kinematics.stride.sites, Vec::new());
        let mut at_nodes: [FxHashMap<Node, [Vec3; 2]>; 2] = Default::default();
        for (at, (&source, &multiplier)) in equations.sources.iter().zip(multipliers).enumerate() {
            let loads = equations.rows[at].iter().map(|&(first, row)| (first, row * multiplier));
            if let Source::Link(place) | Source::Drive(place) = source {
                let accounts = self.mechanism.note_impulse(place, multiplier * self.clock.span());
                let accounts = accounts.into_iter().filter(|_| comm.is_root());
                working.extend(
                    accounts.flat_map(|account| loads.clone().map(move |(first, load)| (first, load, account))),
                );
                continue;
            }
            for (first, load) in loads.filter(|_| source != Source::Other) {
                let Some(node) = sites.node_of(first).filter(|node| self.nodes.owned[node.at()]) else { continue };
                at_nodes[usize::from(source == Source::Motion)].entry(node).or_default()[first % 6 / 3] += load;
                working.extend((source == Source::Motion).then_some((first, load, Ledger::EXTERNAL_WORK)));
            }
        }
        for (probe, loads) in [&mut self.probes.supports, &mut self.probes.motions].into_iter().zip(&at_nodes) {
            probe.give(|node| Some(loads.get(&node).copied().unwrap_or_default()));
        }
        working
    }

    /// Books the forces of contact and walls as if they had lasted for the step, so that their means over it are the
    /// forces at its end.
    pub(in crate::solver) fn book_impulses(&mut self) {
        let clock = Clock { last_step: 2.0 * self.clock.last_step, next_step: 0.0, ..self.clock };
        if clock.last_step == 0.0 || self.is_released() {
            return;
        }
        for (gauge, tally) in self.probes.impulse_gauges() {
            tally.book_impulses(gauge, &self.contact, &self.nodes, &clock, &mut self.ledger);
        }
        self.walls.iter().for_each(|wall| wall.book_impulses(&clock, &mut self.ledger));
        self.entities.iter().for_each(|entity| entity.book_impulses(&clock, &mut self.ledger));
    }
}
