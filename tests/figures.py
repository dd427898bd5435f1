"""A pytest plug-in that writes docs/verification.md from the figures that the verification tests measure.

A test joins the page by its `tabulated` mark, and gives a row for each call of `agrees` or `note`.
"""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import pytest
from pytest import approx

PREFACE = """\
# Verification

`make verification` runs these cases and writes this page, so every result is measured. It does not depend on the
machine, the ranks or the threads, but for the last digits of implicit ones. Each case names its test, whose file has
the model. The bound is what that test holds; a row without one is shown for comparison. Units are mm, ms and kg,
except in published problems, which keep theirs. Published figures are quoted second-hand.

This is the part of the tests that comes down to one figure. The patch tests, rigid rotations and stability checks are
described with [solids](solids.md#verification) and [shells](shells.md#verification), and the other cases with
[beams](beams.md#verification), [contact](contact.md#verification), [ties](ties.md#verification),
[welds](welds.md#verification) and [entities](entities.md#verification). For other solvers' answers see the
[bolted joint](contact.md#a-bolted-joint-against-ls-dyna) and the [benchmarks](benchmarks.md).
"""
HEADING = ["Case", "Source", "Variant", "Reference", "Result", "Difference", "Bound"]


class Figure(NamedTuple):
    variant: str
    result: float
    reference: float
    bound: float | None

    def holds(self):
        return self.bound is None or self.result == approx(self.reference, rel=self.bound)

    def cells(self):
        percent = 100 * (self.result / self.reference - 1)
        difference = f"{percent:+.3f}%" if abs(percent) >= 0.001 else "< 0.001%"
        bound = "" if self.bound is None else f"{100 * self.bound:g}%" + ("" if self.holds() else ", **missed**")
        return [self.variant, f"{self.reference:.5g}", f"{self.result:.5g}", difference, bound]


_of_this_test = []
_sections = defaultdict(lambda: defaultdict(list))


def tabulated(section, case, source):
    return pytest.mark.tabulated(section, case, source)


def note(result, reference, variant=""):
    """A row that the test holds to no bound of this form."""
    _of_this_test.append(Figure(variant, float(result), float(reference), None))


def agrees(result, reference, rel, variant=""):
    """Asserts that the result is within a share of the reference. Without a variant, the row has the test's id."""
    __tracebackhide__ = True
    figure = Figure(variant, float(result), float(reference), rel)
    _of_this_test.append(figure)
    assert figure.holds(), f"{variant} {result} is not within {rel:g} of {reference}"


def pytest_addoption(parser):
    parser.addoption("--verification-page", type=Path, help="write the tabulated tests' figures to this file")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    _of_this_test.clear()
    passed = False
    try:
        outcome = yield
        passed = True
        return outcome
    finally:
        if mark := item.get_closest_marker("tabulated"):
            _keep(item, passed, *mark.args)


def _keep(item, passed, section, case, source):
    name = item.callspec.id if hasattr(item, "callspec") else ""
    rows = [figure._replace(variant=figure.variant or name).cells() for figure in _of_this_test]
    if not passed and all(figure.holds() for figure in _of_this_test):
        rows.append([name, "", "**the test fails**", "", ""])
    link = f'[{case}](../tests/{item.path.name} "{item.originalname}")'
    _sections[section][link, source] += rows


def page():
    lines = [PREFACE.rstrip()]
    for section, cases in sorted(_sections.items()):
        table = [HEADING, ["---"] * len(HEADING)]
        for labels, rows in cases.items():
            table += [[*(("", "") if index else labels), *row] for index, row in enumerate(rows)]
        lines += ["", f"## {section}", "", *(f"| {' | '.join(row)} |" for row in table)]
    return "\n".join(lines) + "\n"


def pytest_sessionfinish(session, exitstatus):
    path = session.config.getoption("--verification-page")
    if path and exitstatus in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED):
        path.write_text(page())
