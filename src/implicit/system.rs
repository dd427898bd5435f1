//! The matrix of the unknowns. Each rank assembles the summand that comes from its own elements and contacts.

use std::collections::{BTreeMap, BTreeSet};

pub use crumple_sparse::Error;
use crumple_sparse::{BlockMatrix, Factors};
use nalgebra::Matrix3;
use rustc_hash::FxHashMap;

use super::numbering::Numbering;
use super::reduction::Reduction;
use super::vectors::{dot, noise, scaled};
use crate::math::Ragged;
use crate::parallel::Comm;
use crate::state::{DOFS, DofVector, Patches, is_rotation};

/// An unknown that moves a degree of freedom: its site's first number, size, place in it, and factor.
type Mover = ((u32, u8, u8), f64);

/// For another rank: the sites that are ghosts from it, and those that are ghosts there.
pub type GhostLink = (usize, Vec<usize>, Vec<usize>);

/// Is given the first degree of freedom of some vectors, and their matrix column after column.
pub type Sink<'a> = dyn FnMut(&[usize], &[f64]) + 'a;

/// The elements, which are too many to keep as patches.
pub trait Bulk {
    fn each_clique(&self, visit: &mut dyn FnMut(&[usize]));
    fn each_matrix(&self, sink: &mut Sink);
}

#[derive(Clone, Copy)]
struct Entry {
    block: u32,
    slot: u8,
    factor: f64,
}

#[derive(Default)]
pub struct System {
    pub numbering: Numbering,
    /// The sites that have unknowns, this rank's own first: their sizes, their first numbers in the whole model and in
    /// the matrix, and their places by the first of those.
    sizes: Vec<u8>,
    firsts: Vec<u32>,
    starts: Vec<u32>,
    places: FxHashMap<u32, u32>,
    /// The pairs of blocks that patches have ever coupled, so that a touch that comes and goes costs one analysis.
    couplings: BTreeSet<(u32, u32)>,
    matrix: Option<BlockMatrix>,
    factors: Option<Factors>,
    /// By rank: the matrix's equations that belong to it, and this rank's unknowns that it has a share of.
    borrowed: BTreeMap<usize, Vec<u32>>,
    lent: BTreeMap<usize, Vec<u32>>,
    /// The magnitude of the whole diagonal, at this rank's unknowns.
    pub diagonal: Vec<f64>,
    /// The share of it that belongs to the matrix, though that does not store it.
    pub tether: f64,
    pub is_factored: bool,
}

/// Adds dense matrices to the sparse one.
struct Assembler<'a> {
    entries: &'a Ragged<Entry>,
    sizes: &'a [u8],
    starts: &'a [u32],
    matrix: &'a mut BlockMatrix,
    lift: &'a [f64],
    lifted: Vec<f64>,
    is_missing: bool,
    /// Working space: the blocks of a matrix, where each pair of them starts, and its rows with their blocks' places.
    blocks: Vec<u32>,
    pairs: Vec<usize>,
    rows: Vec<(usize, usize, Entry)>,
}

impl Assembler<'_> {
    fn add(&mut self, firsts: &[usize], values: &[f64]) {
        let (dofs, size) = (firsts.iter().flat_map(|&first| first..first + 3), 3 * firsts.len());
        self.blocks.clear();
        self.rows.clear();
        for (row, dof) in dofs.clone().enumerate() {
            for &entry in &self.entries[dof] {
                let place = self.blocks.iter().rposition(|&block| block == entry.block).unwrap_or_else(|| {
                    self.blocks.push(entry.block);
                    self.blocks.len() - 1
                });
                self.rows.push((row, place, entry));
            }
        }
        self.pairs.clear();
        for &row in &self.blocks {
            self.pairs.extend(self.blocks.iter().map_while(|&column| self.matrix.find(row, column)));
        }
        self.is_missing |= self.pairs.len() < self.blocks.len().pow(2);
        if self.is_missing {
            return;
        }
        let sums = self.matrix.values_mut();
        for &(column, second, right) in &self.rows {
            let (own, width) = (&values[column * size..][..size], usize::from(self.sizes[right.block as usize]));
            for &(row, first, left) in &self.rows {
                let at = self.pairs[first * self.blocks.len() + second] + usize::from(left.slot) * width;
                sums[at + usize::from(right.slot)] += left.factor * right.factor * own[row];
            }
        }
        for (column, dof) in dofs.enumerate() {
            let Some(&lift) = self.lift.get(dof).filter(|&&lift| lift != 0.0) else { continue };
            for &(row, _, left) in &self.rows {
                let equation = self.starts[left.block as usize] as usize + usize::from(left.slot);
                self.lifted[equation] += left.factor * values[column * size + row] * lift;
            }
        }
    }
}

