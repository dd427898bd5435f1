"""Verification of natural modes against the closed forms of plates, beams, strings and chains of masses."""

from functools import cached_property

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import beams
from deck import DISPLACEMENT, Deck
from deck_solids import FORMULATIONS, SolidDeck
from figures import agrees, tabulated
from implicit import eigenvalues, general
from launch import solve_in
from materials import DENSITY, POISSON, YOUNG, elastic
from meshes import TILT, block, plate
from results import Results, datasets
from scenarios_bodies import HELD, BodyDeck, rigid
from shells import solver
from test_verify_bodies import CUBE, assert_near, box, lumped
from test_verify_implicit import (
    AREA,
    BEAMS,
    STRIPS,
    STRONG,
    TIGHT,
    WEAK,
    controlled,
    proportional,
    slender_strip,
    stepped,
)

SECTION = "Natural modes"


class Modes(Results):
    """The files of one extraction. Each mode is a state."""

    def __init__(self, results, number=""):
        super().__init__(results.folder)
        self.number = number

    @cached_property
    def _states(self):
        found = datasets(self.folder / f"modes{self.number}.vtkhdf")
        return {name.removeprefix("VTKHDF/"): data for name, data in found.items()}

    def table(self, heading):
        """The rows under a heading of eigout, without the modes' numbers."""
        text = (self.folder / f"eigout{self.number}").read_text().split(heading)[1].split("MODAL")[0]
        rows = (line.split() for line in text.splitlines())
        return np.array([row[1:] for row in rows if row and row[0].isdigit()], float)

    @property
    def frequencies(self):
        return self.table("EIGENVALUE")[:, 2]

    def shapes(self, nodes, name="displacement"):
        return np.array([self.field(name, nodes, state) for state in range(len(self.times))])


def modal(*request, kind=Deck):
    return stepped(1, eigenvalues(*request), kind=kind)


def likeness(first, second):
    """The cosine between two shapes, whose signs are arbitrary."""
    return abs(np.vdot(first, second)) / (np.linalg.norm(first) * np.linalg.norm(second))


@pytest.mark.parametrize("name", ["ELFORM 2", "ELFORM 16", "tshell1", "tshell2"])
@tabulated(SECTION, "Simply supported plate of 30 by 24 elements: the first six frequencies", "Navier")
def test_simply_supported_plate(solve, name):
    """With m and n half waves, ω = π² (m²/a² + n²/b²) √(D / ρ t), and the shape is a product of sines."""
    size, counts, thickness = np.array([250.0, 200.0]), (30, 24), 1.0
    deck = modal(6, kind=SolidDeck)
    if name in FORMULATIONS:
        sheet = deck.solid(block((*size, thickness), (*counts, 1)), elastic(), FORMULATIONS[name])
    else:
        sheet = deck.part(plate(size, counts), elastic(), thickness, form=int(name.split()[1]))
    for axis, side, held in zip("xy", size, ("yzX", "xzY"), strict=True):
        deck.fix([*sheet.at(**{axis: 0}), *sheet.at(**{axis: side})], held)
    modes, stiffness = Modes(solve(deck)), YOUNG * thickness**2 / (12 * (1 - POISSON**2) * DENSITY)

    orders = [(1, 1), (2, 1), (1, 2), (2, 2), (3, 1), (3, 2), (1, 3)]
    orders = sorted(orders, key=lambda order: np.sum((order / size) ** 2))[:6]
    for order, frequency, shape in zip(orders, modes.frequencies, modes.shapes(sheet.nodes), strict=True):
        agrees(frequency, np.pi / 2 * np.sum((order / size) ** 2) * np.sqrt(stiffness), 0.01, f"{name}, mode {order}")
        assert likeness(shape[:, 2], np.sin(np.pi * sheet.points[:, :2] * order / size).prod(axis=1)) > 0.9999


def bending_frequency(root, length, second_moment=WEAK):
    return (root / length) ** 2 * np.sqrt(YOUNG * second_moment / (DENSITY * AREA)) / (2 * np.pi)


# Of cos x cosh x = -1.
CLAMPED_ROOTS = np.array([1.875104, 4.694091])


