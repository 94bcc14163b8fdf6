"""Where the factors lie. A front is [[D, C], [B, A]], where A belongs to the unknowns that it eliminates."""

from typing import Generic, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from prns_cli.numerics.arrays import Array
from prns_cli.numerics.compiled.dense import Matrix, aligned, padded, vector_length
from prns_cli.numerics.compiled.memory import Entries, Floats, Integers, Table
from prns_cli.numerics.compiled.values import Integer
from prns_cli.numerics.multifrontal.tree import Tree


class Factors(NamedTuple, Generic[Table, Entries]):
    """They lie in the order in which a solve reads them, as the speed of memory bounds it."""

    entries: Entries
    forward: Table  # (nodes,) where a front's inverse and lower factor begin
    backward: Table  # (nodes,) where its upper factor begins
    first_pivot: Table  # (nodes,) into the next two
    equations: Table  # the unknown whose row each pivot came from
    pivots: Entries  # negated where rows were exchanged, so that their product is the determinant


def allocate_factors(tree: Tree[Array], dtype: DTypeLike) -> Factors[Array, Array]:
    length, eliminated = vector_length(np.dtype(dtype).itemsize // 8), np.diff(tree.first_row) - tree.kept
    upper = eliminated * padded(tree.kept, length)
    forward = upper + eliminated * padded(eliminated, length)
    total = forward.sum() + upper.sum()
    return Factors(
        entries=aligned(total, dtype),
        forward=np.cumsum(forward) - forward,
        backward=total - np.cumsum(upper),
        first_pivot=np.cumsum(eliminated) - eliminated,
        equations=np.empty(eliminated.sum(), dtype=np.int64),
        pivots=np.empty(eliminated.sum(), dtype=dtype),
    )


class Front:
    """A kernel's view of one front's unknowns and factors. Each factor has a row for each eliminated unknown."""

    def __init__(self, tree: Tree[Integers], factors: Factors[Integers, Floats], node: Integer) -> None:
        first, length = tree.first_row[node], vector_length(factors.entries.parts)
        self.side, self.kept = tree.first_row[node + 1] - first, tree.kept[node]
        self.eliminated = self.side - self.kept
        self.kept_unknowns = tree.unknowns + first
        self.eliminated_unknowns = self.kept_unknowns + self.kept
        self.equations = factors.equations + factors.first_pivot[node]
        self.pivots = factors.pivots + factors.first_pivot[node]
        # The inverse of A with its rows in the order of `equations`; the transpose of C; and A^-1 B.
        self.inverse = Matrix(factors.entries + factors.forward[node], padded(self.eliminated, length))
        self.lower = Matrix(self.inverse.row(self.eliminated), padded(self.kept, length))
        self.upper = Matrix(factors.entries + factors.backward[node], self.lower.stride)
