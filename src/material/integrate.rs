//! Takes a law through a step at a solid's point, through a shell's thickness, or over a beam's cross-section.

use serde::{Deserialize, Serialize};

use super::{Law, Material, Point, dispatch, unconfined};
use crate::math::{Mask, Quadrature, Real, Sym3, Vec3, out_of_line, prefetch_ahead};

/// Where a point's history holds the plastic strain, after the stress.
pub const PLASTIC_STRAIN: usize = 6;
pub(super) const VARIABLES: usize = 7;

/// A law that the loops over an element's points are compiled for.
pub(super) trait Integrable: Law {
    /// The number of a point's variables.
    fn width(&self) -> usize;

    /// Turns the stress and the variables with the material, by Jaumann's rate.
    #[inline(always)]
    fn turn<R: Real>(&self, stress: Sym3<R>, variables: &mut [R], increment: &SolidIncrement<R>) -> Sym3<R> {
        for tensor in variables[..self.width()].chunks_exact_mut(6) {
            rotated(Sym3::load(tensor), increment).store(tensor);
        }
        rotated(stress, increment)
    }

    /// The strain that the law is given once its point has turned.
    #[inline(always)]
    fn turned_strain<R: Real>(&self, increment: &SolidIncrement<R>) -> Sym3<R> {
        increment.strain
    }

    /// An update with no stress along y and z, which gives the strain along those.
    #[inline(always)]
    fn update_beam<R: Real>(&self, point: &mut Point<R>, strain: Sym3<R>, step: f64) -> R {
        unconfined::update::<R, true>(self, &self.elasticity(), point, strain, step)
    }
}

#[inline(always)]
pub(super) fn point_width(law: &impl Integrable) -> usize {
    VARIABLES + law.width()
}

pub struct SolidIncrement<R> {
    pub strain: Sym3<R>,
    /// The material's rotation during the step, as a small vector.
    pub angle: Vec3<R>,
    /// Keeps the rotation's quadratic term.
    pub second_order: bool,
    pub step: f64,
    /// A point that fails still carries its stress in this step, so that an iteration sees no jump.
    pub fails_late: bool,
}

pub struct SolidStress<R: Real> {
    pub stress: Sym3<R>,
    /// By unit volume.
    pub work: R,
    pub failed: R::Mask,
}

/// The strain increment `middle + ζ bending` at the height ζ between -1 and 1.
#[derive(Clone, Copy)]
pub struct SectionStrain<R> {
    pub middle: Sym3<R>,
    /// The components xx, yy and xy.
    pub bending: Vec3<R>,
    pub step: f64,
    pub fails_late: bool,
}

/// Means through the thickness.
pub struct SectionStress<R: Real> {
    pub mean: Sym3<R>,
    /// The mean of ζ times the components xx, yy and xy.
    pub moment: Vec3<R>,
    pub work: R,
    pub thickness_strain: R,
    /// Every point has failed.
    pub failed: R::Mask,
}

/// A point of a beam's cross-section, in units of [`BeamStrain::reach`]. A section's weights add up to one.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Fibre {
    pub s: f64,
    pub t: f64,
    pub weight: f64,
}

/// The increment `axis + curvature × p` of the stretch and the two engineering shears, at the point p of a section.
#[derive(Clone, Copy)]
pub struct BeamStrain<R> {
    pub axis: Vec3<R>,
    pub curvature: Vec3<R>,
    /// The section's size along s and t.
    pub reach: [R; 2],
    pub step: f64,
    pub fails_late: bool,
}

/// Means over a cross-section.
pub struct BeamStress<R: Real> {
    pub traction: Vec3<R>,
    pub moment: Vec3<R>,
    pub lateral_strain: R,
    /// Every fibre has failed.
    pub failed: R::Mask,
}

impl<R: Real> SectionStrain<R> {
    #[inline(always)]
    pub(super) fn at(&self, height: f64) -> Sym3<R> {
        let in_plane = Vec3::new(self.middle.xx, self.middle.yy, self.middle.xy);
        let Vec3 { x: xx, y: yy, z: xy } = self.bending.mul_add(R::splat(height), in_plane);
        Sym3 { xx, yy, xy, ..self.middle }
    }
}

