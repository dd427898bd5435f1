//! Explicit time integration by central differences.
//!
//! ```text
//! forces:      fₙ = f(xₙ, vₙ₋½), and the step Δtₙ₊½
//! accelerate:  vₙ₊½ = vₙ₋½ + (Δtₙ₋½ + Δtₙ₊½)/2 · fₙ/m, then the constraints
//! advance:     xₙ₊₁ = xₙ + Δtₙ₊½ vₙ₊½
//! ```
//!
//! Results belong between `accelerate` and `advance`, where everything is known at `tₙ`. Dumps belong after `advance`.
//! All three are collective.

mod checkpoint;
mod effort;
mod energy;
mod erosion;
mod failure;
mod halo;
mod heat;
mod implicit;
mod multipliers;
mod nodal_means;
mod preload;
mod probing;
mod relaxation;
mod revision;
mod scaling;
mod steering;
mod timers;

pub use checkpoint::{Globals, Rows};
pub use energy::Energies;
pub use failure::Failure;
pub use implicit::{Listener, Mode, Remark};
pub use preload::Standing;
pub use timers::{Activity, Timers};

use self::erosion::Erosion;
use self::halo::Halo;
use self::implicit::ActiveImplicit;
use self::nodal_means::NodalMeans;
use self::probing::ActiveProbes;
use self::steering::Steering;
use crate::airbag::ActiveAirbags;
use crate::body::ActiveMechanism;
use crate::constraint::support::Support;
use crate::constraint::wall::ActiveWall;
use crate::contact::RankContact;
use crate::contact::entity::ActiveEntity;
use crate::contact::interior::ActiveInterior;
use crate::contact::tie::RankTies;
use crate::deck::Id;
use crate::element::{Limits, Phase, RankElements, SLICES};
use crate::math::{Bounds, Vec3};
use crate::mesh::{Node, Share};
use crate::model::{Conditions, Setup, Subdomain, Subject};
use crate::parallel::{Comm, Packet, ordered, unordered};
use crate::state::{Clock, Ledger, NodeState, Team};
use crate::thermal::{Dissipation, Field};
use crate::{load, plugin};

/// The most that the step grows from one cycle to the next.
const STEP_GROWTH: f64 = 1.05;

/// One rank's part of an analysis.
pub struct Solver {
    pub setup: Setup,
    pub share: Share,
    pub conditions: Conditions,
    pub clock: Clock,
    pub nodes: NodeState,
    pub elements: RankElements,
    pub contact: RankContact,
    pub walls: Vec<ActiveWall>,
    pub entities: Vec<ActiveEntity>,
    interior: Option<ActiveInterior>,
    pub airbags: ActiveAirbags,
    pub mechanism: ActiveMechanism,
    pub probes: ActiveProbes,
    pub preload: preload::ActivePreload,
    pub implicit: Option<Box<ActiveImplicit>>,
    pub heat: Option<Field>,
    dissipation: Option<Dissipation>,
    pub ledger: Ledger,
    pub timers: Timers,
    pub team: Team,
    /// The smallest stable step of any element, before the scale factor.
    pub stable_step: f64,
    /// The integral of each history node's spin.
    pub rotations: Vec<Vec3>,
    /// Each element's mass and rotary inertia.
    masses: Vec<[f64; 2]>,
    /// Each element's factor from mass scaling at the start; empty without any.
    first_mass_factors: Vec<f64>,
    /// By mass scaling, in the whole model.
    pub added_mass: f64,
    /// The node or body that has reached its limit.
    pub limit_reached: Option<Id>,
    /// The job's orders on this rank. The cycle's reduction replaces them by the largest on any rank.
    pub orders: u16,
    limits: Limits,
    erosion: Erosion,
    steering: Steering,
    halo: Halo,
    nodal_means: Option<NodalMeans>,
    multiplier_nodes: Vec<(Node, bool)>,
    packet: Packet,
}

