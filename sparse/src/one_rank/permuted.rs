//! The symmetric part of a matrix in its order of elimination, in the compressed columns that faer reads.

use crate::matrix::Coupling;
use crate::ordering::{inverse, nested_dissection};
use crate::{BlockMatrix, Error, with_room, zeros};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};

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

    fn sorted_neighbours(&self, position: usize, keep: fn(&usize, &usize) -> bool) -> Vec<usize> {
        let mut kept: Vec<usize> = self.neighbours(position).filter(|other| keep(other, &position)).collect();
        kept.sort_unstable();
        kept
    }

    /// The pattern above the diagonal, with whole diagonal blocks.
    pub fn upper_pattern(&self) -> Result<SymbolicSparseColMat<usize>, Error> {
        self.pattern(usize::le)
    }

    fn pattern(&self, keep: fn(&usize, &usize) -> bool) -> Result<SymbolicSparseColMat<usize>, Error> {
        let size = |position: usize| self.matrix.equations(self.blocks[position]).len();
        let (mut firsts, mut entry_count) = (vec![0], 0);
        for position in 0..self.blocks.len() {
            firsts.push(firsts[position] + size(position));
            let height: usize = self.neighbours(position).filter(|other| keep(other, &position)).map(size).sum();
            entry_count += height * size(position);
        }
        let (mut starts, mut rows) = (vec![0], with_room(entry_count)?);
        for position in 0..self.blocks.len() {
            let neighbours = self.sorted_neighbours(position, keep);
            for _ in 0..size(position) {
                neighbours.iter().for_each(|&other| rows.extend(firsts[other]..firsts[other + 1]));
                starts.push(rows.len());
            }
        }
        Ok(SymbolicSparseColMat::new_checked(self.matrix.size(), self.matrix.size(), starts, None, rows))
    }
}

/// The lower triangle, with whole diagonal blocks, whose upper entries faer skips.
pub struct Lower {
    /// The caller's equation for each column.
    pub equations: Vec<usize>,
    pattern: SymbolicSparseColMat<usize>,
    values: Vec<f64>,
    /// For each column of blocks, its sources from the diagonal down.
    couplings: Vec<Vec<Coupling>>,
}

impl Lower {
    pub fn new(order: &Order) -> Result<Self, Error> {
        let Order { matrix, blocks, .. } = order;
        let pattern = order.pattern(usize::ge)?;
        let couplings_of = |position: usize| {
            let below = order.sorted_neighbours(position, usize::ge);
            below.into_iter().map(|other| matrix.coupling(blocks[other], blocks[position])).collect()
        };
        Ok(Self {
            equations: blocks.iter().flat_map(|&block| matrix.equations(block)).collect(),
            values: zeros(pattern.row_idx().len())?,
            couplings: (0..blocks.len()).map(couplings_of).collect(),
            pattern,
        })
    }

    /// ½(A + Aᵀ) + diag(`shift`).
    pub fn gather(&mut self, matrix: &BlockMatrix, shift: &[f64]) -> SparseColMatRef<'_, usize, f64> {
        let (mut at, mut column) = (0, 0);
        for couplings in &self.couplings {
            for within in 0..couplings[0].width {
                let diagonal = at + within;
                for coupling in couplings {
                    let slots = &mut self.values[at..at + coupling.height];
                    slots.iter_mut().zip(matrix.symmetric_column(coupling, within)).for_each(|(slot, new)| *slot = new);
                    at += coupling.height;
                }
                self.values[diagonal] += shift[self.equations[column]];
                column += 1;
            }
        }
        SparseColMatRef::new(self.pattern.as_ref(), &self.values)
    }
}
