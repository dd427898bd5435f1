//! What flat, co-rotational Mindlin shells share: from velocity gradients in the element's axes to stress resultants.

use super::eccentricity::{self, Eccentricity};
use super::fields::Fields;
use super::{ShellSection, Thinning};
use crate::element::hourglass::{BulkViscosity, Hourglass};
use crate::element::options::{Options, ShellLength};
use crate::element::{INTERNAL_ENERGY, Measure, Reading, Stacking};
use crate::material::{Elasticity, Material, PLASTIC_STRAIN, SectionStrain};
use crate::math::{Frame, Quadrature, Real, Sym3, Vec3, out_of_line, rarely};

/// The history after the energies. A formulation's own values follow, then a stack of points from bottom to top for
/// each place in the plane, then the eccentricity if there is any.
pub const THICKNESS: usize = 2;
const VISCOUS_PRESSURE: usize = 3;
pub const COMMON: usize = 4;

/// How a shell deforms at one point of its plane.
#[derive(Clone, Copy)]
pub struct Rates<R> {
    pub along_x: Fields<R>,
    pub along_y: Fields<R>,
    /// The tilt that enters the transverse shear.
    pub tilt: [R; 2],
}

/// The forces that work on [`Rates`], over the point's area.
pub struct Resultants<R: Real> {
    pub along_x: Fields<R>,
    pub along_y: Fields<R>,
    pub stable_step: R,
    pub failed: R::Mask,
}

/// A point's size.
#[derive(Clone, Copy)]
pub struct Extent<R> {
    pub area: R,
    /// For the time step.
    pub length: R,
    /// The root of the factor on the transverse shear stiffness.
    pub shear_root: R,
}

/// The strain increment `middle + ζ bending` at the height ζ between -1 and 1, or the means of the stress and of ζ times
/// the stress, which work on those.
#[derive(Clone, Copy)]
pub struct Profile<R> {
    pub middle: Sym3<R>,
    /// The components xx, yy and xy.
    pub bending: Vec3<R>,
}

impl<R: Real> Profile<R> {
    #[inline(always)]
    pub fn zero() -> Self {
        Self { middle: Sym3::zero(), bending: Vec3::zero() }
    }

    /// `self + factor other`.
    #[inline(always)]
    pub fn plus(self, factor: f64, other: Self) -> Self {
        let factor = R::splat(factor);
        Self { middle: other.middle.mul_add(factor, self.middle), bending: other.bending.mul_add(factor, self.bending) }
    }
}

/// What the material makes of a strain increment, as means over some points.
pub struct Outcome<R: Real> {
    pub stress: Profile<R>,
    pub work: R,
    pub thickness_strain: R,
    pub failed: R::Mask,
}

pub struct Shell {
    pub material: Material,
    pub elasticity: Elasticity,
    pub is_membrane: bool,
    pub shear_root: f64,
    pub length: ShellLength,
    pub rotary_inertia_scale: f64,
    has_true_inertia: bool,
    has_long_steps: bool,
    rule: Quadrature,
    /// The means of 1, ζ and ζ² under the rule.
    rule_moments: [f64; 3],
    /// The same, weighted by each layer's stiffness.
    stiffness_moments: [f64; 3],
    nodal_thickness: [f64; 4],
    /// NLOC, for a section that may be eccentric.
    node_height: Option<f64>,
    mass_per_area: f64,
    sound_speed: f64,
    viscosity: Option<BulkViscosity>,
    thinning: Thinning,
    /// Its points turn against its axes, which are then those of invariant numbering.
    pub follows_deformation: bool,
    /// Where each layer holds the factor on its wave speed. Empty if none does.
    stiffening: Vec<Option<usize>>,
}

