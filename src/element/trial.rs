//! What implicit steps need of a rank's elements: other formulations, and a way back to the start of a step.

use super::blocks::Blocks;
use super::rank::Phase;
use super::{HOURGLASS_ENERGY, Kind, Library, RankElements};
use crate::element::hourglass::BulkViscosity;
use crate::material::Material;
use crate::math::LaneBuffer;
use crate::mesh::Elements;

/// The histories of the elements that are swept, and the nodal forces of those that keep them.
#[derive(Clone)]
pub struct Histories(Vec<(LaneBuffer, Option<LaneBuffer>)>);

impl Library {
    /// What suits long steps, with the same layout of history: hourglass stiffness for viscosity, no bulk viscosity,
    /// logarithmic strain increments, and stress that turns to second order. Hourglass type 6 is stored otherwise, so
    /// only a run without explicit cycles gets that.
    pub fn for_implicit_steps(&self, has_rate_effects: bool) -> Self {
        let mut own = self.clone();
        (own.options.second_order_rotation, own.options.has_long_steps) = (true, true);
        for hourglass in own.parts.iter_mut().map(|part| &mut part.hourglass) {
            hourglass.viscosity = BulkViscosity::NONE;
            if !hourglass.is_stiffness() {
                hourglass.form = if self.options.has_no_cycles { 6 } else { 4 };
            }
        }
        own.materials.iter_mut().filter(|_| !has_rate_effects).for_each(Material::drop_rate_effects);
        own
    }
}

impl RankElements {
    /// Has the elements go on with the formulations of another library, which lays out their history alike.
    pub fn reformulate(&mut self, library: &Library, elements: &Elements) {
        let others = library.kinds(elements);
        for (own, &other) in self.kinds.of_element.iter().zip(&others.of_element) {
            self.kinds.kinds[*own as usize] = others.kinds[other as usize].clone();
        }
    }

    pub(super) fn swept(&self) -> impl Iterator<Item = (&dyn Kind, &Blocks)> {
        let groups = self.groups.iter().filter(|group| group.phase != Phase::Rigid);
        groups.map(|group| (&*self.kinds.kinds[group.kind as usize], &group.blocks))
    }

    fn swept_mut(&mut self) -> impl Iterator<Item = &mut Blocks> {
        self.groups.iter_mut().filter(|group| group.phase != Phase::Rigid).map(|group| &mut group.blocks)
    }

    pub fn histories(&self) -> Histories {
        Histories(self.swept().map(|(_, blocks)| (blocks.history.clone(), blocks.loads.clone())).collect())
    }

    pub fn rewind(&mut self, histories: &Histories) {
        for (blocks, (history, loads)) in self.swept_mut().zip(&histories.0) {
            blocks.history.copy_from(history);
            blocks.loads.clone_from(loads);
        }
        self.forget_faults();
    }

    /// Takes the elements to where a motion would, were they linear. Each of the `samples` is the histories after some
    /// of it, with their weights in the first derivative and in half the second, which energies have too.
    pub fn extrapolate(&mut self, samples: &[(Histories, [f64; 2])]) {
        for (group, blocks) in self.swept_mut().enumerate() {
            let change = |own: &mut LaneBuffer, energies: usize, of: &dyn Fn(&Histories) -> Option<&LaneBuffer>| {
                let others = Vec::from_iter(samples.iter().filter_map(|(all, weights)| Some((of(all)?, weights))));
                for slot in 0..blocks.elements.len() {
                    let value = |(index, own): (usize, f64)| {
                        let weight = |[first, second]: [f64; 2]| first + if index < energies { second } else { 0.0 };
                        own + others
                            .iter()
                            .map(|&(other, &weights)| (other.get(slot, index) - own) * weight(weights))
                            .sum::<f64>()
                    };
                    own.set_item(slot, &Vec::from_iter(own.item(slot).enumerate().map(value)));
                }
            };
            change(&mut blocks.history, HOURGLASS_ENERGY + 1, &|all| Some(&all.0[group].0));
            blocks.loads.iter_mut().for_each(|loads| change(loads, 0, &|all| all.0[group].1.as_ref()));
        }
    }
}
