//! Takes the constraints out of the equations, so that only independent degrees of freedom are solved for.
//!
//! Gaussian elimination gives each equation a pivot, which then depends on the rest. Followers, such as the nodes of a
//! rigid body, come on top. Every rank that holds a site has all its equations in the same order, and so the same pivots.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::math::Ragged;
use crate::state::{DofVector, Equations, Followers, is_rotation};

/// An equation is redundant if elimination leaves less than this share of it.
const REDUNDANT: f64 = 1e-9;
/// Coefficients below this share are rounding.
const ROUNDING: f64 = 1e-14;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It has neither mass nor stiffness, and stays where it is unless an equation moves it.
    Absent,
    Independent,
    Pivot,
    Follower,
}

/// `δ[dof] = gap - Σ c δ[other]`, over the equation's entry in `Reduction::rows`.
#[derive(Clone, Copy)]
struct Pivot {
    dof: u32,
    coefficient: f64,
    gap: f64,
}

pub struct Reduction {
    pub roles: Vec<Role>,
    pub followers: Followers,
    /// The length by which a rotation counts as a displacement.
    lever: f64,
    /// For each degree of freedom, the equation whose pivot it is.
    equation_of: Vec<u32>,
    pivots: Vec<Pivot>,
    rows: Ragged<(u32, f64)>,
    /// The earlier rows that were taken from each equation, with their factors.
    mixes: Ragged<(u32, f64)>,
    /// Working space, at zero between equations.
    dense: Vec<f64>,
}

impl Reduction {
    /// Chooses the pivots, which then last for the step.
    pub fn new(roles: Vec<Role>, equations: &Equations, lever: f64) -> Self {
        let (equation_of, dense) = (vec![NONE; roles.len()], vec![0.0; roles.len()]);
        let (followers, pivots, rows, mixes) = Default::default();
        let mut own = Self { roles, followers, lever, equation_of, pivots, rows, mixes, dense };
        own.eliminate(equations);
        own
    }

    /// The equations must be those of the last call, with other values.
    pub fn eliminate(&mut self, equations: &Equations) {
        let chosen = std::mem::take(&mut self.pivots);
        self.rows.clear();
        self.mixes.clear();
        let (mut touched, mut mix, mut waiting) = (Vec::new(), Vec::new(), BinaryHeap::new());
        for (index, &gap) in equations.gaps.iter().enumerate() {
            let terms = equations.rows[index].iter().flat_map(|&(first, own)| (first as u32..).zip(own.to_array()));
            let terms = terms.filter(|&(dof, value)| value != 0.0 && self.roles[dof as usize] != Role::Follower);
            let size = terms.clone().map(|(dof, value)| self.weigh(dof, value)).fold(0.0, f64::max);
            let (dense, equation_of, mut gap) = (&mut self.dense, &self.equation_of, gap);
            let mut add = |dense: &mut [f64], waiting: &mut BinaryHeap<_>, (dof, value): (u32, f64)| {
                if dense[dof as usize] == 0.0 {
                    touched.push(dof);
                    waiting.extend(Some(Reverse(equation_of[dof as usize])).filter(|own| (own.0 as usize) < index));
                }
                dense[dof as usize] += value;
            };
            terms.for_each(|term| add(dense, &mut waiting, term));
            while let Some(Reverse(earlier)) = waiting.pop() {
                let pivot: Pivot = self.pivots[earlier as usize];
                let factor = std::mem::take(&mut dense[pivot.dof as usize]);
                let row = self.rows[earlier as usize].iter().filter(|_| factor != 0.0);
                row.for_each(|&(dof, value)| add(dense, &mut waiting, (dof, -factor * value)));
                gap -= factor * pivot.gap;
                mix.push((earlier, factor));
            }
            let left = touched.drain(..).map(|dof| (dof, std::mem::take(&mut self.dense[dof as usize])));
            let mut left = Vec::from_iter(left);
            left.retain(|&(dof, value)| self.weigh(dof, value) > ROUNDING * size);
            let dof = chosen.get(index).map_or_else(|| self.choose(&left, size, index), |pivot| pivot.dof);
            // A pivot that has vanished gives NaN, and so fails the step.
            let coefficient = left.iter().find(|term| term.0 == dof).map_or(f64::NAN, |term| term.1);
            let others = left.iter().filter(|term| dof != NONE && term.0 != dof);
            self.rows.push(others.map(|&(other, value)| (other, value / coefficient)));
            self.mixes.push(mix.drain(..));
            self.pivots.push(Pivot { dof, coefficient, gap: gap / coefficient });
        }
    }

