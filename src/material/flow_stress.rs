//! The yield stress of a metal as a function of plastic strain and strain rate.

use serde::{Deserialize, Serialize};

use crate::deck::Card;
use crate::math::{Mask, Piecewise, Real, TINY, ln, out_of_line, power, rarely};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum FlowStress {
    Static(Piecewise),
    /// `σy(εp) (1 + (ε̇/C)^(1/p))`, or with a `base` stress `σy(εp) + base (ε̇/C)^(1/p)`.
    CowperSymonds {
        hardening: Piecewise,
        c: f64,
        p: f64,
        base: Option<f64>,
    },
    /// `σy(εp) f(ε̇)`. Rates beyond `range` count as its ends.
    Scaled {
        hardening: Piecewise,
        factor: Piecewise,
        range: [f64; 2],
        logarithmic: bool,
    },
    /// Interpolated between curves at two or more rates, and constant beyond the first and last.
    Table {
        rates: Vec<f64>,
        curves: Vec<Piecewise>,
        logarithmic: bool,
    },
}

/// The yield stress and its derivatives.
#[derive(Clone, Copy)]
pub struct Flow<R> {
    pub stress: R,
    /// With respect to plastic strain.
    pub slope: R,
    /// The plastic strain at which that slope changes.
    pub end: R,
    /// With respect to the logarithm of the rate.
    pub rate_slope: R,
}

/// Cowper and Symonds' C and p, if the card gives both.
pub fn cowper_symonds(card: &Card, [c, p]: [&str; 2]) -> Option<[f64; 2]> {
    match card.reals([c, p]) {
        [0.0, 0.0] => {}
        [0.0, _] | [_, 0.0] => card.warn(c, format!("there is no rate effect unless both {c} and {p} are given")),
        _ => return Some([card.positive(c), card.positive(p)]),
    }
    None
}

impl FlowStress {
    /// Adds Cowper and Symonds' factor if the card gives both of its constants.
    pub fn with_cowper_symonds(hardening: Piecewise, card: &Card, fields: [&str; 2], base: Option<f64>) -> Self {
        match cowper_symonds(card, fields) {
            Some([c, p]) => Self::CowperSymonds { hardening, c, p, base },
            None => Self::Static(hardening),
        }
    }

    /// Without the rate effect; of a table, the slowest curve.
    pub fn at_rest(&self) -> Self {
        Self::Static(match self {
            Self::Static(own) | Self::CowperSymonds { hardening: own, .. } | Self::Scaled { hardening: own, .. } => {
                own.clone()
            }
            Self::Table { curves, .. } => curves[0].clone(),
        })
    }

    #[inline(always)]
    pub fn depends_on_rate(&self) -> bool {
        !matches!(self, Self::Static(_))
    }

    /// Only for a flow stress that does not depend on the rate.
    #[inline(always)]
    pub fn without_rate<R: Real>(&self, plastic_strain: R) -> Flow<R> {
        let Self::Static(hardening) = self else { unreachable!("this flow stress needs a rate") };
        unscaled(hardening, plastic_strain)
    }

    #[inline(always)]
    pub fn at<R: Real>(&self, plastic_strain: R, rate: R) -> Flow<R> {
        match self {
            Self::Static(hardening) => unscaled(hardening, plastic_strain),
            Self::CowperSymonds { hardening, c, p, base } => {
                let (flow, power) = (unscaled(hardening, plastic_strain), power(rate * (1.0 / c), 1.0 / p));
                let (excess, slope) = match base {
                    Some(base) => (power * *base, flow.slope),
                    None => (power * flow.stress, flow.slope.mul_add(power, flow.slope)),
                };
                Flow { stress: flow.stress + excess, slope, end: flow.end, rate_slope: excess * (1.0 / p) }
            }
            _ => {
                rarely();
                out_of_line::<R, _>(
                    #[inline(always)]
                    move || self.at_rate(plastic_strain, rate.max(R::splat(TINY))),
                )
            }
        }
    }

    #[inline(always)]
    fn at_rate<R: Real>(&self, plastic_strain: R, rate: R) -> Flow<R> {
        match self {
            Self::Static(_) | Self::CowperSymonds { .. } => unreachable!("`at` sees to these"),
            Self::Scaled { hardening, factor, range, logarithmic } => {
                let (x, by_log_rate) = abscissa(rate, *range, *logarithmic);
                let (flow, factor) = (unscaled(hardening, plastic_strain), factor.at(x));
                let rate_slope = flow.stress * factor.slope * by_log_rate;
                Flow { stress: flow.stress * factor.value, slope: flow.slope * factor.value, end: flow.end, rate_slope }
            }
            Self::Table { rates, curves, logarithmic } => {
                let (x, by_log_rate) = abscissa(rate, [rates[0], rates[rates.len() - 1]], *logarithmic);
                let mut flow = Flow { stress: R::zero(), slope: R::zero(), end: R::zero(), rate_slope: R::zero() };
                for i in 1..rates.len() {
                    let inside = x.ge(R::splat(rates[i - 1])) & R::splat(rates[i]).ge(x);
                    if inside.any() {
                        let (low, high) = (curves[i - 1].at(plastic_strain), curves[i].at(plastic_strain));
                        let per_rate = 1.0 / (rates[i] - rates[i - 1]);
                        let (share, rise) = ((x - rates[i - 1]) * per_rate, high.value - low.value);
                        flow.stress = R::select(inside, rise.mul_add(share, low.value), flow.stress);
                        flow.slope = R::select(inside, (high.slope - low.slope).mul_add(share, low.slope), flow.slope);
                        flow.end = R::select(inside, low.end.min(high.end), flow.end);
                        flow.rate_slope = R::select(inside, rise * per_rate * by_log_rate, flow.rate_slope);
                    }
                }
                flow
            }
        }
    }
}

#[inline(always)]
fn unscaled<R: Real>(hardening: &Piecewise, plastic_strain: R) -> Flow<R> {
    let tangent = hardening.at(plastic_strain);
    Flow { stress: tangent.value, slope: tangent.slope, end: tangent.end, rate_slope: R::zero() }
}

/// The rate or its logarithm, limited to a range, and its derivative with respect to that logarithm.
#[inline(always)]
fn abscissa<R: Real>(rate: R, [low, high]: [f64; 2], logarithmic: bool) -> (R, R) {
    let (x, derivative) = if logarithmic { (ln(rate), R::splat(1.0)) } else { (rate, rate) };
    (x.within(low, high), derivative.only(x.gt(R::splat(low)) & R::splat(high).gt(x)))
}
