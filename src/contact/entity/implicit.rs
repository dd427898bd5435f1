//! An entity in an implicit step.

use super::{ActiveEntity, Trace};
use crate::math::Vec3;
use crate::state::{Clock, Freedom, Ledger, Patches, Sites, Working};

/// What an entity's points remember.
pub struct Traces(Vec<Option<Trace>>);

impl ActiveEntity {
    pub fn traces(&self) -> Traces {
        Traces(self.traces.clone())
    }

    pub fn rewind(&mut self, start: &Traces) {
        self.traces.clone_from(&start.0);
    }

    /// This rank's forces and moments on the body.
    pub fn loads_on_body(&self, sites: Sites) -> impl Iterator<Item = Working> {
        let first = sites.body(self.body(), Freedom::Translation);
        self.reactions
            .iter()
            .flat_map(move |&[force, moment]| [(first, force, self.work), (first + 3, moment, self.work)])
    }

    pub fn stiffen(&self, sites: Sites, patches: &mut Patches) {
        let body = sites.body(self.body(), Freedom::Translation);
        for &(point, arm, grip) in &self.grips {
            let springs = Vec3::AXES.map(|axis| (axis, grip.stiffness[1]));
            for (direction, stiffness) in
                springs.into_iter().chain([(grip.normal, grip.stiffness[0] - grip.stiffness[1])])
            {
                let shares = self.entity.points[point].shares();
                let row = shares.map(|(node, weight)| (sites.node(node, Freedom::Translation), direction * weight));
                let row = row.chain([(body, -direction), (body + 3, direction.cross(arm))]);
                patches.outer(&Vec::from_iter(row), stiffness);
            }
        }
    }

    /// Books the reactions as if they had lasted for the clock's span.
    pub fn book_impulses(&self, clock: &Clock, ledger: &mut Ledger) {
        for reaction in &self.reactions {
            let values = reaction.iter().flat_map(|load| (*load * clock.span()).to_array());
            values.zip(self.impulses).for_each(|(value, account)| ledger.book_impulse(account, value, clock));
        }
    }
}
