"""Verification of implicit statics, linear and nonlinear, against closed forms and published figures."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import beams
import laws_foams as foams
import laws_rubber as rubber
import shells
import test_verify_springback as springback
from additions import expanding
from deck import DISPLACEMENT, Deck
from deck_solids import FORMULATIONS
from figures import agrees, tabulated
from heat import COUPLED, HeatDeck, isotropic
from implicit import general, solution
from launch import solve_in
from materials import DENSITY, POISSON, SHEAR, YIELD, YOUNG, elastic, plastic_kinematic
from meshes import TILT, Mesh, block, plate
from plugins import TANGENT, library, solve_with, user_law
from preload import include_dynain, write_dynain
from shells import ShellDeck
from test_verify_bodies import assert_near
from test_verify_solids import macneal_harder
from test_verify_thermal import ALPHA, BARS, LENGTH, RISE

SECTION = "Implicit statics"
LINEAR, TIGHT = solution(1), solution(tolerance=1e-6)
both_solvers = pytest.mark.parametrize("solver", [LINEAR, TIGHT], ids=["linear", "nonlinear"])


def controlled(deck, *cards):
    deck._lines += "".join(cards).splitlines()
    return deck


def stepped(steps, *cards, kind=Deck, end=1.0, **options):
    """A deck of so many implicit steps, each with a state and a sample."""
    return controlled(kind(end, states=steps, samples=steps, **options), general(end / steps), *cards)


def in_one_linear_step(deck):
    return controlled(deck, general(deck.end), LINEAR)


def proportional(deck):
    """The time itself, also below zero, where an arc may take the loads."""
    return deck.curve([(-10, -10), (10, 10)])


def hold_without_restraint(deck, part):
    """Symmetry on the planes through the origin, so that the part is free to change its size."""
    for axis in "xyz":
        deck.fix(part.at(**{axis: 0}), axis + "XYZ")


# Linear statics


@pytest.mark.parametrize(
    ("problem", "count", "elform"),
    [
        (shells.scordelis_lo_roof, 16, 2),
        (shells.scordelis_lo_roof, 16, 16),
        (shells.pinched_cylinder, 48, 2),
        (shells.pinched_cylinder, 48, 16),
        (shells.hemisphere, 16, 2),
        (shells.hemisphere, 16, 16),
        (shells.cantilever_out_of_plane, 2, 2),
        (shells.cantilever_out_of_plane, 2, 16),
        (shells.cantilever_in_plane, 2, 16),
    ],
    ids=lambda value: getattr(value, "__name__", None),
)
@tabulated(
    SECTION,
    "Linear shells: displacement over the published one",
    "Scordelis and Lo; MacNeal and Harder; the pinched cylinder of the shell obstacle course",
)
def test_standard_shell_problems(solve, problem, count, elform):
    def linearly(deck):
        if problem is shells.hemisphere:  # Only its inertia keeps it from drifting along its axis.
            deck.fix([int(deck._lines[deck._lines.index("*NODE") + 1].split(",")[0])], "z")
        return solve(in_one_linear_step(deck))

    variant = f"{problem.__name__.replace('_', ' ')}, ELFORM {elform}"
    agrees(problem(linearly, count, elform=elform), 1, 0.02, variant)


@pytest.mark.parametrize("name", ["solid1-ihq6", "solid16", "tshell1", "tshell2"])
@tabulated(
    SECTION,
    "Linear cantilever of 12 cells, hourglass coefficient 1: deflection over the published one",
    "MacNeal and Harder",
)
def test_cantilever_of_solids(solve, name):
    formulation = FORMULATIONS[name]._replace(hourglass=(6, 1.0))
    share = macneal_harder(lambda deck: solve(in_one_linear_step(deck)), formulation, 3, (12, 1, 1))
    agrees(share, 1, 0.02)


WIDTH, DEPTH = 2.0, 1.0
AREA, STRONG, WEAK = WIDTH * DEPTH, DEPTH * WIDTH**3 / 12, WIDTH * DEPTH**3 / 12
# Both are WIDTH along s and DEPTH along t, with a shear area of 5/6.
BEAMS = {
    "Hughes-Liu": beams.rectangle(WIDTH, DEPTH),
    "Belytschko-Schwer": beams.resultant(AREA, WEAK, STRONG, STRONG + WEAK, 5 / 6 * AREA),
}


@pytest.mark.parametrize("name", BEAMS)
@tabulated(SECTION, "Linear cantilever of 20 beams, askew: tip displacement", "Timoshenko's beam")
def test_cantilever_of_beams(solve, name):
    """The force is so large that any nonlinearity would show."""
    deck, length, force = stepped(1, LINEAR), 20.0, np.array([3.0, -0.2, 0.1])
    beam = beams.line(deck, length, 20, BEAMS[name], elastic(), axes=TILT)
    deck.fix(beam.nodes[:1])
    beams.push(deck, beam.nodes[-1], proportional(deck), TILT @ force)
    found = solve(deck).field("displacement", beam.nodes[-1:])[0] @ TILT
    across = length**3 / (3 * YOUNG * np.array([STRONG, WEAK])) + length / (5 / 6 * SHEAR * AREA)
    for axis, own, expected in zip("rst", found, force * [length / (YOUNG * AREA), *across], strict=True):
        agrees(own, expected, 1e-3, f"{name}, along {axis}")


@both_solvers
def test_springs_in_series_and_in_parallel(solve, solver):
    deck = stepped(1, solver)
    ground, middle, end = beams.add_nodes(deck, [(0, 0, 0), (10, 0, 0), (20, 0, 0)])
    deck.add("ELEMENT_MASS", [1, middle, 1.0], [2, end, 1.0])
    for pair, stiffness in (((ground, middle), 2.0), ((middle, end), 6.0), ((ground, end), 0.5)):
        beams.springs(deck, [pair], beams.law("MAT_SPRING_ELASTIC", [stiffness]))
    deck.fix([ground])
    deck.fix([middle, end], "yz")
    deck.load([end], 1, proportional(deck), 8.0)
    assert solve(deck).field("displacement", [middle, end])[:, 0] == approx([3.0, 4.0])


@tabulated(SECTION, "Reactions of a propped cantilever with a load at its middle", "Timoshenko's beam")
def test_reactions_of_a_propped_cantilever(solve):
    """The prop undoes the free tip's deflection. Without shear, it would carry 5/16 of the load."""
    deck, length, force = stepped(1, LINEAR), 40.0, 0.01
    bending, shear = length**3 / (YOUNG * WEAK), length / (5 / 6 * SHEAR * AREA)
    share = (5 / 48 * bending + shear / 2) / (bending / 3 + shear)
    beam = beams.line(deck, length, 2, BEAMS["Belytschko-Schwer"], elastic())
    root, middle, prop = beam.nodes
    deck.fix([root])
    deck.fix([prop], "z")
    deck.load([middle], 3, proportional(deck), -force)
    deck._record("SPCFORC")
    results = solve(deck)
    agrees(results.trace("spcforc", "z_force", prop)[-1], share * force, 1e-5, "at the prop")
    agrees(results.trace("spcforc", "z_force", root)[-1], (1 - share) * force, 1e-5, "at the root")
    agrees(results.trace("spcforc", "y_moment", root)[-1], (share - 0.5) * force * length, 1e-5, "moment at the root")


