"""The points of a grid that lie in straight cells. Each cell tries those in its box, which is faster than a search."""

import numpy as np

from prns_cli.fields.fields import Fields
from prns_cli.numerics.arrays import Array
from prns_cli.numerics.compiled.control import loop, when
from prns_cli.numerics.compiled.kernel import Kernel
from prns_cli.numerics.compiled.memory import Floats, Integers
from prns_cli.numerics.compiled.values import Integer, constant

_MARGIN = 1e-9  # of a cell; a point that is nearer to an edge may belong to two cells, and is left out


@Kernel
def _scan_boxes(
    hosts: Integers,
    reference: Floats,
    x: Floats,
    y: Floats,
    columns: Integer,
    boxes: Integers,
    maps: Floats,
    count: Integer,
) -> None:
    """A box is a cell and its ranges of columns and rows. A map is the first vertex and the Jacobian's inverse."""
    margin = constant(_MARGIN)
    for box in loop(count):
        cell, left, right, bottom, top = (boxes[5 * box + i] for i in range(5))
        x0, y0, a, b, c, d = (maps[6 * box + i] for i in range(6))
        for row in loop(top, start=bottom):
            for column in loop(right, start=left):
                dx, dy, point = x[column] - x0, y[row] - y0, row * columns + column
                s, t = a * dx + b * dy, c * dx + d * dy
                with when((s > margin) & (t > margin) & (constant(1.0) - s - t > margin)):
                    hosts[point], reference[2 * point], reference[2 * point + 1] = cell, s, t


def scan(fields: Fields, x: Array, y: Array) -> tuple[Array, Array]:
    """For the grid of these ascending coordinates, row by row: each point's cell or -1, and its place in that."""
    mesh = fields.mesh
    cells = np.flatnonzero(~mesh.is_curved)
    corners, maps = mesh.points[mesh.cells[cells]].T, fields.locator.affine_maps.T.take(cells, axis=0)
    ranges = [
        np.searchsorted(lines, end)
        for lines, own in zip((x, y), corners, strict=True)
        for end in (own.min(axis=0), own.max(axis=0))
    ]
    hosts, reference = np.full(len(x) * len(y), -1), np.empty((len(x) * len(y), 2))
    _scan_boxes(hosts, reference, x, y, len(x), np.column_stack([cells, *ranges]), maps, len(cells))
    return hosts, reference
