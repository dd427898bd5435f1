"""What an implicit run says of a singular model, of a step that fails, and of bad input."""

import json
import re
import subprocess

import numpy as np
import pytest
from pytest import approx

import airbags
from beams import law, springs
from deck import DISPLACEMENT
from launch import command_line, crumple, restart
from materials import DENSITY, YIELD, YOUNG, elastic, plastic_kinematic
from meshes import block
from preload import BOTH_PHASES, phased, relax
from restarts import change
from results import Results
from scenarios_bodies import HELD, BodyDeck, rigid
from test_verify_bodies import CUBE
from test_verify_implicit_connections import AREA, LENGTH, ImplicitDeck, bar_force, rise, total

LINEAR, NONLINEAR = 1, 12
ANALYSES = pytest.mark.parametrize("method", [LINEAR, NONLINEAR], ids=["linear", "nonlinear"])


def failure(folder, deck, **how):
    """The results of a run that must end with status 3, and what it printed."""
    told = crumple("run", deck.write(folder / "deck.k"), "-o", folder / "out", "--threads", 1, status=3, **how)
    results = Results(folder / "out")
    assert results.summary["termination"] == "error"
    return results, told


def named(noun, message):
    """The ids after "part", "nodes" and the like."""
    lists = re.findall(rf"\b{noun}s? (\d+(?:, \d+)*)", message)
    return {int(one) for found in lists for one in found.split(", ")}


def beside_a_loose_part(method=NONLINEAR, is_loaded=True):
    deck = ImplicitDeck(2, method=method)
    held, loose = deck.column(), deck.bar(20)
    deck.pull((loose if is_loaded else held).at(z=LENGTH), 1.0)
    return deck, loose


@ANALYSES
@pytest.mark.parametrize("is_loaded", [True, False], ids=["loaded", "idle"])
def test_an_unsupported_part_is_named(tmp_path, method, is_loaded):
    deck, loose = beside_a_loose_part(method, is_loaded)
    results, told = failure(tmp_path, deck)
    assert "the model is singular" in told.stderr
    assert named("part", told.stderr) == {loose.id}
    assert set() < named("node", told.stderr) <= set(loose.nodes)
    assert results.times.tolist() == [0]


@ANALYSES
def test_a_part_that_swings_about_an_edge_is_named(tmp_path, method):
    deck = ImplicitDeck(2, method=method)
    post, flap = deck.column(), deck.part(block((10, 10, 10)).moved(10, 0, LENGTH), elastic(), form=2)
    for pair in zip(post.at(x=10, z=LENGTH), flap.at(x=10, z=LENGTH), strict=True):
        deck.add("CONSTRAINED_NODE_SET", [deck.node_set(pair), 7])
    deck.pull(flap.at(x=20), 0.01)
    message = failure(tmp_path, deck)[1].stderr
    assert "the model is singular" in message
    assert named("node", message) == set(flap.nodes) - set(flap.at(x=10, z=LENGTH))


@ANALYSES
def test_a_body_that_turns_freely_on_its_joint_is_named(tmp_path, method):
    deck = ImplicitDeck(2, method=method)
    frame, wheel = deck.part(CUBE.moved(20, 0, 0), rigid(HELD)), deck.part(CUBE, rigid())
    deck.joint("REVOLUTE", frame, wheel, (0, 0, 0), np.eye(3))
    deck.load_body(wheel.id, [0, 0, 0, 1.0])
    message = failure(tmp_path, deck)[1].stderr
    assert "nothing holds" in message
    assert named("part", message) == {wheel.id}


@ANALYSES
@pytest.mark.parametrize("has_spring", [False, True], ids=["alone", "across its spring"])
def test_a_loaded_node_without_stiffness_is_named(tmp_path, method, has_spring):
    deck = ImplicitDeck(2, method=method)
    column, (node,) = deck.column(), deck.nodes([(30, 0, 0)], 1e-3)
    if has_spring:
        springs(deck, [[column.nodes[0], node]], law("MAT_SPRING_ELASTIC", [1.0]), vector=(1.0, 0, 0))
    deck.pull([node], 1.0, dof=2)
    assert f"nothing holds node {node}, mostly along y" in failure(tmp_path, deck)[1].stderr


@ANALYSES
def test_an_idle_node_without_stiffness_does_no_harm(solve, method):
    deck = ImplicitDeck(2, method=method)
    top, idle = deck.column().at(z=LENGTH), deck.nodes([(30, 0, 0)], 1e-3)
    deck.pull(top, 0.01)
    results = solve(deck)
    assert bar_force(rise(results, top)) == approx(0.01, rel=1e-5)
    assert not results.field("displacement", idle).any()


