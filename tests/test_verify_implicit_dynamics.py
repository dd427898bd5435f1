"""Verification of Newmark's rule, against its own closed forms and those of mechanics."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import beams
from figures import agrees, tabulated
from implicit import dynamics, solution
from materials import BAR_SPEED, DENSITY, YOUNG, elastic
from meshes import TILT, block, plate, rotation
from scenarios_bodies import HELD, BodyDeck, rigid
from test_verify_bodies import CUBE, assert_near, box, lumped, period, track
from test_verify_implicit import AREA, BEAMS, LINEAR, TIGHT, WEAK, both_solvers, stepped

SECTION = "Implicit dynamics"
MASS, PACE = 2.0, 2 * np.pi
STIFFNESS = MASS * PACE**2


def oscillator(steps, end, *cards):
    """A mass on a spring, whose period is one."""
    deck = stepped(steps, *cards, kind=BodyDeck, end=end)
    (ground,), (mass,) = deck.nodes([(0, 0, 0)]), deck.nodes([(10, 0, 0)], MASS)
    beams.springs(deck, [(ground, mass)], beams.law("MAT_SPRING_ELASTIC", [STIFFNESS]))
    deck.fix([ground])
    deck.fix([mass], "yz")
    deck.watch([mass])
    return deck, mass


def growth_and_turn(motion):
    """Of a damped sine in each step, from the recurrence uₙ₊₁ = 2 ρ cos θ uₙ - ρ² uₙ₋₁."""
    first, second = np.linalg.lstsq(np.c_[motion[1:-1], -motion[:-2]], motion[2:])[0]
    return np.sqrt(second), np.arccos(first / (2 * np.sqrt(second)))


def held_energy(results):
    """The springs against a shell's drilling count as hourglass energy."""
    glstat = results.history("glstat")
    return glstat["kinetic_energy"] + glstat["internal_energy"] + glstat["hourglass_energy"]


BODIES = {
    "solids": lambda deck: deck.part(block((40, 4, 4), (5, 1, 1)), elastic(), form=2),
    "shells": lambda deck: deck.part(plate((40, 8), (5, 1)), elastic(), 2.0, form=16),
    "beams": lambda deck: beams.line(deck, 40.0, 5, BEAMS["Belytschko-Schwer"], elastic()),
}


@pytest.mark.parametrize(("solver", "bound"), [(LINEAR, 1e-6), (TIGHT, 1e-4)], ids=["linear", "nonlinear"])
@pytest.mark.parametrize("family", BODIES)
@tabulated(SECTION, "Cantilever with random velocities: kinetic and internal energy after 40 steps", "Trapezoidal rule")
def test_the_trapezoidal_rule_keeps_the_energy(solve, family, solver, bound):
    """In every mode, though a step is some thirty explicit ones. That is exact only for a linear model."""
    deck = stepped(40, dynamics(), solver, end=1.0)
    part = BODIES[family](deck)
    deck.fix(part.at(x=0))
    free = np.setdiff1d(part.nodes, part.at(x=0))
    deck.throw(free, np.random.default_rng(1).normal(0, 0.002, (len(free), 3)))
    results = solve(deck)
    energy = held_energy(results)
    agrees(energy[-1], energy[0], bound)
    assert energy / energy[0] == approx(1, rel=bound)
    assert results.history("glstat")["internal_energy"].max() > 0.3 * energy[0]


@both_solvers
@pytest.mark.parametrize("step", [0.1, 0.5])
@tabulated(SECTION, "Period of an oscillator over the true one, at Δt/T of 0.1 and 0.5", "`ωΔt / 2 atan(ωΔt/2)`")
def test_the_trapezoidal_rule_lengthens_the_period(solve, step, solver):
    deck, mass = oscillator(20, 20 * step, dynamics(), solver)
    deck.throw([mass], (PACE, 0, 0))
    results, turn = solve(deck), 2 * np.arctan(PACE * step / 2)
    motion = results.trace("nodout", "x_displacement", mass)
    agrees(PACE * step / growth_and_turn(motion)[1], PACE * step / turn, 1e-6)
    assert_near(motion, np.sin(turn * np.arange(21)), 1e-6)
    assert_near(results.trace("nodout", "x_velocity", mass), PACE * np.cos(turn * np.arange(21)), 1e-6)
    assert_near(results.trace("nodout", "x_acceleration", mass), -(PACE**2) * motion, 1e-6)


