//! Reading a deck for a restart that changes the model.
//!
//! A small restart reads the analysis's deck again, and at each stage the decks of changes after it. A full restart
//! reads a new deck. Either way a [`Succession`] says how the dump's state carries over.

pub(super) mod controls;
pub(super) mod initialization;
pub(super) mod removal;
mod succession;
pub(super) mod velocities;

use serde::{Deserialize, Serialize};

use self::velocities::{Blend, Motion};
pub use initialization::asks_for_full_restart;
pub use succession::{Origins, Succession};

use super::keywords::{Entry, Reader};
use super::read::Draft;
use super::{Model, Requests};
use crate::body::{Legacy, MechanismState, NodeRows};
use crate::deck::{Block, Class, Deck, Id, Location};
use crate::mesh::{Node, Plan, Shares, Split, Stage};
use crate::state::Clock;

/// The analysis that a restart takes up.
#[derive(Clone, Copy)]
pub struct Past<'a> {
    pub model: &'a Model,
    pub clock: Clock,
    pub bodies: &'a MechanismState,
    /// Those that an earlier reading found [missing](Succession::missing_rows).
    pub rows: &'a NodeRows,
    pub is_full: bool,
}

/// What a restart's changes do in its first cycle. They wait for that cycle's forces, which complete the step before.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Revision {
    pub cycle: u64,
    /// Elements in the whole mesh; after the split, this rank's.
    pub deleted: Vec<u32>,
    /// Whether anything below applies, or supports may have to stop their nodes.
    pub changes_motion: bool,
    pub stops_all: bool,
    /// Where several name a node, the last counts.
    pub nodes: Vec<(Motion, Vec<Node>)>,
    /// With no motion for a body that only has to obey its constraints.
    pub bodies: Vec<(usize, Blend)>,
}

impl Split for Revision {
    fn split(&self, plan: &mut Plan) -> Shares<Self> {
        let common = Self { deleted: Vec::new(), nodes: Vec::new(), bodies: self.bodies.clone(), ..*self };
        let mut shares = vec![common; plan.ranks()];
        for &element in &self.deleted {
            let rank = plan.element_rank(element);
            shares[rank].deleted.extend(plan.element_on(rank, element));
        }
        for (motion, nodes) in &self.nodes {
            plan.by_holder(nodes).into_iter().for_each(|(rank, nodes)| shares[rank].nodes.push((*motion, nodes)));
        }
        shares.into_iter().enumerate().collect()
    }
}

/// The changes while they are read.
#[derive(Default)]
pub(super) struct Changes {
    /// The cycle at which each edition of the deck took effect. Empty for a new analysis.
    pub cycles: Vec<u64>,
    is_full: bool,
    /// The stage and edition of the last block.
    reached: Option<(Stage, usize)>,
    /// The last edition with limits on motion, and with sensors, that end the run.
    endings: [usize; 2],
    curves: Vec<(Id, Location)>,
    longest_step: Option<f64>,
    holds_more: bool,
    velocities: velocities::Draft,
    removals: removal::Draft,
    initialization: initialization::Draft,
    origins: Origins,
}

impl Changes {
    pub fn new(past: Past) -> Self {
        let mut cycles = if past.is_full { Vec::new() } else { past.model.setup.editions.clone() };
        cycles.extend((cycles.is_empty() && !past.is_full).then_some(0));
        cycles.push(past.clock.cycle);
        Self { cycles, is_full: past.is_full, ..Self::default() }
    }

    pub fn deleted(&self) -> &[u32] {
        &self.removals.elements
    }

    /// Whether a block's edition takes effect in the coming cycle, and has not done so long ago.
    fn is_pending(&self, block: &Block) -> bool {
        self.cycles.get(block.deck().edition(block.location())) == self.cycles.last()
    }
}

/// The starts of the ordinary keywords that a small restart takes as they are.
const ADDITIONS: &[&str] = &[
    "BOUNDARY_SPC_NODE",
    "BOUNDARY_SPC_SET",
    "CONTROL_CPU",
    "CONTROL_IMPLICIT_AUTO",
    "CONTROL_IMPLICIT_SOLUTION",
    "CONTROL_IMPLICIT_SOLVER",
    "DATABASE_",
    "DEFINE_BOX",
    "DEFINE_COORDINATE_",
    "DEFINE_CURVE",
    "DEFINE_FUNCTION",
    "DEFINE_VECTOR",
    "INTERFACE_SPRINGBACK_",
    "SENSOR_",
    "SET_",
    "TERMINATION_",
    "TITLE",
];

fn refuse(block: &mut Block, message: &str) {
    block.deck().unsupported(block.location(), message);
    block.skip_rest();
}

/// Within an edition, a curve is given up before it is defined anew, a body is made before it is held, and a
/// section is cut before it is preloaded.
pub(super) fn reading_order(entry: &Entry, block: &Block) -> (Stage, usize, u8) {
    let turn = match entry.keyword.names[0] {
        "CHANGE_CURVE_DEFINITION" => 0,
        "CHANGE_RIGID_BODY_CONSTRAINT" | "INITIAL_STRESS_SECTION" => 2,
        _ => 1,
    };
    (entry.stage, block.deck().edition(block.location()), turn)
}

