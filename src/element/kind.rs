//! A formulation behind a dynamic call.

use std::sync::Arc;

use super::sweep::{Batch, Cycle, Findings, Sweep};
use super::{Formulation, INTERNAL_ENERGY, Measure, Reading, Stacking, Start};
use crate::material::{Material, Site};
use crate::math::{Vec3, vectorised};
use crate::mesh::{Family, Mesh};

/// A [`Formulation`] behind a dynamic call.
pub trait Kind: Send + Sync {
    fn width(&self) -> usize;
    fn corners(&self) -> usize;
    fn measure(&self, mesh: &Mesh, element: usize) -> Measure;
    fn mass_share(&self, corner: usize) -> Option<f64>;
    fn start(&self, mesh: &Mesh, element: usize, history: &mut [f64]);
    fn reading(&self, position: &[Vec3], history: &[f64]) -> Reading;
    fn layers(&self, position: &[Vec3], history: &[f64]) -> Vec<Reading>;
    fn sweep(&self, batch: Batch, cycle: Cycle, findings: &mut Findings);

    /// About the nanoseconds that an element takes each cycle on an AVX2 core. Only the ratios matter.
    fn cost(&self) -> f64;

    fn stacking(&self, _position: &[Vec3], _history: &[f64]) -> Option<Stacking> {
        None
    }

    /// That of its points, unless it exerts no force.
    fn material(&self) -> Option<&Material> {
        None
    }

    /// The same for two kinds if one can go on from the other's history, given the same law.
    fn history_layout(&self) -> (&'static str, usize, Vec<usize>) {
        (std::any::type_name::<Self>(), self.width(), self.points())
    }

    /// Where the history holds the energy lost to stiffness damping.
    fn damping_energy(&self) -> Option<usize> {
        None
    }

    /// Where the history of each of the material's points starts, in a kind without extras.
    fn points(&self) -> Vec<usize> {
        Vec::new()
    }

    /// Whether it is a shell that bends, but has no spring against the spin about its normal.
    fn lacks_drilling(&self) -> bool {
        false
    }

    /// Where the history holds the work of a preload.
    fn preload_work(&self) -> Option<usize> {
        None
    }

    /// Where the history of a weld starts.
    fn weld_history(&self) -> Option<usize> {
        None
    }

    /// Whether it never exerts a force.
    fn is_inert(&self) -> bool {
        false
    }
}

struct WithNodes<F, const N: usize>(F);

pub(super) fn kind_of<F: Formulation<N>, const N: usize>(formulation: F) -> Arc<dyn Kind> {
    Arc::new(WithNodes(formulation))
}

fn start_of<const N: usize>(mesh: &Mesh, element: usize) -> Start<'_, N> {
    let nodes: [usize; N] = std::array::from_fn(|corner| mesh.elements.nodes[element][corner].at());
    Start {
        position: nodes.map(|node| mesh.nodes.position[node]),
        details: &mesh.elements.details[element],
        mass: nodes.map(|node| mesh.nodes.mass[node]),
        inertia: nodes.map(|node| mesh.nodes.inertia[node]),
    }
}

impl<F: Formulation<N>, const N: usize> Kind for WithNodes<F, N> {
    fn width(&self) -> usize {
        self.0.width()
    }

    fn corners(&self) -> usize {
        N
    }

    fn material(&self) -> Option<&Material> {
        Some(self.0.material())
    }

    fn measure(&self, mesh: &Mesh, element: usize) -> Measure {
        self.0.measure(start_of(mesh, element))
    }

    fn mass_share(&self, corner: usize) -> Option<f64> {
        self.0.mass_share(corner)
    }

    fn start(&self, mesh: &Mesh, element: usize, history: &mut [f64]) {
        let (start, material) = (start_of(mesh, element), self.0.material());
        self.0.start(start, history);
        if material.needs_start() {
            let (family, Measure { volume, thickness, .. }) =
                (mesh.elements.shape[element].family(), self.0.measure(start));
            history[INTERNAL_ENERGY] += volume * material.first_energy();
            let size = match family {
                Family::Solid => libm::cbrt(volume),
                Family::Shell | Family::ThickShell => (volume / thickness).sqrt(),
                Family::Beam | Family::Discrete => (start.position[1] - start.position[0]).norm(),
            };
            let (position, axes) = (&start.position[..], self.0.axes(start.position, history));
            for (point, first) in self.0.points().into_iter().enumerate() {
                material.start(
                    &mut history[first..],
                    &Site { family, position, details: start.details, axes, size, point },
                );
            }
        }
    }

    fn reading(&self, position: &[Vec3], history: &[f64]) -> Reading {
        self.0.reading(std::array::from_fn(|corner| position[corner]), history)
    }

    fn layers(&self, position: &[Vec3], history: &[f64]) -> Vec<Reading> {
        self.0.layers(std::array::from_fn(|corner| position[corner]), history)
    }

    fn stacking(&self, position: &[Vec3], history: &[f64]) -> Option<Stacking> {
        self.0.stacking(std::array::from_fn(|corner| position[corner]), history)
    }

    fn sweep(&self, batch: Batch, cycle: Cycle, findings: &mut Findings) {
        vectorised((&self.0, Sweep::<N> { batch, cycle, findings }));
    }

    fn cost(&self) -> f64 {
        let points = self.0.points().len() as f64;
        F::COSTS[0] + points * (F::COSTS[1] + self.0.material().cost())
    }

    fn points(&self) -> Vec<usize> {
        self.0.points()
    }

    fn preload_work(&self) -> Option<usize> {
        self.0.preload_work()
    }

    fn lacks_drilling(&self) -> bool {
        self.0.lacks_drilling()
    }
}
