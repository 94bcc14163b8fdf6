"""The Jacobian and mass matrix of straight cells, formed on the reference cell and changed to the null space's basis.

Pulled back by Piola's map, the velocities of constant divergence are the same in every straight cell. The weak form
on them is a sum of a few tables, so that most of the work is one product of large matrices.
"""

from functools import cache

import numpy as np

from prns_cli.fem.blocks import Block, bubble_rows, straight_tables
from prns_cli.fem.element import convection_tables, transported_basis
from prns_cli.fem.matrices import Combined, Mixed, mix
from prns_cli.fem.null_space import NullSpace
from prns_cli.fem.straight.cell_matrices import Change, Parts, Sizes, allocate_workspace, fill_matrices
from prns_cli.numerics.algebra import adjugate, determinant
from prns_cli.numerics.arrays import Array
from prns_cli.numerics.compiled.dense import packed_table, padded, tile_shape
from prns_cli.numerics.polynomials import CORNERS, dimension
from prns_cli.numerics.quadrature import triangle_rule


@cache
def _reference_basis(k: int) -> Array:
    """(2, functions, n): each function of the vertices and edges, with bubbles that level its divergence. Then the
    solenoidal bubbles."""
    tables, own = straight_tables(k), dimension(k - 3)
    size = tables.divergence.shape[1]
    skeleton = np.delete(np.eye(size), bubble_rows(k), axis=1)
    basis = np.hstack([skeleton, np.zeros((size, own))])
    wanted = np.vstack([-tables.divergence[1:] @ basis, np.eye(own, basis.shape[1], 6 * k)])
    basis[bubble_rows(k)] = tables.bubble_inverse @ wanted
    return basis.reshape(2, size // 2, -1)


def _transported(k: int, robust: bool) -> Array:
    """(2, m, n): what is convected of each function of the reference basis."""
    basis = _reference_basis(k)
    n = basis.shape[2]
    return (straight_tables(k).reconstruction @ basis.reshape(-1, n)).reshape(2, -1, n) if robust else basis


def _packed_forms(forms: Array) -> Array:
    padding = -forms.shape[2] % tile_shape(1)[1]
    return packed_table(np.pad(forms, [(0, 0), (0, 0), (0, padding)]).reshape(len(forms), -1))


@cache
def _tables(k: int, robust: bool) -> Parts[Array]:
    """The weights of `forms` are the cell's metric, for the viscous term, and the vorticity, for (rot u, Rw x Rv).

    Those of `curls` combine the derivatives of both components. Those of `crossed`, (mode, Ru x Rv), are Ru itself.
    """
    tables, basis, triple = straight_tables(k), _reference_basis(k), convection_tables(k, robust, False).triple
    n, (x, y) = basis.shape[2], _transported(k, robust)
    stiffness = basis.mT[:, None, None] @ tables.laplace @ basis[:, None]  # (p, q, metric, n, n)
    viscous = np.stack([stiffness[0, 0], stiffness[0, 1] + stiffness[1, 0], stiffness[1, 1]])
    swirl = y.T @ triple @ x
    by_direction = tables.slopes.reshape(len(triple), 2, -1).swapaxes(0, 1)
    forms = np.concatenate([viscous.reshape(9, n, n), swirl.mT - swirl])
    curls = (by_direction[:, None] @ basis).mT.reshape(4, -1)
    crossed = np.concatenate([triple @ y, -triple @ x], axis=1).swapaxes(0, 1)
    return Parts(
        forms=_packed_forms(forms),
        curls=packed_table(curls),
        crossed=packed_table(np.stack([packed_table(each).ravel() for each in crossed])),
    )


@cache
def _mass_tables(k: int, robust: bool) -> Parts[Array]:
    """(Rw, Rv) has only `forms`, whose weights are the metric of Piola's map."""
    points, weights = triangle_rule(2 * k + 2)
    x, y = np.sqrt(weights)[:, None] * transported_basis(points, k, robust) @ _transported(k, robust)
    nothing = np.empty((0, 0))
    return Parts(_packed_forms(np.stack([x.T @ x, x.T @ y + y.T @ x, y.T @ y])), nothing, nothing)


def _change_of_basis(null_space: NullSpace, cells: Array, jacobian: Array) -> Change[Array, Array]:
    """The null space's functions in the reference basis."""
    k, width = null_space.space.k, null_space.slots.shape[1]
    functions, slots, values = null_space.skeleton_entries(cells)
    pulled_back = np.ascontiguousarray(adjugate(jacobian).transpose(2, 0, 1)) @ values
    bubbles = np.arange(dimension(k - 3))
    of_bubbles = np.outer(null_space.cell_lengths[cells] * np.sign(determinant(jacobian)), np.ones(len(bubbles)))
    rows = np.concatenate([functions, functions + 3 * k, 6 * k + bubbles])
    columns = np.concatenate([slots, slots, width - len(bubbles) + bubbles])
    order = np.argsort(columns, kind="stable")
    values = np.hstack([pulled_back.reshape(len(cells), -1), of_bubbles]).take(order, axis=1)
    return Change(np.searchsorted(columns[order], np.arange(width + 1)), rows[order], values)


class StraightJacobian:
    """For one block."""

    def __init__(self, null_space: NullSpace, block: Block) -> None:
        assert isinstance(block.laplace, Combined) and isinstance(block.vorticity, Mixed), "the cells are straight"
        space = null_space.space
        self._block, self._k, self._robust = block, space.k, space.robust
        jacobian = space.jacobians(block, CORNERS)[..., 0]
        self._adjugate, self._determinant = adjugate(jacobian), determinant(jacobian)
        piola = jacobian / self._determinant
        components = np.einsum("ipc,iqc->pqc", piola, piola)[[0, 0, 1], [0, 1, 1]]
        self._viscous = (components[:, None] * block.laplace.weights).reshape(9, -1)
        self._mass = components * np.abs(self._determinant)
        self._curl = np.einsum("rpc,pqc->rqc", block.vorticity.weights, piola).reshape(4, -1)
        self._change = _change_of_basis(null_space, block.cells, jacobian)

    def fill(self, matrices: Array, u: Array, viscosity: float, damping: Array | None) -> None:
        """Set the velocity's part of the block's `matrices` at its `u`. `damping` weighs the vorticity's modes."""
        block, damped = self._block, [] if damping is None else [damping]
        vorticity, carried = block.vorticity(u), block.transport(u)
        if not self._robust:  # the classical method convects u itself, which is not yet pulled back
            vorticity, carried = vorticity / self._determinant, mix(self._adjugate / self._determinant, u)
        by_term = np.concatenate([viscosity * self._viscous, vorticity, self._curl, carried, *damped])
        self._combine(matrices, by_term, _tables(self._k, self._robust), len(vorticity), bool(damped))

    def fill_mass(self, matrices: Array) -> None:
        self._combine(matrices, self._mass, _mass_tables(self._k, self._robust), modes=0, damped=False)

    def _combine(self, matrices: Array, by_term: Array, tables: Parts[Array], modes: int, damped: bool) -> None:
        cells, columns = self._block.cells, len(self._change.first) - 1
        weights = np.zeros((padded(len(cells), tile_shape(1)[0]), len(by_term)))
        weights[: len(cells)] = by_term.T
        depths = (table.shape[1] for table in tables)
        sizes = Sizes(6 * self._k + dimension(self._k - 3), modes, columns, matrices.shape[1], *depths)
        work = allocate_workspace(sizes)
        fill_matrices(matrices, cells, len(cells), sizes, weights, tables, self._change, *work, damped=damped)
