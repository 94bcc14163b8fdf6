"""Earlier results in a folder. One is reused only if this very prns made it, for the same request and problem."""

import json
from collections.abc import Callable, Container
from dataclasses import replace
from pathlib import Path

import numpy as np

from prns_cli.geometry.descriptions import MeshFile
from prns_cli.mesh.build import build_mesh
from prns_cli.mesh.refinement.adapted import is_refinement
from prns_cli.problem.serial import problem_to_json
from prns_cli.results.origin import source_mark
from prns_cli.results.solution import Solution, load
from prns_cli.studies.job import Job
from prns_cli.studies.measuring import measured_again
from prns_cli.studies.merit import is_final, is_plain
from prns_cli.studies.naming import free_path, stem
from prns_cli.studies.record import Record
from prns_cli.support.atomic import write_atomically
from prns_cli.support.errors import InputError


def stored(path: Path, job: Job) -> Solution | None:
    """What the file holds, if that was made for this very job: a mesh file or a plugin may have changed since."""
    if not path.is_file():
        return None
    from prns_cli.results.file import read_run

    try:
        if read_run(path).request != job.run.request:
            return None
        solution = load(path)
        return solution if _same_problem(solution, job) else None
    except InputError:
        return None


def place(folder: Path, job: Job, may_replace: Callable[[Solution], bool] = is_plain) -> Path:
    """A name in the folder that is free, or holds a result of this very job that may be replaced."""
    return free_path(
        folder, stem(job), lambda path: not path.exists() or bool((old := stored(path, job)) and may_replace(old))
    )


def claim(folder: Path, job: Job, taken: Container[Path] = ()) -> tuple[Path, Solution | None]:
    """A name in the folder that holds no other run, and the job's answer if it is there.

    The answer is measured again, as the benchmark may have changed. A MeasureError says that this failed.
    """
    answer = None

    def may_use(path: Path) -> bool:
        nonlocal answer
        if path in taken or not path.exists():
            return path not in taken
        old = stored(path, job)
        if old and is_final(old) and old.origin.program == source_mark() and _has_errors(old):
            answer = old
        return old is not None and (answer is not None or is_plain(old))

    path = free_path(folder, stem(job), may_use)
    if answer is None:
        return path, None
    fresh = measured_again(job, answer)
    if answer.tolerance and fresh.uncertainty != answer.uncertainty:  # the mesh was made for other numbers
        return path, None
    if fresh is not answer:
        fresh.save(path)
    return path, fresh


def keep_record(folder: Path, job: Job, run: Record) -> None:
    """Keep a run without its flow. It cannot be measured again, so this suits only failures and error norms."""
    content = json.dumps({"made_for": _made_for(job), "record": run}, indent=2)
    write_atomically(folder / f"{stem(job)}.json", content.encode())


def kept_record(folder: Path, job: Job) -> Record | None:
    try:
        kept = json.loads((folder / f"{stem(job)}.json").read_bytes())
        return kept["record"] if kept["made_for"] == _made_for(job) else None
    except (OSError, ValueError, LookupError, TypeError):
        return None


def _made_for(job: Job) -> list[str]:
    return [source_mark(), repr(job.run.request), problem_to_json(job.problem)]


def _has_errors(solution: Solution) -> bool:
    return solution.problem.exact is None or "velocity_l2" in solution.quantities


def _same_problem(solution: Solution, job: Job) -> bool:
    problem, geometry = solution.problem, job.problem.geometry
    if isinstance(geometry, MeshFile):
        if not _same_mesh(solution, job):
            return False
        problem = replace(problem, geometry=geometry)  # the same mesh may be reached by another path
    return problem_to_json(problem) == problem_to_json(job.problem)


def _same_mesh(solution: Solution, job: Job) -> bool:
    old, new = solution.fields.mesh, build_mesh(job.problem.geometry, job.run.k, job.run.refine)
    if job.run.tolerance:
        return is_refinement(old, new)
    pairs = [(old.points, new.points), (old.cells, new.cells), (old.curve_modes, new.curve_modes)]
    pairs += [(old.boundaries.get(name, np.empty(0)), edges) for name, edges in new.boundaries.items()]
    return not solution.converged or all(np.array_equal(*pair) for pair in pairs)  # a saved state may be coarser
