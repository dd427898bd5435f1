//! The Hughes-Liu beam: one cross-section of fibres at the middle, which stays plane and keeps its size.
//!
//! The moment is constant along an element, so a varying one needs several. The section does not warp, so its
//! stiffness in torsion is that of its polar moment.

use super::Beam;
use super::chord::{self, AREA, COMMON, Chord, Pair};
use super::preload::Preload;
use super::profile::Profile;
use super::stability::{Modes, beam_step};
use crate::element::options::Options;
use crate::element::{Corners, Formulation, INTERNAL_ENERGY, Measure, Reading, Response, Stacking, Start};
use crate::material::{BeamStrain, Material, PLASTIC_STRAIN};
use crate::math::{Real, Sym3, Vec3};

const REACH: usize = COMMON;
const POINTS: usize = COMMON + 2;
/// With a preload, these follow the points.
pub(super) const TIME: usize = 0;
pub(super) const PRELOAD_WORK: usize = 1;

pub struct Integrated {
    material: Material,
    profile: Profile,
    mass_per_length: f64,
    /// The shear factor's root scales both the strain and the force, which keeps them conjugate.
    shear_root: f64,
    preload: Option<Preload>,
    has_true_inertia: bool,
    has_long_steps: bool,
}

impl Integrated {
    pub fn new(
        material: Material,
        profile: Profile,
        mass_per_length: f64,
        preload: Option<Preload>,
        options: &Options,
    ) -> Self {
        let Options { has_no_cycles: has_true_inertia, has_long_steps, .. } = *options;
        Self {
            material,
            shear_root: profile.shear_factor.sqrt(),
            profile,
            mass_per_length,
            preload,
            has_true_inertia,
            has_long_steps,
        }
    }

    #[inline(always)]
    fn points_end(&self) -> usize {
        POINTS + self.profile.fibres.len() * self.material.point_width()
    }

    #[inline(always)]
    fn with_shear_factor<R: Real>(&self, vector: Vec3<R>) -> Vec3<R> {
        Vec3::new(vector.x, vector.y * self.shear_root, vector.z * self.shear_root)
    }

    fn fibre_readings(&self, history: &[f64]) -> impl Iterator<Item = Reading> {
        history[POINTS..self.points_end()].chunks_exact(self.material.point_width()).map(|point| {
            let (stress, plastic_strain) = (Sym3::load(point), point[PLASTIC_STRAIN]);
            Reading { stress, von_mises: stress.von_mises(), plastic_strain, resultants: chord::resultants(history) }
        })
    }
}

impl Formulation<2> for Integrated {
    const ROTATIONS: bool = true;
    const COSTS: [f64; 2] = [40.0, 2.0];

    fn material(&self) -> &Material {
        &self.material
    }

    fn width(&self) -> usize {
        self.points_end() + if self.preload.is_some() { PRELOAD_WORK + 1 } else { 0 }
    }

    fn preload_work(&self) -> Option<usize> {
        self.preload.as_ref().map(|_| self.points_end() + PRELOAD_WORK)
    }

    fn points(&self) -> Vec<usize> {
        self.material.points(POINTS, self.profile.fibres.len())
    }

    /// The rotary inertia is raised by `m L² / 6`, so that shear does not set the time step.
    fn measure(&self, start: Start<2>) -> Measure {
        let (beam, elasticity) = (Beam::new(start), self.material.elasticity());
        let (length, (area, reach)) = (beam.chord.norm(), self.profile.area_and_reach(beam.sizes));
        let (eccentricity, polar) = self.profile.spread(reach);
        let (mass, gyration) =
            ((elasticity.density * area + self.mass_per_length) * length, polar + length * length / 6.0);
        // Off the nodes' line, stretching couples with bending and shear with torsion; this is Gershgorin's bound.
        let shape = area / length * (1.0 + eccentricity / gyration.sqrt());
        let stiffness = Modes {
            stretch: elasticity.young * shape,
            shear: elasticity.shear * self.profile.shear_factor * shape,
            turn: elasticity.young.max(elasticity.shear) * shape * polar,
        };
        let inertia = mass * gyration;
        let stable_step = beam_step(stiffness, Modes::default(), mass, inertia, length);
        Measure {
            volume: area * length,
            mass,
            inertia: if self.has_true_inertia { mass * polar } else { inertia },
            stable_step,
            thickness: self.profile.diameter(beam.sizes),
            ..Measure::default()
        }
    }

    fn start(&self, start: Start<2>, history: &mut [f64]) {
        let beam = Beam::new(start);
        let (area, reach) = self.profile.area_and_reach(beam.sizes);
        chord::start(beam, area, self.measure(start).stable_step, history);
        history[REACH..POINTS].copy_from_slice(&reach);
    }

    #[inline(always)]
    fn forces<R: Real>(&self, corners: &Corners<R, 2>, history: &mut [R], step: f64) -> Response<R, 2> {
        let (history, of_preload) = history.split_at_mut(self.points_end());
        let (own, points) = history.split_at_mut(POINTS);
        let chord = Chord::advance(corners, own, step);
        let Pair { linear: mut slip, angular: mut turn } = chord.deformation;
        let per_length = (chord.length - slip.x * if self.has_long_steps { 0.5 } else { 0.0 }).recip();
        if self.profile.twists_freely {
            turn.x = R::zero();
        }
        if let Some(preload) = &self.preload {
            let (force, acts) = preload.imposed(of_preload[TIME], step);
            let flexibility = chord.length / (own[AREA] * self.material.elasticity().young);
            slip.x = R::select(acts, (force - Pair::recorded(own).linear.x) * flexibility, slip.x);
            if !preload.keeps_bending {
                (turn.y, turn.z) = (turn.y.only(!acts), turn.z.only(!acts));
            }
        }
        let strain = BeamStrain {
            axis: self.with_shear_factor(slip * per_length),
            curvature: turn * per_length,
            reach: [own[REACH], own[REACH + 1]],
            step,
            fails_late: self.has_long_steps,
        };
        let stress = self.material.beam(points, &self.profile.fibres, &strain);
        let mut resultants =
            Pair { linear: self.with_shear_factor(stress.traction * own[AREA]), angular: stress.moment * own[AREA] };
        if self.profile.twists_freely {
            resultants.angular.x = R::zero();
        }
        if self.preload.is_some() {
            let imposed = Pair { linear: slip - chord.deformation.linear, angular: turn - chord.deformation.angular };
            let work = resultants.work(imposed, own);
            own[INTERNAL_ENERGY] += work;
            of_preload[PRELOAD_WORK] += work;
            of_preload[TIME] = of_preload[TIME] + step;
        }
        chord.respond(resultants, stress.failed, own)
    }

    fn stacking(&self, position: [Vec3; 2], history: &[f64]) -> Option<Stacking> {
        let total: f64 = self.profile.fibres.iter().map(|fibre| fibre.weight).sum();
        let rule = self.profile.fibres.iter().map(|fibre| (0.0, fibre.weight / total)).collect();
        Some(Stacking { rule, ..Stacking::level(chord::present_axes(position, history)) })
    }

    fn reading(&self, position: [Vec3; 2], history: &[f64]) -> Reading {
        let mean = Reading { von_mises: 0.0, ..chord::reading(position, history) };
        self.fibre_readings(history).fold(mean, |most, fibre| Reading {
            von_mises: most.von_mises.max(fibre.von_mises),
            plastic_strain: most.plastic_strain.max(fibre.plastic_strain),
            ..most
        })
    }

    fn layers(&self, _: [Vec3; 2], history: &[f64]) -> Vec<Reading> {
        self.fibre_readings(history).collect()
    }
}
