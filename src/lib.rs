//! Crumple, a crash and impact solver that runs LS-DYNA keyword decks.
//!
//! The `crumple` command runs jobs over MPI ranks, and writes their results. This library has the same solver for one
//! process: [`Analysis`] loads a deck, steps it and shows its state, with the bits that the command gives.
//!
//! ```
//! # fn main() -> Result<(), crumple::Error> {
//! let mut tube = crumple::Analysis::load_with("decks/tube-crush.k", &[("speed", "10")])?;
//! tube.step_to(0.1)?;
//!
//! // The wall starts 0.1 mm above the tube, so by now it has pushed the top down by 0.9 mm.
//! let top = tube.nodes().iter().map(|node| node.position[2]).fold(0.0, f64::max);
//! assert!((top - 179.1).abs() < 0.02);
//! assert!(tube.elements().iter().any(|element| element.plastic_strain > 0.0));
//!
//! let energies = tube.energies();
//! assert!((energies.total / energies.external_work - 1.0).abs() < 0.01);
//! # Ok(())
//! # }
//! ```

// Each module imports only from those listed before it in `docs/architecture.md`.
mod airbag;
mod api;
mod bench;
mod body;
mod cli;
mod constraint;
mod contact;
mod deck;
mod element;
mod export;
mod implicit;
mod load;
mod material;
mod math;
mod mesh;
mod model;
mod output;
mod packing;
mod parallel;
mod plugin;
mod preload;
mod probe;
mod report;
mod run;
mod solver;
mod state;
mod thermal;

pub use api::{Analysis, ElementState, Energies, Error, NodeState};
pub use cli::main;
