//! The one table of keywords. It drives the reader, `crumple check` and the manual's keyword page.

use super::changes::{controls, initialization, removal, velocities};
use super::read::Draft;
use super::{control, database, extent, point_mass, termination};
use crate::airbag::read as airbags;
use crate::body::{read as bodies, switching, user_force};
use crate::constraint::{linear, motion, planes, support, wall};
use crate::contact::{self, tie};
use crate::deck::{Block, Card, Keyword};
use crate::element::{self, hourglass, options, part};
use crate::implicit::read as implicit;
use crate::load::{body, damping, initial, nodal, pressure, thermal};
use crate::material;
use crate::mesh::{self, Catalog, Stage};
use crate::plugin;
use crate::preload::{self, bolt, springback, stress};
use crate::probe::{accelerometer, force_group, section, sensor, transducer};
use crate::thermal::{boundary as heat_boundary, controls as heat, material as heat_law};

#[derive(Clone, Copy)]
pub(super) enum Reader {
    Plain(fn(&mut Block, &mut Draft)),
    Material(material::Reader),
    Equation(material::eos::Reader),
    Anisotropic(material::anisotropic::Reader),
    Contact(contact::read::Reader),
    Tie(tie::read::Reader),
    Mesh(fn(&mut Block, &mut Catalog)),
    Element(fn(&mut Block, &mut Catalog, &mut part::Draft)),
    /// For a restart alone.
    Change(fn(&mut Block, &mut Draft)),
    /// Takes no value, and only has its fields judged by their marks.
    Marks,
}

pub(super) struct Entry {
    pub stage: Stage,
    pub keyword: &'static Keyword,
    pub reader: Reader,
}

fn ties(block: &mut Block, draft: &mut Draft) {
    draft.ties.read(block, &mut draft.catalog, |node| draft.bodies.body_of(node).is_some());
}

fn temperatures(block: &mut Block, draft: &mut Draft) {
    if draft.controls.solution != heat::Solution::Structure {
        block.deck().error(block.location(), "the temperatures are solved for; fix them with *BOUNDARY_TEMPERATURE");
    }
    draft.conditions.temperatures.read(block, &draft.catalog);
}