    fn weigh(&self, dof: u32, coefficient: f64) -> f64 {
        coefficient.abs() / if is_rotation(dof as usize) { self.lever } else { 1.0 }
    }

    /// The largest term, unless one belongs to what could not move otherwise.
    fn choose(&mut self, terms: &[(u32, f64)], size: f64, equation: usize) -> u32 {
        let merit = |&(dof, value): &(u32, f64)| (self.roles[dof as usize] == Role::Absent, self.weigh(dof, value));
        let able = terms.iter().filter(|term| merit(term).1 > REDUNDANT * size);
        let Some(&(dof, _)) = able.reduce(|best, other| if merit(other) > merit(best) { other } else { best }) else {
            return NONE;
        };
        (self.roles[dof as usize], self.equation_of[dof as usize]) = (Role::Pivot, equation as u32);
        dof
    }

    fn acting(&self) -> impl DoubleEndedIterator<Item = (usize, &Pivot)> {
        self.pivots.iter().enumerate().filter(|(_, pivot)| pivot.dof != NONE)
    }

    /// The most by which an equation is not met, as a length.
    pub fn widest_gap(&self) -> f64 {
        let lever = |pivot: &Pivot| if is_rotation(pivot.dof as usize) { self.lever } else { 1.0 };
        let gaps = self.acting().map(|(_, pivot)| pivot.gap.abs() * lever(pivot));
        gaps.fold(0.0, |widest, gap| if gap.is_nan() { f64::INFINITY } else { gap.max(widest) })
    }

    /// Fills in what depends on the independent values, with this share of the gaps.
    pub fn expand(&self, motion: &mut DofVector, gap_share: f64) {
        for (index, pivot) in self.acting().rev() {
            let others: f64 = self.rows[index].iter().map(|&(dof, value)| value * motion.0[dof as usize]).sum();
            motion.0[pivot.dof as usize] = if gap_share == 0.0 { 0.0 } else { gap_share * pivot.gap } - others;
        }
        for (index, &dof) in self.followers.dofs.iter().enumerate() {
            motion.0[dof] = self.followers.rows[index].iter().map(|&(first, own)| own.dot(motion.at(first))).sum();
        }
    }

    /// The correction that closes the gaps and moves nothing independent.
    pub fn closing(&self) -> DofVector {
        let mut motion = DofVector(vec![0.0; self.roles.len()]);
        self.expand(&mut motion, 1.0);
        motion
    }

    /// Whether each degree of freedom has no part in any independent one.
    pub fn prescribed(&self) -> Vec<bool> {
        let marks = self.roles.iter().map(|&role| if role == Role::Independent { f64::NAN } else { 0.0 });
        let mut marks = DofVector(marks.collect());
        self.expand(&mut marks, 0.0);
        marks.0.iter().zip(&self.roles).map(|(mark, &role)| role == Role::Pivot && !mark.is_nan()).collect()
    }

    /// Adds the forces on the followers to what they follow.
    pub fn fold_followers(&self, forces: &mut DofVector) {
        for (index, &dof) in self.followers.dofs.iter().enumerate() {
            let force = forces.0[dof];
            self.followers.rows[index].iter().for_each(|&(first, own)| forces.add(first, own * force));
        }
    }

