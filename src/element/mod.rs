//! Element formulations, the parts and sections that choose them, and the sweep over a rank's elements.

mod additions;
mod blocks;
mod damping;
mod drilling;
mod equations;
mod extras;
pub mod hourglass;
mod inert;
mod kind;
pub mod layup;
mod line;
mod material_axes;
pub mod options;
pub mod part;
mod points;
mod rank;
mod schedule;
pub mod section;
mod shell;
mod solid;
mod sweep;
mod tangent;
mod trial;
mod user;
mod weld;

pub use kind::Kind;
pub use part::Library;
pub use points::{Place, PointStarts, Points, Stacking};
pub use rank::{Phase, RankElements, SLICES};
pub use solid::volume_change;
pub use sweep::{Fault, Limits};
pub use tangent::{Slope, Tangents};
pub use trial::Histories;
pub use weld::WeldReading;

use crate::material::Material;
use crate::math::{Frame, Real, Sym3, Vec3};

/// The keywords of each family of elements.
pub const KEYWORDS: &[&[part::Entry]] = &[solid::KEYWORDS, shell::KEYWORDS, line::KEYWORDS];

/// Every element's history starts with these two.
pub const INTERNAL_ENERGY: usize = 0;
pub const HOURGLASS_ENERGY: usize = 1;

/// The nodes of a block of elements: positions now, velocities over the last step.
pub struct Corners<R, const N: usize> {
    pub position: [Vec3<R>; N],
    pub velocity: [Vec3<R>; N],
    /// Zero unless the formulation has rotations.
    pub spin: [Vec3<R>; N],
    /// The spare value of each node's position, for a formulation that works with nodal means.
    pub spare: [R; N],
}

/// What a block of elements does in return.
pub struct Response<R: Real, const N: usize> {
    /// Internal forces, which act on the nodes with the opposite sign.
    pub force: [Vec3<R>; N],
    pub moment: [Vec3<R>; N],
    /// The stable time step, before the deck's scale factor.
    pub stable_step: R,
    pub inverted: R::Mask,
    pub failed: R::Mask,
}

/// What the deck says of one element.
#[derive(Clone, Copy)]
pub struct Start<'a, const N: usize> {
    pub position: [Vec3; N],
    /// The element's own additions to its section.
    pub details: &'a [f64],
    /// The nodes' masses and rotary inertias. They are zero when the element is first measured, for its own mass.
    pub mass: [f64; N],
    pub inertia: [f64; N],
}

/// What there is to say of a section, material and shape together.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Remark {
    Substituted(String),
    Unsupported(String),
    /// The elements cannot be built.
    Error(String),
}

/// An element as it starts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Measure {
    pub volume: f64,
    /// Mass and rotary inertia, which the element's nodes share.
    pub mass: f64,
    pub inertia: f64,
    pub stable_step: f64,
    /// A beam's is its diameter in contact. Zero for a solid, a spring and a discrete beam.
    pub thickness: f64,
    /// The stable step that its material asks mass to be added for; zero for none.
    pub scaled_step: f64,
}

/// What a state shows of an element.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reading {
    /// The mean over the element's points, in global axes.
    pub stress: Sym3,
    /// The largest values among its points.
    pub von_mises: f64,
    pub plastic_strain: f64,
    /// A beam's axial force, shears along s and t, moments about s and t, and torsion. A spring's force or moment,
    /// change of length or angle, and then its force in global axes.
    pub resultants: [f64; 6],
}

/// An element with `N` nodes.
pub trait Formulation<const N: usize>: Send + Sync + 'static {
    const ROTATIONS: bool;
    /// Without the material, in the units of [`Kind::cost`]: of the element, and of each point.
    const COSTS: [f64; 2];

    fn material(&self) -> &Material;

    /// The number of history values.
    fn width(&self) -> usize;

    fn measure(&self, start: Start<N>) -> Measure;

    /// A corner's share of the mass and inertia, where it is not the same for every distinct node.
    fn mass_share(&self, _corner: usize) -> Option<f64> {
        None
    }

    /// Where the history of each of the material's points starts.
    fn points(&self) -> Vec<usize>;

    /// Whether it is a shell that bends, but has no spring against the spin about its normal.
    fn lacks_drilling(&self) -> bool {
        false
    }

    /// Where the history holds the work of a preload.
    fn preload_work(&self) -> Option<usize> {
        None
    }

    /// The axes in which a solid's or a shell's points keep their stress.
    fn axes(&self, _position: [Vec3; N], _history: &[f64]) -> Frame {
        Frame::GLOBAL
    }

    /// Fills in the history values that do not start at zero.
    fn start(&self, start: Start<N>, history: &mut [f64]);

    /// Takes the history through the last step. Must be `#[inline(always)]`.
    fn forces<R: Real>(&self, corners: &Corners<R, N>, history: &mut [R], step: f64) -> Response<R, N>;

    fn reading(&self, position: [Vec3; N], history: &[f64]) -> Reading;

    /// The readings of the layers through the thickness, bottom first, with the stress in the element's own axes.
    fn layers(&self, position: [Vec3; N], history: &[f64]) -> Vec<Reading> {
        vec![self.reading(position, history)]
    }

    /// `None` for points of equal weight in global axes.
    fn stacking(&self, _position: [Vec3; N], _history: &[f64]) -> Option<Stacking> {
        None
    }
}
