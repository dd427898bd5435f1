//! The shape of the factors: dense panels of columns that share their rows, and the tree that they form.

use super::permuted::Order;
use super::scratch;
use crate::{Error, zeros};
use faer::dyn_stack::MemStack;
use faer::sparse::FaerError;
use faer::sparse::linalg::cholesky::simplicial;
use faer::sparse::linalg::cholesky::supernodal::{self, SymbolicSupernodalCholesky};
use std::ops::Range;

/// They are numbered in postorder, so each subtree's supernodes, columns and values are in one piece.
pub struct Supernodes {
    pub symbolic: SymbolicSupernodalCholesky<usize>,
    /// The supernode of each column.
    pub owners: Vec<usize>,
    first_descendants: Vec<usize>,
}

impl Supernodes {
    pub fn new(order: &Order) -> Result<Self, Error> {
        let symbolic = analyse(order)?;
        let count = symbolic.n_supernodes();
        let mut nodes = Self { symbolic, owners: Vec::new(), first_descendants: (0..count).collect() };
        nodes.owners = (0..count).flat_map(|node| nodes.columns(node).map(move |_| node)).collect();
        for node in 0..count {
            if let Some(&row) = nodes.rows_below(node).first() {
                let parent = nodes.owners[row];
                nodes.first_descendants[parent] = nodes.first_descendants[parent].min(nodes.first_descendants[node]);
            }
        }
        Ok(nodes)
    }

    pub fn all(&self) -> Range<usize> {
        0..self.symbolic.n_supernodes()
    }

    pub fn columns(&self, node: usize) -> Range<usize> {
        self.columns_of(&(node..node + 1))
    }

    pub fn columns_of(&self, nodes: &Range<usize>) -> Range<usize> {
        self.symbolic.supernode_begin()[nodes.start]..self.symbolic.supernode_end()[nodes.end - 1]
    }

    pub fn rows_below(&self, node: usize) -> &[usize] {
        self.symbolic.supernode(node).pattern()
    }

    pub fn height(&self, node: usize) -> usize {
        self.columns(node).len() + self.rows_below(node).len()
    }

    /// Where a row of the matrix lies in a panel that has it.
    pub fn row_in_panel(&self, node: usize, row: usize) -> usize {
        let columns = self.columns(node);
        if row < columns.end {
            return row - columns.start;
        }
        columns.len() + self.rows_below(node).partition_point(|&other| other < row)
    }

    /// Where the panels of consecutive supernodes lie among the values. Each is column-major.
    pub fn values_of(&self, nodes: &Range<usize>) -> Range<usize> {
        self.symbolic.col_ptr_for_val()[nodes.start]..self.symbolic.col_ptr_for_val()[nodes.end]
    }

    /// The trees of a range that holds whole ones, from the last to the first. Each ends with its root.
    pub fn trees(&self, forest: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let tree_before = move |end: usize| (end > forest.start).then(|| self.first_descendants[end - 1]..end);
        std::iter::successors(tree_before(forest.end), move |tree| tree_before(tree.start))
    }
}

fn analyse(order: &Order) -> Result<SymbolicSupernodalCholesky<usize>, Error> {
    let upper = order.upper_pattern()?;
    let size = upper.ncols();
    let mut memory = scratch(
        simplicial::prefactorize_symbolic_cholesky_scratch::<usize>(size, upper.row_idx().len())
            .or(supernodal::factorize_supernodal_symbolic_cholesky_scratch::<usize>(size)),
    )?;
    let stack = MemStack::new(&mut memory);
    let (mut parents, mut heights) = (zeros(size)?, zeros(size)?);
    let tree = simplicial::prefactorize_symbolic_cholesky(&mut parents, &mut heights, upper.as_ref(), stack);
    supernodal::factorize_supernodal_symbolic_cholesky(upper.as_ref(), tree, &heights, stack, Default::default())
        .map_err(|error| match error {
            FaerError::OutOfMemory => Error::Memory,
            other => Error::Failed(other.to_string()),
        })
}
