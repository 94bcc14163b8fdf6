"""The evenly spaced nodes of all cells, as one finer mesh."""

from functools import cache

import numpy as np

from prns_cli.mesh.mesh import Mesh
from prns_cli.numerics import polynomials
from prns_cli.numerics.arrays import Array


@cache
def lattice_triangles(degree: int) -> Array:
    """(degree^2, 3): the small anticlockwise triangles between `lagrange_nodes(degree)`."""
    number = {(round(s), round(t)): n for n, (s, t) in enumerate(degree * polynomials.lagrange_nodes(degree))}
    upright = [((i, j), (i + 1, j), (i, j + 1)) for i, j in number if i + j < degree]
    inverted = [((i + 1, j), (i + 1, j + 1), (i, j + 1)) for i, j in number if i + j < degree - 1]
    return np.array([[number[corner] for corner in triangle] for triangle in upright + inverted])


def node_numbers(mesh: Mesh, degree: int) -> tuple[Array, Array]:
    """Numbers (cells, nodes) for `lagrange_nodes(degree)`, shared by neighbours, and which are on the boundary."""
    cells, inner = len(mesh.cells), polynomials.dimension(degree) - 3 * degree
    on_edges = len(mesh.points) + np.arange(len(mesh.edges) * (degree - 1)).reshape(len(mesh.edges), degree - 1)
    first_inner = len(mesh.points) + on_edges.size
    bottom, left, slanted = (on_edges[edges] for edges in mesh.cell_edges.T)
    inside = first_inner + np.arange(cells * inner).reshape(cells, inner)
    outer = mesh.on_boundary
    on_boundary = np.zeros(first_inner + inside.size, dtype=bool)
    on_boundary[mesh.edges[outer]] = on_boundary[on_edges[outer]] = True
    return np.concatenate([mesh.cells, bottom, slanted, left[:, ::-1], inside], axis=1), on_boundary
