//! A rank's elements, shared among its threads.

use std::collections::BTreeMap;
use std::ops::Range;

use super::blocks::Blocks;
use super::part::Kinds;
use super::schedule::Schedule;
use super::sweep::{Batch, Cycle, Findings};
use super::{Fault, Kind, Library, Limits, Reading};
use crate::math::{LaneBuffer, Vec3, lane_count, prefetch};
use crate::mesh::{Corners, Elements, Mesh, Node, Share};
use crate::state::{NodeState, Team};

/// A sweep can be made in this many slices, with other work between them.
pub const SLICES: usize = 8;
/// Enough batches for the threads to finish together, and few enough for the cost of taking one not to matter.
const BATCHES_PER_THREAD: usize = 40;
const BATCH_ELEMENTS: Range<usize> = 64..512;

/// Elements at the rank's boundary go first, so that their forces travel while the rest are computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    Boundary,
    Interior,
    /// Rigid and null elements, which are never swept.
    Rigid,
}

pub(super) struct Group {
    pub phase: Phase,
    pub kind: u32,
    pub blocks: Blocks,
}

#[derive(Clone, Copy, Default)]
struct Place {
    group: u32,
    slot: u32,
}

pub struct RankElements {
    pub(super) kinds: Kinds,
    pub(super) groups: Vec<Group>,
    /// Blocks of a group, by phase and then in the order of the mesh.
    batches: Vec<(usize, Range<usize>)>,
    boundary_batches: usize,
    schedule: Schedule,
    /// One for each thread.
    findings: Vec<Findings>,
    places: Vec<Place>,
    team: Team,
}

impl RankElements {
    /// The `tapped` elements, in ascending order, keep their nodal forces. They get blocks of their own.
    pub fn new(share: &Share, library: &Library, tapped: &[u32], team: Team) -> Self {
        let (mesh, kinds) = (&share.mesh, library.kinds(&share.mesh.elements));
        let mut on_boundary = vec![false; mesh.nodes.len()];
        share.halo.iter().flat_map(|neighbour| &neighbour.nodes).for_each(|&node| on_boundary[node as usize] = true);
        let phase = |element: usize| match mesh.elements.nodes[element].iter().any(|node| on_boundary[node.at()]) {
            _ if library.parts[mesh.elements.part[element] as usize].rigid => Phase::Rigid,
            _ if kinds.of(element).is_inert() => Phase::Rigid,
            true => Phase::Boundary,
            false => Phase::Interior,
        };
        let mut members = BTreeMap::<_, Vec<_>>::new();
        for element in 0..mesh.elements.len() {
            let is_tapped = tapped.binary_search(&(element as u32)).is_ok();
            members.entry((phase(element), kinds.of_element[element], is_tapped)).or_default().push(element as u32);
        }
        let mut members = Vec::from_iter(members);
        members.sort_by_key(|((phase, ..), elements)| (*phase, elements[0]));

        let size =
            (mesh.elements.len() / (BATCHES_PER_THREAD * team.size)).clamp(BATCH_ELEMENTS.start, BATCH_ELEMENTS.end);
        let (mut groups, mut places) = (Vec::new(), vec![Place::default(); mesh.elements.len()]);
        let (size, mut batches) = (size / lane_count(), Vec::new());
        for (((phase, kind, is_tapped), elements), group) in members.into_iter().zip(0..) {
            elements.iter().zip(0..).for_each(|(&element, slot)| places[element as usize] = Place { group, slot });
            let (of_kind, count) = (&*kinds.kinds[kind as usize], elements.len());
            let mut blocks = Blocks::new(of_kind, mesh, elements);
            blocks.loads = is_tapped.then(|| LaneBuffer::zeroed(count, 6 * of_kind.corners()));
            let end = if phase == Phase::Rigid { 0 } else { blocks.headers.len() };
            batches.extend((0..end).step_by(size).map(|first| (group as usize, first..end.min(first + size))));
            groups.push(Group { phase, kind, blocks });
        }
        batches.sort_by_key(|(group, range): &(usize, Range<usize>)| {
            (groups[*group].phase, groups[*group].blocks.elements[range.start * lane_count()])
        });
        let costs_and_nodes = batches.iter().map(|(group, range)| {
            let Group { kind, blocks, .. } = &groups[*group];
            let cost = (1.0 + kinds.kinds[*kind as usize].cost()) * range.len() as f64;
            (cost, blocks.nodes(range.clone(), mesh.nodes.len()).iter().copied())
        });
        let nothing = |_| Findings { stable_step: f64::INFINITY, faults: Vec::new(), deleted: Vec::new() };
        Self {
            schedule: Schedule::new(costs_and_nodes, team),
            boundary_batches: batches.partition_point(|(group, _)| groups[*group].phase == Phase::Boundary),
            findings: (0..team.size).map(nothing).collect(),
            kinds,
            groups,
            batches,
            places,
            team,
        }
    }