AREAS = {"solid": 16.0, "shell": 4.0, "beam": 1.0, "truss": 1.0}


@pytest.mark.parametrize("drive", ["load", "displacement"])
@pytest.mark.parametrize("family", BARS)
def test_a_linear_bar_follows_hooke_far_beyond_yield(solve, family, drive):
    """In every step, up to a strain of 10% and back into compression."""
    deck, strains = stepped(4, LINEAR), np.array([0, 0.02, 0.1, 0.1, -0.05])
    bar, curve = BARS[family](deck, plastic_kinematic()), deck.curve(np.c_[np.linspace(0, 1, 5), strains])
    hold_without_restraint(deck, bar)
    root, tip = bar.at(x=0), bar.at(x=LENGTH)
    if drive == "load":
        deck.load(tip, 1, curve, YOUNG * AREAS[family] / len(tip))
    else:
        deck.move(tip, 1, DISPLACEMENT, curve, LENGTH)
    deck._record("SPCFORC")
    results, forces = solve(deck), YOUNG * AREAS[family] * strains

    assert_near(results.series("displacement", tip[0])[:, 0], LENGTH * strains, 1e-6)
    assert_near(results.series("stress", bar.elements[1]), np.outer(YOUNG * strains, np.eye(6)[0]), 1e-6)
    assert_near(sum(results.trace("spcforc", "x_force", node) for node in root), -forces, 1e-6)
    for energy in ("internal_energy", "external_work"):
        assert_near(results.history("glstat")[energy], forces * LENGTH * strains / 2, 1e-6)
    assert not results.field("plastic_strain").any()


