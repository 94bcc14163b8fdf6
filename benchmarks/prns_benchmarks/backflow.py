"""Where the flow beside a horizontal wall runs backwards."""

from itertools import pairwise

import prns_cli as prns


def longest_bubble(
    solution: "prns.Solution", wall: str, *, y: float, start: float, end: float, fluid_above: bool
) -> tuple[float, float] | None:
    """The ends of the longest stretch of `wall` between `start` and `end` whose shear points upstream."""
    changes = sorted(x for x, _ in solution.separation(wall) if start < x < end)
    stretches = list(pairwise([start, *changes, end]))
    vorticity = solution.probe([((left + right) / 2, y) for left, right in stretches])["vorticity"]
    backwards = vorticity > 0 if fluid_above else vorticity < 0
    bubbles = [stretch for stretch, reverse in zip(stretches, backwards, strict=True) if reverse]
    return max(bubbles, key=lambda bubble: bubble[1] - bubble[0], default=None)
