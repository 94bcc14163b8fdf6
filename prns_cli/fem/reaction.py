"""What the fluid does to each named boundary, from the residual of the weak form."""

from collections.abc import Sequence

import numpy as np

from prns_cli.fem.data import Data
from prns_cli.fem.discretisation import Discretisation
from prns_cli.fem.divergence import pressure_term
from prns_cli.fem.weak_form import EdgeTerms
from prns_cli.fields.fields import Fields
from prns_cli.fields.reaction import Reaction
from prns_cli.numerics.algebra import right_normal
from prns_cli.numerics.arrays import Array
from prns_cli.numerics.polynomials import line_slopes, on_edge, on_line
from prns_cli.numerics.quadrature import line_rule
from prns_cli.problem.conditions import Outflow


def _rigid_motions(offsets: Array, moves: Array | float = 1.0) -> Array:
    """(3, 2, ...): both translations by `moves`, and the rotation, at these offsets (2, ...) from its centre."""
    along, zero = np.broadcast_to(moves, offsets.shape[1:]), np.zeros(offsets.shape[1:])
    return np.array([[along, zero], [zero, along], [-offsets[1], offsets[0]]])


class _Tractions:
    """The weak form's traction is (mu grad u - p I) n, with the static pressure and n out of the fluid."""

    def __init__(self, level: Discretisation, u: Array, fields: Fields, functional: Array) -> None:
        self.level, self.u, self.fields, self.functional = level, u, fields, functional
        self.space, self.boundary, self.mesh = level.space, level.boundary, level.space.mesh
        self.viscosity = level.problem.density * level.problem.viscosity
        self.along, self.weights = line_rule(4 * level.space.k)

    def _pointwise(self, edges: Array) -> Array:
        """(2, edges, q), from the fields of the cell at each edge."""
        normals = self.boundary.geometry(edges, self.along)[1]
        cells, sides = np.divmod(self.mesh.edge_sides[edges, 0], 3)
        traction = np.empty_like(normals)
        for side in np.unique(sides):
            here, reference = sides == side, on_edge(side, self.along)
            viscous = (self.fields.gradient_on(cells[here], reference) * normals[:, here]).sum(axis=1)
            pressure = self.fields.pressure[cells[here]] @ self.fields.basis(reference).T
            traction[:, here] = self.viscosity * viscous - pressure * normals[:, here]
        return traction

    def _by_residual(self, edges: Array, centre: Array) -> Array:
        """The residual, tested with the rigid motions of these edges. That doubles the order of accuracy."""
        space, mesh = self.space, self.mesh
        vertices = np.unique(mesh.edges[edges])
        at_vertices = (
            _rigid_motions((mesh.points[vertices] - centre).T) * space.at_vertices(self.functional)[:, vertices]
        )
        curve_modes = mesh.edge_curve_modes[edges].swapaxes(0, 1)
        on_edges = _rigid_motions(curve_modes, 0.0) * space.on_edges(self.functional)[:, edges, : curve_modes.shape[2]]
        # The test fields reach one edge into each wall that adjoins; what that edge bears is taken out again.
        others = np.setdiff1d(self.boundary.closed, edges)
        others = others[np.isin(mesh.edges[others], vertices).any(axis=1)]
        ends = mesh.edges[others]
        reach = _rigid_motions((mesh.points[ends] - centre).transpose(2, 0, 1)) * np.isin(ends, vertices)
        borne = reach * ((self._pointwise(others) * self.weights) @ on_line(self.along, 1))
        return at_vertices.sum(axis=(1, 2)) + (on_edges.sum(axis=(1, 2, 3)) - borne.sum(axis=(1, 2, 3)))

    def _transposed_stress(self, edges: Array) -> Array:
        """(2, edges, q): mu (grad u)^T n, which completes the viscous stress. As div u = 0, the trace decides it."""
        slopes = self.u[self.space.edge_dofs[:, edges]] @ line_slopes(self.along, self.space.k).T
        return -self.viscosity * right_normal(slopes) * self.boundary.outward(edges)[:, None]

    def reaction(self, names: Sequence[str]) -> Reaction:
        """Of these boundaries as one. That is more accurate than their sum, as nothing is split where they meet."""
        edges = np.concatenate([self.boundary.edges[name] for name in names])
        points, normals = self.boundary.geometry(edges, self.along)
        lengths = np.hypot(*normals) * self.weights
        centre = (points * lengths).sum(axis=(1, 2)) / lengths.sum()
        traction = self._transposed_stress(edges)
        for name in names:
            if isinstance(condition := self.boundary.conditions[name], Outflow):
                pressure = Data(f"boundary.{name}", (condition.pressure,), self.level.problem.constants)
                here = np.isin(edges, self.boundary.edges[name])
                traction[:, here] -= pressure(points[:, here]) * normals[:, here]
        total = (_rigid_motions(points - centre[:, None, None]) * traction * self.weights).sum(axis=(1, 2, 3))
        if len(walls := edges[np.isin(edges, self.boundary.closed)]):
            total += self._by_residual(walls, centre)
        flux = self.space.fluxes(self.u)[edges] @ self.boundary.outward(edges)
        return Reaction(*(np.append(-total, flux) + 0.0).tolist())  # adding zero clears the sign of -0


def reactions(
    level: Discretisation, u: Array, residual: Array, bernoulli: Array, fields: Fields
) -> dict[str, Reaction]:
    functional = residual - pressure_term(level.space, bernoulli - level.load.pressure)
    walls = EdgeTerms(level.boundary, level.boundary.closed)
    functional += walls.kinetic_term(level.convecting(u)) - walls.normal_stress_term(np.array(level.load.background))
    tractions = _Tractions(level, u, fields, level.problem.density * functional)
    names = [*level.boundary.edges, *level.problem.groups]
    return {name: tractions.reaction(level.problem.members(name)) for name in names}
