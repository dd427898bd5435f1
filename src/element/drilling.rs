//! A stiffness against a shell's spin about its normal, for the matrix of an implicit step alone.
//!
//! It is that of the spring in `shell/drilling.rs`, and is added only as far as the element has none of its own: where
//! its formulation lacks the spring, or the spring slips. No rigid motion strains it.

use crate::math::Vec3;

/// Of `E t³ / 12`: for the nodes' mean spin against the element's, and for their departures from that mean.
const SHARES: [f64; 2] = [0.1, 0.002];

/// The matrix has six rows and columns for each corner.
pub(super) fn stabilise(matrix: &mut [f64], position: &[Vec3], modulus: f64, thickness: f64) {
    let (corners, size) = (position.len(), 6 * position.len());
    let around = |corner: usize| position[(corner + 1) % corners] - position[(corner + corners - 1) % corners];
    let area = (0..corners).fold(Vec3::zero(), |sum, corner| sum + position[corner].cross(around(corner)) * 0.25);
    let (Some(normal), area, share) = (area.direction(), area.norm(), 1.0 / corners as f64) else { return };
    let row =
        |vectors: &dyn Fn(usize) -> [Vec3; 2]| Vec::from_iter((0..corners).flat_map(vectors).flat_map(Vec3::to_array));

    let drill = row(&|_| [Vec3::zero(), normal]);
    let own: f64 = (0..size * size).map(|at| matrix[at] * drill[at / size] * drill[at % size]).sum();
    let bending = modulus * thickness * (thickness * thickness).min(area) / 12.0;
    let lacking = bending * (1.0 - own / (SHARES[0] * bending)).clamp(0.0, 1.0);
    let mut add = |row: Vec<f64>, stiffness: f64| {
        for (column, &right) in matrix.chunks_mut(size).zip(&row).filter(|own| *own.1 != 0.0) {
            column.iter_mut().zip(&row).for_each(|(sum, left)| *sum += stiffness * left * right);
        }
    };
    // The element's spin is the circulation of the velocity over twice the area.
    add(row(&|corner| [around(corner) * (-0.25 / area), normal * share]), SHARES[0] * lacking);
    for departing in 0..corners {
        let departure = row(&|corner| [Vec3::zero(), normal * (f64::from(corner == departing) - share)]);
        add(departure, SHARES[1] * share * lacking);
    }
}
