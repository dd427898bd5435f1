//! The stiffness of any element with any law, as central differences of the forces of its own step.
//!
//! That is the derivative of the very update that gives the residual, return mapping and geometry included, so Newton's
//! method converges quadratically. Each element gets nodes of its own, and the ordinary sweep does the work in lanes.

use std::ops::Range;

use super::blocks::Blocks;
use super::shell::THICKNESS;
use super::sweep::{Batch, Cycle, Findings};
use super::{Kind, Limits, RankElements, drilling};
use crate::material::{Material, PLASTIC_STRAIN};
use crate::math::{Row, lane_count};
use crate::mesh::{Family, Mesh};
use crate::state::{Freedom, NodeState, Sites};

/// The perturbation, as an angle and as a share of the element's size. Its square is the error of the difference, and
/// it stays far below a yield strain.
const NUDGE: f64 = 1e-7;
/// What takes a point that has yielded back inside its yield surface.
const UNLOADING: f64 = 0.98;
/// The blocks whose history a thread keeps in its cache, and how many such runs it makes before they are assembled.
const RUN: usize = 8;
const RUNS_PER_ROUND: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub enum Slope {
    /// At the end of the step that the nodes are taking.
    Consistent,
    /// At rest, where every point may as well unload.
    Elastic,
    /// The same without any stress.
    Unstressed,
}

/// The elements, with their histories at the start of a step.
#[derive(Clone, Copy)]
pub struct Tangents<'a> {
    pub elements: &'a RankElements,
    pub mesh: &'a Mesh,
    pub nodes: &'a NodeState,
    pub sites: Sites,
    pub slope: Slope,
    pub step: f64,
    /// For an element that has no size of its own.
    pub usual_size: f64,
    /// The factor on the drilling stiffness of shells.
    pub drilling: f64,
}