#[rustfmt::skip]
pub(super) fn table() -> Vec<Entry> {
    use Stage::*;
    let read = |stage, keyword, read| Entry { stage, keyword, reader: Reader::Plain(read) };
    let change = |stage, keyword, read| Entry { stage, keyword, reader: Reader::Change(read) };
    let marks = |keyword| Entry { stage: Controls, keyword, reader: Reader::Marks };
    let mut table = vec![
        read(Controls, &control::TITLE, |b, d| d.title = b.text()),
        read(Controls, &control::CONTROL_TERMINATION, |b, d| { d.has_end = true; control::termination(b, &mut d.controls) }),
        read(Controls, &control::CONTROL_TIMESTEP, |b, d| control::time_step(b, &d.catalog.curves, &mut d.controls, &mut d.parts.library.options)),
        read(Controls, &hourglass::CONTROL_HOURGLASS, |b, d| hourglass::read_default(b, &mut d.parts.library.options.hourglass)),
        read(Controls, &options::CONTROL_BULK_VISCOSITY, |b, d| options::bulk_viscosity(b, &mut d.parts.library.options)),
        read(Controls, &options::CONTROL_ACCURACY, |b, d| options::accuracy(b, &mut d.parts.library.options)),
        read(Controls, &contact::read::CONTROL_CONTACT, |b, d| d.contact_defaults.read(b)),
        read(Curves, &heat::SOLUTION, |b, d| d.solution(b)),
        read(Controls, &control::CONTROL_CPU, |b, d| control::cpu(b, &mut d.controls)),
        marks(&control::CONTROL_ENERGY),
        marks(&control::HOUSEKEEPING),

        read(Definitions, &hourglass::HOURGLASS, |b, d| d.parts.hourglass(b)),
        read(Parts, &material::erosion::card::KEYWORD, |b, d| d.parts.erosion(b, &d.catalog)),
        read(Parts, &material::damage::card::KEYWORD, |b, d| d.parts.gissmo(b, &d.catalog)),
        read(Elements, &material::expansion::KEYWORD, |b, d| d.parts.expansion(b, &d.catalog)),

        marks(&bodies::CONTROL_RIGID),
        marks(&material::geo::concrete::card::THIRD_RELEASE),
        read(Definitions, &bodies::MAT_RIGID, |b, d| d.bodies.material(b, &d.catalog, &mut d.parts)),
        read(Parts, &bodies::PART, |b, d| d.bodies.parts(b, &mut d.catalog, &mut d.parts, &mut d.contact_defaults)),
        read(Parts, &element::layup::PART_COMPOSITE, |b, d| d.composite_part(b)),
        read(Masses, &bodies::DEFORMABLE_TO_RIGID, |b, d| d.bodies.switch(b, &d.catalog, &mut d.parts)),
        read(Masses, &bodies::CONSTRAINED_NODAL_RIGID_BODY, |b, d| d.bodies.nodal(b, &d.catalog)),
        read(Masses, &bodies::ELEMENT_INERTIA, |b, d| d.bodies.nodal_inertia(b, &mut d.catalog)),
        read(Masses, &point_mass::ELEMENT_MASS, |b, d| point_mass::at_nodes(b, &mut d.catalog)),
        read(Masses, &point_mass::ELEMENT_MASS_PART, |b, d| point_mass::over_parts(b, &mut d.catalog, &d.parts.library)),
        read(Masses, &damping::DAMPING_PART_STIFFNESS, |b, d| damping::read_stiffness(b, &d.catalog, &mut d.parts.library)),
        read(Bodies, &bodies::CONSTRAINED_EXTRA_NODES, |b, d| d.bodies.extra_nodes(b, &d.catalog)),
        read(Bodies, &bodies::CONSTRAINED_RIGID_BODIES, |b, d| d.bodies.merge(b, &d.catalog)),
        read(Bodies, &bodies::CONSTRAINED_SPOTWELD, |b, d| d.bodies.welds(b, &d.catalog)),
        read(Bodies, &bodies::CONSTRAINED_GENERALIZED_WELD_SPOT, |b, d| d.bodies.welds(b, &d.catalog)),

        read(Supports, &support::BOUNDARY_SPC, |b, d| d.supports(b)),
        read(Supports, &planes::BOUNDARY_SLIDING_PLANE, |b, d| planes::sliding(b, &d.catalog, &mut d.supports)),
        read(Supports, &planes::BOUNDARY_SPC_SYMMETRY_PLANE, |b, d| planes::symmetry(b, &d.catalog, &mut d.supports)),
        read(Supports, &planes::CONSTRAINED_GLOBAL, |b, d| planes::global(b, &d.catalog, &mut d.supports)),
        read(Supports, &linear::CONSTRAINED_NODE_SET, ties),
        read(Supports, &linear::CONSTRAINED_LINEAR_GLOBAL, ties),
        read(Supports, &linear::CONSTRAINED_INTERPOLATION, ties),
        read(Motion, &tie::seam::CONSTRAINED_TIED_NODES_FAILURE, |b, d| d.seam(b, tie::Draft::read_tied_nodes)),
        read(Motion, &tie::seam::CONSTRAINED_TIE_BREAK, |b, d| d.seam(b, tie::Draft::read_tie_break)),
        read(Motion, &crate::body::CONSTRAINED_JOINT, |b, d| d.in_place(|d| crate::body::read_joints(b, &d.catalog, &mut d.bodies))),
        read(Motion, &crate::body::JOINT_STIFFNESS, |b, d| d.controls.body_step = d.controls.body_step.min(crate::body::read_stiffness(b, &d.catalog, &mut d.bodies))),
        read(Motion, &crate::body::BOUNDARY_PRESCRIBED_MOTION_RIGID, |b, d| d.bodies.drives(b, &d.catalog)),
        read(Motion, &motion::BOUNDARY_PRESCRIBED_MOTION, |b, d| motion::read(b, &d.catalog, &d.supports, |node| d.bodies.body_of(node).is_some(), &mut d.conditions.motions)),
        read(Motion, &wall::read::RIGIDWALL_PLANAR, |b, d| d.wall(b)),
        read(Motion, &wall::read::RIGIDWALL_GEOMETRIC, |b, d| d.wall(b)),
        read(Motion, &initial::INITIAL_VELOCITY, |b, d| d.bodies.yield_to_nodes(&initial::of_set(b, &mut d.catalog))),
        read(Motion, &initial::INITIAL_VELOCITY_GENERATION, |b, d| d.bodies.yield_to_nodes(&initial::generated(b, &mut d.catalog, &d.bodies.mechanism.members, &mut d.preload.turning))),
        read(Motion, &initial::INITIAL_VELOCITY_NODE, |b, d| initial::of_nodes(b, &mut d.catalog)),

        read(Conditions, &crate::body::INITIAL_VELOCITY_RIGID_BODY, |b, d| d.bodies.initial_velocities(b, &d.catalog)),
        read(Conditions, &crate::body::LOAD_RIGID_BODY, |b, d| d.bodies.loads(b, &d.catalog)),
        read(Conditions, &nodal::LOAD_NODE, |b, d| nodal::read(b, &d.catalog, |node| d.bodies.body_of(node).is_some(), &mut d.conditions.nodal_loads)),
        read(Conditions, &body::LOAD_GRAVITY_PART, |b, d| d.conditions.body_load.read_gravity(b, &d.catalog)),
        read(Conditions, &body::LOAD_BODY_GENERALIZED, |b, d| d.conditions.body_load.read_generalized(b, &d.catalog)),
        read(Conditions, &damping::DAMPING_GLOBAL, |b, d| d.conditions.damping.read_global(b, &d.catalog)),
        read(Conditions, &damping::DAMPING_PART_MASS, |b, d| d.conditions.damping.read_parts(b, &d.catalog)),
        read(Conditions, &damping::BOUNDARY_NON_REFLECTING, |b, d| d.conditions.damping.read_absorbers(b, &d.catalog, &d.parts.library)),
        read(Conditions, &termination::TERMINATION, |b, d| {
            let body = |card: &Card, field: &str| d.bodies.body(card, field).map(|body| (d.bodies.mechanism.bodies[body].id, body));
            termination::read(b, &d.catalog, body, &mut d.conditions.limits);
        }),
        read(Conditions, &pressure::LOAD_SEGMENT, |b, d| pressure::read(b, &d.catalog, &mut d.conditions.pressures)),
        read(Conditions, &pressure::LOAD_SET, |b, d| pressure::read(b, &d.catalog, &mut d.conditions.pressures)),
        read(Conditions, &airbags::SIMPLE_AIRBAG_MODEL, |b, d| airbags::read(b, &d.catalog, &d.bodies, &mut d.conditions.airbags)),
        read(Conditions, &airbags::SIMPLE_PRESSURE_VOLUME, |b, d| airbags::read(b, &d.catalog, &d.bodies, &mut d.conditions.airbags)),
        read(Conditions, &thermal::CONSTANT, temperatures),
        read(Conditions, &thermal::CONSTANT_NODE, temperatures),
        read(Conditions, &thermal::LOAD_CURVE, temperatures),
        read(Conditions, &thermal::VARIABLE, temperatures),
        read(Conditions, &thermal::VARIABLE_NODE, temperatures),
        read(Conditions, &body::LOAD_BODY, |b, d| d.conditions.body_load.read(b, &d.catalog)),
        read(Conditions, &body::LOAD_BODY_PARTS, |b, d| d.conditions.body_load.read_parts(b, &d.catalog)),
        read(Motion, &contact::read::DEFINE_FRICTION, |b, d| d.contact_defaults.read_friction(b, &d.catalog)),
        read(Motion, &contact::read::DEFINE_CONTACT_VOLUME, |b, d| d.contact_defaults.read_volumes(b, &d.catalog)),

        read(Masses, &accelerometer::ELEMENT_SEATBELT_ACCELEROMETER, |b, d| accelerometer::read(b, &mut d.catalog, &mut d.probes)),
        read(Conditions, &contact::entity::read::CONTACT_ENTITY, |b, d| d.contact_without_search(b)),
        read(Conditions, &contact::interior::CONTACT_INTERIOR, |b, d| d.contact_without_search(b)),
        read(Conditions, &transducer::CONTACT_FORCE_TRANSDUCER, |b, d| transducer::read(b, &d.catalog, &mut d.probes)),
        read(Conditions, &sensor::SENSOR_DEFINE_NODE, |b, d| d.probes.sensors.node_sensors(b, &d.catalog)),
        read(Conditions, &sensor::SENSOR_DEFINE_FORCE, |b, d| d.probes.sensors.force_sensors(b, &d.catalog)),
        read(Conditions, &sensor::SENSOR_SWITCH, |b, d| d.probes.sensors.switches(b)),
        read(Conditions, &sensor::TERMINATION_SENSOR, |b, d| d.probes.sensors.endings(b)),

        read(Conditions, &database::DATABASE_ASCII, |b, d| database::history(b, &d.catalog, &mut d.requests)),
        read(Conditions, &database::DATABASE_TPRINT, |b, d| database::thermal_history(b, &d.catalog, &d.controls, &mut d.requests)),
        read(Conditions, &database::DATABASE_BINARY_D3PLOT, |b, d| database::states(b, &d.catalog, &mut d.requests)),
        read(Controls, &extent::DATABASE_EXTENT_BINARY, |b, d| extent::read(b, &mut d.requests)),
        read(Conditions, &database::DATABASE_BINARY_D3DUMP, |b, d| database::dumps(b, &mut d.requests)),
        read(Conditions, &database::DATABASE_BINARY_RUNRSF, |b, d| database::running_dumps(b, &mut d.requests)),
        read(Conditions, &database::DATABASE_HISTORY_NODE, |b, d| database::history_nodes(b, &d.catalog, &mut d.requests, &mut d.conditions.history_nodes)),
        read(Conditions, &database::DATABASE_HISTORY_ELEMENT, |b, d| database::history_elements(b, &d.catalog, &mut d.probes.probes.elements)),
        read(Conditions, &section::DATABASE_CROSS_SECTION_SET, |b, d| d.section(b)),
        read(Conditions, &section::DATABASE_CROSS_SECTION_PLANE, |b, d| d.section(b)),
        read(Conditions, &force_group::DATABASE_NODAL_FORCE_GROUP, |b, d| force_group::read(b, &d.catalog, &mut d.probes.probes)),
        read(Conditions, &database::DATABASE_OTHER, |b, _| database::unwritten(b)),
        read(Conditions, &database::INTERFACE_SPRINGBACK, |b, _| database::unwritten(b)),
        marks(&database::DATABASE_LAYOUT),

        read(Conditions, &preload::CONTROL_DYNAMIC_RELAXATION, |b, d| d.preload.control(b, &d.catalog, |node| d.bodies.body_of(node))),
        read(Conditions, &stress::INITIAL_STRESS_SOLID, |b, d| d.preload.states.solids(b, &d.catalog)),
        read(Conditions, &stress::INITIAL_STRESS_SHELL, |b, d| d.preload.states.shells(b, &d.catalog)),
        read(Conditions, &stress::INITIAL_STRESS_BEAM, |b, d| d.preload.states.beams(b, &d.catalog, &d.parts.library)),
        read(Conditions, &stress::INITIAL_STRAIN_SHELL, |b, d| d.preload.states.strains(b, &d.catalog)),
        read(Conditions, &bolt::INITIAL_STRESS_SECTION, |b, d| bolt::read(b, &d.catalog, &d.parts.library, &d.probes.probes.sections, &mut d.preload.bolts)),
        read(Conditions, &springback::INTERFACE_SPRINGBACK_LSDYNA, |b, d| d.preload.springback.read(b, &d.catalog, &d.parts.library)),
        read(Conditions, &springback::INTERFACE_SPRINGBACK_EXCLUDE, |b, d| d.preload.springback.exclude(b)),

        read(Curves, &plugin::cards::MODULE_PATH, |b, d| d.modules.path(b)),
        read(Curves, &plugin::cards::MODULE_LOAD, |b, d| d.modules.load(b)),
        read(Curves, &plugin::cards::MODULE_USE, |b, _| plugin::cards::rules(b)),
        Entry { stage: Definitions, keyword: &material::user::law::KEYWORD, reader: Reader::Anisotropic(material::user::law::read) },
        read(Conditions, &contact::user::USER_INTERFACE_FRICTION, |b, d| d.user_contacts.read(b)),
        read(Conditions, &contact::user::USER_INTERFACE_CONTROL, |b, d| d.user_contacts.read(b)),
        read(Conditions, &contact::user::USER_INTERFACE_CONDUCTIVITY, |b, d| d.user_contacts.read(b)),
        read(Conditions, &crate::load::user::USER_LOADING, |b, d| crate::load::user::read(b, &mut d.conditions.user_load)),
        read(Conditions, &user_force::JOINT_USER_FORCE, |b, d| d.in_place(|d| user_force::read(b, &mut d.bodies.mechanism))),

        change(Curves, &controls::CHANGE_CURVE_DEFINITION, controls::curves),
        change(Controls, &removal::RIGID_DEFORMABLE_CONTROL, removal::control),
        change(Masses, &initialization::STRESS_INITIALIZATION, initialization::read),
        change(Masses, &switching::RIGID_DEFORMABLE_D2R, |b, d| d.bodies.switch(b, &d.catalog, &mut d.parts)),
        change(Masses, &switching::RIGID_DEFORMABLE_R2D, |b, d| d.bodies.release(b, &d.catalog, &mut d.parts)),
        change(Masses, &switching::CHANGE_RIGID_BODY_CONSTRAINT, |b, d| d.bodies.change_constraints(b)),
        change(Bodies, &removal::DELETE, removal::by_id),
        change(Bodies, &removal::DELETE_ELEMENT, removal::elements),
        change(Supports, &controls::CHANGE_BOUNDARY_CONDITION, controls::boundary_conditions),
        change(Conditions, &velocities::CHANGE_VELOCITY, velocities::read),
        change(Conditions, &velocities::CHANGE_VELOCITY_NODE, velocities::read),
        change(Conditions, &velocities::CHANGE_VELOCITY_ZERO, velocities::read),
        change(Conditions, &velocities::CHANGE_VELOCITY_RIGID_BODY, velocities::read),
        change(Conditions, &velocities::CHANGE_VELOCITY_GENERATION, velocities::read),
    ];
    let of_implicit = |stage, keyword| read(stage, keyword, |b, d| d.implicit.read(b, &d.catalog));
    table.extend([&implicit::GENERAL, &implicit::SOLUTION, &implicit::AUTO, &implicit::DYNAMICS, &implicit::SOLVER, &implicit::EIGENVALUE].map(|own| of_implicit(Controls, own)));
    table.push(of_implicit(Conditions, &implicit::SEAMLESS));
    let of_heat = |keyword| read(Conditions, keyword, |b, d| d.heat.read(b, &d.catalog, d.controls.solution));
    table.extend([&heat::SOLVER, &heat::TIMESTEP, &heat::NONLINEAR].map(of_heat));
    table.extend([&heat_law::ISOTROPIC, &heat_law::TABULATED, &heat_law::CURVES, &heat_law::WELDING, &heat_law::USER].map(of_heat));
    table.extend([&heat_boundary::INITIAL_TEMPERATURE, &heat_boundary::TEMPERATURE].map(of_heat));
    table.extend([&heat_boundary::HEAT_FLUX, &heat_boundary::CONVECTION, &heat_boundary::RADIATION].map(of_heat));
    table.extend(material::KEYWORDS.iter().map(|&(keyword, read)| Entry { stage: Definitions, keyword, reader: Reader::Material(read) }));
    table.extend(material::eos::KEYWORDS.iter().map(|&(keyword, read)| Entry { stage: Definitions, keyword, reader: Reader::Equation(read) }));
    table.extend(material::anisotropic::KEYWORDS.iter().chain(material::composite::KEYWORDS).map(|&(keyword, read)| Entry { stage: Definitions, keyword, reader: Reader::Anisotropic(read) }));
    table.extend(contact::read::KEYWORDS.iter().map(|&(keyword, read)| Entry { stage: Conditions, keyword, reader: Reader::Contact(read) }));
    table.extend(tie::read::KEYWORDS.iter().map(|&(keyword, read)| Entry { stage: Conditions, keyword, reader: Reader::Tie(read) }));
    table.extend(mesh::KEYWORDS.iter().map(|&(stage, keyword, read)| Entry { stage, keyword, reader: Reader::Mesh(read) }));
    table.extend(element::KEYWORDS.concat().into_iter().map(|(stage, keyword, read)| Entry { stage, keyword, reader: Reader::Element(read) }));
    table
}
