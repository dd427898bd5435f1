//! Vectors of which each rank has a piece. Their sums come out the same on every rank.

use crate::parallel::Comm;

pub fn own_dot(a: &[f64], b: &[f64]) -> f64 {
    let ((rows, tail), (others, other_tail), mut sums) = (a.as_chunks::<8>(), b.as_chunks::<8>(), [0.0; 8]);
    for (row, other) in rows.iter().zip(others) {
        (0..8).for_each(|lane| sums[lane] += row[lane] * other[lane]);
    }
    sums.iter().sum::<f64>() + tail.iter().zip(other_tail).map(|(a, b)| a * b).sum::<f64>()
}

/// Collective.
pub fn sums(comm: &Comm, own: Vec<f64>) -> Vec<f64> {
    let add = |mut total: Vec<f64>, other: Vec<f64>| {
        add_scaled(&mut total, 1.0, &other);
        total
    };
    comm.all_gather(own).into_iter().reduce(add).unwrap_or_default()
}

/// Collective.
pub fn sum(comm: &Comm, own: f64) -> f64 {
    sums(comm, vec![own])[0]
}

/// Collective.
pub fn largest(comm: &Comm, own: f64) -> f64 {
    comm.all_gather(vec![own]).into_iter().fold(f64::NEG_INFINITY, |most, other| most.max(other[0]))
}

/// Collective.
pub fn dot(comm: &Comm, a: &[f64], b: &[f64]) -> f64 {
    sum(comm, own_dot(a, b))
}

/// Collective.
pub fn dots(comm: &Comm, many: &[Vec<f64>], one: &[f64]) -> Vec<f64> {
    sums(comm, many.iter().map(|own| own_dot(own, one)).collect())
}

pub fn add_scaled(sum: &mut [f64], factor: f64, other: &[f64]) {
    sum.iter_mut().zip(other).for_each(|(sum, other)| *sum += factor * other);
}

pub fn scaled(values: &[f64], factor: f64) -> Vec<f64> {
    values.iter().map(|value| value * factor).collect()
}

pub fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// Values between -1 and 1 without a pattern, which differ from seed to seed and from rank to rank.
pub fn noise(comm: &Comm, length: usize, seed: u64) -> Vec<f64> {
    let value = |at: usize| {
        let key = [at as u64, comm.rank() as u64, seed];
        xxhash_rust::xxh3::xxh3_64(bytemuck::cast_slice(&key)) as i64 as f64 / i64::MAX as f64
    };
    (0..length).map(value).collect()
}
