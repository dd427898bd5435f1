//! Thick shells: eight corners without rotations, and layers in plane stress between the faces 0-3 and 4-7.
//!
//! The layers stand in one column with hourglass stiffness (ELFORM 1), or in four at the Gauss points (ELFORM 2). The
//! strain is that of the centre plus the [`Variation`] without parasitic shear, which ties the transverse shear to the
//! middles of the edges, so that a thin element does not lock. An elastic stress with Young's modulus keeps the faces
//! apart, and is not coupled to the layers. Stresses are kept in axes that turn with the middle surface.

use super::ThickSection;
use super::continuum::{at_mid_step, mean_reading, over_long_step, response};
use super::tensor::{Columns, assemble, components};
use super::trilinear::{GAUSS, Geometry, Modes, to_modes};
use super::variation::{Distortion, Sample, Stabilisation, Variation};
use crate::element::part::Recipe;
use crate::element::{
    Corners, Formulation, HOURGLASS_ENERGY, INTERNAL_ENERGY, Measure, Reading, Response, Stacking, Start,
};
use crate::material::{Elasticity, Material, SectionStrain};
use crate::math::{Frame, Mask, Quadrature, Real, Sym3, Vec3};

/// After the energies come the hourglass stresses, if any, and then each column's normal stress and layers.
const HOURGLASS_STRESSES: usize = 2;

struct Layer {
    /// This layer alone.
    rule: Quadrature,
    /// Its transverse shear strain by the section's.
    shear: f64,
}

pub struct ThickShell {
    material: Material,
    elasticity: Elasticity,
    sound_speed: f64,
    columns: &'static [[f64; 2]],
    layers: Vec<Layer>,
    stabilisation: Option<Stabilisation>,
    has_long_steps: bool,
}

impl ThickShell {
    pub fn new(section: &ThickSection, Recipe { material, hourglass, options, .. }: Recipe) -> Self {
        let (elasticity, points) = (material.elasticity(), &section.rule.points);
        let profile = |height: f64| if section.parabolic_shear { 1.0 - height * height } else { 1.0 };
        // Either profile gives the shear stiffness SHRF G t. With 5/6, the parabola's stress is Reissner's.
        let square: f64 = points.iter().map(|&(height, weight)| weight * profile(height).powi(2)).sum();
        let scale = (section.shear_factor / square).sqrt();
        let layer = |(index, &point): (usize, &(f64, f64))| Layer {
            rule: Quadrature { points: vec![point] },
            shear: scale * profile(point.0) * material.shear_share(index),
        };
        // The faces have equal masses, so stiffness that leans towards one of them makes that one faster.
        let leaning = material
            .stiffness_moments()
            .map_or(1.0, |[mean, centre, spread]| 0.5 * (mean + spread) + libm::hypot(0.5 * (mean - spread), centre));
        Self {
            material: material.clone(),
            elasticity,
            sound_speed: elasticity.plate_sound_speed() * leaning.sqrt(),
            columns: match section.four_columns {
                true => &[[-GAUSS, -GAUSS], [GAUSS, -GAUSS], [GAUSS, GAUSS], [-GAUSS, GAUSS]],
                false => &[[0.0, 0.0]],
            },
            layers: points.iter().enumerate().map(layer).collect(),
            stabilisation: (!section.four_columns).then(|| Stabilisation::thick_shell(&elasticity, hourglass.membrane)),
            has_long_steps: options.has_long_steps,
        }
    }

    fn first_column(&self) -> usize {
        HOURGLASS_STRESSES + if self.stabilisation.is_some() { Stabilisation::WIDTH } else { 0 }
    }

    fn column_width(&self) -> usize {
        1 + self.layers.len() * self.material.point_width()
    }

    /// The history of one layer's point in each column.
    fn layer_points<'a>(&self, history: &'a [f64], layer: usize) -> impl Iterator<Item = &'a [f64]> {
        let start = 1 + layer * self.material.point_width();
        history[self.first_column()..].chunks_exact(self.column_width()).map(move |column| &column[start..])
    }
}

/// Axes that lie evenly about ξ and η, so that they do not depend on which corner comes first.
#[inline(always)]
fn axes<R: Real>(x: &Modes<R>) -> Columns<R> {
    let normal = x[0].cross(x[1]).unit();
    let first = (x[0].unit() + x[1].unit().cross(normal)).unit();
    [first, normal.cross(first), normal]
}

#[inline(always)]
fn in_plane<R: Real>(tensor: Sym3<R>) -> Vec3<R> {
    Vec3::new(tensor.xx, tensor.yy, tensor.xy)
}

impl Formulation<8> for ThickShell {
    const ROTATIONS: bool = false;
    const COSTS: [f64; 2] = [110.0, 10.0];

    fn material(&self) -> &Material {
        &self.material
    }

    fn width(&self) -> usize {
        self.first_column() + self.columns.len() * self.column_width()
    }

    fn points(&self) -> Vec<usize> {
        let columns = (0..self.columns.len()).map(|column| self.first_column() + column * self.column_width());
        columns.flat_map(|column| self.material.points(column + 1, self.layers.len())).collect()
    }

    fn axes(&self, position: [Vec3; 8], _: &[f64]) -> Frame {
        let [x, y, z] = axes(&to_modes(&position));
        Frame { x, y, z }
    }

