"""What the Python peers have in common: the grid, the climb in Re and the search for the primary vortex."""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

RUNGS = (200, 500, 1000, 2500, 5000, 7500, 10000, 12500, 15000, 17500, 18750)
# Above this Re the Jacobian is close to singular: secants, longer strides and early reuse all made Newton diverge.
EASY_UP_TO = 5000
ROUGH, FINAL = 0.1, 1e-7  # relative change of the velocity that ends a rung, and the last rung
SLOWEST_RATE = 0.3  # old factors serve while each change is at most this fraction of the last


class System(Protocol):
    unknowns: np.ndarray  # changed in place
    velocity: np.ndarray | slice  # its place among the unknowns

    def set_re(self, re: float) -> None: ...
    def factorise(self) -> None: ...
    def correction(self) -> np.ndarray: ...


def stretched(t: np.ndarray) -> np.ndarray:
    """The cavity's grid lines, as prns places them by default."""
    return 0.5 + np.tanh(5 * t - 2.5) / (2 * math.tanh(2.5))


def converge(system: System, tolerance: float, reuse_below: float) -> int:
    """Newton's method, which keeps its factors while they work well. Returns the number of factorisations."""
    factorisations, last, stale = 0, math.inf, True
    for _ in range(40):
        if stale:
            system.factorise()
            factorisations += 1
        step = system.correction()
        system.unknowns -= step
        change = np.linalg.norm(step[system.velocity]) / np.linalg.norm(system.unknowns[system.velocity])
        if change < tolerance:
            return factorisations
        stale = change > reuse_below or (not stale and change > SLOWEST_RATE * last)
        last = change
    raise SystemExit("Newton's method did not converge.")


def climb(system: System, target: float) -> int:
    """Pass the rungs roughly, each from a secant in the layers' thickness, Re^(-1/2). Counts the factorisations."""
    factorisations, passed = 0, []
    for re in [*(rung for rung in RUNGS if rung < target), target]:
        easy = re <= EASY_UP_TO
        if easy and len(passed) == 2:
            (far_re, far), (near_re, near) = passed
            system.unknowns += (near - far) * (re**-0.5 - near_re**-0.5) / (near_re**-0.5 - far_re**-0.5)
        system.set_re(re)
        factorisations += converge(system, FINAL if re == target else ROUGH, reuse_below=0.03 if easy else 0.003)
        passed = [*passed[-1:], (re, system.unknowns.copy())]
    return factorisations


def least_value(field: Callable[[np.ndarray], np.ndarray]) -> float:
    """The minimum of a field near the cavity's middle, on ever smaller patches of points."""
    patch = np.mgrid[-1:1:7j, -1:1:7j].reshape(2, -1).T
    centre = np.array([0.55, 0.6])
    for level in range(8):
        points = centre + patch * 0.2 / 3**level
        values = field(points).ravel()
        centre = points[values.argmin()]
    return float(values.min())
