"""Stokes flow past a cylinder that fills half a channel.

It is the Newtonian limit of the benchmark in Hulsen, Fattal and Kupferman, J. Non-Newtonian Fluid Mech. 127 (2005)
27-39.
"""

from pydantic import Field

import prns_cli as prns
from prns_benchmarks import SUMMARIES

HALF_LENGTH = 7.5  # in half-widths, in each of which the cylinder's disturbance falls by a factor of 8 or more
PUBLISHED = {"drag": prns.Reference(132.36, "Hulsen et al. 2005", accuracy=5e-3)}


class Parameters(prns.Parameters):
    blockage: float = Field(0.5, ge=0.2, lt=1, description="The cylinder's diameter over the channel's width")
    h: float = Field(1.0, gt=0, description="Mesh size in the bulk")
    h_local: float = Field(0.2, gt=0, description="Mesh size on the cylinder")


def problem(p: Parameters) -> "prns.Problem":
    x, y = HALF_LENGTH / p.blockage, 1 / p.blockage
    return prns.Problem(
        geometry=prns.Outline(
            prns.Polygon([(-x, -y), (x, -y), (x, y), (-x, y)], ["wall", "outlet", "wall", "inlet"]),
            holes=[prns.Circle((0.0, 0.0), 1.0, "cylinder")],
            size=p.h,
            sizes={"cylinder": p.h_local},
        ),
        viscosity=1.0,
        inertia=False,
        boundary={
            "inlet": prns.Velocity("1.5 * (1 - (y / H)^2)", 0.0),
            "outlet": prns.Outflow(),
            "wall": prns.NoSlip(),
            "cylinder": prns.NoSlip(),
        },
        constants={"H": y},
    )


benchmark = prns.Benchmark(
    summary=SUMMARIES["confined-cylinder"],
    description="""
    A cylinder of radius 1 on the axis of the channel (-15, 15) x (-2, 2); another blockage scales the channel. The
    inflow is parabolic with mean U = 1, the walls are no-slip and the right end is open. There is no inertia.
    """,
    parameters=Parameters,
    problem=problem,
    measure=lambda solution: {"drag": solution.force("cylinder")[0]},
    goals=["drag"],
    references=lambda p: PUBLISHED if p.blockage == 0.5 else {},
    checks=[prns.Check(k=4, tolerances={"drag": 6e-3})],
    quantities={"drag": "The force on the cylinder along x, over the dynamic viscosity times U."},
)
