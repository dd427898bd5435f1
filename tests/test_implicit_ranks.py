"""Implicit runs agree, to their convergence tolerance, on any ranks and threads and across a restart."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import implicit
from beams import law, springs
from deck import DISPLACEMENT
from launch import restart, run
from materials import elastic, plastic_kinematic
from meshes import block, plate
from preload import BOTH_PHASES, phased, relax
from results import datasets
from scenarios_bodies import HELD, rigid
from test_implicit_failures import LINEAR, beside_a_loose_part, beyond_collapse, failure, named
from test_implicit_sequences import pressed_by_a_tool
from test_verify_implicit_connections import ImplicitDeck

TOLERANCE = 1e-10
# Of the largest value of the same kind.
AGREEMENT = 1e-6
SLAB = block((30, 10, 4), (6, 1, 1))
DECKS = {}


def case(build):
    """`build` gives a deck, and a check that the run on three ranks has done what the deck is for."""
    DECKS[build.__name__] = build
    return build


def tight(steps=4, **options):
    return ImplicitDeck(steps, tolerance=TOLERANCE, **options)


def cantilever(deck):
    strip = deck.part(plate((60, 10), (6, 1)), elastic(), 2.0, form=16)
    deck.fix(strip.at(x=0))
    deck.watch(strip.at(x=60))
    deck.cut((25, 0, 0), (1, 0, 0))
    return strip


def moves(group, column):
    return lambda results: np.abs(results.history(group)[column][-1]).min() > 0


@case
def friction_on_a_slab_and_a_wall():
    deck = tight(reformations=50)
    lower = deck.part(SLAB, elastic(), form=2)
    upper = deck.part(block((24, 6, 4), (4, 1, 1)).moved(2.3, 2, 4), elastic(), form=2)
    deck.wall((0, 0, 0), (0, 0, 1), friction=0.1, nodes=lower.at(z=0))
    deck.fix(lower.at(x=0), "xy")
    deck.contact("SURFACE_TO_SURFACE", upper, lower, friction=0.2)
    deck.fix(upper.at(z=8), "y")
    deck.move(upper.at(z=8), 3, DISPLACEMENT, deck.rising, -0.01)
    deck.move(upper.at(z=8), 1, DISPLACEMENT, deck.rising, 0.1)
    return deck, lambda results: results.summary["contact"]["touches_across_ranks"] > 0


@case
def ties_bodies_and_a_joint():
    deck = tight()
    slab = deck.part(SLAB, plastic_kinematic(etan=20.0), form=2)
    sheet = deck.part(plate((24, 6), (4, 1)).moved(2, 2, 4.5), elastic(), form=16)
    pad = deck.part(block((20, 6, 2), (3, 1, 1)).moved(4, 2, -2), elastic(), form=2)
    deck.tie("TIED_SHELL_EDGE_TO_SURFACE_CONSTRAINED_OFFSET", sheet.nodes, slab)
    deck.tie("TIED_NODES_TO_SURFACE_OFFSET", pad.at(z=0), slab)
    frame, crank = (deck.part(block((4, 10, 4)).moved(x, 0, 0), own) for x, own in [(-10, rigid(HELD)), (-4, rigid())])
    deck.add("CONSTRAINED_EXTRA_NODES_SET", [crank.id, deck.node_set(slab.at(x=0))])
    deck.joint("REVOLUTE", frame, crank, (-5, 5, 2), np.eye(3)[:, [1, 2, 0]])
    deck.joint_stiffness(frame, crank, [deck.curve([(-1, -100), (1, 100)])])
    end = deck.define("CONSTRAINED_NODAL_RIGID_BODY", [0, deck.node_set(slab.at(x=30))])
    deck.add("BOUNDARY_PRESCRIBED_MOTION_RIGID", [crank.id, 6, DISPLACEMENT, deck.rising, 0.02])
    deck.add("BOUNDARY_PRESCRIBED_MOTION_RIGID", [end, 3, DISPLACEMENT, deck.rising, 0.1])
    return deck, lambda results: results.field("plastic_strain").any() and moves("rcforc", "x_force_a")(results)


@case
def dynamics():
    deck = tight(end=0.4)
    deck.write_cards(implicit.dynamics(0.6, 0.3025))
    strip = cantilever(deck)
    deck.throw(strip.nodes, np.outer((strip.points[:, 0] / 60) ** 2, (0, 0, 5)))
    deck.add("DAMPING_GLOBAL", [0, 0.5])
    return deck, moves("nodout", "z_velocity")


@case
def linear_analysis():
    deck = tight(method=LINEAR)
    strip = cantilever(deck)
    deck.add("CONSTRAINED_NODE_SET", [deck.node_set([strip.at(x=20)[0], strip.at(x=60)[1]]), 3])
    deck.pull(strip.at(x=40), 0.1)
    return deck, lambda results: results.summary["implicit"]["reformations"] == 1


@case
def arc_length():
    """Three shallow trusses that snap through as one."""
    deck, apexes = tight(8, method=6, arc=(0, 0, 0.4)), []
    for y in (0, 5, 10):
        left, apex, right = deck.nodes([(-10, y, 0), (0, y, 1), (10, y, 0)], 1e-3)
        springs(deck, [[left, apex], [apex, right]], law("MAT_SPRING_ELASTIC", [1.0]))
        deck.fix([left, right])
        apexes.append(apex)
    deck.fix(apexes, "xy")
    deck.add("CONSTRAINED_NODE_SET", [deck.node_set(apexes), 3])
    deck.pull(apexes, -0.03)
    return deck, lambda results: results.history("impstat")["load_time"].min() < 0


@case
def springback():
    deck, _, _ = pressed_by_a_tool(end=0.02)
    return deck, lambda results: results.summary["implicit"]["steps"] == 2


@case
def preload_and_cycles():
    deck = tight(end=0.004, flag=0)
    strip = cantilever(deck)
    deck.pull(strip.at(x=60), 0.01, curve=phased(deck, BOTH_PHASES))
    deck.pull(strip.at(x=30), 1.0)
    relax(deck, 5, until=0.004)
    return deck, lambda results: results.field("displacement", state=0).any()


@case
def modes_under_load():
    deck = tight()
    deck.write_cards(implicit.eigenvalues(-deck.curve([(0.25, 2), (1, 3)])))
    deck.pull(cantilever(deck).at(x=60), 1.0, dof=1)
    return deck, lambda results: len(results.summary["implicit"]["frequencies"]) == 3


@pytest.fixture(scope="module", params=DECKS)
def reference(request, tmp_path_factory):
    """The deck's path, its check, and its run on one rank."""
    folder, (deck, check) = tmp_path_factory.mktemp(request.param), DECKS[request.param]()
    path = deck.write(folder / "deck.k")
    return path, check, run(path, folder / "one")


