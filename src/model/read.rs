//! From a deck to a model.

use super::changes::{Changes, Origins, Past, Succession, reading_order};
use super::control::MassScaling;
use super::keywords::{Entry, Reader, table};
use super::mass::{assign_masses, census, measures, scale_masses};
use super::{CONTROL_ROUTINE, Census, Conditions, Controls, Interval, Model, Requests, Setup, spring_ends};
use crate::body;
use crate::constraint::linear::{Cluster, Ties};
use crate::constraint::support::Supports;
use crate::constraint::wall;
use crate::contact::read::{Context, Defaults, PartContact};
use crate::contact::{Interface, entity, interior, tie, user};
use crate::deck::{Block, Deck, Finding, Id, KeywordUse, Severity};
use crate::element::{Measure, part};
use crate::material::Material;
use crate::math::Bounds;
use crate::mesh::read::finish_elements;
use crate::mesh::{Catalog, Stage, distinct};
use crate::plugin::{self, Needs, Routine};
use crate::probe;
use crate::state::Scales;
use crate::thermal;
use crate::thermal::controls::Solution;

/// The model while its keywords are read.
#[derive(Default)]
pub(super) struct Draft {
    pub title: String,
    pub has_end: bool,
    pub controls: Controls,
    pub requests: Requests,
    pub catalog: Catalog,
    pub parts: part::Draft,
    pub bodies: body::read::Draft,
    pub ties: Ties,
    tied: tie::Draft,
    pub supports: Supports,
    pub contact_defaults: Defaults,
    pub conditions: Conditions,
    pub probes: probe::Draft,
    pub changes: Changes,
    pub modules: plugin::cards::Modules,
    pub user_contacts: user::Draft,
    pub preload: crate::preload::Draft,
    pub heat: thermal::Draft,
    pub implicit: crate::implicit::read::Draft,
    measures: Vec<Measure>,
    pub census: Census,
}

/// What came of reading a deck. The model must not be run if there are errors.
pub struct Reading {
    pub model: Model,
    pub findings: Vec<Finding>,
    pub keywords: Vec<KeywordUse>,
    /// For a restart.
    pub succession: Option<(Succession, Origins)>,
}

impl Reading {
    /// The findings that keep the deck from running.
    pub fn objections(&self, allow_unsupported: bool) -> Vec<&Finding> {
        let least = if allow_unsupported { Severity::Error } else { Severity::Unsupported };
        self.findings.iter().filter(|finding| finding.severity >= least).collect()
    }
}

pub fn read(deck: &Deck) -> Reading {
    read_after(deck, None)
}

/// With a `past`, the deck is that of a restart.
pub fn read_after(deck: &Deck, past: Option<Past>) -> Reading {
    let table = table();
    let mut blocks = deck.blocks(&table.iter().map(|entry| entry.keyword).collect::<Vec<_>>());
    let was_readable = !(blocks.is_empty() && deck.has_errors());
    blocks.sort_by_cached_key(|(entry, block)| reading_order(&table[*entry], block));
    let mut draft = Draft { changes: past.map(Changes::new).unwrap_or_default(), ..Draft::default() };
    let is_relaxation = |entry: usize| table[entry].keyword.names == crate::preload::CONTROL_DYNAMIC_RELAXATION.names;
    blocks.iter().filter(|own| is_relaxation(own.0)).for_each(|own| draft.preload.foresee(&own.1));
    let mut blocks = blocks.into_iter().peekable();
    for stage in Stage::ALL {
        while let Some((entry, mut block)) = blocks.next_if(|&(entry, _)| table[entry].stage == stage) {
            draft.take(&table[entry], &mut block);
        }
        past.inspect(|&past| draft.finish_changes(stage, deck, past));
        draft.finish_stage(stage, deck);
    }
    if was_readable && !draft.has_end {
        deck.error_in_deck("there is no *CONTROL_TERMINATION, so the run has no end time");
    }
    draft.complete(deck);
    let succession = past.and_then(|past| draft.succeed(deck, past));
    let findings = deck.findings();
    let mut model = draft.into_model(&findings);
    model.setup.overrides = deck.overrides();
    // These two set the units of the running totals, which a small restart goes on with.
    if let Some(Scales { mass, speed, rotates, .. }) =
        past.filter(|past| !past.is_full).map(|past| past.model.setup.scales)
    {
        let scales = &mut model.setup.scales;
        (scales.mass, scales.speed, scales.rotates) = (mass, speed, rotates || scales.rotates);
    }
    Reading { model, keywords: deck.keywords(), findings, succession }
}

