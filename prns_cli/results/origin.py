"""How a result came about."""

import hashlib
import os
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from prns_cli.version import VERSION


@dataclass(frozen=True)
class Origin:
    """A file of release 1.0.0 has the defaults."""

    program: str = ""  # the `source_mark` of the prns that solved it
    from_start: bool = False  # whether the user chose its start, and so perhaps its branch
    event: str = ""  # "fold", "branch" or "hopf", if a trace left it at one
    measure_warnings: list[str] = field(default_factory=list)  # the warnings that measuring again replaces
    point_uncertainty: dict[str, list[float]] = field(default_factory=dict)  # of each point in a list
    unconfirmed: dict[str, Any] = field(default_factory=dict)  # quantities as they were before the final check cut them


@cache
def source_mark() -> str:
    """The version of prns and a digest of its code, which may change under one version."""
    digest = hashlib.sha256()
    for folder, inner, names in os.walk(Path(__file__).parents[1]):
        inner[:] = sorted(set(inner) - {"__pycache__"})
        for name in sorted(name for name in names if name.endswith(".py")):
            digest.update(Path(folder, name).read_bytes().replace(b"\r\n", b"\n"))
    return f"{VERSION}+{digest.hexdigest()[:16]}"
