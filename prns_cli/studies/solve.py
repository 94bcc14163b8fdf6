"""One run, from a checked job to its measured solution."""

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from prns_cli.analysis.error_norms import error_quantities
from prns_cli.errors import ConvergenceError
from prns_cli.fem import recovery
from prns_cli.fem.discretisation import Discretisation
from prns_cli.fem.reaction import reactions
from prns_cli.numerics.threads import threaded, use_threads
from prns_cli.problem.run import Method
from prns_cli.results.solution import Solution, load
from prns_cli.solver.continuation import State
from prns_cli.solver.events import Iteration, Observer
from prns_cli.solver.levels import plan_levels
from prns_cli.solver.sequence import Guess, solve_states
from prns_cli.studies.job import Job, blaming, prepare

Checkpoint = Callable[[Solution], None]

_SAVE_INTERVAL = 10.0  # seconds at the least between saves


def _unfinished(job: Job, level: Discretisation, state: State, history: list[Iteration]) -> Solution:
    bernoulli = recovery.bernoulli_pressure(level, level.residual(state.u, state.viscosity))
    return Solution(
        run=job.run,
        problem=job.problem,
        fields=recovery.nodal_fields(level, state.u, bernoulli),
        reactions={},
        unknowns=level.null_space.coupled,
        seconds=history[-1].seconds,
        history=list(history),
        converged=False,
        reached_re=job.problem.re * (job.problem.viscosity / state.viscosity),
    )


def _finished(job: Job, level: Discretisation, u: np.ndarray, history: list[Iteration]) -> Solution:
    residual = level.residual(u, job.problem.viscosity)
    bernoulli = recovery.bernoulli_pressure(level, residual)
    fields = recovery.nodal_fields(level, u, bernoulli)
    solution = Solution(
        run=job.run,
        problem=job.problem,
        fields=fields,
        reactions=reactions(level, u, residual, bernoulli, fields),
        unknowns=level.null_space.coupled,
        seconds=history[-1].seconds,
        history=history,
    )
    benchmark = job.benchmark
    quantities = {
        **(benchmark.measure(solution) if benchmark.measure else {}),
        **error_quantities(fields, job.problem, job.run.error_degree),
        "divergence_l2": recovery.divergence_norm(level.space, u),
    }
    references = benchmark.references(job.parameters) if benchmark.references else {}
    return replace(
        solution, quantities=quantities, references={n: references[n] for n in quantities if n in references}
    )


def _guess(job: Job, start: Solution) -> Guess:
    viscosity = start.problem.viscosity * (1.0 if start.reached_re is None else start.problem.re / start.reached_re)
    return Guess(viscosity, start.fields.mesh, start.fields.k, lambda: start.fields.velocity)


def execute(
    job: Job,
    *,
    start: Solution | None = None,
    observe: Observer | None = None,
    estimate: bool = False,
    checkpoint: Checkpoint | None = None,
) -> Solution:
    """Solve and measure. `checkpoint` gets the last converged state now and then, and if the run ends early."""
    began = time.perf_counter()
    history: list[Iteration] = []

    def record(iteration: Iteration) -> None:
        history.append(iteration)
        if observe:
            observe(iteration)

    run, latest, due = job.run, None, began + _SAVE_INTERVAL
    with blaming(job.case_path), threaded(), np.errstate(all="ignore"):
        levels = plan_levels(job.problem.geometry, run.k, run.refine)
        try:
            for latest in solve_states(
                job.problem, levels, run.method == "robust", start and _guess(job, start), record
            ):
                if checkpoint and time.perf_counter() > due:
                    checkpoint(_unfinished(job, *latest, history))
                    due = time.perf_counter() + _SAVE_INTERVAL
        except (ConvergenceError, KeyboardInterrupt):
            if checkpoint and latest:
                checkpoint(_unfinished(job, *latest, history))
            raise
        assert latest
        solution = _finished(job, latest[0], latest[1].u, history)
    return replace(solution, seconds=time.perf_counter() - began)


def solve(
    name: str | Path,
    *,
    k: int = 3,
    method: Method = "robust",
    refine: int = 0,
    start: Solution | str | Path | None = None,
    estimate: bool = False,
    threads: int | None = None,
    error_degree: int | None = None,
    **parameters: Any,
) -> Solution:
    """Solve a registered benchmark or a case file. Further keywords are its parameters, such as `re`."""
    job = prepare(name, parameters, k=k, method=method, refine=refine, error_degree=error_degree)
    use_threads(threads)
    return execute(job, start=load(start) if isinstance(start, str | Path) else start, estimate=estimate)
