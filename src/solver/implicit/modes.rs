//! The natural modes of the model as it stands, with its stresses and its touches.

use std::f64::consts::TAU;

use super::super::{Failure, Solver};
use super::ActiveImplicit;
use super::inertia::{Tensor, apply};
use super::kinematics::{Kinematics, Stride};
use super::matrix::{Linearisation, add_tensors};
use crate::element::Slope;
use crate::implicit::lanczos::{Pencil, extract};
use crate::implicit::reduction::Reduction;
use crate::implicit::system::{Error, System};
use crate::implicit::vectors::sums;
use crate::math::Vec3;
use crate::parallel::Comm;
use crate::state::{DofVector, Freedom, Patches, is_rotation};

/// The shift below zero, as a share of the elements' own eigenvalues.
const FLOOR: f64 = 1e-10;
/// The elements are differentiated over so many explicit steps, in which a damper resists next to nothing.
const SLOW: f64 = 1e6;

pub struct Mode {
    pub eigenvalue: f64,
    /// Each node's displacement and rotation, at unit modal mass.
    pub shape: Vec<[Vec3; 2]>,
    /// In a rigid translation along each axis. Its square is the effective mass.
    pub participation: Vec3,
}

impl Mode {
    /// In cycles; negative for a mode that is unstable.
    pub fn frequency(&self) -> f64 {
        self.eigenvalue.abs().sqrt().copysign(self.eigenvalue) / TAU
    }
}

struct Matrices<'a> {
    comm: &'a Comm,
    system: &'a mut System,
    reduction: &'a Reduction,
    /// The values of the stiffness and of the mass.
    values: [Vec<f64>; 2],
    masses: Vec<Tensor>,
    threads: usize,
}

impl Matrices<'_> {
    fn momenta(&self, motion: &DofVector) -> DofVector {
        let mut momenta = motion.zeros_like();
        self.masses.iter().for_each(|(first, mass)| momenta.set(*first, apply(mass, motion.at(*first))));
        momenta
    }
}

impl Pencil for Matrices<'_> {
    fn shift(&mut self, shift: f64) -> Result<usize, Error> {
        let pairs = self.values[0].iter().zip(&self.values[1]);
        self.system
            .values_mut()
            .iter_mut()
            .zip(pairs)
            .for_each(|(own, (stiffness, mass))| *own = stiffness - shift * mass);
        // A shift may fall on an eigenvalue.
        self.system.factor(self.comm, 0.0, self.threads).or_else(|_| self.system.factor(self.comm, 1e-14, self.threads))
    }

    fn solve(&mut self, columns: &[Vec<f64>]) -> Result<Vec<Vec<f64>>, Error> {
        let (length, found) =
            (self.system.numbering.dofs.len(), self.system.solve_many(columns.concat(), columns.len())?);
        Ok((0..columns.len()).map(|column| found[column * length..][..length].to_vec()).collect())
    }

    fn weigh(&self, vector: &[f64]) -> Vec<f64> {
        let numbering = &self.system.numbering;
        let mut momenta = self.momenta(&numbering.spread(self.comm, self.reduction, vector));
        numbering.fold(self.comm, self.reduction, &mut momenta);
        numbering.pick(&momenta)
    }
}

impl Solver {
    /// The place among the deck's requests of the modes that are due now.
    pub fn modes_due(&self) -> Option<usize> {
        let state = self.implicit.as_ref().filter(|_| !self.clock.is_preloading)?;
        let reached = state.controls.modes.as_ref()?.requests.partition_point(|own| own.0 <= self.clock.time);
        reached.checked_sub(1).filter(|_| reached > state.progress.extractions)
    }

    /// Collective. Called once the forces are known. It changes nothing of the analysis.
    pub fn natural_modes(&mut self, comm: &Comm, request: usize) -> Result<Vec<Mode>, Failure> {
        self.with_implicit(|solver, state| {
            let (bodies, controls) = (solver.mechanism.state.clone(), state.controls.clone());
            solver.formulate(&controls, true);
            let found = solver.extract_modes(comm, state, request);
            solver.formulate(&controls, solver.clock.is_implicit);
            (solver.mechanism.state, state.system.is_factored) = (bodies, false);
            let modes =
                found.map_err(|error| Failure::Matrix(format!("the natural modes cannot be found: {error}")))?;
            (state.progress.extractions, state.progress.frequencies) =
                (request + 1, modes.iter().map(Mode::frequency).collect());
            Ok(modes)
        })
    }