def test_a_singular_preload_names_its_part(tmp_path):
    deck = ImplicitDeck(2, 0.01, flag=0)
    deck.column()
    loose = deck.bar(20)
    deck.add("LOAD_BODY_Z", [phased(deck, BOTH_PHASES), 0.01])
    relax(deck, 5, until=0.01)
    assert named("part", failure(tmp_path, deck)[1].stderr) == {loose.id}


def test_a_singular_model_goes_on_once_it_is_held(tmp_path):
    deck, loose = beside_a_loose_part()
    supports = ("BOUNDARY_SPC_NODE", *([node, 0, 1, 1, 1] for node in loose.at(z=0)))
    results = change(failure(tmp_path, deck)[0], supports)
    assert bar_force(rise(results, loose.at(z=LENGTH))) == approx(1.0, rel=1e-6)


def beyond_collapse():
    """The second bar does not harden, and reaches its limit load at time 0.7."""
    deck = ImplicitDeck(5, tolerance=1e-6)
    sound, weak = deck.column(), deck.bar(20, material=plastic_kinematic(base=(DENSITY, YOUNG, 0.0, YIELD)))
    for axis, at in zip("xyz", (20, 0, 0), strict=True):
        deck.fix(weak.at(**{axis: at}), axis)
    for bar in (sound, weak):
        deck.pull(bar.at(z=LENGTH), YIELD * AREA / 0.7)
    return deck, weak


def test_a_load_beyond_collapse_shows_its_residuals_and_keeps_the_last_balance(tmp_path):
    deck, weak = beyond_collapse()
    results, told = failure(tmp_path, deck)
    assert "the step from time 6.000000e-1 to 8.000000e-1 has failed" in told.stderr
    assert re.search(r"its last residuals were \d\S+, \d", told.stderr)
    assert int(re.search(r"the largest residual is \S+ along . at node (\d+)", told.stderr)[1]) in weak.nodes
    assert len(re.findall(r"iteration +\d+: displacement", (results.folder / "messag").read_text())) > 1
    assert results.times == approx([0, 0.2, 0.4, 0.6])
    assert results.summary["time"] == approx(0.6)
    assert results.field("stress")[:, 2] == approx(YIELD * 6 / 7, rel=1e-5)
    assert not results.field("plastic_strain").any()


def test_a_restart_with_automatic_steps_closes_in_on_the_limit_load(tmp_path):
    results, _ = failure(tmp_path, beyond_collapse()[0])
    closer = change(results, ("CONTROL_IMPLICIT_AUTO", [1, 0, 0, 0.005]), status=3)
    assert 0.69 < closer.summary["time"] < 0.701
    assert (np.diff(closer.times) > 0).all()
    assert (np.diff(closer.history("glstat")["time"]) > 0).all()
    assert closer.field("stress")[:, 2] == approx(YIELD * closer.summary["time"] / 0.7, rel=1e-4)


def test_a_restart_with_an_earlier_end_finishes(tmp_path):
    results = change(failure(tmp_path, beyond_collapse()[0])[0], ("CONTROL_TERMINATION", [0.65]))
    assert (results.summary["termination"], results.times[-1]) == ("normal", 0.65)
    assert results.field("stress")[:, 2] == approx(YIELD * 0.65 / 0.7, rel=1e-5)
    assert results.energy_error() < 1e-4


def test_a_restart_without_changes_fails_as_before(tmp_path):
    results, _ = failure(tmp_path, beyond_collapse()[0])
    reason, times = results.summary["reason"], results.times
    again = restart(results.folder, status=3)
    assert again.summary["reason"].split(": ")[0] == reason.split(": ")[0]
    assert again.times.tolist() == times.tolist()


def test_a_restart_with_more_iterations_gets_past_a_failed_step(tmp_path):
    deck, sag = ImplicitDeck(1, per_matrix=1, reformations=1), 8.0
    left, middle, right = deck.nodes([(-10, 0, 0), (0, 0, 1), (10, 0, 0)], 1e-3)
    springs(deck, [[left, middle], [middle, right]], law("MAT_SPRING_ELASTIC", [1.0]))
    deck.fix([left, right])
    deck.pull([middle], 2 * sag * (1 - np.hypot(10, 1) / np.hypot(10, sag)))
    results = change(failure(tmp_path, deck)[0], ("CONTROL_IMPLICIT_SOLUTION", [12, 1, 30, 1e-8, 1e-8]))
    assert rise(results, [middle]) == approx(sag - 1, rel=1e-6)


