//! The library's face: load a deck, step it, and read its state.

use std::fmt;
use std::path::Path;

use crate::deck::{Deck, Override};
use crate::mesh::Node;
use crate::output::histories::Balance;
use crate::parallel::Comm;
use crate::run::{self, Ending};
use crate::solver::Solver;
use crate::state::Team;

/// Why a deck cannot be loaded or stepped. It displays as the message that the `crumple` command would print.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Error {
    /// The deck is wrong, or asks for something that is not supported. The text gives each file, line and cause.
    Refused(String),
    /// The analysis broke down, as with a negative volume. The text names the element.
    Failed(String),
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (Self::Refused(message) | Self::Failed(message)) = self;
        formatter.write_str(message)
    }
}

impl std::error::Error for Error {}

/// A node at the present time, in global axes and the deck's units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct NodeState {
    /// Its id in the deck.
    pub id: i64,
    /// Where it is.
    pub position: [f64; 3],
    /// Its position less its first.
    pub displacement: [f64; 3],
    /// Its velocity.
    pub velocity: [f64; 3],
}

/// An element at the present time, as `state.vtkhdf` shows it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ElementState {
    /// Its id in the deck, which is unique within its family.
    pub id: i64,
    /// `"solid"`, `"shell"`, `"beam"` and so on.
    pub family: &'static str,
    /// The id of its part.
    pub part: i64,
    /// xx, yy, zz, xy, yz and zx in global axes: the mean over its points.
    pub stress: [f64; 6],
    /// The largest von Mises stress among its points.
    pub von_mises: f64,
    /// The largest plastic strain among its points.
    pub plastic_strain: f64,
    /// False once it is deleted.
    pub alive: bool,
}

/// The whole model's energies at the present time, as in `glstat`. Eroded matter is included.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Energies {
    /// Of motion.
    pub kinetic: f64,
    /// Stored and dissipated in materials.
    pub internal: f64,
    /// Taken by hourglass control.
    pub hourglass: f64,
    /// Stored in contact, and lost to its friction.
    pub contact: f64,
    /// All of these, and what walls and damping took.
    pub total: f64,
    /// The work that loads, prescribed motion and moving walls have put in.
    pub external_work: f64,
}

/// An analysis in this process, on one thread. It writes no files, and does not start MPI.
///
/// At every cycle it has the bits that `crumple run` has, on any number of ranks and threads.
pub struct Analysis {
    comm: Comm,
    /// Between `accelerate` and `advance`, where all is known at one time.
    solver: Solver,
    balance: Balance,
    balance_due: f64,
    hash: String,
    finished: bool,
    failure: Option<Error>,
}

impl Analysis {
    /// Reads a deck and its includes, and stands at time zero, after any dynamic relaxation.
    ///
    /// # Errors
    /// If `crumple run` would refuse the deck, or fail in its first cycle.
    pub fn load(deck: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with(deck, &[])
    }

    /// As [`load`](Self::load), with new values for some of the deck's `*PARAMETER`s: pairs of name and value.
    ///
    /// # Errors
    /// Also if the deck has no parameter of one of the names.
    pub fn load_with(deck: impl AsRef<Path>, parameters: &[(&str, &str)]) -> Result<Self, Error> {
        let overrides: Vec<_> = parameters.iter().map(|(name, value)| Override::new(name, value)).collect();
        let mut reading = crate::model::read(&Deck::open(deck.as_ref(), &overrides));
        let objections: Vec<_> = reading.objections(false).iter().map(ToString::to_string).collect();
        if !objections.is_empty() {
            return Err(Error::Refused(objections.join("\n")));
        }
        let whole = reading.model.take_displacements(deck.as_ref(), None).and_then(|()| reading.model.split(1, None));
        let mut whole = whole.map_err(|error| Error::Refused(format!("{error:#}")))?;
        let comm = Comm::solo();
        let mut solver = Solver::new(whole.remove(0), Team { size: 1 }, &comm);
        while solver.clock.is_preloading {
            let cycle = solver.begin_preload_cycle(&comm).and_then(|()| solver.end_preload_cycle(&comm, &mut drop));
            cycle.map_err(|failure| Error::Failed(run::with_cycle(&failure, &solver.clock)))?;
        }
        let (balance, hash) = Default::default();
        let mut analysis = Self { comm, solver, balance, balance_due: 0.0, hash, finished: false, failure: None };
        analysis.begin_cycle(true).map(|()| analysis)
    }

    /// Takes this many steps, or fewer if the analysis finishes first.
    ///
    /// Each call hashes the state once, so many steps in one call are faster than one in each of many.
    ///
    /// # Errors
    /// If the analysis fails, now or earlier. Its last state can still be read.
    pub fn step(&mut self, cycles: u64) -> Result<(), Error> {
        let last = self.cycle().saturating_add(cycles);
        self.step_until(|analysis| analysis.cycle() >= last)
    }

