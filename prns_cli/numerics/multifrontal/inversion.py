"""Gauss-Jordan elimination turns a front's rows [B, A] into [A^-1 B, A^-1], a panel of A's columns at a time."""

from prns_cli.numerics.compiled.control import loop, when
from prns_cli.numerics.compiled.dense import Matrix, add_product, clear, pack, padded, tile_shape
from prns_cli.numerics.compiled.memory import Floats, Variable
from prns_cli.numerics.compiled.values import Integer
from prns_cli.numerics.multifrontal.factors import Front

PANEL = 16  # doubles; a row of the panel must fit in a few registers


def _largest(panel: Matrix, column: Integer, first: Integer, rows: Integer) -> Integer:
    best, size = Variable(first), Variable(panel.row(first)[column].magnitude())
    for row in loop(rows, start=first + 1):
        candidate = panel.row(row)[column].magnitude()
        larger = candidate > size.value
        best.value, size.value = larger.choose(row, best.value), larger.choose(candidate, size.value)
    return best.value


def _exchange(matrix: Matrix, row: Integer, other: Integer) -> None:
    one, two = matrix.row(row), matrix.row(other)
    for column in loop(matrix.stride, step=one.count):
        one[column], two[column] = two[column], one[column]


def _eliminate_column(front: Front, rows: Matrix, panel: Matrix, column: Integer, diagonal: Integer) -> None:
    """Within the panel, whose column then holds the multipliers. Only exchanges reach the `rows` themselves."""
    whole = panel.by(PANEL // panel.entries.parts)
    best = _largest(panel, column, diagonal, front.eliminated)
    front.pivots[diagonal] = pivot = panel.row(best)[column]
    with when(best > diagonal):
        _exchange(whole, diagonal, best)
        _exchange(rows.by(tile_shape(panel.entries.parts)[1]), diagonal, best)
        front.equations[diagonal], front.equations[best] = front.equations[best], front.equations[diagonal]
        front.pivots[diagonal] = -pivot
    scaled = pivot.reciprocal() * whole.row(diagonal)[0].with_entry(column, 1.0)
    negated = -scaled
    for row in loop(front.eliminated):
        entries = whole.row(row)
        entries[0] = entries[0].with_entry(column, 0.0).plus_product(panel.row(row)[column], negated)
    whole.row(diagonal)[0] = scaled


def invert(front: Front, rows: Matrix, panel_room: Floats, packed: Floats) -> None:
    """Also sets the front's pivots and equations."""
    size, width = front.eliminated, PANEL // packed.parts
    panel = Matrix(panel_room, width)
    for row in loop(size):
        front.equations[row] = front.eliminated_unknowns[row]
    for first in loop(size, step=width):
        count, columns = (size - first).at_most(width), rows.corner(0, front.kept + first)
        for row in loop(padded(size, tile_shape(packed.parts)[0])):
            panel.row(row)[0] = columns.by(width).row(row)[0]
        for column in loop(count):
            _eliminate_column(front, rows, panel, column, first + column)
        pack(packed, rows.corner(first, 0), count, front.side)
        clear(rows.row(first), count * rows.stride)
        add_product(rows, rows, panel, packed, (size, count, front.side))
        for row in loop(size):
            for column in loop(count):
                columns.row(row)[column] = panel.row(row)[column]
