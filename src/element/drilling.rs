//! What holds a shell's spin about its normal in an implicit step.
//!
//! A formulation without the spring of `shell/drilling.rs` gets one like it, which starts anew in each step. A stiffness
//! in the matrix alone would not do: on a slightly curved mesh, the iteration would creep towards large spins. No rigid
//! motion strains it.

use super::rank::Phase;
use super::shell::THICKNESS;
use super::{HOURGLASS_ENERGY, RankElements};
use crate::math::Vec3;
use crate::mesh::Mesh;
use crate::state::NodeState;

/// Of `E t³ / 12`: for the nodes' mean spin against the element's, and for their departures from that mean.
const SHARES: [f64; 2] = [0.1, 0.002];

struct Outline {
    normal: Vec3,
    area: f64,
    /// The element's spin is the sum of these times the corners' velocities: its circulation over twice the area.
    levers: [Vec3; 4],
}

impl Outline {
    fn of(position: &[Vec3]) -> Option<Self> {
        let (corners, mut levers, mut area) = (position.len(), [Vec3::zero(); 4], Vec3::zero());
        for (corner, lever) in levers.iter_mut().enumerate().take(corners) {
            *lever = (position[(corner + 1) % corners] - position[(corner + corners - 1) % corners]) * 0.25;
            area += (position[corner] - position[0]).cross(*lever);
        }
        let (normal, area) = (area.direction()?, area.norm());
        Some(Self { normal, area, levers: levers.map(|own| own * area.recip()) })
    }

    fn bending(&self, modulus: f64, thickness: f64) -> f64 {
        modulus * thickness * (thickness * thickness).min(self.area) / 12.0
    }
}

/// Adds the stiffness to a matrix with six rows and columns for each corner. An element that `has_own` spring gets it
/// only as far as that slips.
pub(super) fn stabilise(matrix: &mut [f64], position: &[Vec3], [modulus, thickness]: [f64; 2], has_own: bool) {
    let (corners, size, share) = (position.len(), 6 * position.len(), 1.0 / position.len() as f64);
    let Some(outline @ Outline { normal, levers, .. }) = Outline::of(position) else { return };
    let row =
        |vectors: &dyn Fn(usize) -> [Vec3; 2]| Vec::from_iter((0..corners).flat_map(vectors).flat_map(Vec3::to_array));

    let mut lacking = outline.bending(modulus, thickness);
    if has_own {
        let drill = row(&|_| [Vec3::zero(), normal]);
        let own: f64 = (0..size * size).map(|at| matrix[at] * drill[at / size] * drill[at % size]).sum();
        lacking *= (1.0 - own / (SHARES[0] * lacking)).clamp(0.0, 1.0);
    }
    let mut add = |row: Vec<f64>, stiffness: f64| {
        for (column, &right) in matrix.chunks_mut(size).zip(&row).filter(|own| *own.1 != 0.0) {
            column.iter_mut().zip(&row).for_each(|(sum, left)| *sum += stiffness * left * right);
        }
    };
    add(row(&|corner| [-levers[corner], normal * share]), SHARES[0] * lacking);
    for departing in 0..corners {
        let departure = row(&|corner| [Vec3::zero(), normal * (f64::from(corner == departing) - share)]);
        add(departure, SHARES[1] * share * lacking);
    }
}

impl RankElements {
    /// Adds the springs' forces at the end of a step, with a `factor` on their stiffness.
    pub fn resist_drilling(&mut self, mesh: &Mesh, nodes: &NodeState, step: f64, factor: f64) {
        for group in self.groups.iter_mut().filter(|group| group.phase != Phase::Rigid) {
            let (kind, blocks) = (&self.kinds.kinds[group.kind as usize], &mut group.blocks);
            let Some(material) = kind.material().filter(|_| kind.lacks_drilling()) else { continue };
            let (modulus, count) = (factor * material.elasticity().young, kind.corners());
            for slot in 0..blocks.elements.len() {
                let corners = &mesh.elements.nodes[blocks.elements[slot] as usize][..count];
                let [mut end, mut middle] = [[Vec3::zero(); 4]; 2];
                for (at, &node) in corners.iter().enumerate() {
                    end[at] = nodes.position(node);
                    middle[at] = end[at] - nodes.translation.velocity(node) * (0.5 * step);
                }
                let outlines = Outline::of(&middle[..count]).zip(Outline::of(&end[..count]));
                let Some((middle, end)) = outlines.filter(|_| blocks.is_alive(slot)) else { continue };

                let (share, mut spins, mut turn) = (1.0 / count as f64, [0.0; 4], 0.0);
                for (at, &node) in corners.iter().enumerate() {
                    spins[at] = nodes.rotation.velocity(node).dot(middle.normal) * step;
                    turn += nodes.translation.velocity(node).dot(middle.levers[at]) * step;
                }
                let (mean, bending) =
                    (spins.iter().sum::<f64>() * share, end.bending(modulus, blocks.history.get(slot, THICKNESS)));
                let of_mean = SHARES[0] * bending * (mean - turn);
                let mut work = of_mean * (mean - turn);
                for (at, &node) in corners.iter().enumerate() {
                    let own = SHARES[1] * bending * (spins[at] - mean);
                    work += share * own * (spins[at] - mean);
                    nodes.translation.add_load(node, end.levers[at] * of_mean);
                    nodes.rotation.add_load(node, end.normal * (-share * (of_mean + own)));
                }
                blocks.history.set(slot, HOURGLASS_ENERGY, blocks.history.get(slot, HOURGLASS_ENERGY) + 0.5 * work);
            }
        }
    }
}
