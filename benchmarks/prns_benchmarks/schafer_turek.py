"""The DFG benchmark 2D-1.

Schaefer and Turek, Notes Numer. Fluid Mech. 52 (1996) 547-566, define it and give ranges. The precise values are those
of the FeatFlow benchmark page; see John and Matthies, Int. J. Numer. Meth. Fluids 37 (2001) 885-903.
"""

from pydantic import Field

import prns_cli as prns
from prns_benchmarks import SUMMARIES, post

FEATFLOW = "FeatFlow, DFG 2D-1"
PUBLISHED = {
    "drag": prns.Reference(5.57953523384, FEATFLOW, accuracy=1e-8),
    "lift": prns.Reference(0.010618948146, FEATFLOW, accuracy=1.1e-8),  # 0.010618937712 is quoted too
    "pressure_drop": prns.Reference(0.11752016697, FEATFLOW, accuracy=1e-8),
    "wake_length": prns.Reference(0.0847, "Schaefer & Turek 1996", accuracy=5e-4),  # the range 0.0842 to 0.0852
}
# The reference's accuracy, plus ten times our change from k = 5 to 7: the errors vary widely between like meshes.
TOLERANCES = {"drag": 2e-7, "lift": 8e-8, "pressure_drop": 5e-6, "wake_length": 5e-4}


class Parameters(prns.Parameters):
    re: float = Field(20.0, gt=0, description="Mean inflow speed times diameter over viscosity")
    h: float = Field(0.04, gt=0, description="Mesh size in the bulk")
    h_local: float = Field(0.005, gt=0, description="Mesh size on the cylinder")


def problem(p: Parameters) -> "prns.Problem":
    return post.problem("1.2 * y * (0.41 - y) / 0.41^2", mean=0.2, re=p.re, h=p.h, h_local=p.h_local)


benchmark = prns.Benchmark(
    summary=SUMMARIES["schafer-turek"],
    description="""
    The channel (0, 2.2) x (0, 0.41), less the disc of diameter D = 0.1 at (0.2, 0.2). The inflow is parabolic with
    mean U = 0.2, the walls are no-slip and the right end is open. Re = U D / nu; the published case is Re 20.
    """,
    parameters=Parameters,
    problem=problem,
    measure=post.measure,
    goals=["drag", "lift"],
    references=lambda p: PUBLISHED if p.re == 20 else {},
    checks=[prns.Check(k=5, tolerances=TOLERANCES)],
    quantities=post.QUANTITIES,
)
