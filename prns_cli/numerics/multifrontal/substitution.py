"""Solves with the factors, in place: up the tree, and down again. `work` holds a padded row of any front."""

from prns_cli.numerics.compiled.control import loop
from prns_cli.numerics.compiled.dense import Matrix, add_multiple, clear, dot, vector_length
from prns_cli.numerics.compiled.kernel import Kernel
from prns_cli.numerics.compiled.memory import Floats, Integers
from prns_cli.numerics.compiled.values import Integer
from prns_cli.numerics.multifrontal.factors import Factors, Front
from prns_cli.numerics.multifrontal.tree import Tree


def _gather(vector: Floats, x: Floats, unknowns: Integers, size: Integer) -> None:
    """With zeros after it."""
    vector[size] = vector.by(vector_length(x.parts)).zero()
    for i in loop(size):
        vector[i] = x[unknowns[i]]


def _pass_up(front: Front, factor: Matrix, x: Floats, total: Floats) -> None:
    """Take the factor's rows, each times its unknown, off the unknowns that are kept."""
    clear(total, front.kept)
    for row in loop(front.eliminated):
        add_multiple(total, x[front.eliminated_unknowns[row]], factor.row(row), front.kept)
    for i in loop(front.kept):
        x[front.kept_unknowns[i]] -= total[i]


def _pass_down(front: Front, factor: Matrix, x: Floats, kept: Floats) -> None:
    """The transpose of `_pass_up`."""
    _gather(kept, x, front.kept_unknowns, front.kept)
    for row in loop(front.eliminated):
        x[front.eliminated_unknowns[row]] -= dot(factor.row(row), kept, front.kept)


def _apply_inverse(front: Front, x: Floats, right: Floats) -> None:
    _gather(right, x, front.equations, front.eliminated)
    for row in loop(front.eliminated):
        x[front.eliminated_unknowns[row]] = dot(front.inverse.row(row), right, front.eliminated)


def _apply_inverse_transposed(front: Front, x: Floats, total: Floats) -> None:
    clear(total, front.eliminated)
    for row in loop(front.eliminated):
        add_multiple(total, x[front.eliminated_unknowns[row]], front.inverse.row(row), front.eliminated)
    for i in loop(front.eliminated):
        x[front.equations[i]] = total[i]


@Kernel
def substitute(
    tree: Tree[Integers],
    factors: Factors[Integers, Floats],
    first: Integer,
    stop: Integer,
    x: Floats,
    work: Floats,
    *,
    transposed: bool,
) -> None:
    """The fronts are the nodes from `first` to `stop`."""
    for node in loop(stop, start=first):
        front = Front(tree, factors, node)
        if not transposed:
            _apply_inverse(front, x, work)
        _pass_up(front, front.upper if transposed else front.lower, x, work)
    for done in loop(stop - first):
        front = Front(tree, factors, stop - 1 - done)
        _pass_down(front, front.lower if transposed else front.upper, x, work)
        if transposed:
            _apply_inverse_transposed(front, x, work)
