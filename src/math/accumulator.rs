//! Nodal force sums in 64-bit fixed point.
//!
//! Integer addition is associative, so elements, threads and ranks may contribute in any order and the sum has the same
//! bits. Each node has its own scale, in counts per unit of force.

use std::sync::atomic::{AtomicI64, AtomicU32, Ordering::Relaxed};

use super::{Real, Row, Vec3, prefetch};

/// The largest contribution, in counts. That leaves room for 4,096 of them at one node.
pub const FULL_SCALE: f64 = (1u64 << 51) as f64;

/// Adding this to a number below `FULL_SCALE` leaves the nearest integer in the sum's low bits.
const ROUNDER: f64 = 3.0 * FULL_SCALE;

/// Turns forces into counts, and remembers the lanes that did not fit.
pub struct Quantiser<R> {
    changed_bits: R,
}

impl<R: Real> Quantiser<R> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { changed_bits: R::zero() }
    }

    /// Columns whose bit patterns are the counts.
    #[inline(always)]
    pub fn counts(&mut self, force: Vec3<R>, scale: R) -> [R; 4] {
        let rounder = R::splat(ROUNDER);
        let mut columns = [force.x, force.y, force.z, R::zero()];
        for column in &mut columns[..3] {
            let rounded = column.mul_add(scale, rounder);
            self.changed_bits = self.changed_bits.bits_or(rounded.bits_xor(rounder));
            *column = rounded.bits_sub(rounder);
        }
        columns
    }

    /// The lanes that met NaN or a force beyond full scale: either changes the rounder's exponent.
    #[inline(always)]
    pub fn overflowed(&self) -> R::Mask {
        self.changed_bits.bits_down().bits_or(R::splat(1.0)).gt(R::splat(1.0))
    }
}

#[derive(Default)]
#[repr(C, align(32))]
struct Cell([AtomicI64; 4]);

// SAFETY: zero bits are four sums of zero.
unsafe impl bytemuck::Zeroable for Cell {}

/// One sum of three components a node.
pub struct Accumulator {
    cells: Vec<Cell>,
    threaded: bool,
    first_overflow: AtomicU32,
}

impl Accumulator {
    /// Unless it is `threaded`, only one thread at a time may add.
    pub fn new(nodes: usize, threaded: bool) -> Self {
        Self { cells: bytemuck::zeroed_vec(nodes), threaded, first_overflow: u32::MAX.into() }
    }

    pub fn resize(&mut self, nodes: usize) {
        self.cells.resize_with(nodes, Cell::default);
    }

    #[inline(always)]
    pub fn add(&self, node: usize, force: Vec3, scale: f64) {
        let mut quantiser = Quantiser::new();
        let counts = Row(quantiser.counts(force, scale));
        if quantiser.overflowed() {
            self.first_overflow.fetch_min(node as u32, Relaxed);
        } else {
            self.add_counts(node, counts.to_bits());
        }
    }

    #[inline(always)]
    pub fn add_counts(&self, node: usize, counts: [u64; 4]) {
        for (sum, &count) in self.cells[node].0.iter().zip(&counts[..3]) {
            if self.threaded {
                sum.fetch_add(count as i64, Relaxed);
            } else {
                sum.store(sum.load(Relaxed).wrapping_add(count as i64), Relaxed);
            }
        }
    }

    #[inline(always)]
    pub fn sums(&self) -> Sums<'_> {
        Sums(&self.cells)
    }

    #[inline]
    pub fn counts(&self, node: usize) -> [u64; 4] {
        self.cells[node].0.each_ref().map(|sum| sum.load(Relaxed) as u64)
    }

    /// The same with one load, once no thread adds any more.
    #[inline(always)]
    pub fn settled(&self, node: usize) -> [i64; 4] {
        // SAFETY: a cell has the layout of four integers. Sums are read only between the phases that add to them.
        unsafe { std::ptr::from_ref(&self.cells[node]).cast::<[i64; 4]>().read() }
    }

    pub fn sums_mut(&mut self) -> &mut [[i64; 4]] {
        // SAFETY: a cell has the layout of four integers, and the borrow is exclusive.
        unsafe { std::slice::from_raw_parts_mut(self.cells.as_mut_ptr().cast(), self.cells.len()) }
    }

    /// Empties the sums, and forgets any force that was refused.
    pub fn clear(&mut self) {
        self.sums_mut().fill([0; 4]);
        self.first_overflow = u32::MAX.into();
    }

    /// The first node at which [`add`](Self::add) has refused a force.
    pub fn overflow(&self) -> Option<usize> {
        Some(self.first_overflow.load(Relaxed)).filter(|&node| node != u32::MAX).map(|node| node as usize)
    }
}

/// The sums, for a thread that has some of them to itself.
#[derive(Clone, Copy)]
pub struct Sums<'a>(&'a [Cell]);

impl Sums<'_> {
    #[inline(always)]
    pub fn len(self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub fn prefetch(self, first: usize, count: usize) {
        prefetch(self.0.as_ptr().wrapping_add(first), count);
    }

    /// Adds each lane's counts to a node, with one vector instruction.
    ///
    /// # Safety
    /// The nodes must exist, and no other thread may use their sums meanwhile.
    #[inline(always)]
    pub unsafe fn add<R: Real>(self, nodes: &[u32], counts: [R; 4]) {
        let rows = R::to_rows(counts);
        for lane in 0..R::LANES {
            // SAFETY: atomics have the layout of their integers and may be written through a shared reference; the
            // caller rules out a race.
            unsafe {
                let sums = self.0.as_ptr().add(nodes[lane] as usize).cast::<Row>().cast_mut();
                sums.write(R::row_bits_add(sums.read(), rows[lane]));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn forces_round_to_the_nearest_count() {
        let mut sums = Accumulator::new(1, false);
        sums.add(0, Vec3::new(1.26, -1.26, 0.0), 10.0);
        sums.add(0, Vec3::new(2e14, -2e14, -0.04), 10.0);
        assert_eq!(sums.sums_mut()[0], [2_000_000_000_000_013, -2_000_000_000_000_013, 0, 0]);
        assert_eq!(sums.overflow(), None);
    }

    #[test]
    fn overflow_and_nan_are_caught() {
        for force in [1.01 * FULL_SCALE, -1.01 * FULL_SCALE, -6.0 * FULL_SCALE, f64::NAN, f64::INFINITY] {
            let sums = Accumulator::new(2, true);
            sums.add(1, Vec3::new(0.0, force, 0.0), 1.0);
            assert_eq!(sums.overflow(), Some(1), "{force}");
        }
    }
}
