"""One elastic-plastic problem, as a keyword deck and as a CalculiX input.

A square steel bar is clamped at x = 0. Nodal forces of fixed direction pull its other end, and push that a little
sideways. Its waist yields, to a strain of about 1%, and its ends stay elastic. Forces rather than displacements drive
it, so an error in the plasticity shows in the displacements. Units: mm, s, t, and so N and MPa.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

LENGTH, END_WIDTH, WAIST_WIDTH = 200.0, 20.0, 16.0
DENSITY, YOUNG, POISSON, YIELD = 7.85e-9, 210e3, 0.3, 250.0
# The slope of stress against total strain, which MAT_024 takes, and against plastic strain, which CalculiX takes.
TANGENT = 10e3
HARDENING = YOUNG * TANGENT / (YOUNG - TANGENT)
PULL = 1.4 * YIELD * WAIST_WIDTH**2
SIDE_FORCE = 0.005 * PULL
INCREMENTS = 2

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]


def width_at(x: float) -> float:
    return END_WIDTH - (END_WIDTH - WAIST_WIDTH) * math.sin(math.pi * x / LENGTH) ** 2


@dataclass(frozen=True)
class WaistedBar:
    """Hexahedra, so many across each side and so many along. Nodes are numbered from 1, section by section."""

    across: int
    along: int

    @property
    def unknowns(self) -> int:
        return 3 * (self.across + 1) ** 2 * self.along

    def _node(self, i: int, j: int, k: int) -> int:
        return (i * (self.across + 1) + j) * (self.across + 1) + k + 1

    def _section(self) -> Iterator[tuple[int, int]]:
        return itertools.product(range(self.across + 1), range(self.across + 1))

    def _node_lines(self) -> Iterator[str]:
        for i in range(self.along + 1):
            x = LENGTH * i / self.along
            for j, k in self._section():
                y, z = (width_at(x) * (index / self.across - 0.5) for index in (j, k))
                yield f"{self._node(i, j, k)},{x:.8f},{y:.8f},{z:.8f}"

    def _elements(self) -> Iterator[tuple[int, str]]:
        cells = itertools.product(range(self.along), range(self.across), range(self.across))
        for element, (i, j, k) in enumerate(cells, 1):
            yield element, ",".join(str(self._node(i + di, j + dj, k + dk)) for di in (0, 1) for dj, dk in SQUARE)

    def _clamped(self) -> list[int]:
        return [self._node(0, j, k) for j, k in self._section()]

    def _forces(self) -> Iterator[tuple[int, int, str]]:
        """Node, direction and force, for a uniform traction on the end."""
        for j, k in self._section():
            share = math.prod((0.5 if index in (0, self.across) else 1) / self.across for index in (j, k))
            for direction, force in ((1, PULL), (2, SIDE_FORCE)):
                yield self._node(self.along, j, k), direction, f"{share * force:.9g}"

    def keyword_lines(self) -> Iterator[str]:
        yield from ("*KEYWORD", "*TITLE", "Waisted bar", "*CONTROL_TERMINATION", "1.0,")
        # IGS = 1 adds the geometric stiffness, which CalculiX has under NLGEOM.
        yield from ("*CONTROL_IMPLICIT_GENERAL", f"1,{1 / INCREMENTS},2,1,1", "*DATABASE_BINARY_D3PLOT", "1.0,")
        yield from ("*PART", "Bar", "1,1,1", "*SECTION_SOLID", "1,2")
        yield from ("*MAT_PIECEWISE_LINEAR_PLASTICITY", f"1,{DENSITY},{YOUNG},{POISSON},{YIELD},{TANGENT}")
        yield from ("0,0", "0,0", "0,0", "*DEFINE_CURVE", "1,", "0.0,0.0", "2.0,2.0", "*NODE")
        yield from self._node_lines()
        yield "*ELEMENT_SOLID"
        yield from (f"{element},1,{corners}" for element, corners in self._elements())
        yield "*BOUNDARY_SPC_NODE"
        yield from (f"{node},0,1,1,1" for node in self._clamped())
        yield "*LOAD_NODE_POINT"
        yield from (f"{node},{direction},1,{force}" for node, direction, force in self._forces())
        yield "*END"

    def calculix_lines(self) -> Iterator[str]:
        yield "*NODE,NSET=NALL"
        yield from self._node_lines()
        yield "*ELEMENT,TYPE=C3D8,ELSET=EALL"
        yield from (f"{element},{corners}" for element, corners in self._elements())
        yield "*BOUNDARY"
        yield from (f"{node},1,3" for node in self._clamped())
        yield from ("*MATERIAL,NAME=STEEL", "*ELASTIC", f"{YOUNG},{POISSON}")
        yield from ("*PLASTIC", f"{YIELD},0.0", f"{YIELD + HARDENING},1.0", "*SOLID SECTION,ELSET=EALL,MATERIAL=STEEL")
        yield from ("*STEP,NLGEOM", "*STATIC,DIRECT", f"{1 / INCREMENTS},1.0", "*CLOAD")
        yield from (f"{node},{direction},{force}" for node, direction, force in self._forces())
        yield from (f"*NODE PRINT,NSET=NALL,FREQUENCY={INCREMENTS}", "U", "*END STEP")
