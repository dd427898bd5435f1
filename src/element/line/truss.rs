//! The truss: uniaxial stress from the logarithmic strain, on an area that follows the law's lateral strain.

use super::Beam;
use super::chord::{COLLAPSED, axes, halfway};
use super::stability::stable_step;
use crate::element::{Corners, Formulation, INTERNAL_ENERGY, Measure, Reading, Response, Stacking, Start};
use crate::material::{BeamStrain, Fibre, Material, PLASTIC_STRAIN};
use crate::math::{Real, Sym3, Vec3};

const AREA: usize = 2;
const FIRST_LENGTH: usize = 3;
const FIRST_STEP: usize = 4;
/// The point's history, which starts with the axial stress.
const POINT: usize = 5;

pub struct Truss {
    pub material: Material,
    pub mass_per_length: f64,
    /// Where the point holds the factor on its first wave speed, if it stiffens.
    pub stiffening: Option<usize>,
    pub has_long_steps: bool,
}

impl Formulation<2> for Truss {
    const ROTATIONS: bool = false;
    const COSTS: [f64; 2] = [15.0, 0.0];

    fn material(&self) -> &Material {
        &self.material
    }

    fn width(&self) -> usize {
        POINT + self.material.point_width()
    }

    fn points(&self) -> Vec<usize> {
        vec![POINT]
    }

    fn measure(&self, start: Start<2>) -> Measure {
        let (Beam { chord, sizes: [area, ..], .. }, elasticity) = (Beam::new(start), self.material.elasticity());
        let length = chord.norm();
        let mass = (elasticity.density * area + self.mass_per_length) * length;
        let stable_step = stable_step(elasticity.young * area / length, 0.0, 4.0 / mass);
        Measure { volume: area * length, mass, stable_step, thickness: super::diameter(area), ..Measure::default() }
    }

    fn start(&self, start: Start<2>, history: &mut [f64]) {
        let beam = Beam::new(start);
        (history[AREA], history[FIRST_LENGTH]) = (beam.sizes[0], beam.chord.norm());
        history[FIRST_STEP] = self.measure(start).stable_step;
    }

    #[inline(always)]
    fn forces<R: Real>(&self, corners: &Corners<R, 2>, history: &mut [R], step: f64) -> Response<R, 2> {
        let (own, point) = history.split_at_mut(POINT);
        let (chord, middle) = (corners.position[1] - corners.position[0], halfway(corners, step));
        let strain = (corners.velocity[1] - corners.velocity[0]).dot(middle) * step / middle.norm_squared();
        let (before, zero) = (point[0] * own[AREA], R::zero());

        let increment = BeamStrain {
            axis: Vec3::new(strain, zero, zero),
            curvature: Vec3::zero(),
            reach: [zero; 2],
            step,
            fails_late: self.has_long_steps,
        };
        let stress = self.material.beam(point, &[Fibre { s: 0.0, t: 0.0, weight: 1.0 }], &increment);
        own[AREA] *= (stress.lateral_strain + 1.0) / (-stress.lateral_strain + 1.0);

        let (tension, length) = (stress.traction.x * own[AREA], chord.norm());
        own[INTERNAL_ENERGY] += (before + tension) * strain * middle.norm() * 0.5;
        let (force, stretch) = (chord * (tension / length), length / own[FIRST_LENGTH]);
        let factor = match self.stiffening {
            Some(at) => stretch / point[at],
            None => stretch.min(R::splat(1.0)),
        };
        Response {
            force: [-force, force],
            moment: [Vec3::zero(); 2],
            stable_step: own[FIRST_STEP] * factor,
            inverted: R::splat(COLLAPSED).gt(stretch),
            failed: stress.failed,
        }
    }

    fn stacking(&self, position: [Vec3; 2], _: &[f64]) -> Option<Stacking> {
        Some(Stacking::level(axes(position[1] - position[0], Vec3::zero())))
    }

    fn reading(&self, position: [Vec3; 2], history: &[f64]) -> Reading {
        let stress = Sym3::load(&history[POINT..]);
        Reading {
            stress: axes(position[1] - position[0], Vec3::zero()).tensor_to_global(stress),
            von_mises: stress.xx.abs(),
            plastic_strain: history[POINT + PLASTIC_STRAIN],
            resultants: [stress.xx * history[AREA], 0.0, 0.0, 0.0, 0.0, 0.0],
        }
    }
}
