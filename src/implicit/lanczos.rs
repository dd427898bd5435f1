//! The eigenvalues of `K x = λ M x` near a shift σ, by block Lanczos on `(K - σ M)⁻¹ M`.
//!
//! Each new vector is made square to all the earlier ones. The signs of the pivots of `K - λ M` count the eigenvalues
//! below λ, and so show whether any has been missed.

use nalgebra::DMatrix;

use super::controls::Modes;
use super::system::Error;
use super::vectors::{add_scaled, dot, dots, noise, scaled};
use crate::parallel::Comm;

/// A free body has six equal eigenvalues.
const BLOCK: usize = 6;
/// On a mode's residual. An eigenvalue's error is about its square.
const TOLERANCE: f64 = 1e-6;
/// Eigenvalues this close are not told apart by a count.
const CLUSTER: f64 = 1e-5;

/// All methods are collective.
pub trait Pencil {
    /// Factors `K - shift M`, and gives the number of eigenvalues below the shift.
    fn shift(&mut self, shift: f64) -> Result<usize, Error>;
    fn solve(&mut self, columns: &[Vec<f64>]) -> Result<Vec<Vec<f64>>, Error>;
    fn weigh(&self, vector: &[f64]) -> Vec<f64>;
}

#[derive(Default)]
struct Basis {
    vectors: Vec<Vec<f64>>,
    /// Times the mass.
    weighed: Vec<Vec<f64>>,
    /// The columns of the operator in this basis, down to the end of each one's block.
    projection: Vec<Vec<f64>>,
}

impl Basis {
    /// Takes out of a vector what lies in the basis, and gives that.
    fn strip(&self, comm: &Comm, vector: &mut [f64]) -> Vec<f64> {
        let shares = dots(comm, &self.weighed, vector);
        shares.iter().zip(&self.vectors).for_each(|(share, own)| add_scaled(vector, -share, own));
        shares
    }

    /// Adds what is new in a vector, unless that is rounding.
    fn extend(&mut self, comm: &Comm, pencil: &dyn Pencil, mut vector: Vec<f64>) {
        self.strip(comm, &mut vector);
        let lost: f64 = self.strip(comm, &mut vector).iter().map(|share| share * share).sum();
        let weighed = pencil.weigh(&vector);
        let square = dot(comm, &vector, &weighed);
        if square > lost && square.is_normal() {
            self.vectors.push(scaled(&vector, square.sqrt().recip()));
            self.weighed.push(scaled(&weighed, square.sqrt().recip()));
        }
    }

    /// Each Ritz value of the operator with its weights, and whether it has converged. `gram` is that of what the
    /// operator has made of the last block, outside the basis.
    fn ritz(&self, gram: &DMatrix<f64>) -> Vec<(f64, Vec<f64>, bool)> {
        let size = self.projection.len();
        let matrix = DMatrix::from_fn(size, size, |i, j| self.projection[i.max(j)][i.min(j)]);
        let Some(eigen) = matrix.try_symmetric_eigen(f64::EPSILON, 100 * size) else { return Vec::new() };
        let pair = |(&value, weights): (&f64, nalgebra::DVectorView<f64>)| {
            let last = weights.rows(size - gram.nrows(), gram.nrows());
            let residual = last.dot(&(gram * last)).abs().sqrt();
            (value, weights.iter().copied().collect(), residual <= TOLERANCE * value.abs())
        };
        eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter()).map(pair).collect()
    }
}

