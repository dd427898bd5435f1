//! Left-looking elimination with faer's dense kernels. faer's own driver takes one supernode at a time, which leaves
//! threads idle on all but the largest; this one gives them whole subtrees.

use super::permuted::Sources;
use super::scratch;
use super::supernodes::Supernodes;
use crate::{BlockMatrix, Error, resize};
use faer::dyn_stack::MemStack;
use faer::linalg::cholesky::ldlt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_solve::solve_unit_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;
use std::ops::{Range, RangeInclusive};

/// A panel is updated in strips of columns and solved in strips of rows. Wide strips suit the dense kernels.
const STRIP_WIDTHS: RangeInclusive<usize> = 96..=1024;
/// Below this width, skipping the part above the diagonal saves less than a second product costs.
const WIDTH_WORTH_A_TRIANGLE: usize = 64;
/// A forest with fewer values is left to one thread.
const VALUES_WORTH_SHARING: usize = 1 << 15;
/// Bounds the recursion in a lopsided tree.
const MOST_FORKS: usize = 32;
/// From this width on, the threads share the diagonal block of a panel that they all wait for.
const WIDTH_WORTH_SHARING: usize = 1024;

/// Rows that are consecutive both in a descendant's panel and in the panel that it updates.
struct Run {
    source: usize,
    target: usize,
    length: usize,
}

pub struct Update {
    descendant: usize,
    runs: Vec<Run>,
}

/// For each supernode, what its descendants subtract from it.
pub fn plan_updates(nodes: &Supernodes) -> Vec<Vec<Update>> {
    let mut updates: Vec<Vec<Update>> = nodes.all().map(|_| Vec::new()).collect();
    for descendant in nodes.all() {
        let (rows, width) = (nodes.rows_below(descendant), nodes.columns(descendant).len());
        let mut first = 0;
        for group in rows.chunk_by(|&a, &b| nodes.owners[a] == nodes.owners[b]) {
            let node = nodes.owners[group[0]];
            let (mut runs, mut source) = (Vec::<Run>::new(), width + first);
            for consecutive in rows[first..].chunk_by(|a, b| a + 1 == *b) {
                let (target, length) = (nodes.row_in_panel(node, consecutive[0]), consecutive.len());
                match runs.last_mut() {
                    Some(last) if last.target + last.length == target => last.length += length,
                    _ => runs.push(Run { source, target, length }),
                }
                source += length;
            }
            updates[node].push(Update { descendant, runs });
            first += group.len();
        }
    }
    updates
}

pub struct Elimination<'a> {
    pub nodes: &'a Supernodes,
    pub updates: &'a [Vec<Update>],
    pub sources: &'a Sources,
    pub matrix: &'a BlockMatrix,
    pub shift: &'a [f64],
}

/// The finished panels that precede one in its subtree.
#[derive(Clone, Copy)]
struct Finished<'a> {
    values: &'a [f64],
    offset: usize,
}

