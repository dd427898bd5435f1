//! What a constitutive law is.

use serde::{Deserialize, Serialize};

use super::{Axes, Elasticity, unconfined};
use crate::math::{Frame, Mask, Real, Sym3, Vec3};
use crate::mesh::Family;

/// One integration point of each element in a block.
pub struct Point<'a, R: Real> {
    pub stress: Sym3<R>,
    pub plastic_strain: R,
    /// The law's own history, as [`Law::variables`] lists it.
    pub variables: &'a mut [R],
    /// As the deck prescribes it, before and after the step. Zero unless [`Traits::thermal`].
    pub temperature: [R; 2],
    /// The lanes that carry no stress any more. It comes in empty, so the law sets it in every step.
    pub failed: R::Mask,
    /// The same, for a point whose failure the element counts by a flag.
    pub relieved: R::Mask,
}

impl<'a, R: Real> Point<'a, R> {
    #[inline(always)]
    pub fn new(stress: Sym3<R>, plastic_strain: R, variables: &'a mut [R]) -> Self {
        let none = R::Mask::of_bits(0);
        Self { stress, plastic_strain, variables, temperature: [R::zero(); 2], failed: none, relieved: none }
    }
}

/// A constitutive law in rate form. The stress comes in already rotated with the material.
pub trait Law {
    /// Whether it has its own [`update_plane_stress`](Self::update_plane_stress).
    const OWN_PLANE_STRESS: bool = false;
    /// Whether its stress comes from the whole deformation. Its rounding then does not shrink with the strain, and it
    /// may stiffen without bound.
    const FROM_DEFORMATION: bool = false;

    /// The stiffest that it gets, unless it reports its sound speed through [`Traits::shock`].
    fn elasticity(&self) -> Elasticity;

    /// About the nanoseconds that a point's update takes on an AVX2 core.
    fn cost(&self) -> f64;

    fn traits(&self) -> Traits {
        Traits::default()
    }

    fn variables(&self) -> Variables {
        Variables::default()
    }

    /// Fills in what does not start at zero.
    fn start(&self, _point: &mut Point<f64>, _site: &Site) {}

    /// How its cards give its axes, if it is [`Traits::oriented`].
    fn axes(&self) -> Option<&Axes> {
        None
    }

    /// The material's axes at the start, in global axes, if it is [`Traits::oriented`]. A shell takes only the
    /// direction of x in its plane.
    fn orientation(&self, site: &Site) -> Frame {
        self.axes().map_or(site.axes, |axes| axes.at(site))
    }

    /// Takes a point through a strain increment that lasts `step`, which is zero in the first cycle. It may be called
    /// several times from the same start, and must be `#[inline(always)]`.
    fn update<R: Real>(&self, point: &mut Point<R>, strain: Sym3<R>, step: f64);

    /// The same with no stress along z. Ignores `strain.zz`, and gives the value that it turns out to have.
    #[inline(always)]
    fn update_plane_stress<R: Real>(&self, point: &mut Point<R>, strain: Sym3<R>, step: f64) -> R {
        unconfined::update::<R, false>(self, &self.elasticity(), point, strain, step)
    }
}

/// The names of a law's own history: first symmetric tensors of six values each, which turn with the material, and
/// then scalars.
#[derive(Clone, Default)]
pub struct Variables {
    pub tensors: Vec<&'static str>,
    pub scalars: Vec<&'static str>,
}

impl Variables {
    pub fn new(tensors: &[&'static str], scalars: &[&'static str]) -> Self {
        Self { tensors: tensors.to_vec(), scalars: scalars.to_vec() }
    }

    pub fn width(&self) -> usize {
        6 * self.tensors.len() + self.scalars.len()
    }

    /// One for each value.
    pub fn names(&self) -> impl Iterator<Item = String> {
        let components = |name| ["xx", "yy", "zz", "xy", "yz", "zx"].map(|axes| format!("{name}_{axes}"));
        self.tensors.iter().flat_map(components).chain(self.scalars.iter().map(|&name| name.into()))
    }
}

