"""Whether a mesh is one that can be solved on."""

import numpy as np

from prns_cli.mesh.mesh import Mesh
from prns_cli.numerics.arrays import Array
from prns_cli.numerics.polynomials import lagrange_nodes

_FLAT = 1e-10  # a cell's height over its longest edge


def bad_cells(mesh: Mesh) -> tuple[Array, Array]:
    """The flat cells, and the tangled ones: those that lie over a neighbour, or that a curved edge turns inside out."""
    corners = (mesh.points[:, 0] + 1j * mesh.points[:, 1])[mesh.cells]
    sides = corners - np.roll(corners, 1, axis=1)
    areas, longest = np.abs((sides[:, 0].conj() * sides[:, 1]).imag), np.abs(sides).max(axis=1)
    noise = 4 * np.finfo(float).eps * np.abs(corners).max(axis=1)
    flat = np.flatnonzero(areas <= longest * (_FLAT * longest + noise))
    # The two cells at an edge must lie on opposite sides of it.
    balance = np.bincount(mesh.cell_edges.ravel(), mesh.outward.ravel())
    tangled = (np.abs(balance) > 1)[mesh.cell_edges].any(axis=1)
    curved = np.flatnonzero(mesh.is_curved)
    for chunk in np.array_split(curved, 1 + len(curved) // 4096):
        (a, b), (c, d) = mesh.jacobians(chunk, lagrange_nodes(4 * mesh.degree))
        tangled[chunk] |= ((a * d - b * c) * mesh.orientation[chunk, None] <= 0).any(axis=1)
    return flat, np.flatnonzero(tangled)
