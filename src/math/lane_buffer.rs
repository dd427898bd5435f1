//! Storage in blocks of lanes.

use std::cell::UnsafeCell;
use std::ops::Range;

use super::{MAX_LANES, Real, lane_count, prefetch};

#[repr(C, align(64))]
struct CacheLine(UnsafeCell<[f64; MAX_LANES]>);

/// Values stored as a structure of arrays: for each block of [`lane_count`] items, `width` vectors.
pub struct LaneBuffer {
    lines: Vec<CacheLine>,
    width: usize,
    lanes: usize,
    blocks: usize,
}

// SAFETY: only `claim` writes through a shared reference, and its caller rules out a race.
unsafe impl Sync for LaneBuffer {}

impl Clone for LaneBuffer {
    fn clone(&self) -> Self {
        let mut own = Self::zeroed(self.blocks * self.lanes, self.width);
        own.copy_from(self);
        own
    }
}

impl LaneBuffer {
    pub fn zeroed(items: usize, width: usize) -> Self {
        let lanes = lane_count();
        let blocks = items.div_ceil(lanes);
        let lines = (0..(blocks * width * lanes).div_ceil(MAX_LANES)).map(|_| CacheLine([0.0; MAX_LANES].into()));
        Self { lines: lines.collect(), width, lanes, blocks }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// The lanes are a power of two.
    #[inline]
    fn position(&self, item: usize, value: usize) -> usize {
        let lane = item & (self.lanes - 1);
        (item - lane) * self.width + value * self.lanes + lane
    }

    #[inline]
    fn flat(&self) -> &[f64] {
        // SAFETY: a line is its doubles and nothing else, and no claim is alive while the buffer is read.
        unsafe { std::slice::from_raw_parts(self.lines.as_ptr().cast(), self.lines.len() * MAX_LANES) }
    }

    #[inline]
    pub fn get(&self, item: usize, value: usize) -> f64 {
        self.flat()[self.position(item, value)]
    }

    /// All of one item's values.
    #[inline]
    pub fn item(&self, item: usize) -> impl ExactSizeIterator<Item = f64> {
        let (flat, lanes) = (&self.flat()[self.position(item, 0)..], self.lanes);
        (0..self.width).map(move |value| flat[value * lanes])
    }

    /// In a buffer of width one, the items that have this value.
    pub fn positions(&self, value: f64) -> impl Iterator<Item = usize> {
        self.flat().iter().enumerate().filter(move |(_, own)| **own == value).map(|(item, _)| item)
    }

    #[inline]
    pub fn prefetch(&self, block: usize) {
        let values = self.width * self.lanes;
        prefetch(self.lines.as_ptr().cast::<f64>().wrapping_add(block * values), values);
    }

    /// From a buffer of the same width, whose first blocks are taken.
    pub fn copy_from(&mut self, other: &Self) {
        self.copy_blocks(other, 0);
    }

    /// The same from a later block on.
    pub fn copy_blocks(&mut self, other: &Self, first: usize) {
        let values = self.width * self.lanes;
        let source = &other.flat()[first * values..][..self.blocks * values];
        // SAFETY: a line is its doubles and nothing else, and the borrow is exclusive.
        let own =
            unsafe { std::slice::from_raw_parts_mut(self.lines.as_mut_ptr().cast(), self.lines.len() * MAX_LANES) };
        own[..source.len()].copy_from_slice(source);
    }

    pub fn set_item(&mut self, item: usize, values: &[f64]) {
        assert_eq!(values.len(), self.width);
        values.iter().enumerate().for_each(|(index, &value)| self.set(item, index, value));
    }

    pub fn set(&mut self, item: usize, index: usize, value: f64) {
        let flat = self.position(item, index);
        self.lines[flat / MAX_LANES].0.get_mut()[flat % MAX_LANES] = value;
    }

    /// The vectors of some blocks, for one of the threads that share the buffer.
    ///
    /// # Safety
    /// While the result lives, the buffer may be used for nothing but claims of other blocks.
    #[inline(always)]
    #[allow(clippy::mut_from_ref)]
    pub unsafe fn claim<R: Real>(&self, blocks: Range<usize>) -> &mut [R] {
        assert!(R::LANES == self.lanes && size_of::<R>() == R::LANES * 8 && align_of::<R>() <= 64);
        assert!(blocks.start <= blocks.end && blocks.end <= self.blocks);
        let first = self.lines.as_ptr().cast::<R>().cast_mut();
        // SAFETY: a `Real` is `LANES` doubles and nothing else; its size, its alignment and the range were just checked.
        unsafe { std::slice::from_raw_parts_mut(first.add(blocks.start * self.width), blocks.len() * self.width) }
    }
}
