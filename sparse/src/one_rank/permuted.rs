//! A matrix in its order of elimination.

use super::supernodes::Supernodes;
use crate::matrix::Coupling;
use crate::ordering::{inverse, nested_dissection};
use crate::{BlockMatrix, Error, with_room};
use faer::sparse::SymbolicSparseColMat;

/// The blocks in their order of elimination.
pub struct Order<'a> {
    matrix: &'a BlockMatrix,
    blocks: Vec<usize>,
    positions: Vec<usize>,
}

impl<'a> Order<'a> {
    pub fn new(matrix: &'a BlockMatrix) -> Result<Self, Error> {
        let size = |block| matrix.equations(block).len();
        let blocks = nested_dissection(matrix.block_count(), size, |block| matrix.neighbours(block))?;
        Ok(Self { matrix, positions: inverse(&blocks), blocks }.in_postorder())
    }

    /// The same fill with each subtree in one piece, since only consecutive columns can join in a supernode.
    fn in_postorder(self) -> Self {
        let count = self.blocks.len();
        let parents = self.elimination_tree();
        let mut subtree_sizes = vec![1; count + 1];
        for position in 0..count {
            subtree_sizes[parents[position]] += subtree_sizes[position];
        }
        // Parents come first and hand out their range from its end.
        let mut free_ends = vec![count; count + 1];
        let mut blocks = vec![0; count];
        for position in (0..count).rev() {
            let last = free_ends[parents[position]] - 1;
            free_ends[parents[position]] -= subtree_sizes[position];
            free_ends[position] = last;
            blocks[last] = self.blocks[position];
        }
        Self { matrix: self.matrix, positions: inverse(&blocks), blocks }
    }

    /// The parent of each position; that of a root is the number of blocks.
    fn elimination_tree(&self) -> Vec<usize> {
        let none = self.blocks.len();
        let (mut parents, mut shortcuts) = (vec![none; none], vec![none; none]);
        for position in 0..none {
            for mut below in self.neighbours(position) {
                while below < position {
                    let next = std::mem::replace(&mut shortcuts[below], position);
                    if next == none {
                        parents[below] = position;
                    }
                    below = next;
                }
            }
        }
        parents
    }

    fn neighbours(&self, position: usize) -> impl Iterator<Item = usize> {
        self.matrix.neighbours(self.blocks[position]).iter().map(|&block| self.positions[block as usize])
    }

    /// The first column of each position, and then the number of columns.
    fn first_columns(&self) -> Vec<usize> {
        let mut firsts = vec![0];
        for (position, &block) in self.blocks.iter().enumerate() {
            firsts.push(firsts[position] + self.matrix.equations(block).len());
        }
        firsts
    }

    /// The pattern above the diagonal, with whole diagonal blocks, whose lower entries faer skips.
    pub fn upper_pattern(&self) -> Result<SymbolicSparseColMat<usize>, Error> {
        let firsts = self.first_columns();
        let columns = |position: usize| firsts[position]..firsts[position + 1];
        let rows_of = |position| self.neighbours(position).filter(move |&other| other <= position).flat_map(columns);
        let positions = 0..self.blocks.len();
        let entry_count = positions.clone().map(|position| rows_of(position).count() * columns(position).len()).sum();
        let (mut starts, mut rows) = (vec![0], with_room(entry_count)?);
        for position in positions {
            let mut sorted: Vec<usize> = rows_of(position).collect();
            sorted.sort_unstable();
            for _ in columns(position) {
                rows.extend_from_slice(&sorted);
                starts.push(rows.len());
            }
        }
        Ok(SymbolicSparseColMat::new_checked(self.matrix.size(), self.matrix.size(), starts, None, rows))
    }
}

/// Where each column of the factors starts from in the caller's matrix.
pub struct Sources {
    /// The caller's equation for each column.
    pub equations: Vec<usize>,
    /// For each column, the position of its block, and its place within that.
    homes: Vec<(u32, u8)>,
    /// For each position, its blocks with their first rows in the panel; the diagonal one leads. A block's columns
    /// share their rows, so they are all in one supernode.
    couplings: Vec<Vec<(usize, Coupling)>>,
}

impl Sources {
    pub fn new(order: &Order, nodes: &Supernodes) -> Self {
        let (Order { matrix, blocks, .. }, firsts) = (order, order.first_columns());
        let couplings_of = |position: usize| {
            let node = nodes.owners[firsts[position]];
            let mut below: Vec<usize> = order.neighbours(position).filter(|&other| other >= position).collect();
            below.sort_unstable();
            let coupling = |other: usize| matrix.coupling(blocks[other], blocks[position]);
            below.into_iter().map(|other| (nodes.row_in_panel(node, firsts[other]), coupling(other))).collect()
        };
        let homes_of = |at: usize| (0..firsts[at + 1] - firsts[at]).map(move |within| (at as u32, within as u8));
        Self {
            equations: blocks.iter().flat_map(|&block| matrix.equations(block)).collect(),
            homes: (0..blocks.len()).flat_map(homes_of).collect(),
            couplings: (0..blocks.len()).map(couplings_of).collect(),
        }
    }

    /// Sets a column of a panel to that of ½(A + Aᵀ) + diag(`shift`).
    pub fn gather(&self, matrix: &BlockMatrix, shift: &[f64], column: usize, values: &mut [f64]) {
        let (position, within) = self.homes[column];
        let (couplings, within) = (&self.couplings[position as usize], usize::from(within));
        values.fill(0.0);
        for (row, coupling) in couplings {
            matrix.symmetric_column(coupling, within).zip(&mut values[*row..]).for_each(|(new, value)| *value = new);
        }
        values[couplings[0].0 + within] += shift[self.equations[column]];
    }
}
