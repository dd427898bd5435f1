//! Energy and momentum, of the whole model and by part.

use std::ops::Range;

use super::Solver;
use crate::element::{HOURGLASS_ENERGY, INTERNAL_ENERGY, Kind, RankElements};
use crate::math::{Quantum, Vec3};
use crate::mesh::{Elements, Node, Shape};
use crate::parallel::{Comm, Packet};
use crate::state::{Clock, Ledger, NodeState};

/// Mass, momentum and the energies that matter holds.
#[derive(Clone, Copy)]
pub struct Content {
    pub mass: f64,
    pub momentum: Vec3,
    pub kinetic: f64,
    pub internal: f64,
    pub hourglass: f64,
    /// The share of the internal energy that is in springs and dampers.
    pub springs: f64,
    /// Lost to stiffness damping.
    pub damping: f64,
    pub added_mass: f64,
    /// The work that preloads have put in.
    pub preload: f64,
}

impl Content {
    pub fn energy(&self) -> f64 {
        self.kinetic + self.internal + self.hourglass + self.damping
    }

    pub fn velocity(&self) -> Vec3 {
        if self.mass > 0.0 { self.momentum * (1.0 / self.mass) } else { Vec3::zero() }
    }
}

/// What is still whole, and what has been eroded.
#[derive(Clone, Copy)]
pub struct Contents {
    pub whole: Content,
    pub eroded: Content,
}

pub struct Energies {
    pub matter: Contents,
    pub contact: f64,
    pub walls: f64,
    /// Lost to mass damping and absorbing boundaries.
    pub damping: f64,
    pub external_work: f64,
    /// After implicit steps, what an error is held against at the least. Statics can strain a body with no net work.
    pub scale: f64,
}

impl Energies {
    pub fn total(&self) -> f64 {
        self.matter.whole.energy() + self.matter.eroded.energy() + self.contact + self.walls + self.damping
    }
}

/// Sums for several [`Contents`].
struct Tally {
    sums: Vec<i128>,
    quanta: [Quantum; WIDTH],
}

const WIDTH: usize = 11;
/// Where a row has the terms of motion, the internal and hourglass energies, and the terms that few elements have.
const MOTION: usize = 0;
const STRAIN: usize = 5;
const RARE: usize = 7;
/// The whole model's common terms are added so many at a time.
const BATCH: usize = 512;

/// What the threads read of the solver.
#[derive(Clone, Copy)]
struct Matter<'a> {
    nodes: &'a NodeState,
    elements: &'a RankElements,
    mesh: &'a Elements,
    masses: &'a [[f64; 2]],
    clock: Clock,
}

/// Where a kind's history has the energy lost to damping and the work of a preload.
fn rare_places(kind: &dyn Kind) -> [Option<usize>; 2] {
    [kind.damping_energy(), kind.preload_work()]
}

