//! LDLᵀ of a sum of matrices, one on each rank, by MUMPS. Only the pattern is ever gathered on one rank.

mod library;
mod mumps;
mod order;
mod ranks;
mod route;

use crate::matrix::Coupling;
use crate::{BlockMatrix, Error, Spread, with_room};
use mumps::{Entries, Mumps};
use ranks::Ranks;
use route::Route;

pub struct Ldlt {
    /// None if there are no equations, which MUMPS refuses. It comes before `ranks` so as to be dropped first.
    mumps: Option<Mumps>,
    ranks: Ranks,
    offsets: Vec<usize>,
    lower_blocks: Vec<LowerBlock>,
    route: Option<Route>,
}

/// A block on or below the local diagonal.
struct LowerBlock {
    first_row: usize,
    first_column: usize,
    coupling: Coupling,
}

impl LowerBlock {
    /// How many rows of one of its columns lie above the diagonal.
    fn rows_above(&self, column: usize) -> usize {
        if self.first_row == self.first_column { column } else { 0 }
    }
}

// SAFETY: `Factors` calls nothing through a shared reference, so threads may share a structure that holds one.
unsafe impl Sync for Ldlt {}
// SAFETY: its pointers are its own. As with any communicator, the caller keeps its calls to the thread that MPI allows.
unsafe impl Send for Ldlt {}

impl Ldlt {
    pub fn analyse(matrix: &BlockMatrix, spread: &Spread) -> Result<Self, Error> {
        let ranks = Ranks::duplicate(spread.comm);
        let owned_counts = ranks.each(spread.owned);
        ranks.agree(matrix.check().and_then(|()| check(spread, matrix.size(), &owned_counts, ranks.rank())))?;
        let size = spread.offsets[ranks.count()];
        let lower_blocks = lower_blocks(matrix);
        let mut mumps = None;
        if size > 0 {
            let mumps = mumps.insert(Mumps::start(&ranks)?);
            let positions = order::positions(&ranks, matrix, spread, size)?;
            let entries = ranks.agree(entries(&lower_blocks, spread))?;
            let owned_rows = spread.global[..spread.owned].iter().map(|&equation| equation as i32 + 1).collect();
            mumps.analyse(&ranks, size, entries, positions, owned_rows)?;
        }
        Ok(Self { mumps, ranks, offsets: spread.offsets.to_vec(), lower_blocks, route: None })
    }

    pub fn agree(&self, here: Result<(), Error>) -> Result<(), Error> {
        self.ranks.agree(here)
    }

    pub fn factor(&mut self, matrix: &BlockMatrix, shift: &[f64]) -> Result<usize, Error> {
        let Some(mumps) = &mut self.mumps else { return Ok(0) };
        let values = mumps.values_mut();
        values[..shift.len()].copy_from_slice(shift);
        let mut slots = values[shift.len()..].iter_mut();
        for block in &self.lower_blocks {
            for column in 0..block.coupling.width {
                let lower = matrix.symmetric_column(&block.coupling, column).skip(block.rows_above(column));
                lower.zip(&mut slots).for_each(|(value, slot)| *slot = value);
            }
        }
        // MUMPS does not look for these.
        self.ranks.agree(if values.iter().all(|value| value.is_finite()) { Ok(()) } else { Err(Error::Singular) })?;
        mumps.factor()
    }

    pub fn solve(&mut self, columns: &mut [f64], count: usize) -> Result<(), Error> {
        let ranks = &self.ranks;
        let is_same = ranks.each(count).iter().all(|&other| other == count);
        Error::unless(is_same, "every rank must solve for the same number of columns")?;
        let Some(mumps) = self.mumps.as_mut().filter(|_| count > 0) else { return Ok(()) };
        let (size, owned) = (self.offsets[ranks.count()], columns.len() / count);
        // In batches whose values MPI's and MUMPS's integers can count.
        let batch = i32::MAX as usize / size;
        for first in (0..count).step_by(batch) {
            let count = batch.min(count - first);
            let columns = &mut columns[first * owned..][..count * owned];
            let (held_rows, held) = mumps.solve(ranks, columns, count)?;
            // Pivoting may move rows between ranks at any factorisation.
            let is_current = self.route.as_ref().is_some_and(|route| route.held_rows == held_rows);
            if ranks.least(usize::from(is_current)) == 0 {
                self.route = None;
            }
            let route = self.route.get_or_insert_with(|| Route::new(ranks, &self.offsets, held_rows));
            route.deliver(ranks, held, columns, count)?;
        }
        Ok(())
    }
}

fn check(spread: &Spread, local_size: usize, owned_counts: &[usize], rank: usize) -> Result<(), Error> {
    let Spread { global, owned, offsets, .. } = *spread;
    let lengths = offsets.windows(2).map(|pair| pair[1].checked_sub(pair[0]));
    Error::unless(
        offsets.first() == Some(&0) && lengths.eq(owned_counts.iter().map(|&count| Some(count))),
        "the offsets must add up the equations that the ranks own",
    )?;
    let size = offsets[owned_counts.len()];
    Error::unless(size < i32::MAX as usize, "there are too many equations for 32-bit indices")?;
    Error::unless(global.len() == local_size && owned <= local_size, "each local equation needs one global number")?;
    let own = offsets[rank]..offsets[rank + 1];
    let numbers = global.iter().map(|&equation| equation as usize);
    Error::unless(numbers.clone().take(owned).eq(own.clone()), "a rank's own equations must follow from its offset")?;
    Error::unless(
        numbers.skip(owned).all(|equation| equation < size && !own.contains(&equation)),
        "the equations after a rank's own must belong to other ranks",
    )
}

fn lower_blocks(matrix: &BlockMatrix) -> Vec<LowerBlock> {
    let mut blocks = Vec::new();
    for row in 0..matrix.block_count() {
        let columns = matrix.neighbours(row).iter().map(|&column| column as usize);
        blocks.extend(columns.take_while(|&column| column <= row).map(|column| LowerBlock {
            first_row: matrix.equations(row).start,
            first_column: matrix.equations(column).start,
            coupling: matrix.coupling(row, column),
        }));
    }
    blocks
}

/// The places of the shift, and then of the blocks' columns.
fn entries(blocks: &[LowerBlock], spread: &Spread) -> Result<Entries, Error> {
    let most = spread.owned + blocks.iter().map(|block| block.coupling.height * block.coupling.width).sum::<usize>();
    let mut entries = Entries { rows: with_room(most)?, columns: with_room(most)? };
    let mut add = |row: usize, column: usize| {
        entries.rows.push(spread.global[row] as i32 + 1);
        entries.columns.push(spread.global[column] as i32 + 1);
    };
    (0..spread.owned).for_each(|equation| add(equation, equation));
    for block in blocks {
        for column in 0..block.coupling.width {
            for row in block.rows_above(column)..block.coupling.height {
                add(block.first_row + row, block.first_column + column);
            }
        }
    }
    Ok(entries)
}
