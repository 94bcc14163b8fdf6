"""The mesher as a fork of this process. It then has Python and NumPy loaded, which halves the cost of its start."""

import gc
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from prns_cli.mesh.netgen.child import serve


def prepare_to_fork() -> bool:
    """Load what the mesher can share, and tell whether it is safe to fork.

    It is not with other threads, which may hold locks; with a Netgen that was loaded here, whose settings would carry
    over; or with a closed standard stream, whose number a pipe would take.
    """
    threads = Path("/proc/self/task")
    if not threads.is_dir() or "netgen" in sys.modules or None in (sys.__stdin__, sys.__stdout__, sys.__stderr__):
        return False
    import_module("numpy")
    return len(list(threads.iterdir())) == 1


class Fork:
    """As much of `subprocess.Popen` as the mesher needs."""

    def __init__(self) -> None:
        (requests, to_child), (from_child, replies) = os.pipe(), os.pipe()
        self.stdin, self.stdout = os.fdopen(to_child, "wb"), os.fdopen(from_child, "rb")
        self._status: int | None = None
        parent = os.getpid()
        try:
            self.pid = os.fork()
            if not self.pid:
                self._serve(requests, replies)
        finally:
            if os.getpid() != parent:  # Whatever happens, the child must not go on as a second prns.
                os._exit(1)
            os.close(requests)
            os.close(replies)

    def _serve(self, requests: int, replies: int) -> None:
        gc.freeze()  # The parent's garbage is the parent's to clear up.
        os.setsid()  # Ctrl-C is for prns alone.
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        self.stdin.close()
        self.stdout.close()
        os.dup2(requests, 0)
        os.dup2(replies, 1)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        serve()

    def poll(self) -> int | None:
        return self.wait(os.WNOHANG)

    def wait(self, options: int = 0) -> int | None:
        if self._status is None:
            try:
                pid, status = os.waitpid(self.pid, options)
            except ChildProcessError:  # Whoever started prns may have told the system to keep no statuses.
                pid, status = self.pid, 0
            self._status = status if pid else None
        return self._status

    def kill(self) -> None:
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)
