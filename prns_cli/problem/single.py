"""A `Problem` that is given directly, as a benchmark. Like a case file, it has the Reynolds number as a parameter."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from pydantic import Field, create_model

from prns_cli.problem.benchmark import Benchmark, Parameters
from prns_cli.problem.problem import Problem
from prns_cli.problem.run import Quantity
from prns_cli.problem.validation import check_problem


@dataclass(frozen=True, kw_only=True)
class _Single(Benchmark):
    given: Problem

    def default_goals(self, measured: Mapping[str, Quantity]) -> list[str]:
        return [name for name, value in measured.items() if isinstance(value, float)]

    def cautions(self, problem: Problem) -> list[str]:
        if problem.viscosity == self.given.viscosity or not (problem.exact or problem.force):
            return []
        return [
            f"--re changed the viscosity from {self.given.viscosity:.6g}, but the force and any exact solution are "
            "still as they were written. If they depend on the viscosity, make a new Problem instead."
        ]


def as_benchmark(problem: Problem) -> Benchmark:
    check_problem(problem)

    def at(parameters: Parameters) -> Problem:
        re = parameters.model_dump()["re"]
        if re == problem.re:
            return problem
        return replace(problem, viscosity=problem.velocity_scale * problem.length_scale / re)

    parameters = create_model("Parameters", __base__=Parameters, re=(float, Field(float(problem.re), gt=0)))
    return _Single(summary="", parameters=parameters, problem=at, given=problem)