impl<R: Real> SectionStress<R> {
    /// Of no points at all.
    #[inline(always)]
    pub(super) fn zero() -> Self {
        let failed = R::Mask::of_bits(u32::MAX);
        Self { mean: Sym3::zero(), moment: Vec3::zero(), work: R::zero(), thickness_strain: R::zero(), failed }
    }
}

impl<R: Real> BeamStrain<R> {
    /// A fibre's place and strain.
    #[inline(always)]
    pub(super) fn at(&self, fibre: &Fibre) -> (Vec3<R>, Sym3<R>) {
        let place = Vec3::new(R::zero(), self.reach[0] * fibre.s, self.reach[1] * fibre.t);
        let local = self.axis + self.curvature.cross(place);
        (place, Sym3 { xx: local.x, xy: local.y * 0.5, zx: local.z * 0.5, ..Sym3::zero() })
    }
}

/// Each of these calls its law, either directly or through the erosion that was added to it.
impl Material {
    #[inline(always)]
    pub fn beam<R: Real>(&self, history: &mut [R], fibres: &[Fibre], strain: &BeamStrain<R>) -> BeamStress<R> {
        let Self::Eroding(eroding) = self else { return self.beam_of_law(history, fibres, strain) };
        out_of_line::<R, _>(
            #[inline(always)]
            || eroding.beam(history, fibres, strain),
        )
    }

    #[inline(always)]
    pub fn solid<R: Real>(&self, history: &mut [R], increment: &SolidIncrement<R>) -> SolidStress<R> {
        let Self::Eroding(eroding) = self else { return self.solid_of_law(history, increment) };
        out_of_line::<R, _>(
            #[inline(always)]
            || eroding.solid(history, increment),
        )
    }

    #[inline(always)]
    pub fn shell<R: Real>(&self, history: &mut [R], rule: &Quadrature, strain: &SectionStrain<R>) -> SectionStress<R> {
        let Self::Layered(laminate) = self else { return self.shell_of_one(history, &rule.points, strain) };
        out_of_line::<R, _>(
            #[inline(always)]
            || laminate.shell(history, &rule.points, strain),
        )
    }

    /// For any material but a laminate.
    #[inline(always)]
    pub fn shell_of_one<R: Real>(
        &self,
        history: &mut [R],
        rule: &[(f64, f64)],
        strain: &SectionStrain<R>,
    ) -> SectionStress<R> {
        let Self::Eroding(eroding) = self else { return self.shell_of_law(history, rule, strain) };
        out_of_line::<R, _>(
            #[inline(always)]
            || eroding.shell(history, rule, strain),
        )
    }

