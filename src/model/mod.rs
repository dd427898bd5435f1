//! The checked model with every id resolved, and its split into subdomains.
//!
//! A dump holds the model by field name, so a new field needs `#[serde(default)]` and none may be renamed.

mod changes;
mod control;
mod database;
mod extent;
#[cfg(test)]
mod fuzz;
mod implicit;
mod keywords;
mod manual;
mod mass;
mod one_material;
mod point_mass;
mod read;
mod spring_ends;
mod termination;

use serde::{Deserialize, Serialize};

pub use changes::{Origins, Past, Succession, asks_for_full_restart};
pub use control::Controls;
pub use database::{Interval, Requests};
pub use extent::Extent;
pub use manual::{keyword_help, keyword_list, keyword_manual};
pub use one_material::{Choice, OneMaterial, read_material};
pub use read::{Reading, read, read_after};
pub use termination::Subject;

use crate::airbag::Airbag;
use crate::body::Mechanism;
use crate::constraint::linear::Cluster;
use crate::constraint::motion::PrescribedMotion;
use crate::constraint::support::Support;
use crate::constraint::wall::Wall;
use crate::contact::entity::Entity;
use crate::contact::interior::Interior;
use crate::contact::tie::Ties;
use crate::contact::{Interface, Survey};
use crate::deck::{Id, Override};
use crate::element::Library;
use crate::load::body::BodyLoad;
use crate::load::damping::Damping;
use crate::load::nodal::NodalLoad;
use crate::load::pressure::Pressure;
use crate::load::thermal::Temperatures;
use crate::mesh::{Family, Mesh, Node, Plan, Share, Split};
use crate::plugin::{Needs, Routine};
use crate::preload::{self, Method, Preload};
use crate::probe::Probes;
use crate::state::Scales;
use crate::thermal::Heat;

#[derive(Serialize, Deserialize)]
pub struct Model {
    pub setup: Setup,
    mesh: Mesh,
    conditions: Conditions,
}

/// What does not grow with the mesh. Every rank has all of it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Setup {
    pub title: String,
    pub controls: Controls,
    pub requests: Requests,
    pub library: Library,
    pub scales: Scales,
    pub census: Census,
    /// What reading the deck had to warn of.
    pub warnings: Vec<String>,
    /// The cycle at which the deck and each deck of changes took effect. Empty until a restart changes the model.
    #[serde(default)]
    pub editions: Vec<u64>,
    /// The values that `--set` gave.
    #[serde(default)]
    pub overrides: Vec<Override>,
    #[serde(default)]
    pub plugins: Needs,
}

/// No card asks for it: it runs if a plugin has it.
pub const CONTROL_ROUTINE: &str = "crumple_control";

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Census {
    pub nodes: usize,
    pub elements: usize,
    pub solids: usize,
    pub shells: usize,
    pub thick_shells: usize,
    pub beams: usize,
    pub springs: usize,
    pub parts: usize,
    pub rigid_bodies: usize,
    /// Before mass scaling, and what that adds at the start.
    pub mass: f64,
    pub added_mass: f64,
    /// The first stable step, and the element that sets it.
    pub time_step: f64,
    pub controlling_element: Option<ElementName>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct ElementName {
    pub family: Family,
    pub id: Id,
    pub part: Id,
}

impl ElementName {
    pub fn of(element: usize, mesh: &Mesh, library: &Library) -> Self {
        let elements = &mesh.elements;
        Self {
            family: elements.shape[element].family(),
            id: elements.id[element],
            part: library.parts[elements.part[element] as usize].id,
        }
    }
}

impl std::fmt::Display for ElementName {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{} {} of part {}", self.family.name(), self.id, self.part)
    }
}

/// Everything else that refers to nodes.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Conditions {
    pub supports: Vec<Support>,
    pub motions: Vec<PrescribedMotion>,
    pub walls: Vec<Wall>,
    pub nodal_loads: Vec<NodalLoad>,
    pub pressures: Vec<Pressure>,
    pub body_load: BodyLoad,
    pub user_load: Option<Routine>,
    pub temperatures: Temperatures,
    pub heat: Option<Heat>,
    pub interfaces: Vec<Interface>,
    pub ties: Ties,
    pub entities: Vec<Entity>,
    pub interior: Interior,
    pub history_nodes: Vec<Node>,
    pub probes: Probes,
    pub mechanism: Mechanism,
    pub clusters: Vec<Cluster>,
    pub damping: Damping,
    pub limits: Vec<termination::Limit>,
    /// The mass that scaling has added to nodes at the start.
    pub ballast: Vec<(Node, f64)>,
    pub revision: Option<changes::Revision>,
    pub airbags: Vec<Airbag>,
    pub preload: Preload,
    /// Those that join the rest when a springback starts.
    pub springback_supports: Vec<Support>,
}

/// One rank's share of the model.
#[derive(Serialize, Deserialize)]
pub struct Subdomain {
    pub setup: Setup,
    pub share: Share,
    pub conditions: Conditions,
}

/// Of a node, and of a rigid element's nodes, in the units of an element's cost.
const NODE_COST: f64 = 8.0;
const RIGID_COST: f64 = 15.0;
/// METIS takes whole weights, with a sum below 2³¹.
const MEAN_WEIGHT: f64 = 40.0;

impl Model {
    /// Reads the file of displacements, if the deck's preload asks for one. Unless it is `given`, it is beside the deck.
    pub fn take_displacements(
        &mut self,
        deck: &std::path::Path,
        given: Option<&std::path::Path>,
    ) -> anyhow::Result<()> {
        if matches!(self.setup.controls.preload, Some(preload::Phase { method: Method::Geometry { .. }, .. })) {
            let path = given.map_or_else(|| deck.with_file_name(preload::DISPLACEMENTS), Into::into);
            self.conditions.preload.target = preload::Target::read(&path, &self.mesh, &self.conditions.mechanism)?;
        } else if let Some(path) = given {
            anyhow::bail!("{} would not be read, since *CONTROL_DYNAMIC_RELAXATION has no IDRFLG 2", path.display());
        }
        Ok(())
    }

