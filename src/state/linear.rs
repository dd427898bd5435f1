//! What the parts of a model tell an implicit step: their stiffness, and the equations between their motions.
//!
//! Each rigid body, and after them each node, is a *site* with six degrees of freedom. A vector of three, such as a
//! node's force, is addressed by the first of them.

use serde::{Deserialize, Serialize};

use super::{Account, Clock, Freedom};
use crate::math::{Ragged, Row, Vec3};
use crate::mesh::Node;

/// The degrees of freedom of a site.
pub const DOFS: usize = 6;

#[derive(Clone, Copy, Default)]
pub struct Sites {
    pub bodies: usize,
}

impl Sites {
    #[inline]
    pub fn body(self, body: usize, freedom: Freedom) -> usize {
        DOFS * body + 3 * freedom as usize
    }

    #[inline]
    pub fn node(self, node: Node, freedom: Freedom) -> usize {
        self.body(self.bodies + node.at(), freedom)
    }

    /// `None` for a body's degree of freedom.
    #[inline]
    pub fn node_of(self, dof: usize) -> Option<Node> {
        (dof / DOFS).checked_sub(self.bodies).map(|node| Node(node as u32))
    }
}

#[inline]
pub fn is_rotation(dof: usize) -> bool {
    dof % DOFS >= 3
}

/// A value for each degree of freedom of the sites that a rank holds.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct DofVector(pub Vec<f64>);

impl DofVector {
    pub fn zeros_like(&self) -> Self {
        Self(vec![0.0; self.0.len()])
    }

    #[inline]
    pub fn at(&self, first: usize) -> Vec3 {
        Vec3::load(&self.0[first..])
    }

    /// A site's translation and rotation.
    #[inline]
    pub fn pair(&self, first: usize) -> [Vec3; 2] {
        [self.at(first), self.at(first + 3)]
    }

    #[inline]
    pub fn set(&mut self, first: usize, value: Vec3) {
        value.store(&mut self.0[first..]);
    }

    #[inline]
    pub fn add(&mut self, first: usize, value: Vec3) {
        self.set(first, self.at(first) + value);
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self(self.0.iter().map(|value| value * factor).collect())
    }

    /// `self + factor other`.
    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(own, other)| own + factor * other).collect())
    }
}

/// A trial of an implicit step.
#[derive(Clone, Copy)]
pub struct Increment<'a> {
    pub sites: Sites,
    /// The displacements and rotation vectors over the step.
    pub delta: &'a DofVector,
    pub start: &'a [Row],
    /// At the step's end.
    pub clock: &'a Clock,
    /// The loads' time at its start.
    pub from: f64,
    /// The mean velocities over the step before, and that step's length.
    pub rate: &'a DofVector,
    pub earlier_step: f64,
    /// The step has been taken, so that what moved in it has no way left to go.
    pub is_taken: bool,
}

impl Increment<'_> {
    /// Where a node is once this share of the step has passed.
    #[inline]
    pub fn position(&self, node: Node, share: f64) -> Vec3 {
        self.delta.at(self.sites.node(node, Freedom::Translation)).mul_add(share, self.start[node.at()].vector())
    }

    pub fn midway(&self) -> Clock {
        Clock { time: self.clock.time - 0.5 * self.clock.last_step, ..*self.clock }
    }

    /// The product of a row with the increments.
    pub fn along(&self, row: &[Term]) -> f64 {
        row.iter().map(|&(first, vector)| vector.dot(self.delta.at(first))).sum()
    }
}

/// Three coefficients of a linear equation, after the first degree of freedom that they belong to.
pub type Term = (usize, Vec3);

/// What an equation stands for, and so who is told of its force.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Support,
    Motion,
    /// Each with an island of bodies, and the place among its equations.
    Link([usize; 2]),
    Drive([usize; 2]),
    Other,
}

/// Equations `row · δ = gap` for a correction δ of the increments. Where two conflict, the earlier prevails.
#[derive(Default)]
pub struct Equations {
    pub rows: Ragged<Term>,
    pub gaps: Vec<f64>,
    pub sources: Vec<Source>,
}

impl Equations {
    pub fn push(&mut self, row: &[Term], gap: f64, source: Source) {
        self.rows.push(row.iter().copied());
        self.gaps.push(gap);
        self.sources.push(source);
    }

