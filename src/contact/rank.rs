//! A rank's share of all contact, from cycle to cycle.
//!
//! An odometer adds up a bound on how far any two nodes can have moved relative to each other. A pair sleeps until the
//! odometer has used up its clearance, and a search lasts until it has used up the margin.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::coupling::Contact;
use super::ghosts::{Ghosts, Negotiation};
use super::law::{ForceCurve, Law, Loading};
use super::multiplier::Unknown;
use super::pass::{Kind, NONE, Pass, Segment};
use super::piece::Piece;
use super::search::near_pairs;
use super::tie::RankTies;
use super::touch::{Encounter, Touch, Trace};
use super::watch::Reading;
use super::{Interface, Rules};
use crate::math::Quantum;
use crate::mesh::Node;
use crate::parallel::{Comm, Packet, ordered, unordered};
use crate::state::{Account, Clock, Ledger, Memory, NodeState, Scales, Team, Totals};

/// The search margin, as a share of the typical segment's size.
const MARGIN: f64 = 0.4;
/// A node is followed no further than this many margins beyond a segment's reach.
const LONGEST_LOOK_BACK: f64 = 5.0;
/// The short list of pairs looks this share of the margin ahead.
const LOOK_AHEAD: f64 = 0.1;
/// The passes of an interface, for their tags in a dump.
pub(super) const MOST_PASSES: usize = 4;

/// Counts, summed over the cycles.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Statistics {
    pub touches: u64,
    /// Those whose segment belongs to another rank.
    pub touches_across_ranks: u64,
    pub searches: u64,
}

pub(super) struct ActivePass {
    /// Ghost segments follow the first `own_segments`.
    pub pass: Pass,
    own_segments: usize,
    /// Faces that join at the next search.
    pub uncovered: Vec<Segment>,
    /// Empty, or whether each tracker is left out.
    muted: Vec<bool>,
    pub rules: Rules,
    pub pieces: Vec<Piece>,
    pub work: Account,
    tag: u32,
    interface: usize,
    /// Whether a user routine has left it on: in the last cycle, and in this.
    pub is_on: [bool; 2],
    /// As the deck asks, whatever the `rules` say in implicit steps.
    pub has_multipliers: bool,
}

impl ActivePass {
    pub fn touches(&self) -> impl Iterator<Item = &Touch> {
        self.pieces.iter().flat_map(|piece| &piece.touches)
    }
}

pub struct RankContact {
    pub(super) passes: Vec<ActivePass>,
    pub(super) ghosts: Ghosts,
    /// Indices in the whole mesh, ghosts included.
    global_nodes: Vec<u32>,
    /// Where faces can be uncovered: the elements deleted in the last cycle, in order, and all that are.
    pub just_deleted: Vec<u32>,
    pub(super) dead: FxHashSet<u32>,
    pub(super) unknowns: Vec<Unknown>,
    margin: f64,
    pub(super) odometer: f64,
    /// A step may then take a node any distance.
    pub(super) is_implicit: bool,
    /// How far a node may be beyond a segment's reach, and still be followed.
    look_back: f64,
    /// The reading at which the pairs are out of date.
    pub(super) expiry: f64,
    reference_step: f64,
    team: Team,
    packet: Packet,
    pub ties: RankTies,
    pub statistics: Statistics,
}

impl RankContact {
    pub fn new(
        (interfaces, ties): (Vec<Interface>, RankTies),
        global_nodes: &[u32],
        scales: Scales,
        team: Team,
        comm: &Comm,
        ledger: &mut Ledger,
    ) -> Self {
        let (mut passes, has_interfaces) = (Vec::new(), !interfaces.is_empty());
        for (index, interface) in interfaces.into_iter().enumerate() {
            let work = ledger.open_store(format!("contact {index} work"));
            passes.extend(interface.passes.into_iter().zip(0..).map(|(pass, place)| ActivePass {
                own_segments: pass.segments.len(),
                pass,
                uncovered: Vec::new(),
                muted: Vec::new(),
                rules: interface.rules.clone(),
                pieces: vec![Piece::default()],
                work,
                tag: Memory::tag(Memory::CONTACT, MOST_PASSES * index + place),
                interface: index,
                is_on: [true; 2],
                has_multipliers: matches!(interface.rules.law, Law::Multiplier),
            }));
        }
        passes.retain(|active| active.pass.typical_size.is_finite());
        Self {
            margin: MARGIN * passes.iter().map(|active| active.pass.typical_size).fold(f64::INFINITY, f64::min),
            global_nodes: if has_interfaces { global_nodes.to_vec() } else { Vec::new() },
            passes,
            ghosts: Ghosts::new(comm, BTreeMap::new()),
            just_deleted: Vec::new(),
            dead: FxHashSet::default(),
            unknowns: Vec::new(),
            odometer: 0.0,
            is_implicit: false,
            look_back: 0.0,
            expiry: f64::NEG_INFINITY,
            reference_step: scales.step,
            team,
            packet: Packet::default(),
            ties,
            statistics: Statistics::default(),
        }
    }

