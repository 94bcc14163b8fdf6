"""Threads over independent chunks of work. NumPy releases the interpreter's lock inside each kernel."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from prns_cli.errors import InputError

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# The chunks are short, so further threads would mostly wait for the interpreter's lock.
MOST_BY_DEFAULT = 4

_wanted: int | None = None
_pool: ContextVar[ThreadPoolExecutor | None] = ContextVar("pool", default=None)  # solves may run side by side


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def use_threads(count: int | None) -> None:
    """Set the number of threads for later solves; None is one for each core, up to four."""
    global _wanted
    if count is not None and (not isinstance(count, int) or count < 1):
        raise InputError(f"threads must be a whole number of at least 1, not {count!r}.")
    _wanted = count


def thread_count() -> int:
    return min(_wanted or MOST_BY_DEFAULT, available_cores())


@contextmanager
def threaded() -> Iterator[None]:
    """Let `parallel_map` use threads. BLAS keeps to one, so the answer does not depend on their number."""
    from threadpoolctl import threadpool_limits

    # A map within a map runs in its own thread, or it would wait for the pool that it occupies.
    with threadpool_limits(1), ThreadPoolExecutor(thread_count(), initializer=lambda: _pool.set(None)) as pool:
        outer = _pool.set(pool if thread_count() > 1 else None)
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
