"""The kernels of `polynomials`. Each takes its points `TOGETHER` at a time, and fills a row of values for each."""

from collections.abc import Iterator
from itertools import combinations

from prns_cli.numerics.compiled.control import loop, when
from prns_cli.numerics.compiled.dense import Matrix
from prns_cli.numerics.compiled.kernel import Kernel
from prns_cli.numerics.compiled.memory import Floats, Variable
from prns_cli.numerics.compiled.values import Index, Integer, Numbers, constant

TOGETHER = 4


def _set_column(rows: Matrix, column: Index, values: Numbers) -> None:
    for i in range(TOGETHER):
        rows.row(i)[column] = values.entry(i)


def _scaled_legendre(x: Numbers, scale: Numbers, count: Integer) -> Iterator[tuple[Integer, Numbers, Numbers]]:
    """For each n below `count`: n, scale^n P_n(x / scale), and the edge mode of degree n + 1 if n is not 0."""
    one, square = constant(1.0), scale * scale
    n, current = Variable(constant(0.0)), Variable(constant(1.0, TOGETHER, x.parts))
    previous = Variable(constant(0.0, TOGETHER, x.parts))
    for index in loop(count):
        odd, lowest = n.value + n.value + one, square * previous.value
        following = (odd * x * current.value - n.value * lowest) / (n.value + one)
        yield index, current.value, (lowest - following) / odd
        n.value, previous.value, current.value = n.value + one, current.value, following


@Kernel
def fill_orthonormal(values: Floats, x: Floats, y: Floats, count: Integer, degree: Integer, terms: Floats) -> None:
    """`terms` has four for each function: its norm, and the a, b and c that give the Jacobi polynomial after it."""
    one, functions = constant(1.0, TOGETHER, x.parts), (degree + 1) * (degree + 2) // 2
    for first in loop(count, step=TOGETHER):
        rows, s, t = Matrix(values + first * functions, functions), x.by(TOGETHER)[first], y.by(TOGETHER)[first]
        for i, across, _ in _scaled_legendre(s + s + t - one, one - t, degree + 1):
            current, previous = Variable(across), Variable(constant(0.0, TOGETHER, x.parts))
            for total in loop(degree + 1, start=i):
                function = total * (total + 1) // 2 + i
                norm, a, b, c = (terms[4 * function + term] for term in range(4))
                _set_column(rows, function, norm * current.value)
                following = (a * (t + t - one) + b * one) * current.value - c * previous.value
                previous.value, current.value = current.value, following


@Kernel
def fill_skeleton(values: Floats, x: Floats, y: Floats, count: Integer, degree: Integer) -> None:
    for first in loop(count, step=TOGETHER):
        rows, s, t = Matrix(values + first * 3 * degree, 3 * degree), x.by(TOGETHER)[first], y.by(TOGETHER)[first]
        weights = constant(1.0, TOGETHER, x.parts) - s - t, s, t
        for edge, (start, end) in enumerate(combinations(weights, 2)):
            for n, _, mode in _scaled_legendre(end - start, end + start, degree):
                with when(n > 0):
                    _set_column(rows, 2 + edge * (degree - 1) + n, mode)
        for vertex, weight in enumerate(weights):
            _set_column(rows, vertex, weight)
