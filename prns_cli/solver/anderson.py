"""Anderson mixing: the combination of recent iterates whose updates cancel best."""

import numpy as np

from prns_cli.numerics.arrays import Array


class Anderson:
    """Holds up to `capacity` iterates, all made with one factorisation. Entries count by their `amplitudes`."""

    def __init__(self, amplitudes: Array, capacity: int) -> None:
        self._amplitudes = amplitudes
        self._updates, self._targets = np.empty((2, capacity, len(amplitudes)))
        self._gram = np.empty((capacity, capacity))
        self._count = 0

    def next(self, u: Array, update: Array) -> Array:
        """The weights sum to one, so the result is divergence-free and meets the boundary conditions."""
        last, self._count = self._count, self._count + 1
        held = slice(self._count)
        if not last:
            self._origin = u
        # Kept as differences, so that what all iterates share stays exact.
        np.subtract(u, self._origin, out=self._targets[last])
        self._targets[last] += update
        np.multiply(update, self._amplitudes, out=self._updates[last])
        self._gram[last, held] = self._gram[held, last] = self._updates[held] @ self._updates[last]
        norms = np.sqrt(self._gram.diagonal()[held])
        scaled = self._gram[held, held] / np.outer(norms, norms) + 1e-10 * np.eye(self._count)
        weights = np.linalg.solve(scaled, norms[last] / norms) / norms
        return self._origin + (weights / weights.sum()) @ self._targets[held]
