//! Natural modes: their frequencies as text, and their shapes as the states of a file of their own.

use std::f64::consts::TAU;
use std::path::Path;

use anyhow::{Context, Result};

use super::fields::{at_nodes, open_states, real};
use super::histories::text::{numbers, preamble};
use super::states::Snapshot;
use crate::parallel::Comm;
use crate::solver::{Mode, Solver};

/// The start and the end of the two names. Intermittent modes have their number in between.
const NAMES: [[&str; 2]; 2] = [["eigout", ""], ["modes", ".vtkhdf"]];

pub fn is_name(name: &str) -> bool {
    let number = |[start, end]: [&str; 2]| name.strip_prefix(start)?.strip_suffix(end).map(str::to_owned);
    NAMES.into_iter().filter_map(number).any(|own| own.bytes().all(|digit| digit.is_ascii_digit()))
}

/// Collective. Gives the two names.
pub fn write(
    comm: &Comm,
    folder: &Path,
    solver: &Solver,
    modes: &[Mode],
    number: Option<usize>,
) -> Result<[String; 2]> {
    let names =
        NAMES.map(|[start, end]| format!("{start}{}{end}", number.map(|own| own.to_string()).unwrap_or_default()));
    let path = folder.join(&names[0]);
    comm.on_root(|| {
        std::fs::write(&path, table(solver, modes)).with_context(|| format!("cannot write {}", path.display()))
    })?;
    if modes.is_empty() {
        return Ok(names);
    }
    let mut file = open_states(comm, &folder.join(&names[1]), solver, None)?;
    for (mode, number) in modes.iter().zip(1..) {
        let fields = |rows: &[u32]| {
            let field = |name, at: usize| real(name, 3, at_nodes(rows, |node| mode.shape[node.at()][at]));
            vec![field("displacement", 0), field("rotation", 1)]
        };
        let snapshot = Snapshot {
            time: f64::from(number),
            points: &|rows| at_nodes(rows, |node| solver.nodes.position(node)),
            point_data: &fields,
            cell_data: &|rows| vec![real("frequency", 1, vec![mode.frequency(); rows.len()])],
        };
        file.append(comm, &snapshot)?;
    }
    file.make_durable(comm).map(|()| names)
}

fn table(solver: &Solver, modes: &[Mode]) -> String {
    let rows = |values: &mut dyn FnMut(&Mode) -> Vec<f64>| -> String {
        modes.iter().zip(1..).map(|(mode, number)| format!("{number:>9}{}\n", numbers(&values(mode), 15, 6))).collect()
    };
    let frequencies =
        rows(&mut |mode| vec![mode.eigenvalue, TAU * mode.frequency(), mode.frequency(), 1.0 / mode.frequency()]);
    let factors = rows(&mut |mode| mode.participation.to_array().into());
    let masses = rows(&mut |mode| mode.participation.to_array().map(|own| own * own).into());
    let axes = "     MODE         X-TRAN         Y-TRAN         Z-TRAN";
    format!(
        "{} r e s u l t s   o f   e i g e n v a l u e   a n a l y s i s:\n\n problem time ={}\n\n\
         {:24}|------ frequency -----|\n     MODE     EIGENVALUE        RADIANS         CYCLES         PERIOD\n\n{frequencies}\n \
         MODAL PARTICIPATION FACTORS\n\n{axes}\n{factors}\n MODAL EFFECTIVE MASS\n\n{axes}\n{masses}",
        preamble(&solver.setup.title),
        numbers(&[solver.clock.time], 13, 5),
        "",
    )
}
