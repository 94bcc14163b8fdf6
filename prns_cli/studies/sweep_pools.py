"""Where a sweep's runs are solved: on local processes or on a Dask cluster, behind one interface."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple

from prns_cli.errors import InputError

CONNECT_SECONDS = 10


class Pool(NamedTuple):
    """`slots` tells how many tasks can run at once just now, since a cluster's workers come and go."""

    submit: Callable[..., Future[Any]]
    slots: Callable[[], int]


@contextmanager
def local_pool(workers: int) -> Iterator[Pool]:
    """Each process has an executor of its own, because one process that dies breaks every task of its executor."""
    others = set(multiprocessing.active_children())
    latest: dict[ProcessPoolExecutor, Future[Any]] = {}

    def submit(*call: Any) -> Future[Any]:
        executor = next((executor for executor, task in latest.items() if task.done()), None) or _one_process()
        try:
            latest[executor] = executor.submit(*call)
        except BrokenExecutor:
            del latest[executor]
            return submit(*call)
        return latest[executor]

    try:
        yield Pool(submit, lambda: workers)
    finally:
        for child in set(multiprocessing.active_children()) - others:
            child.terminate()
        for executor in latest:
            executor.shutdown()


@contextmanager
def cluster_pool(address: str) -> Iterator[Pool]:
    try:
        import dask
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install prns with its extra: pip install 'prns[cluster]'") from None

    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # it logs tracebacks of what we report anyway
    advice = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
    if not address.strip():
        raise InputError(f"--scheduler is empty. {advice}")
    # A task carries the result that it starts from, which is large on purpose.
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"Cannot reach a scheduler at {address}: {error}. {advice}") from None

        def slots() -> int:
            try:
                if client.status == "running":
                    return sum(client.nthreads().values())
            except OSError:
                pass
            raise InputError(f"Lost the scheduler at {address}. Run the sweep again to do what is missing.")

        with client:
            yield Pool(client.get_executor(pure=False).submit, slots)


def _one_process() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), initializer=_serve_parent)


def _serve_parent() -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()
