//! Beams, springs and dampers.

mod beam_cards;
mod cable;
mod chord;
mod discrete_beam;
mod integrated;
mod one_by_one;
mod preload;
mod profile;
mod resultant;
mod spring;
mod spring_cards;
mod stability;
mod throat;
mod truss;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

pub use preload::Preload;
pub(super) use throat::throat;

use self::cable::Cable;
use self::discrete_beam::{DiscreteBeam, Triad};
use self::integrated::Integrated;
use self::one_by_one::{OneByOne, Scalar};
use self::profile::{Profile, Rule};
use self::resultant::Resultant;
use self::spring::{Orientation, Spring, SpringSection};
use self::truss::Truss;
use super::kind::kind_of;
use super::part::{Entry, Recipe};
use super::{Kind, Remark, Start};
use crate::deck::Space;
use crate::material::Material;
use crate::material::discrete::Discrete;
use crate::math::Vec3;
use crate::mesh::{Catalog, Family, Node, Registry, Stage};

pub const KEYWORDS: &[Entry] = &[
    (Stage::Rules, &profile::INTEGRATION_BEAM, |block, _, draft| profile::rules(block, &mut draft.line.rules)),
    (Stage::Definitions, &beam_cards::SECTION_BEAM, |block, catalog, draft| {
        draft.sections(block, |card, block, draft| beam_cards::section(card, block, catalog, &draft.line));
    }),
    (Stage::Definitions, &spring_cards::SECTION_DISCRETE, |block, catalog, draft| {
        draft.sections(block, |card, block, _| spring_cards::section(card, block, idle_step(catalog)));
    }),
    (Stage::Parts, &spring_cards::DEFINE_SD_ORIENTATION, |block, catalog, draft| {
        spring_cards::orientations(block, catalog, &mut draft.line);
    }),
    (Stage::Elements, &spring_cards::ELEMENT_DISCRETE, spring_cards::springs),
    (Stage::Elements, &beam_cards::ELEMENT_BEAM, |block, catalog, draft| beam_cards::beams(block, catalog, draft)),
    (Stage::Supports, &preload::INITIAL_AXIAL_FORCE_BEAM, preload::read),
];

/// The longest step of a discrete element. Nothing else limits one of constant force, and a model may have no others.
fn idle_step(catalog: &Catalog) -> f64 {
    if catalog.curves.end_time > 0.0 { 1e-2 * catalog.curves.end_time } else { 1.0 }
}

/// What these keywords define for one another while the deck is read.
pub struct LineDraft {
    rules: Registry<Rule>,
    orientations: Registry<Orientation>,
    springs_at: FxHashMap<Node, u32>,
}