    /// The same on every rank.
    pub fn is_empty(&self) -> bool {
        self.passes.is_empty()
    }

    /// Adds the forces of this rank's trackers, and sends those on ghosts home. Collective when a search is due, or a
    /// curve gives a total force.
    pub fn add_forces(&mut self, comm: &Comm, nodes: &mut NodeState, clock: &Clock, ledger: &mut Ledger) {
        self.ties.add_forces(nodes, clock, |interface, side, node, is_muted| {
            Self::mute(&mut self.passes, interface, side, node, is_muted);
        });
        if self.is_empty() {
            return;
        }
        self.search_if_due(comm, nodes);
        let reading =
            Reading { odometer: self.odometer, look_back: self.look_back, look_ahead: LOOK_AHEAD * self.margin };
        for ActivePass { pass, rules, pieces, work, muted, is_on, .. } in &mut self.passes {
            let Some(lifetime) = rules.lifetimes.iter().find(|lifetime| is_on[1] && lifetime.includes(clock)) else {
                pieces.iter_mut().for_each(Piece::let_go);
                continue;
            };
            let fresh = !is_on[0] || lifetime.begins(clock);
            let mut encounter = Encounter {
                global_nodes: &self.global_nodes,
                last_step: clock.last_step,
                per_step_squared: self.reference_step.powi(-2),
                look_back: self.look_back,
                fresh,
                just_deleted: &self.just_deleted,
                ..Encounter::at_rest(pass, rules, nodes, clock.transient_time())
            };
            let energy = ledger.energy;
            let collide = |pieces: &mut [Piece], encounter: Encounter| {
                self.team.each(pieces.iter_mut(), |piece| piece.collide(encounter, muted, reading, energy));
            };
            match &rules.law {
                Law::Interference(ramp) => {
                    let scale = |time: f64| match &rules.preload_ramp {
                        Some(own) if clock.is_preloading => own.held(time),
                        _ => ramp.held(time.min(clock.transient_time())),
                    };
                    encounter.ramp = [if fresh { 0.0 } else { scale(clock.last_time) }, scale(clock.time)];
                }
                Law::Curve(curve) if curve.loading == Loading::Total => {
                    collide(pieces, encounter);
                    let unit = Quantum::resolving(pass.typical_size);
                    encounter.shared_stiffness = curve.shared_stiffness(pieces, nodes, unit, comm, &mut self.packet);
                    pieces.iter_mut().for_each(Piece::undo);
                }
                _ => {}
            }
            collide(pieces, encounter);
            for piece in pieces {
                let [done, supplied] = std::mem::take(&mut piece.work);
                ledger.book(*work, done - supplied);
                ledger.book(Ledger::EXTERNAL_WORK, supplied);
                self.statistics.touches_across_ranks += piece.touches_across_ranks;
                self.statistics.touches += piece.touches.len() as u64;
            }
        }
        self.just_deleted.clear();
        self.ghosts.send_forces(nodes);
    }

    pub fn switch(&mut self, interface: usize, is_on: [bool; 2]) {
        self.passes.iter_mut().filter(|active| active.interface == interface).for_each(|active| active.is_on = is_on);
    }

    /// Whether [`receive_forces`](Self::receive_forces) would not wait.
    pub fn have_forces_come(&mut self) -> bool {
        self.ghosts.have_forces_come()
    }

    pub fn receive_forces(&mut self, nodes: &NodeState) {
        if !self.is_empty() {
            self.ghosts.receive_forces(nodes);
        }
    }

    pub fn send_motion(&mut self, nodes: &NodeState) {
        self.ghosts.send_motion(nodes);
    }

    /// Completes a step: moves the ghosts, and books the work of the cycle's forces over its first half.
    pub fn receive_motion(&mut self, nodes: &mut NodeState, step: f64, ledger: &mut Ledger) {
        self.ghosts.receive_motion(nodes);
        let (nodes, energy) = (&*nodes, ledger.energy);
        for ActivePass { pieces, work, .. } in self.passes.iter_mut().filter(|own| own.touches().next().is_some()) {
            self.team.each(pieces.iter_mut(), |piece| piece.follow(nodes, step, energy));
            pieces.iter_mut().for_each(|piece| ledger.book(*work, std::mem::take(&mut piece.work[0])));
        }
    }

