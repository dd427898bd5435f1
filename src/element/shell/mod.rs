//! Shell elements.

mod bilinear;
mod cards;
mod contact_offset;
mod drilling;
mod eccentricity;
mod fabric;
mod fields;
mod four_points;
mod layered;
mod outline;
mod plate;
mod quadrilateral;
mod resistance;
mod rule;
mod surface;
mod theory;
mod triangle;
mod user;

use serde::{Deserialize, Serialize};

pub use cards::KEYWORDS;
pub(super) use plate::THICKNESS;

use super::layup::LayerParts;
use crate::deck::Space;
use crate::math::Quadrature;
use crate::mesh::Registry;

/// The strain that a shell's thickness follows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Thinning {
    None,
    Total,
    Plastic,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct ShellOptions {
    /// The ELFORM of sections that give none.
    formulation: i64,
    /// ESORT.
    triangle_sorting: i64,
    /// IRNXX is -1.
    renews_fibres: bool,
    /// For Belytschko-Tsay shells.
    warping_stiffness: bool,
    thinning: Thinning,
    lobatto: bool,
    rotary_inertia_scale: f64,
    offsets_in_contact: bool,
    /// LAMSHT.
    pub(super) lamination: i64,
}

impl Default for ShellOptions {
    fn default() -> Self {
        Self {
            formulation: 2,
            triangle_sorting: 0,
            renews_fibres: true,
            warping_stiffness: false,
            thinning: Thinning::None,
            lobatto: false,
            rotary_inertia_scale: 1.0,
            offsets_in_contact: false,
            lamination: 0,
        }
    }
}

/// What these keywords define for one another while the deck is read.
pub struct ShellDraft {
    rules: Registry<(Quadrature, Option<LayerParts>)>,
}

impl Default for ShellDraft {
    fn default() -> Self {
        Self { rules: Registry::new("shell integration rule", Space::Other) }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ShellSection {
    /// ELFORM.
    formulation: i64,
    shear_factor: f64,
    rule: Quadrature,
    has_user_rule: bool,
    /// At each node.
    thickness: [f64; 4],
    /// NLOC: 1 puts the nodes on the top surface, -1 on the bottom.
    node_height: f64,
    /// From NLOC, or from any of its elements.
    has_offsets: bool,
    mass_per_area: f64,
    /// The angles of ICOMP.
    #[serde(default)]
    plies: Vec<f64>,
    #[serde(default)]
    pub(super) user: Option<super::user::UserElement>,
    /// Until the parts have their layups.
    #[serde(skip)]
    layer_parts: Option<LayerParts>,
    /// An ELFORM that is refused once an element has it, and where it stands.
    #[serde(skip)]
    pub(super) unknown: Option<(i64, crate::deck::Location)>,
}
