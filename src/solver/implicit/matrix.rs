//! The stiffness matrix: what goes into it, and what is done where it is singular or indefinite.

use super::super::{Activity, Failure, Solver};
use super::ActiveImplicit;
use super::inertia::{Tensor, apply};
use super::kinematics::Kinematics;
use super::trial::{Attempt, Manner, Trial, Trouble};
use crate::contact::Recollection;
use crate::element::{Slope, Tangents};
use crate::implicit::system::{Bulk, Error, GhostLink, Sink};
use crate::math::Vec3;
use crate::mesh::Node;
use crate::parallel::Comm;
use crate::state::{DOFS, DofVector, Freedom, Patches, Source};

/// A mode with less than this share of the diagonal's stiffness has none but rounding.
const FREE: f64 = 1e-14;
/// The share of the diagonal that stands in for contact which is yet to be made.
const TETHER: f64 = 1e-12;
/// The shares that are tried on an indefinite matrix.
const LEAST_STABILISER: f64 = 2e-10;
const MOST_STABILISER: f64 = 100.0;
const STABILISER_GROWTH: f64 = 10.0;
/// A slack node gets this share of its stiffest direction, so that a membrane or a cable can move and grow taut.
const SLACK_SHARE: f64 = 1e-4;

/// The elements; without a slope, only their pattern.
struct Elements<'a>(Tangents<'a>, bool);

impl Bulk for Elements<'_> {
    fn each_clique(&self, visit: &mut dyn FnMut(&[usize])) {
        self.0.each_clique(visit);
    }

    fn each_matrix(&self, sink: &mut Sink) {
        self.1.then(|| self.0.each_matrix(sink));
    }
}

/// Directions without stiffness, each by its unknowns.
pub(super) type Slack = Vec<Vec<(usize, f64)>>;

/// The state that a matrix belongs to.
#[derive(Clone, Copy)]
pub(super) struct Linearisation<'a> {
    pub delta: &'a DofVector,
    /// This rank's share of the forces on the sites.
    pub forces: &'a DofVector,
    pub multipliers: &'a [f64],
    pub slope: Slope,
    pub step: f64,
    pub contact: Option<&'a Recollection>,
}

pub(super) fn add_tensors(patches: &mut Patches, tensors: impl IntoIterator<Item = Tensor>, factor: f64) {
    tensors.into_iter().for_each(|(first, own)| patches.tensor(first, |axis| apply(&own, axis) * factor));
}

impl Solver {
    /// Gives the equations of the bodies their multipliers times some time.
    pub(super) fn note_impulses(&mut self, kinematics: &Kinematics, multipliers: &[f64], time: f64) {
        for (source, &multiplier) in kinematics.equations.sources.iter().zip(multipliers) {
            if let Source::Link(place) | Source::Drive(place) = *source {
                self.mechanism.note_impulse(place, multiplier * time);
            }
        }
    }

    /// All stiffness but that of the elements.
    pub(super) fn patches(
        &mut self,
        comm: &Comm,
        state: &ActiveImplicit,
        kinematics: &Kinematics,
        at: Linearisation,
    ) -> Patches {
        let (is_loaded, sites, mut patches) = (!self.is_released(), state.sites, Patches::default());
        let Self { contact, nodes, clock, mechanism, share, .. } = self;
        contact.stiffen(at.contact, (nodes, clock), sites, &mut patches);
        self.walls.iter().filter(|_| is_loaded).for_each(|wall| wall.stiffen(sites, &mut patches));
        self.entities.iter().filter(|_| is_loaded).for_each(|entity| entity.stiffen(sites, &mut patches));
        self.preload.bolts.iter().for_each(|bolts| bolts.stiffen((&share.mesh, nodes), clock, sites, &mut patches));
        let is_stressed = at.slope != Slope::Unstressed;
        if is_stressed {
            let pressures = self.conditions.pressures.iter().filter(|_| is_loaded);
            pressures.for_each(|own| own.stiffen(nodes, clock, sites, &mut patches));
            mechanism.stiffen_by_arms(at.forces, (&kinematics.stride.increment(at.delta), &nodes.owned), &mut patches);
        }
        self.note_impulses(kinematics, at.multipliers, f64::from(is_stressed));
        if comm.is_root() {
            self.mechanism.stiffen(&kinematics.stride.bodies, [at.step, state.lengths.model], sites, &mut patches);
        }
        patches
    }

    /// Collective. Of the patches and, with a slope and a step, the elements. Gives the forces that go with the `lift`.
    pub(super) fn assemble(
        &mut self,
        comm: &Comm,
        (state, kinematics): (&mut ActiveImplicit, &Kinematics),
        (elements, patches): (Option<(Slope, f64)>, &Patches),
        lift: DofVector,
    ) -> Vec<f64> {
        let (sites, (slope, step)) = (state.sites, elements.unwrap_or((Slope::Elastic, 1.0)));
        let (usual_size, drilling) = (state.lengths.element, state.controls.matrix.drilling);
        let (mesh, nodes) = (&self.share.mesh, &self.nodes);
        let tangents = Tangents { elements: &self.elements, mesh, nodes, sites, slope, step, usual_size, drilling };
        let of = |nodes: &[Node]| nodes.iter().map(|&node| sites.node(node, Freedom::Translation) / DOFS).collect();
        let ghosts: Vec<GhostLink> =
            self.contact.ghost_links().map(|(rank, own, lent)| (rank, of(own), of(lent))).collect();
        let bulk = Elements(tangents, elements.is_some());
        let lifted = state.system.assemble(comm, (&kinematics.reduction, &ghosts), (&bulk, patches), lift);
        self.timers.charge(Activity::Stiffness);
        lifted
    }