@pytest.mark.parametrize("strain", [1e-7, 1e-4, 1.0])
def test_a_linear_bar_stores_half_of_force_times_stretch(solve, strain):
    deck, force = stepped(1, LINEAR), YOUNG * AREAS["solid"] * strain
    bar = BARS["solid"](deck, elastic())
    hold_without_restraint(deck, bar)
    deck.load(bar.at(x=LENGTH), 1, proportional(deck), force / 4)
    stored = solve(deck).history("glstat")["internal_energy"][-1]
    assert stored / (force * LENGTH * strain / 2) == approx(1, rel=1e-5)


def test_a_linear_strip_bends_in_proportion_and_has_the_stress_of_beam_theory(solve):
    """An end moment turns the tip by a radian. The outer of two Gauss points is at 1/√3 of half the thickness."""
    deck, length, rigidity = stepped(3, LINEAR, kind=ShellDeck, elform=16), 40.0, YOUNG * WEAK
    strip = deck.part(plate((length, WIDTH), (4, 1)), plastic_kinematic(base=(DENSITY, YOUNG, 0.0, YIELD)), DEPTH)
    deck.fix(strip.at(x=0))
    deck.spread(strip.at(x=length), 6, proportional(deck), -rigidity / length)
    results = solve(deck)
    assert_near(results.series("displacement", strip.nodes[-1]), np.outer(results.times, [0, 0, length / 2]), 1e-6)
    assert results.field("von_mises") == approx(YOUNG * DEPTH / (2 * np.sqrt(3) * length), rel=1e-6)


@both_solvers
@pytest.mark.parametrize("is_held", [True, False], ids=["held", "free"])
@pytest.mark.parametrize("family", BARS)
def test_a_heated_bar(solve, family, is_held, solver):
    deck = stepped(2, solver)
    deck.add("LOAD_THERMAL_LOAD_CURVE", [deck.curve([(0, 293), (2, 293 + 2 * RISE)])])
    bar = BARS[family](deck, expanding(elastic(), ALPHA))
    hold_without_restraint(deck, bar)
    if is_held:
        deck.fix(bar.at(x=LENGTH), "x")
    results = solve(deck)
    strain = ALPHA * RISE * results.times
    stress, travel = results.series("stress", bar.elements[1]), results.series("displacement", bar.nodes[-1])
    assert_allclose(stress / YOUNG, np.outer(-strain * is_held, np.eye(6)[0]), atol=1e-3 * strain[-1])
    assert_allclose(travel[:, 0] / LENGTH, strain * (not is_held), atol=1e-3 * strain[-1])


# Large rotations and limit points


def slender_strip(deck, name, length, count):
    """Of WIDTH by DEPTH, along x, and without contraction, so that shells bend as beams do."""
    if name in BEAMS:
        return beams.line(deck, length, count, BEAMS[name], elastic(poisson=0.0))
    mesh = plate((length, WIDTH), (count, 1))
    return deck.part(mesh, elastic(poisson=0.0), DEPTH, form=int(name.removeprefix("ELFORM ")))


STRIPS = ["ELFORM 2", "ELFORM 16", *BEAMS]


@pytest.mark.parametrize(("steps", "per_matrix", "bound"), [(20, 1, 0.01), (80, None, 1e-3)], ids=["Newton", "BFGS"])
@pytest.mark.parametrize("name", STRIPS)
@tabulated(SECTION, "Strip of 20 elements rolled into a circle by an end moment", "`κ = M / EI`")
def test_an_end_moment_rolls_a_strip_into_a_circle(solve, name, steps, per_matrix, bound):
    """The corners of 20 chords lie on a circle that is 0.41% wider than that of the same length.

    The tip falls short by a twelfth of the square of its turn in a step: 0.82% in 20 steps.
    """
    deck, length = stepped(steps, solution(per_matrix=per_matrix, tolerance=1e-5)), 100.0
    strip = slender_strip(deck, name, length, 20)
    tip, radius = strip.at(x=length), length / (2 * np.pi)
    deck.fix(strip.at(x=0))
    if name == "ELFORM 2":
        # One row of these resists twisting by hourglass control alone, so the strip is kept to its plane.
        deck.fix(strip.nodes[strip.points[:, 0] > 0], "XZ")
    deck.load(tip, 6, proportional(deck), -YOUNG * WEAK / radius / len(tip))
    deck.watch(tip)
    results = solve(deck)

    (x, y, _), variant = strip.points.T, f"{name}, {steps} steps"
    circle = np.c_[radius * np.sin(x / radius), y, radius * (1 - np.cos(x / radius))]
    found = strip.points + results.field("displacement", strip.nodes)
    agrees(-results.trace("nodout", "y_rotation", tip[0])[-1], 2 * np.pi, bound, f"{variant}, turn of the tip")
    agrees(found[:, 2].max(), 2 * radius, 5e-3 + bound, f"{variant}, diameter")
    assert_allclose(found, circle, atol=0.01 * radius + bound * length)


