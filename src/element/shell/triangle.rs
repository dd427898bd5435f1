//! The C0 triangle: flat, with linear velocity and tilt, and one point in its plane.
//!
//! ```text
//!   2
//!   | \        The x axis follows side 0-1. With invariant numbering it starts there,
//!   0--1       and then turns with the material's mean spin.
//! ```
//!
//! A linear deflection cannot follow a curved one, and its gradient would show a shear in pure bending. That part is
//! known from the curvature and is taken out, in a way that does not depend on the node order. The shear stiffness is
//! also reduced by `t² / (t² + h²/10)`, with `h` the longest side: that tends to one as the mesh is refined, and keeps
//! thin, coarse meshes from locking. The compliance that this adds is meant to go with that of bending, so a laminate
//! that is soft in shear gets a smaller share of `h²`.

use super::fields::{self, Fields, dot};
use super::plate::{COMMON, Extent, Rates, Shell, THICKNESS};
use crate::element::options::ShellLength;
use crate::element::{Corners, Formulation, Measure, Reading, Response, Stacking, Start};
use crate::material::Material;
use crate::math::{Frame, Mask, Real, Vec3};

/// With invariant numbering, the history holds the tangent of half the angle from side 0-1 to the x axis.
const TURN: usize = COMMON;

pub struct Triangle {
    shell: Shell,
    invariant: bool,
    /// The share of `h²`.
    relief: f64,
}

struct Geometry<R> {
    frame: Frame<R>,
    /// Nodes 1 and 2 in the element's axes, with node 0 at the origin.
    corners: [[R; 2]; 2],
    extent: Extent<R>,
}

impl Triangle {
    pub fn new(shell: Shell, invariant: bool) -> Self {
        Self { relief: 0.1 * shell.material.shear_by_bending(), shell, invariant }
    }

    #[inline(always)]
    fn own_width(&self) -> usize {
        COMMON + usize::from(self.invariant)
    }

    fn initial_extent(&self, position: &[Vec3; 3]) -> Extent<f64> {
        self.geometry(position, &[0.0; TURN + 1]).extent
    }

    #[inline(always)]
    fn geometry<R: Real>(&self, x: &[Vec3<R>; 3], own: &[R]) -> Geometry<R> {
        let (first, second, thickness) = (x[1] - x[0], x[2] - x[0], own[THICKNESS]);
        let normal = first.cross(second);
        let sides = [first.norm_squared(), second.norm_squared(), (x[2] - x[1]).norm_squared()];
        let (base, twice_area, longest) = (sides[0].sqrt(), normal.norm(), sides[0].max(sides[1]).max(sides[2]));
        let (mut along, z) = (first * base.recip(), normal * twice_area.recip());
        if self.invariant {
            let (turn, square) = (own[TURN], own[TURN].squared());
            along = z.cross(along).mul_add(turn * 2.0, along * (-square + 1.0)) * (square + 1.0).recip();
        }
        let mut length = twice_area / longest.sqrt();
        if self.shell.length == ShellLength::ShortestSide {
            length = length.max(sides[0].min(sides[1]).min(sides[2]).sqrt());
        }
        let shear_root = thickness * self.shell.shear_root / thickness.mul_add(thickness, longest * self.relief).sqrt();
        let (frame, extent) =
            (Frame { x: along, y: z.cross(along), z }, Extent { area: twice_area * 0.5, length, shear_root });
        let corners = [[along.dot(first), frame.y.dot(first)], [along.dot(second), frame.y.dot(second)]];
        Geometry { frame, corners, extent }
    }
}

impl Formulation<3> for Triangle {
    const ROTATIONS: bool = true;
    const COSTS: [f64; 2] = [38.0, 1.0];

    fn material(&self) -> &Material {
        &self.shell.material
    }

    fn lacks_drilling(&self) -> bool {
        !self.shell.is_membrane
    }

    fn width(&self) -> usize {
        self.own_width() + self.shell.points_width(1)
    }

    fn points(&self) -> Vec<usize> {
        self.shell.points(self.own_width(), 1)
    }

    fn axes(&self, position: [Vec3; 3], history: &[f64]) -> Frame {
        self.geometry(&position, history).frame
    }

    fn measure(&self, Start { position, details, .. }: Start<3>) -> Measure {
        self.shell.measure(3, self.initial_extent(&position), details)
    }

    fn start(&self, Start { position, details, .. }: Start<3>, history: &mut [f64]) {
        self.shell.start(3, self.initial_extent(&position), details, history);
    }

