"""The stream function psi, with curl psi = Ru exactly."""

from functools import cache

import numpy as np

from prns_cli.fem.boundary import Boundary
from prns_cli.fem.fields import differentiation
from prns_cli.numerics import graph
from prns_cli.numerics.arrays import Array
from prns_cli.numerics.polynomials import lagrange_nodes, orthonormal


@cache
def _curl_inverse(k: int) -> Array:
    """From a solenoidal field on the reference cell to psi at the nodes, zero at the first."""
    d_dx, d_dy = differentiation(k + 1)
    values = np.kron(np.eye(2), orthonormal(lagrange_nodes(k + 1), k))
    inverse = np.linalg.lstsq(np.vstack([d_dy, -d_dx])[:, 1:], values)[0]
    return np.vstack([np.zeros(inverse.shape[1]), inverse])


def _at_vertices(boundary: Boundary, u: Array) -> Array:
    """Zero on the lowest wall. Fluxes are summed inwards from the walls, so the weakest eddies keep their digits."""
    space, mesh = boundary.space, boundary.space.mesh
    fluxes, closed = space.fluxes(u), boundary.closed
    tight = closed[np.abs(fluxes[closed]) <= 1e-12 * np.abs(u).max() * np.hypot(*space.chords[:, closed])]
    wall = graph.components(len(mesh.points), mesh.edges[tight])
    candidates = mesh.edges[tight if len(tight) else closed].ravel()
    origin = candidates[np.lexsort(mesh.points[candidates].T)[:1]]
    links, psi = wall[mesh.edges], np.zeros(len(mesh.points))
    for new, known, edges in graph.spread(len(psi), links, wall[origin]):
        psi[new] = psi[known] + np.where(links[edges, 0] == known, fluxes[edges], -fluxes[edges])
    return psi[wall]


def stream_function(boundary: Boundary, u: Array) -> Array:
    """(cells, nodes). Where a hole has a net flux, psi jumps by that flux across some line of edges."""
    space = boundary.space
    within = space.collect(lambda block: _curl_inverse(space.k) @ block.reconstruction(u[block.dofs]))
    return within.T + _at_vertices(boundary, u)[space.mesh.cells[:, :1]]
