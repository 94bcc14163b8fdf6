"""A square step on the floor of a wide channel."""

from typing import Any

from pydantic import Field

import prns_cli as prns
from prns_benchmarks import SUMMARIES, converged
from prns_benchmarks.backflow import bubbles

WALLS = ("floor", "step", "roof")


class Parameters(prns.Parameters):
    re: float = Field(100.0, gt=0, description="Inflow speed times step height over viscosity")
    h: float = Field(1 / 6, gt=0, description="Mesh size in the bulk")
    h_local: float = Field(1 / 30, gt=0, description="Mesh size on the step")


def problem(p: Parameters) -> "prns.Problem":
    outline = prns.Polygon(
        [(0, 0), (5, 0), (5, 1), (6, 1), (6, 0), (40, 0), (40, 10), (0, 10)],
        ["floor", "step", "step", "step", "floor", "outlet", "roof", "inlet"],
    )
    return prns.Problem(
        geometry=prns.Outline(outline, size=p.h, sizes={"step": p.h_local}),
        viscosity=1 / p.re,
        boundary={"inlet": prns.Velocity(1.0, 0.0), "outlet": prns.Outflow(), **dict.fromkeys(WALLS, prns.NoSlip())},
    )


def measure(solution: "prns.Solution") -> dict[str, Any]:
    ends = [end for _, end in bubbles(solution, "floor", y=0, start=6, end=40, fluid_above=True)]
    return {
        **({"reattachment_length": ends[-1] - 6} if ends and ends[-1] < 40 else {}),
        **{f"separation_{wall}": sorted(solution.separation(wall)) for wall in WALLS},
        "eddies": sorted([vortex.x, vortex.y] for vortex in solution.vortices()),
    }


benchmark = prns.Benchmark(
    summary=SUMMARIES["step"],
    description="""
    Example 6 of Yang and He. The channel (0, 40) x (0, 10), less the unit square (5, 6) x (0, 1). The inflow is (1, 0),
    the walls are no-slip and the right end is open. Re = 1 / nu. The default mesh reaches Re 1000; coarser ones meet
    false limits below that.
    """,
    parameters=Parameters,
    problem=problem,
    measure=measure,
    goals=["reattachment_length"],
    references=lambda p: converged.references("step", p.re),
    checks=converged.checks("step", ["reattachment_length"]),
    quantities={
        "reattachment_length": "Distance from the back of the step to the downstream end of the last stretch of "
        "floor behind it where the flow runs backwards. Absent if that stretch reaches the outlet.",
        "separation_floor, separation_step, separation_roof": "Every point of that wall where the shear changes sign, "
        "in order of x: separation and reattachment alike.",
        "eddies": "The centre of every eddy, which is an extremum of the stream function, in order of x. An "
        "eddy that the outlet cuts off before its centre shows only by its separation point.",
    },
)
