//! What the elements and the outputs know of the history of a material's point.

use super::general::General;
use super::integrate::{PLASTIC_STRAIN, VARIABLES};
use super::{AnyLaw, Axes, Law, Material, Point, Quorum, Site};
use crate::math::{Quaternion, Real, Sym3, Vec3};

impl Material {
    /// Without erosion, or a weld's failure.
    fn base(&self) -> &Self {
        match self {
            Self::Eroding(eroding) => &eroding.law,
            Self::SpotWeld(weld) => weld.law.base(),
            _ => self,
        }
    }

    pub(super) fn general(&self) -> Option<&General> {
        if let Self::General(general) = self.base() { Some(general) } else { None }
    }

    /// Changes a law of a continuum, or adds to it. `None` for any other material.
    pub fn amend<T>(&mut self, change: impl FnOnce(&mut General) -> T) -> Option<T> {
        match self {
            Self::Elastic(law) => *self = Self::of(*law),
            Self::VonMises(law) => *self = Self::of(law.clone()),
            Self::Eroding(eroding) => {
                let outcome = eroding.law.amend(change);
                eroding.law_width = eroding.law.point_width();
                return outcome;
            }
            _ => {}
        }
        let Self::General(general) = self else { return None };
        let outcome = change(general);
        general.lay_out();
        Some(outcome)
    }

    /// How its cards give its axes, if it has any.
    pub fn axes(&self) -> Option<&Axes> {
        self.general()?.law.axes()
    }

    /// A fabric's stress follows from its element's first shape, and a cohesive point has none.
    pub fn keeps_stress(&self) -> bool {
        self.cohesive().is_none() && self.weave().is_none()
    }

    /// Leaves von Mises plasticity with its yield stress at rest.
    pub fn drop_rate_effects(&mut self) {
        match self {
            Self::VonMises(law) => law.flow = law.flow.at_rest(),
            Self::Eroding(eroding) => eroding.law.drop_rate_effects(),
            Self::General(general) => {
                if let AnyLaw::VonMises(law) = &mut general.law {
                    law.flow = law.flow.at_rest();
                }
            }
            _ => {}
        }
    }

    /// Whether it may depend on the strain rate even after that.
    pub fn may_keep_rate_effects(&self) -> bool {
        use AnyLaw::{Anisotropic, Elastic, ElasticPlasticThermal, VonMises};
        let is_plain =
            |law: &AnyLaw| matches!(law, Elastic(_) | VonMises(_) | Anisotropic(_) | ElasticPlasticThermal(_));
        self.general().is_some_and(|general| !is_plain(&general.law))
    }

    /// Has each point add up its strain.
    pub fn keep_strain(&mut self) {
        self.amend(|general| general.keeps_strain = true);
    }

    /// Where a point's history holds its strain, in the axes of its stress.
    pub fn strain_at(&self) -> Option<usize> {
        Some(VARIABLES + self.general()?.layout.strain?)
    }

    /// Where the element puts its temperature before each step.
    pub fn temperature_at(&self) -> Option<usize> {
        Some(VARIABLES + self.general()?.layout.temperature?)
    }

    /// Where the values of [`shock`](super::shock) start.
    pub fn shock_at(&self) -> Option<usize> {
        Some(VARIABLES + self.general()?.law.traits().shock?)
    }

    /// Where a point's history holds its dynamic viscosity.
    pub fn viscosity_at(&self) -> Option<usize> {
        Some(VARIABLES + self.general()?.law.traits().viscosity?)
    }

    /// Where a point's history holds its deformation gradient.
    pub fn deformation_at(&self) -> Option<usize> {
        Some(VARIABLES + self.general()?.layout.deformation?)
    }

    pub fn is_foam(&self) -> bool {
        self.general().is_some_and(|general| general.law.traits().is_foam)
    }

    pub fn takes_bulk_viscosity(&self) -> bool {
        self.general().is_none_or(|general| general.law.traits().bulk_viscosity)
    }

    /// Whether a shell of it must follow its deformation gradient: in its thickness, and in its turn about the normal.
    pub fn follows_deformation(&self) -> bool {
        let is_isotropic = |general: &General| !general.law.traits().oriented;
        self.each_layer().any(|own| own.deformation_at().is_some() && own.general().is_some_and(is_isotropic))
    }

    /// Turns each of the `points` about z, where it [`follows_deformation`](Self::follows_deformation).
    #[inline(always)]
    pub fn turn_about_normal<R: Real>(&self, points: &mut [R], angle: R) {
        let turn = Quaternion::of_small_angle(Vec3::new(R::zero(), R::zero(), angle)).frame();
        for (index, point) in points.chunks_exact_mut(self.point_width()).enumerate() {
            let Some(general) = self.of_point(index).general() else { continue };
            if general.layout.deformation.is_none() || general.layout.axes.is_some() {
                continue;
            }
            let (common, variables) = point.split_at_mut(VARIABLES);
            general.turn_exactly(Sym3::load(common), variables, &turn).store(common);
        }
    }

