"""Threads over independent chunks of work. NumPy and the compiled kernels release the interpreter's lock."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from prns_cli.numerics.blas import single_threaded_blas
from prns_cli.support.errors import InputError
from prns_cli.support.machine import available_cores

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# The chunks are short, so further threads would mostly wait for the interpreter's lock.
MOST_BY_DEFAULT = 4

# Solves may run side by side, each in a thread of its own.
_wanted: ContextVar[int | None] = ContextVar("wanted", default=None)
_pool: ContextVar[ThreadPoolExecutor | None] = ContextVar("pool", default=None)


def use_threads(count: int | None) -> None:
    """Set the number of threads for this thread's later solves; None is one for each core, up to four."""
    if count is not None and (not isinstance(count, int) or count < 1):
        raise InputError(f"threads must be a whole number of at least 1, not {count!r}.")
    _wanted.set(count)


def thread_count() -> int:
    return min(_wanted.get() or MOST_BY_DEFAULT, available_cores())


@contextmanager
def threaded() -> Iterator[None]:
    """Let `parallel_map` use threads. BLAS keeps to one, so the answer does not depend on their number."""

    count = thread_count()
    # A map within a map runs in its own thread, or it would wait for the pool that it occupies.
    with single_threaded_blas(), ThreadPoolExecutor(count, initializer=lambda: _pool.set(None)) as pool:
        outer = _pool.set(pool if count > 1 else None)
        try:
            yield
        finally:
            _pool.reset(outer)


def parallel_map(work: Callable[[Item], Outcome], items: Sequence[Item]) -> Iterator[Outcome]:
    """The outcomes in the order of the items."""
    pool = _pool.get()
    return map(work, items) if pool is None or len(items) < 2 else pool.map(work, items)


def parallel_each(work: Callable[[Item], None], items: Sequence[Item]) -> None:
    for _ in parallel_map(work, items):
        pass
