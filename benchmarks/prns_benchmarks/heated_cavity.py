"""The square cavity that is heated from the side.

de Vahl Davis, Int. J. Numer. Meth. Fluids 3 (1983) 249; Hortmann, Peric and Scheuerer, Int. J. Numer. Meth. Fluids 11
(1990) 189; Le Quere, Comput. Fluids 20 (1991) 29. Their values are as others quote them.
"""

from pydantic import Field

import prns_cli as prns
from prns_benchmarks import SUMMARIES

DE_VAHL_DAVIS, HORTMANN, LE_QUERE = "de Vahl Davis 1983", "Hortmann et al. 1990", "Le Quere 1991"
PUBLISHED = {
    1e3: {
        "nusselt": prns.Reference(1.118, DE_VAHL_DAVIS, accuracy=1e-3),
        "u_max": prns.Reference(3.649, DE_VAHL_DAVIS, accuracy=4e-3),
    },
    1e4: {"nusselt": prns.Reference(2.24475, HORTMANN, accuracy=3e-4)},
    1e5: {"nusselt": prns.Reference(4.52164, HORTMANN, accuracy=5e-4)},
    1e6: {
        "nusselt": prns.Reference(8.8252, LE_QUERE, accuracy=1e-4),
        "u_max": prns.Reference(64.83, LE_QUERE, accuracy=1e-2),
    },
    1e7: {"nusselt": prns.Reference(16.523, LE_QUERE, accuracy=1e-3)},
}
TAYLOR_HOOD = "Computed with Taylor-Hood elements of degree 7 and 8 in NGSolve"
COMPUTED = {
    1e3: prns.Reference(1.117789714, TAYLOR_HOOD, accuracy=1e-9),
    1e4: prns.Reference(2.244815759, TAYLOR_HOOD, accuracy=1e-9),
    1e5: prns.Reference(4.521636147, TAYLOR_HOOD, accuracy=1e-9),
    1e6: prns.Reference(8.825201582, TAYLOR_HOOD, accuracy=2e-9),
    1e7: prns.Reference(16.5230931, TAYLOR_HOOD, accuracy=1e-7),
}
TOLERANCE = 1e-8


class Parameters(prns.Parameters):
    ra: float = Field(1e6, ge=0, description="Rayleigh number, g beta dT L^3 / (nu kappa)")
    pr: float = Field(0.71, gt=0, description="Prandtl number, nu / kappa")
    cells: int = Field(
        default_factory=lambda settled: 16 if settled["ra"] <= 1e6 else 32 if settled["ra"] <= 1e7 else 48,
        ge=2,
        description="Squares along each side; by default 16 up to Ra 1e6, 32 up to 1e7, and 48 above",
    )
    stretch: float = Field(2.0, ge=0, le=6, description="How much the grid crowds towards the walls; 0 is uniform")


def problem(p: Parameters) -> "prns.Problem":
    walls = {"left": prns.Temperature(0.5), "right": prns.Temperature(-0.5)}
    return prns.Problem(
        geometry=prns.Grid(p.cells, stretch=p.stretch),
        viscosity=p.pr,
        boundary=dict.fromkeys(("left", "right", "bottom", "top"), prns.NoSlip()),
        heat=prns.Heat(diffusivity=1.0, buoyancy=(0.0, p.ra * p.pr), boundary=walls),
    )


def measure(solution: "prns.Solution") -> dict[str, float]:
    return {
        "nusselt": solution.heat("left"),
        "u_max": solution.extremum("u", (0.5, 0.0), (0.5, 1.0), kind="max")[0],
        "v_max": solution.extremum("v", (0.0, 0.5), (1.0, 0.5), kind="max")[0],
    }


def references(p: Parameters) -> dict[str, prns.Reference]:
    """The published Nusselt numbers have too few digits to show the error of a solve. The checks use them."""
    if p.pr != 0.71 or p.ra not in PUBLISHED:
        return {}
    return PUBLISHED[p.ra] | {"nusselt": COMPUTED[p.ra]}


benchmark = prns.Benchmark(
    summary=SUMMARIES["heated-cavity"],
    description="""
    The unit square with no-slip walls. The temperature is 1/2 at x = 0 and -1/2 at x = 1, and the floor and the
    ceiling are insulated. Velocities are in units of kappa / L, so the viscosity is Pr and the buoyancy Ra Pr T.
    The grid lines lie as in `cavity`.
    """,
    parameters=Parameters,
    problem=problem,
    measure=measure,
    goals=["nusselt"],
    references=references,
    checks=[
        *(
            prns.Check(
                parameters={"ra": ra},
                k=4,
                tolerances={name: reference.accuracy for name, reference in published.items()},
                references=published,
                full=ra != 1e6,
            )
            for ra, published in PUBLISHED.items()
        ),
        *(
            prns.Check(
                parameters={"ra": ra},
                tolerances={"nusselt": known.accuracy + TOLERANCE * known.value},
                solve_to=TOLERANCE,
                full=True,
            )
            for ra, known in COMPUTED.items()
        ),
    ],
    quantities={
        "nusselt": "The heat through the hot wall, over that of conduction alone.",
        "u_max": "Greatest u on x = 0.5.",
        "v_max": "Greatest v on y = 0.5.",
    },
)
