"""Runs that mix implicit steps with explicit cycles, the choice of steps, and what reads an implicit run."""

import csv
import re

import numpy as np
import pytest
from lasso.dyna import D3plot
from pytest import approx

import implicit
from beams import law, springs
from deck import DISPLACEMENT, Deck
from figures import agrees, tabulated
from launch import crumple, run
from materials import DENSITY, YIELD, YOUNG, elastic, plastic_kinematic
from meshes import block, plate
from preload import BOTH_PHASES, GRAVITY, PRELOAD_ALONE, bolt, include_dynain, phased, relax, write_dynain
from scenarios_bodies import rigid
from test_verify_bodies import CUBE, assert_near
from test_verify_implicit_connections import AREA, LENGTH, ImplicitDeck, bar_force, floor_of, rise, rises, total

SECTION = "Preload and springback"
SAG = DENSITY * GRAVITY * LENGTH**2 / (2 * YOUNG)
TANGENT = 20.0
BILINEAR = plastic_kinematic(etan=TANGENT, beta=1.0, base=(DENSITY, YOUNG, 0.0, YIELD))


def log_of(results):
    return (results.folder / "messag").read_text()


def step_ends(results):
    impstat = results.history("impstat")
    return impstat["time"][impstat["time_step"].ravel() > 0]


def assert_at_rest(results, share):
    """Its kinetic energy stays below this share of its strain energy."""
    glstat = results.history("glstat")
    assert results.summary["cycles"] > 30
    assert glstat["kinetic_energy"].max() < share * glstat["internal_energy"][0]
    assert glstat["internal_energy"] == approx(glstat["internal_energy"][0], rel=10 * np.sqrt(share))


def preloaded(flag=5, end=0.05):
    """Explicit cycles after two implicit steps."""
    deck = ImplicitDeck(10, end, flag=0)
    deck._replace_card("CONTROL_IMPLICIT_GENERAL", [0, 0.5])
    column = deck.column()
    relax(deck, flag, until=1.0, second=[deck.part_set(column)] if flag == 6 else None)
    return deck, column


@pytest.mark.parametrize("flag", [5, 6])
@tabulated(SECTION, "Column under its weight, implicit preload", "`ρ g L² / 2E`")
def test_an_implicit_preload_leaves_the_transient_at_rest(solve, flag):
    deck, column = preloaded(flag)
    deck.add("LOAD_BODY_Z", [phased(deck, BOTH_PHASES), GRAVITY])
    results = solve(deck)
    heights = rises(results, column.at(z=LENGTH))
    agrees(-heights[0], SAG, 1e-5, f"IDRFLG {flag}")
    assert heights == approx(-SAG, rel=1e-4)
    assert results.summary["implicit"]["steps"] == 2
    assert results.summary["preload"]["converged"]
    assert (results.times[0], results.history("glstat")["external_work"][0]) == (0, 0)
    assert_at_rest(results, 1e-8)


def test_idrflg_6_leaves_the_other_parts_to_the_transient(solve):
    deck, column = preloaded(6)
    loose = deck.bar(20)
    deck.add("LOAD_BODY_Z", [phased(deck, BOTH_PHASES), GRAVITY])
    results = solve(deck)
    assert rises(results, column.at(z=LENGTH)) == approx(-SAG, rel=1e-4)
    assert_near(rises(results, loose.nodes), -GRAVITY * results.times**2 / 2, 1e-3)


@pytest.mark.parametrize("floor", ["AUTOMATIC_SURFACE_TO_SURFACE", "wall", "entity"])
def test_a_preload_through_contact_stays_at_rest(solve, floor):
    deck, force = ImplicitDeck(10, 0.05, flag=0), 2.0
    deck._replace_card("CONTROL_IMPLICIT_GENERAL", [0, 0.5])
    bar = deck.bar()
    on_bar = floor_of(deck, floor, bar, friction=0.2)
    deck.pull(bar.at(z=LENGTH), -force, curve=phased(deck, BOTH_PHASES))
    relax(deck, 5, until=1.0)
    results = solve(deck)
    assert on_bar(results)[1:, 2] == approx(force, rel=1e-3)
    assert_at_rest(results, 1e-6)


