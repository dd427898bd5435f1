//! Why an analysis cannot go on.

use serde::{Deserialize, Serialize};

use super::Solver;
use crate::deck::Id;
use crate::element::Fault;
use crate::model::ElementName;
use crate::parallel::Comm;
use crate::state::Clock;

/// A step this far below the first would never reach the end.
const COLLAPSED_STEP: f64 = 1e-6;

/// The same on every rank. Of several causes, the least in this order is told.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Failure {
    /// After the id that it concerns.
    Routine((i64, String)),
    NegativeVolume(ElementName),
    ElementForce(ElementName),
    StrainLimit(ElementName),
    NodeForce(Id),
    ContactForce,
    StepCollapsed(Option<ElementName>),
    AirbagCollapsed(Id),
    /// With how far it has come.
    NotRelaxed(String),
    Heat(String),
    NotConverged(String),
    Matrix(String),
}

impl std::fmt::Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        const WILD: &str = "is NaN or beyond any physical size";
        match self {
            Self::Routine((_, fault)) | Self::Heat(fault) | Self::NotConverged(fault) | Self::Matrix(fault) => {
                f.write_str(fault)
            }
            Self::NegativeVolume(element) => write!(f, "negative volume in {element}"),
            Self::ElementForce(element) => write!(f, "the force of {element} {WILD}"),
            Self::StrainLimit(element) => write!(f, "the strain of {element} is beyond its material's EMAX or EMIN"),
            Self::NodeForce(node) => write!(f, "a load or contact force on node {node} {WILD}"),
            Self::ContactForce => write!(f, "a contact force {WILD}"),
            Self::StepCollapsed(Some(element)) => write!(f, "the time step has collapsed in {element}"),
            Self::StepCollapsed(None) => write!(f, "the time step has collapsed"),
            Self::AirbagCollapsed(bag) => write!(f, "airbag {bag} has no volume left"),
            Self::NotRelaxed(account) => write!(f, "dynamic relaxation does not converge ({account})"),
        }
    }
}

impl Solver {
    fn name(&self, element: u32) -> ElementName {
        ElementName::of(element as usize, &self.share.mesh, &self.setup.library)
    }

    pub(super) fn own_failures(&self) -> impl Iterator<Item = Failure> {
        let elements = self.elements.faults().map(|(fault, element)| match fault {
            Fault::Inverted => Failure::NegativeVolume(self.name(element)),
            Fault::StrainLimit => Failure::StrainLimit(self.name(element)),
            Fault::Overflow => Failure::ElementForce(self.name(element)),
        });
        let nodes =
            [&self.nodes.translation, &self.nodes.rotation].into_iter().filter_map(|motion| motion.load.overflow());
        elements.chain(crate::plugin::fault().map(Failure::Routine)).chain(
            nodes.map(|node| {
                self.share.mesh.nodes.id.get(node).map_or(Failure::ContactForce, |&id| Failure::NodeForce(id))
            }),
        )
    }

    pub(super) fn is_sound(&self) -> bool {
        self.own_failures().next().is_none()
    }

    /// Collective. The element with the smallest stable step; of equals, that with the lowest id.
    pub fn controlling_element(&self, comm: &Comm) -> Option<ElementName> {
        let own = self.elements.controlling(self.stable_step).map(|element| self.name(element)).min();
        comm.all_gather(own).into_iter().flatten().min()
    }

    /// After a failure the velocities stay as they were, so that a last state can be written.
    pub(super) fn check(&mut self, comm: &Comm, all_sound: bool) -> Result<(), Failure> {
        let (scales, clock) = (self.setup.scales, self.clock);
        let failure = if !all_sound {
            comm.all_gather(self.own_failures().min()).into_iter().flatten().min()
        } else if let Some(bag) = self.airbags.collapsed(COLLAPSED_STEP * scales.step) {
            Some(Failure::AirbagCollapsed(bag))
        } else if self.stable_step < COLLAPSED_STEP * scales.step || clock.time + clock.next_step <= clock.time {
            Some(Failure::StepCollapsed(self.controlling_element(comm)))
        } else {
            None
        };
        let Some(failure) = failure else { return Ok(()) };
        self.halt();
        Err(failure)
    }

    pub(super) fn halt(&mut self) {
        self.nodes.accelerate(&Clock::default());
        self.clock.next_step = self.setup.scales.step;
    }
}
