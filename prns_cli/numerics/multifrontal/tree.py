"""The assembly tree: which unknowns each dense front eliminates, and which it passes on to its parent.

Fronts are nodes of a dissection tree. An unknown is eliminated in the lowest front that holds all of its cells.
"""

from collections.abc import Iterator
from typing import Generic, NamedTuple

import numpy as np

from prns_cli.numerics.arrays import Array
from prns_cli.numerics.compiled.control import loop, when
from prns_cli.numerics.compiled.kernel import Kernel
from prns_cli.numerics.compiled.memory import Integers, Table, Variable
from prns_cli.numerics.compiled.values import Integer, integer

_LEAST_FRONT = 30  # unknowns of the cells in a lowest front; a smaller one costs more to assemble than it saves


class Tree(NamedTuple, Generic[Table]):
    """Its nodes are the cells, and then the fronts, each after its children. A cell eliminates nothing."""

    first_child: Table  # (nodes + 1,) into `children`
    children: Table
    first_row: Table  # (nodes + 1,) into `unknowns` and `places`
    kept: Table  # (nodes,) how many of its rows a node passes on; they come before those that it eliminates
    unknowns: Table
    places: Table  # of each kept row in the parent. That of an unused slot is the one after the parent's last.


def _children_rows(tree: Tree[Integers], front: Integer) -> Iterator[Integer]:
    for link in loop(tree.first_child[front + 1], start=tree.first_child[front]):
        child = tree.children[link]
        yield from loop(tree.first_row[child] + tree.kept[child], start=tree.first_row[child])


@Kernel
def _unite_rows(
    tree: Tree[Integers],
    cells: Integer,
    nodes: Integer,
    heights: Integers,
    meeting: Integers,
    size: Integer,
    work: Integers,
) -> None:
    """Give each front the unknowns that its children pass on. `work` has two zeros for each unknown."""
    last_front, place = work, work + size + 1
    for front in loop(nodes, start=cells):
        first, count = tree.first_row[front], Variable(integer(0))
        last_front[size] = front
        for above in (heights[front], integer(-1)):  # first those that are kept, then the rest
            tree.kept[front] = count.value
            for row in _children_rows(tree, front):
                unknown = tree.unknowns[row]
                with when((last_front[unknown] < front) & (meeting[unknown] > above)):
                    last_front[unknown], place[unknown] = front, count.value
                    tree.unknowns[first + count.value] = unknown
                    count.value += 1
        place[size], tree.first_row[front + 1] = count.value, first + count.value
        for row in _children_rows(tree, front):
            tree.places[row] = place[tree.unknowns[row]]


def _meeting_heights(slots: Array, leaves: Array, size: int) -> Array:
    """For each unknown, the height of the lowest node of the dissection above all of its cells."""
    lowest, highest = np.full(size + 1, leaves.max()), np.zeros(size + 1, dtype=np.int64)
    np.minimum.at(lowest, slots.ravel(), np.repeat(leaves, slots.shape[1]))
    np.maximum.at(highest, slots.ravel(), np.repeat(leaves, slots.shape[1]))
    return np.frexp(lowest ^ highest)[1].astype(np.int64)


def _link(leaves: Array, lowest: int) -> tuple[Array, Array]:
    """Each node's height, which is -1 for a cell, and the parent of each but the root."""
    parents: list[Array] = []
    paths, heights, last_leaves = leaves, [np.full(len(leaves), -1)], [np.full(len(leaves), -1)]
    for height in range(lowest, max(lowest, int(leaves.max()).bit_length()) + 1):
        paths, parent = np.unique(paths >> (1 if parents else lowest), return_inverse=True)
        parents.append(parent + sum(map(len, heights)))
        heights.append(np.full(len(paths), height))
        last_leaves.append((paths + 1) << height)
    order = np.argsort(np.concatenate(last_leaves), kind="stable")
    return np.concatenate(heights)[order], np.argsort(order)[np.concatenate(parents)[order[:-1]]]


def assembly_tree(slots: Array, leaves: Array, size: int) -> tuple[Tree[Array], Array]:
    """For cells with these unknowns (cells, width) and leaves of a dissection. Also gives each node's height."""
    if slots.min() < 0 or not slots.max() <= size < 2**31 or leaves.shape != slots.shape[:1]:
        raise ValueError("The slots do not fit the unknowns or the cells.")
    (cells, width), meeting = slots.shape, _meeting_heights(slots, leaves, size)
    heights, parents = _link(leaves, (_LEAST_FRONT // width).bit_length())
    nodes, children = len(heights), np.argsort(parents, kind="stable")
    most_rows = slots.size + int((meeting[slots] + 1).sum())  # a slot reaches one front of each height up to its own
    tree = Tree(
        first_child=np.searchsorted(parents[children], np.arange(nodes + 1)).astype(np.int64),
        children=children.astype(np.int64),
        first_row=width * np.arange(nodes + 1, dtype=np.int64),
        kept=np.full(nodes, width, dtype=np.int64),
        unknowns=np.empty(most_rows, dtype=np.int32),
        places=np.empty(most_rows, dtype=np.int32),
    )
    tree.unknowns[: slots.size] = slots.ravel()
    _unite_rows(tree, cells, nodes, heights, meeting, size, np.zeros(2 * size + 2, dtype=np.int64))
    rows = slice(tree.first_row[-1])
    return tree._replace(unknowns=tree.unknowns[rows].copy(), places=tree.places[rows].copy()), heights