impl Elimination<'_> {
    /// Fills `values` with the factors, and gives the number of negative pivots. `is_shared` says that the caller is
    /// in a pool of threads.
    pub fn run(&self, values: &mut [f64], is_shared: bool) -> Result<usize, Error> {
        if is_shared { self.share(self.nodes.all(), values, 0) } else { self.in_turn(self.nodes.all(), values) }
    }

    fn in_turn(&self, forest: Range<usize>, values: &mut [f64]) -> Result<usize, Error> {
        let mut work = Vec::new();
        forest.clone().map(|node| self.eliminate(forest.start..node, values, Workers::One(&mut work))).sum()
    }

    fn share(&self, forest: Range<usize>, values: &mut [f64], forks: usize) -> Result<usize, Error> {
        if values.len() < VALUES_WORTH_SHARING || forks == MOST_FORKS {
            return self.in_turn(forest, values);
        }
        let mut fork = forest.start..forest.end;
        while self.nodes.trees(fork.clone()).next().is_some_and(|tree| tree == fork) {
            fork.end -= 1;
        }
        let mut parts = Vec::new();
        let mut rest = &mut values[..self.nodes.values_of(&fork).len()];
        for tree in self.nodes.trees(fork.clone()) {
            let (before, part) = rest.split_at_mut(rest.len() - self.nodes.values_of(&tree).len());
            parts.push((tree, part));
            rest = before;
        }
        let branches = parts.into_par_iter().map(|(tree, part)| self.share(tree, part, forks + 1));
        let mut negative_pivots = branches.sum::<Result<usize, Error>>()?;
        for node in fork.end..forest.end {
            negative_pivots += self.eliminate(forest.start..node, values, Workers::Pool { is_idle: forks == 0 })?;
        }
        Ok(negative_pivots)
    }

    /// Takes the supernode after `finished`, where `values` start.
    fn eliminate(&self, finished: Range<usize>, values: &mut [f64], mut workers: Workers) -> Result<usize, Error> {
        let (node, before) = (finished.end, self.nodes.values_of(&finished));
        let (height, width) = (self.nodes.height(node), self.nodes.columns(node).len());
        let (values, rest) = values.split_at_mut(before.len());
        let (finished, panel) = (Finished { values, offset: before.start }, &mut rest[..height * width]);
        let strip_width = workers.strip_width(width);
        let update = |work: &mut Vec<f64>, (index, strip): (usize, &mut [f64])| {
            let columns = index * strip_width..index * strip_width + strip.len() / height;
            for (column, values) in self.nodes.columns(node).skip(columns.start).zip(strip.chunks_mut(height)) {
                self.sources.gather(self.matrix, self.shift, column, values);
            }
            self.updates[node].iter().try_for_each(|update| self.subtract(update, finished, &columns, strip, work))
        };
        match &mut workers {
            Workers::One(work) => {
                panel.chunks_mut(strip_width * height).enumerate().try_for_each(|it| update(work, it))?
            }
            Workers::Pool { .. } => {
                panel.par_chunks_mut(strip_width * height).enumerate().try_for_each_init(Vec::new, update)?
            }
        }
        factor_panel(MatMut::from_column_major_slice_mut(panel, height, width), &workers)
    }

    /// Subtracts a descendant's L D Lᵀ from some columns of a panel, from the first one's diagonal down.
    fn subtract(
        &self,
        update: &Update,
        finished: Finished,
        columns: &Range<usize>,
        strip: &mut [f64],
        work: &mut Vec<f64>,
    ) -> Result<(), Error> {
        let runs = &update.runs[update.runs.partition_point(|run| run.target + run.length <= columns.start)..];
        let runs = runs.iter().map(|run| {
            let above = columns.start.saturating_sub(run.target);
            Run { source: run.source + above, target: run.target + above, length: run.length - above }
        });
        let targets = runs.clone().flat_map(|run| run.target..run.target + run.length);
        let targets = targets.take_while(|&target| target < columns.end);
        let Some(first) = runs.clone().next().filter(|run| run.target < columns.end) else { return Ok(()) };

        let node = update.descendant;
        let (height, depth) = (self.nodes.height(node), self.nodes.columns(node).len());
        let source = &finished.values[self.nodes.values_of(&(node..node + 1)).start - finished.offset..];
        let (rows, width) = (height - first.source, targets.clone().count());
        if work.len() < width * (depth + rows) {
            resize(work, width * (depth + rows))?;
        }
        let (scaled, product) = work[..width * (depth + rows)].split_at_mut(width * depth);
        for (k, (scaled, column)) in scaled.chunks_mut(width).zip(source.chunks(height)).enumerate() {
            let pivot = column[k];
            scaled.iter_mut().zip(&column[first.source..]).for_each(|(scaled, value)| *scaled = value * pivot);
        }
        let left =
            MatRef::from_column_major_slice(&source[..height * depth], height, depth).subrows(first.source, rows);
        let right = MatRef::from_column_major_slice(scaled, width, depth).transpose();
        let strip_height = strip.len() / columns.len();
        if first.length == rows {
            let strip = MatMut::from_column_major_slice_mut(strip, strip_height, columns.len());
            let block = strip.submatrix_mut(first.target, first.target - columns.start, rows, width);
            lower_product(block, Accum::Add, left, right, -1.0);
            return Ok(());
        }
        lower_product(MatMut::from_column_major_slice_mut(product, rows, width), Accum::Replace, left, right, 1.0);
        for (target, product) in targets.zip(product.chunks(rows)) {
            let column = &mut strip[(target - columns.start) * strip_height..][..strip_height];
            for run in runs.clone().filter(|run| run.target + run.length > target) {
                let above = target.saturating_sub(run.target);
                let changes = &product[run.source - first.source..][above..run.length];
                column[run.target + above..].iter_mut().zip(changes).for_each(|(value, change)| *value -= change);
            }
        }
        Ok(())
    }
}

