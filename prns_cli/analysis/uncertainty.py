"""An uncertainty for each quantity, from its change in a finer solve."""

from collections.abc import Mapping

import numpy as np

from prns_cli.problem.run import Quantity

# The finer solve has an error of its own. This covers it while it is under two thirds of the first one's.
SAFETY = 3.0
_ITERATION = 1e-11  # relative: no quantity is known better than the solves are converged


def _change(value: Quantity, finer: Quantity | None) -> float | None:
    first, second = np.asarray(value, dtype=float), np.asarray(finer, dtype=float)
    if finer is None or first.shape != second.shape or not np.isfinite([first, second]).all():
        return None
    return float(SAFETY * np.abs(first - second).max(initial=0) + _ITERATION * np.abs(first).max(initial=0))


def uncertainties(quantities: Mapping[str, Quantity], finer: Mapping[str, Quantity]) -> dict[str, float | None]:
    """None where the finer solve has no such quantity, or another number of points."""
    return {name: _change(value, finer.get(name)) for name, value in quantities.items()}