@tabulated(SECTION, "Bolt of solids, implicit preload", "`σ A`")
def test_a_bolt_keeps_its_implicit_preload(solve):
    (deck, shank), stress = preloaded(), 0.1
    deck.fix(shank.at(z=LENGTH))
    section = bolt(deck, shank, 4.0, phased(deck, PRELOAD_ALONE, [(0, 0), (1, stress)]), shear=1)
    results = solve(deck)
    agrees(results.trace("secforc", "z_force", section)[-1], stress * AREA, 1e-4)
    assert_at_rest(results, 1e-8)


@pytest.mark.parametrize("flag", [1, 5], ids=["explicit relaxation", "implicit preload"])
def test_implicit_steps_go_on_from_a_preload(solve, flag):
    deck = ImplicitDeck(2)
    top = deck.column().at(z=LENGTH)
    deck.pull(top, 1.0, curve=phased(deck, BOTH_PHASES))
    deck.pull(top, 2.0)
    relax(deck, flag, until=float(flag == 5))
    results = solve(deck)
    assert results.times.tolist() == [0, 0.5, 1]
    assert bar_force(rises(results, top)) == approx([1, 2, 3], rel=1e-4)
    assert results.energy_error() < 1e-4


def switches(*times, first=1):
    """The flag of a run that starts implicitly, or with `first` 0 explicitly, and turns at these times."""
    points = [(0, first)]
    for turn, time in enumerate(times):
        points += [(time - 1e-9, (first + turn) % 2), (time, (first + turn + 1) % 2)]
    return lambda deck: -deck.curve([*points, (1e3, points[-1][1])])


@pytest.mark.parametrize("first", [0, 1], ids=["explicit first", "implicit first"])
@tabulated(SECTION, "Oscillator that switches between explicit and implicit, its energy", "`m v² / 2`")
def test_an_oscillator_swings_on_through_switches(solve, first):
    deck, spin = ImplicitDeck(100, flag=switches(0.3, 0.65, first=first)), 2 * np.pi
    deck.write_cards(implicit.dynamics())
    deck.stepping(lctm=deck.curve([(0, 0.004), (2, 0.004)]))
    mass = deck.sprung((0, 0, 0), spin**2, mass=1.0)
    deck.throw([mass], (0, 0, 1))
    results = solve(deck)
    time = results.history("nodout")["time"]
    assert_near(results.trace("nodout", "z_velocity", mass), np.cos(spin * time), 0.003)
    assert_near(results.trace("nodout", "z_displacement", mass), np.sin(spin * time) / spin, 0.003)
    agrees(results.history("glstat")["total_energy"][-1], 0.5, 1e-3)
    assert results.energy_error() < 1e-3
    turns = re.findall(r"^(Implicit steps|Explicit cycles) start at cycle \d+, time (\S+)", log_of(results), re.M)
    assert [float(time) for _, time in turns if float(time) > 0] == approx([0.3, 0.65], abs=0.005)
    assert (np.diff(results.times) > 0).all()


@pytest.mark.parametrize("material", [elastic(), rigid()], ids=["elastic", "rigid"])
def test_a_flying_cube_keeps_its_velocity_and_spin_through_switches(solve, material):
    deck, velocity, spin = ImplicitDeck(10, 0.1, flag=switches(0.03, 0.06)), np.array([3, -2, 1]), np.array([0, 0, 1])
    deck.write_cards(implicit.dynamics())
    cube = deck.part(CUBE, material)
    deck.throw(cube.nodes, velocity + np.cross(spin, cube.points))
    results = solve(deck)
    points = cube.points + results.field("displacement", cube.nodes)
    assert points.mean(axis=0) == approx(velocity * results.times[-1], rel=1e-6)
    assert_near(results.field("velocity", cube.nodes), velocity + np.cross(spin, points - points.mean(axis=0)), 2e-3)
    assert results.energy_error() < 1e-4