impl Shell {
    pub fn new(material: Material, section: &ShellSection, hourglass: &Hourglass, options: &Options) -> Self {
        let (elasticity, is_membrane) = (material.elasticity(), section.is_membrane());
        let layered_moments = material.stiffness_moments();
        let rule = if is_membrane && layered_moments.is_none() { Quadrature::gauss(1) } else { section.rule.clone() };
        let moment = |power| rule.points.iter().map(|&(height, weight)| weight * height.powi(power)).sum();
        let (follows_deformation, rule_moments) = (material.follows_deformation(), [0, 1, 2].map(moment));
        let stiffening = Vec::from_iter(material.each_layer().map(Material::stiffening_at));
        let thinning = match options.shell.thinning {
            _ if follows_deformation => Thinning::Total,
            Thinning::Plastic if material.keeps_thickness() => Thinning::None,
            asked => asked,
        };
        Self {
            material,
            elasticity,
            is_membrane,
            shear_root: if is_membrane { 0.0 } else { section.shear_factor.sqrt() },
            length: options.shell_length,
            rotary_inertia_scale: options.shell.rotary_inertia_scale,
            has_true_inertia: options.has_no_cycles,
            has_long_steps: options.has_long_steps,
            rule_moments,
            stiffness_moments: layered_moments.unwrap_or(rule_moments),
            rule,
            nodal_thickness: section.thickness,
            node_height: (!is_membrane && (section.has_offsets || section.has_user_rule))
                .then_some(section.node_height),
            mass_per_area: section.mass_per_area,
            sound_speed: match options.shell_length {
                ShellLength::ShortestSide => (elasticity.young / elasticity.density).sqrt(),
                _ => elasticity.plate_sound_speed(),
            },
            viscosity: options.shell_viscosity.then_some(hourglass.viscosity),
            thinning,
            follows_deformation,
            stiffening: if stiffening.iter().any(Option::is_some) { stiffening } else { Vec::new() },
        }
    }

    #[inline(always)]
    pub fn stack_width(&self) -> usize {
        self.rule.points.len() * self.material.point_width()
    }

    /// The history that follows a formulation's own values.
    pub fn points_width(&self, stacks: usize) -> usize {
        stacks * self.stack_width() + if self.node_height.is_some() { eccentricity::WIDTH } else { 0 }
    }

    /// Where each point's history starts.
    pub fn points(&self, first: usize, stacks: usize) -> Vec<usize> {
        self.material.points(first, stacks * self.rule.points.len())
    }

    /// `details` are the nodes' own thicknesses and then the element's own offset; zero stands for the section's.
    ///
    /// The rotary inertia is raised by `m A / 8`, so that transverse shear does not set the time step.
    fn initial(&self, nodes: usize, area: f64, length: f64, details: &[f64]) -> (Measure, Option<Eccentricity<f64>>) {
        let own = |index: usize| details.get(index).copied().filter(|&own| own != 0.0);
        let thickness = (0..nodes).map(|a| own(a).unwrap_or(self.nodal_thickness[a])).sum::<f64>() / nodes as f64;
        let offset = self.node_height.map(|height| own(nodes).unwrap_or(-0.5 * height * thickness));
        let mass = area * (self.elasticity.density * thickness + self.mass_per_area);
        let gyration =
            self.rotary_inertia_scale * (area / 8.0 + thickness * thickness / 12.0 + offset.map_or(0.0, Real::squared));
        let eccentricity = offset.map(|offset| Eccentricity::new(offset, thickness, self.stiffness_moments, gyration));
        let stable_step = self.viscous(length * eccentricity.map_or(1.0, |own| own.step_factor), 0.0).1;
        (
            Measure {
                volume: area * thickness,
                mass,
                inertia: mass
                    * if self.has_true_inertia { gyration - self.rotary_inertia_scale * area / 8.0 } else { gyration },
                stable_step,
                thickness,
                ..Measure::default()
            },
            eccentricity,
        )
    }

    pub fn measure(&self, nodes: usize, Extent { area, length, .. }: Extent<f64>, details: &[f64]) -> Measure {
        self.initial(nodes, area, length, details).0
    }

    pub fn start(&self, nodes: usize, Extent { area, length, .. }: Extent<f64>, details: &[f64], history: &mut [f64]) {
        let (measure, eccentricity) = self.initial(nodes, area, length, details);
        history[THICKNESS] = measure.thickness;
        if let Some(eccentricity) = eccentricity {
            eccentricity.store(history);
        }
    }

    #[inline(always)]
    pub fn eccentricity<R: Real>(&self, points: &[R]) -> Option<Eccentricity<R>> {
        if self.node_height.is_some() { Some(Eccentricity::load(points)) } else { None }
    }

    #[inline(always)]
    pub fn viscous<R: Real>(&self, length: R, area_rate: R) -> (R, R) {
        match &self.viscosity {
            Some(viscosity) => viscosity.apply(length, area_rate, R::splat(self.sound_speed)),
            None => (R::zero(), length * (1.0 / self.sound_speed)),
        }
    }

    /// Turns a quadrilateral's points with the material, if they keep a deformation gradient.
    ///
    /// The axes bisect the diagonals, which are lines of the material. So the material's spin exceeds theirs by minus
    /// the shear rate times the cosine of twice the angle from the x axis to a diagonal.
    #[inline(always)]
    pub fn follow<R: Real>(&self, x: &[Vec3<R>; 4], rates: &Rates<R>, (common, points): (&[R], &mut [R]), step: f64) {
        if self.follows_deformation {
            rarely();
            let (first, second, rates) = (x[2] - x[0], x[1] - x[3], *rates);
            out_of_line::<R, _>(
                #[inline(always)]
                move || {
                    let cosine = first.dot(second) / (first.norm_squared() * second.norm_squared()).sqrt();
                    let shear = self.strain(&rates, R::zero(), (common, points), step).0.middle.xy;
                    self.material.turn_about_normal(points, -shear * cosine);
                },
            );
        }
    }

