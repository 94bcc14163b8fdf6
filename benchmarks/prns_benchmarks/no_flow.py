"""Fluid at rest under a force that is a gradient."""

from typing import Literal

from pydantic import Field

import prns_cli as prns
from prns_benchmarks import SUMMARIES, error_tables, manufactured

PRESSURES = {"polynomial": "2 * x^2 * (1 - x) * y * (1 - y)", "exponential": "exp(x + y) + sin(2*pi*x) * cos(2*pi*y)"}


class Parameters(prns.Parameters):
    re: float = Field(100.0, gt=0, description="One over the viscosity")
    cells: int = Field(16, ge=1, description="Squares along each side")
    pressure: Literal["polynomial", "exponential"] = Field("polynomial", description="The pressure to balance")


def problem(p: Parameters) -> "prns.Problem":
    exact = prns.Exact(velocity=(0.0, 0.0), pressure=PRESSURES[p.pressure], pressure_kind="bernoulli")
    return manufactured.problem(prns.Grid(p.cells), exact, re=p.re, constants={})


benchmark = prns.Benchmark(
    summary=SUMMARIES["no-flow"],
    description="""
    Example 2 of Yang and He. In the unit square, the force is the gradient of p = 2 x^2 (1 - x) y (1 - y), or of
    p = exp(x + y) + sin(2 pi x) cos(2 pi y), so nothing moves. Re = 1 / nu. The robust velocity is zero to round-off;
    the classical one is not.
    """,
    parameters=Parameters,
    problem=problem,
    checks=error_tables.checks("no-flow"),
)
