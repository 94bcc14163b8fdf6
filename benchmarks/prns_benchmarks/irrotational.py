"""Rigid rotation under a large irrotational force."""

from pydantic import Field

import prns_cli as prns
from prns_benchmarks import SUMMARIES, error_tables, manufactured


class Parameters(prns.Parameters):
    re: float = Field(1.0, gt=0, description="One over the viscosity")
    cells: int = Field(16, ge=1, description="Squares along each side")
    lambda_: float = Field(1e6, alias="lambda", description="Strength of the irrotational force")


def problem(p: Parameters) -> "prns.Problem":
    exact = prns.Exact(velocity=("-y", "x"), pressure="strength * x^6 + x^2 + y^2", pressure_kind="bernoulli")
    return manufactured.problem(prns.Grid(p.cells), exact, re=p.re, constants={"strength": p.lambda_})


benchmark = prns.Benchmark(
    summary=SUMMARIES["irrotational"],
    description="""
    Example 3 of Yang and He. In the unit square, (u, v) = (-y, x), with the Bernoulli pressure
    lambda x^6 + x^2 + y^2 and Re = 1 / nu. The velocity lies in every finite element space, and the robust method finds
    it to round-off. The classical method's error grows in proportion to lambda.
    """,
    parameters=Parameters,
    problem=problem,
    checks=error_tables.checks("irrotational"),
)
