"""One small matrix for each cell of a block. Vectors are (..., entries, cells), so loops run along the cells."""

from dataclasses import dataclass

import numpy as np

from prns_cli.numerics.arrays import Array


@dataclass(frozen=True)
class Combined:
    """Each cell's matrix is a weighted sum of a few shared tables, and is never stored."""

    weights: Array  # (terms, cells)
    tables: Array  # (terms, rows, columns)

    def __call__(self, x: Array) -> Array:
        terms, rows, columns = self.tables.shape
        products = (self.tables.reshape(terms * rows, columns) @ x).reshape(*x.shape[:-2], terms, rows, -1)
        return np.einsum("tc,...trc->...rc", self.weights, products)

    def transposed(self, y: Array) -> Array:
        terms, rows, columns = self.tables.shape
        return self.tables.reshape(terms * rows, columns).T @ (self.weights[:, None] * y).reshape(terms * rows, -1)

    def dense(self) -> Array:
        """(cells, rows, columns)."""
        return (self.weights.T @ self.tables.reshape(len(self.tables), -1)).reshape(-1, *self.tables.shape[1:])


@dataclass(frozen=True)
class Stored:
    """Each cell has a matrix of its own."""

    matrices: Array  # (cells, rows, columns)

    def __call__(self, x: Array) -> Array:
        return np.matvec(self.matrices, x.swapaxes(-1, -2)).swapaxes(-1, -2)

    def transposed(self, y: Array) -> Array:
        return np.vecmat(y.T, self.matrices).T

    def dense(self) -> Array:
        return self.matrices


CellMatrices = Combined | Stored
