//! The Belytschko-Schwer beam: the exact stiffness of a straight elastic beam, in axes that turn with it.
//!
//! ```text
//! N = EA/L slip      T = GJ/L turn      M = EI/L turn      V = (L³/(12 EI) + L/(G Aₛ))⁻¹ slip
//! ```
//!
//! `I` is the tensor of the section's second moments. Without a shear area `Aₛ`, shear does not deform the beam.

use super::Beam;
use super::chord::{self, COMMON, Chord, Pair};
use super::stability::{Modes, beam_step};
use crate::element::{Corners, Formulation, Measure, Reading, Response, Stacking, Start};
use crate::material::Material;
use crate::math::{Mask, Real, Sym3, TINY, Vec3};

/// The stiffness against slip, then that against turning.
const STIFFNESS: usize = COMMON;
/// The force and the moment without damping.
const ELASTIC: usize = STIFFNESS + 12;

pub struct Resultant {
    material: Material,
    /// `∫ s t dA`.
    product: f64,
    mass_per_length: f64,
    /// The damping force is the elastic one's rate times these: one for the axial force, one for the rest.
    damping: [f64; 2],
    has_true_inertia: bool,
}

impl Resultant {
    pub fn new(material: Material, product: f64, mass_per_length: f64, has_true_inertia: bool) -> Self {
        Self {
            damping: material.resultant_damping().unwrap_or_default(),
            material,
            product,
            mass_per_length,
            has_true_inertia,
        }
    }

    fn stiffness(&self, Beam { chord, sizes: [area, about_s, about_t, torsion, shear_area], .. }: Beam) -> [Sym3; 2] {
        let (length, elasticity) = (chord.norm(), self.material.elasticity());
        let (young, shear) = (elasticity.young / length, elasticity.shear / length);
        let torsion = if torsion > 0.0 { torsion } else { about_s + about_t };
        let bending = Sym3 { yy: about_s, zz: about_t, yz: -self.product, ..Sym3::zero() }.scale(young);
        // (B⁻¹ + f)⁻¹ = (B + f det B) / (1 + f tr B + f² det B) in two dimensions, also where B is singular.
        let sway = Sym3 { yy: bending.zz, zz: bending.yy, yz: -bending.yz, ..bending }.scale(12.0 / (length * length));
        let flexibility = if shear_area > 0.0 { 1.0 / (shear * shear_area) } else { 0.0 };
        let softening = flexibility * (sway.yy * sway.zz - sway.yz * sway.yz);
        let sway = sway.plus_identity(softening).scale(1.0 / (1.0 + flexibility * (sway.trace() + softening)));
        [Sym3 { xx: young * area, ..sway }, Sym3 { xx: shear * torsion, ..bending }]
    }
}

#[inline(always)]
fn times<R: Real>(matrix: &[R], vector: Vec3<R>) -> Vec3<R> {
    let [x, y, z] = Sym3::load(matrix).columns();
    Vec3::new(x.dot(vector), y.dot(vector), z.dot(vector))
}

impl Formulation<2> for Resultant {
    const ROTATIONS: bool = true;
    const COSTS: [f64; 2] = [40.0, 0.0];

    fn material(&self) -> &Material {
        &self.material
    }

    fn width(&self) -> usize {
        ELASTIC + 6
    }

    fn points(&self) -> Vec<usize> {
        Vec::new()
    }

    /// The rotary inertia is raised by `m L² / 12`, so that a slender beam's bending does not set the time step.
    fn measure(&self, start: Start<2>) -> Measure {
        let beam = Beam::new(start);
        let (length, [area, about_s, about_t, ..]) = (beam.chord.norm(), beam.sizes);
        let mass = (self.material.elasticity().density * area + self.mass_per_length) * length;
        let inertia = mass * ((about_s + about_t) / area + length * length / 12.0);
        let ([slip, turn], [axial, bending]) = (self.stiffness(beam), self.damping);
        let across = |matrix: Sym3| matrix.yy.max(matrix.zz) + matrix.yz.abs();
        let stiffness = Modes { stretch: slip.xx, shear: across(slip), turn: across(turn).max(turn.xx) };
        let damping = Modes {
            stretch: axial * stiffness.stretch,
            shear: bending * stiffness.shear,
            turn: bending * stiffness.turn,
        };
        let stable_step = beam_step(stiffness, damping, mass, inertia, length);
        Measure {
            volume: area * length,
            mass,
            inertia: if self.has_true_inertia { mass * (about_s + about_t) / area } else { inertia },
            stable_step,
            thickness: super::diameter(area),
            ..Measure::default()
        }
    }

    fn start(&self, start: Start<2>, history: &mut [f64]) {
        let beam = Beam::new(start);
        chord::start(beam, beam.sizes[0], self.measure(start).stable_step, history);
        let [slip, turn] = self.stiffness(beam);
        slip.store(&mut history[STIFFNESS..]);
        turn.store(&mut history[STIFFNESS + 6..]);
    }

    #[inline(always)]
    fn forces<R: Real>(&self, corners: &Corners<R, 2>, history: &mut [R], step: f64) -> Response<R, 2> {
        let chord = Chord::advance(corners, history, step);
        let more_force = times(&history[STIFFNESS..], chord.deformation.linear);
        let more_moment = times(&history[STIFFNESS + 6..], chord.deformation.angular);
        let (force, moment) =
            (Vec3::load(&history[ELASTIC..]) + more_force, Vec3::load(&history[ELASTIC + 3..]) + more_moment);
        force.store(&mut history[ELASTIC..]);
        moment.store(&mut history[ELASTIC + 3..]);

        let (axial, bending) = (self.damping[0] / step.max(TINY), self.damping[1] / step.max(TINY));
        let linear = force + Vec3 { x: more_force.x * axial, ..more_force.scale(bending) };
        chord.respond(Pair { linear, angular: moment + more_moment.scale(bending) }, R::Mask::of_bits(0), history)
    }

    fn stacking(&self, position: [Vec3; 2], history: &[f64]) -> Option<Stacking> {
        Some(Stacking::level(chord::present_axes(position, history)))
    }

    fn reading(&self, position: [Vec3; 2], history: &[f64]) -> Reading {
        chord::reading(position, history)
    }
}