@tabulated(SECTION, "Amplitude left after a step with GAMMA 0.6", "`ρ² = 1 - (γ - ½) Ω² / (1 + β Ω²)`")
def test_a_larger_gamma_damps(solve):
    gamma, beta, step = 0.6, 0.3025, 0.2
    deck, mass = oscillator(20, 20 * step, dynamics(gamma, beta), TIGHT)
    deck.throw([mass], (PACE, 0, 0))
    results, share = solve(deck), (PACE * step) ** 2 / (1 + beta * (PACE * step) ** 2)
    growth, turn = growth_and_turn(results.trace("nodout", "x_displacement", mass))
    agrees(growth, np.sqrt(1 - (gamma - 0.5) * share), 1e-6)
    assert 2 * growth * np.cos(turn) == approx(2 - (gamma + 0.5) * share)
    assert held_energy(results)[-1] < 0.2 * held_energy(results)[0]
    assert results.energy_error() < 1e-6


@both_solvers
@tabulated(SECTION, "Oscillator with mass damping, 50 steps a period: rate of decay", "`exp(-c t / 2)`")
def test_mass_damping(solve, solver):
    damping, step = 1.5, 0.02
    deck, mass = oscillator(100, 100 * step, dynamics(), solver)
    deck.add("DAMPING_GLOBAL", [0, damping])
    deck.throw([mass], (PACE, 0, 0))
    results, pace = solve(deck), np.sqrt(PACE**2 - damping**2 / 4)
    time, motion = results.history("nodout")["time"], results.trace("nodout", "x_displacement", mass)
    agrees(-np.log(growth_and_turn(motion)[0]) / step, damping / 2, 5e-3)
    assert_near(motion, PACE / pace * np.exp(-damping * time / 2) * np.sin(pace * time), 0.01)
    energy = held_energy(results)
    assert results.history("glstat")["system_damping_energy"][-1] == approx(energy[0] - energy[-1], rel=1e-6)


@both_solvers
def test_a_sudden_load_swings_a_mass_about_its_static_place(solve, solver):
    """The rule must start from the acceleration that the load causes."""
    deck, mass = oscillator(20, 2.0, dynamics(), solver)
    deck.load([mass], 1, deck.constant(), STIFFNESS)
    results, turn = solve(deck), 2 * np.arctan(PACE * 0.1 / 2)
    motion = results.trace("nodout", "x_displacement", mass)
    assert_near(motion, 1 - np.cos(turn * np.arange(21)), 1e-6)
    assert_near(held_energy(results), STIFFNESS * motion, 1e-6)


@tabulated(SECTION, "Bar of 40 solids under a sudden end load: largest stretch", "Twice the static one, at `2 L / c`")
def test_a_sudden_load_on_a_bar(solve):
    """The end moves at a steady speed until the wave is back. The mesh rounds the corner off."""
    length, stress = 40.0, 0.01
    deck = stepped(100, dynamics(), TIGHT, end=2.5 * length / BAR_SPEED)
    bar = deck.part(block((length, 1, 1), (40, 1, 1)), elastic(poisson=0.0))
    deck.fix(bar.at(x=0))
    deck.fix(bar.nodes, "yz")
    deck.load(bar.at(x=length), 1, deck.constant(), stress / 4)
    results, static = solve(deck), stress * length / YOUNG
    motion = results.series("displacement", bar.nodes[-1])[:, 0]
    agrees(motion.max(), 2 * static, 0.03)
    assert_near(motion, static * (2 - np.abs(2 - results.times * BAR_SPEED / length)), 0.03)


