"""Dynamic relaxation and bolts against closed forms, and what the phase owes the transient."""

import numpy as np
import pytest
from pytest import approx

from beams import law, line, rectangle
from deck import DISPLACEMENT, VELOCITY, Deck
from figures import agrees, note, tabulated
from launch import crumple, restart, run
from materials import DENSITY, YOUNG, elastic
from meshes import Mesh, block, plate, tetrahedra
from preload import BOTH_PHASES, GRAVITY, PRELOAD_ALONE, bolt, part_set, phased, relax
from results import Results

SECTION = "Preload and springback"
HEIGHT = 100.0
SAG = DENSITY * GRAVITY * HEIGHT**2 / (2 * YOUNG)


def column(end=0.1):
    deck = Deck(end=end, states=10)
    part = deck.part(block((10, 10, HEIGHT), (1, 1, 10)), elastic(poisson=0.0))
    deck.fix(part.at(z=0))
    return deck, part


def weighed_column(end=0.1, **relaxation):
    deck, part = column(end)
    deck.add("LOAD_BODY_Z", [phased(deck, BOTH_PHASES), GRAVITY])
    relax(deck, **relaxation)
    return deck, part


def heights(results, part):
    """The top's displacement in each state."""
    return results.series("displacement", part.at(z=HEIGHT)[0])[:, 2]


WEIGHTS = {
    "SIDR 2": lambda deck, _: deck.add("LOAD_BODY_Z", [phased(deck, BOTH_PHASES), GRAVITY]),
    "LCIDDR": lambda deck, _: deck.add("LOAD_BODY_Z", [deck.constant(), GRAVITY, deck.curve([(0, 0), (0.5, 1)])]),
    "LCDR": lambda deck, part: deck.add("LOAD_GRAVITY_PART", [part.id, 3, 0, GRAVITY, deck.curve([(0, 0), (0.5, 1)])]),
}


@pytest.mark.parametrize("weight", WEIGHTS)
@tabulated(SECTION, "Column under its weight", "`ρ g L² / 2E`")
def test_a_column_under_gravity_stays_at_rest(solve, weight):
    deck, part = column()
    WEIGHTS[weight](deck, part)
    relax(deck)
    results = solve(deck)
    agrees(-heights(results, part)[0], SAG, 1e-4)
    assert np.ptp(heights(results, part)) < 1e-4 * SAG
    glstat = results.history("glstat")
    assert (results.times[0], glstat["time"][0], glstat["external_work"][0]) == (0, 0, 0)
    assert glstat["kinetic_energy"].max() < 1e-8 * glstat["internal_energy"][0]


@pytest.mark.parametrize("form", [2, 16])
@tabulated(SECTION, "Cantilever of shells under its weight", "`q L⁴/8EI + q L²/2kGA`")
def test_a_cantilever_under_gravity_stays_at_rest(solve, form):
    deck, length, thickness = Deck(end=1.5, states=10), 100.0, 5.0
    part = deck.part(plate((length, 5), (20, 1)), elastic(poisson=0.0), thickness=thickness, form=form)
    deck.fix(part.at(x=0))
    deck.add("LOAD_BODY_Z", [phased(deck, BOTH_PHASES), GRAVITY])
    relax(deck, interval=250, factor=0.9975, tolerance=1e-8)
    tip = -solve(deck).series("displacement", part.at(x=length)[0])[:, 2]
    weight = DENSITY * GRAVITY * length**2 / YOUNG
    agrees(tip[0], weight * (1.5 * length**2 / thickness**2 + 1.2), 0.005, f"ELFORM {form}")
    assert np.ptp(tip) < 1e-3 * tip[0]


@tabulated(SECTION, "Spinning ring", "`σ = ρ ω² r²`, `u = σ r / E`")
def test_a_spinning_ring_keeps_its_radius(solve):
    deck, radius, spin, count = Deck(end=0.4, states=20), 50.0, 2.0, 48
    flat = plate((count, 6), (count, 1))
    angles, z = flat.points[:-2, 0] * 2 * np.pi / count, flat.points[:-2, 1]
    mesh = Mesh(np.c_[radius * np.cos(angles), radius * np.sin(angles), z], flat.cells % (2 * count))
    part = deck.part(mesh, elastic(poisson=0.0))
    deck.add("LOAD_BODY_RZ", [phased(deck, PRELOAD_ALONE), spin])
    deck.add("INITIAL_VELOCITY_GENERATION", [part.id, 2, spin], [0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 1])
    relax(deck)
    results = solve(deck)
    growth = np.array([np.hypot(*results.points(state)[0, :2]) - radius for state in range(len(results.times))])
    stress = DENSITY * (spin * radius) ** 2
    agrees(results.field("von_mises", state=0).mean(), stress, 0.002, "stress")
    agrees(growth[0], stress * radius / YOUNG, 0.002, "growth")
    assert np.ptp(growth) < 1e-3 * growth[0]
    assert np.linalg.norm(results.field("velocity", state=0)[0]) == approx(spin * (radius + growth[0]), rel=1e-9)
    assert results.energy_error() < 1e-6


