//! Single equations between two bodies, or between a body and the ground, and the impulses that keep them.
//!
//! The impulses act along each equation's gradient at the start of the step, and are found by Newton's method so that
//! it holds at the end. That does no work, lets nothing drift, and needs no stiffness.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::dynamics::BodyState;
use super::{Body, GROUND, Mechanism, Pose};
use crate::math::{Semidefinite, Vec3, clusters};

/// Points are offsets from each body's centre, and `axis` is fixed in the first body.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum Rule {
    /// The two points have no offset along the axis.
    Offset { points: [Vec3; 2], axis: Vec3 },
    /// A vector in each body stays square to the other.
    Square { vectors: [Vec3; 2] },
    /// `slide` times the speed of the second body's point along the axis, plus `turn` times its spin about it, both
    /// relative to the first body, has a given value.
    Rate { point: Vec3, axis: Vec3, slide: f64, turn: f64 },
}

impl Rule {
    pub fn turn(axis: Vec3) -> Self {
        Self::Rate { point: Vec3::zero(), axis, slide: 0.0, turn: 1.0 }
    }

    pub fn slide(axis: Vec3) -> Self {
        Self::Rate { point: Vec3::zero(), axis, slide: 1.0, turn: 0.0 }
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Link {
    pub bodies: [usize; 2],
    pub rule: Rule,
    pub joint: Option<usize>,
}

/// An equation's gradient: the impulse and the moment on each body, for a unit multiplier.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub bodies: [usize; 2],
    pub linear: [Vec3; 2],
    pub angular: [Vec3; 2],
}

impl Link {
    pub fn row(&self, [a, b]: [Pose; 2]) -> Row {
        let (point, force, moment) = match self.rule {
            Rule::Offset { points, axis } => (points[1], a.frame.to_global(axis), Vec3::zero()),
            Rule::Square { vectors } => {
                (Vec3::zero(), Vec3::zero(), b.frame.to_global(vectors[1]).cross(a.frame.to_global(vectors[0])))
            }
            Rule::Rate { point, axis, slide, turn } => {
                (point, a.frame.to_global(axis) * slide, a.frame.to_global(axis) * turn)
            }
        };
        let arm = b.frame.to_global(point);
        let angular = [-(moment + (b.centre - a.centre + arm).cross(force)), moment + arm.cross(force)];
        Row { bodies: self.bodies, linear: [-force, force], angular }
    }

    /// How far the equation is from holding; `None` if it is one between rates.
    pub fn gap(&self, [a, b]: [Pose; 2]) -> Option<f64> {
        match self.rule {
            Rule::Offset { points, axis } => {
                let offset = (b.centre - a.centre) + (b.frame.to_global(points[1]) - a.frame.to_global(points[0]));
                Some(offset.dot(a.frame.to_global(axis)))
            }
            Rule::Square { vectors } => Some(a.frame.to_global(vectors[0]).dot(b.frame.to_global(vectors[1]))),
            Rule::Rate { .. } => None,
        }
    }
}

impl Row {
    /// This equation's rate from a unit impulse along the other.
    pub fn coupling<'a>(&self, other: &Self, body: impl Fn(usize) -> Option<(&'a Body, Pose)>) -> f64 {
        let pairs = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter();
        let shared = pairs.filter(|&(i, j)| self.bodies[i] == other.bodies[j] && self.bodies[i] != GROUND);
        let term = |(i, j): (usize, usize)| {
            let (body, pose) = body(self.bodies[i])?;
            Some(
                self.linear[i].dot(other.linear[j]) / body.mass
                    + self.angular[i].dot(pose.apply(&body.inverse_inertia, other.angular[j])),
            )
        };
        shared.filter_map(term).sum()
    }

    /// `motion` gives a body's velocity and spin.
    pub fn rate(&self, motion: impl Fn(usize) -> [Vec3; 2]) -> f64 {
        let moving = (0..2).filter(|&i| self.bodies[i] != GROUND).map(|i| (i, motion(self.bodies[i])));
        moving.map(|(i, [velocity, spin])| self.linear[i].dot(velocity) + self.angular[i].dot(spin)).sum()
    }
}