/// What a law asks of the elements.
#[derive(Clone, Debug)]
pub struct Traits {
    pub families: &'static [Family],
    /// It works in the material's axes: its stress, strain and tensors are all in those.
    pub oriented: bool,
    /// It is a fabric, whose shells are membranes.
    pub weave: Option<super::anisotropic::fabric::Weave>,
    /// It needs [`Point::temperature`].
    pub thermal: bool,
    /// Where its variables hold the three values of [`shock`], if it keeps them.
    pub shock: Option<usize>,
    /// Where its variables hold a dynamic viscosity that limits a solid's time step. It needs `shock` too.
    pub viscosity: Option<usize>,
    /// Where its variables hold a [`Deformation`](super::deformation::Deformation), if it keeps one.
    pub deformation: Option<usize>,
    /// Where its variables hold how many times faster than at the start a wave now runs in a shell or a truss.
    pub stiffening: Option<usize>,
    /// A point that fails stops the analysis, and deletes nothing.
    pub failure_stops: bool,
    /// Whether a solid adds bulk viscosity, which a law that damps itself may decline.
    pub bulk_viscosity: bool,
    /// It crushes to a small share of its thickness, so contact must harden against it.
    pub is_foam: bool,
    /// The internal energy at the start, by unit volume.
    pub first_energy: f64,
    /// Without one, a solid is deleted when any of its points fails, and a shell or beam when all have.
    pub quorum: Option<Quorum>,
    /// The time step below which an element is deleted; zero for none.
    pub deletion_step: f64,
    /// The same as a share of the element's first step.
    pub deletion_ratio: f64,
    /// Where the element writes one once it shares a node with a deleted element.
    pub crashfront: Option<usize>,
    /// A user routine runs in its update.
    pub calls_plugin: bool,
}

impl Traits {
    pub const ALL: &[Family] = &[Family::Solid, Family::Shell, Family::ThickShell, Family::Beam];
}

impl Default for Traits {
    fn default() -> Self {
        Self {
            families: Self::ALL,
            oriented: false,
            weave: None,
            thermal: false,
            shock: None,
            viscosity: None,
            deformation: None,
            stiffening: None,
            failure_stops: false,
            bulk_viscosity: true,
            is_foam: false,
            first_energy: 0.0,
            quorum: None,
            deletion_step: 0.0,
            deletion_ratio: 0.0,
            crashfront: None,
            calls_plugin: false,
        }
    }
}

/// The values by which a law whose density or stiffness changes works with a solid's bulk viscosity and time step.
pub mod shock {
    /// The law keeps these two up to date, from the start.
    pub const DENSITY: usize = 0;
    pub const SOUND_SPEED: usize = 1;
    /// The work of bulk viscosity by unit mass in the last step. The element sets it, for the energy equation.
    pub const HEAT: usize = 2;
}

/// How many points must fail before their element is deleted.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Quorum {
    Count(usize),
    Percent(f64),
    /// A count, where each point loses its stress as it fails.
    Relieved(usize),
}

impl Quorum {
    pub fn of(self, points: usize) -> usize {
        let asked = match self {
            Self::Count(count) | Self::Relieved(count) => count,
            Self::Percent(percent) => (percent * points as f64 / 100.0 - 1e-9).ceil() as usize,
        };
        asked.min(points).max(1)
    }
}

/// A point's element, as it starts.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub family: Family,
    pub position: &'a [Vec3],
    /// What the element's own cards add to its section.
    pub details: &'a [f64],
    /// The axes in which the element keeps its stress.
    pub axes: Frame,
    /// The cube root of a solid's volume, the root of a shell's area, or a beam's length.
    pub size: f64,
    /// Its place among the element's points.
    pub point: usize,
}