    /// The increments must come to `target` along the row.
    pub fn prescribe(&mut self, row: &[Term], target: f64, increment: &Increment, source: Source) {
        self.push(row, target - increment.along(row), source);
    }
}

/// Degrees of freedom that are a function of others, each with that function's gradient.
#[derive(Default)]
pub struct Followers {
    pub dofs: Vec<usize>,
    pub rows: Ragged<Term>,
}

impl Followers {
    /// `row` is given each axis in turn.
    pub fn push<I: IntoIterator<Item = Term>>(&mut self, first: usize, row: impl Fn(Vec3) -> I) {
        for (dof, axis) in (first..).zip(Vec3::AXES) {
            self.dofs.push(dof);
            self.rows.push(row(axis));
        }
    }
}

/// A force or moment whose work goes to an account.
pub type Working = (usize, Vec3, Account);

/// Small dense matrices that add to the stiffness: how fast the forces on some vectors fall as those grow.
#[derive(Default)]
pub struct Patches {
    firsts: Ragged<usize>,
    /// Column after column.
    values: Vec<f64>,
}

impl Patches {
    /// `column` is given a vector's place among the `firsts` and an axis, and gives a vector for each of them.
    pub fn push<I: IntoIterator<Item = Vec3>>(&mut self, firsts: &[usize], mut column: impl FnMut(usize, Vec3) -> I) {
        self.firsts.push(firsts.iter().copied());
        for place in 0..firsts.len() {
            for axis in Vec3::AXES {
                self.values.extend(column(place, axis).into_iter().flat_map(Vec3::to_array));
            }
        }
    }

    pub fn tensor(&mut self, first: usize, apply: impl Fn(Vec3) -> Vec3) {
        self.push(&[first], |_, axis| [apply(axis)]);
    }

    /// A spring on a weighted sum of vectors.
    pub fn spring(&mut self, ends: &[(usize, f64)], apply: impl Fn(Vec3) -> Vec3) {
        let firsts = Vec::from_iter(ends.iter().map(|end| end.0));
        self.push(&firsts, |place, axis| {
            let force = apply(axis) * ends[place].1;
            ends.iter().map(move |end| force * end.1)
        });
    }

    /// A spring on a row's product with the motion.
    pub fn outer(&mut self, row: &[Term], stiffness: f64) {
        let firsts = Vec::from_iter(row.iter().map(|term| term.0));
        self.push(&firsts, |place, axis| row.iter().map(move |term| term.1 * (stiffness * row[place].1.dot(axis))));
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[usize], &[f64])> {
        let mut rest = &self.values[..];
        (0..self.firsts.offsets().len() - 1).map(move |patch| {
            let (firsts, own) = (&self.firsts[patch], rest.split_at(9 * self.firsts[patch].len().pow(2)));
            rest = own.1;
            (firsts, own.0)
        })
    }
}

/// A penalty spring along a normal, with another across it for friction.
#[derive(Clone, Copy)]
pub struct Grip {
    pub normal: Vec3,
    pub stiffness: [f64; 2],
}

impl Grip {
    /// A slipping spring counts with its secant, from the force that it would have had. Its tangent has no stiffness
    /// along the slip, and would have the iteration swing between sticking and slipping.
    pub fn new(normal: Vec3, [along, across]: [f64; 2], [friction, trial]: [Vec3; 2]) -> Self {
        let share = if trial.norm() > 0.0 { (friction.norm() / trial.norm()).min(1.0) } else { 1.0 };
        Self { normal, stiffness: [along, across * share] }
    }

    pub fn apply(&self, motion: Vec3) -> Vec3 {
        self.normal * (self.stiffness[0] * motion.dot(self.normal)) + motion.across(self.normal) * self.stiffness[1]
    }
}

/// Cayley's vector for a rotation vector: the elements and ties take a rigid step exactly with this as its spin.
#[inline]
pub fn cayley(rotation: Vec3) -> Vec3 {
    let half = 0.5 * rotation.norm();
    if half < 1e-8 { rotation } else { rotation * (libm::tan(half.min(1.5)) / half) }
}

/// The inverse of [`cayley`].
#[inline]
pub fn rotation_of(cayley: Vec3) -> Vec3 {
    let half = 0.5 * cayley.norm();
    if half < 1e-8 { cayley } else { cayley * (libm::atan(half) / half) }
}