    #[inline(always)]
    pub(super) fn beam_of_law<R: Real>(
        &self,
        history: &mut [R],
        fibres: &[Fibre],
        strain: &BeamStrain<R>,
    ) -> BeamStress<R> {
        dispatch!(self, law => out_of_line::<R, _>(#[inline(always)] move || beam(law, history, fibres, strain)))
    }

    #[inline(always)]
    pub(super) fn solid_of_law<R: Real>(&self, history: &mut [R], increment: &SolidIncrement<R>) -> SolidStress<R> {
        dispatch!(self, law => out_of_line::<R, _>(#[inline(always)] move || solid(law, history, increment)))
    }

    #[inline(always)]
    pub(super) fn shell_of_law<R: Real>(
        &self,
        history: &mut [R],
        rule: &[(f64, f64)],
        strain: &SectionStrain<R>,
    ) -> SectionStress<R> {
        dispatch!(self, law => out_of_line::<R, _>(#[inline(always)] move || shell(law, history, rule, strain)))
    }
}

/// The stress turns with the material before the law adds to it.
#[inline(always)]
fn solid<R: Real>(law: &impl Integrable, history: &mut [R], increment: &SolidIncrement<R>) -> SolidStress<R> {
    prefetch_ahead(&history[..point_width(law)]);
    let (common, variables) = history[..point_width(law)].split_at_mut(VARIABLES);
    let before = law.turn(Sym3::load(common), variables, increment);
    let mut point = Point::new(before, common[PLASTIC_STRAIN], variables);
    let strain = law.turned_strain(increment);
    law.update(&mut point, strain, increment.step);
    let failed = store(&mut point, common, increment.fails_late);
    let work = (before + point.stress).contract(strain) * 0.5;
    SolidStress { stress: point.stress, work, failed }
}

#[inline(always)]
pub(super) fn rotated<R: Real>(tensor: Sym3<R>, increment: &SolidIncrement<R>) -> Sym3<R> {
    let change = tensor.turning(increment.angle);
    if increment.second_order {
        change.turning(increment.angle).mul_add(R::splat(0.5), tensor + change)
    } else {
        tensor + change
    }
}

/// A shell's axes turn with it, so its stress needs no rotation.
#[inline(always)]
fn shell<R: Real>(
    law: &impl Integrable,
    history: &mut [R],
    rule: &[(f64, f64)],
    strain: &SectionStrain<R>,
) -> SectionStress<R> {
    let section = *strain;
    let mut sum = SectionStress::zero();
    let mut rest = history;
    for &(height, weight) in rule {
        let own;
        (own, rest) = rest.split_at_mut(point_width(law));
        prefetch_ahead(own);
        let (common, variables) = own.split_at_mut(VARIABLES);
        let (strain, before) = (section.at(height), Sym3::load(common));
        let mut point = Point::new(before, common[PLASTIC_STRAIN], variables);
        let thinning = law.update_plane_stress(&mut point, strain, section.step);
        sum.failed = sum.failed & store(&mut point, common, section.fails_late);
        sum.work = (before + point.stress).contract(strain).mul_add(R::splat(0.5 * weight), sum.work);
        let stress = point.stress;
        sum.mean = stress.mul_add(R::splat(weight), sum.mean);
        sum.moment = Vec3::new(stress.xx, stress.yy, stress.xy).mul_add(R::splat(weight * height), sum.moment);
        sum.thickness_strain = thinning.mul_add(R::splat(weight), sum.thickness_strain);
    }
    sum
}

/// The stress is in the beam's own axes, with x along it.
#[inline(always)]
fn beam<R: Real>(law: &impl Integrable, history: &mut [R], fibres: &[Fibre], strain: &BeamStrain<R>) -> BeamStress<R> {
    let section = *strain;
    let failed = R::Mask::of_bits(u32::MAX);
    let mut sum = BeamStress { traction: Vec3::zero(), moment: Vec3::zero(), lateral_strain: R::zero(), failed };
    let mut rest = history;
    for fibre in fibres {
        let own;
        (own, rest) = rest.split_at_mut(point_width(law));
        prefetch_ahead(own);
        let (common, variables) = own.split_at_mut(VARIABLES);
        let (place, strain) = section.at(fibre);
        let mut point = Point::new(Sym3::load(common), common[PLASTIC_STRAIN], variables);
        sum.lateral_strain += law.update_beam(&mut point, strain, section.step) * fibre.weight;
        sum.failed = sum.failed & store(&mut point, common, section.fails_late);
        let traction = point.stress.columns()[0].scale(fibre.weight);
        sum.traction += traction;
        sum.moment += place.cross(traction);
    }
    sum
}

/// Of the lanes that have `failed`, those that carry nothing in this step. Earlier failures have left no stress `before` it.
#[inline(always)]
pub(super) fn gone<R: Real>(failed: R::Mask, before: Sym3<R>, fails_late: bool) -> R::Mask {
    if fails_late { failed & !before.contract(before).gt(R::zero()) } else { failed }
}

/// Relieves the failed lanes of their stress, writes the point back, and gives those that count for the element.
#[inline(always)]
fn store<R: Real>(point: &mut Point<R>, common: &mut [R], fails_late: bool) -> R::Mask {
    let relieved = point.failed | point.relieved;
    if relieved.any() {
        let gone = gone(relieved, Sym3::load(common), fails_late);
        point.stress.only(!relieved).store(common);
        point.stress = point.stress.only(!gone);
    } else {
        point.stress.store(common);
    }
    common[PLASTIC_STRAIN] = point.plastic_strain;
    point.failed
}
