//! The state between two cycles, in a form that does not depend on the ranks.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use super::Solver;
use super::steering::SteeringState;
use crate::airbag::BagState;
use crate::body::MechanismState;
use crate::constraint::wall::WallMotion;
use crate::deck::Id;
use crate::element::RankElements;
use crate::math::{Ragged, RowSource, Vec3};
use crate::mesh::Node;
use crate::parallel::{Comm, Packet};
use crate::probe::sensor::SwitchState;
use crate::state::{Clock, Memory, NodeState};
use crate::thermal::{Dissipation, Progress};

pub(super) const MISMATCH: &str = "the dump's state does not fit its model";

fn vector(values: &[f64]) -> Vec3 {
    Vec3::new(values[0], values[1], values[2])
}

const NODE_WIDTH: usize = 9;

fn node_row(nodes: &NodeState, node: Node) -> [f64; NODE_WIDTH] {
    let vectors = [nodes.position(node), nodes.translation.velocity(node), nodes.rotation.velocity(node)];
    bytemuck::cast(vectors.map(Vec3::to_array))
}

fn append_element_row(elements: &RankElements, element: usize, values: &mut Vec<f64>) {
    values.extend([f64::from(elements.is_alive(element)), elements.mass_factor(element)]);
    values.extend(elements.history(element));
}

/// The two zeros count as equal. `bytes` is working space.
fn hash_of_row(kind: u8, index: u32, row: &[f64], bytes: &mut Vec<u8>) -> i128 {
    bytes.resize(5 + size_of_val(row), 0);
    bytes[..4].copy_from_slice(&index.to_le_bytes());
    bytes[4] = kind;
    bytes[5..].as_chunks_mut().0.iter_mut().zip(row).for_each(|(bytes, value)| *bytes = (value + 0.0).to_le_bytes());
    xxh3_128(bytes) as i128
}

/// What belongs to no node or element.
#[derive(Serialize, Deserialize)]
pub struct Globals {
    pub clock: Clock,
    pub(super) ledger: BTreeMap<String, i128>,
    pub(super) walls: Vec<WallMotion>,
    pub mechanism: MechanismState,
    /// Of the last cycle, for the criteria that end a run.
    pub(super) stable_step: Option<f64>,
    pub(super) limit_reached: Option<Id>,
    pub(super) switches: Vec<SwitchState>,
    /// The elements whose deletion has just uncovered faces.
    pub(super) just_deleted: Vec<u32>,
    /// Of the last half step, in the ledger's unit. A restart with changes books what they do to it.
    #[serde(default)]
    pub(super) kinetic_energy: Option<i128>,
    #[serde(default)]
    steering: SteeringState,
    #[serde(default)]
    airbags: Vec<(Id, BagState)>,
    #[serde(default)]
    preload: super::preload::Progress,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    heat: Option<Progress>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    implicit: Option<super::implicit::Progress>,
}

/// A row for each of a rank's nodes or elements.
pub struct Rows {
    /// Position, velocity and spin.
    pub nodes: Ragged<f64>,
    pub memory: Ragged<f64>,
    /// 1 if alive and 0 if deleted, the factor of mass scaling, then the history.
    pub elements: Ragged<f64>,
}

impl Solver {
    pub(super) fn node_row(&self, node: Node) -> [f64; NODE_WIDTH] {
        node_row(&self.nodes, node)
    }

    pub(super) fn element_row(&self, element: usize) -> Vec<f64> {
        let mut row = Vec::new();
        append_element_row(&self.elements, element, &mut row);
        row
    }

    /// Collective. The sum of a hash of each node's and each element's row.
    pub fn state_hash(&self, comm: &Comm) -> String {
        let Self { nodes, elements, share, team, .. } = self;
        let of_nodes = team.map_ranges(nodes.count, |range| {
            let mut bytes = Vec::new();
            let hash =
                |at: usize| hash_of_row(0, share.global_nodes[at], &node_row(nodes, Node(at as u32)), &mut bytes);
            range.filter(|&at| nodes.owned[at]).map(hash).fold(0, i128::wrapping_add)
        });
        let of_elements = team.map_ranges(share.global_elements.len(), |range| {
            let (mut row, mut bytes) = (Vec::new(), Vec::new());
            let hash = |element: usize| {
                row.clear();
                append_element_row(elements, element, &mut row);
                hash_of_row(1, share.global_elements[element], &row, &mut bytes)
            };
            range.map(hash).fold(0, i128::wrapping_add)
        });
        let mut packet = Packet::default();
        let of_heat = self.heat.iter().flat_map(|heat| {
            let mut bytes = Vec::new();
            nodes
                .owned_nodes()
                .map(move |own| hash_of_row(2, share.global_nodes[own.at()], &heat.node_row(own.at()), &mut bytes))
        });
        let of_implicit = self.implicit.iter().filter(|_| self.clock.is_implicit).flat_map(|implicit| {
            let mut bytes = Vec::new();
            nodes
                .owned_nodes()
                .map(move |own| hash_of_row(3, share.global_nodes[own.at()], &implicit.node_row(own), &mut bytes))
        });
        packet.sums.push(
            of_nodes.into_iter().chain(of_elements).chain(of_heat).chain(of_implicit).fold(0, i128::wrapping_add),
        );
        comm.reduce(&mut packet);
        format!("{:032x}", packet.sums[0])
    }

