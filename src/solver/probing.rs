//! The probes in the cycle. Those that no history or sensor asks for are dropped at the start, and cost nothing.

use super::Solver;
use crate::math::Vec3;
use crate::mesh::Share;
use crate::model::{Conditions, Setup};
use crate::parallel::Comm;
use crate::probe::force_group::ForceGroup;
use crate::probe::gauge::{Gauge, Tally};
use crate::probe::sensor::{Instruments, Switch, SwitchState};
use crate::probe::{Probes, Reactions, Scene};
use crate::state::{Account, Ledger, Memory, NodeState};

/// The base of the probes' tags in a dump, and the kinds of record.
const PROBES: u32 = 16;
const MOTION_WORK: usize = 0;
const LOCAL_VELOCITY: usize = 1;

pub struct ActiveProbes {
    pub model: Probes,
    /// The elements whose nodal forces the sweep must keep.
    pub(super) tapped: Vec<u32>,
    pub supports: Reactions,
    pub motions: Reactions,
    pub gauges: Vec<Gauge>,
    /// One for each gauge, if rcforc or sleout is written.
    pub tallies: Vec<Tally>,
    /// How many of the gauges book impulses, and how many book energies.
    booking: [usize; 2],
    /// For each force group and node.
    pub group_work: Vec<Vec<Account>>,
    /// For each moved node without mass.
    pub massless_work: Vec<Account>,
    pub(super) switches: Vec<SwitchState>,
}

impl ActiveProbes {
    pub(super) fn new(
        setup: &Setup,
        share: &Share,
        conditions: &mut Conditions,
        nodes: &NodeState,
        ledger: &mut Ledger,
    ) -> Self {
        let (mut model, wanted) =
            (std::mem::take(&mut conditions.probes), |name| setup.requests.histories.contains_key(name));
        if !wanted("secforc") && !model.switches.iter().any(Switch::reads_a_section) {
            model.sections.clear();
        }
        if !wanted("nodfor") {
            model.groups.clear();
        }
        let unwanted = model.massless.iter_mut().zip(["spcforc", "bndout"]).filter(|(_, name)| !wanted(name));
        unwanted.for_each(|(group, _)| *group = Default::default());
        model.accelerometers.iter_mut().for_each(|accelerometer| accelerometer.start(nodes));
        let gauges = Gauge::all(&conditions.interfaces, &conditions.ties, &mut model, share);
        let booking = [("rcforc", gauges.len()), ("sleout", conditions.interfaces.len())]
            .map(|(name, count)| if wanted(name) { count } else { 0 });
        let supported = conditions.supports.iter().filter(|_| wanted("spcforc")).flat_map(|support| &support.nodes);
        let moved = conditions.motions.iter().filter(|_| wanted("bndout")).flat_map(|motion| &motion.nodes);
        Self {
            tapped: model.localise(share),
            supports: Reactions::new(supported.copied(), nodes),
            motions: Reactions::new(moved.copied(), nodes),
            tallies: (0..booking[0].max(booking[1])).map(|index| Tally::open(index, setup.scales, ledger)).collect(),
            group_work: model
                .groups
                .iter()
                .enumerate()
                .map(|(index, group)| group.open_accounts(&format!("force group {index}"), ledger))
                .collect(),
            switches: vec![SwitchState::default(); model.switches.len()],
            massless_work: model.massless[1].open_accounts("prescribed motion", ledger),
            gauges,
            booking,
            model,
        }
    }

    /// The gauges of rcforc, with the single surfaces last.
    pub fn impulse_gauges(&self) -> impl Iterator<Item = (&Gauge, &Tally)> + Clone {
        let all = self.gauges.iter().zip(&self.tallies).take(self.booking[0]);
        all.clone().filter(|(gauge, _)| gauge.has_sides).chain(all.filter(|(gauge, _)| !gauge.has_sides))
    }

    /// The gauges of sleout.
    pub fn energy_gauges(&self) -> impl Iterator<Item = (&Gauge, &Tally)> + Clone {
        self.gauges.iter().zip(&self.tallies).take(self.booking[1])
    }

    /// The groups whose work is booked, each with an account for each node.
    pub(super) fn working_groups(&self) -> impl Iterator<Item = (&ForceGroup, &Vec<Account>)> {
        self.model.groups.iter().zip(&self.group_work).chain([(&self.model.massless[1], &self.massless_work)])
    }

