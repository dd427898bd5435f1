//! The sweep that gathers the nodes of blocks of elements and scatters their forces.

use std::ops::Range;

use super::blocks::{Blocks, Header};
use super::extras::Extras;
use super::{Corners, Formulation, INTERNAL_ENERGY, Response};
use crate::math::{Kernel, Mask, Quantiser, Real, Row, Vec3, out_of_line, prefetch, prefetch_ahead, rarely, unrolled};
use crate::mesh::Family;
use crate::state::{Motion, NodeState};

/// Why an element stops the analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    Inverted,
    /// Its force is NaN or beyond all reason.
    Overflow,
    /// Its material allows no further strain.
    StrainLimit,
}

/// What sweeps have found. Elements are given by their index on this rank.
#[repr(align(128))]
pub struct Findings {
    pub stable_step: f64,
    pub faults: Vec<(Fault, u32)>,
    pub deleted: Vec<u32>,
}

/// What a sweep needs from the cycle.
#[derive(Clone, Copy)]
pub struct Cycle<'a> {
    pub nodes: &'a NodeState,
    pub step: f64,
    pub limits: &'a Limits,
    pub extras: Option<&'a Extras>,
}

/// What the deck says of small time steps.
#[derive(Clone, Default)]
pub struct Limits {
    /// TSSFAC.
    pub step_scale: f64,
    /// Elements of these families are deleted when their step falls below `least_step`, or they turn inside out.
    pub eroding: Vec<Family>,
    pub least_step: f64,
    /// An element that fails keeps its force, since only a balanced state may delete it.
    pub is_trial: bool,
}

/// Consecutive blocks that one thread has to itself, with the sums at their nodes.
pub struct Batch<'a> {
    blocks: &'a Blocks,
    range: Range<usize>,
}

impl<'a> Batch<'a> {
    /// # Safety
    /// While it lives, nothing else may use these blocks, or the sums at their nodes.
    pub(super) unsafe fn new(blocks: &'a Blocks, range: Range<usize>) -> Self {
        Self { blocks, range }
    }
}

pub(super) struct Sweep<'a, const N: usize> {
    pub batch: Batch<'a>,
    pub cycle: Cycle<'a>,
    pub findings: &'a mut Findings,
}