impl Solver {
    pub fn new(Subdomain { setup, mut share, mut conditions }: Subdomain, team: Team, comm: &Comm) -> Self {
        let (controls, mut ledger) = (&setup.controls, Ledger::new(setup.scales));
        let mechanism = ActiveMechanism::new(std::mem::take(&mut conditions.mechanism), &mut ledger);
        let backed =
            mechanism.model.members.iter().map(|&(node, body)| (node, mechanism.model.bodies[body as usize].node_mass));
        let backed = backed.chain(conditions.interior.backing(setup.scales));
        let mut nodes = NodeState::new(&share, backed, setup.scales, team);
        mechanism.claim(&mut nodes);
        if controls.preload.is_none() {
            (share.mesh.nodes.velocity, share.mesh.nodes.spin) = Default::default();
        }
        let mesh = &share.mesh;

        let probes = ActiveProbes::new(&setup, &share, &mut conditions, &nodes, &mut ledger);
        let mut elements = RankElements::new(&share, &setup.library, &probes.tapped, team);
        let (mut masses, mut first_mass_factors) = (Vec::with_capacity(mesh.elements.len()), Vec::new());
        for element in 0..mesh.elements.len() {
            let measure = elements.kind(element).measure(mesh, element);
            masses.push([measure.mass, measure.inertia]);
            if let Some(scaling) = controls.mass_scaling {
                let is_rigid = setup.library.parts[mesh.elements.part[element] as usize].rigid;
                elements.set_mass_factor(element, scaling.factor(&measure, is_rigid));
                first_mass_factors.push(elements.mass_factor(element));
            }
        }
        if let Some(scaling) = controls.mass_scaling {
            nodes.weighed_mass = mesh.nodes.mass.clone();
            conditions
                .ballast
                .iter()
                .for_each(|&(node, mass)| nodes.weighed_mass[node.at()] -= (1.0 - scaling.weighed_share) * mass);
        }

        let ties = RankTies::new(std::mem::take(&mut conditions.ties), &share, setup.scales, comm, &mut ledger);
        let steering = Steering::new(&setup, &conditions.interfaces);
        let interfaces = (std::mem::take(&mut conditions.interfaces), ties);
        let walls = std::mem::take(&mut conditions.walls).into_iter().enumerate();
        let entities = std::mem::take(&mut conditions.entities).into_iter().enumerate();
        let least_step = controls.least_step_share * setup.scales.step;
        let heat =
            conditions.heat.take().map(|heat| Field::new(heat, (&share, setup.census.nodes), &elements, team, comm));
        let mut solver = Self {
            clock: Clock {
                end_time: controls.last_time(),
                is_preloading: controls.preload.is_some(),
                ..Clock::default()
            },
            implicit: None,
            preload: preload::ActivePreload::new(&mut conditions.preload, &mut elements),
            dissipation: heat.as_ref().map(|heat| Dissipation::new(heat, &share, &elements)),
            heat,
            contact: RankContact::new(interfaces, &share.global_nodes, setup.scales, team, comm, &mut ledger),
            walls: walls.map(|(index, wall)| ActiveWall::new(wall, index, nodes.count, &mut ledger)).collect(),
            entities: entities.map(|(index, entity)| ActiveEntity::new(entity, index, &mut ledger)).collect(),
            interior: ActiveInterior::new(std::mem::take(&mut conditions.interior), &mut ledger),
            airbags: ActiveAirbags::new(std::mem::take(&mut conditions.airbags), setup.scales),
            timers: Timers::default(),
            team,
            stable_step: 0.0,
            rotations: vec![Vec3::zero(); conditions.history_nodes.len()],
            masses,
            added_mass: 0.0,
            limit_reached: None,
            orders: 0,
            limits: Limits {
                step_scale: controls.step_scale,
                eroding: controls.eroding.clone(),
                least_step,
                is_trial: false,
            },
            erosion: Erosion::new(mesh, &setup.library),
            halo: Halo::new(comm, &share, setup.scales.rotates),
            nodal_means: NodalMeans::new(&share, &setup.library, team, comm),
            multiplier_nodes: Vec::new(),
            packet: Packet::default(),
            first_mass_factors,
            steering,
            setup,
            share,
            conditions,
            nodes,
            elements,
            mechanism,
            probes,
            ledger,
        };
        solver.multiplier_nodes = solver.multiplier_nodes();
        if solver.setup.controls.mass_scaling.is_some() {
            solver.reweigh(comm, false);
        }
        solver.implicit =
            solver.setup.controls.implicit.clone().map(|own| Box::new(ActiveImplicit::new(&solver, own, comm)));
        solver.clock.is_implicit = solver.wants_implicit();
        solver.suit_steps();
        solver
    }

