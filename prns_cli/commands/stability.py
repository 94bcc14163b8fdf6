"""`prns stability`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from prns_cli.commands.shared import options
from prns_cli.commands.shared.output import is_result_file, note, print_json, print_wrapped, warn
from prns_cli.commands.shared.report import print_heading
from prns_cli.commands.shared.tables import print_table
from prns_cli.geometry.descriptions import Outline
from prns_cli.numerics.threads import use_threads
from prns_cli.problem.rayleigh import described, flow_number
from prns_cli.solver.arclength.span import Span
from prns_cli.studies.job import Family, open_family
from prns_cli.studies.progress import Progress
from prns_cli.studies.record import record
from prns_cli.studies.trace.variation import Variation, onset_parameter
from prns_cli.support.errors import InputError

if TYPE_CHECKING:
    from prns_cli.studies.stability import Stability

Subject = Annotated[str, typer.Argument(metavar="RESULT|NAME", help="A result file, or a benchmark or case file.")]
Between = Annotated[
    str | None, typer.Option("--between", metavar="RE,RE", help="Find the Re, or the Ra, at which NAME turns unstable.")
]
MaxFrequency = Annotated[
    float | None,
    typer.Option("--max-frequency", help="Search up to this angular frequency. By default it follows the vorticity."),
]
Degree = Annotated[int | None, typer.Option("--k", help="Degree of the velocity, 2 to 8; by default 3.")]


def stability(
    name: Subject,
    between: Between = None,
    max_frequency: MaxFrequency = None,
    k: Degree = None,
    robust: options.Robust = False,
    classical: options.Classical = False,
    refine: options.Refine = 0,
    plot: options.Plot = False,
    output: options.Picture = None,
    threads: options.Threads = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
    *,
    parameters: dict[str, Any],
) -> None:
    """Tell whether a flow would stay steady, from the leading eigenvalues of its linearisation.

    With --between, find the critical Reynolds number. The picture is of the leading mode.
    """
    if max_frequency is not None and not 0 < max_frequency < math.inf:
        raise InputError(f"--max-frequency {max_frequency}: it should be a positive number.")
    picture = options.picture_path(plot, output, f"{Path(name).stem}-mode")
    settings = {"k": 3 if k is None else k, "method": options.one_method(classical, robust), "refine": refine}
    use_threads(threads)
    ends: dict[float, Stability] = {}
    critical, varied = None, "re"
    with Progress(quiet) as progress:
        if is_result_file(name):
            if between or k or robust or classical or refine:
                raise InputError("A result is analysed as it is. --between, --k, --refine and the method need a NAME.")
            found = _of_result(Path(name), max_frequency, progress)
        elif between is None:
            found = _of_run(open_family(name), parameters, settings, max_frequency, progress)
        else:
            family = open_family(name)
            span = _span(between)
            varied = onset_parameter(family, parameters, span.last)
            if varied in parameters:
                raise InputError(f"Give --{varied} or --between, not both.")
            variation = Variation(family, varied, span, parameters, settings)
            ends, critical, found = _crossing(variation, max_frequency, progress)
    if as_json:
        print_json(_as_json(found, ends, critical, varied))
    else:
        _print(found, ends, critical, varied)
    for message in found.solution.warnings:
        warn(message)
    if picture:
        from prns_cli.results.plots import figure, flows

        title = f"{found.solution.run.benchmark}, {described(found.solution.problem, ' = ')}: leading mode"
        figure.save(picture, flows.mode_figure, found.mode, title)
        (note if as_json else print)(f"Wrote {picture}")


def _span(between: str) -> Span:
    try:
        low, high = sorted(map(float, between.split(",")))
    except ValueError:
        low = high = 0.0
    if not 0 < low < high < math.inf:
        wanted = "two different Reynolds numbers, such as 40,60, or Rayleigh numbers for a buoyant flow"
        raise InputError(f"--between {between}: it should be {wanted}.")
    return Span(low, high)


def _of_result(path: Path, max_frequency: float | None, progress: Progress) -> "Stability":
    from prns_cli.mesh.netgen.process import mesher
    from prns_cli.results.solution import load

    solution = load(path)
    if isinstance(solution.problem.geometry, Outline) and not solution.tolerance:
        mesher.start_early()  # for the coarser mesh on which the modes are sought
    from prns_cli.studies.stability import analyse

    return analyse(solution, max_frequency, progress.stage)


def _of_run(
    family: Family,
    parameters: dict[str, Any],
    settings: dict[str, Any],
    max_frequency: float | None,
    progress: Progress,
) -> "Stability":
    job = family.job(parameters, **settings)
    from prns_cli.studies.stability import analyse, base_flow

    return analyse(base_flow(job, progress), max_frequency, progress.stage)


def _crossing(
    variation: Variation, max_frequency: float | None, progress: Progress
) -> "tuple[dict[float, Stability], float | None, Stability]":
    """Both ends, the critical value if they differ, and the analysis there or else at the upper end."""
    variation = variation.with_defaults_held()
    from prns_cli.studies.trace.onset import OnsetSearch

    onset = OnsetSearch(variation, max_frequency, progress.stage, progress).run()
    return onset.ends, onset.critical, onset.found


def _verdict(found: "Stability") -> dict[str, Any]:
    return {
        "re": found.solution.problem.re,
        "stable": found.stable,
        "eigenvalues": [[value.real, value.imag] for value in found.eigenvalues],
        "oscillating": found.oscillating,
        "strouhal": found.strouhal,
        "max_frequency": found.max_frequency,
    }


def _as_json(found: "Stability", ends: "dict[float, Stability]", critical: float | None, varied: str) -> dict[str, Any]:
    entries = _verdict(found) | {"warnings": found.solution.warnings}
    if ends:
        name = "re" if varied == "re" else "ra"
        entries |= {f"critical_{name}": critical, "ends": [_verdict(end) | {name: at} for at, end in ends.items()]}
    if critical is not None:
        entries["stable"] = False  # neutral; the sign of a growth that is zero must not decide
    return entries


def _kind(eigenvalue: complex) -> str:
    if not eigenvalue.imag:
        return "steady"
    return f"oscillating, with frequency {eigenvalue.imag:.5g} and Strouhal number {eigenvalue.imag / math.tau:.5g}"


def _print(found: "Stability", ends: "dict[float, Stability]", critical: float | None, varied: str) -> None:
    print_heading(record(found.solution), varied if ends else "")
    print()
    problem, name = found.solution.problem, "Re" if varied == "re" else "Ra"
    state, leading = "stable" if found.stable else "unstable", found.eigenvalues[0]
    if critical is not None:
        side = "above" if ends[min(ends)].stable else "below"
        print_wrapped(f"Critical {name} {critical:.5g}: the flow is unstable {side} it. The mode is {_kind(leading)}.")
    elif ends:
        print_wrapped(f"The flow is {state} at both {name} {min(ends):g} and {name} {max(ends):g}. Try another range.")
    else:
        print_wrapped(f"The flow is {state}. Its leading mode is {_kind(leading)}.")
    print(f"\nLeading eigenvalues at {flow_number(problem)(problem.re)}, in units of velocity over length:")
    rows = [[f"{value.real:+.5g}", f"{value.imag:.5g}", f"{value.imag / math.tau:.5g}"] for value in found.eigenvalues]
    print_table(["Growth", "Frequency", "Strouhal"], rows, "r")
    print(f"\nSearched the angular frequencies from 0 to {found.max_frequency:.3g}.")
    if found.stable and critical is None:
        print_wrapped("A mode that is too fine for this mesh goes unseen. See whether a higher --k agrees.")
