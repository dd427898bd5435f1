//! Elements of one kind in blocks of lanes.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Kind;
use crate::math::{LaneBuffer, lane_count, prefetch};
use crate::mesh::{Family, Mesh};

/// The lanes of elements of one kind. Spare lanes and those of deleted elements compute on, but exert no force.
pub struct Blocks {
    pub(super) elements: Vec<u32>,
    /// By block, corner and lane.
    connectivity: Vec<u32>,
    /// One more than the largest of those.
    node_count: usize,
    pub(super) history: LaneBuffer,
    /// Where the history of the material's points starts.
    pub(super) first_point: usize,
    pub(super) stable_steps: LaneBuffer,
    /// Each corner's internal force and moment in the last sweep, if a probe needs them.
    pub(super) loads: Option<LaneBuffer>,
    /// The root of the factor on each element's mass, once any has one.
    pub(super) mass_roots: Option<LaneBuffer>,
    pub(super) family: Family,
    pub(super) headers: Vec<Header>,
    /// The history of each deleted element, as it was then.
    deleted: BTreeMap<usize, Vec<f64>>,
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    /// A bit for each lane that counts, and for each that must fail in the next sweep.
    pub live: u8,
    pub condemned: u8,
    /// The block's last node. Nodes are numbered as the elements first meet them, so those up to it are new.
    pub newest: u32,
}

impl Blocks {
    pub(super) fn new(kind: &dyn Kind, mesh: &Mesh, elements: Vec<u32>) -> Self {
        let (lanes, corners) = (lane_count(), mesh.elements.nodes[elements[0] as usize].len());
        let mut connectivity = Vec::with_capacity(corners * elements.len().next_multiple_of(lanes));
        let (mut history, mut values) = (LaneBuffer::zeroed(elements.len(), kind.width()), vec![0.0; kind.width()]);
        let mut headers = Vec::new();
        for (block, members) in elements.chunks(lanes).enumerate() {
            let padded = (0..lanes).map(|lane| members[lane.min(members.len() - 1)] as usize);
            for corner in 0..corners {
                connectivity.extend(padded.clone().map(|element| mesh.elements.nodes[element][corner].0));
            }
            for (lane, element) in padded.enumerate() {
                values.fill(0.0);
                kind.start(mesh, element, &mut values);
                history.set_item(block * lanes + lane, &values);
            }
            let newest = connectivity[block * corners * lanes..].iter().copied().max().unwrap_or(0);
            headers.push(Header { live: ((1u32 << members.len()) - 1) as u8, condemned: 0, newest });
        }
        Self {
            node_count: headers.iter().map(|header| header.newest as usize + 1).max().unwrap_or(0),
            connectivity,
            history,
            first_point: kind.history_layout().2.first().copied().unwrap_or(kind.width()),
            stable_steps: LaneBuffer::zeroed(elements.len(), 1),
            loads: None,
            mass_roots: None,
            family: mesh.elements.shape[elements[0] as usize].family(),
            headers,
            deleted: BTreeMap::new(),
            elements,
        }
    }

    /// A copy of some blocks that keeps its nodal forces. Its elements and their corners are numbered in order.
    pub(super) fn apart(&self, blocks: Range<usize>, corners: usize) -> Self {
        let slots = blocks.len() * lane_count();
        let mut history = LaneBuffer::zeroed(slots, self.history.width());
        history.copy_blocks(&self.history, blocks.start);
        Self {
            elements: (0..slots as u32).collect(),
            connectivity: (0..(slots * corners) as u32).collect(),
            node_count: slots * corners,
            history,
            stable_steps: LaneBuffer::zeroed(slots, 1),
            loads: Some(LaneBuffer::zeroed(slots, 6 * corners)),
            mass_roots: None,
            headers: self.headers[blocks].iter().map(|own| Header { condemned: 0, newest: 0, ..*own }).collect(),
            deleted: BTreeMap::new(),
            ..*self
        }
    }

    /// The nodes of some blocks, which are all below `limit`.
    #[inline]
    pub(super) fn nodes(&self, blocks: Range<usize>, limit: usize) -> &[u32] {
        assert!(self.node_count <= limit);
        let width = self.connectivity.len() / self.headers.len();
        &self.connectivity[blocks.start * width..blocks.end * width]
    }

    /// What a sweep needs first of a block.
    #[inline]
    pub(super) fn prefetch(&self, block: usize) {
        let nodes = self.nodes(block..block + 1, usize::MAX);
        prefetch(nodes.as_ptr(), 2 * nodes.len());
        prefetch(self.headers.as_ptr().wrapping_add(block), 1);
        self.stable_steps.prefetch(block);
        self.history.prefetch(block);
    }

    pub(super) fn mass_factor(&self, slot: usize) -> f64 {
        self.mass_roots.as_ref().map_or(1.0, |roots| roots.get(slot, 0).powi(2))
    }

    pub(super) fn set_mass_factor(&mut self, slot: usize, factor: f64) {
        let slots = self.headers.len() * lane_count();
        let ones = || {
            let mut roots = LaneBuffer::zeroed(slots, 1);
            (0..slots).for_each(|slot| roots.set_item(slot, &[1.0]));
            roots
        };
        self.mass_roots.get_or_insert_with(ones).set_item(slot, &[factor.sqrt()]);
    }

    pub(super) fn is_alive(&self, slot: usize) -> bool {
        self.deleted.is_empty() || !self.deleted.contains_key(&slot)
    }

    pub(super) fn value(&self, slot: usize, index: usize) -> f64 {
        self.deleted.get(&slot).map_or_else(|| self.history.get(slot, index), |history| history[index])
    }

    pub(super) fn history(&self, slot: usize) -> impl Iterator<Item = f64> {
        let kept = self.deleted.get(&slot);
        self.history.item(slot).enumerate().map(move |(index, value)| kept.map_or(value, |history| history[index]))
    }

    pub(super) fn set_history(&mut self, slot: usize, values: &[f64]) {
        self.history.set_item(slot, values);
    }

    pub(super) fn delete(&mut self, slot: usize) {
        if self.is_alive(slot) {
            self.deleted.insert(slot, self.history(slot).collect());
        }
        self.headers[slot / lane_count()].live &= !(1 << (slot % lane_count()));
    }

    pub(super) fn condemn(&mut self, slot: usize) {
        self.headers[slot / lane_count()].condemned |= 1 << (slot % lane_count());
    }

    pub(super) fn stable_step(&self, slot: usize) -> f64 {
        self.stable_steps.get(slot, 0)
    }

    /// The elements whose stable step in the last sweep was `step`.
    pub(super) fn controlling(&self, step: f64) -> impl Iterator<Item = u32> {
        let slots = self.stable_steps.positions(step).filter(|&slot| slot < self.elements.len());
        slots.filter(|&slot| self.is_alive(slot)).map(|slot| self.elements[slot])
    }
}