    pub fn forces(&mut self, comm: &Comm) -> Result<(), Failure> {
        plugin::set_time(self.clock.time);
        if self.is_heat_alone() {
            return self.conduct_alone(comm);
        }
        self.conduct(comm)?;
        let is_loaded = !self.is_released();
        if is_loaded {
            self.switch_contacts(comm);
        }
        self.sum_forces(comm, is_loaded);
        let outcome = self.agree_on_step(comm);
        self.timers.charge(Activity::Exchange);
        if self.clock.is_implicit { outcome.and_then(|()| self.settle(comm)) } else { outcome }
    }

    /// What presses on the model from outside, but for sliding contact.
    fn add_loads(&mut self) {
        let Self { nodes, elements, clock, ledger, timers, conditions, share, .. } = self;
        let reference_step = self.setup.scales.step;
        self.entities.iter_mut().for_each(|entity| entity.press(nodes, &self.mechanism, clock, reference_step, ledger));
        self.interior.iter_mut().for_each(|interior| interior.press(nodes, elements, ledger));
        timers.charge(Activity::Contact);

        conditions.nodal_loads.iter().for_each(|load| load.apply(nodes, clock, ledger));
        conditions.user_load.iter().for_each(|own| load::user::apply(own, nodes, &share.mesh, clock, ledger));
        conditions.pressures.iter().for_each(|load| load.apply(nodes, clock, ledger));
        for wall in &mut self.walls {
            match clock.is_implicit {
                true => wall.hold((nodes, &share.mesh), clock, reference_step, ledger),
                false => wall.press(nodes, clock, reference_step, ledger),
            }
        }
    }

    fn tighten_bolts(&mut self) {
        if let Some(bolts) = &mut self.preload.bolts {
            bolts.tighten(&mut self.elements, (&self.share.mesh, &self.nodes), &self.clock, &mut self.ledger);
        }
    }

    /// Collective. Takes elements and contact through the last step, and leaves the whole forces at every node.
    fn sum_forces(&mut self, comm: &Comm, is_loaded: bool) {
        let Self { nodes, contact, clock, ledger, timers, conditions, .. } = self;
        // Before contact, since the ranks are still in step for the bags' reduction.
        if !self.airbags.bags.is_empty() && is_loaded {
            self.airbags.press(comm, nodes, clock, ledger);
            timers.charge(Activity::Nodes);
        }
        contact.add_forces(comm, nodes, clock, ledger);
        conditions.temperatures.apply(nodes, clock);
        if is_loaded {
            self.add_loads();
        }
        if let Some(means) = &mut self.nodal_means {
            means.update(&mut self.nodes, &self.elements, self.clock.last_step);
        }
        self.tighten_bolts();
        if let Some(controls) = self.setup.controls.implicit.as_ref().filter(|_| self.clock.is_implicit) {
            let (step, factor) = (self.clock.last_step, controls.matrix.drilling);
            self.elements.resist_drilling(&self.share.mesh, &self.nodes, step, factor);
        }

        let Self { nodes, elements, contact, clock, timers, conditions, halo, limits, .. } = self;
        elements.begin_cycle();
        if !limits.is_trial {
            conditions.revision.iter().flat_map(|own| &own.deleted).for_each(|&at| elements.condemn(at as usize));
            self.erosion.loosened.drain(..).for_each(|at| elements.condemn(at as usize));
        }
        let mut swept = 0;
        if comm.size() > 1 {
            elements.sweep(Phase::Boundary, [0, SLICES], nodes, clock.last_step, limits);
            // A neighbour with more contact sends its forces late, and the halo must wait for those.
            while swept < SLICES && !contact.have_forces_come() {
                elements.sweep(Phase::Interior, [swept, swept + 1], nodes, clock.last_step, limits);
                swept += 1;
            }
            timers.charge(Activity::Elements);
            contact.receive_forces(nodes);
            halo.send_loads(nodes);
            timers.charge(Activity::Exchange);
        }
        elements.sweep(Phase::Interior, [swept, SLICES], nodes, clock.last_step, limits);
        timers.charge(Activity::Elements);
        if comm.size() > 1 {
            halo.receive_loads(nodes);
        }
    }

