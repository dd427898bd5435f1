//! The unknowns: one for each independent degree of freedom, numbered site by site on the rank that owns the site.
//! The first rank owns the bodies.

use std::collections::BTreeMap;

use super::reduction::{Reduction, Role};
use super::vectors::{add_scaled, sums};
use crate::mesh::Share;
use crate::parallel::Comm;
use crate::state::{DOFS, DofVector, Sites};

#[derive(Default)]
pub struct Numbering {
    sites: Sites,
    /// For each site: a bit for each independent degree of freedom, and the first one's number in the whole model.
    masks: Vec<u8>,
    firsts: Vec<u32>,
    /// The degree of freedom of each of this rank's unknowns.
    pub dofs: Vec<u32>,
    /// Where each rank's unknowns start, and then their total.
    pub offsets: Vec<usize>,
    /// For each neighbour, the sites that both hold.
    shared: BTreeMap<usize, Vec<usize>>,
}

fn masks(reduction: &Reduction) -> Vec<u8> {
    let mask = |roles: &[Role]| (0..DOFS).fold(0, |mask, i| mask | u8::from(roles[i] == Role::Independent) << i);
    reduction.roles.chunks(DOFS).map(mask).collect()
}

impl Numbering {
    /// Collective.
    pub fn new(comm: &Comm, share: &Share, sites: Sites, reduction: &Reduction) -> Self {
        let masks = masks(reduction);
        let is_owned = |site: usize| site.checked_sub(sites.bodies).map_or(comm.is_root(), |node| share.owned[node]);
        let is_own = |&dof: &usize| is_owned(dof / DOFS) && reduction.roles[dof] == Role::Independent;
        let dofs = Vec::from_iter((0..reduction.roles.len()).filter(is_own).map(|dof| dof as u32));
        let mut offsets = vec![0];
        comm.all_gather(dofs.len()).into_iter().for_each(|count| offsets.push(offsets[offsets.len() - 1] + count));
        let sites_of = |nodes: &[u32]| nodes.iter().map(|&node| sites.bodies + node as usize).collect();
        let shared = share.halo.iter().map(|link| (link.rank, sites_of(&link.nodes))).collect();
        let mut own = Self { sites, masks, firsts: Vec::new(), dofs, offsets, shared };

        let mut firsts = DofVector(vec![0.0; reduction.roles.len()]);
        for (index, &dof) in own.dofs.iter().enumerate().rev() {
            firsts.0[dof as usize / DOFS * DOFS] = (own.offsets[comm.rank()] + index) as f64;
        }
        own.complete(comm, &mut firsts);
        own.firsts = firsts.0.iter().step_by(DOFS).map(|&first| first as u32).collect();
        own
    }

    /// Collective.
    pub fn fits(&self, comm: &Comm, reduction: &Reduction) -> bool {
        !comm.all_gather(!self.offsets.is_empty() && self.masks == masks(reduction)).contains(&false)
    }

    pub fn total(&self) -> usize {
        self.offsets[self.offsets.len() - 1]
    }

    /// For an independent degree of freedom: its site's first number, how many that has, and its place among those.
    #[inline]
    pub fn place(&self, dof: usize) -> (u32, u8, u8) {
        let mask = self.masks[dof / DOFS];
        (self.firsts[dof / DOFS], mask.count_ones() as u8, (mask & ((1 << (dof % DOFS)) - 1)).count_ones() as u8)
    }

    /// Collective. Sums the holders' values in order of rank, so that all get the same bits.
    pub fn complete(&self, comm: &Comm, values: &mut DofVector) {
        if comm.size() == 1 {
            return;
        }
        let of_bodies = &mut values.0[..DOFS * self.sites.bodies];
        of_bodies.copy_from_slice(&sums(comm, of_bodies.to_vec()));
        let rows =
            |sites: &Vec<usize>| sites.iter().flat_map(|site| &values.0[DOFS * site..][..DOFS]).copied().collect();
        let others: BTreeMap<usize, Vec<f64>> =
            comm.swap(self.shared.iter().map(|(&rank, sites)| (rank, rows(sites))).collect());
        let own = std::mem::replace(values, values.zeros_like());
        let add = |values: &mut DofVector, (rank, rows): (&usize, &Vec<f64>)| {
            let pairs = self.shared[rank].iter().zip(rows.chunks(DOFS));
            pairs.for_each(|(site, row)| add_scaled(&mut values.0[DOFS * site..], 1.0, row));
        };
        others.range(..comm.rank()).for_each(|other| add(values, other));
        add_scaled(&mut values.0, 1.0, &own.0);
        others.range(comm.rank()..).for_each(|other| add(values, other));
    }

    pub fn pick(&self, values: &DofVector) -> Vec<f64> {
        self.dofs.iter().map(|&dof| values.0[dof as usize]).collect()
    }

    /// The unknowns' values in their places, and zeros elsewhere.
    pub fn scatter(&self, unknowns: &[f64]) -> DofVector {
        let mut values = DofVector(vec![0.0; DOFS * self.masks.len()]);
        self.dofs.iter().zip(unknowns).for_each(|(&dof, &value)| values.0[dof as usize] = value);
        values
    }

    /// Collective. The motion of all sites that goes with that of the unknowns.
    pub fn spread(&self, comm: &Comm, reduction: &Reduction, unknowns: &[f64]) -> DofVector {
        let mut motion = self.scatter(unknowns);
        self.complete(comm, &mut motion);
        reduction.expand(&mut motion, 0.0);
        motion
    }

    /// Collective. Turns each rank's share of the forces into whole ones, with the constraints' forces in the
    /// independent ones. Gives the multipliers of the equations.
    pub fn fold(&self, comm: &Comm, reduction: &Reduction, forces: &mut DofVector) -> Vec<f64> {
        reduction.fold_followers(forces);
        self.complete(comm, forces);
        reduction.fold_pivots(forces)
    }
}
