"""The kernel of `jacobian`. A cell's matrix R on the reference basis of n functions becomes Z^T R Z, for a sparse Z."""

from typing import Generic, NamedTuple

from prns_cli.numerics.arrays import Array
from prns_cli.numerics.compiled.control import loop
from prns_cli.numerics.compiled.dense import Matrix, add_product, aligned, padded, tile_shape
from prns_cli.numerics.compiled.kernel import Kernel
from prns_cli.numerics.compiled.memory import Entries, Floats, Integers, Size, Table, Variable
from prns_cli.numerics.compiled.values import Integer, Numbers

_TOGETHER = 8  # columns in the change of basis; no cell has fewer slots


class Parts(NamedTuple, Generic[Entries]):
    """R transposed is `forms` + `curls` @ `crossed`. Each is a cell's few weights times a table."""

    forms: Entries  # n rows of n
    curls: Entries  # n rows of w, the modes of the vorticity
    crossed: Entries  # w rows of n, packed


class Change(NamedTuple, Generic[Table, Entries]):
    """Z by columns. All cells have the same pattern."""

    first: Table  # (columns + 1,) into the other two
    rows: Table
    values: Entries  # (cells, entries)


class Sizes(NamedTuple, Generic[Size]):
    n: Size
    w: Size
    columns: Size  # of Z
    stride: Size  # of the matrices that are filled
    forms: Size  # the number of weights of each part
    curls: Size
    crossed: Size


def _lengths(sizes: Sizes[Size]) -> list[Size]:
    """Of one cell's `Parts`."""
    width = tile_shape(1)[1]
    return [sizes.n * padded(sizes.n, width), padded(sizes.n * sizes.w, width), sizes.w * padded(sizes.n, width)]


def allocate_workspace(sizes: Sizes[int]) -> tuple[Parts[Array], Array, Array]:
    """The parts of a tile of cells, and two matrices. A product overruns the last cell's by less than another's."""
    height, width = tile_shape(1)
    side = padded(max(sizes.n, sizes.columns) + height, width)
    rooms = [
        aligned(size, float) for size in (*((height + 1) * length for length in _lengths(sizes)), side**2, side**2)
    ]
    for room in rooms:
        room[:] = 0
    return Parts(*rooms[:3]), rooms[3], rooms[4]


def _damp(crossed: Floats, curls: Matrix, damping: Floats, sizes: Sizes[Integer]) -> None:
    width = tile_shape(1)[1]
    for i in loop(sizes.n):
        column = crossed + (i + i // width * width * (sizes.w - 1))
        for mode in loop(sizes.w):
            column[mode * width] = column[mode * width].plus_product(damping[mode], curls.row(i)[mode])


def _combine_rows(matrix: Matrix, change: Change[Integers, Floats], column: Integer) -> Numbers:
    """A few entries of one row of Z^T times the matrix."""
    matrix = matrix.by(_TOGETHER)
    total = Variable(matrix.entries.zero())
    for entry in loop(change.first[column + 1], start=change.first[column]):
        total.value = total.value.plus_product(change.values[entry], matrix.row(change.rows[entry])[0])
    return total.value


def _change_basis(
    out: Matrix, transposed: Matrix, half: Matrix, change: Change[Integers, Floats], sizes: Sizes[Integer]
) -> None:
    """By way of `half` = R Z."""
    for first in loop(sizes.n, step=_TOGETHER):
        rows = [half.row(first + i) for i in range(_TOGETHER)]
        for column in loop(sizes.columns):
            entries = _combine_rows(transposed.corner(0, first), change, column)
            for i, row in enumerate(rows):
                row[column] = entries.entry(i)
    for first in loop(sizes.columns, step=_TOGETHER):
        first = first.at_most(sizes.columns - _TOGETHER)  # `out` has no room to overrun
        for slot in loop(sizes.columns):
            out.row(slot)[first] = _combine_rows(half.corner(0, first), change, slot)


@Kernel
def fill_matrices(
    matrices: Floats,
    cells: Integers,
    count: Integer,
    sizes: Sizes[Integer],
    weights: Floats,
    tables: Parts[Floats],
    change: Change[Integers, Floats],
    parts: Parts[Floats],
    reference: Floats,
    half: Floats,
    *,
    damped: bool,
) -> None:
    """`weights` has a row for each cell, in whole tiles: those of the three parts, and then the w of any damping."""
    (height, width), depths = tile_shape(1), (sizes.forms, sizes.curls, sizes.crossed)
    undamped, stride = sizes.forms + sizes.curls + sizes.crossed, padded(sizes.n, width)
    by_cell = Matrix(weights, undamped + sizes.w if damped else undamped)
    of_tile = [Matrix(part, length) for part, length in zip(parts, _lengths(sizes), strict=True)]
    for first in loop(count, step=height):
        left = by_cell.corner(first, 0)
        for part, table, depth in zip(of_tile, tables, depths, strict=True):
            add_product(part, None, left, table, (height, depth, part.stride))
            left = left.corner(0, depth)
        for i in loop((count - first).at_most(height)):
            forms, curls, crossed = (part.row(i) for part in of_tile)
            if damped:
                _damp(crossed, Matrix(curls, sizes.w), left.row(i), sizes)
            transposed, shape = Matrix(reference, stride), (sizes.n, sizes.w, sizes.n)
            add_product(transposed, Matrix(forms, stride), Matrix(curls, sizes.w), crossed, shape)
            own = change._replace(values=change.values + (first + i) * change.first[sizes.columns])
            out = Matrix(matrices + cells[first + i] * sizes.stride * sizes.stride, sizes.stride)
            _change_basis(out, transposed, Matrix(half, padded(sizes.columns, _TOGETHER)), own, sizes)