impl Matter<'_> {
    /// Mass, momentum and kinetic energy.
    #[inline(always)]
    fn motion(&self, node: Node, mass: f64, inertia: impl FnOnce() -> f64) -> [f64; 5] {
        let velocity = self.nodes.translation.current_velocity(node, &self.clock);
        let mut twice = mass * velocity.norm_squared();
        if self.nodes.rotates {
            twice += inertia() * self.nodes.rotation.current_velocity(node, &self.clock).norm_squared();
        }
        [mass, mass * velocity.x, mass * velocity.y, mass * velocity.z, 0.5 * twice]
    }

    #[inline(always)]
    fn strain(&self, element: usize) -> [f64; 2] {
        [self.elements.value(element, INTERNAL_ENERGY), self.elements.value(element, HOURGLASS_ENERGY)]
    }

    /// The energy in a spring, that lost to damping, the added mass, and the work of a preload.
    #[inline(always)]
    fn rare(&self, element: usize, [damping, preload]: [Option<usize>; 2]) -> [f64; 4] {
        let value = |place: Option<usize>| place.map_or(0.0, |place| self.elements.value(element, place));
        let springs = (self.mesh.shape[element] == Shape::Spring).then_some(INTERNAL_ENERGY);
        let gain = self.elements.mass_factor(element) - 1.0;
        let added_mass = if gain == 0.0 { 0.0 } else { gain * self.masses[element][0] };
        [value(springs), value(damping), added_mass, value(preload)]
    }

    fn tally_nodes(&self, range: Range<usize>, tally: &mut Tally) {
        let (nodes, mut columns) = (self.nodes, [[0.0; BATCH]; 5]);
        for first in range.clone().step_by(BATCH) {
            let mut count = 0;
            for at in (first..range.end.min(first + BATCH)).filter(|&at| nodes.owned[at] && !nodes.driven[at]) {
                let terms = self.motion(Node(at as u32), nodes.translation.inertia[at], || nodes.rotation.inertia[at]);
                if nodes.orphaned[at] {
                    tally.add(0, true, MOTION, terms);
                } else {
                    (0..5).for_each(|i| columns[i][count] = terms[i]);
                    count += 1;
                }
            }
            tally.add_columns(MOTION, &columns, count);
        }
    }

    fn tally_elements(&self, range: Range<usize>, tally: &mut Tally) {
        let (mut columns, mut last_kind, mut places) = ([[0.0; BATCH]; 2], None, [None; 2]);
        for first in range.clone().step_by(BATCH) {
            let mut count = 0;
            for element in first..range.end.min(first + BATCH) {
                let (kind, is_alive) = (self.elements.kind(element), self.elements.is_alive(element));
                if !last_kind.is_some_and(|last: &dyn Kind| std::ptr::addr_eq(last, kind)) {
                    (last_kind, places) = (Some(kind), rare_places(kind));
                }
                let rare = self.rare(element, places);
                if rare != [0.0; 4] {
                    tally.add(0, !is_alive, RARE, rare);
                }
                if is_alive {
                    [columns[0][count], columns[1][count]] = self.strain(element);
                    count += 1;
                } else {
                    tally.add(0, true, STRAIN, self.strain(element));
                }
            }
            tally.add_columns(STRAIN, &columns, count);
        }
    }

    /// `is_given` marks the parts whose motion is counted with a body.
    fn tally_parts(&self, range: Range<usize>, is_given: &[bool], tally: &mut Tally) {
        for element in range {
            let (part, eroded) = (self.mesh.part[element] as usize, !self.elements.is_alive(element));
            if !is_given[part] {
                let [mass, inertia] = self.masses[element].map(|mass| mass * self.elements.mass_factor(element));
                let mut sums = [0.0; 5];
                for (node, share) in self.elements.mass_shares(self.mesh, element) {
                    let terms = self.motion(node, mass * share, || inertia * share);
                    (0..5).for_each(|i| sums[i] += terms[i]);
                }
                tally.add(part, eroded, MOTION, sums);
            }
            tally.add(part, eroded, STRAIN, self.strain(element));
            tally.add(part, eroded, RARE, self.rare(element, rare_places(self.elements.kind(element))));
        }
    }
}

impl Tally {
    /// Each thread tallies a range of the `items` for `count` contents.
    fn over(solver: &Solver, count: usize, items: usize, work: impl Fn(Range<usize>, &mut Self) + Sync) -> Self {
        let Ledger { mass, momentum, energy, .. } = solver.ledger;
        let quanta = [mass, momentum, momentum, momentum, energy, energy, energy, energy, energy, mass, energy];
        let empty = || Self { sums: vec![0; 2 * WIDTH * count], quanta };
        let pieces = solver.team.map_ranges(items, |range| {
            let mut tally = empty();
            work(range, &mut tally);
            tally
        });
        pieces.into_iter().fold(empty(), Self::merged)
    }

    fn merged(mut self, other: Self) -> Self {
        self.sums.iter_mut().zip(other.sums).for_each(|(sum, other)| *sum = sum.wrapping_add(other));
        self
    }

    #[inline]
    fn add<const N: usize>(&mut self, index: usize, eroded: bool, first: usize, values: [f64; N]) {
        let sums = &mut self.sums[(2 * index + usize::from(eroded)) * WIDTH + first..];
        for i in (0..N).filter(|&i| values[i] != 0.0) {
            sums[i] = sums[i].wrapping_add(self.quanta[first + i].count(values[i]));
        }
    }

    /// Adds the first `count` terms of each column to what is whole of the first contents.
    fn add_columns(&mut self, first: usize, columns: &[[f64; BATCH]], count: usize) {
        for (at, column) in (first..).zip(columns) {
            self.sums[at] = self.sums[at].wrapping_add(self.quanta[at].total(&column[..count]));
        }
    }