def test_a_negative_maxref_takes_the_step_with_a_warning(solve):
    deck, _ = beyond_collapse()
    deck._replace_card("CONTROL_IMPLICIT_SOLUTION", [12, 1, -1])
    deck._replace_card("CONTROL_TERMINATION", [0.72])
    assert any("is taken without balance" in warning for warning in solve(deck).summary["warnings"])


@ANALYSES
@pytest.mark.parametrize("stretch", [0.0, 1e-4], ids=["held", "moved"])
def test_a_model_with_no_free_degree_of_freedom_runs(solve, method, stretch):
    deck = ImplicitDeck(2, method=method)
    bar = deck.column(counts=(1, 1, 1))
    deck.fix(bar.at(z=LENGTH), "xy")
    deck.move(bar.at(z=LENGTH), 3, DISPLACEMENT, deck.rising, stretch)
    deck.pull(bar.at(z=0), 1.0)
    results = solve(deck)
    assert results.times.tolist() == [0, 0.5, 1]
    assert total(results, "spcforc")[-1, 2] == approx(-1 - bar_force(stretch), rel=1e-5)


def test_a_held_rigid_body_alone_runs(solve):
    deck = ImplicitDeck(2)
    deck.load_body(deck.part(CUBE, rigid(HELD)).id, [1.0])
    results = solve(deck)
    assert results.times.tolist() == [0, 0.5, 1]
    assert not results.field("displacement").any()


def cards(text):
    """A column under a load, with these keywords. Curve 901 dips below zero, and part set 902 has the column."""
    deck = BodyDeck(end=1.0)
    column = deck.part(block((10, 10, LENGTH), (1, 1, 2)), elastic())
    deck.fix(column.at(z=0))
    deck.load(column.at(z=LENGTH), 3, deck.curve([(0, 0), (2, 2)]), 1.0)
    deck.add("DEFINE_CURVE", [901], [0.0, 1.0], [1.0, -1.0])
    deck.add("SET_PART_LIST", [902], [column.id])
    for piece in text.split("|"):
        keyword, *lines = piece.split()
        full = {"SEAMLESS": "INTERFACE_SPRINGBACK_SEAMLESS"}.get(keyword, f"CONTROL_IMPLICIT_{keyword}")
        deck.add(keyword[1:] if keyword[0] == "*" else full, *(line + "," for line in lines))
    return deck, column