/// An equation in one step.
#[derive(Clone, Copy)]
pub(super) struct Equation {
    pub link: Link,
    pub row: Row,
    /// The rate that a [`Rule::Rate`] must have.
    pub target: f64,
    pub impulse: f64,
    /// The prescribed motion that it comes from.
    pub drive: Option<usize>,
}

impl Equation {
    /// One that holds still, where the bodies now stand.
    pub fn of(link: Link, states: &[BodyState]) -> Self {
        let row = link.row(poses(states, link.bodies, |state| state.pose));
        Self { link, row, target: 0.0, impulse: 0.0, drive: None }
    }
}

/// Bodies that links connect.
#[derive(Default)]
pub(super) struct Island {
    pub bodies: Vec<usize>,
    pub links: Vec<Link>,
    pub drives: Vec<usize>,
    /// Of this step. Where two conflict, the earlier prevails.
    pub equations: Vec<Equation>,
    system: Semidefinite,
    values: Vec<f64>,
}

const NEWTON_STEPS: usize = 3;

pub(super) fn poses(states: &[BodyState], bodies: [usize; 2], of: impl Fn(&BodyState) -> Pose) -> [Pose; 2] {
    bodies.map(|body| states.get(body).map_or(Pose::GROUND, &of))
}

impl Island {
    pub fn all(mechanism: &Mechanism) -> Vec<Self> {
        let joined =
            mechanism.links.iter().filter(|link| link.bodies[0] != GROUND).map(|link| (link.bodies[0], link.bodies[1]));
        let (roots, mut islands) = (clusters(mechanism.bodies.len(), joined), BTreeMap::<usize, Self>::new());
        mechanism.links.iter().for_each(|link| islands.entry(roots[link.bodies[1]]).or_default().links.push(*link));
        mechanism
            .drives
            .iter()
            .enumerate()
            .for_each(|(index, drive)| islands.entry(roots[drive.body]).or_default().drives.push(index));
        for (body, root) in roots.iter().enumerate() {
            islands.get_mut(root).into_iter().for_each(|island| island.bodies.push(body));
        }
        islands.into_values().collect()
    }

    /// Adds the links to the equations, and corrects the bodies' momenta. With no `step` it corrects the rates alone.
    pub fn solve(&mut self, bodies: &[Body], states: &mut [BodyState], step: f64) {
        let Self { equations, system, values, .. } = self;
        equations.extend(
            self.links.iter().filter(|link| states[link.bodies[1]].is_whole).map(|&link| Equation::of(link, states)),
        );
        system.factor(equations.len(), |i, j| {
            equations[i].row.coupling(&equations[j].row, |body| Some((&bodies[body], states[body].pose)))
        });
        for _ in 0..NEWTON_STEPS {
            values.clear();
            values.extend(equations.iter().map(|Equation { link, target, .. }| {
                match link.gap(poses(states, link.bodies, |state| state.next_pose)).filter(|_| step > 0.0) {
                    Some(gap) => -gap / step,
                    None => {
                        let halfway = |state: &BodyState| state.pose.moved(state.velocity, state.spin, 0.5 * step);
                        target
                            - link
                                .row(poses(states, link.bodies, halfway))
                                .rate(|body| [states[body].velocity, states[body].spin])
                    }
                }
            }));
            system.solve(values);
            for (Equation { row, impulse, .. }, &change) in equations.iter_mut().zip(&*values) {
                *impulse += change;
                for side in (0..2).filter(|&side| row.bodies[side] != GROUND) {
                    let body = row.bodies[side];
                    states[body].velocity += row.linear[side] * (change / bodies[body].mass);
                    states[body].angular_momentum += row.angular[side] * change;
                }
            }
            self.bodies.iter().for_each(|&body| states[body].predict(&bodies[body], step));
        }
    }
}

impl Mechanism {
    /// Takes out of the initial velocities what the links do not allow.
    pub(super) fn restrain_initial_motion(&mut self) {
        let mut states: Vec<_> = self.bodies.iter().map(BodyState::new).collect();
        Island::all(self).iter_mut().for_each(|island| island.solve(&self.bodies, &mut states, 0.0));
        self.bodies
            .iter_mut()
            .zip(states)
            .for_each(|(body, state)| (body.velocity, body.spin) = (state.velocity, state.spin));
    }
}