def path(results, *nodes):
    """The loads' time at each step, and how far each node has come down."""
    drops = (-results.trace("nodout", "z_displacement", node) for node in nodes)
    return results.history("impstat")["load_time"].ravel(), *drops


@pytest.mark.parametrize("method", ["Crisfield", "Ramm", "control node"])
@tabulated(SECTION, "Two-bar truss that snaps through and back, by arc length", "`P = 2 EA ln(l₀/l) z / l`")
def test_a_two_bar_truss_snaps_through(solve, method):
    """It is pushed through a soft spring, so that the loaded node turns back too, as the load does."""
    span, rise = 100.0, 10.0

    def resistance(drop):
        length = np.hypot(span, rise - drop)
        return 2 * YOUNG * np.log(np.hypot(span, rise) / length) * (rise - drop) / length

    limit = resistance(np.linspace(0, rise, 1000)).max()
    force, softness = 1.5 * limit, 0.6 * rise / limit
    deck = Deck(1.0, samples=1000)
    left, right, apex, handle = beams.add_nodes(deck, [(-span, 0, 0), (span, 0, 0), (0, 0, rise), (0, 0, 100)])
    arc = (apex, 3, 0.4) if method == "control node" else (0, 0, 0, 1 + (method == "Ramm"))
    controlled(deck, general(0.05), solution(6, tolerance=1e-6, arc=arc))
    beams.connect(deck, [(left, apex), (right, apex)], beams.truss(1.0), elastic(poisson=0.0))
    beams.springs(deck, [(apex, handle)], beams.law("MAT_SPRING_ELASTIC", [1 / softness]))
    deck.add("ELEMENT_MASS", [1, handle, 1e-3])
    deck.fix([left, right])
    deck.fix([apex, handle], "xy")
    deck.load([handle], 3, proportional(deck), -force)
    deck.watch([apex, handle])
    share, drop, pushed = path(solve(deck), apex, handle)

    assert_near(force * share, resistance(drop), 1e-4)
    assert_near(pushed, drop + softness * force * share, 1e-5)
    assert np.all(np.diff(drop) > 0) and np.any(np.diff(pushed) < 0)
    assert share[-1] == approx(1)
    agrees(force * share[drop < rise].max(), limit, 5e-3, f"{method}, highest load before the snap")
    agrees(force * share.min(), -limit, 5e-3, f"{method}, lowest load")
    if method == "control node":
        assert np.diff(drop)[1:-1] == approx(0.4, rel=1e-4)