enum Workers<'a> {
    /// With its scratch.
    One(&'a mut Vec<f64>),
    /// It is idle if no other subtree is under way.
    Pool { is_idle: bool },
}

impl Workers<'_> {
    fn strip_width(&self, whole: usize) -> usize {
        let strips = match self {
            Self::One(_) => 1,
            // Two for each thread, since the strips differ in cost.
            Self::Pool { .. } => 2 * rayon::current_num_threads(),
        };
        whole.div_ceil(strips).clamp(*STRIP_WIDTHS.start(), *STRIP_WIDTHS.end())
    }
}

/// A scaled product that is right from the diagonal down.
fn lower_product(result: MatMut<f64>, mode: Accum, left: MatRef<f64>, right: MatRef<f64>, scale: f64) {
    let width = result.ncols();
    if width < WIDTH_WORTH_A_TRIANGLE {
        return matmul(result, mode, left, right, scale, Par::Seq);
    }
    let ((top, below), (left_top, left_below)) = (result.split_at_row_mut(width), left.split_at_row(width));
    let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    triangular::matmul(top, lower, mode, left_top, full, right, full, scale, Par::Seq);
    matmul(below, mode, left_below, right, scale, Par::Seq);
}

/// Gives the number of negative pivots. What is left above the diagonal has no meaning.
fn factor_panel(panel: MatMut<f64>, workers: &Workers) -> Result<usize, Error> {
    let width = panel.ncols();
    let (mut top, mut below) = panel.split_at_row_mut(width);
    let shares_top = matches!(workers, Workers::Pool { is_idle: true }) && width >= WIDTH_WORTH_SHARING;
    let threads = if shares_top { Par::rayon(0) } else { Par::Seq };
    let mut memory = scratch(cholesky_in_place_scratch::<f64>(width, threads, Default::default()))?;
    cholesky_in_place(top.rb_mut(), Default::default(), threads, MemStack::new(&mut memory), Default::default())
        .map_err(|_| Error::Singular)?;
    let top = top.rb();
    let divide = |mut rows: MatMut<f64>| {
        solve_unit_lower_triangular_in_place(top, rows.rb_mut().transpose_mut(), Par::Seq);
        for (k, column) in rows.col_iter_mut().enumerate() {
            let inverse = top[(k, k)].recip();
            column.iter_mut().for_each(|value| *value *= inverse);
        }
    };
    let (mut strips, strip_width) = (Vec::new(), workers.strip_width(below.nrows()));
    while below.nrows() > 0 {
        let rows = below.nrows().min(strip_width);
        let (strip, rest) = below.split_at_row_mut(rows);
        strips.push(strip);
        below = rest;
    }
    match workers {
        Workers::One(_) => strips.into_iter().for_each(divide),
        Workers::Pool { .. } => strips.into_par_iter().for_each(divide),
    }
    Ok((0..width).filter(|&k| top[(k, k)] < 0.0).count())
}