    /// Forgets the last cycle's findings.
    pub fn begin_cycle(&mut self) {
        for findings in &mut self.findings {
            findings.stable_step = f64::INFINITY;
            findings.deleted.clear();
        }
    }

    pub(super) fn forget_faults(&mut self) {
        self.findings.iter_mut().for_each(|findings| findings.faults.clear());
    }

    /// Takes the elements through the last step and adds their forces. The nodes are borrowed exclusively because the
    /// threads divide their sums among themselves.
    pub fn sweep(&mut self, phase: Phase, slices: [usize; 2], nodes: &mut NodeState, step: f64, limits: &Limits) {
        let Self { kinds, groups, batches, schedule, findings, .. } = self;
        let all =
            if phase == Phase::Boundary { 0..self.boundary_batches } else { self.boundary_batches..batches.len() };
        let [first, end] =
            slices.map(|slice| if slice == SLICES { all.end } else { schedule.run_of(&all, slice, SLICES).start });
        let cycle = Cycle { nodes, step, limits, extras: None };
        schedule.share(first..end, self.team, findings, |batch, findings| {
            // In a model of many small parts, each batch starts somewhere else in memory.
            if let [(next, range), (after, _), ..] = &batches[batch + 1..] {
                let kind = &*kinds.kinds[groups[*next].kind as usize];
                prefetch(std::ptr::from_ref(kind).cast::<u8>(), size_of_val(kind));
                groups[*next].blocks.prefetch(range.start);
                prefetch(&groups[*after], 1);
            }
            let (group, range) = batches[batch].clone();
            // SAFETY: the schedule hands out each batch once, and never two at a time that share a node.
            let batch = unsafe { Batch::new(&groups[group].blocks, range) };
            kinds.kinds[groups[group].kind as usize].sweep(batch, cycle, findings);
        });
        for &element in findings.iter().flat_map(|findings| &findings.deleted) {
            let Place { group, slot } = self.places[element as usize];
            groups[group as usize].blocks.delete(slot as usize);
        }
    }

    pub fn stable_step(&self) -> f64 {
        self.findings.iter().map(|findings| findings.stable_step).fold(f64::INFINITY, f64::min)
    }

    pub fn faults(&self) -> impl Iterator<Item = (Fault, u32)> {
        self.findings.iter().flat_map(|findings| findings.faults.iter().copied())
    }

    /// The elements deleted in this cycle, in no particular order.
    pub fn deleted(&self) -> impl Iterator<Item = u32> {
        self.findings.iter().flat_map(|findings| findings.deleted.iter().copied())
    }

    /// The elements whose stable step is `step`.
    pub fn controlling(&self, step: f64) -> impl Iterator<Item = u32> {
        self.groups.iter().flat_map(move |group| group.blocks.controlling(step))
    }

    fn find(&self, element: usize) -> (&Blocks, usize) {
        let Place { group, slot } = self.places[element];
        (&self.groups[group as usize].blocks, slot as usize)
    }

    pub fn kind(&self, element: usize) -> &dyn Kind {
        self.kinds.of(element)
    }

    pub fn is_alive(&self, element: usize) -> bool {
        let (blocks, slot) = self.find(element);
        blocks.is_alive(slot)
    }

    pub fn value(&self, element: usize, index: usize) -> f64 {
        let (blocks, slot) = self.find(element);
        blocks.value(slot, index)
    }

