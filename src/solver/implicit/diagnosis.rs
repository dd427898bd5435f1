//! Words for where a model is free, and where its forces do not balance.

use super::matrix::Slack;
use super::trial::{Attempt, Trial};
use crate::implicit::vectors::{largest, sums};
use crate::mesh::{Node, distinct};
use crate::state::{DOFS, DofVector, Freedom, is_rotation};

const MOST_NAMED: usize = 8;
/// A node takes part in a mode with this share of the largest motion.
const MOVING: f64 = 1e-3;
/// A mode with this share of the diagonal's stiffness may be why a step has failed.
const NEARLY_FREE: f64 = 1e-10;
const DIRECTIONS: [&str; DOFS] = ["along x", "along y", "along z", "about x", "about y", "about z"];

/// Such as "part 4" or "nodes 4, 7 and 12 more".
fn listed(noun: &str, ids: &[i64], count: usize) -> String {
    let names = Vec::from_iter(ids.iter().take(MOST_NAMED).map(i64::to_string)).join(", ");
    let rest = if count > MOST_NAMED { format!(" and {} more", count - MOST_NAMED) } else { String::new() };
    format!("{noun}{} {names}{rest}", if count == 1 { "" } else { "s" })
}

impl Attempt<'_> {
    /// Collective. The parts and nodes that move in a mode, and its main direction.
    pub fn name_movers(&self, mode: &DofVector) -> String {
        let (comm, solver, mesh) = (self.comm, &*self.solver, &self.solver.share.mesh);
        let motion = |node: Node| {
            let [slide, turn] = mode.pair(self.state.sites.node(node, Freedom::Translation));
            [slide, turn * self.state.lengths.element]
        };
        let size = |node: Node| motion(node).iter().map(|own| own.norm()).sum::<f64>();
        let least = MOVING * largest(comm, mesh.nodes.all().map(size).fold(0.0, f64::max));
        let movers = Vec::from_iter(solver.nodes.owned_nodes().filter(|&node| size(node) >= least));
        let mut totals = vec![0.0; DOFS + 1];
        for &node in &movers {
            let values = motion(node).into_iter().flat_map(|own| own.to_array()).chain([1.0]);
            totals.iter_mut().zip(values).for_each(|(sum, value)| *sum += value * value);
        }
        let totals = sums(comm, totals);
        let direction = DIRECTIONS[(0..DOFS).max_by(|&a, &b| totals[a].total_cmp(&totals[b])).unwrap_or(0)];

        let moves = |element: &usize| mesh.elements.nodes[*element].iter().all(|&node| size(node) >= least);
        let part_id = |element: usize| solver.setup.library.parts[mesh.elements.part[element] as usize].id.0;
        let parts = distinct((0..mesh.elements.len()).filter(moves).map(part_id));
        let mut nodes = distinct(movers.iter().map(|node| mesh.nodes.id[node.at()].0));
        nodes.truncate(MOST_NAMED);
        let [parts, nodes] = [parts, nodes].map(|own| distinct(comm.all_gather(own).concat()));
        let nodes = listed("node", &nodes, totals[DOFS] as usize);
        match parts.len() {
            0 => format!("{nodes}, mostly {direction}"),
            count => format!("{} ({nodes}), mostly {direction}", listed("part", &parts, count)),
        }
    }

    /// Collective. What has no stiffness against its residual, if anything has none.
    pub fn name_loaded_slack(&self, slack: &Slack, trial: &Trial) -> Option<String> {
        let (dofs, mut loads) = (&self.state.system.numbering.dofs, vec![0.0; trial.residual.len()]);
        for direction in slack {
            let load: f64 = direction.iter().map(|&(at, share)| share * trial.residual[at]).sum();
            let lever = if is_rotation(dofs[direction[0].0] as usize) { self.state.lengths.model } else { 1.0 };
            if load.abs() > 1e-6 * lever * trial.load {
                direction.iter().for_each(|&(at, share)| loads[at] += share);
            }
        }
        let any = self.comm.all_gather(loads.iter().any(|&own| own != 0.0)).contains(&true);
        any.then(|| self.name_movers(&self.spread(&loads)))
    }

    /// Collective. Where the residual is largest, and what seems to be free.
    pub fn diagnose(&mut self, slack: &Slack, trial: &Trial) -> String {
        let (state, solver) = (&*self.state, &*self.solver);
        let weighed =
            |dof: u32, value: f64| value.abs() / if is_rotation(dof as usize) { state.lengths.element } else { 1.0 };
        let own = state
            .system
            .numbering
            .dofs
            .iter()
            .zip(&trial.residual)
            .max_by(|a, b| weighed(*a.0, *a.1).total_cmp(&weighed(*b.0, *b.1)));
        let own = own.map(|(&dof, &value)| {
            let site = match state.sites.node_of(dof as usize) {
                Some(node) => format!("node {}", solver.share.mesh.nodes.id[node.at()]),
                None => format!("rigid body {}", solver.mechanism.model.bodies[dof as usize / DOFS].id),
            };
            (
                weighed(dof, value),
                format!("the largest residual is {value:.3e} {} at {site}", DIRECTIONS[dof as usize % DOFS]),
            )
        });
        let worst = self.comm.all_gather(own).into_iter().flatten().max_by(|a, b| a.0.total_cmp(&b.0));
        let softest = self.state.system.is_factored.then(|| self.state.system.softest(self.comm).ok()).flatten();
        let free = softest.filter(|own| own.1 < NEARLY_FREE).map(|own| self.name_movers(&self.spread(&own.0)));
        let free = self.name_loaded_slack(slack, trial).or(free).map(|names| format!("next to nothing holds {names}"));
        Vec::from_iter(worst.map(|own| own.1).into_iter().chain(free)).join("; ")
    }
}
