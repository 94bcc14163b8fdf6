"""One run of a sweep, as it travels to a worker that shares no disk with the client, and back."""

from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from prns_cli.errors import InputError, PrnsError
from prns_cli.numerics.threads import use_threads
from prns_cli.problem import registry
from prns_cli.problem.geometry import MeshFile
from prns_cli.problem.problem import Problem
from prns_cli.problem.run import Run
from prns_cli.studies.job import Job
from prns_cli.studies.record import Record, failure, record

Reply = tuple[Record, bytes | None]  # and the result file, unless the run failed


@dataclass(frozen=True)
class Task:
    """Plain data: `mesh` is the content of the problem's mesh file, and `start` that of a result file."""

    run: Run
    problem: Problem
    case_path: Path | None
    mesh: bytes | None
    start: bytes | None
    threads: int


def pack(job: Job, start: Path | None, threads: int) -> Task:
    geometry = job.problem.geometry
    try:
        mesh = Path(geometry.path).read_bytes() if isinstance(geometry, MeshFile) else None
        return Task(job.run, job.problem, job.case_path, mesh, start.read_bytes() if start else None, threads)
    except OSError as error:
        raise InputError(f"Cannot read {error.filename}: {error.strerror}. Run the sweep again.") from None


def work(task: Task) -> Reply:
    from prns_cli.results.file import file_image
    from prns_cli.results.solution import load
    from prns_cli.studies.solve import execute

    use_threads(task.threads)
    with TemporaryDirectory(prefix="prns-") as scratch:
        folder, start = Path(scratch), None
        try:
            if task.start is not None:
                (folder / "start").write_bytes(task.start)
                start = load(folder / "start")
                (folder / "start").unlink()
            solution = execute(_unpack(task, folder), start=start)
        except PrnsError as error:
            return failure(task.run, error) | {"error": str(error).replace(str(folder / "mesh") + "/", "")}, None
    return record(solution), file_image(replace(solution, problem=task.problem))


def _unpack(task: Task, folder: Path) -> Job:
    run, problem = task.run, task.problem
    if task.mesh is not None and isinstance(problem.geometry, MeshFile):
        path = folder / "mesh" / Path(problem.geometry.path).name
        path.parent.mkdir()
        path.write_bytes(task.mesh)
        problem = replace(problem, geometry=replace(problem.geometry, path=path))
    if run.case_text is None:
        return Job(registry.find(run.benchmark), run, problem)
    from prns_cli.problem.casefile import case_from_text

    return Job(case_from_text(run.case_text, run.benchmark, folder), run, problem, task.case_path)