impl Tangents<'_> {
    fn freedoms(&self, family: Family) -> &'static [Freedom] {
        match family {
            Family::Shell | Family::Beam | Family::Discrete if self.nodes.rotates => &Freedom::BOTH,
            _ => &[Freedom::Translation],
        }
    }

    fn list_vectors(&self, element: u32, family: Family, firsts: &mut Vec<usize>) {
        let (corners, freedoms) = (self.mesh.elements.nodes[element as usize].iter(), self.freedoms(family));
        firsts.clear();
        firsts.extend(corners.flat_map(|&node| freedoms.iter().map(move |&own| self.sites.node(node, own))));
    }

    /// Gives the first degree of freedom of each of an element's vectors.
    pub fn each_clique(&self, visit: &mut dyn FnMut(&[usize])) {
        let mut firsts = Vec::new();
        for (_, blocks) in self.elements.swept() {
            for &element in &blocks.elements {
                self.list_vectors(element, blocks.family, &mut firsts);
                visit(&firsts);
            }
        }
    }

    /// Gives those and the matrix, column after column, in an order that does not depend on the threads.
    pub fn each_matrix(&self, visit: &mut dyn FnMut(&[usize], &[f64])) {
        let (team, mut firsts) = (self.nodes.team, Vec::new());
        let runs = Vec::from_iter(self.elements.swept().flat_map(|(kind, blocks)| {
            let end = blocks.headers.len();
            (0..end).step_by(RUN).map(move |first| (kind, blocks, first..end.min(first + RUN)))
        }));
        for round in runs.chunks(RUNS_PER_ROUND * team.size) {
            let differentiate = |own: &(&dyn Kind, &Blocks, Range<usize>)| self.matrices(own.0, own.1, own.2.clone());
            let found = team.map_ranges(round.len(), |own| Vec::from_iter(round[own].iter().map(differentiate)));
            for ((_, blocks, range), matrices) in round.iter().zip(found.iter().flatten()) {
                let elements = blocks.elements[range.start * lane_count()..].iter();
                for (&element, matrix) in elements.zip(matrices).filter(|own| !own.1.is_empty()) {
                    self.list_vectors(element, blocks.family, &mut firsts);
                    visit(&firsts, matrix);
                }
            }
        }
    }

    /// An element that is deleted gets an empty one.
    fn matrices(&self, kind: &dyn Kind, source: &Blocks, range: Range<usize>) -> Vec<Vec<f64>> {
        let (lanes, corners, freedoms) = (lane_count(), kind.corners(), self.freedoms(source.family));
        let first_slot = range.start * lanes;
        let count = (range.len() * lanes).min(source.elements.len() - first_slot);
        let at = |slot: usize, corner: usize| (slot / lanes * corners + corner) * lanes + slot % lanes;
        let (mut blocks, mut nodes) = (source.apart(range.clone(), corners), self.own_nodes(source, range.clone()));
        let mut nudges = Vec::new();
        for slot in 0..range.len() * lanes {
            // Near the origin, a small nudge keeps its digits. An infinite spare value turns nodal means off.
            let (origin, mut size) = (nodes.position[at(slot, 0)].vector(), 0.0f64);
            for row in (0..corners).map(|corner| at(slot, corner)) {
                nodes.position[row] = Row::new(nodes.position[row].vector() - origin, f64::INFINITY);
                size = size.max(nodes.position[row].vector().norm());
            }
            nudges.push([NUDGE * if size > 1e-6 * self.usual_size { size } else { self.usual_size }, NUDGE]);
            let temperatures = (0..corners).filter_map(|corner| nodes.temperature.get(at(slot, corner)));
            self.relieve(kind, &mut blocks, slot, temperatures.map(|row| row.0[0]).sum::<f64>() / corners as f64);
        }

        let (start, size) = (blocks.history.clone(), 3 * corners * freedoms.len());
        let limits = Limits { step_scale: f64::INFINITY, is_trial: true, ..Limits::default() };
        let mut findings = Findings { stable_step: f64::INFINITY, faults: Vec::new(), deleted: Vec::new() };
        let mut matrices = vec![vec![0.0; size * size]; count];
        for column in 0..size {
            let (corner, freedom) = (column / (3 * freedoms.len()), freedoms[column / 3 % freedoms.len()]);
            let rows = Vec::from_iter((0..count).map(|slot| at(slot, corner)));
            let before = Vec::from_iter(rows.iter().map(|&row| (nodes.position[row], nodes[freedom].velocity[row])));
            for sign in [1.0, -1.0, 0.0] {
                for ((&row, &(position, velocity)), nudge) in rows.iter().zip(&before).zip(&nudges) {
                    let nudge = sign * nudge[freedom as usize];
                    nodes[freedom].velocity[row].0[column % 3] = velocity.0[column % 3] + nudge / self.step;
                    if freedom == Freedom::Translation {
                        nodes.position[row].0[column % 3] = position.0[column % 3] + nudge;
                    }
                }
                if sign == 0.0 {
                    break;
                }
                blocks.history.copy_from(&start);
                let cycle = Cycle { nodes: &nodes, step: self.step, limits: &limits, extras: None };
                // SAFETY: the blocks and the nodes are this call's own.
                kind.sweep(unsafe { Batch::new(&blocks, 0..range.len()) }, cycle, &mut findings);
                let loads = blocks.loads.as_ref().expect("blocks apart keep their loads");
                for (slot, matrix) in matrices.iter_mut().enumerate() {
                    let factor = sign * 0.5 / nudges[slot][freedom as usize];
                    for (corner, sums) in matrix[column * size..][..size].chunks_mut(size / corners).enumerate() {
                        sums.iter_mut()
                            .zip(6 * corner..)
                            .for_each(|(sum, load)| *sum += factor * loads.get(slot, load));
                    }
                }
            }
        }

        for (slot, matrix) in matrices.iter_mut().enumerate() {
            if !source.is_alive(first_slot + slot) || !matrix.iter().sum::<f64>().is_finite() {
                matrix.clear();
                continue;
            }
            balance(matrix, corners, size);
            let material = kind.material().filter(|own| source.family == Family::Shell && own.weave().is_none());
            if let Some(material) = material.filter(|_| self.drilling > 0.0) {
                let position = Vec::from_iter((0..corners).map(|corner| nodes.position[at(slot, corner)].vector()));
                let modulus = self.drilling * material.elasticity().young;
                drilling::stabilise(matrix, &position, [modulus, start.get(slot, THICKNESS)], !kind.lacks_drilling());
            }
        }
        matrices
    }

    /// A copy of each corner of some blocks.
    fn own_nodes(&self, source: &Blocks, range: Range<usize>) -> NodeState {
        let (all, indices) = (self.nodes, source.nodes(range, self.nodes.count));
        let mut own = NodeState::blank(indices.len());
        let rows = |from: &[Row]| Vec::from_iter(indices.iter().filter_map(|&node| from.get(node as usize).copied()));
        (own.position, own.temperature) = (rows(&all.position), rows(&all.temperature));
        own.exposed = indices.iter().map(|&node| all.exposed[node as usize]).collect();
        for freedom in Freedom::BOTH.into_iter().filter(|_| self.slope == Slope::Consistent) {
            own[freedom].velocity = rows(&all[freedom].velocity);
            own[freedom].velocity.iter_mut().for_each(|row| *row = Row::new(row.vector(), 0.0));
        }
        own
    }

    /// A point on its yield surface has a kink in its response, and a difference across it is no tangent at all.
    fn relieve(&self, kind: &dyn Kind, blocks: &mut Blocks, slot: usize, temperature: f64) {
        let Some(material) = kind.material().filter(|own| self.slope != Slope::Consistent && own.keeps_stress()) else {
            return;
        };
        let mut history = Vec::from_iter(blocks.history.item(slot));
        for (index, point) in kind.history_layout().2.into_iter().enumerate() {
            let (point, own): (_, &Material) = (&mut history[point..], material.of_point(index));
            let factor = match self.slope {
                Slope::Unstressed => 0.0,
                _ if point[PLASTIC_STRAIN] > 0.0 => UNLOADING,
                _ => 1.0,
            };
            point[..PLASTIC_STRAIN].iter_mut().for_each(|stress| *stress *= factor);
            if let Some(at) = own.temperature_at().filter(|_| self.slope == Slope::Unstressed) {
                point[at + 1] = temperature;
            }
        }
        blocks.history.set_item(slot, &history);
    }
}

/// Takes the rounding out of a matrix's answer to rigid translation, and out of its sum of forces. A free model is then
/// singular to the last digits, and a slender one keeps the little stiffness that it has.
fn balance(matrix: &mut [f64], corners: usize, size: usize) {
    let stride = size / corners;
    for [along, across] in [[1, size], [size, 1]] {
        for (line, axis) in (0..size).flat_map(|line| (0..3).map(move |axis| (line, axis))) {
            let places = (0..corners).map(|corner| line * across + (corner * stride + axis) * along);
            let (sum, magnitude) = places.clone().fold((0.0, 0.0), |(s, m), at| (s + matrix[at], m + matrix[at].abs()));
            // A spring to the ground has no such balance.
            if f64::abs(sum) < 1e-5 * magnitude {
                places.for_each(|at| matrix[at] -= sum / corners as f64);
            }
        }
    }
}
