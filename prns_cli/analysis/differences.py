"""How far another solver's values at some points are from ours."""

from dataclasses import dataclass

import numpy as np

from prns_cli.numerics.arrays import Array


@dataclass(frozen=True)
class Difference:
    """Theirs less ours. At least one point has both."""

    values: Array  # (points,), NaN where either has none
    constant: float  # what was taken off them all

    @property
    def count(self) -> int:
        return int(np.isfinite(self.values).sum())

    @property
    def worst(self) -> int:
        """The point where the difference is largest."""
        return int(np.nanargmax(np.abs(self.values)))

    @property
    def rms(self) -> float:
        return float(np.hypot.reduce(np.nan_to_num(self.values), initial=0) / np.sqrt(self.count))


def differences(theirs: dict[str, Array], ours: dict[str, Array], left_out: Array) -> dict[str, Difference]:
    """For each of u, v and pressure that both have somewhere. The pressures are first given the same mean."""
    found = {}
    for name in ("u", "v", "pressure"):
        values = np.where(left_out, np.nan, theirs.get(name, np.nan) - ours[name])
        if np.isfinite(values).any():
            constant = float(np.nanmean(values)) if name == "pressure" else 0.0
            found[name] = Difference(values - constant, constant)
    return found
