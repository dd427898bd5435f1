"""decks/strip-springback.k against the closed form, and decks/battery-static.k against its slow explicit run."""

import json

import numpy as np
import pytest
from pytest import approx

import battery_mesh
import strip_mesh
from figures import agrees, tabulated
from launch import ROOT, crumple, run
from test_example_decks import assert_clean

DECKS = ROOT / "decks"
STRIP, HOUSING = DECKS / "strip-springback.k", DECKS / "battery-static.k"

YOUNG, POISSON, YIELD, TANGENT = 210.0, 0.3, 0.6, 4.0
FORMING_TIME, SECTION_AT = 20.0, 15.0
# Along the flat strip: the stretch that ends up on the die, less its two ends.
WRAPPED = 4.0, 24.0
PLATE_STIFFNESS = YOUNG * strip_mesh.THICKNESS**3 / (12 * (1 - POISSON**2))

CRUSH_TIME, STROKE = 20.0, 8.0


@pytest.mark.parametrize("deck", [STRIP, HOUSING], ids=lambda deck: deck.stem)
def test_the_deck_is_accepted_as_it_stands(deck):
    report = json.loads(crumple("check", deck, "--json").stdout)
    assert report["accepted"]
    assert {entry["class"] for entry in report["keywords"]} <= {"honoured", "harmless"}
    assert report["penetrations"] == report["crossed_edges"] == []


def test_the_mesh_is_what_its_script_writes():
    assert (DECKS / "strip-mesh.k").read_text().splitlines() == list(strip_mesh.include_lines())


@pytest.fixture(scope="module")
def strip(tmp_path_factory):
    return run(STRIP, tmp_path_factory.mktemp("strip") / "out")


def at_switch(times):
    return int(np.abs(times - FORMING_TIME).argmin())


def curvature(results, state, start, end):
    """The mean over the nodes of one edge that lay between these values of x, from the turn at each."""
    x, y, _ = results.points(0).T
    edge = np.flatnonzero(y == 0)[np.argsort(x[y == 0])]
    chords = np.diff(results.points(state)[edge], axis=0)
    turns = -np.diff(np.unwrap(np.arctan2(chords[:, 2], chords[:, 0])))
    inner = x[edge[1:-1]]
    return turns[(start <= inner) & (inner <= end)].mean() / strip_mesh.SIZE


def bending_moment(bent):
    """For a unit width in plane strain, where von Mises flow is at 2/√3 of the yield stress and 4/3 of the hardening.

    At `ratio` times the curvature of first yield, `M/My = (1 - h) (3 - 1/ratio²) / 2 + h ratio`.
    """
    modulus, flow = YOUNG / (1 - POISSON**2), 2 / np.sqrt(3) * YIELD
    hardening = 4 / 3 * YOUNG * TANGENT / (YOUNG - TANGENT)
    h, at_yield = hardening / (modulus + hardening), 2 * flow / (modulus * strip_mesh.THICKNESS)
    ratio = bent / at_yield
    return PLATE_STIFFNESS * at_yield * ((1 - h) * (3 - 1 / ratio**2) / 2 + h * ratio)


def test_the_strip_is_formed_to_the_die(strip):
    assert strip.summary["termination"] == "normal"
    assert strip.summary["warnings"] == []
    assert curvature(strip, at_switch(strip.times), *WRAPPED) == approx(1 / strip_mesh.MID_RADIUS, rel=0.01)


@tabulated("Preload and springback", "Strip wiped round a die, implicit springback (1/mm)", "`Δκ = M / EI`, bilinear")
def test_the_strip_springs_back_to_the_curvature_of_the_closed_form(strip):
    """The shoe bends each element some 2% further than the die before it lies down, which the bound allows for."""
    bent = 1 / strip_mesh.MID_RADIUS
    agrees(curvature(strip, -1, *WRAPPED), bent - bending_moment(bent) / PLATE_STIFFNESS, 0.03, "final curvature")


def test_the_strip_gives_up_its_moment_elastically(strip):
    secforc, element = strip.history("secforc"), (SECTION_AT - strip_mesh.SIZE, SECTION_AT + strip_mesh.SIZE)
    held, left = np.abs(secforc["y_moment"][[at_switch(secforc["time"]), -1], 0]) / strip_mesh.WIDTH
    formed = at_switch(strip.times)
    springback = curvature(strip, formed, *element) - curvature(strip, -1, *element)
    assert springback == approx(held / PLATE_STIFFNESS, rel=0.02)
    assert left < 0.01 * held
    assert strip.field("plastic_strain") == approx(strip.field("plastic_strain", state=formed), abs=1e-4)


def along_stroke(columns, name):
    """The stroke at each sample, and that column."""
    return STROKE * columns["time"] / CRUSH_TIME, columns[name].ravel()


@pytest.mark.long
@tabulated("Impact", "Battery module crushed by implicit statics", "Its slow explicit run")
def test_the_static_crush_agrees_with_the_slow_explicit_one(tmp_path):
    slow, static = run(HOUSING, tmp_path / "slow", "--set", "imflag=0"), run(HOUSING, tmp_path / "static")
    for results in (slow, static):
        assert_clean(results)
        roller = results.points(0)[:, 2] > battery_mesh.HEIGHT
        assert results.field("displacement")[roller, 2] == approx(-STROKE, rel=1e-3)
        for part in (battery_mesh.HOUSING, battery_mesh.CELLS):
            assert results.field("plastic_strain")[results.field("part_id") == part].max() > 0.1
    assert not static.history("glstat")["kinetic_energy"].any()

    # The first millimetre is left out: it closes the gap, and a share of next to nothing means nothing.
    stroke, kinetic = along_stroke(slow.history("glstat"), "kinetic_energy")
    assert (kinetic < 0.01 * slow.history("glstat")["internal_energy"])[stroke >= 1].all()
    for group, name, label in [("bndout/bodies", "z_force", "force"), ("glstat", "internal_energy", "internal energy")]:
        stroke, found = along_stroke(static.history(group), name)
        expected = np.interp(stroke, *along_stroke(slow.history(group), name))
        stroke, found, expected = (column[stroke >= 1] for column in (stroke, found, expected))
        assert len(stroke) > 20
        worst = np.abs(found / expected - 1).argmax()
        agrees(abs(found[worst]), abs(expected[worst]), 0.05, f"{label}, at its worst: {stroke[worst]:.1f} mm")
