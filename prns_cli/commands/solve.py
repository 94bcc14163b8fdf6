"""`prns solve`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from prns_cli.commands.shared import options
from prns_cli.commands.shared.output import check_writable, note, print_json, warn
from prns_cli.commands.shared.report import print_run
from prns_cli.commands.shared.saving import Checkpoints, default_path, result_path
from prns_cli.geometry.descriptions import Outline
from prns_cli.numerics.threads import use_threads
from prns_cli.studies.job import Job, open_family
from prns_cli.studies.progress import Progress
from prns_cli.studies.record import failure, record, run_status
from prns_cli.studies.tolerance.request import requested_job
from prns_cli.support.errors import ConvergenceError, InputError

if TYPE_CHECKING:
    from prns_cli.results.solution import Solution

Output = Annotated[
    Path | None, typer.Option("-o", "--output", help="The result file. By default it is named after the run.")
]
Degree = Annotated[int | None, typer.Option("--k", help="Degree of the velocity, 2 to 8; 3 with no tolerance.")]
Refine = Annotated[int | None, typer.Option("--refine", help="Times to halve the mesh size; negative coarsens.")]
Start = Annotated[Path | None, typer.Option("--from", help="Start from this result: any on the same domain.")]
Plot = Annotated[bool, typer.Option("--plot", help="Draw the streamlines too, as a PNG beside the result.")]
Estimate = Annotated[bool, typer.Option("--estimate", help="Estimate each quantity's uncertainty by a finer solve.")]


def solve(
    name: options.Name,
    tolerance: options.Tolerance = None,
    goals: options.Goals = None,
    k: Degree = None,
    robust: options.Robust = False,
    classical: options.Classical = False,
    refine: Refine = None,
    output: Output = None,
    plot: Plot = False,
    start: Start = None,
    estimate: Estimate = False,
    error_degree: options.ErrorDegree = None,
    engine: options.Engine = "fast",
    threads: options.Threads = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
    *,
    parameters: dict[str, Any],
) -> None:
    """Solve a flow, print its quantities beside the published values, and write the result file.

    `prns solve NAME --help` shows NAME's parameters too.
    """
    method = options.one_method(classical, robust)
    job = requested_job(
        open_family(name),
        parameters,
        tolerance=tolerance,
        goals=goals,
        k=k,
        refine=refine,
        method=method,
        error_degree=error_degree,
        engine=engine,
    )
    use_threads(threads)
    if isinstance(job.problem.geometry, Outline):
        from prns_cli.mesh.netgen.process import mesher

        mesher.start_early()  # it loads Netgen while this process loads the solver
    result = result_path(job, output)
    if plot:
        _picture_path(result)
    given = {"--estimate": estimate, "--plot": plot, f"--threads {threads}": threads}
    kept_options = [word for option, value in given.items() if value for word in option.split()]
    checkpoints = Checkpoints(job, result, kept_options, quiet)
    try:
        solution, fault = _solved(job, start, estimate, checkpoints, quiet)
        result = output or default_path(job, solution)
        try:
            solution.save(result)
        except InputError:  # the numbers need not be lost with the file
            _report(solution, None, as_json)
            raise
    except ConvergenceError as error:
        if as_json:
            print_json(failure(job.run, error))
        error.add_note(checkpoints.advice("To go on from it, add a finer setting to"))
        raise
    except KeyboardInterrupt:
        note(f"Interrupted. {checkpoints.advice()}")
        raise
    checkpoints.discard()
    if fault:
        if as_json:
            print_json(failure(job.run, fault) | {"result": str(result)})
        fault.add_note(f"The flow is saved in {result}. With --from {result}, the next solve starts from it.")
        raise fault
    _report(solution, result, as_json)
    if plot:
        from prns_cli.results.plots import figure, flows

        picture = _picture_path(result)
        figure.save(picture, flows.overview_figure, {"": solution})
        (note if as_json else print)(f"Wrote {picture}")
    raise typer.Exit(run_status(record(solution)))


def _picture_path(result: Path) -> Path:
    picture = result.with_name(result.name.removesuffix(".vtkhdf") + ".png")
    check_writable(picture)
    return picture


def _solved(
    job: Job, start: Path | None, estimate: bool, checkpoints: Checkpoints, quiet: bool
) -> "tuple[Solution, InputError | None]":
    """The converged flow, and what went wrong in measuring it, if anything did."""
    from prns_cli.results.solution import load
    from prns_cli.studies.measuring import MeasureError
    from prns_cli.studies.solve import execute

    guess = None if start is None else load(start)
    fault = None
    try:
        with Progress(quiet) as progress:
            solution = execute(
                job, start=guess, observe=progress, estimate=estimate, checkpoint=checkpoints, say=progress.say
            )
    except MeasureError as error:
        solution, fault = error.solution, error
    return replace(solution, origin=replace(solution.origin, from_start=guess is not None)), fault


def _report(solution: "Solution", result: Path | None, as_json: bool) -> None:
    run = record(solution, result)
    if as_json:
        print_json(run)
    else:
        print_run(run)
        if result:
            print(f"\nWrote {result}")
    for message in solution.warnings:
        warn(message)
