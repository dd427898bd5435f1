//! The whole model's energies and velocity.

use serde::{Deserialize, Serialize};

use super::text::scientific;
use super::{Database, Sample};
use crate::parallel::Comm;
use crate::solver::{Energies, Solver};

/// How well the energy has balanced, over the samples so far. The same on every rank.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Balance {
    initial: Option<f64>,
    /// The largest total energy, and the largest gap between it and what was put in.
    peak: f64,
    worst_gap: f64,
    /// Total energy over initial energy plus external work, less one, at the last sample.
    pub drift: f64,
}

impl Balance {
    /// Takes a sample, and gives the initial energy plus the external work.
    pub fn note(&mut self, energies: &Energies, cycle: u64) -> f64 {
        // After a full restart, the first sample comes with work that is already in the total.
        let (total, done) = (energies.total(), if cycle > 0 { energies.external_work } else { 0.0 });
        let given = *self.initial.get_or_insert(total - done) + energies.external_work;
        // Thermal expansion draws on the internal energy, so a body can move while its total stays at zero.
        self.peak = self.peak.max(total.abs()).max(energies.matter.whole.kinetic).max(energies.scale);
        self.worst_gap = self.worst_gap.max((total - given).abs());
        self.drift = if given == 0.0 { 0.0 } else { total / given - 1.0 };
        given
    }

    /// The worst gap as a share of the most energy ever held.
    pub fn error(&self) -> f64 {
        if self.peak > 0.0 { self.worst_gap / self.peak } else { 0.0 }
    }
}

pub(super) const DATABASE: Database = Database {
    name: "glstat",
    columns: &[
        "time_step",
        "kinetic_energy",
        "internal_energy",
        "stonewall_energy",
        "spring_and_damper_energy",
        "hourglass_energy",
        "system_damping_energy",
        "sliding_interface_energy",
        "external_work",
        "eroded_kinetic_energy",
        "eroded_internal_energy",
        "eroded_hourglass_energy",
        "total_energy",
        "energy_ratio",
        "energy_ratio_without_eroded",
        "global_x_velocity",
        "global_y_velocity",
        "global_z_velocity",
        "added_mass",
    ],
    as_rates: false,
    collect,
    heading: "",
    format,
};

fn collect(solver: &Solver, comm: &Comm, balance: &mut Balance) -> Sample {
    let energies = solver.energies(comm);
    let (whole, eroded, total) = (energies.matter.whole, energies.matter.eroded, energies.total());
    let given = balance.note(&energies, solver.clock.cycle);
    let ratio = |held: f64| if given == 0.0 { 1.0 } else { held / given };
    let velocity = (whole.momentum + eroded.momentum) * (1.0 / (whole.mass + eroded.mass));
    let values = vec![
        solver.clock.next_step,
        whole.kinetic + eroded.kinetic,
        whole.internal + eroded.internal,
        energies.walls,
        whole.springs + eroded.springs,
        whole.hourglass + eroded.hourglass,
        whole.damping + eroded.damping + energies.damping,
        energies.contact,
        energies.external_work,
        eroded.kinetic,
        eroded.internal,
        eroded.hourglass,
        total,
        ratio(total),
        ratio(total - eroded.energy()),
        velocity.x,
        velocity.y,
        velocity.z,
        solver.added_mass,
    ];
    let remark = solver.controlling_element(comm).map_or("no element".into(), |element| {
        format!("{:<10}{:>11} of part{:>10}", element.family.name(), element.id.to_string(), element.part.to_string())
    });
    Sample { entities: None, values, remark }
}

fn format(sample: &Sample, solver: &Solver) -> String {
    let line = |label: &str, value: f64| format!(" {label:.<31}{}\n", scientific(value, 14, 5));
    let mut text = format!("\n dt of cycle{:>8} is controlled by {}\n\n", solver.clock.cycle + 1, sample.remark);
    text += &line("time", solver.clock.time);
    for (&column, &value) in DATABASE.columns.iter().zip(&sample.values) {
        match column {
            "stonewall_energy" if solver.walls.is_empty() => {}
            "added_mass" if solver.setup.controls.mass_scaling.is_none() => {}
            "hourglass_energy" => text += &line("hourglass energy ", value),
            "energy_ratio" => text += &line("total energy / initial energy", value),
            "energy_ratio_without_eroded" => text += &line("energy ratio w/o eroded energy", value),
            _ => text += &line(&column.replace('_', " "), value),
        }
    }
    // Left at zero, so that the file is the same on every run.
    text + &format!(" {:.<31}{:>14}\n\n", "time per zone cycle.(nanosec)", 0)
}