    /// Steps to the first cycle at or past this time, or until the analysis finishes.
    ///
    /// # Errors
    /// As for [`step`](Self::step).
    pub fn step_to(&mut self, time: f64) -> Result<(), Error> {
        self.step_until(|analysis| analysis.time() >= time)
    }

    fn step_until(&mut self, has_arrived: impl Fn(&Self) -> bool) -> Result<(), Error> {
        self.failure.clone().map_or(Ok(()), Err)?;
        while !self.finished && !has_arrived(self) {
            if let Err(failure) = self.solver.proceed(&self.comm, &mut drop) {
                return Err(self.fail(&failure));
            }
            self.begin_cycle(has_arrived(self))?;
        }
        Ok(())
    }

    fn fail(&mut self, failure: &crate::solver::Failure) -> Error {
        self.hash = self.solver.state_hash(&self.comm);
        self.failure.insert(Error::Failed(run::with_cycle(failure, &self.solver.clock))).clone()
    }

    fn begin_cycle(&mut self, is_seen: bool) -> Result<(), Error> {
        let Self { solver, comm, balance, .. } = self;
        self.finished = Ending::due(solver, balance).is_some();
        if is_seen || self.finished {
            self.hash = solver.state_hash(comm);
        }
        if let Err(failure) = solver.forces(comm) {
            return Err(self.fail(&failure));
        }
        solver.accelerate(comm);
        // ENDENG is checked whenever glstat would be written.
        let (time, glstat) = (solver.clock.time, solver.setup.requests.histories.get("glstat"));
        let next_check = glstat.filter(|_| solver.setup.controls.energy_limit.is_some() && time >= self.balance_due);
        let next_check = next_check.map(|interval| interval.after(time));
        if is_seen || self.finished || next_check.is_some() {
            solver.centre_contact_work();
        }
        if let Some(due) = next_check {
            balance.note(&solver.energies(comm), solver.clock.cycle);
            self.balance_due = due;
        }
        Ok(())
    }

    /// Whether it has reached the deck's end time, or another of its criteria.
    pub fn is_finished(&self) -> bool {
        self.finished
    }

    /// The number of steps taken.
    pub fn cycle(&self) -> u64 {
        self.solver.clock.cycle
    }

    /// The present time.
    pub fn time(&self) -> f64 {
        self.solver.clock.time
    }

    /// The deck's end time.
    pub fn end_time(&self) -> f64 {
        self.solver.clock.end_time
    }

    /// The warnings and substitutions that reading the deck gave, each with its file and line.
    pub fn warnings(&self) -> &[String] {
        &self.solver.setup.warnings
    }

    /// Every node, in order of id.
    pub fn nodes(&self) -> Vec<NodeState> {
        let Solver { nodes, share, clock, .. } = &self.solver;
        let state = |node: Node| NodeState {
            id: share.mesh.nodes.id[node.at()].0,
            position: nodes.position(node).to_array(),
            displacement: (nodes.position(node) - share.mesh.position(node)).to_array(),
            velocity: nodes.translation.current_velocity(node, clock).to_array(),
        };
        let mut states: Vec<_> = nodes.owned_nodes().map(state).collect();
        states.sort_unstable_by_key(|state| state.id);
        states
    }

    /// Every element, in order of family and id.
    pub fn elements(&self) -> Vec<ElementState> {
        let Solver { nodes, elements, share, setup, .. } = &self.solver;
        let (mut order, mut history) = (Vec::from_iter(0..share.global_elements.len()), Vec::new());
        order.sort_unstable_by_key(|&element| share.global_elements[element]);
        let state = |element: usize| {
            let name = crate::model::ElementName::of(element, &share.mesh, &setup.library);
            let reading = elements.reading(element, &share.mesh, nodes, &mut history);
            ElementState {
                id: name.id.0,
                family: name.family.name(),
                part: name.part.0,
                stress: reading.stress.to_array(),
                von_mises: reading.von_mises,
                plastic_strain: reading.plastic_strain,
                alive: elements.is_alive(element),
            }
        };
        order.into_iter().map(state).collect()
    }

    /// The whole model's energies.
    pub fn energies(&self) -> Energies {
        let energies = self.solver.energies(&self.comm);
        let (whole, eroded) = (energies.matter.whole, energies.matter.eroded);
        Energies {
            kinetic: whole.kinetic + eroded.kinetic,
            internal: whole.internal + eroded.internal,
            hourglass: whole.hourglass + eroded.hourglass,
            contact: energies.contact,
            total: energies.total(),
            external_work: energies.external_work,
        }
    }

    /// The `state_hash` that `summary.json` has when `crumple run` stops at this cycle.
    pub fn state_hash(&self) -> &str {
        &self.hash
    }
}
