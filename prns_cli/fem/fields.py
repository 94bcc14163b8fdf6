"""A computed flow as nodal values, independent of the basis that it was solved in."""

from dataclasses import dataclass

from prns_cli.mesh.mesh import Mesh
from prns_cli.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Fields:
    """Exact values at each cell's own `polynomials.lagrange_nodes(k + 1)`."""

    mesh: Mesh
    k: int
    velocity: Array  # (2, cells, nodes)
    pressure: Array  # (cells, nodes), kinematic
    bernoulli: Array  # (cells, nodes)
    psi: Array  # (cells, nodes)