    /// Collective. Gives the directions without stiffness a `share` of their site's.
    pub(super) fn hold_slack(&self, comm: &Comm, state: &mut ActiveImplicit, share: f64) -> Slack {
        let usual = |dof: usize| {
            let freedom = Freedom::BOTH[dof % DOFS / 3];
            let mass = match state.sites.node_of(dof) {
                Some(node) => self.nodes[freedom].inertia[node.at()],
                None => self.mechanism.weigh(dof / DOFS, freedom, Vec3::AXES[dof % 3]).norm(),
            };
            mass / self.setup.scales.step.powi(2)
        };
        state.system.hold_slack(comm, state.controls.matrix.slack, share, usual)
    }

    /// Collective. Gives the number of negative pivots.
    pub(super) fn factor(&mut self, comm: &Comm, state: &mut ActiveImplicit, share: f64) -> Result<usize, Error> {
        let outcome = state.system.factor(comm, share, self.team.size);
        self.timers.charge(Activity::Factors);
        outcome
    }

    /// Whether what is free now may come to rest on something.
    pub(super) fn may_touch(&self) -> bool {
        !(self.is_released() || (self.contact.is_empty() && self.walls.is_empty() && self.entities.is_empty()))
    }
}

/// What has come of a new matrix.
pub(super) struct Reformed {
    /// The forces that go with closing the constraints' gaps.
    pub lifted: Vec<f64>,
    pub slack: Slack,
    /// It had negative pivots, and has been stabilised unless the step follows an arc.
    pub is_indefinite: bool,
}

impl Attempt<'_> {
    /// Collective. Forms the matrix at the trial that was evaluated last, for a motion `lift` of the constraints.
    pub fn form(&mut self, trial: &Trial, slope: Slope, lift: DofVector) -> (Vec<f64>, Slack) {
        let (step, Self { comm, solver, state, start, kinematics, newmark, .. }) = (self.clock().last_step, self);
        let Trial { delta, forces, multipliers, .. } = trial;
        let at = Linearisation { delta, forces, multipliers, slope, step, contact: Some(&start.contact) };
        let mut patches = solver.patches(comm, state, kinematics, at);
        if let Some([of_mass, of_dashpot]) = newmark.as_ref().map(|own| own.slopes()) {
            add_tensors(&mut patches, solver.mass_tensors(comm, state.sites), of_mass);
            add_tensors(&mut patches, solver.dashpot_tensors(comm, state.sites), of_dashpot);
        }
        solver.elements.rewind(&start.elements);
        solver.tighten_bolts();
        let lifted = solver.assemble(comm, (state, kinematics), (Some((slope, step)), &patches), lift);
        (lifted, solver.hold_slack(comm, state, if slope == Slope::Unstressed { 1.0 } else { SLACK_SHARE }))
    }

    /// Collective. Factors the matrix as it is, but for a tether where contact may yet come. Fails if the model is free.
    pub fn factor_plainly(&mut self) -> Result<usize, Trouble> {
        let Self { comm, solver, state, newmark, .. } = self;
        let is_tethered = solver.may_touch() && newmark.is_none();
        state.system.tether = if is_tethered { TETHER } else { 0.0 };
        let negative = match solver.factor(comm, state, state.system.tether) {
            Err(Error::Singular) => solver.factor(comm, state, 0.1 * FREE)?,
            outcome => outcome?,
        };
        if !is_tethered && !std::mem::replace(&mut state.is_checked, true) {
            let (mode, stiffness) = state.system.softest(comm)?;
            if stiffness < FREE || stiffness.is_nan() {
                let names = self.name_movers(&self.spread(&mode));
                return Err(Trouble::Fatal(Failure::Matrix(format!("the model is singular: nothing holds {names}"))));
            }
        }
        Ok(negative)
    }

    /// Collective. Newton's method would take an indefinite matrix to an unstable balance, or nowhere. With enough of
    /// its diagonal added, each correction lowers the energy instead. But where a trial `is_wild`, its stresses are
    /// mostly error, and those of the step's start are tried first.
    pub fn reform(
        &mut self,
        trial: &Trial,
        (slope, is_wild): (Slope, bool),
        lift: DofVector,
    ) -> Result<Reformed, Trouble> {
        let (lifted, slack) = self.form(trial, slope, lift.clone());
        let is_indefinite = self.factor_plainly()? > 0;
        if is_indefinite && is_wild && slope == Slope::Consistent {
            return self.reform(trial, (Slope::Elastic, false), lift);
        }
        if is_indefinite && self.state.controls.matrix.fails_if_indefinite {
            return Err(Trouble::Stuck("the stiffness matrix has negative eigenvalues (NEGEV 1)".into()));
        }
        if is_indefinite && self.manner != Manner::Bold {
            self.stabilise()?;
        }
        Ok(Reformed { lifted, slack, is_indefinite })
    }

    fn stabilise(&mut self) -> Result<(), Trouble> {
        let mut share = (self.state.stabiliser / STABILISER_GROWTH).max(LEAST_STABILISER);
        while share < MOST_STABILISER {
            match self.solver.factor(self.comm, self.state, share) {
                Ok(0) => {
                    self.state.stabiliser = share;
                    return Ok(());
                }
                Ok(_) | Err(Error::Singular) => share *= STABILISER_GROWTH,
                Err(error) => return Err(error.into()),
            }
        }
        Err(Trouble::Stuck("the stiffness matrix is far from positive".into()))
    }

    /// Collective.
    pub fn solve(&mut self, loads: &[f64], is_exact: bool) -> Result<Vec<f64>, Trouble> {
        let system = &mut self.state.system;
        let found =
            if is_exact { crate::implicit::gmres::solve(self.comm, system, loads) } else { system.solve(loads) };
        self.solver.timers.charge(Activity::Factors);
        Ok(found?)
    }
}
