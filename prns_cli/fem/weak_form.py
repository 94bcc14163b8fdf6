"""The terms of the weak form, and their derivatives:

    nu (grad u, grad v) + (rot u, Ru x Rv) + 1/2 <|u|^2, v.n>_open - (p, div v) = (f, Rv) - <p_open, v.n>_open

The pressure term is in `divergence`: it vanishes for the test functions of the null space.
"""

from dataclasses import dataclass

import numpy as np

from prns_cli.fem.blocks import Block
from prns_cli.fem.boundary import Boundary
from prns_cli.fem.data import Data
from prns_cli.fem.element import transported_basis
from prns_cli.fem.space import Space
from prns_cli.numerics.algebra import cross, determinant
from prns_cli.numerics.arrays import Array
from prns_cli.numerics.polynomials import on_line
from prns_cli.numerics.quadrature import line_rule, triangle_rule

_LOAD_RULES = (6, 12, 20, 32)  # degrees beyond k


def _components(local: Array) -> Array:
    return local.reshape(2, -1, local.shape[-1])


def viscous_term(block: Block, u: Array) -> Array:
    """(grad u, grad v), for local velocities (2 * functions, cells)."""
    return block.laplace(_components(u)).reshape(u.shape)


def convection_term(block: Block, u: Array) -> Array:
    """(rot u, Ru x Rv)."""
    tables = block.tables
    vorticity = tables.weights[:, None] * (tables.vorticity @ block.vorticity(u))
    lamb = tables.velocity.T @ (vorticity * (tables.velocity @ _components(block.transport(u))))
    return block.transport.transposed(np.concatenate([-lamb[1], lamb[0]]))


def convection_adjoint(block: Block, u: Array, z: Array) -> Array:
    """(rot u, Rv x Rz) + (rot v, Ru x Rz): the term's derivative at u, as a functional of the change v."""
    tables = block.tables
    carried, dual = (tables.velocity @ _components(block.transport(each)) for each in (u, z))
    vorticity = tables.weights[:, None] * (tables.vorticity @ block.vorticity(u))
    lamb, crossed = tables.velocity.T @ (vorticity * dual), cross(carried, dual)
    by_velocity = block.transport.transposed(np.concatenate([lamb[1], -lamb[0]]))
    return by_velocity + block.vorticity.transposed(tables.vorticity.T @ (tables.weights[:, None] * crossed))


def load_term(space: Space, block: Block, force: Data) -> tuple[Array, Array]:
    """(f, Rv), and for each cell the relative error of its quadrature.

    A gradient stays out of the velocity only if this is exact, so the rule grows until it is.
    """
    mesh, previous = space.mesh, np.array(np.inf)
    for extra in _LOAD_RULES:
        points, weights = triangle_rule(space.k + extra)
        values = force(mesh.map(block.cells, points))
        jacobian = space.jacobians(block, points)
        if space.robust:
            values = (jacobian * values[:, None]).sum(axis=0) * mesh.orientation[block.cells, None]
        else:
            values = values * np.abs(determinant(jacobian))
        moments = (transported_basis(points, space.k, space.robust).T * weights) @ values.mT
        error = np.abs(moments - previous).max(axis=(0, 1)) / (np.abs(moments).max() or 1)
        if error.max() <= 1e-13:
            break
        previous = moments
    return block.transport.transposed(moments.reshape(-1, len(block.cells))), error


class EdgeTerms:
    """Integrals over some boundary edges."""

    def __init__(self, boundary: Boundary, edges: Array) -> None:
        self._size, self._dofs = boundary.space.size, boundary.space.edge_dofs[:, edges]
        along, weights = line_rule(4 * boundary.space.k)
        self.points, normals = boundary.geometry(edges, along)
        self._normals, self._basis = normals * weights, on_line(along, boundary.space.k)

    def normal_stress_term(self, stress: Array) -> Array:
        """<stress, v.n>, for values (edges, q) at `points`."""
        return np.bincount(self._dofs.ravel(), ((stress * self._normals) @ self._basis).ravel(), self._size)

    def kinetic_term(self, u: Array) -> Array:
        """1/2 <|u|^2, v.n>: with it, an open boundary prescribes the kinematic pressure, not Bernoulli's."""
        return self.normal_stress_term(0.5 * ((u[self._dofs] @ self._basis.T) ** 2).sum(axis=0))

    def kinetic_adjoint(self, u: Array, z: Array) -> Array:
        """<u.v, z.n>, as a functional of v."""
        normal_part = (self._normals * (z[self._dofs] @ self._basis.T)).sum(axis=0)
        local = (normal_part * (u[self._dofs] @ self._basis.T)) @ self._basis
        return np.bincount(self._dofs.ravel(), local.ravel(), self._size)

    def kinetic_derivative(self, u: Array, traces: Array) -> Array:
        """<u.w, v.n> as (edges, v, w), for the functions with these `traces` (edges, 2, k + 1, functions)."""
        values = self._basis @ traces
        normal_parts = np.einsum("peq,epqa->eaq", self._normals, values)
        return normal_parts @ np.einsum("peq,epqa->eqa", u[self._dofs] @ self._basis.T, values)


@dataclass(frozen=True)
class ReducedBlock:
    """A block's operators on the null space's local basis."""

    viscous: Array  # (cells, width, width)
    transport: Array  # (cells, 2, m, width)
    vorticity: Array  # (cells, w, width)


def reduce_block(block: Block, z: Array) -> ReducedBlock:
    count, _, width = z.shape
    stiffness = block.laplace.dense()[:, None] @ z.reshape(count, 2, -1, width)
    return ReducedBlock(
        viscous=z.mT @ stiffness.reshape(z.shape),
        transport=(block.transport.dense() @ z).reshape(count, 2, -1, width),
        vorticity=block.vorticity.dense() @ z,
    )


def convection_derivative(block: Block, reduced: ReducedBlock, u: Array) -> Array:
    """(rot u, Rw x Rv) + (rot w, Ru x Rv), as (cells, v, w)."""
    triple, count = block.tables.triple, len(block.cells)
    w, m, _ = triple.shape
    by_vorticity = (block.vorticity(u).T @ triple.reshape(w, -1)).reshape(count, 1, m, m)
    by_velocity = block.transport(u).T.reshape(-1, m) @ triple.reshape(-1, m).T
    lamb = by_vorticity @ reduced.transport
    lamb += by_velocity.reshape(count, 2, w, m).mT @ reduced.vorticity[:, None]
    return reduced.transport[:, 1].mT @ lamb[:, 0] - reduced.transport[:, 0].mT @ lamb[:, 1]


def mass_matrices(space: Space, block: Block, reduced: ReducedBlock) -> Array:
    """(Rw, Rv), as (cells, v, w)."""
    points, weights = triangle_rule(2 * space.k + 2 * space.mesh.degree)
    basis = np.sqrt(weights)[:, None] * transported_basis(points, space.k, space.robust)
    jacobian, values = space.jacobians(block, points), basis @ reduced.transport
    if space.robust:
        piola = (jacobian / determinant(jacobian)).transpose(1, 2, 0, 3)[..., None]
        values = piola[0] * values[:, :1] + piola[1] * values[:, 1:]
    values *= np.sqrt(np.abs(determinant(jacobian)))[:, None, :, None]
    values = values.reshape(len(values), -1, values.shape[-1])
    return values.mT @ values