impl System {
    pub fn new(numbering: Numbering) -> Self {
        let mut own = Self::default();
        for &dof in &numbering.dofs {
            own.block(numbering.place(dof as usize));
        }
        own.numbering = numbering;
        own
    }

    fn block(&mut self, (first, size, _): (u32, u8, u8)) -> u32 {
        *self.places.entry(first).or_insert_with(|| {
            self.starts.push(self.starts.last().map_or(0, |start| start + u32::from(self.sizes[self.sizes.len() - 1])));
            self.sizes.push(size);
            self.firsts.push(first);
            self.sizes.len() as u32 - 1
        })
    }

    /// Collective. What moves each degree of freedom, with those of the ghosts after the rest; and the `lift` likewise.
    fn entries(
        &mut self,
        comm: &Comm,
        reduction: &Reduction,
        ghosts: &[GhostLink],
        lift: &mut Vec<f64>,
    ) -> Ragged<Entry> {
        let (resolved, numbering) = (reduction.resolved(), std::mem::take(&mut self.numbering));
        let movers = |dof: usize| resolved[dof].iter().map(|&(own, factor)| (numbering.place(own as usize), factor));
        let dofs = |sites: &[usize]| Vec::from_iter(sites.iter().flat_map(|site| DOFS * site..DOFS * site + 3));
        let offer = |lent| Vec::from_iter(dofs(lent).into_iter().map(|dof| (movers(dof).collect(), lift[dof])));
        let offers: BTreeMap<usize, Vec<(Vec<Mover>, f64)>> =
            comm.swap(ghosts.iter().map(|(rank, _, lent)| (*rank, offer(lent))).collect());
        let of_ghosts = ghosts.iter().flat_map(|(rank, own, _)| dofs(own).into_iter().zip(&offers[rank]));
        let (of_ghosts, mut entries) = (BTreeMap::from_iter(of_ghosts), Ragged::default());
        let mut entry = |(place, factor): Mover| Entry { block: self.block(place), slot: place.2, factor };
        (0..lift.len()).for_each(|dof| entries.push(movers(dof).map(&mut entry)));
        for dof in lift.len()..of_ghosts.keys().next_back().map_or(0, |last| last + 1) {
            entries.push(of_ghosts.get(&dof).into_iter().flat_map(|own| &own.0).copied().map(&mut entry));
            lift.push(of_ghosts.get(&dof).map_or(0.0, |own| own.1));
        }
        self.numbering = numbering;
        entries
    }

    /// Collective. Gives the forces on the unknowns that go with the motion `lift`.
    pub fn assemble(
        &mut self,
        comm: &Comm,
        (reduction, ghosts): (&Reduction, &[GhostLink]),
        (bulk, patches): (&dyn Bulk, &Patches),
        DofVector(mut lift): DofVector,
    ) -> Vec<f64> {
        let known = self.sizes.len();
        let entries = self.entries(comm, reduction, ghosts, &mut lift);
        let mut is_new = self.matrix.is_none() || self.sizes.len() > known;
        let lifted = loop {
            if is_new {
                self.lay_out(&entries, bulk, patches);
            }
            let Self { sizes, starts, matrix: Some(matrix), .. } = self else { unreachable!("it has been laid out") };
            matrix.clear();
            let (lifted, (blocks, pairs, rows)) = (vec![0.0; matrix.size()], Default::default());
            let (entries, lift, is_missing) = (&entries, &lift, false);
            let mut own = Assembler { entries, sizes, starts, matrix, lift, lifted, is_missing, blocks, pairs, rows };
            patches.iter().for_each(|(firsts, values)| own.add(firsts, values));
            if !own.is_missing {
                bulk.each_matrix(&mut |firsts, values| own.add(firsts, values));
            }
            if !own.is_missing || is_new {
                break own.lifted;
            }
            is_new = true;
        };
        if comm.all_gather(is_new).contains(&true) {
            self.factors = None;
            self.find_routes(comm);
        }
        self.is_factored = false;
        self.gathered(comm, lifted)
    }

