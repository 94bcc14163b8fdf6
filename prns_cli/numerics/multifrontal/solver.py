"""A direct solver for a sum of cell matrices, by dense block elimination up a dissection tree.

No sparse matrix is formed. Rows are exchanged only within a front's own block, so a solve is accurate enough to be
a step of iterative refinement, and callers treat it as one.
"""

from functools import partial

import numpy as np
from numpy.typing import DTypeLike

from prns_cli.numerics.arrays import Array
from prns_cli.numerics.compiled.dense import aligned, vector_length
from prns_cli.numerics.multifrontal.elimination import allocate_workspace, eliminate, tiled_size
from prns_cli.numerics.multifrontal.factors import allocate_factors
from prns_cli.numerics.multifrontal.substitution import substitute
from prns_cli.numerics.multifrontal.tree import assembly_tree
from prns_cli.numerics.threads import parallel_map

_TRUNK_HEIGHT = 2  # the subtrees under it are the work of one thread each
_THREADED_ENTRIES = 500_000  # of the factors; fewer are done before a thread has woken


class Multifrontal:
    """Plans once for cells with these `slots` (cells, width) and `leaves`; a slot that holds `size` is unused."""

    def __init__(self, slots: Array, leaves: Array, size: int, dtype: DTypeLike = float) -> None:
        self.size, self.dtype, (self._cells, self._width) = size, np.dtype(dtype), slots.shape
        self.tree, heights = assembly_tree(slots, leaves, size)
        self._factors, self._sides = allocate_factors(self.tree, dtype), np.diff(self.tree.first_row)
        self._work = int(self._sides.max()) + vector_length(1)
        self._complements = np.where(heights < 0, 0, tiled_size(self.tree.kept, self.dtype.itemsize // 8))
        taken = np.append(0, np.cumsum(self._complements[self.tree.children]))[self.tree.first_child[1:]]
        self._on_stack = np.cumsum(self._complements) - self._complements - taken
        trunk = _TRUNK_HEIGHT if len(self._factors.entries) > _THREADED_ENTRIES else 0
        self._stages = self._schedule(heights, int(max(heights[-1] - trunk, heights[self._cells])))
        self._is_factorised = False

    def _schedule(self, heights: Array, lowest: int) -> list[list[range]]:
        """Runs of fronts that do not depend on each other: the subtrees up to this height, then each height above."""
        roots = np.flatnonzero(heights >= lowest)
        runs = [range(before + 1, root + 1) for before, root in zip([self._cells - 1, *roots], roots, strict=False)]
        return [[run for run in runs if heights[run[-1]] == height] for height in range(lowest, heights[-1] + 1)]

    def _eliminate(self, matrices: Array, waiting: dict[int, Array], run: range) -> Array:
        """The last front's complement. Those of the run's children are taken from `waiting`."""
        tree, fronts = self.tree, slice(run.start, run.stop)
        children = tree.children[tree.first_child[run.start] : tree.first_child[run.start + 1]]
        below = [child for child in children if child in waiting]
        starts = self._on_stack[[*below, *run]] - self._on_stack[run[-1]]
        stack = aligned((starts + self._complements[[*below, *run]]).max(), self.dtype)
        for child, start in zip(below, starts, strict=False):
            stack[start : start + self._complements[child]] = waiting.pop(child)
        work = allocate_workspace(self._sides[fronts].max(), self.dtype)
        eliminate(tree, self._factors, run.start, run.stop, matrices, stack, self._on_stack, work)
        return stack[: self._complements[run[-1]]].copy()

    def factorise(self, matrices: Array) -> None:
        """Take cell matrices (cells, width, width). Raises LinAlgError where a block is singular."""
        if matrices.shape != (self._cells, self._width, self._width):
            raise ValueError(f"Cell matrices of shape {matrices.shape} do not fit the slots.")
        matrices = np.ascontiguousarray(matrices, self.dtype)
        waiting: dict[int, Array] = {}
        for runs in self._stages:
            complements = list(parallel_map(partial(self._eliminate, matrices, waiting), runs))
            waiting.update(zip((run[-1] for run in runs), complements, strict=True))
            del complements
        self._is_factorised = True
        if not self._factors.pivots.all():
            raise np.linalg.LinAlgError("Singular matrix")

    def determinant_sign(self) -> int:
        """Of a real matrix."""
        return -1 if np.count_nonzero(self._factors.pivots < 0) % 2 else 1

    def _substitute(self, right: Array, transposed: bool) -> Array:
        if not self._is_factorised:
            raise ValueError("There are no factors to solve with.")
        x, work = np.empty(self.size, dtype=self.dtype), aligned(self._work, self.dtype)
        x[:] = right
        substitute(self.tree, self._factors, self._cells, len(self._sides), x, work, transposed=transposed)
        return x

    def solve(self, right: Array) -> Array:
        return self._substitute(right, transposed=False)

    def solve_transposed(self, right: Array) -> Array:
        """With the transposed matrix, by the same factors."""
        return self._substitute(right, transposed=True)
