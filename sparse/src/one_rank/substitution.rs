//! Forward and back substitution that reads the factors once each way, several of their columns at a time.

use super::supernodes::Supernodes;
use std::array::from_fn;
use std::ops::Range;

/// Partial sums of a dot product, which the compiler may not make by itself.
const LANES: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Forward,
    Backward,
}

/// Passes some supernodes over whole columns in the order of elimination. `front` is scratch, as long as a column.
pub fn sweep(
    nodes: &Supernodes,
    values: &[f64],
    range: &Range<usize>,
    direction: Direction,
    columns: &mut [f64],
    front: &mut [f64],
) {
    pulp::Arch::new().dispatch(Sweep { nodes, values, range, direction, columns, front });
}

struct Sweep<'a> {
    nodes: &'a Supernodes,
    values: &'a [f64],
    range: &'a Range<usize>,
    direction: Direction,
    columns: &'a mut [f64],
    front: &'a mut [f64],
}

// Everything below is inlined into this, to be compiled for each instruction set.
impl pulp::WithSimd for Sweep<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let Self { nodes, values, range, direction, columns, front } = self;
        for step in 0..range.len() {
            let node = if direction == Direction::Forward { range.start + step } else { range.end - 1 - step };
            let panel = Panel::new(nodes, values, node);
            for x in columns.chunks_exact_mut(nodes.owners.len()) {
                match direction {
                    Direction::Forward => panel.forward(x, &mut front[..panel.height]),
                    Direction::Backward => panel.backward(x, &mut front[..panel.height]),
                }
            }
        }
    }
}

/// The dense columns of a supernode: a unit triangle with the pivots on its diagonal, and the rows below that.
struct Panel<'a> {
    first: usize,
    width: usize,
    height: usize,
    rows_below: &'a [usize],
    values: &'a [f64],
}

impl<'a> Panel<'a> {
    #[inline(always)]
    fn new(nodes: &'a Supernodes, values: &'a [f64], node: usize) -> Self {
        let (columns, rows_below) = (nodes.columns(node), nodes.rows_below(node));
        let values = &values[nodes.values_of(&(node..node + 1))];
        Self { first: columns.start, width: columns.len(), height: nodes.height(node), rows_below, values }
    }

    #[inline(always)]
    fn column(&self, column: usize) -> &'a [f64] {
        &self.values[column * self.height..][..self.height]
    }

    /// This panel's part of x ← D⁻¹ L⁻¹ x.
    #[inline(always)]
    fn forward(&self, x: &mut [f64], front: &mut [f64]) {
        front[..self.width].copy_from_slice(&x[self.first..][..self.width]);
        front[self.width..].fill(0.0);
        let mut done = 0;
        while done < self.width {
            done += match self.width - done {
                6.. => self.eliminate::<6>(done, front),
                3.. => self.eliminate::<3>(done, front),
                _ => self.eliminate::<1>(done, front),
            };
        }
        x[self.first..][..self.width].copy_from_slice(&front[..self.width]);
        for (&row, change) in self.rows_below.iter().zip(&front[self.width..]) {
            x[row] += change;
        }
    }

    /// Takes `N` columns from `start` on, and gives `N`.
    #[inline(always)]
    fn eliminate<const N: usize>(&self, start: usize, front: &mut [f64]) -> usize {
        let (own, below) = front[start..].split_at_mut(N);
        let mut known: [f64; N] = from_fn(|k| own[k]);
        for k in 0..N {
            let triangle = &self.column(start + k)[start..][..N];
            for row in k + 1..N {
                known[row] -= triangle[row] * known[k];
            }
            own[k] = known[k] / triangle[k];
        }
        let mut columns = [&[][..]; N];
        for k in 0..N {
            columns[k] = &self.column(start + k)[start + N..][..below.len()];
        }
        for row in 0..below.len() {
            let mut value = below[row];
            for k in 0..N {
                value -= columns[k][row] * known[k];
            }
            below[row] = value;
        }
        N
    }

    /// This panel's part of x ← L⁻ᵀ x.
    #[inline(always)]
    fn backward(&self, x: &mut [f64], front: &mut [f64]) {
        front[..self.width].copy_from_slice(&x[self.first..][..self.width]);
        for (&row, value) in self.rows_below.iter().zip(&mut front[self.width..]) {
            *value = x[row];
        }
        let mut left = self.width;
        while left > 0 {
            left -= match left {
                6.. => self.substitute::<6>(left - 6, front),
                3.. => self.substitute::<3>(left - 3, front),
                _ => self.substitute::<1>(left - 1, front),
            };
        }
        x[self.first..][..self.width].copy_from_slice(&front[..self.width]);
    }

    /// Takes `N` columns from `start` on, and gives `N`.
    #[inline(always)]
    fn substitute<const N: usize>(&self, start: usize, front: &mut [f64]) -> usize {
        let (own, below) = front[start..].split_at_mut(N);
        let (chunks, rest) = below.as_chunks::<LANES>();
        let mut columns = [&[][..]; N];
        for k in 0..N {
            columns[k] = &self.column(start + k)[start + N..].as_chunks::<LANES>().0[..chunks.len()];
        }
        let mut sums = [[0.0; LANES]; N];
        for chunk in 0..chunks.len() {
            for k in 0..N {
                for lane in 0..LANES {
                    sums[k][lane] += columns[k][chunk][lane] * chunks[chunk][lane];
                }
            }
        }
        for k in (0..N).rev() {
            let column = self.column(start + k);
            let mut sum: f64 = sums[k].iter().sum();
            for (value, known) in column[self.height - rest.len()..].iter().zip(rest) {
                sum += value * known;
            }
            for row in k + 1..N {
                sum += column[start + row] * own[row];
            }
            own[k] -= sum;
        }
        N
    }
}
