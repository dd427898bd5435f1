//! One instance of MUMPS, with the arrays that it points to. Everything here is collective.

use super::library::{self, Entry};
use super::ranks::Ranks;
use crate::{Error, resize};
use std::ffi::{CStr, c_char, c_int, c_void};

type Id = *mut c_void;

unsafe extern "C" {
    safe fn crumple_mumps_new(communicator: c_int) -> Id;
    fn crumple_mumps_free(id: Id);
    fn crumple_mumps_run(id: Id, entry: Entry, job: c_int);
    fn crumple_mumps_version(id: Id) -> *const c_char;
    fn crumple_mumps_set_icntl(id: Id, number: c_int, value: c_int);
    fn crumple_mumps_info(id: Id, number: c_int) -> c_int;
    fn crumple_mumps_infog(id: Id, number: c_int) -> c_int;
    fn crumple_mumps_set_matrix(
        id: Id,
        size: c_int,
        count: i64,
        rows: *mut c_int,
        columns: *mut c_int,
        values: *mut f64,
        positions: *mut c_int,
    );
    fn crumple_mumps_set_columns(
        id: Id,
        count: c_int,
        given: c_int,
        given_rows: *mut c_int,
        given_values: *mut f64,
        held: c_int,
        held_rows: *mut c_int,
        held_values: *mut f64,
    );
}

enum Job {
    End = -2,
    Start = -1,
    Analyse = 1,
    Factor = 2,
    Solve = 3,
}

/// Numbers and values of ICNTL.
const CONTROLS: [(c_int, c_int); 11] = [
    (1, 0),   // no error messages,
    (2, 0),   // diagnostics,
    (3, 0),   // statistics,
    (4, 0),   // or any other printing
    (6, 0),   // no matching, which would need values at the analysis
    (7, 1),   // the order is given
    (12, 1),  // and is not compressed
    (13, 1),  // no ScaLAPACK at the root, whose negative pivots would go uncounted
    (18, 3),  // distributed matrix,
    (20, 10), // right-hand sides,
    (21, 1),  // and solution
];
const ICNTL_SPARE_PERCENT: c_int = 14;
const INFO_HELD_ROWS: c_int = 23;
const INFOG_STATUS: c_int = 1;
const INFOG_DETAIL: c_int = 2;
const INFOG_NEGATIVE_PIVOTS: c_int = 12;

const FIRST_SPARE_PERCENT: c_int = 30;
const MOST_SPARE_PERCENT: c_int = 100_000;

/// A rank's entries of one triangle, numbered from 1. Those at one place, or at mirrored places, add up.
#[derive(Default)]
pub struct Entries {
    pub rows: Vec<c_int>,
    pub columns: Vec<c_int>,
}

pub struct Mumps {
    id: Id,
    entry: Entry,
    spare_percent: c_int,
    entries: Entries,
    values: Vec<f64>,
    positions: Vec<c_int>,
    given_rows: Vec<c_int>,
    held_rows: Vec<c_int>,
    held_values: Vec<f64>,
}

impl Mumps {
    /// `ranks` must outlive the instance.
    pub fn start(ranks: &Ranks) -> Result<Self, Error> {
        let entry = ranks.agree(library::entry())?;
        let id = crumple_mumps_new(ranks.fortran_handle());
        if let Err(error) = ranks.agree(if id.is_null() { Err(Error::Memory) } else { Ok(()) }) {
            // SAFETY: it is null or the shim's, and is not used again.
            unsafe { crumple_mumps_free(id) };
            return Err(error);
        }
        let mut mumps = Self {
            id,
            entry,
            spare_percent: FIRST_SPARE_PERCENT,
            entries: Entries::default(),
            values: Vec::new(),
            positions: Vec::new(),
            given_rows: Vec::new(),
            held_rows: Vec::new(),
            held_values: Vec::new(),
        };
        mumps.run(Job::Start);
        // SAFETY: the structure is followed by zeros, so the string ends whatever the library's layout.
        let version = unsafe { CStr::from_ptr(crumple_mumps_version(id)) }.to_string_lossy();
        let matches = version.starts_with(&format!("{}.", library::series()));
        ranks.agree(if matches { Ok(()) } else { Err(library::unavailable("the one found is another version")) })?;
        mumps.outcome()?;
        CONTROLS.into_iter().for_each(|(number, value)| mumps.set_control(number, value));
        mumps.set_control(ICNTL_SPARE_PERCENT, FIRST_SPARE_PERCENT);
        Ok(mumps)
    }