    pub(super) fn save(&self, memory: &mut Memory) {
        self.motions.save(Memory::tag(PROBES, MOTION_WORK), memory);
        for (index, accelerometer) in self.model.accelerometers.iter().enumerate() {
            let node = accelerometer.triad.origin();
            // Nodout shows the first one at a node.
            let is_first = self.model.accelerometers[..index].iter().all(|other| other.triad.origin() != node);
            if let Some(integral) = accelerometer.integral.filter(|_| is_first) {
                memory.push(Memory::tag(PROBES, LOCAL_VELOCITY), node, integral.to_array().into());
            }
        }
    }

    pub(super) fn restore(&mut self, memory: &Memory, switches: &[SwitchState]) {
        self.switches.iter_mut().zip(switches).for_each(|(state, saved)| *state = *saved);
        self.motions.restore(Memory::tag(PROBES, MOTION_WORK), memory);
        for (node, values) in memory.tagged(Memory::tag(PROBES, LOCAL_VELOCITY)) {
            let found = self.model.accelerometers.iter_mut().find(|accelerometer| accelerometer.triad.origin() == node);
            if let (Some(accelerometer), &[x, y, z]) = (found, values) {
                accelerometer.integral = Some(Vec3::new(x, y, z));
            }
        }
    }
}

impl Solver {
    pub fn scene(&self) -> Scene<'_> {
        let Self { share, nodes, elements, mechanism, clock, setup, .. } = self;
        Scene { share, nodes, elements, mechanism, clock, scales: setup.scales }
    }

    pub fn sensor_has_tripped(&self) -> bool {
        self.probes.switches.iter().any(|state| state.has_tripped(self.clock.time))
    }

    /// Called once the velocities of the next step are final.
    pub(super) fn gauge_contact_forces(&mut self) {
        for (gauge, tally) in self.probes.impulse_gauges() {
            tally.book_impulses(gauge, &self.contact, &self.nodes, &self.clock, &mut self.ledger);
        }
        self.gauge_contact_work(true);
    }

    /// For the step before the forces, or for the one after them once the ghosts have its velocities.
    pub(super) fn gauge_contact_work(&mut self, is_before: bool) {
        let motion = &self.nodes.translation;
        let velocities = if is_before { &motion.previous } else { &motion.velocity };
        for (gauge, tally) in self.probes.energy_gauges() {
            let book = |account, energy| self.ledger.book(account, self.ledger.energy.count(energy));
            tally.take_energies(
                gauge,
                &self.contact,
                |own| own.interpolate(velocities),
                0.5 * self.clock.last_step,
                book,
            );
        }
    }

    /// Collective. Brings contact's work to the clock's time. Called at most once a cycle, before results are written.
    pub fn centre_contact_work(&mut self) {
        if self.clock.is_implicit {
            return;
        }
        let Self { contact, nodes, clock, ledger, probes, .. } = self;
        let lead = 0.25 * clock.last_step * clock.elapsed_share();
        contact.share_motion(nodes);
        contact.centre_work(nodes, lead, ledger);
        for (gauge, tally) in probes.energy_gauges() {
            let lend = |account, energy| ledger.lend(account, ledger.energy.count(energy));
            tally.take_energies(gauge, contact, |own| own.velocity_changes(nodes), lead, lend);
        }
    }

    /// Called once the velocities of the next step are final.
    pub(super) fn book_group_work(&mut self) {
        let Self { share, nodes, elements, mechanism, clock, setup, probes, ledger, .. } = self;
        let scene = Scene { share, nodes, elements, mechanism, clock, scales: setup.scales };
        probes.working_groups().for_each(|(group, accounts)| group.book_work(scene, accounts, ledger));
    }

    /// Collective if there are sensors. Called before the nodes move.
    pub(super) fn advance_probes(&mut self, comm: &Comm) {
        let mut states = std::mem::take(&mut self.probes.switches);
        let ActiveProbes { model, gauges, .. } = &self.probes;
        let instruments = Instruments { contact: &self.contact, gauges, sections: &model.sections };
        model
            .switches
            .iter()
            .zip(&mut states)
            .filter(|_| !self.clock.is_preloading)
            .for_each(|(switch, state)| switch.update(state, self.scene(), instruments, comm));

        let Self { probes, nodes, clock, .. } = self;
        probes.switches = states;
        probes.supports.advance(nodes);
        probes.motions.advance(nodes);
        probes.model.accelerometers.iter_mut().for_each(|accelerometer| accelerometer.advance(nodes, clock));
    }
}