    /// Collective. Gives the [`Rows`] in their order. Only those of owned nodes may be taken.
    pub fn save(&self, comm: &Comm) -> (Globals, [RowSource<'_>; 3]) {
        let mut memory = Memory::default();
        self.contact.save(&mut memory);
        self.probes.save(&mut memory);
        self.implicit
            .iter()
            .filter(|_| self.clock.is_implicit)
            .for_each(|own| own.save_nodes(&self.nodes, &mut memory));
        self.heat.iter().for_each(|heat| heat.save(comm, &self.share, &mut memory));
        self.entities.iter().for_each(|entity| entity.save(&mut memory));
        self.walls.iter().for_each(|wall| wall.save(&mut memory));
        for (&node, rotation) in self.conditions.history_nodes.iter().zip(&self.rotations) {
            memory.push(Memory::tag(Memory::ROTATION, 0), node, rotation.to_array().into());
        }
        let (memory, Self { nodes, elements, .. }) = (memory.into_rows(), self);
        let remembered = memory.iter().filter(|(node, _)| node.at() < nodes.count && nodes.owned[node.at()]);
        let lengths = [
            NODE_WIDTH * nodes.owned_nodes().count(),
            remembered.map(|(_, row)| row.len()).sum(),
            (0..self.masses.len()).map(|element| 2 + elements.kind(element).width()).sum(),
        ];
        let rows = [
            RowSource::new(lengths[0], |row, values| values.extend(node_row(nodes, Node(row as u32)))),
            RowSource::new(lengths[1], move |row, values| {
                values.extend(memory.get(&Node(row as u32)).into_iter().flatten())
            }),
            RowSource::new(lengths[2], |row, values| append_element_row(elements, row, values)),
        ];
        let walls = self.walls.iter().map(|wall| wall.motion).collect();
        (
            Globals {
                clock: self.clock,
                ledger: self.ledger.save(comm),
                walls,
                mechanism: self.mechanism.state.clone(),
                stable_step: Some(self.stable_step).filter(|step| step.is_finite()),
                limit_reached: self.limit_reached,
                switches: self.probes.switches.clone(),
                just_deleted: self.contact.just_deleted.clone(),
                kinetic_energy: Some(self.total_kinetic_energy(comm)),
                steering: self.steering.state.clone(),
                airbags: self.airbags.save(),
                preload: self.preload.progress,
                heat: self.heat.as_ref().map(|heat| heat.progress.clone()),
                implicit: self.implicit.as_ref().map(|own| own.save()),
            },
            rows,
        )
    }

    /// Collective. The rows are those of all the nodes that this rank holds.
    pub fn restore(&mut self, comm: &Comm, globals: &Globals, rows: &Rows) -> Result<()> {
        comm.agree(self.restore_rows(globals, rows))?;
        self.clock = Clock { end_time: self.clock.end_time + globals.clock.load_lag, ..globals.clock };
        let has_steps = self.implicit.is_some() || !self.clock.is_implicit;
        ensure!(has_steps, "the dump is of an implicit step, and the model has no implicit controls");
        self.suit_steps();
        self.ledger.restore(&globals.ledger, comm);
        (self.stable_step, self.limit_reached) = (globals.stable_step.unwrap_or(f64::INFINITY), globals.limit_reached);
        self.mechanism.state = globals.mechanism.clone();
        self.steering.restore(&globals.steering);
        self.mechanism.claim(&mut self.nodes);
        self.airbags.restore(&globals.airbags);
        self.preload.progress = globals.preload;
        if self.setup.controls.mass_scaling.is_some() {
            self.reweigh(comm, false);
        }
        let deleted: Vec<_> =
            (0..self.masses.len() as u32).filter(|&element| !self.elements.is_alive(element as usize)).collect();
        self.release(comm, &deleted);
        self.contact.just_deleted.clone_from(&globals.just_deleted);
        let velocities = self.nodes.advance(0.0);
        self.note_travel(comm, velocities);
        Ok(())
    }

    pub(super) fn restore_node(&mut self, node: Node, row: &[f64]) -> Result<()> {
        ensure!(row.len() == NODE_WIDTH, MISMATCH);
        self.nodes.position[node.at()].set_vector(vector(row));
        self.nodes.translation.set_velocity(node, vector(&row[3..]));
        self.nodes.rotation.set_velocity(node, vector(&row[6..]));
        Ok(())
    }

    fn restore_rows(&mut self, globals: &Globals, rows: &Rows) -> Result<()> {
        ensure!(globals.mechanism.bodies.len() == self.mechanism.model.bodies.len(), MISMATCH);
        for node in self.share.mesh.nodes.all() {
            self.restore_node(node, &rows.nodes[node.at()])?;
        }
        for element in 0..self.masses.len() {
            let row = &rows.elements[element];
            ensure!(row.len() == 2 + self.elements.kind(element).width(), MISMATCH);
            self.elements.restore(element, &row[2..], row[0] == 1.0);
            self.elements.set_mass_factor(element, row[1]);
        }
        let memory = Memory::from_rows((0..self.nodes.count).map(|node| &rows.memory[node])).context(MISMATCH)?;
        self.contact.restore(&memory);
        self.implicit.iter_mut().zip(&globals.implicit).for_each(|(own, progress)| own.restore(progress, &memory));
        if let Some(heat) = &mut self.heat {
            heat.restore(&self.share, &memory, globals.heat.as_ref(), globals.clock.time);
            self.dissipation = Some(Dissipation::new(heat, &self.share, &self.elements));
        }
        self.probes.restore(&memory, &globals.switches);
        self.entities.iter_mut().for_each(|entity| entity.restore(&memory));
        self.walls.iter_mut().zip(&globals.walls).for_each(|(wall, &motion)| wall.restore(motion, &memory));
        let rotations: BTreeMap<_, _> = memory.tagged(Memory::tag(Memory::ROTATION, 0)).collect();
        let of_node = |node| rotations.get(node).map_or(Vec3::zero(), |values| vector(values));
        self.rotations = self.conditions.history_nodes.iter().map(of_node).collect();
        Ok(())
    }
}