impl<F: Formulation<N>, const N: usize> Kernel for (&F, Sweep<'_, N>) {
    type Output = ();

    #[inline(always)]
    fn run<R: Real>(self) {
        let (formulation, Sweep { batch: Batch { blocks, range }, cycle, findings }) = self;
        let Cycle { nodes, step, limits, extras } = cycle;
        let erodes = !limits.is_trial && limits.eroding.contains(&blocks.family);
        let least_step = formulation.material().deletion_step().max(if erodes { limits.least_step } else { 0.0 });
        let deletion_step = if least_step > 0.0 { least_step / limits.step_scale } else { f64::NEG_INFINITY };
        let (width, own_width, all_lanes) = (blocks.history.width(), formulation.width(), (1u32 << R::LANES) - 1);
        // SAFETY: these are the batch's own blocks.
        let (histories, stable_steps) =
            unsafe { (blocks.history.claim::<R>(range.clone()), blocks.stable_steps.claim::<R>(range.clone())) };
        let rows = Rows::new(nodes, F::ROTATIONS);
        let (connectivity, mut least_step) = (blocks.nodes(range.clone(), rows.count), R::splat(f64::INFINITY));

        for (place, indices) in connectivity.chunks_exact(N * R::LANES).enumerate() {
            let block = range.start + place;
            let Header { live, condemned, .. } = blocks.headers[block];
            let mut live = u32::from(live);
            if live == 0 {
                continue;
            }
            let history = &mut histories[place * width..][..width];
            // The material sees to its points.
            prefetch_ahead(&history[..blocks.first_point]);
            prefetch(indices.as_ptr().wrapping_add(2 * N * R::LANES), N * R::LANES);
            if let Some(next) = blocks.headers.get(block + 2) {
                rows.prefetch::<R>(next.newest as usize, F::ROTATIONS);
            }
            if let Some(extras) = extras {
                rarely();
                let history = &mut *history;
                out_of_line::<R, _>(
                    #[inline(always)]
                    move || extras.prepare(nodes, indices, live, history),
                );
            }
            // SAFETY: `Blocks::nodes` has checked the indices.
            let (corners, scales) = unsafe { rows.gather::<R, N>(indices, F::ROTATIONS) };

            let mut response = formulation.forces(&corners, &mut history[..own_width], step);
            if let Some(extras) = extras.filter(|extras| extras.changes_response()) {
                rarely();
                let history = (&mut *history, own_width);
                response = out_of_line::<R, _>(
                    #[inline(always)]
                    move || extras.apply((nodes, indices), response, history, step),
                );
            }
            if let Some(roots) = &blocks.mass_roots {
                // SAFETY: this is one of the batch's own blocks.
                response.stable_step *= unsafe { roots.claim::<R>(block..block + 1) }[0];
            }

            let failed = (response.failed | R::splat(deletion_step).gt(response.stable_step)).bits();
            let failed = (failed | u32::from(condemned) | if erodes { response.inverted.bits() } else { 0 }) & live;
            if failed != 0 {
                rarely();
                let stopping = if formulation.material().failure_stops() { response.failed.bits() & live } else { 0 };
                let (failed, element) =
                    (if limits.is_trial { 0 } else { failed & !stopping }, |slot: u32| blocks.elements[slot as usize]);
                findings.faults.extend(slots::<R>(block, stopping).map(|slot| (Fault::StrainLimit, element(slot))));
                findings.deleted.extend(slots::<R>(block, failed).map(element));
                live &= !failed;
                // The last increment of energy counted on a force that will now never act.
                let loads = [response.force, response.moment];
                let power = out_of_line::<R, _>(
                    #[inline(always)]
                    move || power(&loads, nodes, indices, F::ROTATIONS),
                );
                let unspent =
                    (power * (0.5 * step)).only(R::Mask::of_bits(failed) & R::splat(f64::INFINITY).gt(power.abs()));
                history[INTERNAL_ENERGY] -= unspent;
            }
            if live != all_lanes {
                silence(&mut response, R::Mask::of_bits(live));
            }
            if let Some(loads) = &blocks.loads {
                // SAFETY: this is one of the batch's own blocks.
                let kept = &mut unsafe { loads.claim::<R>(block..block + 1) }[..6 * N];
                unrolled!(a < N => {
                    let (force, moment) = (response.force[a], response.moment[a]);
                    kept[6 * a..][..6].copy_from_slice(&[force.x, force.y, force.z, moment.x, moment.y, moment.z]);
                });
            }
            stable_steps[place] = response.stable_step;
            least_step = response.stable_step.min(least_step);

            let mut quantiser = Quantiser::new();
            unrolled!(a < N => {
                let at = &indices[a * R::LANES..][..R::LANES];
                // SAFETY: the indices are checked, and the batch has the sums at its nodes to itself.
                unsafe {
                    rows.sums[0].add(at, quantiser.counts(-response.force[a], scales[a][0]));
                    if F::ROTATIONS {
                        rows.sums[1].add(at, quantiser.counts(-response.moment[a], scales[a][1]));
                    }
                }
            });
            let (inverted, overflowed) = (response.inverted.bits() & live, quantiser.overflowed().bits() & live);
            if inverted | overflowed != 0 {
                rarely();
                for (fault, lanes) in [(Fault::Inverted, inverted), (Fault::Overflow, overflowed)] {
                    let elements = slots::<R>(block, lanes).map(|slot| blocks.elements[slot as usize]);
                    findings.faults.extend(elements.map(|element| (fault, element)));
                }
            }
        }
        findings.stable_step = findings.stable_step.min(least_step.least());
    }
}