    /// Where a point's history holds the factor on its first wave speed.
    pub fn stiffening_at(&self) -> Option<usize> {
        Some(VARIABLES + self.general()?.law.traits().stiffening?)
    }

    /// With erosion added, a failure deletes as usual.
    pub fn failure_stops(&self) -> bool {
        self.each_layer().all(|own| matches!(own, Self::General(general) if general.law.traits().failure_stops))
    }

    /// The internal energy at the start, by unit volume.
    pub fn first_energy(&self) -> f64 {
        self.general().map_or(0.0, |general| general.law.traits().first_energy)
    }

    /// Each place that holds one once the point has failed in some way, and how many such points delete an element.
    pub fn failure_flags(&self) -> Vec<(usize, Quorum)> {
        let own =
            self.general().and_then(|general| Some((VARIABLES + general.layout.flag?, general.law.traits().quorum?)));
        own.into_iter().chain(self.eroding().map(|eroding| eroding.flag())).collect()
    }

    /// For each way to fail: where an element's history tells whether each of its `points` has, and how many must
    /// have. Layers whose materials have the same quorum are counted together.
    pub fn failure_counts(&self, points: &[usize]) -> Vec<(Vec<usize>, usize)> {
        let mut ways = Vec::<((bool, Quorum), Vec<usize>)>::new();
        for (index, point) in points.iter().enumerate() {
            let own = self.of_point(index);
            for (flag, quorum) in own.failure_flags() {
                let way = (own.eroding().is_some_and(|eroding| eroding.flag().0 == flag), quorum);
                match ways.iter_mut().find(|known| known.0 == way) {
                    Some(known) => known.1.push(point + flag),
                    None => ways.push((way, vec![point + flag])),
                }
            }
        }
        ways.into_iter().map(|((_, quorum), flags)| (flags, quorum.of(points.len()))).collect()
    }

    /// Where the element says that it is next to a deleted one.
    pub fn crashfront_at(&self) -> Option<usize> {
        Some(VARIABLES + self.general()?.law.traits().crashfront?)
    }

    /// The share of its first time step below which an element is deleted; zero for none.
    pub fn deletion_ratio(&self) -> f64 {
        self.each_layer().filter_map(Self::general).map(|own| own.law.traits().deletion_ratio).fold(0.0, f64::max)
    }

    /// Puts a shell's point's first axis, if it has any, at an angle to the element's.
    pub(super) fn set_axes_in_plane(&self, history: &mut [f64], angle: f64) {
        if let Some(axes) = self.general().and_then(|general| general.layout.axes) {
            Quaternion::about_z(angle).store(&mut history[VARIABLES + axes..]);
        }
    }

    /// The law's own variables, with their places.
    pub fn variable_names(&self) -> Vec<(String, usize)> {
        let variables = match self.base() {
            Self::General(general) => general.law.variables(),
            Self::VonMises(law) => law.variables(),
            Self::Cohesive(bond) => return bond.variable_names(),
            _ => return Vec::new(),
        };
        variables.names().zip(VARIABLES..).collect()
    }

    /// The places of the history variables that go with a point's stress from one analysis to the next.
    pub fn carried_places(&self) -> Vec<usize> {
        let left = [self.strain_at().map(|at| at..at + 6), self.temperature_at().map(|at| at..at + 2)];
        (VARIABLES..self.point_width()).filter(|at| !left.iter().flatten().any(|range| range.contains(at))).collect()
    }

    /// Whether so many values are those of [`carried_places`](Self::carried_places), with or without added erosion.
    pub fn fits_history(&self, count: usize) -> bool {
        self.calls_plugin() || [self, self.base()].iter().any(|own| own.carried_places().len() == count)
    }

    /// Whether its stress means little without its history variables.
    pub fn stress_needs_history(&self) -> bool {
        let has_tensors = self.variable_names().iter().any(|(name, _)| name.ends_with("_xx"));
        has_tensors || self.deformation_at().or(self.shock_at()).is_some() || self.is_foam() || self.axes().is_some()
    }

    /// Whether [`start`](Self::start) has anything to do.
    pub fn needs_start(&self) -> bool {
        self.each_layer().any(|own| own.general().is_some())
    }

    /// Fills in what does not start at zero in the point at the front of `history`.
    pub fn start(&self, history: &mut [f64], site: &Site) {
        if let Self::Layered(laminate) = self {
            return laminate.start(history, site);
        }
        let Some(general) = self.general() else { return };
        let (common, variables) = history.split_at_mut(VARIABLES);
        let mut point = Point::new(Sym3::zero(), 0.0, variables);
        general.start(&mut point, site);
        point.stress.store(common);
        common[PLASTIC_STRAIN] = point.plastic_strain;
    }
}
