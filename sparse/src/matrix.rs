//! A matrix of small dense blocks, in compressed rows.

use crate::Error;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

const LARGEST_BLOCK: u8 = 6;

/// Square and structurally symmetric, though its values need not be. Equations are numbered block after block.
#[derive(Clone)]
pub struct BlockMatrix {
    first_equations: Vec<usize>,
    row_starts: Vec<usize>,
    columns: Vec<u32>,
    /// For each of `columns`, where its block starts in `values`.
    places: Vec<usize>,
    values: Vec<f64>,
    fingerprint: u64,
    lists_fit_blocks: bool,
}

impl BlockMatrix {
    /// A matrix of zeros. Block `i` has `sizes[i]` rows, from 1 to 6, and is coupled to the blocks `neighbours[i]`,
    /// which are sorted, distinct, mutual and include `i`. [`Factors`](crate::Factors) refuses any other pattern.
    pub fn new(sizes: &[u8], neighbours: &[Vec<u32>]) -> Self {
        let couplings = neighbours.iter().map(Vec::len).sum();
        let (mut columns, mut places) = (Vec::with_capacity(couplings), Vec::with_capacity(couplings));
        let (mut first_equations, mut row_starts) = (vec![0], vec![0]);
        let mut value_count = 0;
        for (row, &height) in sizes.iter().enumerate() {
            for &column in neighbours.get(row).into_iter().flatten() {
                let Some(&width) = sizes.get(column as usize) else { continue };
                columns.push(column);
                places.push(value_count);
                value_count += usize::from(height) * usize::from(width);
            }
            first_equations.push(first_equations[row] + usize::from(height));
            row_starts.push(columns.len());
        }
        let mut hasher = DefaultHasher::new();
        (sizes, &row_starts, &columns).hash(&mut hasher);
        Self {
            lists_fit_blocks: neighbours.len() == sizes.len() && columns.len() == couplings,
            fingerprint: hasher.finish(),
            values: vec![0.0; value_count],
            first_equations,
            row_starts,
            columns,
            places,
        }
    }

    /// The number of equations.
    pub fn size(&self) -> usize {
        self.first_equations[self.block_count()]
    }

    /// Sets the values to zero.
    pub fn clear(&mut self) {
        self.values.fill(0.0);
    }

    /// Where a block starts in [`values_mut`](Self::values_mut). It is row-major, `sizes[row]` by `sizes[column]`.
    #[inline]
    pub fn find(&self, row: u32, column: u32) -> Option<usize> {
        let end = *self.row_starts.get(row as usize + 1)?;
        let start = self.row_starts[row as usize];
        let at = self.columns[start..end].binary_search(&column).ok()?;
        Some(self.places[start + at])
    }

    /// The values of all blocks.
    #[inline]
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// A x, with A as it stands, not made symmetric. `x` must have a value for each equation.
    pub fn multiply(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.size()];
        for row in 0..self.block_count() {
            let sums = &mut product[self.equations(row)];
            for at in self.row_starts[row]..self.row_starts[row + 1] {
                let x = &x[self.equations(self.columns[at] as usize)];
                let block = &self.values[self.places[at]..];
                match x.len() {
                    3 => add_product(sums, block, &x[..3]),
                    6 => add_product(sums, block, &x[..6]),
                    _ => add_product(sums, block, x),
                }
            }
        }
        product
    }

    pub(crate) fn block_count(&self) -> usize {
        self.first_equations.len() - 1
    }

    pub(crate) fn equations(&self, block: usize) -> Range<usize> {
        self.first_equations[block]..self.first_equations[block + 1]
    }

    pub(crate) fn neighbours(&self, block: usize) -> &[u32] {
        &self.columns[self.row_starts[block]..self.row_starts[block + 1]]
    }

    pub(crate) fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    /// The two blocks that couple a pair of neighbours in a checked matrix.
    pub(crate) fn coupling(&self, row: usize, column: usize) -> Coupling {
        let place = |row, column| self.find(row as u32, column as u32).expect("neighbours are mutual");
        Coupling {
            place: place(row, column),
            mirror: place(column, row),
            height: self.equations(row).len(),
            width: self.equations(column).len(),
        }
    }

    /// One column of a block of ½(A + Aᵀ).
    pub(crate) fn symmetric_column(&self, coupling: &Coupling, column: usize) -> impl Iterator<Item = f64> {
        let Coupling { place, mirror, height, width } = *coupling;
        let mirrored = &self.values[mirror + column * height..][..height];
        mirrored.iter().enumerate().map(move |(row, value)| 0.5 * (self.values[place + row * width + column] + value))
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let all = |holds: &dyn Fn(usize) -> bool| (0..self.block_count()).all(holds);
        let sizes = 1..=usize::from(LARGEST_BLOCK);
        Error::unless(self.lists_fit_blocks, "each block needs one list of neighbours, which must exist")?;
        Error::unless(self.size() < i32::MAX as usize, "there are too many equations for 32-bit indices")?;
        Error::unless(all(&|block| sizes.contains(&self.equations(block).len())), "a block must have 1 to 6 rows")?;
        Error::unless(
            all(&|block| self.neighbours(block).is_sorted_by(|a, b| a < b)),
            "a block's neighbours must be sorted and distinct",
        )?;
        let is_coupled = |row: u32, column: usize| self.find(row, column as u32).is_some();
        Error::unless(all(&|block| is_coupled(block as u32, block)), "a block must be its own neighbour")?;
        Error::unless(
            all(&|block| self.neighbours(block).iter().all(|&other| is_coupled(other, block))),
            "neighbours must be mutual",
        )
    }
}

/// Where a block and its mirror image across the diagonal lie among the values.
pub(crate) struct Coupling {
    place: usize,
    mirror: usize,
    pub height: usize,
    pub width: usize,
}

/// Inlined so that the common widths unroll.
#[inline(always)]
fn add_product(sums: &mut [f64], block: &[f64], x: &[f64]) {
    for (row, sum) in sums.iter_mut().enumerate() {
        *sum += block[row * x.len()..][..x.len()].iter().zip(x).map(|(value, x)| value * x).sum::<f64>();
    }
}