def test_explicit_cycles_between_static_steps_start_in_balance(solve):
    deck = ImplicitDeck(10, 0.1, flag=switches(0.03, 0.06))
    top, points = deck.column().at(z=LENGTH), [(0, 0), (0.02, 1), (0.08, 1), (0.1, 2), (1, 2)]
    deck.pull(top, 1.0, curve=deck.curve(points))
    results = solve(deck)
    assert_near(bar_force(rises(results, top)), np.interp(results.times, *np.transpose(points)), 1e-5)
    assert results.times[-1] == 0.1
    assert results.energy_error() < 1e-4


def overloaded(flag, spell):
    """A unit mass on a spring that yields at 1. From 0.4 to 0.5 it bears 1.2, and afterwards 0.8."""
    deck = ImplicitDeck(10, flag=flag)
    deck.add("CONTROL_IMPLICIT_AUTO", [0, 0, 0, 0, 0, spell])
    deck.stepping(lctm=deck.curve([(0, 2e-4), (2, 2e-4)]))
    mass = deck.sprung((0, 0, 0), None, 1.0, law("MAT_SPRING_ELASTOPLASTIC", [1e6, 0.0, 1.0]))
    load = deck.curve([(0, 0), (0.4, 0.999), (0.4001, 1.2), (0.5, 1.2), (0.5001, 0.8), (2, 0.8)])
    deck.pull([mass], 1.0, curve=load)
    return deck, mass


@pytest.mark.parametrize(
    ("flag", "spell", "ends_implicitly"), [(4, 0.3, True), (5, 0.3, True), (4, 5.0, False), (5, 5.0, True)]
)
def test_explicit_cycles_take_over_where_statics_has_no_answer(solve, flag, spell, ends_implicitly):
    """The mass speeds up at 0.2 for 0.1, and slows down at the same rate."""
    deck, mass = overloaded(flag, spell)
    results = solve(deck)
    assert rise(results, [mass]) == approx(0.2 * 0.1**2, rel=0.02)
    assert "Explicit cycles start, since the step from time 4.000000e-1" in log_of(results)
    assert step_ends(results)[:4] == approx([0.1, 0.2, 0.3, 0.4])
    assert (step_ends(results)[-1] == 1) == ends_implicitly
    assert results.energy_error() < 0.01


def plastic_strain(strain):
    return (strain - YIELD / YOUNG) * (1 - TANGENT / YOUNG)


def free_to_spread(deck, x=0.0):
    bar = deck.bar(x, material=BILINEAR)
    for axis, at in zip("xyz", (x, 0, 0), strict=True):
        deck.fix(bar.at(**{axis: at}), axis)
    return bar


def pressed_by_a_tool(end=0.3):
    """A rigid tool squeezes a bar, and a loose bar and a load must be gone in the springback too."""
    deck = ImplicitDeck(2, end, flag=0)
    deck._replace_card("CONTROL_IMPLICIT_GENERAL", [0, 0.01, 0, 2])
    bar, tool = free_to_spread(deck), deck.part(block((30, 30, 10)).moved(-9, -8, LENGTH), rigid((1, 4, 7)))
    deck.add("BOUNDARY_PRESCRIBED_MOTION_RIGID", [tool.id, 3, DISPLACEMENT, deck.ramp(0.9 * end), -0.2])
    deck.contact("SURFACE_TO_SURFACE", bar, tool)
    deck.pull(bar.at(z=LENGTH), -2.0, curve=deck.ramp(0.9 * end))
    scrap = deck.bar(50)
    deck.add("INTERFACE_SPRINGBACK_SEAMLESS", [deck.part_set(bar)])
    return deck, bar, scrap


