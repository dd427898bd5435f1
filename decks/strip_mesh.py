"""Write the mesh of strip-springback.k: python3 decks/strip_mesh.py > decks/strip-mesh.k"""

import math
from collections.abc import Iterator

from grid_mesh import GridMesh, Point

STRIP, DIE, SHOE = 1, 2, 3
LENGTH, WIDTH, THICKNESS, SIZE = 56, 12, 1.0, 2
DIE_RADIUS, SHOE_RADIUS, SHOE_LEAD = 20.0, 25.0, 16.0
MID_RADIUS = DIE_RADIUS + THICKNESS / 2


def across_tool(share: float) -> float:
    """The tools overhang both edges of the strip."""
    return share * (WIDTH + 4) - 2


def on_strip(along: float, across: float) -> Point:
    return LENGTH * along, WIDTH * across, MID_RADIUS


def on_die(around: float, across: float) -> Point:
    """Its axis is y, and it reaches past the plane of symmetry."""
    angle = math.radians(112 * around - 6)
    return DIE_RADIUS * math.sin(angle), across_tool(across), DIE_RADIUS * math.cos(angle)


def on_shoe(across: float, around: float) -> Point:
    """It rests on the strip, ahead of the die."""
    angle = math.radians(40 * around - 20)
    x, rise = SHOE_LEAD + SHOE_RADIUS * math.sin(angle), SHOE_RADIUS * (1 - math.cos(angle))
    return x, across_tool(across), DIE_RADIUS + THICKNESS + rise


def include_lines() -> Iterator[str]:
    """The tools face the strip."""
    mesh = GridMesh()
    mesh.grid(STRIP, (LENGTH // SIZE, 3), on_strip)
    mesh.node_set(mesh.nodes_where(lambda x, y, z: x == 0))
    mesh.node_set(mesh.nodes_where(lambda x, y, z: y in (0, WIDTH)))
    mesh.grid(DIE, (56, 3), on_die)
    mesh.grid(SHOE, (3, 10), on_shoe)
    return mesh.lines("strip_mesh.py")


if __name__ == "__main__":
    print(*include_lines(), sep="\n")
