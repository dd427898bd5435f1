//! LDLᵀ factors of sparse matrices of small dense blocks: by faer on one rank, and by MUMPS across ranks.

#[cfg(mumps)]
mod across_ranks;
mod matrix;
mod one_rank;
mod ordering;

pub use matrix::BlockMatrix;

/// Why there are no factors, or no solution. Every rank gets the same.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// A pivot is exactly zero, or not finite.
    #[error("the matrix is singular")]
    Singular,
    /// An allocation failed.
    #[error("there is not enough memory to factorise the matrix")]
    Memory,
    /// MUMPS is missing; the text says what to install.
    #[error("{0}")]
    Unavailable(String),
    /// The arguments do not fit together, or a library gave up.
    #[error("the sparse solver failed: {0}")]
    Failed(String),
}

impl Error {
    fn unless(holds: bool, otherwise: &str) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(Self::Failed(otherwise.into())) }
    }
}

/// How a rank's matrix, which is its summand of the whole, lies in the whole.
#[cfg(feature = "mpi")]
#[derive(Clone, Copy)]
pub struct Spread<'a> {
    /// The number in the whole, from 0, of each local equation.
    pub global: &'a [u32],
    /// This many local equations, the first, are the rank's own. The rest belong to other ranks.
    pub owned: usize,
    /// Rank `r` owns the equations `offsets[r]..offsets[r + 1]`, in its local order.
    pub offsets: &'a [usize],
    /// A live intracommunicator. The factors work on a duplicate, and must be dropped before MPI ends.
    pub comm: mpi::ffi::MPI_Comm,
}

/// The analysis of one pattern, and the factors of the last matrix with that pattern.
pub struct Factors {
    method: Method,
    fingerprint: u64,
    owned: usize,
    is_factored: bool,
}

enum Method {
    OneRank(Box<one_rank::Ldlt>),
    #[cfg(mumps)]
    AcrossRanks(Box<across_ranks::Ldlt>),
}

impl Factors {
    /// Orders and analyses the pattern. The same input and number of threads give the same bits.
    pub fn on_one_rank(matrix: &BlockMatrix, threads: usize) -> Result<Self, Error> {
        matrix.check()?;
        let method = Method::OneRank(Box::new(one_rank::Ldlt::analyse(matrix, threads)?));
        Ok(Self { method, fingerprint: matrix.fingerprint(), owned: matrix.size(), is_factored: false })
    }

    /// Orders and analyses the sum of the ranks' patterns. This is collective, and so are every method of the result
    /// and its drop.
    #[cfg(feature = "mpi")]
    pub fn across_ranks(matrix: &BlockMatrix, spread: Spread) -> Result<Self, Error> {
        #[cfg(mumps)]
        {
            let method = Method::AcrossRanks(Box::new(across_ranks::Ldlt::analyse(matrix, &spread)?));
            Ok(Self { method, fingerprint: matrix.fingerprint(), owned: spread.owned, is_factored: false })
        }
        #[cfg(not(mumps))]
        {
            let _ = (matrix, spread);
            Err(Error::Unavailable(
                "factorising on several ranks needs MUMPS, and this build found no usable dmumps_c.h. Use one rank, \
                 or install MUMPS (libmumps-dev on Debian, MUMPS-openmpi-devel on Fedora) or name its folder in \
                 MUMPS_DIR, and build again"
                    .into(),
            ))
        }
    }

    /// Factorises ½(A + Aᵀ) + diag(`shift`), and gives the number of negative pivots of the whole matrix.
    ///
    /// `shift` has a value for each owned equation. Tiny pivots are left as they are. One rank does not exchange
    /// pivots, so there a zero on the diagonal can make a regular matrix [`Error::Singular`].
    pub fn factor(&mut self, matrix: &BlockMatrix, shift: &[f64]) -> Result<usize, Error> {
        self.is_factored = false;
        self.require(matrix.fingerprint() == self.fingerprint, "the pattern is not the one that was analysed")?;
        self.require(shift.len() == self.owned, "the shift needs one value for each owned equation")?;
        let negative_pivots = match &mut self.method {
            Method::OneRank(ldlt) => ldlt.factor(matrix, shift)?,
            #[cfg(mumps)]
            Method::AcrossRanks(ldlt) => ldlt.factor(matrix, shift)?,
        };
        self.is_factored = true;
        Ok(negative_pivots)
    }

    /// Solves in place for `count` columns, each of the owned equations, one after the other.
    pub fn solve(&mut self, columns: &mut [f64], count: usize) -> Result<(), Error> {
        Error::unless(self.is_factored, "there are no factors to solve with")?;
        let fits = self.owned.checked_mul(count) == Some(columns.len());
        self.require(fits, "each column needs one value for each owned equation")?;
        match &mut self.method {
            Method::OneRank(ldlt) => ldlt.solve(columns, count),
            #[cfg(mumps)]
            Method::AcrossRanks(ldlt) => ldlt.solve(columns, count),
        }
    }

    /// Fails on every rank if it fails on one.
    fn require(&self, holds: bool, otherwise: &str) -> Result<(), Error> {
        let here = Error::unless(holds, otherwise);
        match &self.method {
            Method::OneRank(_) => here,
            #[cfg(mumps)]
            Method::AcrossRanks(ldlt) => ldlt.agree(here),
        }
    }
}

/// An empty vector that will not have to grow.
fn with_room<T>(length: usize) -> Result<Vec<T>, Error> {
    let mut vector = Vec::new();
    vector.try_reserve_exact(length).map_err(|_| Error::Memory)?;
    Ok(vector)
}

/// Like `Vec::resize` with zeros, but survives a lack of memory.
fn resize<T: Clone + Default>(vector: &mut Vec<T>, length: usize) -> Result<(), Error> {
    vector.try_reserve_exact(length.saturating_sub(vector.len())).map_err(|_| Error::Memory)?;
    vector.resize(length, T::default());
    Ok(())
}

fn zeros<T: Clone + Default>(length: usize) -> Result<Vec<T>, Error> {
    let mut vector = Vec::new();
    resize(&mut vector, length)?;
    Ok(vector)
}
