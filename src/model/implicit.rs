//! What implicit steps ask of the rest of the model, and what of it they cannot have.

use super::read::Draft;
use crate::deck::Deck;
use crate::implicit::controls::Phases;
use crate::implicit::read::Surroundings;
use crate::math::Vec3;
use crate::preload::Method;
use crate::thermal::controls::Solution;

/// With nothing but rigid bodies, the step that scales the sums and the penalties is this share of the end time.
const RIGID_STEP: f64 = 1e-4;

impl Draft {
    /// Once the controls are read. Without explicit cycles, no mass needs to be other than it is.
    pub fn prepare_implicit(&mut self, deck: &Deck) {
        if !self.implicit.is_alone() || self.controls.solution == Solution::Heat {
            return;
        }
        self.parts.library.options.has_no_cycles = !self.preload.has_cycles(&self.catalog);
        if self.controls.mass_scaling.take().is_some() {
            deck.note(self.implicit.location(deck), "implicit steps need no mass scaling, so DT2MS adds no mass");
        }
        if self.implicit.is_modal() {
            self.controls.end_time = 0.0;
        }
    }

    /// Once all but the last of the model is made.
    pub fn finish_implicit(&mut self, deck: &Deck) {
        let at = self.implicit.location(deck);
        let Self { controls, conditions, catalog, census, parts, .. } = self;
        if controls.solution == Solution::Heat {
            return;
        }
        if self.implicit.is_alone() && census.time_step.is_infinite() {
            census.time_step = RIGID_STEP * if controls.end_time > 0.0 { controls.end_time } else { 1.0 };
        }
        let preload_time =
            controls.preload.and_then(|own| if let Method::Implicit { end } = own.method { Some(end) } else { None });
        let slides = conditions.interfaces.iter().any(|own| own.slides());
        let around = Surroundings {
            end_time: controls.end_time,
            explicit_step: census.time_step,
            preload_time,
            is_prestressed: controls.preload.is_some() || !conditions.preload.histories.is_empty(),
            has_contact: slides || !conditions.walls.is_empty() || !conditions.entities.is_empty(),
            has_heat: conditions.heat.is_some(),
        };
        controls.implicit = self.implicit.finish(deck, around);
        let Some(implicit) = &controls.implicit else { return };
        conditions.springback_supports = std::mem::take(&mut self.implicit.springback_supports).finish();
        if let Some((id, _)) = implicit.arc.and_then(|arc| arc.control).filter(|own| catalog.nodes.get(own.0).is_none())
        {
            deck.error(self.implicit.arc_at.unwrap_or(at), format!("ARCCTL: there is no node {id}"));
        }
        let is_loaded = preload_time.is_some() || !matches!(implicit.phases, Phases::Never | Phases::Springback { .. });
        if !is_loaded || self.implicit.is_modal() && preload_time.is_none() {
            return;
        }

        let walls = conditions.walls.iter().filter_map(|wall| wall.surface.explicit_feature());
        let others =
            [(!conditions.airbags.is_empty(), "an airbag"), (conditions.interior.is_used, "*CONTACT_INTERIOR")];
        for feature in crate::mesh::distinct(walls.chain(others.into_iter().filter(|own| own.0).map(|own| own.1))) {
            deck.unsupported(at, format!("{feature} in implicit steps"));
        }
        if conditions.interfaces.iter().any(|own| own.constrained_nodes().next().is_some()) {
            deck.substitute(at, "in implicit steps, contact by constraint runs as a penalty");
        }
        deck.note(at, "implicit steps have hourglass stiffness in place of any viscosity, and no bulk viscosity");
        let mut materials = parts.library.materials_by_part();
        if let Some((part, _)) = materials.find(|own| !implicit.has_rate_effects && own.1.may_keep_rate_effects()) {
            let kept = "keeps any rate effect at the rates of the deck's own time, in place of losing it";
            deck.substitute(at, format!("IRATE: the law of part {} {kept}", part.id));
        }
        let is_moving = catalog.mesh.nodes.velocity.iter().any(|&velocity| velocity != Vec3::zero());
        if is_moving && self.implicit.is_alone() && implicit.dynamics.is_none() {
            deck.warn(at, "initial velocities have no effect in statics; *CONTROL_IMPLICIT_DYNAMICS adds inertia");
        }
    }
}