BOLT, STRESS = block((4, 4, 20), (2, 2, 10)), 0.1
BOLT_MESHES = {"hexahedra 1": (BOLT, 1), "hexahedra 2": (BOLT, 2), "tetrahedra 10": (tetrahedra(BOLT), 10)}


def bolt_between_walls(end, mesh, form):
    deck = Deck(end=end)
    part = deck.part(mesh, elastic(), form=form)
    deck.fix(part.at(z=0), "z")
    return deck, part


@pytest.mark.parametrize("mesh", BOLT_MESHES)
@tabulated(SECTION, "Bolt of solids, relaxed and then pulled", "`σ A`, then `σ A + E A δ / L`")
def test_a_bolt_has_its_force_and_then_its_stiffness(solve, mesh):
    (deck, part), pull = bolt_between_walls(0.2, *BOLT_MESHES[mesh]), 0.005
    deck.move(part.at(z=20), 3, DISPLACEMENT, deck.ramp(0.2), pull)
    section = bolt(deck, part, 9.0, phased(deck, PRELOAD_ALONE, [(0, 0), (0.02, STRESS), (9, STRESS)]), shear=1)
    relax(deck)
    results = solve(deck)
    force = results.trace("secforc", "z_force", section)
    agrees(force[0], STRESS * 16, 0.001, f"{mesh}, preloaded")
    agrees(force[-1], (STRESS + YOUNG * pull / 20) * 16, 0.005, f"{mesh}, pulled")
    assert results.field("stress", state=0)[:, 2] == approx(STRESS, rel=1e-3)
    assert results.energy_error() < 1e-4


@pytest.mark.parametrize("shear", [0, 1])
@tabulated(SECTION, "Work of tightening a bolt of solids", "`σ² V / 2E`")
def test_tightening_in_the_transient_is_external_work(solve, shear):
    deck, part = bolt_between_walls(0.3, BOLT, 2)
    deck.fix(part.at(z=20), "z")
    section = bolt(deck, part, 9.0, deck.curve([(0, 0), (0.2, STRESS), (0.21, 0)]), shear)
    results = solve(deck)
    agrees(results.history("glstat")["external_work"][-1], STRESS**2 * 320 / (2 * YOUNG), 0.005, f"IZSHEAR {shear}")
    note(results.trace("secforc", "z_force", section)[-1], STRESS * 16, f"IZSHEAR {shear}, force")
    assert results.energy_error() < 1e-3


@pytest.mark.parametrize(("sidr", "forces"), [(0, [0, 0.5]), (PRELOAD_ALONE, [0.5, 0.5])])
def test_a_beam_is_tightened_in_the_phase_of_its_curve(solve, sidr, forces):
    deck = Deck(end=0.1)
    beam = line(deck, 10.0, 1, rectangle(2, 2), elastic())
    deck.fix(beam.nodes)
    beams = deck.define("SET_BEAM", [], beam.elements)
    deck.add("INITIAL_AXIAL_FORCE_BEAM", [beams, phased(deck, sidr, [(0, 0), (0.05, 0.5)])])
    relax(deck)
    results = solve(deck)
    assert results.series("von_mises", beam.elements[0])[[0, -1]] * 4 == approx(forces)
    work = results.history("glstat")["external_work"]
    assert (work[0], work[-1]) == approx((0, 0 if sidr else 0.5**2 * 10 / (8 * YOUNG)))


def test_a_load_of_the_preload_alone_is_let_go_with_the_energy_kept(solve):
    """A curve's SIDR is enough to ask for the phase. The column springs to as far above its length as it was below."""
    deck, part = column(end=0.04)
    deck.add("LOAD_BODY_Z", [phased(deck, PRELOAD_ALONE), GRAVITY])
    results = solve(deck)
    assert heights(results, part)[[0, -1]] == approx([-SAG, SAG], rel=0.03)
    assert not results.history("glstat")["external_work"].any()
    assert results.summary["energy_error"] < 0.01


def test_idrflg_minus_999_leaves_the_phase_out(solve):
    deck, part = weighed_column(end=0.04, flag=-999)
    results = solve(deck)
    assert results.summary["preload"] is None
    assert heights(results, part)[[0, -1]] == approx([0, -2 * SAG], rel=0.01)


def test_a_relaxation_waits_for_a_late_load(solve):
    deck, part = column()
    deck.add("LOAD_BODY_Z", [phased(deck, PRELOAD_ALONE, [(0, 0), (1, 0), (1.1, 1)]), GRAVITY])
    relax(deck)
    assert heights(solve(deck), part)[0] == approx(-SAG, rel=1e-4)


