//! What comes before and after the transient: a preload phase, bolts, initial stresses, and the request for a dynain.

pub mod bolt;
pub mod springback;
pub mod stress;
mod target;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use target::{DISPLACEMENTS, Target};

use self::bolt::Bolt;
use self::springback::Springback;
use self::stress::Histories;
use crate::constraint::support::{Support, Supports};
use crate::deck::{Block, Card, Deck, Keyword, Location};
use crate::element::Library;
use crate::math::{Frame, Vec3};
use crate::mesh::{Catalog, Node, Phases, Plan, SetKind, Shares, Split, distinct};
use crate::state::Lifetime;

/// The phase before the transient.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Phase {
    pub method: Method,
    /// In place of TSSFAC.
    pub step_scale: Option<f64>,
    pub writes_histories: bool,
}

/// How the preloaded state is found.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Method {
    Relaxation(Relaxation),
    /// The nodes are taken to a [`Target`] in equal steps.
    Geometry {
        steps: u64,
    },
    /// Static steps until this time.
    Implicit {
        end: f64,
    },
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Relaxation {
    /// The cycles between two checks.
    pub interval: u64,
    /// On the kinetic energy over its peak.
    pub tolerance: f64,
    /// On the velocities, in each cycle.
    pub factor: f64,
    pub end_time: Option<f64>,
    /// When the last load has ended its ramp.
    pub loaded_at: f64,
    /// Nothing holds the model, so its common translation does not count.
    pub is_free: bool,
}

impl Default for Phase {
    fn default() -> Self {
        let relaxation = Relaxation {
            interval: 250,
            tolerance: 0.001,
            factor: 0.995,
            end_time: None,
            loaded_at: 0.0,
            is_free: false,
        };
        Self { method: Method::Relaxation(relaxation), step_scale: None, writes_histories: false }
    }
}

/// The nodes and bodies that must come to rest. After the split, the nodes that a rank owns.
#[derive(Clone, Serialize, Deserialize)]
pub struct Watched {
    pub nodes: Vec<Node>,
    pub bodies: Vec<usize>,
}

/// All of this module's that refers to nodes or elements.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Preload {
    /// `None` for the whole model.
    pub watched: Option<Watched>,
    pub target: Target,
    /// The nodes whose initial velocity follows the preloaded shape, each with its spin.
    pub turning: Vec<(Node, Vec3)>,
    pub bolts: Vec<Bolt>,
    pub histories: Histories,
    pub springback: Option<Springback>,
    /// The nodes that an implicit preload leaves where they are.
    pub idle: Vec<Support>,
}

impl Split for Preload {
    fn split(&self, plan: &mut Plan) -> Shares<Self> {
        let share = |_| Self {
            watched: self.watched.as_ref().map(|own| Watched { nodes: Vec::new(), bodies: own.bodies.clone() }),
            ..Self::default()
        };
        let mut shares = Vec::from_iter((0..plan.ranks()).map(share));
        for (rank, node) in self.watched.iter().flat_map(|own| &own.nodes).map(|&node| plan.owner(node)) {
            shares[rank].watched.iter_mut().for_each(|own| own.nodes.push(node));
        }
        for &(node, spin) in &self.turning {
            plan.holders(node).for_each(|(rank, node)| shares[rank].turning.push((node, spin)));
        }
        self.idle.iter().flat_map(|own| own.split(plan)).for_each(|(rank, own)| shares[rank].idle.push(own));
        self.target.split(plan).into_iter().for_each(|(rank, own)| shares[rank].target = own);
        self.histories.split(plan).into_iter().for_each(|(rank, own)| shares[rank].histories = own);
        self.bolts.iter().flat_map(|bolt| bolt.split(plan)).for_each(|(rank, own)| shares[rank].bolts.push(own));
        for (rank, own) in self.springback.iter().flat_map(|own| own.split(plan)) {
            shares[rank].springback = Some(own);
        }
        shares.into_iter().enumerate().collect()
    }
}

/// An element's rank, and its place there.
fn by_rank(plan: &Plan, element: u32) -> (usize, u32) {
    let rank = plan.element_rank(element);
    (rank, plan.element_on(rank, element).unwrap_or_default())
}

pub const CONTROL_DYNAMIC_RELAXATION: Keyword = Keyword {
    names: &["CONTROL_DYNAMIC_RELAXATION", "CONTROL_DAMPING"],
    cards: &["NRCYCK=250 DRTOL=0.001 DRFCTR=0.995 DRTERM@T TSSFDR ?IRELAL ~EDTTL=0.04 IDRFLG", "DRPSET", "NC=100 !NP"],
    about: "A damped phase before the transient, which IDRFLG 1 or a curve's SIDR asks for and -999 forbids. With -1 it \
            writes histories. 3 and -3 add the second card, with the parts that must come to rest. 2 adds the third, \
            and moves the nodes to a file's displacements. 5 takes implicit static steps until DRTERM, and 6 does so \
            with the parts of the second card alone.",
    ..Keyword::HONOURED
};

/// No relaxation is expected to take more cycles.
const MOST_CYCLES: f64 = 1e7;

/// While the deck is read.
#[derive(Default)]
pub struct Draft {
    phase: Phase,
    /// Whether the phase runs, unless that is left to the curves.
    is_wanted: Option<bool>,
    /// IDRFLG, which the elements must know of before its card can be read.
    foreseen: i64,
    at: Option<Location>,
    watched: Option<Watched>,
    /// Each with the velocity and the spin that it was given.
    pub turning: Vec<(Node, [Vec3; 2])>,
    pub bolts: Vec<Bolt>,
    pub states: stress::Draft,
    pub springback: springback::Draft,
}

impl Draft {
    pub fn foresee(&mut self, block: &Block) {
        self.foreseen = block.peek(0).integer("IDRFLG");
    }