@pytest.mark.parametrize("name", BEAMS)
@tabulated(SECTION, "Cantilever of 40 beams", "Euler and Bernoulli")
def test_cantilever(solve, name):
    """A mode with the root x has the effective mass (2 σ / x)² m, where σ = (sinh x - sin x) / (cosh x + cos x)."""
    deck, length = modal(4), 200.0
    deck.fix(slender_strip(deck, name, length, 40).at(x=0))
    modes = Modes(solve(deck))
    masses = modes.table("MODAL EFFECTIVE MASS") / (DENSITY * AREA * length)
    kinds = [(root, *plane) for root in CLAMPED_ROOTS for plane in ((WEAK, 2), (STRONG, 1))]
    for at, (root, second_moment, axis) in enumerate(kinds):
        agrees(modes.frequencies[at], bending_frequency(root, length, second_moment), 3e-3, f"{name}, mode {at + 1}")
        share = (2 / root * (np.sinh(root) - np.sin(root)) / (np.cosh(root) + np.cos(root))) ** 2
        assert_near(masses[at], share * np.eye(3)[axis], 3e-3)


def test_a_pressure_that_no_step_has_applied_leaves_the_modes_alone(solve):
    deck, length = modal(1), 200.0
    mesh = plate((length, 2.0), (40, 1))
    strip = deck.part(mesh, elastic(poisson=0.0), 1.0, form=16)
    deck.fix(strip.at(x=0))
    deck.pressure(strip.nodes[mesh.cells], deck.history(lambda _: 1.0, pieces=1), 1e-3)
    assert Modes(solve(deck)).frequencies[0] == approx(bending_frequency(CLAMPED_ROOTS[0], length, WEAK), rel=3e-3)


FREE_BARS = {
    "solids": lambda deck: deck.solid(
        block((100, 2, 1), (40, 1, 1)).mapped(TILT), elastic(poisson=0.0), FORMULATIONS["solid1-ihq6"]
    ),
    "shells": lambda deck: deck.part(plate((100, 2), (40, 1)).mapped(TILT), elastic(poisson=0.0), form=16),
    "beams": lambda deck: beams.line(deck, 100.0, 40, BEAMS["Hughes-Liu"], elastic(), axes=TILT),
}


@pytest.mark.parametrize("family", FREE_BARS)
@tabulated(SECTION, "Free bar of 40 elements: the first frequency after six of zero", "Euler and Bernoulli")
def test_a_free_body_has_six_rigid_modes(solve, family):
    """They carry all of its mass. 4.730041 is the first root of cos x cosh x = 1."""
    deck = modal(7, kind=SolidDeck)
    bar = FREE_BARS[family](deck)
    modes = Modes(solve(deck))
    agrees(modes.frequencies[6], bending_frequency(4.730041, 100.0), 0.01)
    assert np.abs(modes.frequencies[:6]).max() < 1e-2 * modes.frequencies[6]
    assert modes.table("MODAL EFFECTIVE MASS")[:6].sum(axis=0) == approx(DENSITY * AREA * 100, rel=1e-5)
    motions = [np.broadcast_to(axis, bar.points.shape) for axis in np.eye(3)]
    motions = np.reshape(motions + [np.cross(axis, bar.points) for axis in np.eye(3)], (6, -1)).T
    shapes = modes.shapes(bar.nodes)[:6].reshape(6, -1).T
    assert_near(motions @ np.linalg.lstsq(motions, shapes)[0], shapes, 1e-4)


MASS, STIFFNESS = 2.0, 50.0


def chain(count, *request):
    """Equal masses on equal springs, held at one end. Mode j has the shape sin(i θ), with θ = (2j - 1) π / (2n + 1)."""
    deck = modal(*request, kind=BodyDeck)
    ground, masses = deck.nodes([(0, 0, 0)]), deck.nodes(np.outer(np.arange(1, count + 1), (10, 0, 0)), MASS)
    beams.springs(deck, np.c_[[*ground, *masses[:-1]], masses], beams.law("MAT_SPRING_ELASTIC", [STIFFNESS]))
    deck.fix(ground)
    deck.fix(masses, "yz")
    return deck, masses


def chain_angles(count):
    return np.arange(1, 2 * count, 2) * np.pi / (2 * count + 1)


def chain_frequencies(count):
    return np.sqrt(STIFFNESS / MASS) * np.sin(chain_angles(count) / 2) / np.pi


