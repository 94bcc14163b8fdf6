"""The backward-facing step of Gartling, Int. J. Numer. Meth. Fluids 11 (1990) 953-967."""

from pydantic import Field

import prns_cli as prns
from prns_benchmarks import SUMMARIES
from prns_benchmarks.backflow import bubbles

LENGTH = 30
GARTLING = {"lower_reattachment": 6.10, "upper_separation": 4.85, "upper_reattachment": 10.48}
PUBLISHED = {name: prns.Reference(x, "Gartling 1990", accuracy=0.01) for name, x in GARTLING.items()}


class Parameters(prns.Parameters):
    re: float = Field(800.0, gt=0, description="Mean inflow speed times channel height over viscosity")
    h: float = Field(0.1, gt=0, description="Mesh size in the bulk")
    h_local: float = Field(0.025, gt=0, description="Mesh size on the step and the inlet")


def problem(p: Parameters) -> "prns.Problem":
    outline = prns.Polygon(
        [(0, -0.5), (LENGTH, -0.5), (LENGTH, 0.5), (0, 0.5), (0, 0)], ["floor", "outlet", "roof", "inlet", "step"]
    )
    return prns.Problem(
        geometry=prns.Outline(outline, size=p.h, sizes={"step": p.h_local, "inlet": p.h_local}),
        viscosity=1 / p.re,
        boundary={
            "inlet": prns.Velocity("24 * y * (0.5 - y)", 0.0),
            "outlet": prns.Outflow(),
            **dict.fromkeys(("floor", "roof", "step"), prns.NoSlip()),
        },
    )


def longest_bubble(solution: "prns.Solution", wall: str, y: float) -> tuple[float, float] | None:
    found = bubbles(solution, wall, y=y, start=0, end=LENGTH, fluid_above=y < 0)
    return max(found, key=lambda ends: ends[1] - ends[0], default=None)


def measure(solution: "prns.Solution") -> dict[str, float]:
    points = {}
    if lower := longest_bubble(solution, "floor", -0.5):
        points["lower_reattachment"] = lower[1]
    if upper := longest_bubble(solution, "roof", 0.5):
        points["upper_separation"], points["upper_reattachment"] = upper
    return {name: x for name, x in points.items() if 0 < x < LENGTH}


benchmark = prns.Benchmark(
    summary=SUMMARIES["backward-step"],
    description="""
    The channel (0, 30) x (-0.5, 0.5), with no inlet duct. On x = 0 the inflow is u = 24 y (0.5 - y) above y = 0, with
    mean 1, and the step's face is below. The walls are no-slip and the right end is open. Re = 1 / nu; the published
    case is Re 800.
    """,
    parameters=Parameters,
    problem=problem,
    measure=measure,
    goals=[*GARTLING],
    references=lambda p: PUBLISHED if p.re == 800 else {},
    # The reference's accuracy, plus twice our change from k = 3 to 5, which is under 0.005.
    checks=[prns.Check(tolerances=dict.fromkeys(GARTLING, 0.02))],
    quantities={
        "lower_reattachment": "x at the downstream end of the longest stretch of floor where the flow runs backwards.",
        "upper_separation, upper_reattachment": "x at the two ends of the longest such stretch of the roof. Absent "
        "where there is none.",
    },
)
