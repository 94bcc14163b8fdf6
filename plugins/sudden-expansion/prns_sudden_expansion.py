"""The 1:3 symmetric sudden expansion of Fearn, Mullin and Cliffe, J. Fluid Mech. 211 (1990) 595-608."""

from pydantic import Field

import prns_cli as prns

DUCT, LENGTH = 6, 100  # in half-heights of the inlet
DEVELOPED = (80, 90)
POISEUILLE = "Plane Poiseuille flow, exact"


class Parameters(prns.Parameters):
    re: float = Field(30.0, gt=0, description="Peak inflow speed times the inlet's half-height over viscosity")
    h: float = Field(0.75, gt=0, description="Mesh size in the bulk")
    h_local: float = Field(0.1, gt=0, description="Mesh size on the two steps")


def problem(p: Parameters) -> prns.Problem:
    lower = [(-DUCT, -1), (0, -1), (0, -3), (LENGTH, -3)]
    channel = prns.Polygon(
        [*lower, *((x, -y) for x, y in reversed(lower))],
        ["duct", "steps", "floor", "outlet", "roof", "steps", "duct", "inlet"],
    )
    return prns.Problem(
        # Any asymmetry of the mesh would pick a side for the jet, and so blur the bifurcation.
        geometry=prns.Outline(channel, size=p.h, sizes={"steps": p.h_local}, mirror_y=0),
        viscosity=1 / p.re,
        boundary={
            "inlet": prns.Velocity("1 - y^2", 0),
            "outlet": prns.Outflow(),
            **dict.fromkeys(("duct", "steps", "floor", "roof"), prns.NoSlip()),
        },
    )


def measure(solution: "prns.Solution") -> dict[str, float]:
    start, end = DEVELOPED
    axis = solution.probe([(start, 0), (end, 0)])
    walls = {"lower_reattachment": solution.separation("floor"), "upper_reattachment": solution.separation("roof")}
    return {
        **{name: points[-1][0] for name, points in walls.items() if points},
        "u_developed": float(axis["u"][1]),
        "pressure_gradient": float(axis["pressure"][1] - axis["pressure"][0]) / (end - start),
        "asymmetry": solution.asymmetry(0),
    }


def references(p: Parameters) -> dict[str, prns.Reference]:
    """The inflow's flux, as a parabola across the wide channel. Above Re 10 that takes longer to form."""
    if p.re > 10:
        return {}
    return {
        "u_developed": prns.Reference(1 / 3, POISEUILLE),
        "pressure_gradient": prns.Reference(-2 / (27 * p.re), POISEUILLE),
    }


benchmark = prns.Benchmark(
    summary="Symmetric channel that widens suddenly, by 1:3",
    description="""
    The duct (-6, 0) x (-1, 1) opens into the channel (0, 100) x (-3, 3). The inflow is u = 1 - y^2, the walls are
    no-slip and the right end is open. Re = 1 / nu, on the peak speed and the duct's half-height. The flow found is
    the symmetric one. Fearn, Mullin and Cliffe (1990) are quoted for its loss of stability at Re 40.45; compare
    `prns stability sudden-expansion --between 30,50`.
    """,
    parameters=Parameters,
    problem=problem,
    measure=measure,
    references=references,
    # The elements hold a parabola exactly, so the tolerances are a millionth: only the decaying jet is left.
    checks=[prns.Check(parameters={"re": 10}, tolerances={"u_developed": 3e-7, "pressure_gradient": 7e-9})],
    quantities={
        "lower_reattachment, upper_reattachment": "x of the last change of sign of the shear on the floor and roof.",
        "u_developed": "u on the axis at x = 90.",
        "pressure_gradient": "Mean slope of the pressure on the axis from x = 80 to 90.",
        "asymmetry": "Relative L2 distance of the velocity from its mirror image.",
    },
)