@tabulated(SECTION, "Linear pinned beam that swings by a third of its span: period", "Euler and Bernoulli")
def test_linear_dynamics_knows_no_amplitude(solve):
    """Both ends are held along the beam, so any nonlinearity would stretch it and make it far stiffer."""
    length, steps = 200.0, 60
    pace = (np.pi / length) ** 2 * np.sqrt(YOUNG * WEAK / (DENSITY * AREA))
    deck = stepped(steps, dynamics(), LINEAR, end=2 * np.pi / pace)
    beam = beams.line(deck, length, 10, BEAMS["Belytschko-Schwer"], elastic())
    deck.fix(beam.nodes[[0, -1]], "xyzX")
    shape = length / 3 * np.sin(np.pi * beam.points[:, 0] / length)
    deck.throw(beam.nodes[1:-1], np.outer(pace * shape[1:-1], (0, 0, 1)))
    results = solve(deck)
    motion = results.series("displacement", beam.nodes[5])[:, 2]
    agrees(2 * np.pi / growth_and_turn(motion)[1] * deck.end / steps, deck.end, 2e-3)
    assert_near(motion, shape[5] * np.sin(pace * results.times), 0.01)
    assert results.summary["implicit"]["reformations"] == 1


@tabulated(SECTION, "Free symmetric top, 100 steps a turn: rate of precession", "Euler: `H / I₁`")
def test_a_free_rigid_body_precesses(solve):
    size, spin, velocity = np.array([20.0, 20.0, 8.0]), TILT @ [3.0, 0.0, 5.5], np.array([4.0, -2.0, 1.0])
    deck = stepped(100, dynamics(), solution(tolerance=1e-10), kind=BodyDeck)
    top = deck.part(block(size).moved(*-size / 2).mapped(TILT), rigid())
    deck.launch(top, velocity, spin)
    results, motion = track(solve, deck, top)

    inertia = box(size, (1, 1, 1), axes=TILT)
    momentum, across = inertia.tensor @ spin, TILT[:, 0] @ inertia.tensor @ TILT[:, 0]
    pole = momentum / np.linalg.norm(momentum)
    axes = motion.turn @ TILT[:, 2]
    radial = axes - np.outer(axes @ pole, pole)
    swept = np.unwrap(np.arctan2(np.cross(radial[0], radial) @ pole, radial @ radial[0]))
    agrees(swept[-1] / deck.end, np.linalg.norm(momentum) / across, 2e-3)
    _, angular, kinetic = motion.momenta(lumped(top, inertia.mass))
    assert_near(angular, momentum, 2e-3)
    assert kinetic == approx(kinetic[0], rel=1e-5)
    assert held_energy(results) == approx(kinetic, rel=1e-5)
    assert_near(motion.centre, np.outer(motion.time, velocity), 1e-8)


@pytest.mark.parametrize("hinge", ["REVOLUTE", "SPHERICAL"])
@tabulated(SECTION, "Pendulum on a joint, let go at 1.2 rad, 90 steps a swing: period", "The elliptic integral")
def test_period_of_a_pendulum(solve, hinge):
    """Let go at θ, it takes 2π √(I / m g d) / AGM(1, cos θ/2)."""
    gravity, amplitude, size, counts = 1000.0, 1.2, (4, 4, 40), (1, 1, 4)
    deck = stepped(120, dynamics(), TIGHT, kind=BodyDeck, end=1.5)
    rod = deck.part(block(size, counts).moved(-2, -2, -40).mapped(rotation((1, 0, 0), amplitude)), rigid())
    deck.joint(hinge, deck.part(CUBE.moved(20, 0, 0), rigid(HELD)), rod, (0, 0, 0), np.eye(3))
    deck.gravity((0, 0, -gravity))
    results, motion = track(solve, deck, rod)

    inertia, means = box(size, counts), (1, np.cos(amplitude / 2))
    for _ in range(6):
        means = np.mean(means), np.sqrt(np.prod(means))
    expected = 2 * np.pi * np.sqrt((inertia.tensor[0, 0] / inertia.mass + 20**2) / (gravity * 20)) / means[0]
    agrees(period(motion.time, motion.centre[:, 1]), expected, 2e-3)
    assert_allclose(motion.travel(np.zeros(3)), 0, atol=1e-6)
    # Where the motion is not linear, the rule keeps the energy only to the square of a step's turn.
    fallen, turn = motion.centre[0, 2] - motion.centre[:, 2], np.abs(np.diff(motion.angle((1, 0, 0)))).max()
    assert_near(held_energy(results), inertia.mass * gravity * fallen, turn**2 / 2)