    fn lay_out(&mut self, entries: &Ragged<Entry>, bulk: &dyn Bulk, patches: &Patches) {
        let blocks_of = |firsts: &[usize]| {
            let all = firsts.iter().flat_map(|&first| first..first + 3).flat_map(|dof| &entries[dof]);
            crate::mesh::distinct(all.map(|entry| entry.block))
        };
        let mut neighbours = Vec::from_iter((0..self.sizes.len() as u32).map(|own| vec![own]));
        for blocks in patches.iter().map(|(firsts, _)| blocks_of(firsts)) {
            for (at, &first) in blocks.iter().enumerate() {
                self.couplings.extend(blocks[..at].iter().map(|&second| (first, second)));
            }
        }
        for &(first, second) in &self.couplings {
            neighbours[first as usize].push(second);
            neighbours[second as usize].push(first);
        }
        bulk.each_clique(&mut |firsts| {
            let blocks = blocks_of(firsts);
            blocks.iter().for_each(|&block| neighbours[block as usize].extend(&blocks));
        });
        let neighbours = Vec::from_iter(neighbours.into_iter().map(crate::mesh::distinct));
        self.matrix = Some(BlockMatrix::new(&self.sizes, &neighbours));
    }

    /// The number in the whole model of each of the matrix's equations.
    fn numbers(&self) -> Vec<u32> {
        self.firsts.iter().zip(&self.sizes).flat_map(|(&first, &size)| first..first + u32::from(size)).collect()
    }

    fn find_routes(&mut self, comm: &Comm) {
        let (offsets, mut wanted) = (&self.numbering.offsets, BTreeMap::<usize, Vec<u32>>::new());
        self.borrowed.clear();
        for (number, equation) in self.numbers().into_iter().zip(0..).skip(self.numbering.dofs.len()) {
            let rank = offsets.partition_point(|&offset| offset <= number as usize) - 1;
            self.borrowed.entry(rank).or_default().push(equation);
            wanted.entry(rank).or_default().push(number - offsets[rank] as u32);
        }
        self.lent = comm.all_to_all(wanted);
    }

    /// Collective. Sends the values at some equations, and has `take` use those that come for others.
    fn route(
        comm: &Comm,
        [from, to]: [&BTreeMap<usize, Vec<u32>>; 2],
        values: &mut [f64],
        take: impl Fn(&mut f64, f64),
    ) {
        let pick = |equations: &Vec<u32>| Vec::from_iter(equations.iter().map(|&own| values[own as usize]));
        for (rank, found) in comm.all_to_all(from.iter().map(|(&rank, own)| (rank, pick(own))).collect()) {
            to[&rank].iter().zip(found).for_each(|(&own, value)| take(&mut values[own as usize], value));
        }
    }

    /// Collective. From values at the matrix's equations to their sums at this rank's unknowns.
    fn gathered(&self, comm: &Comm, mut values: Vec<f64>) -> Vec<f64> {
        Self::route(comm, [&self.borrowed, &self.lent], &mut values, |sum, value| *sum += value);
        values.truncate(self.numbering.dofs.len());
        values
    }

    /// Collective. By the unsymmetric matrix.
    pub fn multiply(&self, comm: &Comm, unknowns: &[f64]) -> Vec<f64> {
        let Some(matrix) = &self.matrix else { return unknowns.to_vec() };
        let mut values = unknowns.to_vec();
        values.resize(matrix.size(), 0.0);
        Self::route(comm, [&self.lent, &self.borrowed], &mut values, |own, value| *own = value);
        let mut product = self.gathered(comm, matrix.multiply(&values));
        product
            .iter_mut()
            .zip(self.diagonal.iter().zip(unknowns))
            .for_each(|(sum, (diagonal, own))| *sum += self.tether * diagonal * own);
        product
    }

    pub fn values_mut(&mut self) -> &mut [f64] {
        self.matrix.as_mut().map_or(&mut [], BlockMatrix::values_mut)
    }