def kind_of(name):
    """Columns that share a scale, since a component or an energy that should be zero holds only rounding."""
    group, _, column = name.rpartition("/")
    kinds = {"energy": "energy", "work": "energy", "force": "force", "moment": "force", "total": "force"}
    kinds |= {word: "motion" for word in ("displacement", "rotation", "axis")}
    kinds |= {word: "rate" for word in ("velocity", "spin", "acceleration")}
    found = [kind for word, kind in kinds.items() if word in column]
    return found[0] if found else name


# How hard a step was is no result, and neither is the layout of a file.
NOT_RESULTS = ("impstat/iterations", "impstat/reformations", "impstat/residual", "outline", "description", "cycle")


def assert_agree(found, expected, is_restarted=False):
    """A run that stops writes a state and a sample out of turn, which are passed over."""
    assert found.summary["termination"] == "normal"
    for name in ("steps", "load_time", "frequencies"):
        assert_allclose(found.summary["implicit"][name], expected.summary["implicit"][name], rtol=AGREEMENT)

    def rows(times, wanted):
        assert len(wanted) <= len(times) <= len(wanted) + is_restarted
        nearest = np.abs(np.subtract.outer(times, wanted)).argmin(axis=0)
        assert_allclose(times[nearest], wanted, rtol=AGREEMENT)
        return nearest if len(times) > len(wanted) else range(len(times))

    for name in ("displacement", "velocity", "stress", "plastic_strain", "alive"):
        own = [found.field(name, state=state) for state in rows(found.times, expected.times)]
        other = [expected.field(name, state=state) for state in range(len(expected.times))]
        assert_allclose(own, other, rtol=0, atol=AGREEMENT * np.abs(other).max(), err_msg=name)

    own, other = (datasets(results.folder / "history.h5") for results in (found, expected))
    assert own.keys() == other.keys()
    names = [name for name in other if not name.endswith((*NOT_RESULTS, "/id")) and other[name].size]
    scales = {}
    for name in names:
        scales[kind_of(name)] = max(scales.get(kind_of(name), 0), np.abs(other[name]).max())
    for name in names:
        time = name.rpartition("/")[0] + "/time"
        bound = AGREEMENT * scales[kind_of(name)] + 1e-12
        assert_allclose(own[name][rows(own[time], other[time])], other[name], rtol=0, atol=bound, err_msg=name)


def test_two_threads_agree_with_one(reference, tmp_path):
    path, _, one = reference
    assert_agree(run(path, tmp_path / "out", threads=2), one)


def test_three_ranks_agree_with_one(reference, tmp_path):
    path, check, one = reference
    three = run(path, tmp_path / "out", ranks=3)
    assert check(three)
    assert_agree(three, one)


def test_a_restart_on_other_ranks_agrees_with_the_whole_run(reference, tmp_path):
    """It stops halfway through the implicit steps, wherever in the run those are."""
    path, _, one = reference
    last = (one.summary["preload"] or one.summary)["cycles"]
    cycle = last - one.summary["implicit"]["steps"] // 2
    assert run(path, tmp_path / "out", "--cycles", cycle, ranks=2).summary["termination"] == "stopped"
    assert_agree(restart(tmp_path / "out"), one, is_restarted=True)


def test_a_singular_model_on_three_ranks_gives_one_message(tmp_path):
    deck, loose = beside_a_loose_part()
    message = failure(tmp_path, deck, ranks=3)[1].stderr
    assert message.count("the model is singular") == 1
    assert named("part", message) == {loose.id}


def test_a_failing_step_on_three_ranks_gives_one_message(tmp_path):
    deck, weak = beyond_collapse()
    deck._replace_card("CONTROL_IMPLICIT_SOLUTION", [12, 1, 3])
    results, told = failure(tmp_path, deck, ranks=3)
    assert told.stderr.count("has failed") == 1
    assert set() < named("node", told.stderr) <= set(weak.nodes)
    assert_allclose(results.times, [0, 0.2, 0.4, 0.6])