    /// For a sample of the energies, once the ghosts have the next step's velocities. The forces have acted for `lead`
    /// on the change of velocity, which the trapezoidal rule leaves out and the kinetic energy has.
    pub fn centre_work(&self, nodes: &NodeState, lead: f64, ledger: &mut Ledger) {
        for active in &self.passes {
            for touch in active.touches() {
                let [own, other] = touch.coupling.velocity_changes(nodes);
                ledger.lend(active.work, ledger.energy.count(lead * touch.force.dot(own - other)));
            }
        }
    }

    /// How far behind a segment any of this rank's touches is.
    pub fn deepest(&self) -> f64 {
        self.passes.iter().flat_map(|active| &active.pieces).map(|piece| piece.deepest).fold(0.0, f64::max)
    }

    /// The longest step that this rank's touches of foam can bear.
    pub fn longest_step(&self) -> f64 {
        let pieces = self.passes.iter().flat_map(|active| &active.pieces);
        let hardening = pieces.map(|piece| piece.hardening).fold(0.0, f64::max);
        if hardening > 0.0 { self.reference_step / (1.0 + hardening).sqrt() } else { f64::INFINITY }
    }

    /// For the whole model: a bound on the relative motion of any two nodes in the last step, and the `deepest` touch.
    pub fn note_travel(&mut self, travel: f64, deepest: f64) {
        self.odometer += travel;
        // Only a quick node goes deep by its own momentum, and it keeps being followed as it slows down.
        let beyond = if deepest > 0.25 * self.margin { deepest } else { 0.0 };
        self.look_back =
            (travel + beyond).min(if self.is_implicit { f64::INFINITY } else { LONGEST_LOOK_BACK * self.margin });
    }

    pub(super) fn search_if_due(&mut self, comm: &Comm, nodes: &mut NodeState) {
        if self.odometer + self.look_back > self.expiry {
            self.search(comm, nodes);
        }
    }

    fn search(&mut self, comm: &Comm, nodes: &mut NodeState) {
        let margin = self.margin + self.look_back;
        self.expiry = self.odometer + margin;
        self.statistics.searches += 1;
        for ActivePass { pass, own_segments, uncovered, .. } in &mut self.passes {
            pass.segments.truncate(*own_segments);
            pass.segments.retain(|segment| segment.element != NONE);
            pass.segments.append(uncovered);
            *own_segments = pass.segments.len();
        }
        let negotiation = (comm.size() > 1).then(|| {
            let mut passes: Vec<_> = self.passes.iter_mut().map(|active| &mut active.pass).collect();
            // A little more than the search needs, since that allows for rounding.
            Negotiation::open(comm, &mut passes, nodes, &mut self.global_nodes, 1.001 * margin)
        });
        for active in &mut self.passes {
            let near = near_pairs(&active.pass, nodes, &self.global_nodes, margin, self.team);
            let touches = Vec::from_iter(active.touches().copied());
            active.pieces = Piece::divide(&near, &touches, [self.odometer, margin], self.team);
        }
        if let Some(negotiation) = negotiation {
            let mut needed = vec![false; self.global_nodes.len()];
            for ActivePass { pass, pieces, own_segments, .. } in &self.passes {
                let pairs = pieces.iter().flat_map(|piece| &piece.watch.pairs);
                for pair in pairs.filter(|pair| pair.segment as usize >= *own_segments) {
                    pass.of(*pair).1.nodes.iter().for_each(|node| needed[node.at()] = true);
                }
            }
            self.ghosts = negotiation.close(comm, &needed);
            self.ghosts.send_motion(nodes);
            self.ghosts.receive_motion(nodes);
        }
    }

    /// Keeps one of this rank's own nodes out of an interface, or lets it back in.
    fn mute(passes: &mut [ActivePass], interface: usize, side: usize, node: Node, is_muted: bool) {
        for ActivePass { pass, muted, .. } in passes.iter_mut().filter(|active| active.interface == interface) {
            let found = pass.trackers.binary_search_by_key(&node, |tracker| tracker.node);
            if let (Ok(tracker), Kind::Nodes, true) = (found, pass.kind, pass.side == side) {
                muted.resize(pass.trackers.len(), false);
                muted[tracker] = is_muted;
            }
        }
    }

    /// The energy that contact has taken from the nodes: stored in its springs, or lost to friction and damping.
    pub fn energy(&self, totals: &Totals) -> f64 {
        let mut accounts: Vec<_> = self.passes.iter().map(|active| active.work).collect();
        accounts.dedup();
        let [first, second] = self.ties.energies(None, totals);
        first + second - accounts.into_iter().map(|account| totals.energy(account)).sum::<f64>()
    }

    /// This rank's forces of the cycle, in one interface or in all.
    pub fn touches(&self, interface: Option<usize>) -> impl Iterator<Item = Contact> {
        let passes = self.passes.iter().filter(move |active| interface.is_none_or(|index| active.interface == index));
        let sliding = passes.flat_map(|active| {
            active.touches().filter(|touch| touch.force.norm_squared() > 0.0).map(|touch| Contact {
                coupling: touch.coupling,
                force: touch.force,
                friction: touch.trace.friction,
                side: active.pass.side,
                mass: active.pass.trackers[touch.tracker as usize].mass,
                is_tie: false,
            })
        });
        sliding.chain(self.ties.contacts(interface))
    }