ON = "GENERAL 1,0.5|"
ERROR, REFUSED, WARNING, SUBSTITUTED, NOTE = "error", "unsupported", "warning", "substituted", "note"
# The keywords; then the finding's severity, the start of the line at fault, and a piece of its message.
FINDINGS = [
    ("GENERAL 3,0.5", ERROR, "3,0.5", "it must be 0, 1, 2, 4, 5, 6 or a curve"),
    ("GENERAL -77,0.5", ERROR, "-77", "curve 77 is not defined"),
    ("GENERAL 2,0.5,2,-1", ERROR, "2,0.5", "it is negative or too large"),
    ("GENERAL 2,0.5,1", SUBSTITUTED, "2,0.5", "the shells keep their formulation"),
    ("GENERAL 4,0.5,,,,,,1", SUBSTITUTED, "4,0.5", "takes over the velocities"),
    ("GENERAL 1", WARNING, "*CONTROL_IMPLICIT_GENERAL", "DT0 is not given"),
    ("GENERAL 0,0.5", NOTE, "*CONTROL_IMPLICIT_GENERAL", "have no effect"),
    (ON + "SOLUTION -1", SUBSTITUTED, "-1,", "each step is iterated to equilibrium"),
    (ON + "SOLUTION 10", ERROR, "10,", "it must be -1, 1 to 9, or 12"),
    (ON + "SOLUTION 12,,,-901", ERROR, "12,", "the curve must be positive"),
    (ON + "SOLUTION 12 2,1,-4", ERROR, "2,1,-4", "it is negative or too large"),
    (ON + "SOLUTION 6 2 0,4", ERROR, "0,4", "it must be 1, 2 or 3"),
    (ON + "SOLUTION 6 2 77,1", ERROR, "77,1", "there is no node 77"),
    (ON + "SOLUTION 6|DYNAMICS 1", REFUSED, "*CONTROL_IMPLICIT", "arc length with dynamics"),
    ("GENERAL 4,0.5|SOLUTION 6", REFUSED, "*CONTROL_IMPLICIT", "arc length with"),
    ("GENERAL 4,0.5|SOLUTION 1,7", SUBSTITUTED, "1,7", "the steps are nonlinear"),
    (ON + "SOLUTION 1,7|*RIGIDWALL_PLANAR 0 0,0,-1,0,0,0", SUBSTITUTED, "1,7", "the steps are nonlinear"),
    (ON + "AUTO 3", SUBSTITUTED, "3,", "steps follow the iterations"),
    (ON + "AUTO 4", ERROR, "4,", "it must be 0 to 3, or a curve"),
    (ON + "AUTO -901", ERROR, "-901", "the curve must be positive"),
    (ON + "AUTO 1,-3", ERROR, "1,-3", "it is negative or too large"),
    (ON + "AUTO 1,,,-0.1", SUBSTITUTED, "1,,,", "steps end at the points of a curve for DTMAX"),
    (ON + "AUTO 1,,,0.3,0.2", ERROR, "1,,,", "it is above DTMAX"),
    (ON + "AUTO 1,,,,-901", ERROR, "1,,,", "the curve must be positive"),
    (ON + "DYNAMICS 2", REFUSED, "2,", "modal superposition"),
    (ON + "DYNAMICS 1,-0.5", ERROR, "1,-0.5", "greater than zero"),
    (ON + "DYNAMICS 1,0.6,0.25", WARNING, "1,0.6", "stable at any step only if"),
    (ON + "DYNAMICS 1,,,,,,,0.5", SUBSTITUTED, "1,,,", "in place of Bathe's"),
    ("GENERAL 4,0.5|DYNAMICS 1,,,,,,2", SUBSTITUTED, "*CONTROL_IMPLICIT", "explicit cycles keep their rate effects"),
    (ON + "SOLVER 2,,,,,-1", ERROR, "2,,,", "greater than zero"),
    (ON + "SOLVER 2,,,,,,,-1", ERROR, "2,,,", "greater than zero"),
    (ON + "EIGENVALUE 1000000", ERROR, "1000000", "the number of modes must lie between"),
    (ON + "EIGENVALUE -901", ERROR, "-901", "the number of modes must lie between"),
    (ON + "EIGENVALUE 2,0,1,9,1,8", ERROR, "2,0,1", "it is above RHTEND"),
    (ON + "EIGENVALUE 2,,,,,,101", NOTE, "2,,,", "block Lanczos"),
    (ON + "EIGENVALUE 2,,,,,,3", REFUSED, "2,,,", "unit masses"),
    (ON + "EIGENVALUE 2 0,0,0,0,1", WARNING, "0,0,0,0,1", "stresses are not written"),
    ("GENERAL 0,0.5|EIGENVALUE 2", WARNING, "*CONTROL_IMPLICIT", "no natural modes are found"),
    (ON + "EIGENVALUE 2|*CONTROL_DYNAMIC_RELAXATION ,,,1,,,,5", SUBSTITUTED, "*CONTROL_IMPLICIT", "feel the stresses"),
    (ON + "SEAMLESS 902", REFUSED, "*", "with an IMFLAG other than 0 and 2"),
    ("SEAMLESS 77", ERROR, "77,", "part set 77 is not defined"),
    ("SEAMLESS 902 77,7,7", ERROR, "77,7,7", "node 77 is not defined"),
    (ON + "*CONTROL_DYNAMIC_RELAXATION ,,,1,,,,6 902", SUBSTITUTED, ",,,1", "the other parts are held still"),
    (ON + "*RIGIDWALL_PLANAR_MOVING 0 0,0,-1,0,0,0 1,1", REFUSED, "*", "a wall with mass in implicit steps"),
    (ON + "*RIGIDWALL_PLANAR 0 0,0,-1,0,0,0,2,1", REFUSED, "*", "a wall that welds in implicit steps"),
    (ON + "*CONTACT_INTERIOR 902", REFUSED, "*", "*CONTACT_INTERIOR in implicit steps"),
    (ON + "*INITIAL_VELOCITY 0 1,0,0", WARNING, "*", "initial velocities have no effect in statics"),
]


def assert_found(folder, deck, severity, start, piece):
    path = deck.write(folder / "deck.k")
    told = crumple("check", path, "--json", status=2 * (severity in (ERROR, REFUSED)))
    findings = json.loads(told.stdout)["findings"]
    found = [own for own in findings if piece in own["message"]]
    assert [(own["severity"], own["file"]) for own in found] == [(severity, str(path))], findings
    assert found[0]["line"] > 0
    assert path.read_text().splitlines()[found[0]["line"] - 1].startswith(start)


