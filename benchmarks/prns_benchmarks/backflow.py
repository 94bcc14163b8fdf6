"""Where the flow beside a horizontal wall runs backwards."""

from itertools import pairwise

import prns_cli as prns


def bubbles(
    solution: "prns.Solution", wall: str, *, y: float, start: float, end: float, fluid_above: bool
) -> list[tuple[float, float]]:
    """The ends of each stretch of `wall` between `start` and `end` whose shear points upstream, in order of x."""
    changes = sorted(x for x, _ in solution.separation(wall) if start < x < end)
    stretches = list(pairwise([start, *changes, end]))
    vorticity = solution.probe([((left + right) / 2, y) for left, right in stretches])["vorticity"]
    backwards = vorticity > 0 if fluid_above else vorticity < 0
    return [stretch for stretch, reverse in zip(stretches, backwards, strict=True) if reverse]
