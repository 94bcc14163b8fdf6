"""The product of a sum of real cell matrices with a complex vector. No sparse matrix is formed."""

import numpy as np

from prns_cli.numerics.arrays import Array
from prns_cli.numerics.compiled.control import loop
from prns_cli.numerics.compiled.dense import Matrix
from prns_cli.numerics.compiled.kernel import Kernel
from prns_cli.numerics.compiled.memory import Floats, Integers, Variable
from prns_cli.numerics.compiled.values import Integer

_ROWS, _COLUMNS = 4, 2  # that are taken together, so that the additions need not wait for each other


def _add_rows(total: Floats, slots: Integers, matrix: Matrix, x: Floats, rows: list[Integer], width: Integer) -> None:
    """The matrices have no padding, so the columns that are left over are taken one by one."""
    whole = width // _COLUMNS * _COLUMNS
    sums = [Variable(x.by(_COLUMNS).zero()) for _ in rows]
    for column in loop(whole, step=_COLUMNS):
        entries = x.by(_COLUMNS)[column]
        for each, row in zip(sums, rows, strict=True):
            each.value = each.value.plus_product(matrix.by(_COLUMNS).row(row)[column], entries)
    for each, row in zip(sums, rows, strict=True):
        total[slots[row]] += each.value.total()
        for column in loop(width, start=whole):
            total[slots[row]] += matrix.row(row)[column] * x[column]


@Kernel
def _add_cell_products(
    total: Floats, matrices: Floats, slots: Integers, x: Floats, local: Floats, cells: Integer, width: Integer
) -> None:
    whole = width // _ROWS * _ROWS
    for cell in loop(cells):
        own, matrix = slots + cell * width, Matrix(matrices + cell * width * width, width)
        for i in loop(width):
            local[i] = x[own[i]]
        for row in loop(whole, step=_ROWS):
            _add_rows(total, own, matrix, local, [row + i for i in range(_ROWS)], width)
        for row in loop(width, start=whole):
            _add_rows(total, own, matrix, local, [row], width)


class CellProduct:
    """For cells with these `slots` (cells, width); a slot that holds `size` is unused."""

    def __init__(self, slots: Array, size: int) -> None:
        if not 0 <= slots.min() <= slots.max() <= size:
            raise ValueError("A slot lies outside the vector.")
        self._slots, self._size = np.ascontiguousarray(slots), size

    def __call__(self, matrices: Array, x: Array) -> Array:
        cells, width = self._slots.shape
        if matrices.shape != (cells, width, width) or x.shape != (self._size,):
            raise ValueError(f"Matrices of shape {matrices.shape} and a vector of {x.shape} do not fit the slots.")
        total, local = np.zeros(self._size + 1, dtype=complex), np.empty(width, dtype=complex)
        _add_cell_products(total, matrices, self._slots, np.append(x, 0j), local, cells, width)
        return total[:-1]
