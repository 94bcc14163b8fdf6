"""Changes of sign of a function that may jump, or be undefined in places."""

from collections.abc import Callable

import numpy as np

from prns_cli.numerics.arrays import Array

ROUND_OFF = 1e-11  # of a field's largest value: below it a sign means nothing

_SECTIONS = np.linspace(0, 1, 65)
_ROUNDS = 7


def sign_changes(function: Callable[[Array], Array], samples: Array, floor: float) -> Array:
    """Where `function` changes sign between ascending `samples`, not counting values within `floor` of zero.

    A change across a stretch where the function is NaN is no root.
    """
    values = function(samples)
    counted = ~(np.abs(values) <= floor)
    samples, signs = samples[counted], np.sign(values[counted])
    changes = np.flatnonzero(signs[:-1] * signs[1:] < 0)
    low, high, rows = samples[changes], samples[changes + 1], np.arange(len(changes))
    for _ in range(_ROUNDS if len(changes) else 0):
        grid = low[:, None] + (high - low)[:, None] * _SECTIONS
        crossed = function(grid.ravel()).reshape(grid.shape) * signs[changes, None] <= 0
        crossed[:, 0], crossed[:, -1] = False, True
        first = crossed.argmax(axis=1)
        low, high = grid[rows, first - 1], grid[rows, first]
    return (low + high) / 2