    /// Collective. Finds the diagonal, and gives a stiffness to each direction in which a site has less than `slack`
    /// times its largest: `share` times that, or what `usual` says of a degree of freedom if it has none. Gives those
    /// directions, each by its unknowns.
    pub fn hold_slack(
        &mut self,
        comm: &Comm,
        slack: Option<f64>,
        share: f64,
        usual: impl Fn(usize) -> f64,
    ) -> Vec<Vec<(usize, f64)>> {
        let Some(mut matrix) = self.matrix.take() else { return Vec::new() };
        let own_blocks = Vec::from_iter((0..self.sizes.len() as u32).filter_map(|own| matrix.find(own, own)));
        let values = matrix.values_mut();
        let columns: [Vec<f64>; DOFS] = std::array::from_fn(|column| {
            let rows = own_blocks.iter().zip(&self.sizes).flat_map(|(&at, &size)| {
                let (size, values) = (usize::from(size), &*values);
                (0..size).map(move |row| if column < size { values[at + row * size + column] } else { 0.0 })
            });
            self.gathered(comm, rows.collect())
        });
        let (dofs, mut held, mut first) = (&self.numbering.dofs, Vec::new(), 0);
        self.diagonal.clear();
        for run in dofs.chunk_by(|a, b| a / 3 == b / 3) {
            let ((number, size, slot), count) = (self.numbering.place(run[0] as usize), run.len());
            let (size, slot, at) = (usize::from(size), usize::from(slot), own_blocks[self.places[&number] as usize]);
            let entry = |i: usize, j: usize| 0.5 * (columns[slot + j][first + i] + columns[slot + i][first + j]);
            let largest = (0..count).map(|i| entry(i, i).abs()).fold(0.0, f64::max);
            let reference = if largest > 1e-14 * usual(run[0] as usize) { largest } else { usual(run[0] as usize) };
            let padded =
                |i: usize, j: usize| if i.max(j) < count { entry(i, j) / reference } else { f64::from(i == j) };
            let mut block = Matrix3::from_fn(padded);
            let slack = slack.filter(|&slack| block.determinant().abs() < 9.0 * slack);
            if let Some((slack, eigen)) = slack.and_then(|own| Some((own, block.try_symmetric_eigen(1e-15, 100)?))) {
                for (_, axis) in
                    eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter()).filter(|own| own.0.abs() < slack)
                {
                    // A rotation that nothing resists moves nothing, so it may as well be held firmly.
                    let added = axis * axis.transpose() * if is_rotation(run[0] as usize) { 1.0 } else { share };
                    for (i, j) in (0..count).flat_map(|i| (0..count).map(move |j| (i, j))) {
                        values[at + (slot + i) * size + slot + j] += reference * added[(i, j)];
                    }
                    block += added;
                    held.push((0..count).map(|i| (first + i, axis[i])).collect());
                }
            }
            self.diagonal.extend((0..count).map(|i| reference * block[(i, i)].abs().max(1e-6)));
            first += count;
        }
        self.matrix = Some(matrix);
        held
    }

    #[cfg(feature = "mpi")]
    fn analyse(&self, comm: &Comm, matrix: &BlockMatrix, threads: usize) -> Result<Factors, Error> {
        let Some(comm) = comm.raw() else { return Factors::on_one_rank(matrix, threads) };
        let (global, Numbering { dofs, offsets, .. }) = (&self.numbers(), &self.numbering);
        Factors::across_ranks(matrix, crumple_sparse::Spread { global, owned: dofs.len(), offsets, comm })
    }

    #[cfg(not(feature = "mpi"))]
    fn analyse(&self, _: &Comm, matrix: &BlockMatrix, threads: usize) -> Result<Factors, Error> {
        Factors::on_one_rank(matrix, threads)
    }

    /// Collective. Factors the symmetric part, with this share of the diagonal added. Gives the number of negative pivots.
    pub fn factor(&mut self, comm: &Comm, share: f64, threads: usize) -> Result<usize, Error> {
        let Some(matrix) = &self.matrix else { return Ok(0) };
        self.is_factored = false;
        let mut factors = self.factors.take().map_or_else(|| self.analyse(comm, matrix, threads), Ok)?;
        let outcome = factors.factor(matrix, &scaled(&self.diagonal, share));
        (self.factors, self.is_factored) = (Some(factors), outcome.is_ok());
        outcome
    }

    /// Collective.
    pub fn solve(&mut self, loads: &[f64]) -> Result<Vec<f64>, Error> {
        self.solve_many(loads.to_vec(), 1)
    }

    /// Collective. The columns stand one after the other.
    pub fn solve_many(&mut self, mut columns: Vec<f64>, count: usize) -> Result<Vec<f64>, Error> {
        self.factors.as_mut().ok_or(Error::Singular)?.solve(&mut columns, count).map(|()| columns)
    }

    /// Collective. The factors' softest mode by inverse iteration, and its stiffness as a share of the diagonal's.
    pub fn softest(&mut self, comm: &Comm) -> Result<(Vec<f64>, f64), Error> {
        let roots = Vec::from_iter(self.diagonal.iter().map(|own| own.sqrt()));
        let times_roots = |values: &[f64]| Vec::from_iter(values.iter().zip(&roots).map(|(own, root)| own * root));
        let (mut balanced, mut mode, mut stiffness) = (noise(comm, roots.len(), 0), Vec::new(), 1.0);
        for _ in 0..3 {
            mode = self.solve(&times_roots(&balanced))?;
            let image = times_roots(&mode);
            stiffness = dot(comm, &image, &image).sqrt().recip();
            balanced = scaled(&image, stiffness);
        }
        Ok((mode, stiffness))
    }
}