    pub fn history(&self, element: usize) -> impl Iterator<Item = f64> {
        let (blocks, slot) = self.find(element);
        blocks.history(slot)
    }

    pub fn restore(&mut self, element: usize, history: &[f64], alive: bool) {
        let (blocks, slot) = self.find_mut(element);
        blocks.set_history(slot, history);
        if !alive {
            blocks.delete(slot);
        }
    }

    /// Has an element fail in this cycle, which has begun.
    pub fn condemn(&mut self, element: usize) {
        let (is_swept, is_alive) = (self.own_step(element).is_some(), self.is_alive(element));
        let (blocks, slot) = self.find_mut(element);
        if is_swept {
            blocks.condemn(slot);
        } else if is_alive {
            blocks.delete(slot);
            self.findings[0].deleted.push(element as u32);
        }
    }

    fn find_mut(&mut self, element: usize) -> (&mut Blocks, usize) {
        let Place { group, slot } = self.places[element];
        (&mut self.groups[group as usize].blocks, slot as usize)
    }

    /// See [`Kind::cost`]. It is zero for an element that is not swept.
    pub fn costs(&self) -> Vec<f64> {
        let costs: Vec<_> = self.kinds.kinds.iter().map(|kind| kind.cost()).collect();
        let cost =
            |element: usize| self.own_step(element).map_or(0.0, |_| costs[self.kinds.of_element[element] as usize]);
        (0..self.places.len()).map(cost).collect()
    }

    /// Its stable step in the last sweep, if it was in that.
    pub fn own_step(&self, element: usize) -> Option<f64> {
        let (Place { group, .. }, (blocks, slot)) = (self.places[element], self.find(element));
        let is_swept = self.groups[group as usize].phase != Phase::Rigid;
        (is_swept && blocks.is_alive(slot)).then(|| blocks.stable_step(slot))
    }

    /// What mass scaling multiplies its mass by.
    pub fn mass_factor(&self, element: usize) -> f64 {
        let (blocks, slot) = self.find(element);
        blocks.mass_factor(slot)
    }

    pub fn set_mass_factor(&mut self, element: usize, factor: f64) {
        let (blocks, slot) = self.find_mut(element);
        blocks.set_mass_factor(slot, factor);
    }

    pub fn mass_shares(&self, elements: &Elements, element: usize) -> impl Iterator<Item = (Node, f64)> {
        self.kinds.mass_shares(elements, element)
    }

    /// What a state shows of an element. A deleted one carries no stress. `history` is working space.
    pub fn reading(&self, element: usize, mesh: &Mesh, nodes: &NodeState, history: &mut Vec<f64>) -> Reading {
        history.clear();
        history.extend(self.history(element));
        self.shown(element, self.kind(element).reading(&corners(element, mesh, nodes), history))
    }

    /// The readings through the thickness, bottom first, in the element's own axes.
    pub fn layers(&self, element: usize, mesh: &Mesh, nodes: &NodeState) -> Vec<Reading> {
        let layers = self.kind(element).layers(&corners(element, mesh, nodes), &Vec::from_iter(self.history(element)));
        layers.into_iter().map(|reading| self.shown(element, reading)).collect()
    }

    /// A tapped element's internal force and moment at a corner, in the last sweep.
    pub fn internal_load(&self, element: usize, corner: usize) -> [Vec3; 2] {
        let (blocks, slot) = self.find(element);
        let loads = blocks.loads.as_ref().filter(|_| blocks.is_alive(slot));
        [0, 3].map(|first| [0, 1, 2].map(|i| loads.map_or(0.0, |loads| loads.get(slot, 6 * corner + first + i))).into())
    }

    fn shown(&self, element: usize, reading: Reading) -> Reading {
        if self.is_alive(element) {
            reading
        } else {
            Reading { plastic_strain: reading.plastic_strain, ..Reading::default() }
        }
    }
}

pub(super) fn corners(element: usize, mesh: &Mesh, nodes: &NodeState) -> Corners {
    mesh.elements.nodes[element].iter().map(|&node| nodes.position(node)).collect()
}