    fn add_body(&mut self, index: usize, solver: &Solver, body: usize) {
        let (body, state) = (&solver.mechanism.model.bodies[body], &solver.mechanism.state.bodies[body]);
        let momentum = state.current(&solver.clock)[0] * body.mass;
        self.add(
            index,
            false,
            MOTION,
            [body.mass, momentum.x, momentum.y, momentum.z, state.kinetic_energy(body, &solver.clock)],
        );
    }

    fn finish(self, comm: &Comm) -> Vec<Contents> {
        let mut packet = Packet::default();
        packet.sums = self.sums;
        comm.reduce(&mut packet);
        let content = |sums: &[i128]| {
            let [mass, x, y, z, kinetic, internal, hourglass, springs, damping, added_mass, preload] =
                std::array::from_fn(|i| self.quanta[i].value(sums[i]));
            Content {
                mass,
                momentum: Vec3::new(x, y, z),
                kinetic,
                internal,
                hourglass,
                springs,
                damping,
                added_mass,
                preload,
            }
        };
        packet
            .sums
            .chunks(2 * WIDTH)
            .map(|sums| Contents { whole: content(sums), eroded: content(&sums[WIDTH..]) })
            .collect()
    }
}

impl Solver {
    fn matter(&self) -> Matter<'_> {
        let Self { nodes, elements, share, masses, clock, .. } = self;
        Matter { nodes, elements, mesh: &share.mesh.elements, masses, clock: *clock }
    }

    /// Collective. A node's kinetic energy counts as eroded once it has no element left.
    pub fn energies(&self, comm: &Comm) -> Energies {
        let matter = self.matter();
        let of_nodes = Tally::over(self, 1, self.nodes.count, |range, tally| matter.tally_nodes(range, tally));
        let of_elements = Tally::over(self, 1, self.masses.len(), |range, tally| matter.tally_elements(range, tally));
        let mut tally = of_nodes.merged(of_elements);
        let totals = self.ledger.totals(comm);
        if comm.is_root() {
            let whole = self.mechanism.state.bodies.iter().enumerate().filter(|(_, state)| state.is_whole);
            whole.for_each(|(body, _)| tally.add_body(0, self, body));
            let in_joints = 0.0 - totals.energy(self.mechanism.spring_work);
            tally.add(0, false, STRAIN, [in_joints, 0.0, in_joints]);
        }
        let walls = self.walls.iter().map(|wall| wall.totals(&totals));
        let matter = tally.finish(comm)[0];
        let applied = totals.energy(Ledger::EXTERNAL_WORK) + matter.whole.preload + matter.eroded.preload;
        let entities = self.entities.iter().map(|entity| entity.energy(&totals));
        let without_search = entities.chain(self.interior.iter().map(|interior| interior.energy(&totals)));
        let of_steps = self.implicit.as_ref().filter(|_| self.clock.is_implicit).map(|own| own.progress.energy_scale);
        // Below a strain of about 1e-7, energy is rounding.
        let least = 1e-14
            * self.setup.scales.mass
            * self.setup.scales.speed.powi(2)
            * f64::from(self.setup.census.springs < self.setup.census.elements);
        Energies {
            scale: of_steps.map_or(0.0, |own| own.max(matter.whole.internal.abs()).max(least)),
            matter,
            contact: self.contact.energy(&totals) + without_search.sum::<f64>(),
            damping: 0.0 - totals.energy(Ledger::DAMPING_WORK),
            walls: walls.clone().map(|wall| wall.dissipation).sum(),
            external_work: applied + walls.map(|wall| wall.external_work).sum::<f64>(),
        }
    }

    /// Collective. A part moves with its elements' shares of the nodal masses. A body whose inertia the deck
    /// gives counts for its lead part.
    pub fn part_contents(&self, comm: &Comm) -> Vec<Contents> {
        let (matter, mut is_given) = (self.matter(), vec![false; self.setup.library.parts.len()]);
        let given = self.mechanism.model.bodies.iter().enumerate().filter(|(_, body)| body.has_given_inertia);
        given.clone().flat_map(|(_, body)| &body.parts).for_each(|&part| is_given[part as usize] = true);
        let mut tally = Tally::over(self, is_given.len(), self.masses.len(), |range, tally| {
            matter.tally_parts(range, &is_given, tally)
        });
        for (index, body) in given.filter(|_| comm.is_root()) {
            body.parts.first().into_iter().for_each(|&lead| tally.add_body(lead as usize, self, index));
        }
        tally.finish(comm)
    }
}