    /// The cycle's one reduction of the step, faults, limits, orders, deletions, and the sums of walls and rigid bodies.
    fn agree_on_step(&mut self, comm: &Comm) -> Result<(), Failure> {
        let (sound, step) =
            (self.is_sound(), if self.clock.last_step == 0.0 { self.setup.scales.step } else { self.clock.last_step });
        let reached = self.own_limit_reached().map_or(i128::MAX, |id| id.0.into());
        self.packet.clear();
        self.packet.least.extend([ordered(self.elements.stable_step()).into(), i128::from(sound), reached]);
        self.packet.least.extend([-i128::from(self.orders), ordered(self.contact.longest_step()).into()]);
        self.packet.least.extend(self.interior.iter().map(|interior| i128::from(ordered(interior.stable_step))));
        self.packet.sums.push(self.elements.deleted().count() as i128);
        self.contact.ties.hide_from_walls(&mut self.nodes, true);
        self.walls
            .iter_mut()
            .for_each(|wall| wall.forecast(&self.nodes, step, &self.clock, &self.ledger, &mut self.packet.sums));
        self.contact.ties.hide_from_walls(&mut self.nodes, false);
        let mut history = Vec::new();
        let strain = |element: u32| {
            self.elements.reading(element as usize, &self.share.mesh, &self.nodes, &mut history).plastic_strain
        };
        let first_body = self.packet.sums.len();
        self.mechanism.gather(&self.nodes, &self.ledger, strain, &mut self.packet.sums);
        self.entities.iter().for_each(|entity| entity.gather(&self.ledger, &mut self.packet.sums[first_body..]));
        comm.reduce(&mut self.packet);

        let mut sums = self.packet.sums.iter().copied();
        let any_deleted = sums.next() > Some(0);
        self.walls.iter_mut().for_each(|wall| wall.set_speed(&self.ledger, &mut sums));
        self.mechanism.take_sums(sums);
        self.stable_step = unordered(self.packet.least[0] as i64);
        self.limit_reached = i64::try_from(self.packet.least[2]).ok().map(Id);
        self.orders = -self.packet.least[3] as u16;
        self.interior.iter_mut().for_each(|interior| interior.stable_step = unordered(self.packet.least[5] as i64));
        let contact_step = unordered(self.packet.least[4] as i64);
        let all_sound = self.packet.least[1] == 1;
        self.clock.next_step = match self.implicit.as_ref().filter(|_| self.clock.is_implicit) {
            Some(implicit) => implicit.next_step(),
            None => {
                self.scale_mass(comm);
                self.choose_step().min(contact_step)
            }
        };
        if any_deleted {
            self.erode(comm);
        }
        self.check(comm, all_sound)
    }

    fn own_limit_reached(&self) -> Option<Id> {
        let value = |subject| match subject {
            Subject::Node(node) => self.nodes.position(node),
            Subject::Body(body) => {
                self.mechanism.state.bodies[body].pose.centre - self.mechanism.model.bodies[body].centre
            }
        };
        self.conditions.limits.iter().filter(|limit| limit.is_reached(value(limit.subject))).map(|limit| limit.id).min()
    }

    fn choose_step(&self) -> f64 {
        let (controls, clock) = (&self.setup.controls, &self.clock);
        let scaled =
            controls.mass_scaling.filter(|scaling| scaling.both_ways).map(|scaling| controls.step_scale * scaling.step);
        let allowed = match clock.last_step {
            0.0 => controls.first_step.unwrap_or(f64::INFINITY),
            _ => STEP_GROWTH * clock.last_step,
        };
        // With no element left that deforms, the first step is kept.
        let stable = if self.stable_step.is_finite() {
            controls.tie_share * self.step_scale() * self.stable_step
        } else {
            self.setup.scales.step
        };
        stable
            .min(allowed)
            .min(controls.body_step)
            .min(self.airbags.longest_step())
            .min(self.interior.as_ref().map_or(f64::INFINITY, |interior| controls.step_scale * interior.stable_step))
            .min(scaled.unwrap_or(f64::INFINITY))
            .min(controls.step_limit.as_ref().map_or(f64::INFINITY, |curve| curve.held(clock.transient_time())))
    }