def test_three_masses_have_only_three_modes(solve):
    deck, masses = chain(3, 10)
    results, expected = solve(deck), chain_frequencies(3)
    modes, paces = Modes(results), 2 * np.pi * expected
    assert results.summary["implicit"]["frequencies"] == approx(expected, rel=1e-8)
    assert_allclose(modes.table("EIGENVALUE"), np.c_[paces**2, paces, expected, 1 / expected], rtol=1e-5)
    assert modes.series("frequency", modes.field("element_id")[0]) == approx(expected, rel=1e-6)
    assert any("only 3 natural modes" in warning for warning in results.summary["warnings"])

    shapes = np.sin(np.outer(chain_angles(3), [1, 2, 3]))
    shapes /= np.sqrt(MASS) * np.linalg.norm(shapes, axis=1, keepdims=True)
    shapes *= np.sign([shape[np.abs(shape).argmax()] for shape in shapes])[:, None]
    assert_near(modes.shapes(masses), shapes[..., None] * (1, 0, 0), 1e-6)
    factors = np.outer(MASS * shapes.sum(axis=1), (1, 0, 0))
    assert_near(modes.table("MODAL PARTICIPATION FACTORS"), factors, 1e-5)
    assert_near(modes.table("MODAL EFFECTIVE MASS"), factors**2, 1e-5)


CHAIN = chain_frequencies(40)
BETWEEN = (CHAIN[:-1] + CHAIN[1:]) / 2
# NEIG, CENTER, LFLAG, LFTEND, RFLAG and RHTEND, and the modes that they ask for.
REQUESTS = {
    "lowest": ((5,), slice(0, 5)),
    "about a centre": ((4, BETWEEN[11]), slice(10, 14)),
    "centre on a mode": ((3, CHAIN[11]), slice(10, 13)),
    "centre above all": ((2, 1.1 * CHAIN[-1]), slice(38, 40)),
    "from a left end": ((3, 0, 1, BETWEEN[6]), slice(7, 10)),
    "up to a right end": ((10, 0, 0, 0, 1, BETWEEN[3]), slice(0, 4)),
    "between both ends": ((20, 0, 1, BETWEEN[14], 1, BETWEEN[20]), slice(15, 21)),
    "centre near an end": ((4, CHAIN[15] * 1.001, 1, BETWEEN[14], 1, BETWEEN[30]), slice(15, 19)),
}


@pytest.mark.parametrize("name", REQUESTS)
def test_the_centre_and_the_ends_choose_the_modes(solve, name):
    request, chosen = REQUESTS[name]
    assert solve(chain(40, *request)[0]).summary["implicit"]["frequencies"] == approx(CHAIN[chosen], rel=1e-7)


def test_shapes_are_square_to_each_other_and_have_unit_mass(solve):
    """Also where they share a frequency, as the bending modes of a square bar do."""
    deck, size = modal(8), (30, 4, 4)
    bar = deck.part(block(size, (6, 2, 2)), elastic(), form=2)
    deck.fix(bar.at(x=0))
    modes = Modes(solve(deck))
    shapes, masses = modes.shapes(bar.nodes), lumped(bar, DENSITY * np.prod(size))
    assert modes.frequencies[0] == approx(modes.frequencies[1], rel=1e-5)
    assert_allclose(np.einsum("mnk,n,lnk->ml", shapes, masses, shapes), np.eye(8), atol=1e-5)
    assert list(modes.times) == list(range(1, 9))
    assert modes.points() == approx(bar.points)


def extract_at(deck, times, count):
    return controlled(deck, eigenvalues(-deck.curve([(time, count) for time in times])))


@pytest.mark.parametrize("name", STRIPS)
@tabulated(SECTION, "Pinned strip of 30 elements under an axial load", "`f = f₀ √(1 + P / Pₑ)`")
def test_an_axial_load_tunes_a_pinned_strip(solve, name):
    deck, length, loads = stepped(3, TIGHT, end=3.0), 200.0, [0.0, 2.0, -0.5]
    strip = slender_strip(deck, name, length, 30)
    deck.fix(strip.nodes, "yXZ")
    deck.fix(strip.at(x=0), "xz")
    tip, euler = strip.at(x=length), YOUNG * WEAK * (np.pi / length) ** 2
    deck.fix(tip, "z")
    deck.load(tip, 1, deck.curve(list(enumerate([0.0, *loads]))), euler / len(tip))
    results = solve(extract_at(deck, [1, 2, 3], 1))
    for number, load in enumerate(loads, 1):
        (found,) = Modes(results, number).frequencies
        agrees(found, bending_frequency(np.pi, length) * np.sqrt(1 + load), 3e-3, f"{name}, {load:g} Pₑ")
    shape, turns = (Modes(results, 1).shapes(strip.nodes, field)[0] for field in ("displacement", "rotation"))
    assert_near(turns[:, 1], -shape[:, 2].max() * np.pi / length * np.cos(np.pi * strip.points[:, 0] / length), 5e-3)


