"""A problem's formulas as numbers."""

from collections.abc import Mapping

import numpy as np

from prns_cli.errors import InputError
from prns_cli.numerics.arrays import Array
from prns_cli.problem.conditions import Value
from prns_cli.problem.formula import parse


class Data:
    """Formulas that are evaluated together. `key` says in a message where the user wrote them."""

    def __init__(self, key: str, values: tuple[Value, ...], constants: Mapping[str, float]) -> None:
        self._key, self._values = key, values
        self._formulas = [parse(value, constants) for value in values]

    def __call__(self, points: Array) -> Array:
        """(formulas, ...) at points (2, ...)."""
        numbers = np.stack([formula(*points) for formula in self._formulas])
        if not np.isfinite(numbers).all():
            which, *where = np.argwhere(~np.isfinite(numbers))[0]
            x, y = points[:, *where]
            raise InputError(
                f"{self._key}: the formula {str(self._values[which])[:80]!r} is not finite at ({x:.6g}, {y:.6g}). "
                "Look for a division by zero, or a root or logarithm of a negative number."
            )
        return numbers
