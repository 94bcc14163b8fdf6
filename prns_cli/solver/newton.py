"""Newton's method that keeps its factorisation, with Anderson mixing, while the update shrinks well."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from prns_cli.fem.discretisation import Discretisation
from prns_cli.numerics.arrays import Array
from prns_cli.solver.anderson import Anderson

Report = Callable[[float, float, bool], None]  # viscosity, size of the update, whether it took a factorisation

_MOST_REUSES = 20
_MOST_FACTORISATIONS = 5
_WORST_FLOOR = 1e-8  # an iteration that stalls above this has not converged, whatever the cause


@dataclass(frozen=True)
class Outcome:
    u: Array | None  # None if the iteration failed
    factorisations: int
    iterations: int


def relative_size(update: Array, u: Array) -> float:
    change = float(np.linalg.norm(update))
    return change and change / max(float(np.linalg.norm(u)), float(np.linalg.norm(u + update)))


class Newton:
    def __init__(self, level: Discretisation, report: Report) -> None:
        self.level, self._report = level, report
        self._mixer = Anderson(level.space.size, _MOST_REUSES)

    def _round_off_floor(self, u: Array, viscosity: float) -> float:
        """The size of the update that rounding each coefficient of `u` and of its residual could cause."""
        level, eps = self.level, np.finfo(float).eps
        signs = np.random.default_rng(0).choice([-eps, eps], (2, len(u)))
        residual = level.residual(u, viscosity)
        noise = level.residual(u * (1 + signs[0]), viscosity) * (1 + signs[1]) - residual
        return min(_WORST_FLOOR, 30 * relative_size(level.update(noise), u))

    def _iterate(self, u: Array, viscosity: float, tolerance: float, limit: float) -> tuple[Array, list[float]]:
        """Go on with one factorisation while it pays. Returns the best iterate, and the sizes of the updates."""
        self._mixer.restart()
        sizes: list[float] = []
        best = u
        while True:
            update = self.level.update(self.level.residual(u, viscosity))
            sizes.append(relative_size(update, u))
            self._report(viscosity, sizes[-1], len(sizes) == 1)
            if sizes[-1] <= tolerance:
                return u + update, sizes
            if not sizes[-1] < (limit if len(sizes) == 1 else math.inf):
                return best, sizes
            if len(sizes) == 2 or sizes[-1] == min(sizes):
                best = u
            if len(sizes) == _MOST_REUSES or (len(sizes) > 2 and sizes[-1] > 0.6 * sizes[-3]):
                return best, sizes
            u = self._mixer.next(u, update)

    def converge(self, u: Array, viscosity: float, tolerance: float) -> Outcome:
        """Iterate until the update is under `tolerance` relative to the velocity, or is only round-off."""
        limit, iterations = math.inf, 0
        for count in range(1, _MOST_FACTORISATIONS + 1):
            try:
                self.level.factorise(u, viscosity)
            except np.linalg.LinAlgError:
                break
            u, sizes = self._iterate(u, viscosity, tolerance, limit)
            iterations += len(sizes)
            if sizes[-1] <= tolerance or (
                min(sizes) < _WORST_FLOOR and min(sizes) < self._round_off_floor(u, viscosity)
            ):
                return Outcome(u, count, iterations)
            if not sizes[0] < limit:
                break
            limit = sizes[0]
        return Outcome(None, count, iterations)