@pytest.mark.parametrize("name", STRIPS)
@tabulated(SECTION, "Shallow pinned arch under a sine load, by arc length: limit load", "Shallow-arch theory")
def test_a_shallow_arch_snaps_through(solve, name):
    """A sine arch of rise h keeps its shape under a sine load. With k = π/L, its crown is at the height z under

    q = EI k⁴ (h - z) + EA k⁴ z (h² - z²) / 4.

    Half of it is modelled, which rules out the lopsided buckle.
    """
    span, rise, count = 100.0, 1.6, 12
    wave, stations = np.pi / span, np.linspace(0, span / 2, count + 1)

    def resistance(height):
        return YOUNG * wave**4 * (WEAK * (rise - height) + AREA * height * (rise**2 - height**2) / 4)

    limit = resistance(np.linspace(0, rise, 1000)).max()
    deck = controlled(Deck(1.0, samples=1000), general(0.2), solution(6, tolerance=1e-5))
    if name in BEAMS:
        rows = beams.add_nodes(deck, np.c_[stations, 0 * stations, rise * np.sin(wave * stations)])[:, None]
        third = beams.add_nodes(deck, [(0, 1e6, 0)])
        beams.connect(deck, np.c_[rows[:-1], rows[1:]], BEAMS[name], elastic(poisson=0.0), rest=third)
    else:
        flat = plate((span / 2, WIDTH), (count, 1))
        mesh = Mesh(flat.points + np.outer(rise * np.sin(wave * flat.points[:, 0]), (0, 0, 1)), flat.cells)
        rows = deck.part(mesh, elastic(poisson=0.0), DEPTH, form=int(name.split()[1])).nodes.reshape(-1, 2)
    deck.fix(rows[0], "xyzXZ")
    deck.fix(rows[-1], "xyXYZ")
    curve, loads = proportional(deck), 1.2 * limit * np.sin(wave * stations) * shells.edge_shares(count + 1) * span / 2
    for row, load in zip(rows[1:], loads[1:], strict=True):
        deck.load(row, 3, curve, -load / len(row))
    deck.watch(rows[-1])
    share, drop = path(solve(deck), rows[-1, 0])

    agrees(1.2 * limit * share[drop < rise].max(), limit, 0.01)
    assert_near(1.2 * limit * share, resistance(rise - drop), 0.02)
    assert share.min() < 0 and drop[-1] > 2 * rise


# The iterations


def yielding_taper(*cards, steps=2):
    """A clamped, tapered bar that is pulled and sheared until part of it yields."""
    deck, mesh = stepped(steps, *cards), block((12, 4, 1), (6, 3, 1))
    narrowing = 1 - np.outer(mesh.points[:, 0] / 30, (0, 1, 0))
    bar = deck.part(Mesh(mesh.points * narrowing, mesh.cells), plastic_kinematic(etan=10.0, beta=1), form=2)
    deck.fix(bar.at(x=0))
    deck.fix(bar.at(z=0), "z")
    for dof, force in ((1, 0.6), (2, -0.03)):
        deck.load(bar.at(x=12), dof, proportional(deck), force / 8)
    return deck


@pytest.fixture(scope="module")
def by_full_newton(tmp_path_factory):
    cards = solution(per_matrix=1, tolerance=1e-9, verbose=True)
    return solve_in(tmp_path_factory.mktemp("newton"), yielding_taper(cards))


@tabulated(SECTION, "Order of convergence of full Newton in uneven J2 flow", "Newton's method")
def test_full_newton_converges_quadratically_in_plasticity(by_full_newton):
    """The order is that of the last three residuals above rounding, where they end: ln(r₃/r₂) / ln(r₂/r₁)."""
    plastic = by_full_newton.field("plastic_strain")
    assert plastic.min() == 0 and plastic.max() > 5 * YIELD / YOUNG
    last_step = (by_full_newton.folder / "messag").read_text().split("iteration   1:")[-1]
    residuals = np.array(re.findall(r"residual (\S+), line search", last_step), float)
    first, second, third = residuals[residuals > 10 * residuals[-1]][-3:]
    agrees(np.log(third / second) / np.log(second / first), 2, 0.15)
    assert residuals[-1] < 1e-9


UPDATES = {"BFGS": (12, 30), "Broyden": (3, 30), "DFP": (4, 30), "Davidon": (5, 30), "modified Newton": (12, -30)}


@pytest.mark.parametrize("name", UPDATES)
def test_every_update_finds_the_balance_of_full_newton(solve, by_full_newton, name):
    results = solve(yielding_taper(solution(*UPDATES[name], tolerance=1e-7)))
    for field in ("displacement", "stress", "plastic_strain"):
        assert_near(results.field(field), by_full_newton.field(field), 1e-5)
    effort = results.summary["implicit"]
    assert effort["retries"] == 0
    assert effort["iterations"] > 2 * effort["reformations"]


# Laws

HARDENING = YOUNG * TANGENT / (YOUNG - TANGENT)