@tabulated(SECTION, "Squeezed bar, seamless springback", "`σ L / E`")
def test_seamless_springback_drops_tools_loads_and_other_parts(solve):
    deck, bar, scrap = pressed_by_a_tool()
    results, top = solve(deck), bar.at(z=LENGTH)
    formed = np.abs(results.times - deck.end).argmin()
    stress = results.field("stress", bar.elements, formed)[:, 2].mean()
    assert stress < -YIELD
    lengths = LENGTH + rises(results, top)[[formed, -1]]
    agrees(np.log(lengths[1] / lengths[0]), -stress / YOUNG, 1e-3)
    assert np.abs(results.field("stress")[:, 2]).max() < 1e-6 * YIELD
    assert results.field("alive", bar.elements).all()
    assert not results.field("alive", scrap.elements).any()
    assert results.summary["implicit"]["steps"] == 2
    assert results.energy_error() < 0.01


def test_a_dented_plate_of_one_point_shells_springs_back_in_one_step(solve):
    """Where such shells meet at a slight angle, next to nothing of their own resists the spin about their normal."""
    deck = Deck(end=0.2)
    sheet = deck.part(plate((100, 80), (10, 8)), BILINEAR, 1.0)
    x, y, _ = sheet.points.T
    is_edge = (x % 100 == 0) | (y % 80 == 0)
    deck.fix(sheet.nodes[is_edge], "xyz")
    deck.throw(sheet.nodes[np.hypot(x - 40, y - 30) < 15], (0, 0, -100))
    deck.add("CONTROL_IMPLICIT_GENERAL", [2])
    results = solve(deck)
    assert results.field("plastic_strain").max() > 0.005
    assert (results.summary["implicit"]["steps"], results.summary["implicit"]["retries"]) == (1, 0)
    assert results.history("impstat")["residual"][-1] < 0.01


def test_seamless_springback_gives_its_nodes_their_supports(solve):
    """The bar is pulled at both ends with nothing to hold it, so it is singular without them."""
    deck = ImplicitDeck(2, 0.2, flag=0)
    bar = deck.bar()
    for height, force in ((0, -2.0), (LENGTH, 2.0)):
        deck.pull(bar.at(z=height), force, curve=deck.ramp(0.2))
    origin, along_x, along_y = (bar.at(x=x, y=y, z=0)[0] for x, y in [(0, 0), (10, 0), (0, 10)])
    deck.add("INTERFACE_SPRINGBACK_SEAMLESS", [deck.part_set(bar)], [origin, 7, 0], [along_x, 5, 0], [along_y, 3, 0])
    results = solve(deck)
    assert_near(results.field("displacement", bar.nodes), [0, 0, -LENGTH / (YOUNG * AREA)], 0.01)


@tabulated(SECTION, "Bar stretched implicitly and let go through a dynain", "Its plastic strain, bilinear")
def test_an_implicit_run_hands_its_state_on_in_a_dynain(tmp_path):
    deck, strain = ImplicitDeck(), 0.005
    bar = free_to_spread(deck)
    deck.move(bar.at(z=LENGTH), 3, DISPLACEMENT, deck.rising, LENGTH * np.expm1(strain))
    write_dynain(deck, bar)
    stretched = run(deck.write(tmp_path / "stretch.k"), tmp_path / "stretched")

    deck = ImplicitDeck(1)
    free_to_spread(deck)
    freed = run(include_dynain(deck, stretched.folder / "dynain").write(tmp_path / "free.k"), tmp_path / "freed")
    assert freed.field("stress", state=0) == approx(stretched.field("stress"), abs=1e-6)
    agrees(np.log(freed.points()[:, 2].max() / LENGTH), plastic_strain(strain), 1e-4)
    assert freed.field("plastic_strain") == approx(plastic_strain(strain), rel=1e-4)


def stepped(first):
    """A linear spring, for which every step is easy."""
    deck = ImplicitDeck(1, samples=1000)
    deck._replace_card("CONTROL_IMPLICIT_GENERAL", [1, first])
    mass = deck.sprung((0, 0, 0), 2.0)
    deck.pull([mass], 1.0)
    return deck, mass


