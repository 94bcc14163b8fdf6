"""The factorisation of a run of fronts. Each leaves its Schur complement on a stack, where its parent takes it."""

from typing import Generic, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from prns_cli.numerics.arrays import Array
from prns_cli.numerics.compiled.control import loop
from prns_cli.numerics.compiled.dense import (
    Matrix,
    add_product,
    aligned,
    clear,
    pack,
    padded,
    tile_shape,
    vector_length,
)
from prns_cli.numerics.compiled.kernel import Kernel
from prns_cli.numerics.compiled.memory import Entries, Floats, Integers, Size
from prns_cli.numerics.compiled.values import Integer, integer
from prns_cli.numerics.multifrontal.factors import Factors, Front
from prns_cli.numerics.multifrontal.inversion import PANEL, invert
from prns_cli.numerics.multifrontal.tree import Tree

_STRIP_ENTRIES = 24_000  # of the upper factor that are multiplied together, so that they stay in the cache


def tiled_size(side: Size, parts: int) -> Size:
    """The entries of a square matrix in whole tiles."""
    height, width = tile_shape(parts)
    return padded(side, height) * padded(side, width)


def _front_shape(side: Size, parts: int) -> tuple[Size, Size]:
    """With room for the unused slots, and for a last tile of rows or a last panel that begins anywhere."""
    height, width = tile_shape(parts)
    return side + (height + 1), padded(side + 1, width)


class Workspace(NamedTuple, Generic[Entries]):
    front: Entries
    panel: Entries
    packed: Entries


def allocate_workspace(side: int, dtype: DTypeLike) -> Workspace[Array]:
    """For fronts up to this size."""
    parts = np.dtype(dtype).itemsize // 8
    rows, stride = _front_shape(side, parts)
    packed = max(PANEL * stride, _STRIP_ENTRIES + tile_shape(parts)[1] * side)
    return Workspace(*(aligned(size, dtype) for size in (rows * stride + PANEL, rows * PANEL, packed)))


def _extend_add(front: Matrix, child: Matrix, places: Integers, size: Integer) -> None:
    """Several rows at a time share the look-up of each column's place."""
    together = 4
    whole = size // together * together
    for start, stop, count in ((0, whole, together), (whole, size, 1)):
        for top in loop(stop, start=start, step=count):
            rows = [(front.row(places[top + i]), child.row(top + i)) for i in range(count)]
            for column in loop(size):
                place = places[column]
                for target, source in rows:
                    target[place] += source[column]


def _keep_factors(front: Front, matrix: Matrix) -> None:
    """The padding of their rows takes the finite numbers that lie next to them."""
    length = vector_length(matrix.entries.parts)
    for row in loop(front.eliminated):
        source = matrix.by(length).row(front.kept + row)
        for factor, first in ((front.upper, 0), (front.inverse, front.kept)):
            for column in loop(factor.stride, step=length):
                factor.row(row)[column] = source[first + column]
    for top in loop(front.lower.stride, step=length):
        rows = [matrix.row(top + i) + front.kept for i in range(length)]
        for column in loop(front.eliminated):
            for i, source in enumerate(rows):
                front.lower.row(column)[top + i] = source[column]


def _schur_complement(front: Front, matrix: Matrix, out: Matrix, packed: Floats) -> None:
    """D - C A^-1 B."""
    kept, depth = front.kept, front.eliminated
    strip = padded(integer(_STRIP_ENTRIES) // (depth + 1) + 1, tile_shape(packed.parts)[1])
    for first in loop(kept, step=strip):
        columns = (kept - first).at_most(strip)
        pack(packed, matrix.corner(kept, first), depth, columns, negated=True)
        add_product(
            out.corner(0, first), matrix.corner(0, first), matrix.corner(0, kept), packed, (kept, depth, columns)
        )


@Kernel
def eliminate(
    tree: Tree[Integers],
    factors: Factors[Integers, Floats],
    first: Integer,
    stop: Integer,
    cell_matrices: Floats,
    stack: Floats,
    on_stack: Integers,
    work: Workspace[Floats],
) -> None:
    """For the nodes from `first` to `stop`. `on_stack` says where each front's complement lies."""
    width, bottom = tile_shape(stack.parts)[1], on_stack[stop - 1]

    def complement(node: Integer) -> Matrix:
        return Matrix(stack + (on_stack[node] - bottom), padded(tree.kept[node], width))

    for node in loop(stop, start=first):
        front = Front(tree, factors, node)
        rows, stride = _front_shape(front.side, stack.parts)
        matrix = Matrix(work.front, stride)
        clear(work.front, rows * stride + PANEL)
        for link in loop(tree.first_child[node + 1], start=tree.first_child[node]):
            child = tree.children[link]
            size, below = tree.kept[child], complement(child)
            is_front = tree.first_child[child + 1] > 0
            entries = is_front.choose(below.entries, cell_matrices + child * size * size)
            source = Matrix(entries, is_front.choose(padded(size, width), size))
            _extend_add(matrix, source, tree.places + tree.first_row[child], size)
        for row in loop(front.side):  # what the unused slots left there must not reach the factors' padding
            matrix.row(row)[front.side] = stack.zero()
        clear(matrix.row(front.side), stride)
        invert(front, matrix.corner(front.kept, 0), work.panel, work.packed)
        _keep_factors(front, matrix)
        _schur_complement(front, matrix, complement(node), work.packed)