@pytest.mark.parametrize("law", ["isotropic", "kinematic", "user"])
@pytest.mark.parametrize("family", ["solid", "shell", "beam"])
def test_a_bar_yields_unloads_and_yields_in_reverse(tmp_path, family, law):
    """The elastic range after a reversal is twice the yield stress, or twice the peak if it hardens isotropically."""
    deck, strains = stepped(6, TIGHT), np.array([0, 0.0005, 0.004, 0.01, 0.009, 0.006, 0.002])
    material = user_law(42) if law == "user" else plastic_kinematic(TANGENT, beta=int(law == "isotropic"))
    bar = BARS[family](deck, material)
    hold_without_restraint(deck, bar)
    deck.move(bar.at(x=LENGTH), 1, DISPLACEMENT, deck.curve(np.c_[np.linspace(0, 1, 7), np.expm1(strains)]), LENGTH)
    results = solve_with(tmp_path, deck, library("material.c")) if law == "user" else solve_in(tmp_path, deck)

    def bilinear(strain, elastic_range):
        return np.minimum(YOUNG * strain, elastic_range + TANGENT * (strain - elastic_range / YOUNG))

    loading = bilinear(strains[:4], YIELD)
    unloading = loading[-1] - bilinear(strains[3] - strains[4:], 2 * (YIELD if law == "kinematic" else loading[-1]))
    assert_near(results.series("stress", bar.elements[1]), np.outer([*loading, *unloading], np.eye(6)[0]), 1e-4)


@tabulated(SECTION, "Bar that is loaded past yield and let go: lasting strain", "`(σ - σy) / H`")
def test_a_bar_keeps_its_plastic_strain_when_the_load_is_gone(solve):
    deck, stress = stepped(6, TIGHT), 1.2 * YIELD
    plastic = (stress - YIELD) / HARDENING
    bar = BARS["solid"](deck, plastic_kinematic(TANGENT, beta=1))
    hold_without_restraint(deck, bar)
    area = AREAS["solid"] * np.exp(-plastic - 2 * POISSON * stress / YOUNG)
    deck.load(bar.at(x=LENGTH), 1, deck.curve([(0, 0), (0.5, 1), (1, 0)]), stress * area / 4)
    results = solve(deck)
    agrees(np.log1p(results.field("displacement", bar.nodes[-1:])[0, 0] / LENGTH), plastic, 1e-3)
    assert results.field("von_mises").max() < 1e-5 * YIELD


RUBBER = rubber.mooney_rivlin(poisson=0.4999).material


@pytest.mark.parametrize("family", ["solid", "shell"])
@tabulated(SECTION, "Mooney-Rivlin bar at three times its length: stress", "`2 (A + B/λ) (λ² - 1/λ)`")
def test_rubber_in_tension(solve, family):
    deck = stepped(10, TIGHT)
    bar = BARS[family](deck, RUBBER)
    hold_without_restraint(deck, bar)
    deck.move(bar.at(x=LENGTH), 1, DISPLACEMENT, proportional(deck), 2 * LENGTH)
    results = solve(deck)
    stretch, stress = 1 + 2 * results.times, results.series("stress", bar.elements[1])
    expected = 2 * (rubber.A + rubber.B / stretch) * (stretch**2 - 1 / stretch)
    agrees(stress[-1, 0], expected[-1], 2e-3)
    assert_near(stress, np.outer(expected, np.eye(6)[0]), 2e-3)


@pytest.mark.parametrize("foam", [foams.low_density(), foams.crushable()], ids=["MAT_057", "MAT_063"])
def test_a_foam_under_a_load_follows_its_curve(solve, foam):
    """Neither foam spreads, so the load over the first area is the stress."""
    deck, stress = stepped(10, TIGHT), 3 * foams.PLATEAU
    bar = BARS["solid"](deck, foam)
    hold_without_restraint(deck, bar)
    deck.load(bar.at(x=LENGTH), 1, proportional(deck), -stress * AREAS["solid"] / 4)
    results, (compressions, stresses) = solve(deck), np.transpose(foams.CRUSH)
    found = -results.series("displacement", bar.nodes[-1])[:, 0] / LENGTH
    assert_near(found, np.interp(stress * results.times, stresses, compressions), 1e-3)


@pytest.mark.parametrize("elform", [2, 16])
@tabulated(SECTION, "Rubber tube of fixed length under pressure: stretch", "`p = 2 (A + B) (1 - λ⁻⁴) t / R`")
def test_pressure_follows_a_tube_as_it_swells(solve, elform):
    """R is the distance of the facets from the axis. A pressure that kept its first area would stretch it far less."""
    radius, thickness, count, stretch = 10.0, 0.2, 6, 1.5
    deck = stepped(8, TIGHT, kind=ShellDeck, elform=elform, control={"istupd": 1})
    flat = plate((np.pi / 2, 3), (count, 1))
    angle, z, _ = flat.points.T
    tube = deck.part(Mesh(np.c_[radius * np.cos(angle), radius * np.sin(angle), z], flat.cells), RUBBER, thickness)
    deck.fix(tube.nodes, "zXY")
    for axis in "xy":
        deck.fix(tube.at(**{axis: 0}), axis + "Z")
    pressure = 2 * (rubber.A + rubber.B) * (1 - stretch**-4) * thickness / (radius * np.cos(np.pi / 4 / count))
    deck.pressure(tube.corners[:, ::-1], proportional(deck), pressure)
    radii = np.hypot(*solve(deck).points()[:, :2].T)
    agrees(radii.mean() / radius, stretch, 2e-3, f"ELFORM {elform}")
    assert np.ptp(radii) < 1e-4 * radius


