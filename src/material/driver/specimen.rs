//! A point of a solid, a shell or a beam, without its element.

use crate::material::{BeamStrain, Fibre, Material, SectionStrain, Site, SolidIncrement};
use crate::math::{Frame, Quadrature, Quaternion, Sym3, Vec3};
use crate::mesh::Family;

pub struct Specimen<'a> {
    material: &'a Material,
    family: Family,
    /// The places in the history that tell of failure.
    flags: Vec<usize>,
}

/// All of a step but its strain.
pub struct Step {
    pub duration: f64,
    /// The specimen's, at the end of the step.
    pub axes: Frame,
    pub turn: Vec3,
    pub temperature: f64,
}

/// After a step. The tensors are in the specimen's axes.
pub struct State {
    pub history: Vec<f64>,
    pub increment: Sym3,
    pub stress: Sym3,
    pub failed: bool,
}

impl<'a> Specimen<'a> {
    pub fn new(material: &'a Material, family: Family) -> Self {
        Self { material, family, flags: material.failure_flags().into_iter().map(|flag| flag.0).collect() }
    }

    /// Of a cube, square or line along the global axes.
    pub fn corners(&self, size: f64) -> Vec<Vec3> {
        let corners = match self.family {
            Family::Shell => 4,
            Family::Beam => 2,
            _ => 8,
        };
        let square = |z| [(0.0, 0.0), (size, 0.0), (size, size), (0.0, size)].map(|(x, y)| Vec3::new(x, y, z));
        [square(0.0), square(size)].concat()[..corners].to_vec()
    }

    /// The history at the start.
    pub fn start(&self, size: f64) -> Vec<f64> {
        let (position, mut history) = (&self.corners(size), vec![0.0; self.material.point_width()]);
        let site = Site { family: self.family, position, details: &[], axes: Frame::GLOBAL, size, point: 0 };
        self.material.start(&mut history, &site);
        history
    }

    pub fn advance(&self, before: &[f64], mut increment: Sym3, step: &Step) -> State {
        let Step { duration, axes, turn, temperature } = *step;
        let (mut history, strain) = (before.to_vec(), axes.tensor_to_global(increment));
        if let Some(place) = self.material.temperature_at() {
            history[place] = temperature;
        }
        let failed = match self.family {
            Family::Shell => {
                let strain = SectionStrain {
                    middle: Sym3 { zz: 0.0, ..strain },
                    bending: Vec3::zero(),
                    step: duration,
                    fails_late: false,
                };
                let section = self.material.shell(&mut history, &Quadrature { points: vec![(0.0, 1.0)] }, &strain);
                increment.zz = section.thickness_strain;
                section.failed
            }
            Family::Beam => {
                let axis = Vec3::new(strain.xx, 2.0 * strain.xy, 2.0 * strain.zx);
                let strain =
                    BeamStrain { axis, curvature: Vec3::zero(), reach: [1.0; 2], step: duration, fails_late: false };
                let section = self.material.beam(&mut history, &[Fibre { s: 0.0, t: 0.0, weight: 1.0 }], &strain);
                (increment.yy, increment.zz) = (section.lateral_strain, section.lateral_strain);
                section.failed
            }
            _ => {
                // A deformation gradient takes its strain in the axes of the middle of the step.
                let strain = match self.material.deformation_at() {
                    Some(_) => Quaternion::of_small_angle(turn).halved().frame().tensor_to_local(strain),
                    None => strain,
                };
                let increment =
                    SolidIncrement { strain, angle: turn, second_order: true, step: duration, fails_late: false };
                self.material.solid(&mut history, &increment).failed
            }
        };
        let failed = failed || self.flags.iter().any(|&flag| history[flag] > 0.0);
        State { stress: axes.tensor_to_local(Sym3::load(&history)), history, increment, failed }
    }
}
