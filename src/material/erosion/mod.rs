//! Failure criteria on top of any law.
//!
//! The law runs unchanged, one point at a time, and each point is judged after it. A point's history is the law's, then
//! the values listed here. The sweep counts an element's failed points, and deletes it.

pub mod card;
mod criteria;

use serde::{Deserialize, Serialize};

use self::criteria::{Criterion, Observed};
use super::Quorum;
use super::integrate::{BeamStress, SectionStress, SolidStress, rotated};
use super::{BeamStrain, Fibre, Material, PLASTIC_STRAIN, SectionStrain, SolidIncrement};
use crate::math::{Mask, Real, Sym3, TINY, Vec3, largest_principal, out_of_line};

/// One once the point has failed.
const FAILED: usize = 0;
const TIME: usize = 1;
/// `∫ max(0, σ₁ - σ₀)² dt`.
const IMPULSE: usize = 2;
/// The sum of the strain increments, if a criterion needs it.
const STRAIN: usize = 3;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Erosion {
    criteria: Vec<Criterion>,
    /// So many of them must be met at once.
    conditions: usize,
    quorum: Quorum,
    /// σ₀, if the impulse is needed.
    threshold: Option<f64>,
    keeps_strain: bool,
    deletion_step: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Eroding {
    pub(super) law: Material,
    pub(super) law_width: usize,
    erosion: Erosion,
}

impl Eroding {
    #[inline(always)]
    pub(super) fn point_width(&self) -> usize {
        self.law_width + STRAIN + 6 * usize::from(self.erosion.keeps_strain)
    }

    pub(super) fn deletion_step(&self) -> f64 {
        self.law.deletion_step().max(self.erosion.deletion_step)
    }

    /// Where a point's history holds one if it has failed, and how many of an element's points must.
    pub(super) fn flag(&self) -> (usize, Quorum) {
        (self.law_width + FAILED, self.erosion.quorum)
    }

    /// Whether its way of counting points is one that only shells have.
    pub fn is_for_shells(&self) -> bool {
        !matches!(self.erosion.quorum, Quorum::Count(_))
    }

    #[inline(always)]
    pub(super) fn solid<R: Real>(&self, history: &mut [R], increment: &SolidIncrement<R>) -> SolidStress<R> {
        let (point, own) = history.split_at_mut(self.law_width);
        let state = self.law.solid_of_law(point, increment);
        if self.erosion.keeps_strain {
            rotated(Sym3::load(&own[STRAIN..]), increment).store(&mut own[STRAIN..]);
        }
        self.erosion.judge(point, own, increment.strain, false, increment.step);
        state
    }

    #[inline(always)]
    pub(super) fn shell<R: Real>(
        &self,
        history: &mut [R],
        rule: &[(f64, f64)],
        strain: &SectionStrain<R>,
    ) -> SectionStress<R> {
        let (mut sum, width) = (SectionStress::zero(), self.point_width());
        for (index, &(height, weight)) in rule.iter().enumerate() {
            let (point, own) = history[index * width..][..width].split_at_mut(self.law_width);
            let before = Sym3::load(point);
            let mut state = self.law.shell_of_law(point, &[(height, 1.0)], strain);
            let increment = Sym3 { zz: state.thickness_strain, ..strain.at(height) };
            let failed = self.erosion.judge(point, own, increment, true, strain.step);
            if let Quorum::Relieved(_) = self.erosion.quorum {
                let gone = super::integrate::gone(failed, before, strain.fails_late);
                // The sum turns -0 into 0, as that of the mean does.
                (Sym3::load(point) + Sym3::zero()).only(!failed).store(point);
                (state.mean, state.moment) = (state.mean.only(!gone), state.moment.only(!gone));
                state.work = R::select(gone, before.contract(increment) * 0.5, state.work);
                state.failed = state.failed | failed;
            }
            let weight = R::splat(weight);
            sum = SectionStress {
                mean: state.mean.mul_add(weight, sum.mean),
                moment: state.moment.mul_add(weight, sum.moment),
                work: state.work.mul_add(weight, sum.work),
                thickness_strain: state.thickness_strain.mul_add(weight, sum.thickness_strain),
                failed: sum.failed & state.failed,
            };
        }
        sum
    }

    #[inline(always)]
    pub(super) fn beam<R: Real>(&self, history: &mut [R], fibres: &[Fibre], strain: &BeamStrain<R>) -> BeamStress<R> {
        let (failed, width) = (R::Mask::of_bits(u32::MAX), self.point_width());
        let mut sum = BeamStress { traction: Vec3::zero(), moment: Vec3::zero(), lateral_strain: R::zero(), failed };
        for (index, fibre) in fibres.iter().enumerate() {
            let (point, own) = history[index * width..][..width].split_at_mut(self.law_width);
            let state = self.law.beam_of_law(point, &[Fibre { weight: 1.0, ..*fibre }], strain);
            let increment = Sym3 { yy: state.lateral_strain, zz: state.lateral_strain, ..strain.at(fibre).1 };
            self.erosion.judge(point, own, increment, false, strain.step);
            sum.traction += state.traction.scale(fibre.weight);
            sum.moment += state.moment.scale(fibre.weight);
            sum.lateral_strain += state.lateral_strain * fibre.weight;
            sum.failed = sum.failed & state.failed;
        }
        sum
    }
}

impl Erosion {
    /// Takes a point's `own` history through a step, given the law's after it. Gives the lanes that have failed.
    #[inline(always)]
    fn judge<R: Real>(&self, point: &[R], own: &mut [R], increment: Sym3<R>, is_shell: bool, step: f64) -> R::Mask {
        out_of_line::<R, _>(
            #[inline(always)]
            || {
                let (stress, mut strain) = (Sym3::load(point), Sym3::zero());
                own[TIME] = own[TIME] + step;
                if let Some(threshold) = self.threshold {
                    own[IMPULSE] += (largest_principal(stress) - threshold).max(R::zero()).squared() * step;
                }
                if self.keeps_strain {
                    strain = Sym3::load(&own[STRAIN..]) + increment;
                    strain.store(&mut own[STRAIN..]);
                }
                let observed = Observed {
                    stress,
                    strain,
                    rate: increment.scale(1.0 / step.max(TINY)),
                    plastic_strain: point[PLASTIC_STRAIN],
                    impulse: own[IMPULSE],
                    time: own[TIME],
                    is_shell,
                };
                let (one, mut met) = (R::splat(1.0), R::zero());
                for criterion in &self.criteria {
                    met += one.only(criterion.is_met(&observed));
                }
                // Nothing has happened in the first cycle, though a limit of zero would be met.
                if step > 0.0 {
                    own[FAILED] = R::select(met.ge(R::splat(self.conditions as f64)), one, own[FAILED]);
                }
                own[FAILED].gt(R::zero())
            },
        )
    }
}