    /// What penetrates what at the start.
    pub fn survey(self) -> anyhow::Result<Survey> {
        if self.conditions.interfaces.is_empty() {
            return Ok(Survey::default());
        }
        let Subdomain { setup, share, conditions } = self.split(1, None)?.swap_remove(0);
        Ok(Survey::of(&conditions.interfaces, &share, setup.scales))
    }

    /// Each element's expected cost, with that of its nodes and its contact.
    pub fn costs(&self) -> Vec<f64> {
        let (elements, library) = (&self.mesh.elements, &self.setup.library);
        let kinds = library.kinds(elements);
        let of_kinds: Vec<_> = kinds.kinds.iter().map(|kind| kind.cost()).collect();
        let per_element = NODE_COST * self.mesh.nodes.len() as f64 / elements.len() as f64;
        let cost = |(&part, &kind): (&u32, &u32)| {
            per_element + if library.parts[part as usize].rigid { RIGID_COST } else { of_kinds[kind as usize] }
        };
        let mut costs: Vec<_> = elements.part.iter().zip(&kinds.of_element).map(cost).collect();
        self.conditions.interfaces.iter().for_each(|interface| interface.add_costs(&mut costs));
        costs
    }

    /// Into shares of equal cost. Without measured `costs`, the expected ones are used.
    pub fn split(self, ranks: usize, costs: Option<Vec<f64>>) -> anyhow::Result<Vec<Subdomain>> {
        let costs = costs.unwrap_or_else(|| self.costs());
        let unit = costs.iter().sum::<f64>() / (MEAN_WEIGHT * costs.len() as f64);
        let weights: Vec<_> = costs.into_iter().map(|cost| (cost / unit).round().max(1.0) as u32).collect();
        let Self { setup, mesh, conditions: whole } = self;
        let mut plan = Plan::new(&mesh, &weights, ranks)?;
        let mut shares: Vec<_> = (0..ranks).map(|_| Conditions::default()).collect();

        // These can add to the nodes that a rank holds, so they come before the ones that act on every holder.
        deal(whole.interfaces, &mut plan, &mut shares, |share| &mut share.interfaces);
        deal(whole.pressures, &mut plan, &mut shares, |share| &mut share.pressures);
        deal(whole.airbags, &mut plan, &mut shares, |share| &mut share.airbags);
        deal(whole.entities, &mut plan, &mut shares, |share| &mut share.entities);
        deal(whole.nodal_loads, &mut plan, &mut shares, |share| &mut share.nodal_loads);
        whole.probes.split(&mut plan).into_iter().for_each(|(rank, share)| shares[rank].probes = share);
        // These two follow every holder of their nodes. No node of a cluster is tied by a constraint.
        let mut ties = whole.ties.split(&mut plan);
        deal(whole.clusters, &mut plan, &mut shares, |share| &mut share.clusters);
        whole.ties.place_posts(&plan, &mut ties);
        ties.into_iter().for_each(|(rank, share)| shares[rank].ties = share);

        deal(whole.supports, &mut plan, &mut shares, |share| &mut share.supports);
        deal(whole.springback_supports, &mut plan, &mut shares, |share| &mut share.springback_supports);
        deal(whole.motions, &mut plan, &mut shares, |share| &mut share.motions);
        deal(whole.walls, &mut plan, &mut shares, |share| &mut share.walls);
        deal(whole.limits, &mut plan, &mut shares, |share| &mut share.limits);
        whole.mechanism.split(&mut plan).into_iter().for_each(|(rank, share)| shares[rank].mechanism = share);
        whole.interior.split(&mut plan).into_iter().for_each(|(rank, share)| shares[rank].interior = share);
        whole.temperatures.split(&mut plan).into_iter().for_each(|(rank, share)| shares[rank].temperatures = share);
        whole.preload.split(&mut plan).into_iter().for_each(|(rank, share)| shares[rank].preload = share);
        for (rank, share) in whole.heat.iter().flat_map(|heat| heat.split(&mut plan)) {
            shares[rank].heat = Some(share);
        }
        whole.damping.split(&mut plan).into_iter().for_each(|(rank, share)| shares[rank].damping = share);
        for (rank, share) in whole.revision.iter().flat_map(|revision| revision.split(&mut plan)) {
            shares[rank].revision = Some(share);
        }
        for (node, mass) in whole.ballast {
            plan.holders(node).for_each(|(rank, node)| shares[rank].ballast.push((node, mass)));
        }
        shares.iter_mut().for_each(|share| share.user_load.clone_from(&whole.user_load));
        whole.body_load.split(&mut plan).into_iter().for_each(|(rank, load)| shares[rank].body_load = load);
        whole
            .history_nodes
            .iter()
            .map(|&node| plan.owner(node))
            .for_each(|(rank, node)| shares[rank].history_nodes.push(node));

        let pieces = plan.into_shares(&mesh).into_iter().zip(shares);
        Ok(pieces.map(|(share, conditions)| Subdomain { setup: setup.clone(), share, conditions }).collect())
    }
}

fn deal<T: Split>(items: Vec<T>, plan: &mut Plan, shares: &mut [Conditions], list: fn(&mut Conditions) -> &mut Vec<T>) {
    for item in items {
        item.split(plan).into_iter().for_each(|(rank, share)| list(&mut shares[rank]).push(share));
    }
}
