//! Stresses, strains and history variables that the deck gives the elements at the start.

mod cards;
mod mapping;

use serde::{Deserialize, Serialize};

pub use cards::{Draft, INITIAL_STRAIN_SHELL, INITIAL_STRESS_BEAM, INITIAL_STRESS_SHELL, INITIAL_STRESS_SOLID};

use super::by_rank;
use crate::element::{Kind, RankElements, Stacking};
use crate::material::Material;
use crate::math::{Frame, Ragged, Sym3, Vec3};
use crate::mesh::{Family, Plan, Shape, Shares, Split};

/// The whole history of each element that does not start blank.
#[derive(Default, Serialize, Deserialize)]
pub struct Histories {
    elements: Vec<u32>,
    rows: Ragged<f64>,
}

impl Histories {
    pub fn is_empty(&self) -> bool {
        self.elements.is_empty()
    }

    fn push(&mut self, element: u32, history: &[f64]) {
        self.elements.push(element);
        self.rows.push(history.iter().copied());
    }

    pub fn impart(self, elements: &mut RankElements) {
        for (row, &element) in self.elements.iter().enumerate() {
            elements.restore(element as usize, &self.rows[row], true);
        }
    }
}

impl Split for Histories {
    fn split(&self, plan: &mut Plan) -> Shares<Self> {
        let mut shares = Shares::<Self>::new();
        for (row, &element) in self.elements.iter().enumerate() {
            let (rank, element) = by_rank(plan, element);
            shares.entry(rank).or_default().push(element, &self.rows[row]);
        }
        shares
    }
}

/// An element's points in the order of the cards: stack after stack, each through the thickness.
pub struct CardPoints<'a> {
    material: &'a Material,
    stacking: Stacking,
    /// Where each point's history starts.
    starts: Vec<usize>,
}

/// One of them.
pub struct CardPoint<'a> {
    pub stack: usize,
    pub height: f64,
    /// Its share of the element's volume.
    pub weight: f64,
    pub start: usize,
    pub material: &'a Material,
}

impl<'a> CardPoints<'a> {
    /// `None` for an element whose points keep no stress.
    pub fn of(kind: &'a dyn Kind, shape: Shape, position: &[Vec3], history: &[f64]) -> Option<Self> {
        let (material, mut starts) = (kind.material().filter(|own| own.keeps_stress())?, kind.history_layout().2);
        let mut stacking = kind.stacking(position, history).unwrap_or_else(|| Stacking::level(Frame::GLOBAL));
        if shape.family() == Family::Beam {
            stacking = Stacking::level(stacking.axes);
        } else if shape.family() == Family::Solid && starts.len() == 8 {
            // The cards follow the corners.
            starts.swap(2, 3);
            starts.swap(6, 7);
        }
        (!starts.is_empty()).then_some(Self { material, stacking, starts })
    }

    pub fn layers(&self) -> usize {
        self.stacking.rule.len()
    }

    pub fn stacks(&self) -> usize {
        self.starts.len() / self.layers()
    }

    pub fn iter(&self) -> impl Iterator<Item = CardPoint<'a>> + Clone {
        self.starts.iter().enumerate().map(|(index, &start)| {
            let (stack, layer) = (index / self.layers(), index % self.layers());
            let (height, weight) = self.stacking.rule[layer];
            let (weight, material) = (weight / self.stacks() as f64, self.material.of_point(layer));
            CardPoint { stack, height, weight, start, material }
        })
    }

    /// The factor from the transverse shear that a point keeps to the true one.
    fn shear_scale(&self, is_strain: bool) -> f64 {
        if is_strain { inverse(self.stacking.shear_root) } else { self.stacking.shear_root }
    }

    /// The stress or the strain at the front of `values`, in global axes.
    pub fn global(&self, values: &[f64], is_strain: bool) -> Sym3 {
        self.stacking.axes.tensor_to_global(with_shear(Sym3::load(values), self.shear_scale(is_strain)))
    }

    /// What a point keeps of a tensor in the element's axes.
    fn kept(&self, local: Sym3, is_strain: bool) -> Sym3 {
        with_shear(local, inverse(self.shear_scale(is_strain)))
    }
}

fn inverse(value: f64) -> f64 {
    if value > 0.0 { value.recip() } else { 0.0 }
}

fn with_shear(tensor: Sym3, scale: f64) -> Sym3 {
    Sym3 { yz: tensor.yz * scale, zx: tensor.zx * scale, ..tensor }
}
