"""A layer of fluid that is heated from below."""

from pydantic import Field

import prns_cli as prns
from prns_benchmarks import SUMMARIES


class Parameters(prns.Parameters):
    ra: float = Field(1500.0, description="Rayleigh number, g beta dT H^3 / (nu kappa); negative if heated from above")
    pr: float = Field(1.0, gt=0, description="Prandtl number, nu / kappa")
    width: float = Field(1.0, gt=0, description="Between the sides, over the depth; 1 holds one roll")
    cells: int = Field(16, ge=2, description="Rectangles along each side")


def problem(p: Parameters) -> "prns.Problem":
    plates = {"bottom": prns.Temperature(0.5), "top": prns.Temperature(-0.5)}
    return prns.Problem(
        geometry=prns.Grid(p.cells, box=(0.0, 0.0, p.width, 1.0), stretch=0.5),
        viscosity=p.pr,
        boundary={"bottom": prns.NoSlip(), "top": prns.NoSlip(), "left": prns.Slip(), "right": prns.Slip()},
        heat=prns.Heat(diffusivity=1.0, buoyancy=(0.0, p.ra * p.pr), boundary=plates),
    )


def measure(solution: "prns.Solution") -> dict[str, float]:
    return {
        "nusselt": solution.heat("bottom") / solution.run.parameters["width"],
        "v_side": float(solution.probe((0.0, 0.5))["v"][0]),
    }


benchmark = prns.Benchmark(
    summary=SUMMARIES["rayleigh-benard"],
    description="""
    A layer of depth 1 between no-slip plates, with the temperature 1/2 below and -1/2 above. The sides are insulated
    and slip, so they are mirrors between the rolls of an endless layer. Velocities are in units of kappa / H.

    A solve finds the state of rest, and warns where that is unstable: above Ra 1707.92 at the width 1. For the rolls,
    run `prns trace rayleigh-benard --vary ra --between 1000,10000 --branches`.
    """,
    parameters=Parameters,
    problem=problem,
    measure=measure,
    goals=["nusselt"],
    quantities={
        "nusselt": "The heat through the lower plate, over that of conduction alone.",
        "v_side": "v in the middle of the left side. Its sign tells which way the first roll turns.",
    },
)
