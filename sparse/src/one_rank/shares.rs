//! Divides a substitution between threads: each takes some subtrees, and the supernodes above them go in turn.

use super::substitution::{Direction, sweep};
use super::supernodes::Supernodes;
use crate::{Error, resize};
use rayon::prelude::*;
use std::cmp::Reverse;
use std::ops::Range;

/// Smaller factors are read sooner than threads wake.
const VALUES_WORTH_SHARING: usize = 1 << 18;
/// How far the search for an even division goes.
const SPLITS_PER_THREAD: usize = 16;

pub struct Shares {
    shares: Vec<Share>,
    trunk: Vec<Range<usize>>,
}

#[derive(Default)]
struct Share {
    trees: Vec<Range<usize>>,
    load: usize,
    /// A private copy of the columns, of which only the trees' rows and those below them are used.
    columns: Vec<f64>,
    front: Vec<f64>,
}

impl Shares {
    /// None where threads would not help.
    pub fn new(nodes: &Supernodes, threads: usize) -> Option<Self> {
        let load = |range: &Range<usize>| nodes.values_of(range).len();
        let (mut best, mut least) = (None, load(&nodes.all()));
        if threads < 2 || least < VALUES_WORTH_SHARING {
            return None;
        }
        let (mut trees, mut trunk) = (nodes.trees(nodes.all()).collect::<Vec<_>>(), Vec::new());
        for _ in 0..SPLITS_PER_THREAD * threads {
            trees.sort_by_key(|tree| Reverse(load(tree)));
            let mut shares: Vec<Share> = (0..threads).map(|_| Share::default()).collect();
            for tree in &trees {
                let lightest = shares.iter_mut().min_by_key(|share| share.load)?;
                lightest.load += load(tree);
                lightest.trees.push(tree.clone());
            }
            let longest = shares.iter().map(|share| share.load).max()? + trunk.iter().map(load).sum::<usize>();
            if longest < least {
                trunk.sort_by_key(|range: &Range<usize>| range.start);
                (best, least) = (Some(Self { shares, trunk: trunk.clone() }), longest);
            }
            if trees.is_empty() {
                break;
            }
            let heaviest = trees.swap_remove(0);
            trunk.push(heaviest.end - 1..heaviest.end);
            trees.extend(nodes.trees(heaviest.start..heaviest.end - 1));
        }
        best
    }

    /// Solves in place for whole columns in the order of elimination. `front` is scratch, as long as one of them.
    pub fn solve(&mut self, nodes: &Supernodes, values: &[f64], x: &mut [f64], front: &mut [f64]) -> Result<(), Error> {
        for share in &mut self.shares {
            resize(&mut share.columns, x.len())?;
            resize(&mut share.front, front.len())?;
        }
        self.sweep_trees(nodes, values, Direction::Forward, x);
        self.trunk.iter().for_each(|range| sweep(nodes, values, range, Direction::Forward, x, front));
        self.trunk.iter().rev().for_each(|range| sweep(nodes, values, range, Direction::Backward, x, front));
        self.sweep_trees(nodes, values, Direction::Backward, x);
        Ok(())
    }

    fn sweep_trees(&mut self, nodes: &Supernodes, values: &[f64], direction: Direction, x: &mut [f64]) {
        let (size, is_forward) = (nodes.owners.len(), direction == Direction::Forward);
        self.shares.par_iter_mut().for_each(|Share { trees, columns, front, .. }| {
            for (private, x) in columns.chunks_mut(size).zip(x.chunks(size)) {
                for tree in trees.iter() {
                    private[nodes.columns_of(tree)].copy_from_slice(&x[nodes.columns_of(tree)]);
                    for &row in nodes.rows_below(tree.end - 1) {
                        private[row] = if is_forward { 0.0 } else { x[row] };
                    }
                }
            }
            trees.iter().for_each(|tree| sweep(nodes, values, tree, direction, columns, front));
        });
        for share in &mut self.shares {
            for (private, x) in share.columns.chunks_mut(size).zip(x.chunks_mut(size)) {
                for tree in &share.trees {
                    x[nodes.columns_of(tree)].copy_from_slice(&private[nodes.columns_of(tree)]);
                    if is_forward {
                        // Taken, since another tree of the share may reach the same row.
                        nodes
                            .rows_below(tree.end - 1)
                            .iter()
                            .for_each(|&row| x[row] += std::mem::take(&mut private[row]));
                    }
                }
            }
        }
    }
}
