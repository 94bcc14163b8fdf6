"""A cylinder in a channel, with uniform inflow."""

from pydantic import Field

import prns_cli as prns
from prns_benchmarks import SUMMARIES, converged, post


class Parameters(prns.Parameters):
    re: float = Field(100.0, gt=0, description="Inflow speed times diameter over viscosity")
    h: float = Field(1 / 100, gt=0, description="Mesh size in the bulk")
    h_local: float = Field(1 / 500, gt=0, description="Mesh size on the cylinder")


def problem(p: Parameters) -> "prns.Problem":
    return post.problem(1.0, mean=1.0, re=p.re, h=p.h, h_local=p.h_local)


benchmark = prns.Benchmark(
    summary=SUMMARIES["cylinder"],
    description="""
    Example 5 of Yang and He. The channel (0, 2.2) x (0, 0.41), less the disc of diameter D = 0.1 at (0.2, 0.2). The
    inflow is (1, 0), the walls are no-slip and the right end is open. Re = 0.1 / nu.

    This is not the DFG benchmark, whose inflow is parabolic: that is schafer-turek. Uniform inflow is singular where it
    meets the walls, so without --tolerance the drag has three or four digits, and the lift one or two.
    """,
    parameters=Parameters,
    problem=problem,
    measure=post.measure,
    goals=["drag", "lift"],
    references=lambda p: converged.references("cylinder", p.re),
    checks=converged.checks("cylinder", ["drag", "lift"]),
    quantities=post.QUANTITIES,
)