    /// The whole way for an element with one stack of points.
    #[inline(always)]
    pub fn resultants<R: Real>(
        &self,
        rates: &Rates<R>,
        extent: Extent<R>,
        (common, points): (&mut [R], &mut [R]),
        step: f64,
    ) -> Resultants<R> {
        let (strain, area_rate) = self.strain(rates, extent.shear_root, (common, points), step);
        let outcome = self.stress(points, strain, step);
        self.integrate(outcome, (strain, area_rate), extent, (common, points))
    }

    /// Gives the strain increment, and the rate at which the middle surface grows.
    #[inline(always)]
    pub fn strain<R: Real>(
        &self,
        rates: &Rates<R>,
        shear_root: R,
        (common, points): (&[R], &[R]),
        step: f64,
    ) -> (Profile<R>, R) {
        let (mut x, mut y, half_step) = (rates.along_x, rates.along_y, R::splat(0.5 * step));
        if let Some(eccentricity) = self.eccentricity(points) {
            (x, y) = (eccentricity.at_middle(x), eccentricity.at_middle(y));
        }
        // The quadratic terms take the gradients back to the middle of the step, so that rotation strains nothing.
        let (swirl, shear, stretch) = (y.u * x.v, y.u + x.v, x.u + y.v);
        let mut middle = Sym3 {
            xx: x.u.mul_add(x.u, x.w.mul_add(-x.w, swirl)).mul_add(half_step, x.u) * step,
            yy: y.v.mul_add(y.v, y.w.mul_add(-y.w, swirl)).mul_add(half_step, y.v) * step,
            zz: R::zero(),
            xy: shear.mul_add(stretch, x.w * y.w * -2.0).mul_add(half_step, shear) * half_step,
            yz: x.w.mul_add(y.u, y.w * y.v).mul_add(half_step, y.w + rates.tilt[1]) * (shear_root * half_step),
            zx: x.w.mul_add(x.u, y.w * x.v).mul_add(half_step, x.w + rates.tilt[0]) * (shear_root * half_step),
        };
        if self.has_long_steps {
            rarely();
            let [along_x, along_y] = [Vec3::new(x.u, x.v, x.w).scale(step), Vec3::new(y.u, y.v, y.w).scale(step)];
            Vec3 { x: middle.xx, y: middle.yy, z: middle.xy } = out_of_line::<R, _>(
                #[inline(always)]
                move || logarithmic_strain(along_x, along_y),
            );
        }
        let bending = Vec3::new(x.tilt_x, y.tilt_y, (y.tilt_x + x.tilt_y) * 0.5) * (common[THICKNESS] * half_step);
        (Profile { middle, bending }, stretch)
    }

    /// Takes one stack of points through the step.
    #[inline(always)]
    pub fn stress<R: Real>(&self, stack: &mut [R], Profile { middle, bending }: Profile<R>, step: f64) -> Outcome<R> {
        let section = self.material.shell(
            stack,
            &self.rule,
            &SectionStrain { middle, bending, step, fails_late: self.has_long_steps },
        );
        Outcome {
            stress: Profile { middle: section.mean, bending: section.moment },
            work: section.work,
            thickness_strain: section.thickness_strain,
            failed: section.failed,
        }
    }

