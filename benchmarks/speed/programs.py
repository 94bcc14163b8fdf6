"""The programs that are timed: how each is started, and whether it is installed."""

import shutil
import subprocess
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from measure import measure

SCRIPTS = Path(__file__).resolve().parent / "peers"
SYSTEM_PYTHON = "/usr/bin/python3"  # where Debian installs FEniCSx
PEERS = ("fenicsx", "freefem", "hdg", "plain", "prototype")


@dataclass(frozen=True)
class Program:
    start: tuple[str, ...]
    environment: Mapping[str, str] = field(default_factory=dict)

    def command(self, arguments: str) -> list[str]:
        """A FreeFEM script is named among the arguments, and found in peers/."""
        return [*self.start, *(str(SCRIPTS / word) if word.endswith(".edp") else word for word in arguments.split())]


def has_module(python: str, module: str) -> bool:
    look = f"import importlib.util, sys; sys.exit(importlib.util.find_spec({module!r}) is None)"
    return bool(shutil.which(python)) and subprocess.run([python, "-c", look]).returncode == 0


def installed(prns: Path, prototype: Path | None) -> dict[str, Program]:
    found = {"prns": Program((str(prns.absolute()),))}
    if has_module(sys.executable, "ngsolve"):
        found["python"] = Program((sys.executable, "-c", "import ngsolve"))
        found |= {name: Program((sys.executable, str(SCRIPTS / f"ngsolve_{name}.py"))) for name in ("hdg", "plain")}
    for python in (sys.executable, SYSTEM_PYTHON):
        if has_module(python, "dolfinx"):
            # The names of the compiled forms depend on the hash seed.
            found["fenicsx"] = Program((python, str(SCRIPTS / "fenicsx_cavity.py")), {"PYTHONHASHSEED": "0"})
            break
    if freefem := shutil.which("FreeFem++-nw"):
        paths = {"FF_LOADPATH": "/usr/lib/freefem++", "FF_INCLUDEPATH": str(SCRIPTS)}
        found["freefem"] = Program((freefem, "-v", "0"), paths)
    if prototype:
        found["prototype"] = Program((sys.executable, str(prototype.absolute())))
    return found


def compile_forms(fenicsx: Program, arguments: str) -> None:
    """Fill FEniCSx's cache with a small run of the same degree.

    Compiling one form changes the cache's name for the next, so it takes several runs until none compiles.
    """
    for _ in range(6):
        run = measure(fenicsx.command(f"{arguments} --re 10 --cells 4"), environment=fenicsx.environment)
        if "libffcx" not in run.out + run.err:
            return
