//! The collective operations around MUMPS, on a communicator of their own.

use crate::{Error, zeros};
use mpi::collective::SystemOperation;
use mpi::datatype::{Partition, PartitionMut};
use mpi::raw::{AsRaw, FromRaw};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Equivalence, Root};
use mpi::{Count, ffi};

pub struct Ranks(SimpleCommunicator);

impl Ranks {
    pub fn duplicate(comm: ffi::MPI_Comm) -> Self {
        // SAFETY: `Spread` asks for a live intracommunicator, and nothing else holds the duplicate.
        unsafe {
            let mut duplicate = ffi::RSMPI_COMM_NULL;
            ffi::MPI_Comm_dup(comm, &mut duplicate);
            Self(SimpleCommunicator::from_raw(duplicate))
        }
    }

    pub fn fortran_handle(&self) -> i32 {
        // SAFETY: the communicator is live.
        unsafe { ffi::RSMPI_Comm_c2f(self.0.as_raw()) }
    }

    pub fn rank(&self) -> usize {
        self.0.rank() as usize
    }

    pub fn count(&self) -> usize {
        self.0.size() as usize
    }

    pub fn least(&self, here: usize) -> usize {
        let mut least = 0;
        self.0.all_reduce_into(&here, &mut least, SystemOperation::min());
        least
    }

    pub fn each(&self, here: usize) -> Vec<usize> {
        let mut each = vec![0; self.count()];
        self.0.all_gather_into(&here, &mut each[..]);
        each
    }

    /// Gives every rank the error of the first that has one.
    pub fn agree<T>(&self, here: Result<T, Error>) -> Result<T, Error> {
        let first = self.least(if here.is_err() { self.rank() } else { self.count() });
        if first == self.count() {
            return here;
        }
        let (kind, mut text) = match here {
            Ok(_) | Err(Error::Singular) => (0, Vec::new()),
            Err(Error::Memory) => (1, Vec::new()),
            Err(Error::Unavailable(text)) => (2, text.into_bytes()),
            Err(Error::Failed(text)) => (3, text.into_bytes()),
        };
        let (source, mut head) = (self.0.process_at_rank(first as i32), [kind, text.len()]);
        source.broadcast_into(&mut head[..]);
        text.resize(head[1], 0);
        // An empty slice of bytes has the address that Open MPI takes for MPI_IN_PLACE.
        if !text.is_empty() {
            source.broadcast_into(&mut text[..]);
        }
        let text = String::from_utf8_lossy(&text).into_owned();
        Err(match head[0] {
            0 => Error::Singular,
            1 => Error::Memory,
            2 => Error::Unavailable(text),
            _ => Error::Failed(text),
        })
    }

    /// All ranks' numbers in turn on the first rank, and none on the others.
    pub fn gather(&self, here: &[u32]) -> Result<Vec<u32>, Error> {
        let lengths = self.each(here.len());
        let total = lengths.iter().sum();
        Error::unless(total <= Count::MAX as usize, "the matrix is too large for MPI's 32-bit counts")?;
        let mut all = self.agree(zeros(if self.rank() == 0 { total } else { 0 }))?;
        let first = self.0.process_at_rank(0);
        if self.rank() == 0 {
            let (counts, starts) = layout(&lengths, 1);
            first.gather_varcount_into_root(here, &mut PartitionMut::new(&mut all[..], counts, starts));
        } else {
            first.gather_varcount_into(here);
        }
        Ok(all)
    }

    /// How many items come from each rank, given how many go to each.
    pub fn incoming(&self, outgoing: &[usize]) -> Vec<usize> {
        let mut incoming = vec![0; self.count()];
        self.0.all_to_all_into(outgoing, &mut incoming[..]);
        incoming
    }

    /// Sends and receives items of `width` values, so many for each rank in turn.
    pub fn exchange<T: Equivalence>(&self, width: usize, sent: (&[T], &[usize]), received: (&mut [T], &[usize])) {
        let (counts, starts) = layout(sent.1, width);
        let sent = Partition::new(sent.0, counts, starts);
        let (counts, starts) = layout(received.1, width);
        self.0.all_to_all_varcount_into(&sent, &mut PartitionMut::new(received.0, counts, starts));
    }
}

fn layout(lengths: &[usize], width: usize) -> (Vec<Count>, Vec<Count>) {
    let counts: Vec<Count> = lengths.iter().map(|length| (length * width) as Count).collect();
    let starts = counts.iter().scan(0, |next, count| Some(std::mem::replace(next, *next + count))).collect();
    (counts, starts)
}
