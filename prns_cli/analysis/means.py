"""The mean of the pressure along a boundary."""

import numpy as np

from prns_cli.fem.fields import Fields
from prns_cli.numerics.polynomials import on_edge
from prns_cli.numerics.quadrature import line_rule


def mean_pressure(fields: Fields, name: str) -> float:
    mesh, (along, weights) = fields.mesh, line_rule(3 * fields.k)
    edges = mesh.edge_numbers(mesh.boundaries[name])
    cells, sides = np.divmod(mesh.edge_sides[edges, 0], 3)
    traces = np.stack([fields.basis(on_edge(side, along)) for side in range(3)])
    lengths = np.hypot(*mesh.along_edges(edges, along)[1]) * weights
    return float(np.average(np.matvec(traces[sides], fields.pressure[cells]), weights=lengths))
