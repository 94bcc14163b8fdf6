"""From a solver's state to a Solution, and back to a guess."""

from dataclasses import replace

from prns_cli.analysis.error_norms import error_quantities
from prns_cli.analysis.resolution import load_warnings, resolution_warnings
from prns_cli.fem import recovery
from prns_cli.fem.discretisation import Discretisation
from prns_cli.fem.reaction import reactions
from prns_cli.results.solution import Solution, is_at_rest
from prns_cli.solver.continuation import State
from prns_cli.solver.events import Iteration
from prns_cli.solver.guesses import Guess
from prns_cli.studies.job import Job


def _solution(job: Job, level: Discretisation, state: State, history: list[Iteration], converged: bool) -> Solution:
    residual = level.residual(state.u, state.viscosity)
    bernoulli = recovery.bernoulli_pressure(level, residual)
    fields = recovery.nodal_fields(level, state.u, bernoulli)
    return Solution(
        run=job.run,
        problem=job.problem,
        fields=fields,
        reactions=reactions(level, state.u, residual, bernoulli, fields) if converged else {},
        unknowns=level.null_space.coupled,
        seconds=history[-1].seconds,
        history=list(history),
        converged=converged,
        reached_re=None if converged else job.problem.re_at(state.viscosity),
    )


def unfinished(job: Job, level: Discretisation, state: State, history: list[Iteration]) -> Solution:
    return _solution(job, level, state, history, converged=False)


def finished(job: Job, level: Discretisation, state: State, history: list[Iteration]) -> Solution:
    solution, benchmark = _solution(job, level, state, history, converged=True), job.benchmark
    quantities = {
        **(benchmark.measure(solution) if benchmark.measure else {}),
        **error_quantities(solution.fields, job.problem, job.run.error_degree),
        "divergence_l2": recovery.divergence_norm(level.space, state.u),
    }
    published = benchmark.references(job.parameters) if benchmark.references else {}
    # Where the exact solution is known, the errors say more than any warning.
    judged = job.problem.exact is None and not is_at_rest(solution)
    return replace(
        solution,
        quantities=quantities,
        references={name: published[name] for name in quantities if name in published},
        warnings=solution.warnings + load_warnings(level) + (resolution_warnings(level, state.u) if judged else []),
    )


def as_start(solution: Solution) -> Guess:
    problem, fields = solution.problem, solution.fields
    viscosity = problem.viscosity * (problem.re / solution.reached_re if solution.reached_re else 1.0)
    return Guess(viscosity, fields.mesh, fields.k, lambda: fields.velocity)