def test_motions_walls_and_velocities_wait_for_the_transient(solve):
    deck, part = weighed_column(end=0.01)
    driven, thrown = (deck.part(block((10, 10, 10)).moved(x, 0, 0), elastic()) for x in (20, 40))
    deck.move(driven.nodes, 3, VELOCITY, deck.constant(), 2.0)
    deck.fix(thrown.nodes, "z")
    deck.throw(thrown.nodes, [0, 3.0, 0])
    deck.wall((0, 0, HEIGHT + 0.1), (0, 0, -1), mass=1.0, speed=5.0)
    results = solve(deck)
    assert heights(results, part) == approx(-SAG, rel=1e-4)
    for moved, velocity in ((driven, [0, 0, 2]), (thrown, [0, 3, 0])):
        assert results.series("displacement", moved.nodes[0]) == approx(np.outer(results.times, velocity), abs=1e-9)


def test_a_displacement_goes_on_from_where_the_preload_left_it(solve):
    deck, part = column()
    deck.move(part.at(z=HEIGHT), 3, DISPLACEMENT, phased(deck, PRELOAD_ALONE, [(0, 0), (0.1, 0.01)]))
    deck.move(part.at(z=HEIGHT), 3, DISPLACEMENT, deck.constant(), 0.01)
    relax(deck)
    results = solve(deck)
    assert heights(results, part) == approx(0.01)
    assert results.field("stress")[:, 2] == approx(YOUNG * 1e-4, rel=1e-3)


def test_cooling_in_the_preload_stays_in_the_transient(solve):
    deck = Deck(end=0.01)
    part = deck.part(block((10, 10, 10)), elastic(poisson=0.0))
    deck.add("MAT_ADD_THERMAL_EXPANSION", [part.id, 0, 1e-5])
    deck.fix(part.nodes, "z")
    cold = deck.history(lambda _: -50.0, pieces=1)
    deck.add("LOAD_THERMAL_LOAD_CURVE", [cold, deck.curve([(0, 0), (0.1, -50)])])
    relax(deck)
    assert solve(deck).series("stress", part.elements[0])[:, 2] == approx(YOUNG * 50e-5, rel=1e-3)


@pytest.mark.parametrize(("birth", "death", "is_held"), [(0.0, 0.0, True), (-0.01, 0.0, True), (0.0, -9.0, False)])
def test_the_signs_of_a_contacts_times_choose_its_phases(solve, birth, death, is_held):
    """A rigid press comes down by 0.01 in the preload, and its motion for the transient gives way to that."""
    deck, part = column(end=0.05)
    press = deck.part(
        block((20, 20, 10)).moved(-5, -5, HEIGHT), law("MAT_RIGID", [DENSITY, YOUNG, 0.3], [1.0, 4, 7], [0])
    )
    deck.add("CONTACT_AUTOMATIC_SURFACE_TO_SURFACE", [part.id, press.id, 3, 3], [0.0] * 6 + [birth, death], [1.0, 1.0])
    for curve in (deck.constant(), phased(deck, PRELOAD_ALONE, [(0, 0), (0.05, 0), (0.25, 1)])):
        deck.add("BOUNDARY_PRESCRIBED_MOTION_RIGID", [press.id, 3, DISPLACEMENT, curve, -0.01])
    relax(deck)
    results = solve(deck)
    assert results.series("displacement", press.nodes[0])[:, 2] == approx(-0.01)
    assert np.ptp(heights(results, part)) < 1e-6
    assert (heights(results, part)[0] < -0.003) == is_held
    assert (results.history("glstat")["sliding_interface_energy"][0] > 0) == is_held


def test_an_interference_is_fitted_in_the_preload(solve):
    deck, part = column(end=0.05)
    lid = deck.part(block((20, 20, 10)).moved(-5, -5, HEIGHT - 0.01), elastic())
    deck.fix(lid.nodes)
    ramps = [deck.curve([(0, 0), (0.3, 1)]), deck.constant()]
    deck.add("CONTACT_SURFACE_TO_SURFACE_INTERFERENCE", [part.id, lid.id, 3, 3], [0.0], [1.0, 1.0], ramps)
    relax(deck)
    results = solve(deck)
    assert results.summary["preload"]["time"] > 0.3
    assert -0.01 < heights(results, part)[0] < -0.003
    assert np.ptp(heights(results, part)) < 1e-6


def with_falling_block(deck):
    return deck.part(block((10, 10, 10)).moved(20, 0, 0), elastic())