    /// Whether there will be a phase of explicit cycles.
    pub fn has_cycles(&self, catalog: &Catalog) -> bool {
        matches!(self.foreseen, -3 | -1 | 1..=3) || self.foreseen == 0 && catalog.curves.ask_for_preload()
    }

    pub fn control(&mut self, block: &mut Block, catalog: &Catalog, body_of: impl Fn(Node) -> Option<usize>) {
        let card = block.card(0);
        let (flag, mut method) = (card.integer("IDRFLG"), Method::Relaxation(relaxation(&card)));
        (self.at, self.watched) = (Some(card.location()), None);
        self.is_wanted = (flag != 0).then_some(matches!(flag, -3 | -1 | 1..=3 | 5 | 6));
        match flag {
            -999 | -1..=1 => {}
            2 => {
                let second = block.card(2);
                let steps = second.integer("NC");
                if !(1..=MOST_CYCLES as i64).contains(&steps) {
                    second.error("NC", format!("it must lie between 1 and {MOST_CYCLES}"));
                }
                method = Method::Geometry { steps: steps.max(1) as u64 };
            }
            -3 | 3 | 6 => {
                let nodes =
                    catalog.nodes_of(&catalog.elements_of(catalog.set(&block.required(1), "DRPSET", SetKind::Part)));
                self.watched =
                    Some(Watched { bodies: distinct(nodes.iter().filter_map(|&node| body_of(node))), nodes });
            }
            5 => {}
            _ => card.error("IDRFLG", "it must be -999, -3, -1, 0, 1, 2, 3, 5 or 6"),
        }
        if let (5 | 6, Method::Relaxation(own)) = (flag, method) {
            method = Method::Implicit { end: own.end_time.unwrap_or(0.0) };
        }
        if flag == 6 {
            card.substitute("IDRFLG", "the other parts are held still, in place of being left out");
        }
        let step_scale = (card.real("TSSFDR") != 0.0).then(|| card.positive("TSSFDR"));
        if step_scale > Some(1.0) {
            card.warn("TSSFDR", "a step above the stable one is likely to blow up");
        }
        if card.flag("IRELAL") && self.is_wanted.unwrap_or(catalog.curves.ask_for_preload()) {
            card.substitute("IRELAL", "DRFCTR and DRTOL hold, in place of automatic control");
        }
        self.phase = Phase { method, step_scale, writes_histories: flag == -1 };
    }

    /// `step` is the first time step. The initial velocities must still be as the deck gives them.
    pub fn finish(
        self,
        deck: &Deck,
        catalog: &Catalog,
        library: &mut Library,
        step: f64,
        is_free: bool,
    ) -> (Option<Phase>, Preload) {
        let Self { phase, is_wanted, at, watched, turning, mut bolts, states, springback, .. } = self;
        let mut phase = is_wanted.unwrap_or(catalog.curves.ask_for_preload()).then_some(phase);
        if let Some(Phase { method: Method::Relaxation(own), .. }) = &mut phase {
            (own.loaded_at, own.is_free) = (catalog.curves.loaded_at(), is_free);
            own.end_time = own.end_time.filter(|&time| time < MOST_CYCLES * step);
            if own.end_time.is_none() && own.loaded_at > MOST_CYCLES * step && !deck.has_errors() {
                let message = format!(
                    "a load of the dynamic relaxation rises until time {:e}, which is over {MOST_CYCLES} cycles away; \
                     shorten its ramp, or give DRTERM",
                    own.loaded_at
                );
                deck.error(at.unwrap_or(deck.whole()), message);
            }
        }
        let mut idle = Supports::default();
        if let Some(Phase { method: Method::Implicit { end }, .. }) = &mut phase {
            *end = [*end, catalog.curves.loaded_at(), 1.0].into_iter().find(|&time| time > 0.0).unwrap_or(1.0);
            let is_idle = |node: &Node| watched.as_ref().is_some_and(|own| own.nodes.binary_search(node).is_err());
            let nodes = Vec::from_iter(catalog.mesh.nodes.all().filter(is_idle));
            idle.hold(&nodes, Frame::GLOBAL, [[true; 3]; 2], Lifetime::ALWAYS);
        }
        if phase.is_none() {
            library.drop_preloads_of_relaxation();
            bolts.retain(|bolt| bolt.phases != Phases::Preload);
            bolts.iter_mut().for_each(|bolt| bolt.phases = Phases::Transient);
        }
        let prevails = |own: &(Node, [Vec3; 2])| phase.is_some() && catalog.mesh.nodes.velocity[own.0.at()] == own.1[0];
        let turning = BTreeMap::from_iter(turning.into_iter().filter(prevails).map(|(node, [_, spin])| (node, spin)));
        let preload = Preload {
            watched,
            target: Target::default(),
            turning: turning.into_iter().collect(),
            bolts,
            histories: states.finish(deck, catalog, library),
            springback: springback.finish(),
            idle: idle.finish(),
        };
        (phase, preload)
    }
}

fn relaxation(card: &Card) -> Relaxation {
    let (interval, tolerance, factor) = (card.integer("NRCYCK"), card.positive("DRTOL"), card.positive("DRFCTR"));
    if !(1..=MOST_CYCLES as i64).contains(&interval) {
        card.error("NRCYCK", format!("it must lie between 1 and {MOST_CYCLES}"));
    }
    if factor > 1.0 {
        card.error("DRFCTR", "a factor above 1 would feed the motion");
    }
    let end_time = (card.real("DRTERM") != 0.0).then(|| card.positive("DRTERM"));
    Relaxation { interval: interval.max(1) as u64, tolerance, factor, end_time, loaded_at: 0.0, is_free: false }
}