    fn measure(&self, start: Start<8>) -> Measure {
        let x = to_modes(&start.position);
        let Geometry { volume, length, .. } = Geometry::of(&x);
        let (mass, stable_step) = (self.elasticity.density * volume, length / self.sound_speed);
        Measure { volume, mass, stable_step, thickness: 0.25 * x[2].dot(axes(&x)[2]), ..Measure::default() }
    }

    fn start(&self, _: Start<8>, _: &mut [f64]) {}

    #[inline(always)]
    fn forces<R: Real>(&self, corners: &Corners<R, 8>, history: &mut [R], step: f64) -> Response<R, 8> {
        let (own, columns) = history.split_at_mut(self.first_column());
        let (x, v) = (to_modes(&corners.position), to_modes(&corners.velocity));
        let (geometry, axes) = (Geometry::at_centre(&x), axes(&x));
        let (rate, mut duals) = (geometry.rate(&v), geometry.duals());
        let distortion = Distortion::of(&x, &duals);
        for dual in &mut duals {
            *dual = Vec3::new(dual.dot(axes[0]), dual.dot(axes[1]), dual.dot(axes[2]));
        }
        let mut rates = Variation::of(&x, &v, &rate);
        let tied = assemble(&duals, distortion.correct_rates(&mut rates));
        let centre = match self.has_long_steps {
            true => components(&axes, over_long_step(rate, step).0) + tied.scale(step),
            false => (components(&axes, Sym3::symmetric_part(at_mid_step(&rate, step))) + tied).scale(step),
        };

        let mut forces = Variation::zero();
        if let Some(stabilisation) = &self.stabilisation {
            let work;
            (forces, work) = stabilisation.resist(&rates, &x, geometry.volume, &mut own[HOURGLASS_STRESSES..], step);
            own[HOURGLASS_ENERGY] += work;
        }

        let (share, width) = (1.0 / self.columns.len() as f64, self.material.point_width());
        let (volume, zero) = (geometry.volume * share, R::zero());
        let (mut mean, mut work, mut failed) = (Sym3::zero(), zero, R::Mask::of_bits(0));
        for (&[xi, eta], column) in self.columns.iter().zip(columns.chunks_exact_mut(self.column_width())) {
            // 1. The strain at the middle surface, and its slope along ζ.
            let (level, slope) =
                (Sample::at(xi, eta, 0.0), Sample { linear: [0.0, 0.0, 1.0], bilinear: [eta, xi, 0.0] });
            let middle = assemble(&duals, rates.strain(level, None)).mul_add(R::splat(step), centre);
            let bending = in_plane(assemble(&duals, rates.strain(slope, None))).scale(step);

            // 2. The stress between the faces, and that of the layers.
            let normal = middle.zz.mul_add(R::splat(self.elasticity.young), column[0]);
            work += (column[0] + normal) * middle.zz * 0.5;
            column[0] = normal;
            let (mut stress, mut moment, mut broken) = (Sym3::zero(), Vec3::zero(), R::Mask::of_bits(u32::MAX));
            for (index, Layer { rule, shear }) in self.layers.iter().enumerate() {
                let middle = Sym3 { yz: middle.yz * *shear, zx: middle.zx * *shear, ..middle };
                let point = &mut column[1 + index * width..][..width];
                let state = self.material.of_point(index).shell_of_one(
                    point,
                    &rule.points,
                    &SectionStrain { middle, bending, step, fails_late: self.has_long_steps },
                );
                stress = stress + Sym3 { yz: state.mean.yz * *shear, zx: state.mean.zx * *shear, ..state.mean };
                (moment, work, broken) = (moment + state.moment, work + state.work, broken & state.failed);
            }
            stress.zz = normal;
            (mean, failed) = (mean + stress, failed | broken);

            // 3. Their forces on the variation.
            let moment = Sym3 { xx: moment.x, yy: moment.y, xy: moment.z, ..Sym3::zero() };
            forces.add_stress(components(&duals, stress * volume), level, None);
            forces.add_stress(components(&duals, moment * volume), slope, None);
        }
        own[INTERNAL_ENERGY] += work * (volume * -0.5).mul_add(centre.trace(), volume);

        distortion.correct_forces(&mut forces, components(&duals, mean * volume));
        let force = forces.nodal_forces(assemble(&axes, mean.scale(share)), &x, &geometry);
        let stable_step = geometry.length * (1.0 / self.sound_speed);
        response(force, stable_step, geometry.volume.min(geometry.length), failed)
    }

    fn stacking(&self, position: [Vec3; 8], _: &[f64]) -> Option<Stacking> {
        let modes = to_modes(&position);
        let ([x, y, z], rule) = (axes(&modes), self.layers.iter().map(|layer| layer.rule.points[0]).collect());
        Some(Stacking { axes: Frame { x, y, z }, rule, shear_root: 1.0, thickness: 0.25 * modes[2].dot(z) })
    }

    fn reading(&self, position: [Vec3; 8], history: &[f64]) -> Reading {
        let weighted = self.layers.iter().enumerate().flat_map(|(index, layer)| {
            let weight = layer.rule.points[0].1 / self.columns.len() as f64;
            self.layer_points(history, index).map(move |point| (point, weight))
        });
        let reading = mean_reading(weighted);
        Reading { stress: assemble(&axes(&to_modes(&position)), reading.stress), ..reading }
    }

    fn layers(&self, _: [Vec3; 8], history: &[f64]) -> Vec<Reading> {
        let share = 1.0 / self.columns.len() as f64;
        let layer = |index| mean_reading(self.layer_points(history, index).map(|point| (point, share)));
        (0..self.layers.len()).map(layer).collect()
    }
}
