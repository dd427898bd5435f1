//! What every solid does with its material: strain increments, bulk viscosity, work and readings.

use super::tensor::{Columns, apply, cofactors, curl};
use crate::element::hourglass::BulkViscosity;
use crate::element::part::Recipe;
use crate::element::{INTERNAL_ENERGY, Measure, Reading, Response};
use crate::material::{Material, PLASTIC_STRAIN, SolidIncrement, shock};
use crate::math::{Real, Sym3, Vec3, out_of_line, rarely};

/// A solid's history starts with the energies and this.
const VISCOUS_PRESSURE: usize = 2;
pub const COMMON: usize = 3;

/// An element's size, and its change of volume: as a rate, and as a strain over the step.
pub struct Bulk<R> {
    pub length: R,
    pub volume: R,
    pub rate: R,
    pub swelling: R,
}

pub struct Continuum {
    pub material: Material,
    pub density: f64,
    pub sound_speed: f64,
    viscosity: BulkViscosity,
    second_order: bool,
    has_long_steps: bool,
    /// Where a point holds its own density and sound speed, if it does.
    shock: Option<usize>,
    shear_viscosity: Option<usize>,
}

impl Continuum {
    pub fn new(Recipe { material, hourglass, options, .. }: Recipe) -> Self {
        let elasticity = material.elasticity();
        Self {
            material: material.clone(),
            density: elasticity.density,
            sound_speed: elasticity.solid_sound_speed(),
            viscosity: if material.takes_bulk_viscosity() { hourglass.viscosity } else { BulkViscosity::NONE },
            second_order: options.second_order_rotation,
            has_long_steps: options.has_long_steps,
            shock: material.shock_at(),
            shear_viscosity: material.viscosity_at(),
        }
    }

    pub fn measure(&self, volume: f64, length: f64) -> Measure {
        Measure {
            volume,
            mass: self.density * volume,
            stable_step: self.viscosity.apply(length, 0.0, self.sound_speed).1,
            ..Measure::default()
        }
    }

    #[inline(always)]
    pub fn increment<R: Real>(&self, rate: &Columns<R>, step: f64) -> SolidIncrement<R> {
        let (strain, angle) = if self.has_long_steps {
            over_long_step(*rate, step)
        } else {
            let middle = at_mid_step(rate, step);
            (Sym3::symmetric_part(middle).scale(step), curl(&middle).scale(0.5 * step))
        };
        SolidIncrement { strain, angle, second_order: self.second_order, step, fails_late: self.has_long_steps }
    }

    /// The largest density and sound speed of the `points`, if they keep their own.
    #[inline(always)]
    pub fn present<R: Real>(&self, points: &[R]) -> Option<[R; 2]> {
        let (at, mut density, mut sound_speed) = (self.shock?, R::zero(), R::zero());
        for point in points.chunks_exact(self.material.point_width()) {
            density = density.max(point[at + shock::DENSITY]);
            sound_speed = sound_speed.max(point[at + shock::SOUND_SPEED]);
        }
        Some([density, sound_speed])
    }

    /// Once the `points` have taken the step: books their work and that of bulk viscosity, and gives the viscous
    /// pressure and the stable step.
    #[inline(always)]
    pub fn settle<R: Real>(&self, own: &mut [R], points: &mut [R], work: R, bulk: Bulk<R>) -> (R, R) {
        let [density, sound_speed] =
            self.present(points).unwrap_or([R::splat(self.density), R::splat(self.sound_speed)]);
        let (viscous, mut stable_step) = self.viscosity.apply(bulk.length, bulk.rate, sound_speed);
        if let Some(at) = self.shear_viscosity {
            let speed = points[at] * 2.0 / (density * bulk.length);
            stable_step = self.viscosity.step_with(speed, bulk.length, bulk.rate, sound_speed);
        }
        let pressure = viscous * density;
        let mean_tension = (pressure + own[VISCOUS_PRESSURE]) * -0.5;
        let (work, at_mid_step) =
            (mean_tension.mul_add(bulk.swelling, work), (bulk.volume * -0.5).mul_add(bulk.swelling, bulk.volume));
        (own[VISCOUS_PRESSURE], own[INTERNAL_ENERGY]) = (pressure, work.mul_add(at_mid_step, own[INTERNAL_ENERGY]));
        if let Some(at) = self.shock {
            let heat = mean_tension * bulk.swelling * at_mid_step / (density * bulk.volume);
            for point in points.chunks_exact_mut(self.material.point_width()) {
                point[at + shock::HEAT] = heat;
            }
        }
        (pressure, stable_step)
    }

    /// The mean stress and the largest scalars of the points that fill `points`.
    pub fn reading(&self, points: &[f64]) -> Reading {
        let points = points.chunks_exact(self.material.point_width());
        let share = 1.0 / points.len() as f64;
        mean_reading(points.map(|point| (point, share)))
    }
}

/// From `L` at the end of a step, the `L + L² Δt / 2` that the middle of the step would give.
#[inline(always)]
pub fn at_mid_step<R: Real>(rate: &Columns<R>, step: f64) -> Columns<R> {
    let mut middle = *rate;
    for j in 0..3 {
        middle[j] = apply(rate, rate[j]).mul_add(R::splat(0.5 * step), rate[j]);
    }
    middle
}

/// The strain and the turn of a step of any size. With `H = L Δt` at its end, the middle has `H (I - H/2)⁻¹`, whose
/// symmetric part D is zero in a rigid turn. `2 atanh(D/2)` is then the logarithmic strain of a pure stretch.
#[inline(always)]
pub fn over_long_step<R: Real>(rate: Columns<R>, step: f64) -> (Sym3<R>, Vec3<R>) {
    rarely();
    out_of_line::<R, _>(
        #[inline(always)]
        move || {
            let mut back = rate;
            for j in 0..3 {
                back[j] = Vec3::splat(Vec3::AXES[j]) - rate[j].scale(0.5 * step);
            }
            let [a, b, c] = cofactors(&back);
            let (factor, mut middle) = (
                back[0].dot(a).recip() * step,
                [Vec3::new(a.x, b.x, c.x), Vec3::new(a.y, b.y, c.y), Vec3::new(a.z, b.z, c.z)],
            );
            for column in &mut middle {
                *column = apply(&rate, *column) * factor;
            }
            (Sym3::symmetric_part(middle).scale(0.5).atanh().scale(2.0), curl(&middle).scale(0.5))
        },
    )
}

#[inline(always)]
pub fn response<R: Real, const N: usize>(
    force: [Vec3<R>; N],
    stable_step: R,
    least_volume: R,
    failed: R::Mask,
) -> Response<R, N> {
    Response { force, moment: [Vec3::zero(); N], stable_step, inverted: R::zero().ge(least_volume), failed }
}

/// From each point's history and weight.
pub fn mean_reading<'a>(points: impl Iterator<Item = (&'a [f64], f64)>) -> Reading {
    let mut reading = Reading::default();
    for (point, weight) in points {
        let stress = Sym3::load(point);
        reading.stress = stress.mul_add(weight, reading.stress);
        reading.von_mises = reading.von_mises.max(stress.von_mises());
        reading.plastic_strain = reading.plastic_strain.max(point[PLASTIC_STRAIN]);
    }
    reading
}
