"""Kovasznay's flow behind a grid, under a large pressure."""

from math import hypot, pi

from pydantic import Field

import prns_cli as prns
from prns_benchmarks import SUMMARIES, error_tables, manufactured

U, V = "1 - exp(l*x) * cos(2*pi*y)", "l / (2*pi) * exp(l*x) * sin(2*pi*y)"


class Parameters(prns.Parameters):
    re: float = Field(5.0, gt=0, description="One over twice the viscosity")
    cells: int = Field(16, ge=1, description="Squares along each side")


def problem(p: Parameters) -> "prns.Problem":
    decay = -4 * pi**2 / (p.re / 2 + hypot(p.re / 2, 2 * pi))  # Re/2 - sqrt(Re^2/4 + 4 pi^2), without cancellation
    return manufactured.problem(
        prns.Grid(p.cells, box=(-0.5, 0.0, 1.5, 2.0)),
        prns.Exact(velocity=(U, V), pressure=f"-500 * exp(2*l*x) + (({U})^2 + ({V})^2) / 2", pressure_kind="bernoulli"),
        re=p.re,
        length=0.5,
        constants={"l": decay},
    )


benchmark = prns.Benchmark(
    summary=SUMMARIES["kovasznay"],
    description="""
    Example 1 of Yang and He. On (-0.5, 1.5) x (0, 2), u = 1 - exp(l x) cos(2 pi y) and
    v = l / (2 pi) exp(l x) sin(2 pi y), with l = Re/2 - sqrt(Re^2/4 + 4 pi^2) and Re = 1 / (2 nu). The kinematic
    pressure is -500 exp(2 l x). A body force makes this a solution, and the whole boundary takes its velocity.
    """,
    parameters=Parameters,
    problem=problem,
    checks=error_tables.checks("kovasznay"),
)
