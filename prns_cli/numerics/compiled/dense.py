"""Products of dense matrices, as parts of kernels. They work in whole tiles, so their callers leave room to overrun."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike

from prns_cli.numerics.arrays import Array
from prns_cli.numerics.compiled.control import loop
from prns_cli.numerics.compiled.machine_code import register_doubles
from prns_cli.numerics.compiled.memory import Floats, Size, Variable
from prns_cli.numerics.compiled.values import Index, Integer, Numbers

_CACHE_LINE = 64  # bytes
_SHORT_VECTOR = 4  # doubles


def padded(size: Size, multiple: int) -> Size:
    return (size + (multiple - 1)) // multiple * multiple


def aligned(size: int, dtype: DTypeLike) -> Array:
    """An empty array that starts on a cache line, so that no vector in it straddles two."""
    spare = np.empty(size * np.dtype(dtype).itemsize + _CACHE_LINE, dtype=np.uint8)
    first = -spare.ctypes.data % _CACHE_LINE
    return spare[first : first - _CACHE_LINE].view(dtype)


def tile_shape(parts: int) -> tuple[int, int]:
    """The rows and columns of a product that fit in sixteen registers, beside its factors' entries."""
    return 6 if parts == 1 else 4, 2 * register_doubles() // parts


def vector_length(parts: int) -> int:
    """The rows of a matrix that multiplies vectors are padded to a multiple of this."""
    return _SHORT_VECTOR // parts


@dataclass(frozen=True)
class Matrix:
    """Stored by rows, each `stride` entries after the last."""

    entries: Floats
    stride: Index

    def row(self, index: Index) -> Floats:
        return self.entries + index * self.stride

    def corner(self, row: Index, column: Index) -> "Matrix":
        """The part from this entry on."""
        return Matrix(self.row(row) + column, self.stride)

    def by(self, count: int) -> "Matrix":
        return Matrix(self.entries.by(count), self.stride)


def pack(packed: Floats, matrix: Matrix, rows: Index, columns: Index, negated: bool = False) -> None:
    """Copy a right factor in strips of a tile's width, which is the order in which a product reads it."""
    width = tile_shape(packed.parts)[1]
    for row in loop(rows):
        source, target = matrix.by(width).row(row), packed + row * width
        for column in loop(columns, step=width):
            target[column * rows] = -source[column] if negated else source[column]


def packed_table(table: Array) -> Array:
    """The same order for a right factor that is known beforehand."""
    (rows, columns), width = table.shape, tile_shape(1)[1]
    packed = aligned(rows * padded(columns, width), float).reshape(-1, rows, width)
    whole = columns // width
    packed[:whole] = table[:, : whole * width].reshape(rows, whole, width).swapaxes(0, 1)
    packed[whole:] = 0
    packed[whole:, :, : columns % width] = table[:, whole * width :]
    return packed


def add_product(
    out: Matrix, base: Matrix | None, left: Matrix, packed: Floats, shape: tuple[Index, Index, Index]
) -> None:
    """out = base + left @ packed, for a `shape` of rows, inner size and columns. `out` may be `base`."""
    (rows, depth, columns), (height, width) = shape, tile_shape(packed.parts)
    for top in loop(rows, step=height):
        left_rows, out_rows = ([matrix.row(top + i) for i in range(height)] for matrix in (left, out))
        for column in loop(columns, step=width):
            strip = packed.by(width) + column * depth
            sums = [Variable(base.by(width).row(top + i)[column] if base else strip.zero()) for i in range(height)]
            for inner in loop(depth):
                right = strip[inner * width]
                for total, row in zip(sums, left_rows, strict=True):
                    total.value = total.value.plus_product(row[inner], right)
            for total, row in zip(sums, out_rows, strict=True):
                row[column] = total.value


def dot(row: Floats, vector: Floats, size: Integer) -> Numbers:
    """One of the two must be padded with zeros."""
    row, vector = (each.by(vector_length(row.parts)) for each in (row, vector))
    total = Variable(row.zero())
    for i in loop(size, step=row.count):
        total.value = total.value.plus_product(row[i], vector[i])
    return total.value.total()


def add_multiple(vector: Floats, factor: Numbers, row: Floats, size: Integer) -> None:
    row, vector = (each.by(vector_length(row.parts)) for each in (row, vector))
    for i in loop(size, step=row.count):
        vector[i] = vector[i].plus_product(factor, row[i])


def clear(vector: Floats, size: Index) -> None:
    vector = vector.by(vector_length(vector.parts))
    for i in loop(size, step=vector.count):
        vector[i] = vector.zero()