/// The nodes' arrays, of which each has at least `count` rows.
struct Rows<'a> {
    count: usize,
    position: &'a [Row],
    velocity: [&'a [Row]; 2],
    sums: [crate::math::Sums<'a>; 2],
}

impl<'a> Rows<'a> {
    #[inline(always)]
    fn new(nodes: &'a NodeState, rotations: bool) -> Self {
        let motions: [&Motion; 2] = [&nodes.translation, if rotations { &nodes.rotation } else { &nodes.translation }];
        let (velocity, sums) = (motions.map(|motion| &motion.velocity[..]), motions.map(|motion| motion.load.sums()));
        let count = nodes.position.len().min(velocity[0].len().min(velocity[1].len()));
        Self { count: count.min(sums[0].len().min(sums[1].len())), position: &nodes.position, velocity, sums }
    }

    /// Of the rows that end with the node `newest`.
    #[inline(always)]
    fn prefetch<R: Real>(&self, newest: usize, rotations: bool) {
        let count = R::LANES + R::LANES / 2;
        let first = (newest + 1).saturating_sub(count);
        prefetch(self.position.as_ptr().wrapping_add(first), count);
        for freedom in 0..1 + usize::from(rotations) {
            prefetch(self.velocity[freedom].as_ptr().wrapping_add(first), count);
            self.sums[freedom].prefetch(first, count);
        }
    }

    /// Gives the corners, and their scales for forces and moments.
    ///
    /// # Safety
    /// The indices must be below `count`.
    #[inline(always)]
    unsafe fn gather<R: Real, const N: usize>(&self, indices: &[u32], rotations: bool) -> (Corners<R, N>, [[R; 2]; N]) {
        let (none, mut scales) = ([Vec3::zero(); N], [[R::zero(); 2]; N]);
        let mut corners = Corners { position: none, velocity: none, spin: none, spare: [R::zero(); N] };
        unrolled!(a < N => {
            let at = &indices[a * R::LANES..][..R::LANES];
            // SAFETY: by the caller's promise.
            unsafe {
                (corners.position[a], corners.spare[a]) = Vec3::of_columns(R::gather_unchecked(self.position, at));
                (corners.velocity[a], scales[a][0]) = Vec3::of_columns(R::gather_unchecked(self.velocity[0], at));
                if rotations {
                    (corners.spin[a], scales[a][1]) = Vec3::of_columns(R::gather_unchecked(self.velocity[1], at));
                }
            }
        });
        (corners, scales)
    }
}

/// Leaves forces and a stable step only to the `live` lanes.
#[inline(always)]
fn silence<R: Real, const N: usize>(response: &mut Response<R, N>, live: R::Mask) {
    unrolled!(a < N => {
        (response.force[a], response.moment[a]) = (response.force[a].only(live), response.moment[a].only(live));
    });
    response.stable_step = R::select(live, response.stable_step, R::splat(f64::INFINITY));
}

/// Of forces and moments on the corners of a block.
#[inline(always)]
fn power<R: Real, const N: usize>(loads: &[[Vec3<R>; N]; 2], nodes: &NodeState, indices: &[u32], rotations: bool) -> R {
    let mut power = R::zero();
    for (loads, motion) in loads.iter().zip([&nodes.translation, &nodes.rotation]).take(1 + usize::from(rotations)) {
        for (load, at) in loads.iter().zip(indices.chunks_exact(R::LANES)) {
            power += load.dot(Vec3::gather(&motion.velocity, at).0);
        }
    }
    power
}

fn slots<R: Real>(block: usize, lanes: u32) -> impl Iterator<Item = u32> {
    (0..R::LANES).filter(move |lane| lanes >> lane & 1 != 0).map(move |lane| (block * R::LANES + lane) as u32)
}
