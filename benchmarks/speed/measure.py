"""Run one command as a whole process on given cores, and measure its wall time and peak memory. Linux only."""

import json
import os
import resource
import subprocess
import tempfile
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Or an editable install would compile its source in every run, while pip has compiled the baseline's once.
KEEP_BYTECODE = {"PYTHONDONTWRITEBYTECODE": ""}
SAMPLE_SECONDS = 0.2  # a sample takes some milliseconds, which a run on every core would lose


@dataclass(frozen=True)
class Measurement:
    seconds: float
    peak_bytes: int
    status: int
    out: str
    err: str
    written: Mapping[str, int] = field(default_factory=dict)  # the size of each file that it left

    @property
    def answer(self) -> Any:
        """The JSON value printed, which may stand among a library's own lines; None if there is none."""
        for text in (self.out, *reversed(self.out.splitlines())):
            if text.startswith(("{", "[")):
                with suppress(json.JSONDecodeError):
                    return json.loads(text)
        return None


class TreeWatcher(threading.Thread):
    """Samples the resident memory of a process and all its descendants together."""

    def __init__(self, pid: int) -> None:
        super().__init__(daemon=True)
        self.root, self.peak, self.done = psutil.Process(pid), 0, threading.Event()

    def run(self) -> None:
        pause = SAMPLE_SECONDS / 10  # short at first, so that a brief command is seen too
        while not self.done.wait(pause):
            pause = min(1.2 * pause, SAMPLE_SECONDS)
            with suppress(psutil.NoSuchProcess):  # one of them has just ended; the next sample will do
                tree = [self.root, *self.root.children(recursive=True)]
                self.peak = max(self.peak, sum(process.memory_info().rss for process in tree))

    def stop(self) -> int:
        self.done.set()
        self.join()
        return self.peak


def exact_peak(usage: resource.struct_rusage) -> int:
    """The kernel's record for the largest single process, which no sampling can miss.

    A child inherits the record of the process that starts it, so one no higher than ours says nothing.
    """
    return 1024 * usage.ru_maxrss if usage.ru_maxrss > resource.getrusage(resource.RUSAGE_SELF).ru_maxrss else 0


def measure(command: Sequence[str], cores: int = 1, environment: Mapping[str, str] | None = None) -> Measurement:
    """Run in an empty temporary folder, pinned to the last `cores` cores, with BLAS on one thread."""
    pinned = sorted(os.sched_getaffinity(0))[-cores:]
    with (
        tempfile.TemporaryDirectory() as folder,
        tempfile.TemporaryFile("w+", errors="replace") as out,
        tempfile.TemporaryFile("w+", errors="replace") as err,
    ):
        start = time.perf_counter()
        process = subprocess.Popen(
            command,
            cwd=folder,
            env={**os.environ, **ONE_THREAD, **KEEP_BYTECODE, **(environment or {})},
            stdin=subprocess.DEVNULL,
            stdout=out,
            stderr=err,
            preexec_fn=lambda: os.sched_setaffinity(0, pinned),
        )
        watcher = TreeWatcher(process.pid)
        watcher.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        peak = max(watcher.stop(), exact_peak(usage))
        out.seek(0)
        err.seek(0)
        written = {path.name: path.stat().st_size for path in Path(folder).iterdir()}
        return Measurement(seconds, peak, process.returncode, out.read(), err.read(), written)
