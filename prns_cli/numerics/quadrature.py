"""Gauss rules, exact to round-off, on [0, 1] and on the triangle (0, 0), (1, 0), (0, 1)."""

from functools import cache

import numpy as np

from prns_cli.numerics.arrays import Array


@cache
def line_rule(degree: int) -> tuple[Array, Array]:
    """Points (q,) and weights (q,) that integrate polynomials up to `degree`."""
    points, weights = np.polynomial.legendre.leggauss(degree // 2 + 1)
    return (points + 1) / 2, weights / 2


@cache
def triangle_rule(degree: int) -> tuple[Array, Array]:
    """Points (q, 2) and weights (q,): a square's rule, collapsed. The weights sum to 1/2."""
    along, along_weights = line_rule(degree)
    up, up_weights = line_rule(degree + 1)
    points = np.stack([np.outer(1 - up, along).ravel(), np.repeat(up, len(along))], axis=1)
    return points, np.outer(up_weights * (1 - up), along_weights).ravel()