    #[inline(always)]
    fn forces<R: Real>(&self, corners: &Corners<R, 3>, history: &mut [R], step: f64) -> Response<R, 3> {
        let (own, points) = history.split_at_mut(self.own_width());
        let (v, w) = (&corners.velocity, &corners.spin);
        if self.invariant {
            own[TURN] += turning(&corners.position, v) * own[TURN].mul_add(own[TURN], R::splat(1.0)) * (0.5 * step);
        }
        let Geometry { frame, corners: [[x1, y1], [x2, y2]], extent } = self.geometry(&corners.position, own);
        let inverse = (extent.area * 2.0).recip();
        let (bx, by) = ([y2 * inverse, -y1 * inverse], [-x2 * inverse, x1 * inverse]);

        let (first, second) =
            (Fields::project(&frame, v[1] - v[0], w[1] - w[0]), Fields::project(&frame, v[2] - v[0], w[2] - w[0]));
        let (along_x, along_y) = (first.combine(bx[0], second, bx[1]), first.combine(by[0], second, by[1]));

        // The mean tilt, plus what cancels the shear of pure bending.
        let [xx, xy, yy] = curvature_lever([x1, x2], [y1, y2], bx, by);
        let twist = (along_y.tilt_x + along_x.tilt_y) * 0.5;
        let mut tilt = fields::tilt(&frame, (w[0] + w[1] + w[2]).scale(1.0 / 3.0));
        for k in 0..2 {
            tilt[k] += xx[k].mul_add(along_x.tilt_x, yy[k].mul_add(along_y.tilt_y, xy[k] * twist * 2.0));
        }

        let resultants = self.shell.resultants(&Rates { along_x, along_y, tilt }, extent, (own, points), step);

        let (mut along_x, mut along_y) = (resultants.along_x, resultants.along_y);
        let shear = [along_x.w, along_y.w];
        for k in 0..2 {
            along_x.tilt_x = xx[k].mul_add(shear[k], along_x.tilt_x);
            along_y.tilt_y = yy[k].mul_add(shear[k], along_y.tilt_y);
            along_x.tilt_y = xy[k].mul_add(shear[k], along_x.tilt_y);
            along_y.tilt_x = xy[k].mul_add(shear[k], along_y.tilt_x);
        }
        let mean_moment = fields::moment(&frame, shear).scale(1.0 / 3.0);
        let first = along_x.combine(bx[0], along_y, by[0]).to_global(&frame);
        let second = along_x.combine(bx[1], along_y, by[1]).to_global(&frame);
        Response {
            force: [-(first.0 + second.0), first.0, second.0],
            moment: [mean_moment - (first.1 + second.1), mean_moment + first.1, mean_moment + second.1],
            stable_step: resultants.stable_step,
            inverted: R::Mask::of_bits(0),
            failed: resultants.failed,
        }
    }

    fn stacking(&self, position: [Vec3; 3], history: &[f64]) -> Option<Stacking> {
        let geometry = self.geometry(&position, history);
        self.shell.stacking(geometry.frame, geometry.extent.shear_root, history)
    }

    fn reading(&self, position: [Vec3; 3], history: &[f64]) -> Reading {
        let geometry = self.geometry(&position, history);
        self.shell.reading(geometry.frame, geometry.extent.shear_root, &history[self.own_width()..])
    }

    fn layers(&self, position: [Vec3; 3], history: &[f64]) -> Vec<Reading> {
        self.shell.layers(self.geometry(&position, history).extent.shear_root, &history[self.own_width()..]).collect()
    }
}

/// The material's spin about the normal less that of side 0-1: minus the shear rate in that side's axes.
#[inline(always)]
fn turning<R: Real>(x: &[Vec3<R>; 3], v: &[Vec3<R>; 3]) -> R {
    let (side, other, side_rate) = (x[1] - x[0], x[2] - x[0], v[1] - v[0]);
    let inverse = side.norm_squared().recip();
    let foot = -side.dot(other) * inverse;
    let (height, height_rate) = (side.mul_add(foot, other), side_rate.mul_add(foot, v[2] - v[0]));
    (side.dot(height_rate) + height.dot(side_rate)) * (inverse / height.norm_squared()).sqrt() * -0.5
}

/// `½ Σₐ bₐ (rₐ ⊗ rₐ)` for the components xx, xy and yy, with `rₐ` the nodes' offsets from the centroid: the error in
/// the linear interpolant's gradient that a unit curvature causes.
#[inline(always)]
fn curvature_lever<R: Real>(x: [R; 2], y: [R; 2], bx: [R; 2], by: [R; 2]) -> [[R; 2]; 3] {
    let (x0, y0) = ((x[0] + x[1]) * (-1.0 / 3.0), (y[0] + y[1]) * (-1.0 / 3.0));
    let (x1, x2, y1, y2) = (x0 + x[0], x0 + x[1], y0 + y[0], y0 + y[1]);
    let moments = [[x0 * x0, x1 * x1, x2 * x2], [x0 * y0, x1 * y1, x2 * y2], [y0 * y0, y1 * y1, y2 * y2]];
    let mut lever = [[R::zero(); 2]; 3];
    for i in 0..3 {
        let rises = [(moments[i][1] - moments[i][0]) * 0.5, (moments[i][2] - moments[i][0]) * 0.5];
        lever[i] = [dot(rises, bx), dot(rises, by)];
    }
    lever
}
