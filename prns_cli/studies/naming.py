"""Names for a run, in words and on disk."""

import re
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from prns_cli.studies.job import Job

SUFFIX = ".vtkhdf"
LONGEST_STEM = 200  # bytes; file systems allow 255


def text(value: Any) -> str:
    """A parameter's value as a user would type it, with no digit lost."""
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def settings(job: Job) -> dict[str, Any]:
    """Re, k, and whatever else differs from its default."""
    run = job.run
    chosen = {name: value for name, value in run.parameters.items() if name == "re"}
    try:
        defaults = job.benchmark.parameters.model_validate(chosen).model_dump(mode="json", by_alias=True)
    except ValidationError:
        defaults = {}
    if run.request.k:
        chosen["k"] = run.k
    chosen |= {name: value for name, value in run.parameters.items() if name not in defaults or value != defaults[name]}
    chosen |= {name: value for name in ("refine", "error_degree") if (value := getattr(run, name))}
    own: dict[str, Any] = {} if run.engine == "fast" else {"engine": run.engine}
    if run.tolerance:
        own |= {"tolerance": run.tolerance.asked, "for": ",".join(run.tolerance.goals)}
    return chosen | {f"prns.{name}" if name in run.parameters else name: value for name, value in own.items() if value}


def label(job: Job) -> str:
    """Such as `cavity, re 1000, k 3, cells 80`."""
    return ", ".join(_words(job, " "))


def stem(job: Job) -> str:
    """Such as `cavity-re1000-k3-cells80`."""
    return safe("-".join(_words(job, "")))


def safe(words: str) -> str:
    """As part of a file's name."""
    return re.sub(r"[^\w.+-]", "_", words).lstrip(".-").encode()[:LONGEST_STEM].decode(errors="ignore")


def free_path(folder: Path, name: str, may_use: Callable[[Path], bool], suffix: str = SUFFIX) -> Path:
    """The first of name, name-2, name-3... that `may_use` allows."""
    paths = (folder / f"{name}{f'-{number}' if number > 1 else ''}{suffix}" for number in count(1))
    return next(filter(may_use, paths))


def _words(job: Job, gap: str) -> list[str]:
    words = [job.run.benchmark, *(f"{name}{gap}{text(value)}" for name, value in settings(job).items())]
    return words if job.run.method == "robust" else [*words, job.run.method]
