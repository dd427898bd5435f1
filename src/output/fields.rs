//! What a state shows of the solver.

mod columns;

use std::path::Path;

use anyhow::Result;

use self::columns::Columns;
use super::Rounds;
use super::states::description::Description;
use super::states::shapes::vtk_type;
use super::states::{Cell, Field, Grid, Snapshot, StateFile, Values};
use crate::element::Reading;
use crate::math::Vec3;
use crate::mesh::{Node, Share};
use crate::model::Setup;
use crate::parallel::Comm;
use crate::probe::pressure::pressures;
use crate::solver::Solver;

/// The bit of `vtkGhostType` that keeps VTK from drawing a cell.
const HIDDEN_CELL: u8 = 32;

/// Of the nodes that this rank owns, and of its elements. Collective.
pub fn rounds(comm: &Comm, solver: &Solver) -> Result<[Rounds; 2]> {
    let (share, census) = (&solver.share, &solver.setup.census);
    let nodes = solver.nodes.owned_nodes().map(|node| (share.global_nodes[node.at()], node.0));
    let elements = share.global_elements.iter().copied().zip(0..);
    Ok([Rounds::new(comm, census.nodes, nodes)?, Rounds::new(comm, census.elements, elements)?])
}

/// Collective. See [`StateFile::open`].
pub fn open_states(comm: &Comm, path: &Path, solver: &Solver, keep_before: Option<f64>) -> Result<StateFile> {
    let Solver { share, setup, .. } = solver;
    let grid = Grid {
        node_id: &|node| share.mesh.nodes.id[node].0,
        cell: &|element| cell_of(share, setup, element),
        description: &Description::of(setup),
    };
    StateFile::open(comm, path, rounds(comm, solver)?, &grid, keep_before)
}

pub(super) fn cell_of(share: &Share, setup: &Setup, element: usize) -> Cell {
    let elements = &share.mesh.elements;
    Cell {
        element_id: elements.id[element].0,
        part_id: setup.library.parts[elements.part[element] as usize].id.0,
        family: elements.shape[element].family(),
        vtk_type: vtk_type(elements.shape[element]),
        nodes: elements.nodes[element].iter().map(|node| share.global_nodes[node.at()]).collect(),
    }
}

pub(super) fn real(name: &str, width: usize, values: Vec<f64>) -> Field {
    Field { name: name.into(), width, values: Values::Real(values) }
}

pub(super) fn at_nodes(rows: &[u32], value: impl Fn(Node) -> Vec3) -> Vec<f64> {
    Vec::from_iter(rows.iter().map(|&row| value(Node(row)).to_array())).into_flattened()
}

/// Collective.
pub fn append_state(comm: &Comm, solver: &Solver, file: &mut StateFile) -> Result<()> {
    let Solver { nodes, share, clock, contact, .. } = solver;
    let pressures = (!contact.is_empty()).then(|| pressures(solver.scene(), contact, comm));
    let point_data = |rows: &[u32]| {
        let mut fields = vec![
            real("displacement", 3, at_nodes(rows, |node| nodes.position(node) - share.mesh.position(node))),
            real("velocity", 3, at_nodes(rows, |node| nodes.translation.current_velocity(node, clock))),
        ];
        if !nodes.temperature.is_empty() {
            fields.push(real("temperature", 1, rows.iter().map(|&row| nodes.temperature[row as usize].0[0]).collect()));
        }
        if let Some(pressures) = &pressures {
            fields.push(real("contact_pressure", 1, rows.iter().map(|&row| pressures[row as usize]).collect()));
        }
        fields
    };
    let columns = Columns::of(comm, solver);
    let snapshot = Snapshot {
        time: clock.time,
        points: &|rows| at_nodes(rows, |node| nodes.position(node)),
        point_data: &point_data,
        cell_data: &|rows| cell_data(solver, &columns, rows),
    };
    file.append(comm, &snapshot)
}

fn cell_data(Solver { nodes, elements, share, team, .. }: &Solver, columns: &Columns, rows: &[u32]) -> Vec<Field> {
    let (count, piece, width) = (rows.len(), team.piece(rows.len()), columns.width().max(1));
    let (mut stress, mut von_mises, mut strain) = (vec![[0.0; 6]; count], vec![0.0; count], vec![0.0; count]);
    let mut others = vec![0.0; count * width];
    let outputs = stress.chunks_mut(piece).zip(von_mises.chunks_mut(piece)).zip(strain.chunks_mut(piece));
    let pieces = rows.chunks(piece).zip(outputs).zip(others.chunks_mut(piece * width));
    team.each(pieces, |((rows, ((stresses, largest), strains)), others)| {
        let mut history = Vec::new();
        for (at, (&element, others)) in rows.iter().zip(others.chunks_exact_mut(width)).enumerate() {
            let reading = elements.reading(element as usize, &share.mesh, nodes, &mut history);
            let Reading { stress, von_mises, plastic_strain, .. } = reading;
            (stresses[at], largest[at], strains[at]) = (stress.to_array(), von_mises, plastic_strain);
            columns.read(element as usize, &reading, &history, others);
        }
    });
    let alive = Vec::from_iter(rows.iter().map(|&element| u8::from(elements.is_alive(element as usize))));
    let hidden = alive.iter().map(|&alive| if alive == 1 { 0 } else { HIDDEN_CELL }).collect();
    let flags = |name: &str, flags| Field { name: name.into(), width: 1, values: Values::Flag(flags) };
    let always = [
        real("stress", 6, stress.into_flattened()),
        real("von_mises", 1, von_mises),
        real("plastic_strain", 1, strain),
        flags("alive", alive),
        flags("vtkGhostType", hidden),
    ];
    always.into_iter().chain(columns.fields(&others)).collect()
}
