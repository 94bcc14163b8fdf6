"""The discretisations that a solve passes through."""

from dataclasses import dataclass

from prns_cli.mesh.build import estimate_cells
from prns_cli.problem.geometry import Geometry, MeshFile


@dataclass(frozen=True)
class Level:
    k: int
    refine: float


def plan_levels(geometry: Geometry, k: int, refine: int) -> list[Level]:
    """From the cheapest to the one that was asked for."""
    levels = [Level(k, refine)]
    if isinstance(geometry, MeshFile):
        return [Level(2, 0)] * (levels[0] != Level(2, 0)) + levels
    while estimate_cells(geometry, levels[0].refine) * k**2 > 8000:
        levels.insert(0, Level(k, levels[0].refine - 1))
    return levels
