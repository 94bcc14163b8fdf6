"""Newton's method for the state and one more unknown, on a hyperplane through the guess.

The bordered system is solved by block elimination: each update is the usual one, plus as much of the `free` direction
as brings it back to the hyperplane. That stays accurate beside a singular Jacobian, since every iteration refines.
"""

import math
from collections.abc import Callable

import numpy as np

from prns_cli.numerics.arrays import Array
from prns_cli.solver.anderson import Anderson
from prns_cli.solver.arclength.system import System
from prns_cli.support.errors import InputError

TOLERANCE = 1e-10  # of the last update, which is still applied

_MOST_FACTORISATIONS, _MOST_REUSES = 4, 14
_SLOW = 0.1  # factors are renewed once three iterations gain less than this
_WORST_FLOOR = 1e-8  # an iteration that stalls below this has met round-off
_WILD = 1.0  # an update as large as the flow


class Bordered:
    """`correction` gives the state's update. `refresh` factorises, and gives the free direction, which ends in 1."""

    def __init__(self, correction: Callable[[Array], Array], refresh: Callable[[Array], Array], weights: Array) -> None:
        self._correction, self._refresh, self._weights = correction, refresh, weights
        self.free: Array | None = None

    def _iterate(self, y: Array, normal: Array, free: Array, tolerance: float) -> tuple[Array, list[float]]:
        mixer = Anderson(self._weights, _MOST_REUSES)
        sizes: list[float] = []
        while True:
            update = np.append(self._correction(y), 0.0)
            update -= free * ((normal @ update) / (normal @ free))
            sizes.append(float(np.linalg.norm(update * self._weights)))
            if sizes[-1] <= tolerance:
                return y + update, sizes
            if not sizes[-1] < _WILD:
                return y, sizes
            y = mixer.next(y, update)
            if len(sizes) == _MOST_REUSES or (len(sizes) > 3 and sizes[-1] > _SLOW * sizes[-4]):
                return y, sizes

    def converge(self, y: Array, normal: Array, tolerance: float = TOLERANCE) -> Array | None:
        """None if it fails. It begins with the factors at hand if `free` is set."""
        limit = math.inf
        try:
            for _ in range(_MOST_FACTORISATIONS):
                is_fresh = self.free is None
                if self.free is None:
                    self.free = self._refresh(y)
                reached, sizes = self._iterate(y, normal, self.free, tolerance)
                if sizes[-1] <= tolerance or max(sizes[-3:]) < _WORST_FLOOR:
                    return reached
                self.free = None
                if is_fresh and not (sizes[0] < limit and sizes[-1] < _WILD):
                    return None
                if is_fresh or sizes[-1] < sizes[0]:
                    y, limit = reached, sizes[0] if is_fresh else limit
        except (np.linalg.LinAlgError, InputError):  # a singular block, or a parameter beyond what the problem takes
            self.free = None
        return None


def correct(system: System, guess: Array, direction: Array | None = None) -> Array | None:
    """The solution across `direction` from the guess; with none, that at the guess's own parameter."""

    def refresh(y: Array) -> Array:
        system.factorise(y)
        return normal if direction is None else system.slope(y)

    weights = system.weights(guess)
    normal = np.append(np.zeros(len(guess) - 1), 1.0) if direction is None else direction * weights**2
    return Bordered(lambda y: system.correction(y[:-1], y[-1]), refresh, weights).converge(guess, normal)