    /// From the element's mean stress to its thickness, energy and resultants.
    #[inline(always)]
    pub fn integrate<R: Real>(
        &self,
        outcome: Outcome<R>,
        (strain, area_rate): (Profile<R>, R),
        Extent { area, mut length, shear_root }: Extent<R>,
        (common, points): (&mut [R], &[R]),
    ) -> Resultants<R> {
        let eccentricity = self.eccentricity(points);
        if let Some(eccentricity) = eccentricity {
            length *= eccentricity.step_factor;
        }
        let (viscous, mut stable_step) = self.viscous(length, area_rate);
        if !self.stiffening.is_empty() {
            rarely();
            let mut fastest = R::splat(1.0);
            for (index, point) in points.chunks_exact(self.material.point_width()).enumerate() {
                if let Some(at) = self.stiffening[index % self.stiffening.len()] {
                    fastest = point[at].max(fastest);
                }
            }
            stable_step = stable_step / fastest;
        }
        let (mut mean, mut work) = (outcome.stress.middle, outcome.work);
        let mut swelling = strain.middle.xx + strain.middle.yy;
        if self.viscosity.is_some() {
            let pressure = viscous * self.elasticity.density;
            work -= (pressure + common[VISCOUS_PRESSURE]) * swelling * 0.5;
            (mean, common[VISCOUS_PRESSURE]) = (mean.plus_identity(-pressure), pressure);
        }
        if self.thinning != Thinning::None {
            let mut growth = outcome.thickness_strain;
            if self.thinning == Thinning::Plastic {
                // All change of volume is elastic, and in plane stress -ν / (1 - 2ν) of it is along the normal.
                let ([weight, centre, _], poisson) = (self.rule_moments, self.elasticity.poisson);
                let dilatation = growth + swelling * weight + (strain.bending.x + strain.bending.y) * centre;
                growth += dilatation * (poisson / (1.0 - 2.0 * poisson));
            }
            common[THICKNESS] *= (growth * 0.5).mul_add(growth, growth + 1.0);
            swelling += growth;
        }
        let volume = area * common[THICKNESS];
        common[INTERNAL_ENERGY] = work.mul_add((volume * -0.5).mul_add(swelling, volume), common[INTERNAL_ENERGY]);

        let (membrane, transverse) = (mean * volume, volume * shear_root);
        let moment = outcome.stress.bending * (volume * common[THICKNESS] * 0.5);
        let mut along_x = Fields::from_array([membrane.xx, membrane.xy, mean.zx * transverse, moment.x, moment.z]);
        let mut along_y = Fields::from_array([membrane.xy, membrane.yy, mean.yz * transverse, moment.z, moment.y]);
        if let Some(eccentricity) = eccentricity {
            (along_x, along_y) = (eccentricity.at_nodes(along_x), eccentricity.at_nodes(along_y));
        }
        Resultants { along_x, along_y, stable_step, failed: outcome.failed }
    }

    /// Bottom first, in the element's axes, with the stress averaged over the stacks.
    pub fn layers(&self, shear_root: f64, points: &[f64]) -> impl Iterator<Item = Reading> {
        let stacks = points.chunks_exact(self.stack_width());
        (0..self.rule.points.len()).map(move |layer| {
            let share = 1.0 / stacks.len() as f64;
            let reading = combined(stacks.clone().map(|stack| {
                let point = &stack[layer * self.material.point_width()..];
                let (stress, plastic_strain) = (Sym3::load(point), point[PLASTIC_STRAIN]);
                (Reading { stress, von_mises: stress.von_mises(), plastic_strain, ..Reading::default() }, share)
            }));
            let (yz, zx) = (reading.stress.yz * shear_root, reading.stress.zx * shear_root);
            Reading { stress: Sym3 { yz, zx, ..reading.stress }, ..reading }
        })
    }

    pub fn stacking(&self, axes: Frame, shear_root: f64, history: &[f64]) -> Option<Stacking> {
        Some(Stacking { axes, rule: self.rule.points.clone(), shear_root, thickness: history[THICKNESS] })
    }

    pub fn reading(&self, frame: Frame, shear_root: f64, points: &[f64]) -> Reading {
        let reading = combined(self.layers(shear_root, points).zip(self.rule.points.iter().map(|point| point.1)));
        Reading { stress: frame.tensor_to_global(reading.stress), ..reading }
    }
}

/// The components xx, yy and xy of a step of any size, from the gradients of its displacement at its end. With `b` the
/// metric at its start, that is `-ln b / 2 = atanh((I - b)(I + b)⁻¹)`.
#[inline(always)]
fn logarithmic_strain<R: Real>(x: Vec3<R>, y: Vec3<R>) -> Vec3<R> {
    let (xx, yy, xy) = (x.x * 2.0 - x.norm_squared(), y.y * 2.0 - y.norm_squared(), x.y + y.x - x.dot(y));
    let adjugate = Sym3 { xx: -yy + 2.0, yy: -xx + 2.0, xy, ..Sym3::zero() };
    let inverse = adjugate * (adjugate.xx * adjugate.yy - xy.squared()).recip();
    let strain = Sym3 { xx, yy, xy, ..Sym3::zero() }.times(inverse).atanh();
    Vec3::new(strain.xx, strain.yy, strain.xy)
}

/// The weighted sum of the stresses, and the largest of the rest.
fn combined(readings: impl Iterator<Item = (Reading, f64)>) -> Reading {
    readings.fold(Reading::default(), |sum, (reading, weight)| Reading {
        stress: sum.stress + reading.stress * weight,
        von_mises: sum.von_mises.max(reading.von_mises),
        plastic_strain: sum.plastic_strain.max(reading.plastic_strain),
        ..sum
    })
}
