"""Polynomial bases on the triangle (0, 0), (1, 0), (0, 1).

Each takes points (q, 2) and returns values (q, functions). All accept complex points, which `gradient` relies on.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from prns_cli.numerics.arrays import Array
from prns_cli.numerics.compiled.dense import padded
from prns_cli.numerics.compiled.kernel import Kernel
from prns_cli.numerics.recurrences import TOGETHER, fill_orthonormal, fill_skeleton

CORNERS = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])
EDGES = np.array([[0, 1], [0, 2], [1, 2]])

Basis = Callable[[Array, int], Array]

_STEP = 2.0**-100


def dimension(degree: int) -> int:
    return (degree + 1) * (degree + 2) // 2


def gradient(basis: Basis, points: Array, degree: int) -> Array:
    """Derivatives (2, q, functions), by a complex step: exact to round-off, as nothing is subtracted."""
    values = basis((points + 1j * _STEP * np.eye(2)[:, None]).reshape(-1, 2), degree)
    return values.imag.reshape(2, len(points), values.shape[1]) / _STEP


def barycentric(points: Array) -> Array:
    return np.stack([1 - points[:, 0] - points[:, 1], points[:, 0], points[:, 1]], axis=1)


def on_edge(edge: int, along: Array) -> Array:
    """Points (q, 2) at the fractions `along` of a reference edge."""
    start, end = CORNERS[EDGES[edge]]
    return start + np.outer(along, end - start)


def _by_kernel(fill: Kernel, points: Array, functions: int, *arguments: int | Array) -> Array:
    count = padded(len(points), TOGETHER)
    coordinates = np.zeros((2, count), dtype=complex if points.dtype.kind == "c" else float)
    coordinates[:, : len(points)] = points.T
    values = np.empty((count, functions), dtype=coordinates.dtype)
    fill(values, coordinates[0], coordinates[1], count, *arguments)
    return values[: len(points)]


@cache
def _jacobi_terms(degree: int) -> Array:
    """(functions, 4): the norm, and a, b and c in P_n = (a x + b) P_(n-1) - c P_(n-2) for the next P_n^(2i + 1, 0)."""
    total, i = np.tril_indices(degree + 1)
    alpha, n, m = 2 * i + 1, total + 1 - i, 2 * total + 3
    terms = np.stack([(m - 1) * m * (m - 2), (m - 1) * alpha**2, 2 * (n + alpha - 1) * (n - 1) * m])
    return np.column_stack([np.sqrt(2 * alpha * (total + 1)), *(terms / (2 * n * (n + alpha) * (m - 2)))])


def orthonormal(points: Array, degree: int) -> Array:
    """Dubiner's basis, in order of total degree, so that each lower degree is a leading block.

    Function i of a total degree is a Legendre polynomial of degree i across the triangle, times a Jacobi one up it.
    """
    return _by_kernel(fill_orthonormal, points, dimension(degree), degree, _jacobi_terms(degree))


def skeleton(points: Array, degree: int) -> Array:
    """Three vertex functions, then degree - 1 integrated Legendre modes for each edge. Only the first has a mean."""
    if degree < 1:
        raise ValueError("The vertex functions are of degree 1.")
    return _by_kernel(fill_skeleton, points, 3 * degree, degree)


def on_line(along: Array, degree: int) -> Array:
    """The trace (q, degree + 1) of `skeleton` on an edge: both end functions, then the edge's modes."""
    return skeleton(along[:, None] * CORNERS[1], degree).take([0, 1, *range(3, degree + 2)], axis=1)


def line_slopes(along: Array, degree: int) -> Array:
    """The derivative of `on_line`."""
    return on_line(along + 1j * _STEP, degree).imag / _STEP


def bubbles(points: Array, degree: int) -> Array:
    """The polynomials up to `degree` that vanish on all three edges."""
    return 4 * barycentric(points).prod(axis=1, keepdims=True) * orthonormal(points, degree - 3)


def _lattice(degree: int) -> list[tuple[int, int]]:
    if degree <= 0:
        return [(0, 0)] if degree == 0 else []
    steps = range(1, degree)
    rim = [(i, 0) for i in steps] + [(degree - i, i) for i in steps] + [(0, degree - i) for i in steps]
    return [(0, 0), (degree, 0), (0, degree), *rim, *((i + 1, j + 1) for i, j in _lattice(degree - 3))]


@cache
def lagrange_nodes(degree: int) -> Array:
    """Evenly spaced nodes (n, 2) in VTK's order: corners, edges anticlockwise, then the same again further in."""
    return np.array(_lattice(degree)) / degree


@cache
def nodal_to_orthonormal(degree: int) -> Array:
    return np.linalg.inv(orthonormal(lagrange_nodes(degree), degree))


def lagrange(points: Array, degree: int) -> Array:
    """The nodal basis of `lagrange_nodes`."""
    return orthonormal(points, degree) @ nodal_to_orthonormal(degree)


def fit_edge_modes(remainder: Array, along: Array, weights: Array, degree: int) -> Array:
    """Coefficients (..., degree - 1) of the edge modes that match the moments of `remainder` (..., q).

    The moments are those up to degree - 2, so the mean, and with it a flux, is kept exactly.
    """
    tests = np.polynomial.legendre.legvander(2 * along - 1, degree - 2).T * weights
    return remainder @ np.linalg.solve(tests @ on_line(along, degree)[:, 2:], tests).T