    pub fn accelerate(&mut self, comm: &Comm) {
        if self.is_heat_alone() {
            return;
        }
        if self.clock.is_implicit {
            return self.book_impulses();
        }
        if self.conditions.revision.is_some() {
            self.revise_motion(comm);
        }
        let Self { nodes, clock, ledger, conditions, contact, elements, share, .. } = self;
        nodes.accelerate(clock);
        contact.ties.weigh(nodes, |nodes| conditions.body_load.apply(nodes, clock, ledger));
        conditions.damping.apply(nodes, clock, ledger);
        contact.ties.hand_over(nodes, (elements, &share.mesh), clock, ledger);
        self.restrain(Support::is_permanent);
        self.contact.ties.hide_from_walls(&mut self.nodes, true);
        self.walls.iter_mut().for_each(|wall| wall.apply(&mut self.nodes, &self.clock, &mut self.ledger));
        self.contact.ties.hide_from_walls(&mut self.nodes, false);
        self.restrain(|support| !support.is_permanent());
        self.drive();
        self.enforce_contact(comm);
        let Self { nodes, clock, ledger, conditions, mechanism, .. } = self;
        conditions.clusters.iter_mut().for_each(|cluster| cluster.apply(nodes, clock, ledger));
        mechanism.accelerate(clock, (&conditions.body_load, &conditions.damping), ledger, comm.is_root());
        mechanism.carry_nodes(nodes, &self.share.mesh, clock);
        self.contact.ties.carry(nodes, clock, ledger);
        self.entities.iter().for_each(|entity| entity.settle(mechanism, clock, ledger));
        ledger.settle(nodes, clock);
        self.book_group_work();
        self.gauge_contact_forces();
        self.timers.charge(Activity::Nodes);
    }

    fn restrain(&mut self, is_chosen: impl Fn(&Support) -> bool) {
        let Self { nodes, clock, ledger, conditions, probes, .. } = self;
        let supports = conditions.supports.iter().filter(|support| is_chosen(support));
        probes.supports.watch(nodes, |nodes| supports.for_each(|support| support.apply(nodes, clock, ledger)));
    }

    fn drive(&mut self) {
        let Self { nodes, clock, ledger, conditions, probes, .. } = self;
        probes
            .motions
            .watch(nodes, |nodes| conditions.motions.iter().for_each(|motion| motion.apply(nodes, clock, ledger)));
    }

    pub fn advance(&mut self, comm: &Comm) {
        if self.is_heat_alone() {
            return self.advance_alone();
        }
        self.advance_probes(comm);
        self.airbags.sense(&self.mechanism, &self.clock);
        if !self.clock.is_implicit {
            self.contact.ties.return_masses(&mut self.nodes);
        }
        let Clock { cycle, time, next_step: step, .. } = self.clock;
        self.walls.iter_mut().for_each(|wall| wall.advance(&self.clock));
        for (rotation, &node) in self.rotations.iter_mut().zip(&self.conditions.history_nodes) {
            *rotation += self.nodes.rotation.velocity(node) * step;
        }
        self.move_on(
            comm,
            Clock { cycle: cycle + 1, time: time + step, last_time: time, last_step: step, ..self.clock },
        );
    }

    /// Collective. Takes nodes, bodies and ghosts at their velocities through the step that ends at the `clock`.
    fn move_on(&mut self, comm: &Comm, clock: Clock) {
        let (last_step, step) = (self.clock.last_step, clock.last_step);
        let velocities = self.nodes.advance(step);
        self.mechanism.advance(&mut self.nodes, step);
        self.ledger.advance();
        self.clock = clock;
        self.timers.charge(Activity::Nodes);

        if !self.contact.is_empty() {
            self.contact.send_motion(&self.nodes);
            self.note_travel(comm, velocities);
            self.timers.charge(Activity::Exchange);
            self.contact.receive_motion(&mut self.nodes, step, &mut self.ledger);
            self.gauge_contact_work(false);
        }
        self.dissipate(comm, [last_step, step]);
    }

    /// Tells contact how far any two nodes can have moved relative to each other in the last step.
    fn note_travel(&mut self, comm: &Comm, velocities: Bounds) {
        self.packet.clear();
        let corners = velocities.low.to_array().into_iter().chain((-velocities.high).to_array());
        self.packet.least.extend(corners.map(|value| i128::from(ordered(value))));
        self.packet.least.push(ordered(-self.contact.deepest()).into());
        comm.reduce(&mut self.packet);
        let corner = |first: usize| Vec3::from([0, 1, 2].map(|axis| unordered(self.packet.least[first + axis] as i64)));
        let travel = Bounds { low: corner(0), high: -corner(3) }.diagonal() * self.clock.last_step;
        self.contact.note_travel(travel, -unordered(self.packet.least[6] as i64));
    }
}
