//! Any law, with what can be added to any: material axes, temperature, thermal expansion and the total strain.
//!
//! A point's history holds the law's variables, and then those of the additions that it has.

use serde::{Deserialize, Serialize};

use super::deformation::Deformation;
use super::integrate::{Integrable, SolidIncrement, rotated};
use super::{AnyLaw, Elasticity, Law, Point, Site, unconfined};
use crate::math::{Frame, Mask, Piecewise, Quaternion, Real, Sym3, Vec3, out_of_line};
use crate::mesh::Family;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct General {
    pub law: AnyLaw,
    /// The coefficients of thermal expansion against temperature: one, or one for each of the material's axes.
    pub expansion: Vec<Piecewise>,
    pub keeps_strain: bool,
    /// The angles that a section adds to the axes of its layers, bottom first.
    #[serde(skip)]
    pub plies: Vec<f64>,
    pub(super) layout: Layout,
    elasticity: Elasticity,
}

/// Places among a point's variables.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Layout {
    tensors: usize,
    law_width: usize,
    /// The quaternion that turns the element's axes into the material's.
    pub axes: Option<usize>,
    /// Now, as the element has set it, and at the last update.
    pub temperature: Option<usize>,
    pub strain: Option<usize>,
    /// One once the point has failed, where the law has a quorum.
    pub flag: Option<usize>,
    width: usize,
    #[serde(default)]
    pub deformation: Option<usize>,
}

/// The directions that are free of stress.
pub(super) const NONE: u8 = 0;
pub(super) const PLANE: u8 = 1;
pub(super) const BEAM: u8 = 2;

impl General {
    pub fn new(law: AnyLaw) -> Self {
        let (elasticity, layout) = (law.elasticity(), Layout::default());
        let mut general =
            Self { law, expansion: Vec::new(), keeps_strain: false, plies: Vec::new(), layout, elasticity };
        general.lay_out();
        general
    }

    /// After any change.
    pub(super) fn lay_out(&mut self) {
        let (traits, variables) = (self.law.traits(), self.law.variables());
        let mut width = variables.width();
        let mut place = |wanted: bool, values: usize| {
            let first = width;
            width += if wanted { values } else { 0 };
            wanted.then_some(first)
        };
        let (axes, temperature) = (place(traits.oriented, 4), place(traits.thermal || !self.expansion.is_empty(), 2));
        let (strain, flag) = (place(self.keeps_strain, 6), place(traits.quorum.is_some(), 1));
        let (tensors, law_width) = (variables.tensors.len(), variables.width());
        self.layout =
            Layout { tensors, law_width, axes, temperature, strain, flag, width, deformation: traits.deformation };
        self.elasticity = self.law.elasticity();
    }

    /// Turns the stress, the law's tensors and its deformation gradient.
    #[inline(always)]
    pub(super) fn turn_exactly<R: Real>(&self, stress: Sym3<R>, variables: &mut [R], turn: &Frame<R>) -> Sym3<R> {
        for tensor in variables.chunks_exact_mut(6).take(self.layout.tensors) {
            turn.tensor_to_global(Sym3::load(tensor)).store(tensor);
        }
        if let Some(at) = self.layout.deformation {
            Deformation::load(&variables[at..]).then([turn.x, turn.y, turn.z]).store(&mut variables[at..]);
        }
        turn.tensor_to_global(stress)
    }

    /// `α ΔT`, with α in the middle of the step.
    #[inline(always)]
    fn thermal_strain<R: Real>(&self, [before, after]: [R; 2]) -> Vec3<R> {
        let (middle, mut strain) = ((before + after) * 0.5, [R::zero(); 3]);
        for (axis, coefficient) in self.expansion.iter().enumerate() {
            strain[axis..].fill(coefficient.at(middle).value * (after - before));
        }
        Vec3::new(strain[0], strain[1], strain[2])
    }