/// Collective. Up to `wanted` eigenvalues in ascending order, each with its vector of unit mass. `sizes` are the
/// numbers of this rank's equations and of all, and `floor` is a negative shift that makes a free model regular.
pub fn extract(
    comm: &Comm,
    pencil: &mut dyn Pencil,
    (wanted, modes): (usize, &Modes),
    [own_size, size]: [usize; 2],
    floor: f64,
) -> Result<Vec<(f64, Vec<f64>)>, Error> {
    let (low, high) = (modes.range[0].filter(|&low| low > -floor), modes.range[1].map(|high| high.max(-floor)));
    let below = low.map_or(Ok(0), |low| pencil.shift(low))?;
    let wanted = wanted.min(high.map_or(Ok(size), |high| pencil.shift(high))?.saturating_sub(below));
    let centre = modes.centre.min(high.unwrap_or(f64::INFINITY)).max(low.unwrap_or(0.0));
    let shift = if centre > -floor { centre } else { floor };
    let is_in_range = |value: f64| low.is_none_or(|low| value >= low) && high.is_none_or(|high| value <= high);
    if wanted == 0 {
        return Ok(Vec::new());
    }
    pencil.shift(shift)?;

    let (mut basis, mut waiting, mut seeds, mut next_look) = (Basis::default(), Vec::new(), 0.., wanted);
    let mut block = BLOCK;
    while basis.vectors.len() < 10 * wanted + 400 {
        let first = basis.vectors.len();
        let fresh = seeds.by_ref().take(2 * block).map(|seed| noise(comm, own_size, seed));
        for vector in std::mem::take(&mut waiting).into_iter().chain(fresh) {
            if basis.vectors.len() < size.min(first + block) {
                basis.extend(comm, pencil, vector);
            }
        }
        waiting = pencil.solve(&basis.weighed[first..])?;
        waiting.iter_mut().for_each(|image| basis.projection.push(basis.strip(comm, image)));
        let is_whole = basis.vectors.len() == size || waiting.is_empty();
        if basis.vectors.len() < next_look && !is_whole {
            continue;
        }
        next_look = basis.vectors.len() + basis.vectors.len() / 10;
        let gram = Vec::from_iter(waiting.iter().flat_map(|image| dots(comm, &waiting, &pencil.weigh(image))));
        let mut pairs = basis.ritz(&DMatrix::from_vec(waiting.len(), waiting.len(), gram));
        // The nearest in frequency come first.
        let root = |value: f64| value.abs().sqrt().copysign(value);
        let distance = |value: f64| (root(shift + 1.0 / value) - root(shift)).abs();
        pairs.retain(|pair| is_in_range(shift + 1.0 / pair.0));
        pairs.sort_by(|a, b| distance(a.0).total_cmp(&distance(b.0)));
        pairs.truncate(wanted);
        if !is_whole && (pairs.len() < wanted || pairs.iter().any(|pair| !pair.2)) {
            continue;
        }
        let mut found = Vec::from_iter(pairs.into_iter().map(|(value, weights, _)| (shift + 1.0 / value, weights)));
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        if is_whole || is_complete(pencil, &found, shift, floor)? {
            let vector = |weights: Vec<f64>| {
                let mut sum = vec![0.0; own_size];
                weights.iter().zip(&basis.vectors).for_each(|(&weight, own)| add_scaled(&mut sum, weight, own));
                sum
            };
            return Ok(found.into_iter().map(|(value, weights)| (value, vector(weights))).collect());
        }
        // More eigenvalues are equal than a block has vectors.
        block += BLOCK;
        next_look = basis.vectors.len() + 4 * block;
        pencil.shift(shift)?;
    }
    Err(Error::Failed(format!("the search for {wanted} natural modes has not converged")))
}

/// Whether no other eigenvalue lies between the shift and those found.
fn is_complete(pencil: &mut dyn Pencil, found: &[(f64, Vec<f64>)], shift: f64, floor: f64) -> Result<bool, Error> {
    let (first, last) = (found[0].0, found[found.len() - 1].0);
    let (low, high) = ((first * (1.0 + CLUSTER)).min(shift), (last * (1.0 - CLUSTER)).max(shift));
    if high <= -floor {
        return Ok(true);
    }
    let (low, high) = (if shift == floor { floor } else { low.max(-floor) }, high);
    let between = found.iter().filter(|own| low < own.0 && own.0 < high).count();
    Ok(pencil.shift(high)?.saturating_sub(pencil.shift(low)?) <= between)
}