impl Draft {
    /// Reads a block as its edition requires.
    pub(super) fn take(&mut self, entry: &Entry, block: &mut Block) {
        let (edition, name) = (block.deck().edition(block.location()), block.name());
        let is_new = self.changes.reached.replace((entry.stage, edition)) != Some((entry.stage, edition));
        if entry.stage == Stage::Sets && edition > 0 && is_new {
            // Earlier sets must not pick up later ones.
            self.catalog.finish_stage(Stage::Sets, block.deck());
        }
        match entry.reader {
            Reader::Change(_) if self.changes.cycles.is_empty() => {
                let message = "this keyword belongs to a restart; type `crumple restart DIR --changes DECK`, where DIR \
                               holds the earlier results";
                block.deck().error(block.location(), message);
                block.skip_rest();
            }
            Reader::Change(_) if edition == 0 && !initialization::is_allowed(name) => {
                refuse(block, "this keyword belongs to a small restart; in a full one, change the deck itself");
            }
            Reader::Change(read) => read(block, self),
            _ if edition > 0 => self.amend(entry, block, edition),
            _ if self.changes.removals.leaves_out(name) => block.skip_rest(),
            _ => self.read_block(entry, block),
        }
    }

    /// An ordinary keyword in a deck of changes.
    fn amend(&mut self, entry: &Entry, block: &mut Block, edition: usize) {
        let name = block.name();
        match name {
            "CONTROL_TERMINATION" => controls::termination(block, &mut self.controls),
            "CONTROL_TIMESTEP" => controls::time_step(block, self),
            "DAMPING_GLOBAL" | "DAMPING_PART_MASS" => {
                let earlier = std::mem::take(&mut self.conditions.damping);
                self.read_block(entry, block);
                self.conditions.damping.supersede(earlier, name == "DAMPING_GLOBAL", &self.catalog);
            }
            _ if entry.keyword.class == Class::Harmless => self.read_block(entry, block),
            _ if name == "BOUNDARY_SPC" || ADDITIONS.iter().any(|start| name.starts_with(start)) => {
                let kind = usize::from(name == "TERMINATION_SENSOR");
                if name.starts_with("TERMINATION_")
                    && std::mem::replace(&mut self.changes.endings[kind], edition) < edition
                {
                    if kind == 0 { self.conditions.limits.clear() } else { self.probes.sensors.forget_endings() }
                }
                self.changes.holds_more |= entry.stage == Stage::Supports && self.changes.is_pending(block);
                let Requests { dump_cycles, running_dump_cycles, .. } = self.requests;
                let states = self.requests.states.clone();
                self.read_block(entry, block);
                self.requests.states = self.requests.states.take().or(states);
                self.requests.dump_cycles = self.requests.dump_cycles.or(dump_cycles);
                self.requests.running_dump_cycles = self.requests.running_dump_cycles.or(running_dump_cycles);
            }
            _ => refuse(block, "a small restart cannot change this; give a whole deck with *STRESS_INITIALIZATION"),
        }
    }

    /// Called before a stage is finished as for any deck.
    pub(super) fn finish_changes(&mut self, stage: Stage, deck: &Deck, past: Past) {
        match stage {
            Stage::Curves => {
                let Past { model, bodies, rows, .. } = past;
                self.bodies.legacy = Some(Legacy::new(&model.conditions.mechanism, bodies, &model.mesh, rows.clone()));
                for &(id, at) in self.changes.curves.iter().filter(|(id, _)| !self.catalog.curves.contains(*id)) {
                    deck.error(at, format!("no *DEFINE_CURVE gives curve {id} anew"));
                }
            }
            Stage::Controls => {
                super::extent::inherit(deck, &mut self.requests, past);
                self.controls.body_step = self.changes.longest_step.unwrap_or(self.controls.body_step);
                if self.controls.end_time <= past.clock.time {
                    let time = past.clock.time;
                    deck.warn(
                        deck.whole(),
                        format!("the dump's time of {time:.6e} is not before ENDTIM, so no step is taken"),
                    );
                }
            }
            Stage::Masses if past.is_full && !deck.has_errors() => {
                self.changes.origins = self.changes.initialization.origins(deck, &self.catalog, past.model);
                self.bodies.legacy.iter_mut().for_each(|legacy| legacy.origins = self.changes.origins.nodes.clone());
            }
            // The new mesh is not known well enough to tell what was what.
            Stage::Masses if past.is_full => self.bodies.legacy = None,
            Stage::Masses if !deck.has_errors() => {
                let (new, old) = (&self.catalog.mesh, &past.model.mesh);
                if new.nodes.id != old.nodes.id || new.elements.id != old.elements.id {
                    deck.error_in_deck(
                        "this version of Crumple reads another mesh from the dump's deck; make a full restart",
                    );
                }
            }
            _ => {}
        }
    }
}