def test_easy_steps_grow_up_to_dtmax(solve):
    deck, mass = stepped(0.01)
    deck.write_cards(implicit.auto(most=0.2))
    results = solve(deck)
    steps = np.diff(np.r_[0, step_ends(results)])
    assert steps[0] == approx(0.01)
    assert (np.diff(steps[:7]) > 0).all()
    assert steps.max() == approx(0.2)
    assert step_ends(results)[-1] == 1
    assert results.trace("nodout", "z_displacement", mass) == approx(results.history("nodout")["time"] / 2)


def test_steps_end_at_the_points_of_a_dtmax_curve(solve):
    deck, _ = stepped(0.1)
    points = [(0, 0.3), (0.137, 0.3), (0.5, 0.05), (0.71, 0.05), (0.72, 0.3), (1, 0.3)]
    deck.write_cards(implicit.auto(most=-deck.curve(points)))
    ends = np.r_[0, step_ends(solve(deck))]
    assert {time for time, _ in points} <= set(ends)
    assert (np.diff(ends) <= np.interp(ends[:-1], *np.transpose(points)) * (1 + 1e-6)).all()


def test_a_curve_gives_the_steps(solve):
    deck, _ = stepped(0.1)
    deck.write_cards(implicit.auto(kind=-deck.curve([(0, 0.1), (0.25, 0.1), (0.29, 0.35), (1, 0.35)])))
    assert step_ends(solve(deck)) == approx([0.1, 0.2, 0.3, 0.65, 1])


def test_fixed_steps_end_with_a_shorter_one(solve):
    assert step_ends(solve(stepped(0.3)[0])) == approx([0.3, 0.6, 0.9, 1])


def test_a_step_that_fails_is_taken_again_shorter(solve):
    """A string of two springs, which stiffens as it sags: `F = 2 k w (1 - L / l)`. Few iterations are allowed."""
    deck, sag, slack = ImplicitDeck(1, samples=1000, per_matrix=1, reformations=3), 8.0, 0.999
    deck.write_cards(implicit.auto(least=1e-4))
    left, middle, right = deck.nodes([(-10, 0, 0), (0, 0, 0), (10, 0, 0)], 1e-3)
    springs(deck, [[left, middle], [middle, right]], law("MAT_SPRING_ELASTIC", [1.0]), offset=10 * (1 - slack))
    deck.fix([left, right])
    deck.pull([middle], 2 * sag * (1 - 10 * slack / np.hypot(10, sag)))
    results = solve(deck)
    impstat = results.history("impstat")
    assert impstat["retries"].sum() == results.summary["implicit"]["retries"] > 0
    assert impstat["iterations"].sum() == results.summary["implicit"]["iterations"]
    assert step_ends(results)[0] < 0.5
    assert "a shorter one follows" in log_of(results)
    assert rise(results, [middle]) == approx(sag, rel=1e-6)


@pytest.fixture
def pulled(solve):
    deck = ImplicitDeck()
    deck.pull(free_to_spread(deck).at(z=LENGTH), 0.8 * YIELD * AREA)
    return solve(deck)


def test_the_report_passes_an_implicit_run(pulled):
    printed = crumple("report", pulled.folder).stdout
    marks = re.findall(r"^  \S.*? +\S+  (\w+)$", printed, re.MULTILINE)
    assert set(marks) == {"good"}, printed
    assert not re.search(r"\b(NaN|inf)\b", printed)
    assert "Test deck" in (pulled.folder / "report.html").read_text()


def test_an_implicit_run_is_exported(pulled, tmp_path):
    crumple("export", pulled.folder, "--d3plot", tmp_path / "family/d3plot", "--csv", tmp_path / "tables")
    arrays = D3plot(str(tmp_path / "family/d3plot")).arrays
    assert arrays["timesteps"] == approx([0, 0.25, 0.5, 0.75, 1])
    assert arrays["node_displacement"][-1] == approx(pulled.points(), abs=1e-5)
    with (tmp_path / "tables/impstat.csv").open() as file:
        assert [float(row["load_time"]) for row in csv.DictReader(file)][-4:] == [0.25, 0.5, 0.75, 1]
    assert total(pulled, "spcforc")[-1, 2] == approx(-0.8 * YIELD * AREA)
