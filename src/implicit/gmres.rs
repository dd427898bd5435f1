//! GMRES, which takes the solution for a matrix's symmetric part to that for the matrix itself.

use nalgebra::{DMatrix, DVector};

use super::system::{Error, System};
use super::vectors::{add_scaled, dot, dots, scaled};
use crate::parallel::Comm;

const MOST_ITERATIONS: usize = 12;
const TOLERANCE: f64 = 1e-7;

/// Collective.
pub fn solve(comm: &Comm, system: &mut System, loads: &[f64]) -> Result<Vec<f64>, Error> {
    let (size, mut solution) = (dot(comm, loads, loads).sqrt(), vec![0.0; loads.len()]);
    if size == 0.0 {
        return Ok(solution);
    }
    let (mut basis, mut directions, mut weights) = (vec![scaled(loads, 1.0 / size)], Vec::new(), DVector::zeros(0));
    let mut hessenberg = DMatrix::zeros(MOST_ITERATIONS + 1, MOST_ITERATIONS);
    for column in 0..MOST_ITERATIONS {
        directions.push(system.solve(&basis[column])?);
        let mut image = system.multiply(comm, &directions[column]);
        for _ in 0..2 {
            for (row, share) in dots(comm, &basis, &image).into_iter().enumerate() {
                add_scaled(&mut image, -share, &basis[row]);
                hessenberg[(row, column)] += share;
            }
        }
        let left = dot(comm, &image, &image).sqrt();
        hessenberg[(column + 1, column)] = left;
        let own = hessenberg.view((0, 0), (column + 2, column + 1)).into_owned();
        let (factors, mut wanted) = (own.qr(), DVector::from_fn(column + 2, |row, _| f64::from(row == 0)));
        factors.q_tr_mul(&mut wanted);
        let Some(found) = factors.r().solve_upper_triangular(&wanted.rows(0, column + 1)) else { break };
        weights = found;
        if wanted[column + 1].abs() < TOLERANCE || left == 0.0 {
            break;
        }
        basis.push(scaled(&image, 1.0 / left));
    }
    weights.iter().zip(&directions).for_each(|(weight, own)| add_scaled(&mut solution, weight * size, own));
    Ok(solution)
}
