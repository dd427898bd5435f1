//! Supernodal LDLᵀ in one process, by faer.

mod permuted;
mod substitution;

use crate::{BlockMatrix, Error, resize, zeros};
use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::sparse::FaerError;
use faer::sparse::linalg::SymbolicSupernodalParams;
use faer::sparse::linalg::cholesky::simplicial;
use faer::sparse::linalg::cholesky::supernodal::{self, SupernodalLdltRef, SymbolicSupernodalCholesky};
use faer::{Conj, MatMut, Par};
use permuted::{Lower, Order};
use rayon::{ThreadPool, ThreadPoolBuilder};

/// From this many columns on, faer's blocked solve beats plain substitution.
const COLUMNS_FOR_MATRIX_PRODUCTS: usize = 8;

pub struct Ldlt {
    lower: Lower,
    supernodes: SymbolicSupernodalCholesky<usize>,
    values: Vec<f64>,
    scratch: MemBuffer,
    pool: Option<ThreadPool>,
    permuted_columns: Vec<f64>,
    front: Vec<f64>,
}

impl Ldlt {
    pub fn analyse(matrix: &BlockMatrix, threads: usize) -> Result<Self, Error> {
        let order = Order::new(matrix)?;
        let supernodes = find_supernodes(&order, matrix.size())?;
        let pool = (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build()).transpose();
        let pool = pool.map_err(|error| Error::Failed(format!("cannot start {threads} threads: {error}")))?;
        let needs = supernodal::factorize_supernodal_numeric_ldlt_scratch::<usize, f64>(
            &supernodes,
            parallelism(&pool),
            Default::default(),
        );
        Ok(Self {
            lower: Lower::new(&order)?,
            values: zeros(supernodes.len_val())?,
            scratch: scratch(needs)?,
            permuted_columns: Vec::new(),
            front: zeros(matrix.size())?,
            supernodes,
            pool,
        })
    }

    pub fn factor(&mut self, matrix: &BlockMatrix, shift: &[f64]) -> Result<usize, Error> {
        let lower = self.lower.gather(matrix, shift);
        let (stack, parallelism) = (MemStack::new(&mut self.scratch), parallelism(&self.pool));
        let mut factorise = || {
            supernodal::factorize_supernodal_numeric_ldlt(
                &mut self.values,
                lower,
                Default::default(),
                &self.supernodes,
                parallelism,
                stack,
                Default::default(),
            )
        };
        let outcome = match &self.pool {
            Some(pool) => pool.install(factorise),
            None => factorise(),
        };
        outcome.map_err(|_| Error::Singular)?;
        let factors = SupernodalLdltRef::new(&self.supernodes, &self.values);
        let negative_pivots = |supernode| {
            let panel = factors.supernode(supernode).val();
            (0..panel.ncols()).filter(|&column| panel[(column, column)] < 0.0).count()
        };
        Ok((0..self.supernodes.n_supernodes()).map(negative_pivots).sum())
    }

    pub fn solve(&mut self, columns: &mut [f64], count: usize) -> Result<(), Error> {
        if columns.is_empty() {
            return Ok(());
        }
        let (equations, size) = (&self.lower.equations, columns.len() / count);
        resize(&mut self.permuted_columns, columns.len())?;
        for (permuted, column) in self.permuted_columns.chunks_mut(size).zip(columns.chunks(size)) {
            permuted.iter_mut().zip(equations).for_each(|(value, &equation)| *value = column[equation]);
        }
        if count < COLUMNS_FOR_MATRIX_PRODUCTS {
            substitution::solve(&self.supernodes, &self.values, &mut self.permuted_columns, &mut self.front);
        } else {
            let mut memory = scratch(self.supernodes.solve_in_place_scratch::<f64>(count, Par::Seq))?;
            let permuted = MatMut::from_column_major_slice_mut(&mut self.permuted_columns, size, count);
            let factors = SupernodalLdltRef::new(&self.supernodes, &self.values);
            factors.solve_in_place_with_conj(Conj::No, permuted, Par::Seq, MemStack::new(&mut memory));
        }
        for (permuted, column) in self.permuted_columns.chunks(size).zip(columns.chunks_mut(size)) {
            permuted.iter().zip(equations).for_each(|(&value, &equation)| column[equation] = value);
        }
        Ok(())
    }
}

fn find_supernodes(order: &Order, size: usize) -> Result<SymbolicSupernodalCholesky<usize>, Error> {
    let upper = order.upper_pattern()?;
    let mut memory = scratch(
        simplicial::prefactorize_symbolic_cholesky_scratch::<usize>(size, upper.row_idx().len())
            .or(supernodal::factorize_supernodal_symbolic_cholesky_scratch::<usize>(size)),
    )?;
    let stack = MemStack::new(&mut memory);
    let (mut parents, mut heights) = (zeros(size)?, zeros(size)?);
    let tree = simplicial::prefactorize_symbolic_cholesky(&mut parents, &mut heights, upper.as_ref(), stack);
    let parameters = SymbolicSupernodalParams::default();
    let found = supernodal::factorize_supernodal_symbolic_cholesky(upper.as_ref(), tree, &heights, stack, parameters);
    found.map_err(|error| match error {
        FaerError::OutOfMemory => Error::Memory,
        other => Error::Failed(other.to_string()),
    })
}

fn scratch(needs: StackReq) -> Result<MemBuffer, Error> {
    MemBuffer::try_new(needs).map_err(|_| Error::Memory)
}

fn parallelism(pool: &Option<ThreadPool>) -> Par {
    pool.as_ref().map_or(Par::Seq, |pool| Par::rayon(pool.current_num_threads()))
}