@pytest.mark.parametrize(("text", "severity", "start", "piece"), FINDINGS, ids=[row[0] for row in FINDINGS])
def test_a_finding_has_its_file_and_line(tmp_path, text, severity, start, piece):
    assert_found(tmp_path, cards(text)[0], severity, start, piece)


def with_an_airbag(deck, _):
    airbags.pressure_bag(deck, deck.part(airbags.box(10, 1).moved(50, 0, 0), elastic()), cn=1e-4)


def with_contact_by_constraint(deck, column):
    lid = deck.part(CUBE.moved(5, 5, 26), elastic())
    deck.add("CONTACT_CONSTRAINT_SURFACE_TO_SURFACE", [lid.id, column.id, 3, 3], [0], [0], [0.0])


def with_a_viscous_law(deck, _):
    deck.part(CUBE.moved(50, 0, 0), law("MAT_VISCOELASTIC", [DENSITY, 10.0, 2.0, 1.0, 1.0]))


@pytest.mark.parametrize(
    ("add", "severity", "piece"),
    [
        (with_an_airbag, REFUSED, "an airbag in implicit steps"),
        (with_contact_by_constraint, SUBSTITUTED, "contact by constraint runs as a penalty"),
        (with_a_viscous_law, SUBSTITUTED, "keeps any rate effect"),
        (lambda deck, _: deck.stepping(dt2ms=-1.0), NOTE, "DT2MS adds no mass"),
    ],
    ids=["airbag", "contact by constraint", "viscous law", "mass scaling"],
)
def test_a_finding_on_the_rest_of_the_model_has_its_file_and_line(tmp_path, add, severity, piece):
    deck, column = cards("GENERAL 1,0.5")
    add(deck, column)
    assert_found(tmp_path, deck, severity, "*", piece)


HUGE = 2**31 - 1
ABSURD = [
    *(f"GENERAL 1,{step}" for step in ("1e300", "-0.5", "0", "1e-12", "1e-300")),
    f"GENERAL 2,0.5,2,{HUGE}",
    "GENERAL 2,1e300",
    ON + f"SOLUTION 12,{HUGE},{HUGE},1e-300,1e-300,1e-300,1e-300,1e-300",
    ON + f"SOLUTION 12,-{HUGE},-{HUGE},1e300,1e300,1e300,1e300,1e300",
    ON + f"SOLUTION 12,,,,,,-1,-1e300 {HUGE},{HUGE},{HUGE},0,-1e300",
    ON + "SOLUTION 6 2 0,0,1e300",
    ON + "SOLUTION 6 2 0,0,1e-300",
    ON + "SOLUTION 12 2 0,-5,-1,3,,,,-1e300",
    ON + f"AUTO 1,{HUGE},{HUGE},1e-300,1e300,1e300,{HUGE},{HUGE}",
    ON + "AUTO 1,,,1e-300,1e-300",
    ON + "AUTO 1,,,1e300",
    ON + "DYNAMICS 1,1e300,1e-300",
    ON + "DYNAMICS 1,1e-300,1e300",
    ON + "DYNAMICS 1,,,1e300,-1e300,-1e300",
    ON + "SOLVER 2,,,,1,1e300,1,1e300",
    ON + "EIGENVALUE 99999",
    ON + "EIGENVALUE 2,1e300",
    ON + "EIGENVALUE 2,-1e300,1,-1e300,1,1e300",
    ON + "*CONTROL_DYNAMIC_RELAXATION ,,,1e300,,,,5",
    ON + "*LOAD_BODY_Z 901,1e300",
]


@pytest.mark.parametrize("text", ABSURD)
def test_absurd_values_give_no_panic_and_no_hang(tmp_path, text):
    """Steps that are merely too many are the user's affair, so `--cycles` ends those runs."""
    deck, _ = cards(text)
    if text.startswith("GENERAL 2"):
        deck._replace_card("CONTROL_TERMINATION", [0.005])
    arguments = ["run", deck.write(tmp_path / "deck.k"), "-o", tmp_path / "out", "--threads", 1, "--cycles", 20]
    told = subprocess.run(command_line(arguments, 1), capture_output=True, text=True, timeout=60, check=False)
    assert told.returncode in (0, 2, 3), told.stderr
    assert "panicked" not in told.stderr
    if told.returncode == 0 and (tmp_path / "out/state.vtkhdf").exists():
        assert np.isfinite(Results(tmp_path / "out").field("displacement")).all()
