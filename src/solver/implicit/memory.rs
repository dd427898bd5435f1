//! What a dump keeps of implicit steps.

use serde::{Deserialize, Serialize};

use super::ActiveImplicit;
use crate::mesh::Node;
use crate::state::{Clock, DOFS, DofVector, Freedom, Memory, NodeState};

/// The base of the nodes' tags in a dump.
const MOTION: u32 = 56;

/// Of every site.
pub(super) struct Motion {
    /// Newmark's; zero in statics.
    pub velocity: DofVector,
    pub acceleration: DofVector,
    /// The mean velocity over the last step.
    pub rate: DofVector,
    /// In a linear analysis, whose nodes and elements stay as they started, the displacement.
    pub total: DofVector,
}

impl Motion {
    pub fn at_rest(zeros: DofVector) -> Self {
        Self { velocity: zeros.clone(), acceleration: zeros.clone(), rate: zeros.clone(), total: zeros }
    }

    fn row(&self, first: usize) -> Vec<f64> {
        let all = [&self.velocity, &self.acceleration, &self.rate, &self.total];
        all.into_iter().flat_map(|own| &own.0[first..][..DOFS]).copied().collect()
    }

    fn set_row(&mut self, first: usize, row: &[f64]) {
        let all = [&mut self.velocity, &mut self.acceleration, &mut self.rate, &mut self.total];
        all.into_iter()
            .zip(row.chunks_exact(DOFS))
            .for_each(|(own, values)| own.0[first..][..DOFS].copy_from_slice(values));
    }
}

/// Explicit cycles after a step that has failed. They last until both of these.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Spell {
    pub time: f64,
    pub cycle: u64,
    /// Or else until this.
    pub latest: f64,
}

impl Spell {
    pub(super) fn is_over(&self, clock: &Clock) -> bool {
        (clock.time >= self.time && clock.cycle >= self.cycle) || clock.time >= self.latest
    }
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Effort {
    pub iterations: u32,
    /// Of the stiffness matrix.
    pub reformations: u32,
    /// Attempts at a step that were given up.
    pub retries: u32,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Progress {
    pub steps: u64,
    /// Of all steps, and of the last.
    pub effort: Effort,
    pub last_effort: Effort,
    /// What the last step has left of its forces unbalanced, as a share of them.
    pub residual: f64,
    /// Of the latest natural modes, in cycles.
    pub frequencies: Vec<f64>,
    pub(super) extractions: usize,
    /// The length that the next step should have.
    pub(super) step: f64,
    pub(super) spell: Option<Spell>,
    /// The length of an arc by unit time, once there is one.
    pub(super) arc_speed: Option<f64>,
    /// The length of the last step that took any time, and how far the loads' time went in it.
    pub(super) rate_step: f64,
    pub(super) load_step: f64,
    /// The largest norms of all loads and reactions, and of the deck's loads alone.
    pub(super) peak_force: f64,
    pub(super) peak_load: f64,
    /// What an energy error is held against at the least.
    pub energy_scale: f64,
    pub(super) has_warned_of_rounding: bool,
    pub(super) has_warned_of_instability: bool,
    pub(super) has_warned_of_jumps: bool,
    pub(super) bodies: Vec<Vec<f64>>,
}

impl ActiveImplicit {
    pub fn node_row(&self, node: Node) -> Vec<f64> {
        self.motion.row(self.sites.node(node, Freedom::Translation))
    }

    pub fn save_nodes(&self, nodes: &NodeState, memory: &mut Memory) {
        nodes.owned_nodes().for_each(|node| memory.push(Memory::tag(MOTION, 0), node, self.node_row(node)));
    }

    pub fn save(&self) -> Progress {
        let bodies = (0..self.sites.bodies).map(|body| self.motion.row(self.sites.body(body, Freedom::Translation)));
        Progress { bodies: bodies.collect(), ..self.progress.clone() }
    }

    pub fn restore(&mut self, progress: &Progress, memory: &Memory) {
        self.progress = progress.clone();
        for (body, row) in std::mem::take(&mut self.progress.bodies).iter().enumerate().take(self.sites.bodies) {
            self.motion.set_row(self.sites.body(body, Freedom::Translation), row);
        }
        for (node, row) in memory.tagged(Memory::tag(MOTION, 0)) {
            self.motion.set_row(self.sites.node(node, Freedom::Translation), row);
        }
    }
}