    /// See [`Ghosts::links`].
    pub fn ghost_links(&self) -> impl Iterator<Item = (usize, &[Node], &[Node])> {
        self.ghosts.links()
    }

    /// The index in the whole mesh of a held node or a ghost.
    pub fn global(&self, node: Node) -> u32 {
        self.global_nodes[node.at()]
    }

    /// Adds to each of this rank's nodes a measure of the work that it causes as a tracker.
    pub fn add_efforts(&self, efforts: &mut [f64]) {
        for active in &self.passes {
            let mut add =
                |tracker: u32, effort: f64| efforts[active.pass.trackers[tracker as usize].node.at()] += effort;
            (0..active.pass.trackers.len() as u32).for_each(|tracker| add(tracker, 1.0));
            active.pieces.iter().for_each(|piece| piece.efforts(&mut add));
        }
    }

    /// How many of this rank's touches are forgiven a penetration worth mentioning, and the deepest.
    pub fn forgiven(&self) -> (u64, f64) {
        let touches = self.passes.iter().flat_map(|active| active.touches());
        let depths = touches.map(|touch| touch.trace.forgiven).filter(|&depth| depth > 1e-4 * self.margin);
        depths.fold((0, 0.0), |(count, deepest), depth| (count + 1, depth.max(deepest)))
    }

    /// A record is a tracker's key and then its traces.
    pub fn save(&self, memory: &mut Memory) {
        self.ties.save(memory);
        for ActivePass { pass, pieces, tag, .. } in &self.passes {
            for touches in pieces.iter().flat_map(|piece| piece.touches.chunk_by(|a, b| a.tracker == b.tracker)) {
                let tracker = &pass.trackers[touches[0].tracker as usize];
                let values = touches.iter().flat_map(|touch| touch.trace.to_values());
                memory.push(*tag, tracker.node, std::iter::once(tracker.key.into()).chain(values).collect());
            }
        }
    }

    pub fn restore(&mut self, memory: &Memory) {
        self.ties.restore(memory);
        for ActivePass { pass, pieces, tag, .. } in &mut self.passes {
            for (node, values) in memory.tagged(*tag) {
                let Some((&key, values)) = values.split_first() else { continue };
                let found = pass.trackers.binary_search_by_key(&(node, key as u32), |own| (own.node, own.key));
                let Ok(tracker) = found else { continue };
                let traces = values.chunks_exact(Trace::WIDTH).map(Trace::from_values);
                pieces[0].touches.extend(traces.map(|trace| Touch::remembered(tracker as u32, trace)));
            }
        }
    }
}

impl<'a> Encounter<'a> {
    /// With no past.
    pub fn at_rest(pass: &'a Pass, rules: &'a Rules, nodes: &'a NodeState, time: f64) -> Self {
        Self {
            pass,
            rules,
            nodes,
            global_nodes: &[],
            earlier: &[],
            last_step: 0.0,
            per_step_squared: 0.0,
            look_back: 0.0,
            fresh: true,
            just_deleted: &[],
            swelling: rules.swelling.as_ref().map_or(1.0, |curve| curve.held(time)),
            ramp: [0.0; 2],
            shared_stiffness: 0.0,
        }
    }
}

impl ForceCurve {
    /// Collective. The force at the deepest touch, over the sum of all the depths.
    fn shared_stiffness(
        &self,
        pieces: &[Piece],
        nodes: &NodeState,
        unit: Quantum,
        comm: &Comm,
        packet: &mut Packet,
    ) -> f64 {
        let touches = || pieces.iter().flat_map(|piece| &piece.touches);
        let largest = |of: fn(&Touch) -> f64| i128::from(ordered(-touches().map(of).fold(0.0, f64::max)));
        // The mean speed of penetration, weighted by depth.
        let flux = |touch: &Touch| -touch.depth * touch.coupling.relative_velocity(nodes).dot(touch.trace.normal);
        packet.clear();
        packet.least.extend([largest(|touch| touch.depth), largest(|touch| touch.trace.carried)]);
        packet.sums.push(touches().map(|touch| unit.count(touch.depth)).sum());
        packet.sums.push(touches().map(|touch| unit.count(flux(touch))).sum());
        comm.reduce(packet);
        let ([depth, peak], [sum, flux]) =
            ([0, 1].map(|i| -unordered(packet.least[i] as i64)), [0, 1].map(|i| unit.value(packet.sums[i])));
        if sum > 0.0 { self.force(depth, peak, flux / sum) / sum } else { 0.0 }
    }
}
