"""The points of a grid that lie in straight cells. Each cell is filled row by row, which is faster than a search."""

import numpy as np

from prns_cli.fields.locate import Touches
from prns_cli.mesh.mesh import Mesh
from prns_cli.numerics.algebra import adjugate, determinant
from prns_cli.numerics.arrays import Array

_MARGIN = 1e-9  # of a cell; a point that is nearer to an edge may belong to two cells, and is left out


def scan(mesh: Mesh, x: Array, y: Array) -> Touches:
    """For the grid of these ascending coordinates, whose points are numbered row by row. They come in cells' order."""
    cells = np.flatnonzero(~mesh.is_curved)
    corners, jacobians = mesh.points[mesh.cells[cells]].T, mesh.affine_jacobians(cells)
    by_x, by_y = (adjugate(jacobians) / determinant(jacobians)).swapaxes(0, 1)  # of the two reference coordinates
    counts, rows = _within(y, corners[1].min(axis=0), corners[1].max(axis=0))
    # From here on there is one entry for each row of each cell, and x counts from the cell's first vertex.
    cells, x0, y0, slopes, by_y = (np.repeat(each, counts, axis=-1) for each in (cells, *corners[:, 0], by_x, by_y))
    starts = by_y * (y[rows] - y0)
    left, right = _interval(np.stack([*starts, 1 - starts.sum(axis=0)]), np.stack([*slopes, -slopes.sum(axis=0)]))
    counts, columns = _within(x, x0 + left, x0 + right)
    # And from here on, one for each point.
    cells, rows, x0, starts, slopes = (np.repeat(each, counts, axis=-1) for each in (cells, rows, x0, starts, slopes))
    return Touches(rows * len(x) + columns, cells, (starts + slopes * (x[columns] - x0)).T)


def _interval(starts: Array, slopes: Array) -> tuple[Array, Array]:
    """The range of x in which three barycentric coordinates, starts + slopes * x, all exceed the margin."""
    with np.errstate(all="ignore"):  # A level edge sets an infinite limit, which passes the whole row or none of it.
        limits = (_MARGIN - starts) / slopes
    falls = np.signbit(slopes)
    return np.where(falls, -np.inf, limits).max(axis=0), np.where(falls, limits, np.inf).min(axis=0)


def _within(values: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """How many of the ascending values lie inside each range, and their indices, range after range."""
    first = np.searchsorted(values, low, side="right")
    counts = np.maximum(np.searchsorted(values, high) - first, 0)
    return counts, np.arange(counts.sum()) + np.repeat(first + counts - np.cumsum(counts), counts)
