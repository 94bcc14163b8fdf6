"""The program that runs Netgen, apart from prns so that its hangs and crashes do no harm. It imports none of prns.

It reads pickled requests from standard input and writes a pickled reply to each. Its arguments are the
folders to import from.
"""

import faulthandler
import os
import pickle
import queue
import signal
import sys
import threading
from importlib import import_module
from typing import Any

Side = tuple[tuple[complex, ...], float]  # a line's two ends, or an arc's with its control point between; a cell size


def triangulate(sides: list[Side], size: float) -> tuple[Any, ...]:
    """Points, triangles, boundary edges and the side of each of those."""
    from netgen.geom2d import SplineGeometry

    geometry = SplineGeometry()
    points = dict.fromkeys(point for path, _ in sides for point in path)
    numbers = {point: geometry.AppendPoint(point.real, point.imag) for point in points}
    for number, (path, side_size) in enumerate(sides, 1):
        kind = "line" if len(path) == 2 else "spline3"
        geometry.Append([kind, *(numbers[point] for point in path)], bc=number, maxh=side_size)
    mesh = geometry.GenerateMesh(maxh=size)
    cells, edges = mesh.Elements2D().NumPy(), mesh.Elements1D().NumPy()
    return mesh.Coordinates().copy(), cells["nodes"][:, :3] - 1, edges["nodes"][:, :2] - 1, edges["index"] - 1


def _listen(requests: queue.SimpleQueue) -> None:
    """Input ends when prns does, however it died."""
    try:
        pipe = os.fdopen(0, "rb")  # In a fork, `sys.stdin` may hold what the parent has read ahead.
        while True:
            requests.put(pickle.load(pipe))
    finally:
        os._exit(0)


def _load_libraries() -> ImportError | None:
    try:
        for name in ("numpy", "netgen.geom2d"):
            import_module(name)
    except Exception as error:
        return ImportError(f"{type(error).__name__}: {error}")
    return None


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Netgen prints.
    # On Windows, loading a compiled module hangs while another thread waits on a pipe. So they all load first.
    fault = _load_libraries()
    requests: queue.SimpleQueue = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[requests], daemon=True).start()
    while True:
        seconds, arguments = requests.get()
        faulthandler.dump_traceback_later(seconds, exit=True, file=2)  # It works even while Netgen holds the GIL.
        try:
            reply: Any = fault or triangulate(*arguments)
        except Exception as error:
            reply = f"{type(error).__name__}: {error}"
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(reply, replies)
        replies.flush()


if __name__ == "__main__":
    sys.path[:] = sys.argv[1:]
    serve()