impl Default for LineDraft {
    fn default() -> Self {
        Self {
            rules: Registry::new("beam integration rule", Space::Other),
            orientations: Registry::new("spring orientation", Space::Define),
            springs_at: FxHashMap::default(),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum LineSection {
    Beam(BeamSection),
    Spring(SpringSection),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BeamSection {
    form: Form,
    /// What an element's PARM1 to PARM5 replace.
    sizes: [f64; 5],
    mass_per_length: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Form {
    Truss,
    Integrated(Profile),
    /// With the product moment of area.
    Resultant(f64),
    /// A discrete beam or a cable, as the material has it. The axes are r and s of CID.
    Discrete {
        triad: Triad,
        longest_step: f64,
        axes: Option<[Vec3; 2]>,
    },
    /// It was reported as unsupported, and its elements are left out.
    Refused,
}

/// A beam as it starts. Its details are a vector in its r-s plane, then its sizes; a discrete beam's end with
/// the r and s axes of its coordinate system, which stay as they are if the mesh is moved. A preloaded
/// beam's end with the index of its preload.
#[derive(Clone, Copy)]
struct Beam {
    chord: Vec3,
    towards_s: Vec3,
    sizes: [f64; 5],
}

impl Beam {
    const DETAILS: usize = 8;

    fn new(Start { position, details, .. }: Start<2>) -> Self {
        let sizes = std::array::from_fn(|index| details[3 + index]);
        Self { chord: position[1] - position[0], towards_s: Vec3::load(details), sizes }
    }
}

/// That of the circle with this area.
fn diameter(area: f64) -> f64 {
    2.0 * (area / std::f64::consts::PI).sqrt()
}

impl LineSection {
    pub fn family(&self) -> Family {
        match self {
            Self::Beam(_) => Family::Beam,
            Self::Spring(_) => Family::Discrete,
        }
    }

    pub fn is_truss(&self) -> bool {
        matches!(self, Self::Beam(BeamSection { form: Form::Truss, .. }))
    }

    pub fn profile(&self) -> Option<&Profile> {
        if let Self::Beam(BeamSection { form: Form::Integrated(profile), .. }) = self { Some(profile) } else { None }
    }

    pub fn kind(&self, Recipe { material, options, .. }: Recipe, preload: Option<&Preload>) -> Arc<dyn Kind> {
        let element: Box<dyn Scalar> = match (self, material.clone()) {
            (Self::Spring(section), Material::Discrete(Discrete::Spring(law))) => {
                Box::new(Spring { law, section: section.clone() })
            }
            (
                &Self::Beam(BeamSection { form: Form::Discrete { longest_step, .. }, .. }),
                Material::Discrete(Discrete::Cable(law)),
            ) => Box::new(Cable { law, longest_step }),
            (
                Self::Beam(BeamSection { form: Form::Discrete { triad, longest_step, .. }, .. }),
                Material::Discrete(Discrete::SixAxes(law)),
            ) => Box::new(DiscreteBeam { law: *law, triad: triad.clone(), longest_step: *longest_step }),
            (Self::Beam(section), material) => return section.of_continuum(material, preload, options),
            (Self::Spring(_), _) => unreachable!("only a spring's law serves a spring"),
        };
        kind_of(OneByOne { material: material.clone(), element })
    }

    pub fn remark(&self, Recipe { material, .. }: Recipe) -> Option<Remark> {
        let Self::Beam(section) = self else { return None };
        let problem = match (&section.form, matches!(material, Material::Discrete(_))) {
            (Form::Discrete { .. }, true) => return None,
            (Form::Discrete { .. }, false) => "a discrete beam (ELFORM 6) needs *MAT_066, 067, 071 or 196",
            (_, true) => "the material of a cable or a discrete beam needs a section with ELFORM 6",
            (Form::Integrated(_) | Form::Resultant(_), _) if material.stiffening_at().is_some() => {
                "of all beams, only a truss (ELFORM 3) can be of rubber, since the others keep their section"
            }
            (Form::Resultant(_), _) if material.temperature_at().is_some() => {
                return Some(Remark::Unsupported(
                    "a material that takes a temperature in resultant beams (ELFORM 2)".into(),
                ));
            }
            (Form::Resultant(_), _) if material.resultant_damping().is_none() => {
                "a resultant beam (ELFORM 2) must be elastic; an integrated one (ELFORM 1) can yield"
            }
            (Form::Resultant(_), _) if material.eroding().is_some() => {
                return Some(Remark::Unsupported("*MAT_ADD_EROSION in resultant beams (ELFORM 2)".into()));
            }
            _ => return None,
        };
        Some(Remark::Error(problem.into()))
    }
}

impl BeamSection {
    fn of_continuum(
        &self,
        material: Material,
        preload: Option<&Preload>,
        options: &super::options::Options,
    ) -> Arc<dyn Kind> {
        let mass_per_length = self.mass_per_length;
        match &self.form {
            Form::Truss => kind_of(Truss {
                stiffening: material.stiffening_at(),
                material,
                mass_per_length,
                has_long_steps: options.has_long_steps,
            }),
            Form::Integrated(profile) => {
                kind_of(Integrated::new(material, profile.clone(), mass_per_length, preload.cloned(), options))
            }
            Form::Resultant(product) => {
                kind_of(Resultant::new(material, *product, mass_per_length, options.has_no_cycles))
            }
            Form::Discrete { .. } | Form::Refused => unreachable!("such elements are not kept"),
        }
    }
}
