"""A shaft that turns off centre in a sleeve, in Stokes flow.

Wannier, Quart. Appl. Math. 8 (1950) 1-32, gives the flow in closed form.
"""

from math import atanh, pi, sqrt

from pydantic import Field

import prns_cli as prns
from prns_benchmarks import SUMMARIES

SOURCE = "Wannier 1950"


class Parameters(prns.Parameters):
    radius: float = Field(0.5, gt=0, lt=1, description="The shaft's radius, over the sleeve's")
    eccentricity: float = Field(0.5, ge=0, lt=1, description="The shaft's offset, over the largest one possible")
    h: float = Field(0.1, gt=0, description="Mesh size")

    @property
    def offset(self) -> float:
        return self.eccentricity * (1 - self.radius)


def problem(p: Parameters) -> "prns.Problem":
    return prns.Problem(
        geometry=prns.Outline(
            prns.Circle((0.0, 0.0), 1.0, "sleeve"), holes=[prns.Circle((0.0, -p.offset), p.radius, "shaft")], size=p.h
        ),
        viscosity=1.0,
        inertia=False,
        boundary={"shaft": prns.Velocity("-(y + offset) / r", "x / r"), "sleeve": prns.NoSlip()},
        constants={"offset": p.offset, "r": p.radius},
    )


def load(r: float, e: float) -> float:
    """The force on a shaft of radius r at the offset e. Of Wannier's stream function, only one term carries a force.

    That term is F y log(z+ / z-), with the squared distances z+ and z- from the two poles of the bipolar coordinates,
    and its force is 8 pi F. The root below is the distance between those poles, times e.
    """
    root = sqrt(((1 - r) ** 2 - e**2) * ((1 + r) ** 2 - e**2))
    return 4 * pi * e * r / ((1 + r**2) * atanh(root / (1 + r**2 - e**2)) - root)


def references(p: Parameters) -> dict[str, prns.Reference]:
    return {"force_x": prns.Reference(load(p.radius, p.offset), SOURCE), "force_y": prns.Reference(0.0, SOURCE)}


def measure(solution: "prns.Solution") -> dict[str, float]:
    along, across = solution.force("shaft")
    return {"force_x": along, "force_y": across, "torque": solution.torque("shaft")}


benchmark = prns.Benchmark(
    summary=SUMMARIES["bearing"],
    description="""
    A sleeve of radius 1 at rest, and in it a shaft whose centre is moved down by eccentricity * (1 - radius). The shaft
    turns anticlockwise with the surface speed 1. The viscosity is 1, and there is no inertia.
    """,
    parameters=Parameters,
    problem=problem,
    measure=measure,
    goals=["force_x", "force_y"],
    references=references,
    checks=[
        prns.Check(k=5, tolerances={"force_x": 7e-9, "force_y": 7e-9}),
        prns.Check(
            parameters={"radius": 0.9, "eccentricity": 0.9}, solve_to=1e-8, tolerances={"force_x": 3e-5}, full=True
        ),
    ],
    quantities={
        "force_x, force_y": "The force of the fluid on the shaft. It is at right angles to the offset.",
        "torque": "The anticlockwise torque on the shaft, about its centre.",
    },
)
