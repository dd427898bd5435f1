//! The section of a shell that has a layup.

use super::{ShellOptions, ShellSection, cards};
use crate::deck::Card;
use crate::element::layup::LayerParts;
use crate::material::composite::laminate::Layup;
use crate::material::not_negative;
use crate::math::Quadrature;

impl ShellSection {
    /// From the card of `*PART_COMPOSITE`. The layup gives the rule and the thickness.
    pub fn of_composite(card: &Card, options: &ShellOptions) -> Self {
        let node_height = card.real("NLOC");
        Self {
            formulation: cards::formulation_of(card, options),
            unknown: None,
            shear_factor: card.positive("SHRF"),
            rule: Quadrature::gauss(1),
            has_user_rule: true,
            thickness: [0.0; 4],
            node_height,
            has_offsets: node_height != 0.0,
            mass_per_area: not_negative(card, "MAREA"),
            plies: Vec::new(),
            user: None,
            layer_parts: None,
        }
    }

    /// Shear that is `in_equilibrium` needs no factor of correction.
    pub fn layered(&self, layup: &Layup, in_equilibrium: bool) -> Self {
        let mut rule = layup.rule();
        if self.is_membrane() {
            rule.points.iter_mut().for_each(|point| point.0 = 0.0);
        }
        Self {
            shear_factor: if in_equilibrium { 1.0 } else { self.shear_factor },
            rule,
            has_user_rule: true,
            thickness: if layup.thickness > 0.0 { [layup.thickness; 4] } else { self.thickness },
            ..self.clone()
        }
    }

    /// With the rule, if its points name parts.
    pub(in crate::element) fn layer_parts(&self) -> Option<(&LayerParts, &Quadrature)> {
        Some((self.layer_parts.as_ref()?, &self.rule))
    }
}