    /// `positions`, on the first rank alone, has each equation's place in the order of elimination. `given_rows` are
    /// those of this rank's right-hand sides. All count from 1.
    pub fn analyse(
        &mut self,
        ranks: &Ranks,
        size: usize,
        entries: Entries,
        positions: Vec<c_int>,
        given_rows: Vec<c_int>,
    ) -> Result<(), Error> {
        ranks.agree(resize(&mut self.values, entries.rows.len()))?;
        (self.entries, self.positions, self.given_rows) = (entries, positions, given_rows);
        // SAFETY: the arrays have the lengths that MUMPS is told, and stay in place for as long as the instance.
        unsafe {
            crumple_mumps_set_matrix(
                self.id,
                size as c_int,
                self.values.len() as i64,
                self.entries.rows.as_mut_ptr(),
                self.entries.columns.as_mut_ptr(),
                self.values.as_mut_ptr(),
                if self.positions.is_empty() { std::ptr::null_mut() } else { self.positions.as_mut_ptr() },
            );
        }
        self.run(Job::Analyse);
        self.outcome()
    }

    /// One for each entry.
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// Gives the number of negative pivots.
    pub fn factor(&mut self) -> Result<usize, Error> {
        self.run(Job::Factor);
        while self.widens_workspace() {
            self.run(Job::Factor);
        }
        self.outcome().map(|()| self.global_info(INFOG_NEGATIVE_PIVOTS) as usize)
    }

    /// Gives the rows of the solution that MUMPS leaves on this rank, from 1, and their values, column after column.
    pub fn solve(&mut self, ranks: &Ranks, given: &mut [f64], count: usize) -> Result<(&[c_int], &[f64]), Error> {
        loop {
            // SAFETY: the instance is live, and the number is within the array.
            let held = unsafe { crumple_mumps_info(self.id, INFO_HELD_ROWS) } as usize;
            // MUMPS wants room for one row even where it leaves none.
            let room = held.max(1);
            ranks.agree(resize(&mut self.held_rows, room).and(resize(&mut self.held_values, room * count)))?;
            let mut nothing = vec![0.0; count];
            let given = if given.is_empty() { &mut nothing[..] } else { &mut *given };
            // SAFETY: the arrays have the lengths that MUMPS is told, and it uses them only in the job that follows.
            unsafe {
                crumple_mumps_set_columns(
                    self.id,
                    count as c_int,
                    self.given_rows.len() as c_int,
                    self.given_rows.as_mut_ptr(),
                    given.as_mut_ptr(),
                    room as c_int,
                    self.held_rows.as_mut_ptr(),
                    self.held_values.as_mut_ptr(),
                );
            }
            self.run(Job::Solve);
            if !self.widens_workspace() {
                return self.outcome().map(|()| (&self.held_rows[..held], &self.held_values[..held * count]));
            }
            // The factorisation allocates the workspace of the solves too.
            self.factor()?;
        }
    }

    /// Whether the last job lacked workspace, and the next may have more. It is kept for later matrices.
    fn widens_workspace(&mut self) -> bool {
        let widens = lacks_workspace(self.global_info(INFOG_STATUS)) && self.spare_percent < MOST_SPARE_PERCENT;
        if widens {
            self.spare_percent *= 2;
            self.set_control(ICNTL_SPARE_PERCENT, self.spare_percent);
        }
        widens
    }

    fn outcome(&self) -> Result<(), Error> {
        match self.global_info(INFOG_STATUS) {
            0.. => Ok(()),
            -6 | -10 => Err(Error::Singular),
            -5 | -7 | -13 | -19 => Err(Error::Memory),
            status if lacks_workspace(status) => Err(Error::Memory),
            status => {
                let detail = self.global_info(INFOG_DETAIL);
                Err(Error::Failed(format!("MUMPS gave INFOG(1) = {status} and INFOG(2) = {detail}")))
            }
        }
    }

    fn run(&mut self, job: Job) {
        // SAFETY: the instance is live, and each caller has set the arrays that its job uses.
        unsafe { crumple_mumps_run(self.id, self.entry, job as c_int) }
    }

    fn set_control(&mut self, number: c_int, value: c_int) {
        // SAFETY: the instance is live, and the numbers above are within the array.
        unsafe { crumple_mumps_set_icntl(self.id, number, value) }
    }

    fn global_info(&self, number: c_int) -> c_int {
        // SAFETY: the instance is live, and the numbers above are within the array.
        unsafe { crumple_mumps_infog(self.id, number) }
    }
}

impl Drop for Mumps {
    fn drop(&mut self) {
        // A rank that panics alone would wait for the others for ever.
        if !std::thread::panicking() {
            self.run(Job::End);
        }
        // SAFETY: it is the shim's, and is not used again.
        unsafe { crumple_mumps_free(self.id) }
    }
}

fn lacks_workspace(status: c_int) -> bool {
    matches!(status, -8 | -9 | -11 | -12 | -14 | -15 | -17 | -20)
}