    fn extract_modes(&mut self, comm: &Comm, state: &mut ActiveImplicit, request: usize) -> Result<Vec<Mode>, Error> {
        let Some(controls) = state.controls.modes.clone() else { return Ok(Vec::new()) };
        let forces =
            if self.clock.is_implicit { state.settled.forces.clone() } else { self.read_forces(comm, state, true).0 };
        let (stride, sites, zeros) = (Stride::behind(self, state), state.sites, state.zeros());
        let kinematics = Kinematics::new(comm, self, state, stride);
        let multipliers = &state.system.numbering.fold(comm, &kinematics.reduction, &mut forces.clone());
        let (slope, step, masses) =
            (Slope::Elastic, SLOW * self.setup.scales.step, Vec::from_iter(self.mass_tensors(comm, sites)));
        // Until a step has balanced them, loads would turn with the model while no stress answers.
        let of_loads = if self.clock.cycle == 0 { Slope::Unstressed } else { slope };
        let at = Linearisation { delta: &zeros, forces: &forces, multipliers, slope: of_loads, step, contact: None };
        let (mut stiffness, mut mass) = (self.patches(comm, state, &kinematics, at), Patches::default());
        // The outputs expect impulses of the joints.
        self.note_impulses(&kinematics, multipliers, self.clock.span());
        // With its zeros, the stiffness has room for the mass.
        add_tensors(&mut stiffness, masses.iter().copied(), 0.0);
        add_tensors(&mut mass, masses.iter().copied(), 1.0);
        self.assemble(comm, (state, &kinematics), (Some((slope, step)), &stiffness), zeros.clone());
        self.hold_slack(comm, state, 1.0);
        let of_stiffness = state.system.values_mut().to_vec();
        self.assemble(comm, (state, &kinematics), (None, &mass), zeros);
        let system = &mut state.system;

        let sliding = system.numbering.dofs.iter().zip(&system.diagonal).filter(|own| !is_rotation(*own.0 as usize));
        let traces = sums(
            comm,
            vec![
                sliding.map(|own| own.1).sum(),
                masses.iter().filter(|own| !is_rotation(own.0)).map(|own| 3.0 * own.1[0].x).sum(),
            ],
        );
        let floor = -FLOOR
            * Some(traces[0] / traces[1]).filter(|own| own.is_normal()).unwrap_or(self.setup.scales.step.powi(-2));
        let (sizes, values) =
            ([system.numbering.dofs.len(), system.numbering.total()], [of_stiffness, system.values_mut().to_vec()]);
        let mut matrices =
            Matrices { comm, system, reduction: &kinematics.reduction, values, masses, threads: self.team.size };
        let found = extract(comm, &mut matrices, (controls.requests[request].1, &controls), sizes, floor)?;
        self.timers.charge(super::super::Activity::Factors);

        let mode = |(eigenvalue, vector): (f64, Vec<f64>)| {
            let motion = matrices.system.numbering.spread(comm, &kinematics.reduction, &vector);
            let momentum = matrices.momenta(&motion).0.chunks(6).fold(Vec3::zero(), |sum, own| sum + Vec3::load(own));
            // The largest displacement is made positive.
            let furthest = |a: &f64, b: &f64| a.abs().total_cmp(&b.abs());
            let own = motion.0.chunks(6).flat_map(|own| &own[..3]).copied().max_by(furthest).unwrap_or(0.0);
            let sign = comm.all_gather(own).into_iter().max_by(furthest).map_or(1.0, f64::signum);
            let of_node = |node| motion.pair(sites.node(node, Freedom::Translation)).map(|own| own * sign);
            let participation = Vec3::load(&sums(comm, momentum.to_array().into())) * sign;
            Mode { eigenvalue, shape: self.share.mesh.nodes.all().map(of_node).collect(), participation }
        };
        Ok(found.into_iter().map(mode).collect())
    }
}