STRING, LINKS, STRETCH = 100.0, 10, 1e-3


def string(end):
    """Of trusses, and pulled taut over the first half of the run."""
    deck = Deck(end)
    line = beams.line(deck, STRING, LINKS, beams.truss(1.0), elastic(poisson=0.0))
    deck.fix(line.nodes[:1])
    deck.fix(line.nodes[-1:], "yz")
    deck.move(line.nodes[-1:], 1, DISPLACEMENT, deck.ramp(end / 2), STRETCH * STRING)
    return deck


@pytest.mark.parametrize("flag", [1, 6])
@tabulated(SECTION, "Taut string of 10 trusses", "A chain of beads: `ω = 2 √(T / m h) sin(jπ / 2n)`")
def test_a_taut_string(solve, flag):
    """Each frequency comes twice, once for each plane."""
    results = solve(extract_at(controlled(string(2.0), general(0.5, flag)), [1.5], 6))
    tension, link = YOUNG * np.log1p(STRETCH), STRING / LINKS
    pace = 2 * np.sqrt(tension / (DENSITY * link**2 * (1 + STRETCH)))
    for order, pair in enumerate(Modes(results, 1).frequencies.reshape(3, 2), 1):
        agrees(pair[0], pace * np.sin(order * np.pi / (2 * LINKS)) / (2 * np.pi), 1e-4, f"IMFLAG {flag}, j = {order}")
        assert pair[1] == approx(pair[0], rel=1e-5)


def test_modes_leave_an_explicit_run_as_it_was(tmp_path):
    def thrown():
        deck = BodyDeck(0.02)
        parts = [slender_strip(deck, name, 20.0, 4) for name in STRIPS]
        parts += [deck.part(block((20, 4, 4), (4, 1, 1)), elastic())]
        for part in parts:
            deck.fix(part.at(x=0))
            deck.throw(part.at(x=20), (0, 5, 20))
        deck.launch(deck.part(CUBE, rigid()), (1, 0, 0), (3, 2, 1))
        return deck

    plain = solve_in(tmp_path, thrown())
    probed = solver(tmp_path / "probed")(extract_at(controlled(thrown(), general(0.01, 6)), [0.005, 0.015], 8))
    assert [len(Modes(probed, number).frequencies) for number in (1, 2)] == [8, 8]
    for key in ("cycles", "state_hash"):
        assert probed.summary[key] == plain.summary[key], key


GRAVITY = 9.81e-3


@tabulated(SECTION, "Mass on a truss under gravity", "`ω² = g / l`")
def test_a_simple_pendulum(solve):
    deck, length = stepped(1, TIGHT, kind=BodyDeck), 100.0
    (pivot,), (bob,) = deck.nodes([(0, 0, 0)]), deck.nodes([(0, 0, -length)], 1.0)
    beams.connect(deck, [(pivot, bob)], beams.truss(1.0), elastic())
    deck.fix([pivot])
    deck.add("LOAD_BODY_Z", [proportional(deck), GRAVITY])
    first, second = Modes(solve(extract_at(deck, [1], 2)), 1).frequencies
    agrees(first, np.sqrt(GRAVITY / length) / (2 * np.pi), 1e-4)
    assert second == approx(first, rel=1e-5)


@pytest.mark.parametrize("side", [-1, 1], ids=["hanging", "upright"])
@tabulated(SECTION, "Rigid rod on a hinge under gravity", "`ω² = m g d / I`; negative if it is unstable")
def test_a_compound_pendulum(solve, side):
    deck, size, counts = stepped(1, TIGHT, kind=BodyDeck), (4, 4, 40), (1, 1, 4)
    rod = deck.part(block(size, counts).moved(-2, -2, 20 * (side - 1)), rigid())
    deck.joint("REVOLUTE", deck.part(CUBE.moved(20, 0, 0), rigid(HELD)), rod, (0, 0, 0), np.eye(3))
    deck.gravity((0, 0, -GRAVITY))
    (found,), inertia = Modes(solve(extract_at(deck, [1], 1)), 1).frequencies, box(size, counts)
    agrees(found, -side * np.sqrt(GRAVITY * 20 / (inertia.tensor[0, 0] / inertia.mass + 20**2)) / (2 * np.pi), 1e-4)
