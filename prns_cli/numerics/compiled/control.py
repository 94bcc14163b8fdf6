"""A kernel's loops and branches. Python runs each body once, to trace it. A plain `for` is thus unrolled."""

from collections.abc import Iterator
from contextlib import contextmanager

from prns_cli.numerics.compiled.listing import fresh_name, state
from prns_cli.numerics.compiled.memory import Variable
from prns_cli.numerics.compiled.values import Condition, Index, Integer, integer


def loop(stop: Index, *, start: Index = 0, step: Index = 1) -> Iterator[Integer]:
    """As `range`, with a positive step. It cannot be left early."""
    counter, test, body, end = Variable(integer(start)), fresh_name(), fresh_name(), fresh_name()
    state(f"br label %{test}\n{test}:")
    index = counter.value
    state(f"br i1 {index < stop}, label %{body}, label %{end}\n{body}:")
    yield index
    counter.value = index + step
    state(f"br label %{test}\n{end}:")


@contextmanager
def when(condition: Condition) -> Iterator[None]:
    body, end = fresh_name(), fresh_name()
    state(f"br i1 {condition}, label %{body}, label %{end}\n{body}:")
    yield
    state(f"br label %{end}\n{end}:")