impl Draft {
    pub fn read_block(&mut self, entry: &Entry, block: &mut Block) {
        match entry.reader {
            Reader::Plain(read) | Reader::Change(read) => read(block, self),
            Reader::Material(read) => {
                self.parts.materials(block, |card, block, _| read(card, block, &self.catalog.curves))
            }
            Reader::Equation(read) => self.parts.equations.read(block, &self.catalog.curves, read),
            Reader::Anisotropic(read) => self.parts.materials(block, |card, block, _| read(card, block, &self.catalog)),
            Reader::Contact(read) => self.contact(|context, _, _| read(block, context)),
            Reader::Tie(read) => self.contact(|context, index, tied| read(block, context, index, tied)),
            Reader::Mesh(read) => read(block, &mut self.catalog),
            Reader::Element(read) => read(block, &mut self.catalog, &mut self.parts),
            Reader::Marks => (0..entry.keyword.cards.len()).for_each(|layout| drop(block.card(layout))),
        }
    }

    /// Works with the bodies' nodes where the bodies have them, which after a restart may not be where the deck does.
    pub fn in_place<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.bodies.swap_places(&mut self.catalog.mesh.nodes);
        let outcome = work(self);
        self.bodies.swap_places(&mut self.catalog.mesh.nodes);
        outcome
    }

    pub fn finish_stage(&mut self, stage: Stage, deck: &Deck) {
        let Self { catalog, parts, bodies, controls, .. } = self;
        catalog.finish_stage(stage, deck);
        match stage {
            Stage::Curves if plugin::is_any_loaded() => plugin::set_curves(catalog.curves.for_plugins()),
            Stage::Controls => {
                self.prepare_implicit(deck);
                self.catalog.curves.end_time = self.controls.end_time;
            }
            Stage::Parts => {
                parts.apply_listed_layers(deck, catalog);
                parts.equations.assign(deck, &mut parts.library);
                if self.requests.keeps_strain {
                    parts.library.materials.iter_mut().for_each(Material::keep_strain);
                }
            }
            Stage::Elements => {
                parts.make_additions(deck, catalog);
                parts.library.check_formulations(deck, &catalog.mesh.elements);
                let usable = parts.usable(deck, catalog);
                finish_elements(deck, catalog, &usable);
                catalog.is_faceless =
                    (0..catalog.part_ids.len() as u32).map(|own| parts.library.is_cohesive(own)).collect();
            }
            Stage::Moves => {
                parts.library.check_axes(deck, catalog);
                assign_masses(deck, catalog, &parts.library);
            }
            Stage::Masses => {
                if parts.library.materials.iter().filter_map(Material::spot_weld).any(|weld| weld.scaled_step > 0.0) {
                    controls.mass_scaling.get_or_insert(MassScaling::OF_WELDS);
                }
                let scaling = controls.mass_scaling.unwrap_or(MassScaling::OF_WELDS);
                parts.library.bond(deck, catalog, scaling.step, &|measure, rigid| scaling.factor(measure, rigid));
                let scaled =
                    controls.mass_scaling.map(|scaling| scale_masses(&mut catalog.mesh, &parts.library, scaling));
                self.conditions.ballast = scaled.unwrap_or_default();
            }
            Stage::Bodies => {
                bodies.assemble(deck, catalog);
                self.measures = measures(&catalog.mesh, &parts.library);
                parts.library.check_contact_offsets(deck, catalog, &self.measures);
                self.changes.deleted().iter().for_each(|&at| self.measures[at as usize].stable_step = f64::INFINITY);
                self.census = census(catalog, &parts.library, &self.measures, controls);
            }
            Stage::Supports => {
                self.supports.add_node_codes(catalog);
                self.in_place(|own| own.bodies.adopt_supports(&own.supports, &own.catalog.mesh.nodes));
            }
            Stage::Conditions => {
                let driven = distinct(self.conditions.motions.iter().flat_map(|motion| &motion.nodes).copied());
                spring_ends::check(deck, catalog, &parts.library, |node, freedom| {
                    let is_held = self.supports.fixed(node, freedom).len() == 3;
                    is_held || bodies.body_of(node).is_some() || driven.binary_search(&node).is_ok()
                });
                let step =
                    self.in_place(|own| spring_ends::step_on_bodies(&mut own.catalog, &own.parts.library, &own.bodies));
                self.controls.body_step = self.controls.body_step.min(self.controls.step_scale * step);
            }
            _ => {}
        }
    }

    pub fn supports(&mut self, block: &mut Block) {
        let earlier = self.supports.timed_nodes().count();
        self.supports.read(block, &self.catalog);
        if self.supports.timed_nodes().skip(earlier).any(|node| self.bodies.body_of(node).is_some()) {
            block.deck().unsupported(block.location(), "birth and death of a constraint on a rigid body's node");
        }
    }

    pub fn composite_part(&mut self, block: &mut Block) {
        let mut settings = None;
        let part = self.parts.composite_part(block, &mut self.catalog, |card| settings = Some(PartContact::read(card)));
        if let Some((part, settings)) = part.zip(settings) {
            self.contact_defaults.set_part(part, settings);
        }
    }

    pub fn section(&mut self, block: &mut Block) {
        probe::section::read(block, &self.catalog, &self.measures, &self.bodies.mechanism, &mut self.probes.probes);
    }

    fn contact(&mut self, read: impl FnOnce(Context, usize, &mut tie::Draft) -> Interface) {
        let context = Context {
            catalog: &self.catalog,
            library: &self.parts.library,
            measures: &self.measures,
            supports: &self.supports,
            defaults: &self.contact_defaults,
            step: self.census.time_step,
            rigid: &|node| self.bodies.body_of(node).zip(self.bodies.node_mass(node)),
            next_id: Id(self.conditions.interfaces.len() as i64 + 1),
        };
        let interface = read(context, self.conditions.interfaces.len(), &mut self.tied);
        self.conditions.interfaces.push(interface);
    }

    pub fn seam(&mut self, block: &mut Block, read: fn(&mut tie::Draft, &mut Block, &tie::seam::Context)) {
        let Self { catalog, measures, supports, tied, .. } = self;
        read(tied, block, &tie::seam::Context { catalog, measures, supports });
    }

    /// Makes constraints of the ties that can be, once all else that moves nodes is known.
    fn constrain_ties(&mut self, deck: &Deck) {
        let Self { catalog, supports, conditions, controls, bodies, measures, .. } = self;
        let moved = conditions.motions.iter().flat_map(|motion| motion.nodes.iter().copied());
        let engaged = moved.chain(supports.timed_nodes()).chain(conditions.clusters.iter().flat_map(Cluster::nodes));
        let engaged = engaged.chain(conditions.interfaces.iter().flat_map(Interface::constrained_nodes));
        let element_step = |element: u32| {
            let measure = &measures[element as usize];
            let factor = controls.mass_scaling.map_or(1.0, |scaling| scaling.factor(measure, false));
            controls.step_scale * measure.stable_step * factor.sqrt()
        };
        let rigid_mass = &|node| bodies.node_mass(node);
        let around = tie::Surroundings { deck, catalog, rigid_mass, step: self.census.time_step };
        let step = self.tied.constrain(&around, supports, engaged, element_step);
        if step.is_finite() {
            (controls.body_step, controls.tie_share) = (controls.body_step.min(step), step / around.step);
        }
    }

    pub fn wall(&mut self, block: &mut Block) {
        let penalty = |node| self.contact_defaults.wall_penalty.max(f64::from(self.bodies.is_in_weld(node)));
        let rigid_mass = &|node| self.bodies.node_mass(node).map(|mass| mass * penalty(node));
        let context = wall::read::Context { catalog: &self.catalog, supports: &self.supports, rigid_mass };
        wall::read::read(block, context, &mut self.conditions.walls);
    }

    /// Entities and interior contact.
    pub fn contact_without_search(&mut self, block: &mut Block) {
        let Self { catalog, parts, measures, bodies, conditions, controls, .. } = self;
        let (stiffness_scale, step) = (self.contact_defaults.stiffness_scale, self.census.time_step);
        let structure = entity::Structure { catalog, library: &parts.library, measures, bodies, stiffness_scale, step };
        if block.name() == "CONTACT_INTERIOR" {
            interior::read(block, structure, &mut conditions.interior);
        } else {
            controls.body_step = controls.body_step.min(entity::read::read(block, structure, &mut conditions.entities));
        }
    }

    pub fn solution(&mut self, block: &mut Block) {
        let solution = thermal::controls::solution(block);
        let heat = &mut self.parts.heat;
        (heat.is_solved, heat.is_alone) = (solution != Solution::Structure, solution == Solution::Heat);
        self.controls.solution = solution;
    }

    fn finish_heat(&mut self, deck: &Deck) {
        if self.controls.solution == Solution::Structure {
            return self.check_temperatures(deck);
        }
        let (heat, step) =
            std::mem::take(&mut self.heat).finish(deck, &self.catalog, &self.parts, &mut self.conditions.interfaces);
        self.conditions.heat = Some(heat);
        if self.controls.solution == Solution::Heat {
            (self.census.time_step, self.census.controlling_element) = (step, None);
            if self.controls.preload.take().is_some() {
                deck.note(deck.whole(), "there is no dynamic relaxation in an analysis of heat alone");
            }
            if !self.changes.deleted().is_empty() {
                deck.unsupported(deck.whole(), "deleting elements from an analysis of heat alone");
            }
        }
    }

    fn check_temperatures(&self, deck: &Deck) {
        let library = &self.parts.library;
        let thermal = library.materials_by_part().find(|(_, material)| material.temperature_at().is_some());
        if let Some((part, _)) = thermal.filter(|_| self.conditions.temperatures.is_empty()) {
            deck.warn(
                deck.whole(),
                format!("part {} takes a temperature, which is zero without *LOAD_THERMAL", part.id),
            );
        }
    }

    fn finish_preload(&mut self, deck: &Deck) {
        let Self { catalog, parts, conditions, controls, census, bodies, .. } = self;
        let is_free = self.supports.is_empty()
            && conditions.walls.is_empty()
            && conditions.motions.is_empty()
            && bodies.mechanism.bodies.is_empty()
            && census.springs == 0;
        (controls.preload, conditions.preload) =
            std::mem::take(&mut self.preload).finish(deck, catalog, &mut parts.library, census.time_step, is_free);
        // A motion that waits for the transient holds its nodes, unless a later one moves them.
        conditions.motions.sort_by_key(|motion| controls.preload.is_some() && motion.moves_in_preload());
    }

    /// What remains once every keyword is read.
    fn complete(&mut self, deck: &Deck) {
        self.conditions.clusters = std::mem::take(&mut self.ties).finish(self.catalog.mesh.nodes.len(), &self.supports);
        self.constrain_ties(deck);
        self.finish_preload(deck);
        std::mem::take(&mut self.user_contacts).finish(deck, &mut self.conditions.interfaces);
        self.finish_heat(deck);
        self.finish_implicit(deck);
        if Routine::is_offered(CONTROL_ROUTINE) {
            Routine::require(deck, deck.whole(), CONTROL_ROUTINE);
        }
        let Self { catalog: Catalog { mesh, .. }, conditions, bodies, controls, census, .. } = self;
        conditions.supports = std::mem::take(&mut self.supports).finish();
        conditions.supports.iter().for_each(|support| support.restrain(&mut mesh.nodes));
        conditions.body_load.finish(|node| bodies.body_of(node));
        conditions.history_nodes = distinct(std::mem::take(&mut conditions.history_nodes));
        bodies.start_motion(&mut mesh.nodes);
        if controls.implicit.is_some() {
            self.requests.histories.insert("impstat".into(), Interval::Every(0.0));
        }
        self.requests.histories.entry("glstat".into()).or_insert(Interval::Every(controls.end_time / 200.0));

        let free =
            mesh.nodes.all().filter(|&node| bodies.body_of(node).is_none()).map(|node| mesh.nodes.mass[node.at()]);
        census.added_mass = conditions.ballast.iter().fold(0.0, |sum, added| sum + added.1);
        census.mass = free.chain(bodies.mechanism.bodies.iter().map(|body| body.mass)).sum::<f64>() - census.added_mass;
        census.rigid_bodies = bodies.mechanism.bodies.len();
        conditions.probes = self.probes.finish(deck, &conditions.interfaces, &bodies.mechanism);

        // Mass scaling promises its step, and contact between rigid bodies yields to that.
        let promised = controls.mass_scaling.map_or(0.0, |scaling| controls.step_scale * scaling.step);
        controls.body_step = conditions
            .interfaces
            .iter()
            .map(|interface| interface.rigid_step().max(promised))
            .fold(controls.body_step, f64::min);
        let limit = controls.step_limit.iter().flat_map(|curve| &curve.points).map(|point| point.1).reduce(f64::max);
        let limit = controls.body_step.min(limit.filter(|_| census.time_step.is_infinite()).unwrap_or(f64::INFINITY));
        let is_explicit = controls.solution != Solution::Heat && !self.parts.library.options.has_no_cycles;
        if limit < census.time_step && is_explicit {
            (census.time_step, census.controlling_element) = (limit, None);
        }
        let around = tie::Surroundings {
            deck,
            catalog: &self.catalog,
            rigid_mass: &|node| bodies.node_mass(node),
            step: census.time_step,
        };
        let (ties, longest_step) = std::mem::take(&mut self.tied).finish(&around);
        (conditions.ties, controls.body_step) = (ties, controls.body_step.min(longest_step));
        conditions.mechanism = std::mem::take(&mut bodies.mechanism);
        if !deck.has_errors() && census.elements == 0 {
            deck.error_in_deck("there are no elements");
        } else if !deck.has_errors() && census.time_step.is_infinite() {
            deck.error_in_deck("nothing limits the time step; give a largest one with LCTM in *CONTROL_TIMESTEP");
        }
        let Conditions { probes, supports, motions, mechanism, .. } = conditions;
        probes.find_massless(supports, motions, mechanism, &self.catalog);
    }

    fn into_model(self, findings: &[Finding]) -> Model {
        let (editions, plugins) = (self.changes.cycles, Needs::so_far(|| self.catalog.curves.for_plugins()));
        let Self { title, controls, requests, catalog: Catalog { mesh, .. }, parts, conditions, census, .. } = self;
        let (library, step) = (parts.library, census.time_step);
        // Without a continuum, a wave may as well cross the model in a step.
        let crossing = Bounds::around(mesh.nodes.position.iter().copied()).diagonal().max(1.0) / step;
        let sound =
            library.materials.iter().map(|material| material.elasticity().solid_sound_speed()).fold(0.0, f64::max);
        let speeds = mesh.nodes.velocity.iter().map(|velocity| velocity.norm());
        let speeds = speeds.chain(conditions.walls.iter().map(|wall| wall.surface.initial_speed().abs()));
        let speed =
            speeds.fold(if census.springs == census.elements || sound == 0.0 { crossing } else { sound }, f64::max);
        let rotates = census.rigid_bodies > 0 || mesh.nodes.inertia.iter().any(|&inertia| inertia > 0.0);
        let scales = Scales { mass: census.mass + census.added_mass, speed, step, rotates };
        let warnings =
            findings.iter().filter(|finding| finding.severity > Severity::Note).map(Finding::brief).collect();
        Model {
            setup: Setup {
                title,
                controls,
                requests,
                library,
                scales,
                census,
                warnings,
                editions,
                overrides: Vec::new(),
                plugins,
            },
            mesh,
            conditions,
        }
    }
}
