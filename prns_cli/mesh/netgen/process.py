"""The child process that meshes outlines: started on first use, kept, and replaced if it dies."""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any

from prns_cli.mesh.netgen import child as netgen_child
from prns_cli.mesh.netgen.fork import Fork, prepare_to_fork
from prns_cli.support.errors import InputError


class MesherError(Exception):
    """Netgen gave up, crashed or ran out of time."""


class _Mesher:
    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self.lock = threading.Lock()
        self.child: Any = None
        self.serving: int | None = None  # the thread whose request the child has

    def start_early(self) -> None:
        """For a command, before it has large arrays: a fork would keep their memory for as long as it lives."""
        if self.child is None and prepare_to_fork():
            self.child = Fork()
        else:
            self.start()

    def start(self) -> None:
        if self.child is not None and self.child.poll() is None:
            return
        self.stop()
        self.child = subprocess.Popen(
            [sys.executable, "-P", netgen_child.__file__, *(entry for entry in sys.path if isinstance(entry, str))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for prns alone.
        )

    def stop(self) -> None:
        child, self.child = self.child, None
        if child is not None:
            child.kill()
            child.wait()
            for pipe in (child.stdin, child.stdout):
                with suppress(OSError):
                    pipe.close()

    def cancel(self, thread: int) -> None:
        """End this thread's request, and leave that of any other solve alone."""
        if self.serving == thread:
            self.stop()

    def triangulate(self, seconds: float, *arguments: Any) -> tuple[Any, ...]:
        """What `netgen_child.triangulate` returns, if it does so within `seconds`."""
        with self.lock:
            self.start()
            child, self.serving = self.child, threading.get_ident()
            try:
                pickle.dump((seconds, arguments), child.stdin)
                child.stdin.flush()
                reply = pickle.load(child.stdout)
            except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                reply = f"it crashed, or took over {seconds:.0f} s"
            except BaseException:
                self.stop()  # Or its reply would be taken for that of the next request.
                raise
            finally:
                self.serving = None
            if isinstance(reply, ImportError):
                self.stop()
                raise InputError(
                    f"Netgen, which meshes outlines, does not load ({reply}). "
                    "Install it again: pip install --force-reinstall netgen-mesher"
                )
            if isinstance(reply, str):
                self.stop()
                raise MesherError(reply)
            return reply


mesher = _Mesher()
atexit.register(mesher.stop)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=mesher.forget)