# Sequences

BENDING_TIME, OVERBEND, YIELD_CURVATURE = 5.0, 4, 2 * YIELD / YOUNG
# `M/My = (1 - h) (3 - 1/ratio²) / 2 + h ratio`, at so many times the curvature of first yield.
RECOVERY = YIELD_CURVATURE * ((1 - springback.HARDENING) * (3 - OVERBEND**-2) / 2 + springback.HARDENING * OVERBEND)


def held_strip(end):
    deck, strip = springback.strip(end)
    deck.fix(strip.at(x=0), "xzY")
    deck.fix(strip.nodes[:1], "y")
    return deck, strip


def bending():
    deck, strip = held_strip(BENDING_TIME)
    turn = OVERBEND * YIELD_CURVATURE * springback.LENGTH
    deck.move(strip.at(x=springback.LENGTH), 6, DISPLACEMENT, deck.ramp(BENDING_TIME), turn)
    deck.add("DAMPING_GLOBAL", [0, 5.0])
    return deck, strip


@pytest.fixture(scope="module")
def bent(tmp_path_factory):
    deck, strip = bending()
    write_dynain(deck, strip)
    return solve_in(tmp_path_factory.mktemp("bent"), deck)


@pytest.mark.parametrize("way", ["IMFLAG 2", "from a dynain"])
@tabulated(SECTION, "Springback of a strip that is bent explicitly to 4 κy", "`Δκ = M / EI`, bilinear")
def test_a_bent_strip_springs_back(solve, bent, way):
    if way == "IMFLAG 2":
        deck = controlled(bending()[0], general(0.1, flag=2, springback_steps=2))
    else:
        deck = controlled(include_dynain(held_strip(1.0)[0], bent.folder / "dynain"), general(1.0))
    freed = solve(deck)
    agrees(springback.curvature(bent) - springback.curvature(freed), RECOVERY, 0.01)
    assert freed.field("plastic_strain") == approx(bent.field("plastic_strain"), rel=1e-3)
    assert not freed.field("velocity").any()


@tabulated(SECTION, "Bar with one end at `100 sin(πt/40)`, coupled to statics, at 32 s", "NAFEMS T3; Fourier's series")
def test_nafems_t3_with_a_bar_that_expands(solve):
    """The bar grows by α times the integral of its temperature, for which the series sums the odd modes."""
    length, end, alpha, pace, diffusivity = 0.1, 32.0, 1e-6, np.pi / 40, 35.0 / (440.5 * 7200.0)
    deck = controlled(HeatDeck(end, step=0.25, solution=COUPLED), general(1.0), TIGHT)
    mesh, material = block((length, 0.001, 0.001), (100, 1, 1)), expanding(elastic(), alpha)
    bar = deck.conductor(mesh, isotropic(35.0, 440.5, 7200.0), material=material)
    hold_without_restraint(deck, bar)
    deck.hold(bar.at(x=0), 0.0)
    deck.hold(bar.at(x=length), 100.0, deck.history(lambda time: np.sin(pace * time)))
    results = solve(deck)
    agrees(results.field("temperature", bar.at(x=0.08)).mean(), 36.60, 1e-3, "temperature at 0.08 m")

    waves = np.pi * np.arange(1, 200, 2)
    rates = diffusivity * (waves / length) ** 2
    lags = (rates * (np.cos(pace * end) - np.exp(-rates * end)) + pace * np.sin(pace * end)) / (rates**2 + pace**2)
    mean = 100 * (np.sin(pace * end) / 2 - 4 * pace * np.sum(lags / waves**2))
    agrees(results.field("displacement", bar.at(x=length))[:, 0].mean(), alpha * mean * length, 1e-3, "growth")