    /// Adds the forces on the pivots to the independent ones. Gives each equation's force, as a factor on its row.
    pub fn fold_pivots(&self, forces: &mut DofVector) -> Vec<f64> {
        let mut multipliers = vec![0.0; self.pivots.len()];
        for (index, pivot) in self.acting() {
            multipliers[index] = -forces.0[pivot.dof as usize];
            self.rows[index].iter().for_each(|&(dof, value)| forces.0[dof as usize] += multipliers[index] * value);
        }
        for (index, pivot) in self.acting().rev() {
            let own = multipliers[index] / pivot.coefficient;
            multipliers[index] = own;
            self.mixes[index].iter().for_each(|&(earlier, factor)| multipliers[earlier as usize] -= own * factor);
        }
        multipliers
    }

    /// For each degree of freedom, the independent ones that move it, with their factors.
    pub fn resolved(&self) -> Ragged<(u32, f64)> {
        let mut of_pivots = vec![Vec::new(); self.pivots.len()];
        let combine = |terms: &mut dyn Iterator<Item = (u32, f64)>, of_pivots: &[Vec<(u32, f64)>]| {
            let mut all = Vec::new();
            for (dof, factor) in terms.filter(|term| term.1 != 0.0) {
                match self.roles[dof as usize] {
                    Role::Independent => all.push((dof, factor)),
                    Role::Pivot => {
                        let own = &of_pivots[self.equation_of[dof as usize] as usize];
                        all.extend(own.iter().map(|&(dof, value)| (dof, value * factor)));
                    }
                    _ => {}
                }
            }
            all.sort_by_key(|term| term.0);
            Vec::from_iter(all.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run.iter().map(|own| own.1).sum())))
        };
        for (index, _) in self.acting().rev() {
            of_pivots[index] = combine(&mut self.rows[index].iter().map(|&(dof, value)| (dof, -value)), &of_pivots);
        }
        let mut follower_of = vec![NONE; self.roles.len()];
        self.followers.dofs.iter().zip(0..).for_each(|(&dof, index)| follower_of[dof] = index);
        let mut resolved = Ragged::default();
        for (dof, role) in self.roles.iter().enumerate() {
            match role {
                Role::Absent => resolved.push([]),
                Role::Independent => resolved.push([(dof as u32, 1.0)]),
                Role::Pivot => resolved.push(of_pivots[self.equation_of[dof] as usize].iter().copied()),
                Role::Follower => {
                    let row = self.followers.rows[follower_of[dof] as usize].iter();
                    let mut terms = row.flat_map(|&(first, own)| (first as u32..).zip(own.to_array()));
                    resolved.push(combine(&mut terms, &of_pivots));
                }
            }
        }
        resolved
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::Vec3;
    use crate::state::Source;

    #[test]
    fn coupled_and_redundant_equations_are_met_and_their_forces_balance() {
        let rows = [
            vec![(0, Vec3::new(1.0, 2.0, 0.0))],
            vec![(0, Vec3::new(0.0, 1.0, 1.0)), (6, Vec3::new(-0.5, 0.0, 0.0))],
            vec![(0, Vec3::new(2.0, 4.0, 0.0))],
        ];
        let mut equations = Equations::default();
        rows.iter().zip([0.3, -0.2, 0.6]).for_each(|(row, gap)| equations.push(row, gap, Source::Other));
        let reduction = Reduction::new(vec![Role::Independent; 12], &equations, 1.0);
        let mut motion = DofVector((1..=12).map(f64::from).collect());
        let mut left = motion.clone();
        let (mut folded, mut pivots) = (motion.clone(), 0);
        reduction.expand(&mut motion, 1.0);
        for ((row, gap), force) in rows.iter().zip(&equations.gaps).zip(reduction.fold_pivots(&mut folded)) {
            assert!((row.iter().map(|&(first, own)| own.dot(motion.at(first))).sum::<f64>() - gap).abs() < 1e-13);
            row.iter().for_each(|&(first, own)| left.add(first, own * force));
        }
        for dof in 0..12 {
            let is_pivot = reduction.roles[dof] == Role::Pivot;
            assert!((left.0[dof] - if is_pivot { 0.0 } else { folded.0[dof] }).abs() < 1e-13);
            pivots += usize::from(is_pivot);
        }
        assert_eq!(pivots, 2);
    }
}
