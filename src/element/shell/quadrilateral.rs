//! The Belytschko-Tsay shell: flat, bilinear, with one point in its plane and hourglass control.
//!
//! At the centre, a field's gradient depends on its differences along the two diagonals alone. What remains is its mean
//! and its hourglass mode `f₀ - f₁ + f₂ - f₃`.

use super::fields::{self, Fields};
use super::outline;
use super::plate::{Rates, Shell};
use super::resistance::{RESISTED, Resistance};
use crate::element::hourglass::Hourglass;
use crate::element::{Corners, Formulation, Measure, Reading, Response, Stacking, Start};
use crate::material::Material;
use crate::math::{Frame, Mask, Real, Vec3};

pub struct Quadrilateral {
    shell: Shell,
    invariant: bool,
    resistance: Resistance,
}

/// The two diagonal differences and the hourglass mode.
#[inline(always)]
fn to_modes<R: Real>(f: &[Vec3<R>; 4]) -> [Vec3<R>; 3] {
    [f[0] - f[2], f[1] - f[3], (f[0] + f[2]) - (f[1] + f[3])]
}

#[inline(always)]
fn to_nodes<R: Real>(first: Vec3<R>, second: Vec3<R>, even: Vec3<R>, odd: Vec3<R>) -> [Vec3<R>; 4] {
    [even + first, odd + second, even - first, odd - second]
}

impl Quadrilateral {
    pub fn new(shell: Shell, hourglass: &Hourglass, invariant: bool) -> Self {
        Self { resistance: Resistance::new(&shell, hourglass), shell, invariant }
    }
}

impl Formulation<4> for Quadrilateral {
    const ROTATIONS: bool = true;
    const COSTS: [f64; 2] = [45.0, 1.0];

    fn material(&self) -> &Material {
        &self.shell.material
    }

    fn lacks_drilling(&self) -> bool {
        !self.shell.is_membrane
    }

    fn width(&self) -> usize {
        RESISTED + self.shell.points_width(1)
    }

    fn points(&self) -> Vec<usize> {
        self.shell.points(RESISTED, 1)
    }

    fn axes(&self, position: [Vec3; 4], _: &[f64]) -> Frame {
        outline::frame(&position, self.invariant).0
    }

    fn measure(&self, Start { position, details, .. }: Start<4>) -> Measure {
        self.shell.measure(4, outline::initial_extent(&self.shell, &position), details)
    }

    fn start(&self, Start { position, details, .. }: Start<4>, history: &mut [f64]) {
        self.shell.start(4, outline::initial_extent(&self.shell, &position), details, history);
    }

    #[inline(always)]
    fn forces<R: Real>(&self, corners: &Corners<R, 4>, history: &mut [R], step: f64) -> Response<R, 4> {
        let (own, points) = history.split_at_mut(RESISTED);

        // 1. The axes, and the gradients (bx, by) that go with each diagonal.
        let (frame, twice_area, inverse) = outline::frame(&corners.position, self.invariant);
        let (x, area) = (to_modes(&corners.position), twice_area * 0.5);
        let bx = [frame.y.dot(x[1]) * inverse, -frame.y.dot(x[0]) * inverse];
        let by = [-frame.x.dot(x[1]) * inverse, frame.x.dot(x[0]) * inverse];
        let warp = frame.to_local(x[2]);

        // 2. Rates. The hourglass rates leave out linear fields, and the rigid rotation of a warped element.
        let (v, w) = (to_modes(&corners.velocity), to_modes(&corners.spin));
        let (first, second) = (Fields::project(&frame, v[0], w[0]), Fields::project(&frame, v[1], w[1]));
        let mean_spin = ((corners.spin[0] + corners.spin[2]) + (corners.spin[1] + corners.spin[3])).scale(0.25);
        let rates = Rates {
            along_x: first.combine(bx[0], second, bx[1]),
            along_y: first.combine(by[0], second, by[1]),
            tilt: fields::tilt(&frame, mean_spin),
        };
        let mut rate = Fields::project(&frame, v[2], w[2]).less(warp.x, rates.along_x).less(warp.y, rates.along_y);
        (rate.u, rate.v) = (rates.tilt[0].mul_add(-warp.z, rate.u), rates.tilt[1].mul_add(-warp.z, rate.v));

        // 3. Resultants and hourglass forces.
        let extent = outline::extent(&self.shell, &corners.position, area);
        let gradient_square = (x[0].norm_squared() + x[1].norm_squared()) * inverse.squared() * 2.0;
        let hourglass = self.resistance.forces(rate, area, gradient_square, own, step);
        self.shell.follow(&corners.position, &rates, (own, points), step);
        let resultants = self.shell.resultants(&rates, extent, (own, points), step);

        // 4. The transpose of step 2.
        let on_tilt =
            [hourglass.u.mul_add(-warp.z, resultants.along_x.w), hourglass.v.mul_add(-warp.z, resultants.along_y.w)];
        let mean_moment = fields::moment(&frame, [on_tilt[0] * 0.25, on_tilt[1] * 0.25]);
        let (along_x, along_y) =
            (resultants.along_x.less(warp.x, hourglass), resultants.along_y.less(warp.y, hourglass));
        let first = along_x.combine(bx[0], along_y, by[0]).to_global(&frame);
        let second = along_x.combine(bx[1], along_y, by[1]).to_global(&frame);
        let hourglass = hourglass.to_global(&frame);
        Response {
            force: to_nodes(first.0, second.0, hourglass.0, -hourglass.0),
            moment: to_nodes(first.1, second.1, mean_moment + hourglass.1, mean_moment - hourglass.1),
            stable_step: resultants.stable_step,
            inverted: R::Mask::of_bits(0),
            failed: resultants.failed,
        }
    }

    fn stacking(&self, position: [Vec3; 4], history: &[f64]) -> Option<Stacking> {
        self.shell.stacking(outline::frame(&position, self.invariant).0, self.shell.shear_root, history)
    }

    fn reading(&self, position: [Vec3; 4], history: &[f64]) -> Reading {
        self.shell.reading(self.axes(position, history), self.shell.shear_root, &history[RESISTED..])
    }

    fn layers(&self, _: [Vec3; 4], history: &[f64]) -> Vec<Reading> {
        self.shell.layers(self.shell.shear_root, &history[RESISTED..]).collect()
    }
}
