//! Supernodal LDLᵀ in one process, on faer's analysis and dense kernels.

mod elimination;
mod permuted;
mod shares;
mod substitution;
mod supernodes;

use crate::{BlockMatrix, Error, resize, zeros};
use elimination::{Elimination, Update, plan_updates};
use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::sparse::linalg::cholesky::supernodal::SupernodalLdltRef;
use faer::{Conj, MatMut, Par};
use permuted::{Order, Sources};
use rayon::{ThreadPool, ThreadPoolBuilder};
use shares::Shares;
use substitution::{Direction, sweep};
use supernodes::Supernodes;

/// From about this many columns on, faer's blocked solve beats plain substitution on one thread.
const COLUMNS_FOR_MATRIX_PRODUCTS: usize = 8;
/// Bounds the threads' private copies.
const COLUMNS_SHARED_AT_ONCE: usize = 16;

pub struct Ldlt {
    nodes: Supernodes,
    sources: Sources,
    updates: Vec<Vec<Update>>,
    values: Vec<f64>,
    pool: Option<ThreadPool>,
    shares: Option<Shares>,
    permuted_columns: Vec<f64>,
    front: Vec<f64>,
}

impl Ldlt {
    pub fn analyse(matrix: &BlockMatrix, threads: usize) -> Result<Self, Error> {
        let order = Order::new(matrix)?;
        let nodes = Supernodes::new(&order)?;
        let pool = (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build()).transpose();
        Ok(Self {
            pool: pool.map_err(|error| Error::Failed(format!("cannot start {threads} threads: {error}")))?,
            values: zeros(nodes.symbolic.len_val())?,
            sources: Sources::new(&order, &nodes),
            updates: plan_updates(&nodes),
            shares: Shares::new(&nodes, threads),
            permuted_columns: Vec::new(),
            front: zeros(matrix.size())?,
            nodes,
        })
    }

    pub fn factor(&mut self, matrix: &BlockMatrix, shift: &[f64]) -> Result<usize, Error> {
        let elimination =
            Elimination { nodes: &self.nodes, updates: &self.updates, sources: &self.sources, matrix, shift };
        match &self.pool {
            Some(pool) => pool.install(|| elimination.run(&mut self.values, true)),
            None => elimination.run(&mut self.values, false),
        }
    }

    pub fn solve(&mut self, columns: &mut [f64], count: usize) -> Result<(), Error> {
        if columns.is_empty() {
            return Ok(());
        }
        let Self { nodes, values, front, permuted_columns: x, .. } = self;
        let (equations, size) = (&self.sources.equations, columns.len() / count);
        resize(x, columns.len())?;
        for (permuted, column) in x.chunks_mut(size).zip(columns.chunks(size)) {
            permuted.iter_mut().zip(equations).for_each(|(value, &equation)| *value = column[equation]);
        }
        if let (Some(pool), Some(shares)) = (&self.pool, &mut self.shares) {
            let mut batches = x.chunks_mut(COLUMNS_SHARED_AT_ONCE * size);
            pool.install(|| batches.try_for_each(|batch| shares.solve(nodes, values, batch, front)))?;
        } else if count < COLUMNS_FOR_MATRIX_PRODUCTS {
            sweep(nodes, values, &nodes.all(), Direction::Forward, x, front);
            sweep(nodes, values, &nodes.all(), Direction::Backward, x, front);
        } else {
            let mut memory = scratch(nodes.symbolic.solve_in_place_scratch::<f64>(count, Par::Seq))?;
            let x = MatMut::from_column_major_slice_mut(x, size, count);
            let factors = SupernodalLdltRef::new(&nodes.symbolic, values);
            factors.solve_in_place_with_conj(Conj::No, x, Par::Seq, MemStack::new(&mut memory));
        }
        for (permuted, column) in x.chunks(size).zip(columns.chunks_mut(size)) {
            permuted.iter().zip(equations).for_each(|(&value, &equation)| column[equation] = value);
        }
        Ok(())
    }
}

fn scratch(needs: StackReq) -> Result<MemBuffer, Error> {
    MemBuffer::try_new(needs).map_err(|_| Error::Memory)
}