def test_a_loose_part_ends_the_run_and_is_named(tmp_path):
    deck, _ = weighed_column()
    loose = with_falling_block(deck)
    told = crumple("run", deck.write(tmp_path / "deck.k"), "-o", tmp_path / "out", "--threads", 1, status=3).stderr
    assert "dynamic relaxation does not converge" in told
    assert any(f"node {node} moves fastest" in told for node in loose.nodes)


def test_drpset_leaves_a_loose_part_out_of_the_check(solve):
    deck, part = column()
    with_falling_block(deck)
    deck.add("LOAD_BODY_Z", [phased(deck, BOTH_PHASES), GRAVITY])
    relax(deck, flag=3, second=[part_set(deck, part)])
    assert heights(solve(deck), part) == approx(-SAG, rel=1e-4)


def test_drterm_goes_on_with_a_warning_and_tssfdr_sets_the_step(solve):
    deck, _ = weighed_column(until=0.01, step_scale=0.1, factor=1.0)
    results = solve(deck)
    summary, step = results.summary, results.history("glstat")["time_step"][0]
    assert any("has not converged by DRTERM" in warning for warning in summary["warnings"])
    assert summary["preload"]["cycles"] == np.ceil(0.01 / (step * 0.1 / 0.6))


def test_a_restart_during_the_relaxation_has_the_same_histories(tmp_path):
    deck, _ = weighed_column(flag=-1, factor=0.99)
    deck.add("DATABASE_BINARY_D3DUMP", [100])
    whole = run(deck.write(tmp_path / "deck.k"), tmp_path / "whole")
    assert Results(tmp_path / "whole/relaxation").energy_error() < 0.02
    assert run(tmp_path / "deck.k", tmp_path / "out", "--cycles", 250).summary["termination"] == "stopped"
    (tmp_path / "end.k").write_text("*KEYWORD\n*CONTROL_TERMINATION\n0.2\n*END\n")
    told = crumple("restart", tmp_path / "out", "--changes", tmp_path / "end.k", status=2).stderr
    assert "before the transient" in told
    # As a kill leaves it: results that reach beyond the last dump.
    max((tmp_path / "out").glob("dump-*.h5")).unlink()
    assert restart(tmp_path / "out").summary["state_hash"] == whole.summary["state_hash"]
    for name in ("glstat", "relaxation/glstat"):
        assert (tmp_path / "out" / name).read_text() == (tmp_path / "whole" / name).read_text()


def test_a_file_of_displacements_gives_the_stresses(tmp_path):
    deck, part = weighed_column(flag=2, second=[20])
    rigid = deck.part(block((10, 10, 10)).moved(20, 0, 0), law("MAT_RIGID", [DENSITY, YOUNG, 0.3], [0], [0]))
    z = part.points[:, 2] / HEIGHT
    moves = np.vstack([np.outer(-SAG * z * (2 - z), [0, 0, 1]), np.cross([0, 0, 1e-4], rigid.points) + 0.01])
    nodes = np.r_[part.nodes, rigid.nodes]
    rows = (f"{node:8}" + "".join(f"{value:15.8e}" for value in move) for node, move in zip(nodes, moves, strict=True))
    (tmp_path / "drdisp.sif").write_text("\n".join(rows))
    results = run(deck.write(tmp_path / "deck.k"), tmp_path / "out")
    assert results.field("displacement", nodes, state=0) == approx(moves, abs=1e-6)
    assert heights(results, part) == approx(-SAG, rel=1e-4)

    (tmp_path / "other.sif").write_text("$ comment\n5, 0, 0, 1\n")
    told = crumple("i=deck.k", "m=other.sif", cwd=tmp_path, status=2).stderr
    assert "other.sif:2: node 5 is not defined" in told


@pytest.mark.parametrize(
    ("add", "message"),
    [
        (lambda deck, _: relax(deck, flag=4), "IDRFLG"),
        (lambda deck, _: relax(deck, factor=1.1), "would feed the motion"),
        (lambda deck, _: relax(deck, flag=3), "DRPSET"),
        (lambda deck, _: phased(deck, 3), "it must be 0, 1 or 2"),
        (lambda deck, _: deck.add("LOAD_BODY_Z", [phased(deck, 1, [(0, 0), (1e9, 1)])]), "shorten its ramp"),
        (
            lambda deck, _: bolt(deck, deck.part(tetrahedra(BOLT), elastic(), form=13), 9.0, deck.constant()),
            "ELFORM 10",
        ),
        (lambda deck, part: bolt(deck, part, 500.0, deck.constant()), "cuts no deformable solid"),
        (lambda deck, _: deck.add("INITIAL_STRESS_SECTION", [1, 9, deck.constant()]), "no *DATABASE_CROSS_SECTION"),
    ],
)
def test_bad_preloads_are_refused(tmp_path, add, message):
    deck, part = column()
    add(deck, part)
    told = crumple("check", deck.write(tmp_path / "deck.k"), status=2)
    assert message in told.stdout + told.stderr
