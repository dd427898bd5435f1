"""Supports, motions, bodies, joints, ties, contact and walls in implicit statics, against statics and Hooke's law."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import implicit
from beams import connect, discrete, law, line, resultant, springs
from deck import ACCELERATION, DISPLACEMENT, VELOCITY
from figures import agrees, tabulated
from materials import DENSITY, POISSON, YIELD, YOUNG, elastic, plastic_kinematic
from meshes import TILT, block, plate, rotation
from preload import GRAVITY, bolt
from scenarios_bodies import HELD, rigid
from scenarios_entities import PLANE, EntityDeck
from scenarios_outputs import HISTORIES
from scenarios_ties import TieDeck
from test_verify_bodies import CUBE, CUBE_MASS, FREEDOMS, assert_near

SECTION = "Implicit connections"
AREA, LENGTH = 100.0, 20.0
BAR_STIFFNESS = YOUNG * AREA / LENGTH
UP = (0, 0, 1)


class ImplicitDeck(EntityDeck, TieDeck):
    """Takes so many equal `steps`, solved tightly, and samples each. `method` is as for `implicit.solution`."""

    def __init__(self, steps=4, end=1.0, flag=1, samples=None, **method):
        super().__init__(end, states=steps, samples=samples or 2 * steps)
        self.rising = self.curve([(0, 0), (2 * end, 2)])
        self.write_cards(implicit.general(end / steps, flag(self) if callable(flag) else flag))
        self.write_cards(implicit.solution(**{"tolerance": 1e-8} | method))
        for name in HISTORIES:
            self._record(name.upper())

    def write_cards(self, text):
        self._lines += text.splitlines()

    def bar(self, x=0.0, z=0.0, material=None, counts=(1, 1, 2)):
        """Along z. Its section does not change, so its force is E A times the logarithmic strain."""
        return self.part(block((10, 10, LENGTH), counts).moved(x, 0, z), material or elastic(poisson=0.0))

    def column(self, x=0.0, **options):
        bar = self.bar(x, **options)
        self.fix(bar.at(z=0))
        return bar

    def pull(self, nodes, total, dof=3, curve=None):
        self.load(nodes, dof, curve or self.rising, total / len(nodes))

    def sprung(self, point, stiffness, mass=1e-3, material=None):
        """A node that can move only along z, on a spring."""
        foot, head = self.nodes([np.subtract(point, (0, 0, 10)), point], mass)
        springs(self, [[foot, head]], material or law("MAT_SPRING_ELASTIC", [stiffness]))
        self.fix([foot])
        self.fix([head], "xyXYZ")
        self.watch([head])
        return head

    def load_body(self, body, loads):
        rows = zip((1, 2, 3, 5, 6, 7), loads, strict=False)
        self.add("LOAD_RIGID_BODY", *([body, dof, self.rising, float(size)] for dof, size in rows if size))


def total(results, group, name="force"):
    """The sum over the ids, at each sample."""
    return np.column_stack([results.history(group)[f"{axis}_{name}"].sum(axis=1) for axis in "xyz"])


def rise(results, nodes, state=-1):
    return results.field("displacement", nodes, state)[:, 2].mean()


def rises(results, nodes):
    return np.array([rise(results, nodes, state) for state in range(len(results.times))])


def bar_force(stretch):
    return YOUNG * AREA * np.log1p(stretch / LENGTH)


@tabulated(SECTION, "Tilted bar on skew supports", "`F L / E A`")
def test_skew_supports_hold_only_their_own_directions(solve):
    deck, force, mesh = ImplicitDeck(2), 0.02, block((10, 10, LENGTH), (1, 1, 2))
    bar, axes = deck.part(mesh.mapped(TILT), elastic(), form=2), deck.axes(TILT)
    for axis, name in enumerate("xyz"):
        deck.fix(bar.nodes[mesh.points[:, axis] == 0], name, axes)
    top = bar.nodes[mesh.points[:, 2] == LENGTH]
    deck.load(top, 3, deck.rising, force / 4, axes)
    results = solve(deck)
    agrees((results.field("displacement", top) @ TILT[:, 2]).mean(), force / BAR_STIFFNESS, 1e-5)
    strains = force / (YOUNG * AREA) * np.array([-POISSON, -POISSON, 1])
    assert_near(results.field("displacement", bar.nodes) @ TILT, mesh.points * strains, 1e-5)
    assert_near(total(results, "spcforc"), -force * np.outer([0, 0.5, 1], TILT[:, 2]), 1e-6)
    assert results.energy_error() < 1e-5


@pytest.mark.parametrize(
    ("vad", "travel"),
    [(DISPLACEMENT, lambda age: age), (VELOCITY, lambda age: age**2 / 2), (ACCELERATION, lambda age: age**3 / 6)],
    ids=["displacement", "velocity", "acceleration"],
)
@tabulated(SECTION, "Bar moved between a birth and a death, its reaction", "`E A ln(l / L)`")
def test_a_prescribed_motion_acts_from_its_birth_to_its_death(solve, vad, travel):
    deck, birth, death = ImplicitDeck(8), 0.25, 0.75
    top = deck.column().at(z=LENGTH)
    deck.move(top, 3, vad, deck.rising, 0.01, birth=birth, death=death)
    results = solve(deck)
    expected = 0.01 * travel(np.maximum(results.times - birth, 0)) * (results.times <= death)
    assert_near(rises(results, top), expected, 1e-6)
    force = total(results, "bndout/nodes")[:, 2]
    agrees(force[6], bar_force(expected[6]), 1e-5)
    assert_near(force, bar_force(expected), 1e-5)
    assert results.energy_error() < 1e-3


@tabulated(SECTION, "Crank that stretches a spring through half a turn, its work", "`k (2 r)² / 2`")
def test_a_node_is_turned_about_an_axis(solve):
    deck, radius, distance, stiffness = ImplicitDeck(24), 5.0, 20.0, 0.1
    anchor, pin = deck.nodes([(3 + distance, 4, 0), (3 + radius, 4, 0)], 1e-3)
    springs(deck, [[anchor, pin]], law("MAT_SPRING_ELASTIC", [stiffness]))
    deck.fix([anchor])
    deck.fix([pin], "z")
    deck.move([pin], 11, DISPLACEMENT, deck.rising, np.pi, offsets=[3.0, 4.0])
    results = solve(deck)
    place = radius * np.exp(1j * np.pi * results.times)
    assert_near(results.series("displacement", pin)[:, :2] @ [1, 1j], place - radius, 1e-9)
    pull = stiffness * (np.abs(place - distance) - (distance - radius)) * np.exp(1j * np.angle(place - distance))
    assert_near(total(results, "bndout/nodes")[:, :2] @ [1, 1j], pull, 1e-6)
    agrees(results.trace("bndout/nodes", "energy", pin)[-1], 2 * stiffness * radius**2, 0.005)
    assert results.energy_error() < 0.005


@tabulated(SECTION, "Cantilever with a force on a rigid arm", "`F a L / E I`")
def test_a_nodal_rigid_body_passes_on_the_moment_of_its_arm(solve):
    deck, force, arm, inertia = ImplicitDeck(2), 1e-5, 15.0, 2.0
    beam = line(deck, 40.0, 2, resultant(4.0, inertia, inertia, 3.0), elastic())
    deck.fix(beam.nodes[:1])
    (hand,) = deck.nodes([(40, 0, arm)], 1e-3)
    body = deck.define("CONSTRAINED_NODAL_RIGID_BODY", [0, deck.node_set([beam.nodes[-1], hand])])
    deck.pull([hand], force, dof=1)
    results = solve(deck)
    agrees(results.trace("rbdout", "y_rotation", body)[-1], force * arm * 40 / (YOUNG * inertia), 1e-4)
    assert_near(total(results, "spcforc", "moment")[-1], [0, -force * arm, 0], 1e-4)
    assert results.energy_error() < 1e-4


@pytest.mark.parametrize("is_driven", [False, True], ids=["loaded", "driven"])
@tabulated(SECTION, "Rigid cap on a bar", "`E A ln(l / L)`")
def test_a_rigid_part_stretches_a_bar(solve, is_driven):
    deck, stretch = ImplicitDeck(), 0.02
    bar, cap = deck.column(), deck.part(block((10, 10, 5)).moved(0, 0, LENGTH), rigid((1, 4, 7)))
    deck.add("CONSTRAINED_EXTRA_NODES_SET", [cap.id, deck.node_set(bar.at(z=LENGTH))])
    if is_driven:
        deck.add("BOUNDARY_PRESCRIBED_MOTION_RIGID", [cap.id, 3, DISPLACEMENT, deck.rising, stretch])
    else:
        deck.load_body(cap.id, [0, 0, bar_force(stretch)])
    results = solve(deck)
    agrees(results.trace("rbdout", "z_displacement", cap.id)[-1], stretch, 1e-6)
    assert total(results, "spcforc")[-1, 2] == approx(-bar_force(stretch), rel=1e-6)
    if is_driven:
        assert total(results, "bndout/bodies")[-1, 2] == approx(bar_force(stretch), rel=1e-6)
    assert results.energy_error() < 1e-5


def test_a_driven_body_carries_a_bar_round_a_full_turn_without_stress(solve):
    deck = ImplicitDeck(16)
    bar, hub = deck.bar(z=5), deck.part(CUBE, rigid((1, 7, 0)))
    deck.add("CONSTRAINED_EXTRA_NODES_SET", [hub.id, deck.node_set(bar.at(z=5))])
    vector = deck.define("DEFINE_VECTOR", [0, 0, 0, *TILT[:, 0]])
    deck.add("BOUNDARY_PRESCRIBED_MOTION_RIGID", [hub.id, -8, DISPLACEMENT, deck.rising, 2 * np.pi, vector])
    results = solve(deck)
    centre = results.vectors("rbdout", "coordinate", hub.id)[0]
    for state, time in enumerate(results.times):
        turned = centre + (bar.points - centre) @ rotation(TILT[:, 0], 2 * np.pi * time).T
        assert_allclose(bar.points + results.field("displacement", bar.nodes, state), turned, atol=1e-6)
    assert np.abs(results.field("stress")).max() < 1e-7 * YOUNG
    assert results.summary["energy_error"] < 0.01


@tabulated(SECTION, "Pendulum pulled aside", "`tan θ = F / m g`")
def test_a_hinged_body_is_held_by_its_weight_alone(solve):
    deck, weight = ImplicitDeck(20), CUBE_MASS * 10
    frame, bob = deck.part(CUBE.moved(20, 0, 0), rigid(HELD)), deck.part(CUBE.moved(0, 0, -30), rigid())
    deck.joint("REVOLUTE", frame, bob, (0, 0, 0), np.eye(3))
    deck.gravity((0, 0, -10))
    deck.load_body(bob.id, [0, 2 * weight])
    results = solve(deck)
    angles = results.trace("rbdout", "x_rotation", bob.id)
    agrees(angles[-1], np.arctan(2), 1e-6)
    assert_near(angles, np.arctan(2 * results.times), 1e-6)
    assert_near(total(results, "jntforc")[1:], [(0, -2 * weight * time, weight) for time in results.times[1:]], 1e-6)
    # Nothing stores energy, so the force's work is what gravity takes.
    assert abs(results.history("glstat")["external_work"][-1]) < 0.005 * weight * 30


def jointed_cube(deck, kind):
    frame, cube = deck.part(CUBE.moved(20, 0, 0), rigid(HELD)), deck.part(CUBE, rigid())
    deck.joint(kind, frame, cube, (0, 0, 0))
    return frame, cube


@pytest.mark.parametrize("kind", FREEDOMS)
def test_a_joint_carries_the_loads_that_it_forbids(solve, kind):
    """A bush of unit stiffness in every direction takes the rest."""
    deck, loads = ImplicitDeck(2), 1e-5 * np.array([1, -2, 3, 2, 1, -3])
    frame, cube = jointed_cube(deck, kind)
    ends = [deck.extra_nodes(part, [(0, 0, 0)])[0] for part in (frame, cube)]
    connect(deck, [ends], discrete(inertia=1e-3), law("MAT_066", [1e-3, *[1.0] * 6]))
    deck.load_body(cube.id, (loads.reshape(2, 3) @ TILT.T).ravel())
    results, is_free = solve(deck), np.array([name in FREEDOMS[kind] for name in "xyzXYZ"])
    moved = [results.vectors("rbdout", name, cube.id)[-1] @ TILT for name in ("displacement", "rotation")]
    carried = [total(results, "jntforc", name)[-1] @ TILT for name in ("force", "moment")]
    assert_allclose(np.ravel(moved), loads * is_free, atol=3e-9)
    assert_allclose(np.ravel(carried), -loads * ~is_free, atol=3e-9)


@tabulated(SECTION, "Screw jack through two turns", "`M = F p`")
def test_a_screw_lifts_its_load(solve):
    deck, force, pitch, angle = ImplicitDeck(24), 3.0, 2.0, 4 * np.pi
    _, nut = jointed_cube(deck, "SCREW")
    deck.push(nut.id, -force * TILT[:, 0])
    vector = deck.define("DEFINE_VECTOR", [0, 0, 0, *TILT[:, 0]])
    deck.add("BOUNDARY_PRESCRIBED_MOTION_RIGID", [nut.id, 8, DISPLACEMENT, deck.rising, angle, vector])
    results = solve(deck)
    assert_near(results.vectors("rbdout", "displacement", nut.id)[-1], pitch * angle * TILT[:, 0], 1e-6)
    agrees(total(results, "bndout/bodies", "moment")[-1] @ TILT[:, 0], force * pitch, 1e-6)
    assert results.trace("bndout/bodies", "energy", nut.id)[-1] == approx(force * pitch * angle, rel=1e-6)


@pytest.mark.parametrize(("stop", "angle"), [(0.0, 2.0), (1.0, 1.2)], ids=["spring", "spring and stop"])
@tabulated(SECTION, "Hinge with joint stiffness under a moment", "`M = k θ + kₛ (θ - θₛ)`")
def test_joint_stiffness_balances_a_moment(solve, stop, angle):
    deck = ImplicitDeck(8)
    frame, cube = jointed_cube(deck, "REVOLUTE")
    spring = deck.curve([(-4, -40), (4, 40)])
    deck.joint_stiffness(frame, cube, [spring], [40.0 * bool(stop)], [-np.degrees(stop), np.degrees(stop)])
    deck.load_body(cube.id, [0, 0, 0, *20 * TILT[:, 0]])
    results = solve(deck)
    agrees(results.vectors("rbdout", "rotation", cube.id)[-1] @ TILT[:, 0], angle, 1e-6)
    assert results.history("glstat")["external_work"][-1] == approx(5 * angle**2 + 20 * bool(stop) * 0.2**2, rel=1e-6)
    assert results.energy_error() < 1e-6


@tabulated(SECTION, "Two springs that share a load through a node set", "`F / (k₁ + k₂)`, then `F / k₁`")
def test_a_node_set_shares_its_load_until_it_fails(solve):
    deck = ImplicitDeck()
    soft, stiff = deck.sprung((0, 0, 0), 1.0), deck.sprung((5, 0, 0), 3.0)
    deck.add("CONSTRAINED_NODE_SET", [deck.node_set([soft, stiff]), 3, 0.6])
    deck.pull([soft], 2.0)
    results = solve(deck)
    agrees(rise(results, [stiff], 2), 1.0 / 4, 1e-7, "tied")
    agrees(rise(results, [soft]), 2.0, 1e-7, "let go")
    assert rises(results, [stiff]) == approx([0, 0.125, 0.25, 0, 0], abs=1e-8)
    assert results.energy_error() < 1e-6


@tabulated(SECTION, "Two springs on a lever of linear constraints", "`F / (k₁ + k₂ / 4)`")
def test_a_linear_constraint_is_a_lever(solve):
    deck = ImplicitDeck(2)
    long, short = deck.sprung((0, 0, 0), 1.0), deck.sprung((5, 0, 0), 6.0)
    deck.define("CONSTRAINED_LINEAR_GLOBAL", [], [long, 3, 1.0], [short, 3, 2.0])
    deck.pull([long], 2.0)
    results = solve(deck)
    agrees(rise(results, [long]), 2.0 / 2.5, 1e-7)
    assert rise(results, [short]) == approx(-0.4)
    assert total(results, "spcforc")[-1, 2] == approx(6 * 0.4 - 0.8)
    assert results.energy_error() < 1e-6


@tabulated(SECTION, "Force off the centre of an interpolation constraint", "`F / n + M x / Σ x²`")
def test_an_interpolation_spreads_a_force_and_its_moment(solve):
    """The springs differ, and the shares do not depend on them."""
    deck, force, stiffnesses = ImplicitDeck(2), 1e-3, np.array([1.0, 2.0, 3.0, 4.0])
    points = np.array([(-10, -10, 0), (10, -10, 0), (10, 10, 0), (-10, 10, 0)])
    heads, (hub,) = list(map(deck.sprung, points, stiffnesses)), deck.nodes([(4, 0, 0)])
    deck.define("CONSTRAINED_INTERPOLATION", [hub], *([head, 123, 1.0] for head in heads))
    deck.pull([hub], force)
    results, shares = solve(deck), 1 / 4 + 4 * points[:, 0] / 400
    assert_near(results.field("displacement", heads)[:, 2] * stiffnesses, force * shares, 1e-5)
    agrees(rise(results, [hub]), force * shares**2 @ (1 / stiffnesses), 1e-5)
    assert results.energy_error() < 1e-5


@pytest.mark.parametrize(
    ("kind", "gap"),
    [
        ("TIED_SURFACE_TO_SURFACE", 0),
        ("TIED_NODES_TO_SURFACE", 0),
        ("TIED_SURFACE_TO_SURFACE_CONSTRAINED_OFFSET", 0.2),
        ("TIED_SURFACE_TO_SURFACE_OFFSET", 0.2),
    ],
)
@tabulated(SECTION, "Fine block tied to a coarse one", "A uniform stress")
def test_a_tie_passes_on_a_uniform_stress(solve, kind, gap):
    deck, stress = ImplicitDeck(2), 1e-3
    lower, upper = deck.column(), deck.bar(z=LENGTH + gap, counts=(2, 2, 1))
    tie = deck.tie(kind, upper, lower)
    deck.pressure(upper.corners[:, 4:], deck.rising, -stress)
    results = solve(deck)
    agrees(results.field("stress")[:, 2].min(), stress, 1e-5, kind)
    assert_near(results.field("stress"), [0, 0, stress, 0, 0, 0], 1e-5)
    assert_near(results.trace("rcforc", "z_force_a", tie), -stress * AREA * results.times, 1e-5)
    opening = rise(results, upper.at(z=LENGTH + gap)) - rise(results, lower.at(z=LENGTH))
    assert (opening > 1e-9) == kind.endswith("SURFACE_OFFSET")
    assert results.energy_error() < 1e-4


@pytest.mark.parametrize("kind", ["CONSTRAINED_OFFSET", "BEAM_OFFSET"])
@tabulated(SECTION, "Lap joint of shells in tension, the bending of its first strip", "`F e L² / 2 E I`")
def test_a_tie_between_shells_passes_on_the_moment_of_its_offset(solve, kind):
    deck, force, thickness, strip = ImplicitDeck(2), 1e-5, 2.0, plate((40, 10), (4, 1))
    first, second = (
        deck.part(mesh, elastic(poisson=0.0), thickness, form=16) for mesh in (strip, strip.moved(40, 0, thickness))
    )
    tie = deck.tie(f"TIED_SHELL_EDGE_TO_SURFACE_{kind}", second.at(x=40), first)
    deck.fix(first.at(x=0))
    deck.pull(second.at(x=80), force, dof=1)
    results = solve(deck)
    agrees(-rise(results, first.at(x=40)), force * thickness * 40**2 / (2 * YOUNG * 10 * thickness**3 / 12), 1e-3, kind)
    assert results.trace("rcforc", "x_force_a", tie)[-1] == approx(-force, rel=1e-4)
    assert results.energy_error() < 1e-3


@pytest.mark.parametrize("kind", ["CONSTRAINED_OFFSET", "BEAM_OFFSET"])
def test_a_shell_tied_to_a_solid_keeps_its_offset_in_a_quarter_turn(solve, kind):
    deck = ImplicitDeck(8)
    bar, sheet = deck.bar(), deck.part(plate((6, 6)).moved(2, 2, LENGTH + 0.5), elastic(), form=16)
    deck.tie(f"TIED_SHELL_EDGE_TO_SURFACE_{kind}", sheet.nodes, bar)
    deck.fix(bar.at(z=0), "x")
    deck.move(bar.at(z=0), 9, DISPLACEMENT, deck.rising, np.pi / 2, offsets=[-5.0, 0.0])
    arms = sheet.points + [0, 5, 0]
    turned = arms @ rotation((1, 0, 0), np.pi / 2).T
    assert_allclose(solve(deck).field("displacement", sheet.nodes), turned - arms, atol=1e-4)


def floor_of(deck, kind, bar, friction=0.0):
    """Puts a floor at z = 0, and gives a function that reads the force on the bar at each sample."""
    if kind == "wall":
        deck.wall((0, 0, 0), UP, friction)
        return lambda results: total(results, "rwforc")
    if kind == "entity":
        deck.entity(deck.anchor(), PLANE, [0, 0, 0, *UP], bar, cf=friction)
        return lambda results: -total(results, "gceout")
    floor = deck.part(block((40, 40, 10)).moved(-13, -14, -10), elastic())
    deck.fix(floor.nodes)
    deck.add(f"CONTACT_{kind}", [bar.id, floor.id, 3, 3], [friction, friction], [1.0, 1.0])
    return lambda results: total(results, "rcforc", "force_a")


FLOORS = ["AUTOMATIC_SURFACE_TO_SURFACE", "AUTOMATIC_NODES_TO_SURFACE", "wall", "entity"]


@pytest.mark.parametrize("floor", FLOORS)
@tabulated(SECTION, "Bar pushed across a gap on to a floor", "`E A ln(l / L)`")
def test_a_gap_closes(solve, floor):
    """The penalty lets the bar sink in a little, so its length is measured."""
    deck, gap = ImplicitDeck(8), 0.045
    bar = deck.bar(z=gap)
    on_bar = floor_of(deck, floor, bar)
    deck.fix(bar.at(z=gap + LENGTH), "xy")
    deck.move(bar.at(z=gap + LENGTH), 3, DISPLACEMENT, deck.rising, -0.08)
    results = solve(deck)
    force, foot = on_bar(results)[:, 2], rises(results, bar.at(z=gap))
    assert not force[:5].any()
    assert force[5:] / force[-1] == approx(np.array([1, 3, 5, 7]) / 7, rel=0.005)
    assert -0.08 < foot[-1] < -gap
    agrees(force[-1], -bar_force(-0.08 - foot[-1]), 1e-5, floor)
    assert_near(total(results, "bndout/nodes")[:, 2], -force, 1e-6)
    # The trapezoidal rule cuts the corner in the step that closes the gap, by 1/49 of the work.
    assert results.energy_error() < 0.021


@pytest.mark.parametrize("gap", [0.0, 0.01])
@pytest.mark.parametrize("floor", FLOORS)
@tabulated(SECTION, "Block that rests on contact alone", "Its weight")
def test_a_block_rests_under_gravity(solve, floor, gap):
    deck, weight = ImplicitDeck(2), DENSITY * AREA * LENGTH * GRAVITY
    bar = deck.bar(z=gap)
    on_bar = floor_of(deck, floor, bar, friction=0.3)
    deck.add("LOAD_BODY_Z", [deck.rising, GRAVITY])
    results = solve(deck)
    agrees(on_bar(results)[-1, 2], weight, 1e-4, f"{floor}, gap {gap}")
    assert_allclose(results.field("displacement", bar.nodes), np.tile([0, 0, -gap], (12, 1)), atol=1e-5)


@pytest.mark.parametrize("floor", FLOORS)
@tabulated(SECTION, "Block dragged over a floor", "Coulomb's `μ N`")
def test_a_dragged_block_slides_at_coulombs_limit(solve, floor):
    deck, friction, weight, way = ImplicitDeck(10), 0.25, 2.0, np.array([0.6, 0.8])
    slab = deck.part(block((10, 10, 2)), elastic(), form=2)
    on_slab, top = floor_of(deck, floor, slab, friction), slab.at(z=2)
    deck.pull(top, -weight, curve=deck.curve([(0, 0), (0.1, 1), (2, 1)]))
    for axis in range(2):
        deck.move(top, axis + 1, DISPLACEMENT, deck.curve([(0, 0), (0.1, 0), (1.9, 2)]), way[axis])
    results = solve(deck)
    force = on_slab(results)
    agrees(-force[-1, :2] @ way, friction * weight, 1e-4, floor)
    assert_near(force[3:], weight * np.r_[-friction * way, 1], 1e-3)
    assert np.diff(results.history("glstat")["external_work"])[-1] == approx(friction * weight / 9, rel=1e-3)
    assert results.energy_error() < 1e-3


@tabulated(SECTION, "Bar squeezed by a moving wall", "`E A ln(l / L)`")
def test_a_moving_wall_does_work(solve):
    deck, travel = ImplicitDeck(), 0.02
    top = deck.column().at(z=LENGTH)
    cards = [-5, -5, LENGTH, 0, 0], [deck.curve([(0, 0), (2, 2 * travel)]), 1, 0, 0, -1]
    deck.shaped_wall("GEOMETRIC_FLAT_MOTION", (0, 0, LENGTH), (0, 0, -1), *cards)
    results = solve(deck)
    force = results.history("rwforc")["normal_force"][:, 0]
    assert rise(results, top) == approx(-travel, rel=0.05)
    agrees(force[-1], -bar_force(rise(results, top)), 1e-5)
    assert results.history("glstat")["external_work"][-1] == approx(force[-1] * travel / 2, rel=1e-3)
    assert results.energy_error() < 1e-4


@tabulated(SECTION, "Bolt of solids, tightened and then pulled", "`σ A`, then `σ A + E A δ / L`")
def test_a_bolt_has_its_force_and_then_its_stiffness(solve):
    deck, stress, pull = ImplicitDeck(8), 0.02, 0.001
    shank = deck.column(counts=(1, 1, 3))
    deck.fix(shank.at(z=LENGTH), "xy")
    deck.move(shank.at(z=LENGTH), 3, DISPLACEMENT, deck.curve([(0, 0), (0.75, 0), (1, pull), (2, pull)]))
    section = bolt(deck, shank, 9.0, deck.curve([(0, 0), (0.5, stress)]), shear=1)
    results = solve(deck)
    force = results.trace("secforc", "z_force", section)
    agrees(force[4], stress * AREA, 1e-4, "tightened")
    agrees(force[-1], stress * AREA + BAR_STIFFNESS * pull, 1e-3, "pulled")
    assert force[:7] == approx(stress * AREA * np.minimum(2 * results.times[:7], 1), rel=1e-4)
    assert results.energy_error() < 1e-3


def test_spot_welds_break_at_their_strength(solve):
    """Four join two bars, and pass their strength in the fifth step. The energy that this frees must be booked."""
    deck, stretch = ImplicitDeck(8), 0.004
    lower, upper = deck.column(), deck.bar(z=LENGTH + 1)
    for pair in zip(lower.at(z=LENGTH), upper.at(z=LENGTH + 1), strict=True):
        deck.add("CONSTRAINED_SPOTWELD", [*pair, 0.28, 1e3, 2.0, 2.0])
    deck.fix(upper.at(z=2 * LENGTH + 1), "xy")
    deck.move(upper.at(z=2 * LENGTH + 1), 3, DISPLACEMENT, deck.rising, stretch)
    results = solve(deck)
    swforc, force = results.history("swforc"), bar_force(stretch / 2 * results.times)
    assert_near(swforc["axial"][:5], force[:5, None] / 4, 1e-5)
    assert swforc["is_broken"][[4, 6]].tolist() == [[0] * 4, [1] * 4]
    assert_near(total(results, "bndout/nodes")[:, 2], force * (results.times < 0.7), 1e-5)
    assert results.energy_error() < 1e-3


@tabulated(SECTION, "Two bars of which one erodes", "The force of the other")
def test_an_element_fails_and_the_rest_carries_on(solve):
    deck, stretch = ImplicitDeck(10), 0.2
    brittle = plastic_kinematic(etan=2.0, fs=0.0045, base=(DENSITY, YOUNG, 0.0, YIELD))
    weak, strong = deck.bar(material=brittle, counts=(1, 1, 1)), deck.column(20)
    for axis in "xyz":
        deck.fix(weak.at(**{axis: 0}), axis)
    deck.move(np.r_[weak.at(z=LENGTH), strong.at(z=LENGTH)], 3, DISPLACEMENT, deck.rising, stretch)
    results = solve(deck)
    assert results.series("alive", weak.elements[0])[[5, 7]].tolist() == [1, 0]
    force = total(results, "bndout/nodes")[:, 2]
    assert force[5] - bar_force(stretch / 2) == approx((YIELD + 2.0 * 0.004) * AREA, rel=0.01)
    agrees(force[-1], bar_force(stretch), 1e-5)
    assert results.history("glstat")["eroded_internal_energy"][-1] > 0.0045 * YIELD * AREA * LENGTH
    assert results.energy_error() < 0.01


def test_failure_is_judged_once_the_step_is_balanced(solve):
    """Both links of a chain pass their failure. Had one let go in a trial, it would have taken all the stretch."""
    deck, stretch, hardening = ImplicitDeck(4), 0.2, 20.0
    brittle = plastic_kinematic(etan=hardening, fs=0.0045, base=(DENSITY, YOUNG, 0.0, YIELD))
    chain = deck.bar(material=brittle)
    for axis in "xyz":
        deck.fix(chain.at(**{axis: 0}), axis)
    deck.move(chain.at(z=LENGTH), 3, DISPLACEMENT, deck.rising, stretch)
    results = solve(deck)
    for element in chain.elements:
        assert results.series("alive", element).tolist() == [1, 1, 1, 0, 0]
        plastic = (np.log1p(0.75 * stretch / LENGTH) - YIELD / YOUNG) * (1 - hardening / YOUNG)
        assert results.series("plastic_strain", element)[3] == approx(plastic, rel=1e-3)
    assert results.energy_error() < 0.01


@tabulated(SECTION, "Section of a cantilever", "`M = F a`")
def test_a_section_and_a_group_of_nodes_show_the_forces_of_statics(solve):
    deck, force = ImplicitDeck(2), 1e-4
    strip = deck.part(plate((40, 10), (4, 1)), elastic(), 2.0, form=16)
    deck.fix(strip.at(x=0))
    deck.pull(strip.at(x=40), force)
    section = deck.cut((15, 0, 0), (1, 0, 0))
    deck.group(strip.at(x=0))
    deck.group(strip.at(x=40))
    results = solve(deck)
    arm = 40 - results.trace("secforc", "x_centroid", section)[-1]
    agrees(-results.trace("secforc", "y_moment", section)[-1], force * arm, 1e-5)
    assert_near(results.trace("secforc", "z_force", section), force * results.times, 1e-5)
    nodfor = results.history("nodfor")
    assert_near(nodfor["z_total"], np.outer(results.times, [-force, force]), 1e-5)
    assert_near(nodfor["energy"][-1], [0, force * rise(results, strip.at(x=40)) / 2], 1e-4)