    /// Gives the strain in the `FREE` directions.
    #[inline(always)]
    fn advance<R: Real, const FREE: u8>(&self, point: &mut Point<R>, total: Sym3<R>, step: f64) -> R {
        let layout = &self.layout;
        let (variables, own) = point.variables.split_at_mut(layout.law_width);
        let at = |place: usize| place - layout.law_width;
        let (mut inner, mut strain) = (Point::new(point.stress, point.plastic_strain, variables), total);
        if let Some(axes) = layout.axes {
            let frame = Quaternion::load(&own[at(axes)..]).frame();
            (inner.stress, strain) = (frame.tensor_to_local(inner.stress), frame.tensor_to_local(strain));
        }
        let mut swelling = R::zero();
        if let Some(temperature) = layout.temperature {
            // The first cycle's temperature is the one without stress.
            let (now, last) = (own[at(temperature)], &mut own[at(temperature) + 1]);
            (inner.temperature, *last) = ([if step > 0.0 { *last } else { now }, now], now);
            let Vec3 { x, y, z } = self.thermal_strain(inner.temperature);
            (strain.xx, strain.yy, strain.zz, swelling) = (strain.xx - x, strain.yy - y, strain.zz - z, z);
        }

        let (free, total) = match FREE {
            NONE => {
                self.law.update(&mut inner, strain, step);
                (R::zero(), total)
            }
            PLANE => {
                let free = self.law.plane_stress(&self.elasticity, &mut inner, strain, step) + swelling;
                (free, Sym3 { zz: free, ..total })
            }
            _ => {
                let free = swelling
                    + match &self.law {
                        // The iteration needs the stress before it has faded.
                        AnyLaw::Gissmo(law) => law.advance::<R, BEAM>(&mut inner, strain, step),
                        AnyLaw::Rubber(law) => law.update_beam(&mut inner, strain, step),
                        AnyLaw::User(law) => law.advance::<R, BEAM>(&mut inner, strain, step),
                        AnyLaw::UserFailure(law) => law.advance::<R, BEAM>(&mut inner, strain, step),
                        law => unconfined::update::<R, true>(law, &self.elasticity, &mut inner, strain, step),
                    };
                (free, Sym3 { yy: free, zz: free, ..total })
            }
        };

        (point.stress, point.plastic_strain, point.failed) = (inner.stress, inner.plastic_strain, inner.failed);
        if let Some(axes) = layout.axes {
            point.stress = Quaternion::load(&own[at(axes)..]).frame().tensor_to_global(point.stress);
        }
        if let Some(strain) = layout.strain {
            (Sym3::load(&own[at(strain)..]) + total).store(&mut own[at(strain)..]);
        }
        if let Some(flag) = layout.flag {
            own[at(flag)] = R::splat(1.0).only(point.failed);
            (point.relieved, point.failed) = (point.failed, R::Mask::of_bits(0));
        }
        free
    }
}

impl Law for General {
    #[inline(always)]
    fn elasticity(&self) -> Elasticity {
        self.elasticity
    }

    fn cost(&self) -> f64 {
        self.law.cost() + if self.layout.axes.is_some() { 15.0 } else { 5.0 }
    }

    fn start(&self, point: &mut Point<f64>, site: &Site) {
        if let Some(at) = self.layout.deformation {
            Deformation::identity().store(&mut point.variables[at..]);
        }
        let mut inner = Point::new(point.stress, 0.0, &mut point.variables[..self.layout.law_width]);
        self.law.start(&mut inner, site);
        (point.stress, point.plastic_strain) = (inner.stress, inner.plastic_strain);
        if let Some(axes) = self.layout.axes {
            let ply = if self.plies.is_empty() { 0.0 } else { self.plies[site.point % self.plies.len()] };
            let [x, y, z] = self.law.orientation(site).axes().map(|axis| site.axes.to_local(axis));
            let turn = match site.family {
                Family::Shell | Family::ThickShell => Quaternion::about_z(libm::atan2(x.y, x.x) + ply),
                _ => Quaternion::of_axes([x, y, z]),
            };
            turn.store(&mut point.variables[axes..]);
            point.stress = turn.frame().tensor_to_global(point.stress);
        }
    }

    #[inline(always)]
    fn update<R: Real>(&self, point: &mut Point<R>, strain: Sym3<R>, step: f64) {
        self.advance::<R, NONE>(point, strain, step);
    }

    #[inline(always)]
    fn update_plane_stress<R: Real>(&self, point: &mut Point<R>, strain: Sym3<R>, step: f64) -> R {
        self.advance::<R, PLANE>(point, strain, step)
    }
}

impl Integrable for General {
    #[inline(always)]
    fn width(&self) -> usize {
        self.layout.width
    }

    /// Material axes turn exactly, and take the stress with them; the law's tensors are fixed in them.
    #[inline(always)]
    fn turn<R: Real>(&self, stress: Sym3<R>, variables: &mut [R], increment: &SolidIncrement<R>) -> Sym3<R> {
        if let Some(strain) = self.layout.strain {
            rotated(Sym3::load(&variables[strain..]), increment).store(&mut variables[strain..]);
        }
        if let Some(axes) = self.layout.axes {
            let turn = Quaternion::of_small_angle(increment.angle);
            turn.after(Quaternion::load(&variables[axes..])).store(&mut variables[axes..]);
            return turn.frame().tensor_to_global(stress);
        }
        if self.layout.deformation.is_some() {
            return out_of_line::<R, _>(
                #[inline(always)]
                move || self.turn_exactly(stress, variables, &Quaternion::of_small_angle(increment.angle).frame()),
            );
        }
        for tensor in variables.chunks_exact_mut(6).take(self.layout.tensors) {
            rotated(Sym3::load(tensor), increment).store(tensor);
        }
        rotated(stress, increment)
    }

    #[inline(always)]
    fn turned_strain<R: Real>(&self, increment: &SolidIncrement<R>) -> Sym3<R> {
        if self.layout.deformation.is_none() {
            return increment.strain;
        }
        Quaternion::of_small_angle(increment.angle).halved().frame().tensor_to_global(increment.strain)
    }

    #[inline(always)]
    fn update_beam<R: Real>(&self, point: &mut Point<R>, strain: Sym3<R>, step: f64) -> R {
        self.advance::<R, BEAM>(point, strain, step)
    }
}
