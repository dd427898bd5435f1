//! States, time histories and dumps. This is the only code that calls HDF5.

pub mod dump;
pub mod dynain;
pub mod fields;
pub mod h5;
pub mod histories;
mod history_file;
pub mod modes;
pub mod parts;
pub mod results;
mod rounds;
pub mod states;

pub use rounds::Rounds;

/// What to say of a results file that a restart cannot add to.
const CANNOT_CONTINUE: &str = "the restart cannot continue it; move it away, and a new one is begun";
