"""The child process that meshes outlines: started on first use, kept, and replaced if it dies."""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any

from prns_cli.mesh import netgen_child


class MesherError(Exception):
    """Netgen gave up, crashed or ran out of time."""


class _Mesher:
    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self.lock = threading.Lock()
        self.child: Any = None

    def start(self) -> None:
        if self.child is not None and self.child.poll() is None:
            return
        self.stop()
        self.child = subprocess.Popen(
            [sys.executable, "-P", netgen_child.__file__],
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

    def triangulate(self, seconds: float, *arguments: Any) -> tuple[Any, ...]:
        """What `netgen_child.triangulate` returns, if it does so within `seconds`."""
        with self.lock:
            self.start()
            child = self.child
            try:
                pickle.dump((seconds, arguments), child.stdin)
                child.stdin.flush()
                reply = pickle.load(child.stdout)
            except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                reply = f"it crashed, or took over {seconds:.0f} s"
            except BaseException:
                self.stop()  # Or its reply would be taken for that of the next request.
                raise
            if isinstance(reply, str):
                self.stop()
                raise MesherError(reply)
            return reply


mesher = _Mesher()
atexit.register(mesher.stop)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=mesher.forget)
