"""A row of square obstacles across a wide channel."""

from pydantic import Field

import prns_cli as prns
from prns_benchmarks import SUMMARIES, converged

SQUARES = {"lower": 3, "upper": 6}  # the height of each free square's underside
GOALS = ["drag_lower", "lift_lower", "drag_upper", "lift_upper"]


class Parameters(prns.Parameters):
    re: float = Field(100.0, gt=0, description="Inflow speed times a square's side over viscosity")
    h: float = Field(1 / 8, gt=0, description="Mesh size in the bulk")
    h_local: float = Field(1 / 40, gt=0, description="Mesh size on the squares")


def problem(p: Parameters) -> "prns.Problem":
    floor = [(0, 0), (5, 0), (5, 1), (6, 1), (6, 0), (40, 0)]
    along = ["wall", "steps", "steps", "steps", "wall"]
    outline = prns.Polygon([*floor, *((x, 10 - y) for x, y in reversed(floor))], [*along, "outlet", *along, "inlet"])
    holes = [prns.Polygon([(5, y), (6, y), (6, y + 1), (5, y + 1)], name) for name, y in SQUARES.items()]
    bodies = ("steps", *SQUARES)
    return prns.Problem(
        geometry=prns.Outline(outline, holes=holes, size=p.h, sizes=dict.fromkeys(bodies, p.h_local), mirror_y=5),
        viscosity=1 / p.re,
        boundary={
            "inlet": prns.Velocity(1.0, 0.0),
            "outlet": prns.Outflow(),
            **dict.fromkeys(("wall", *bodies), prns.NoSlip()),
        },
    )


def measure(solution: "prns.Solution") -> dict[str, float]:
    quantities: dict[str, float] = {}
    for name in SQUARES:
        along, across = solution.force(name)
        quantities |= {f"drag_{name}": 2 * along, f"lift_{name}": 2 * across}
    return quantities | {"asymmetry": solution.asymmetry(5)}


benchmark = prns.Benchmark(
    summary=SUMMARIES["obstacles"],
    description="""
    Example 7 of Yang and He. The channel (0, 40) x (0, 10), less four unit squares between x = 5 and 6, standing
    on y = 0, 3, 6 and 9. The inflow is (1, 0), the walls are no-slip and the right end is open. Re = 1 / nu. The
    mesh is its own mirror image in y = 5, so that the symmetric flow is the one found.
    """,
    parameters=Parameters,
    problem=problem,
    measure=measure,
    goals=GOALS,
    references=lambda p: converged.references("obstacles", p.re),
    checks=[
        prns.Check(
            parameters={"re": 300},
            references={"asymmetry": prns.Reference(0.0, "Symmetry, as Yang & He find")},
            tolerances={"asymmetry": 1e-6},  # the mesh is symmetric, so only the iteration's error remains
            full=True,
        ),
        *converged.checks("obstacles", GOALS),
    ],
    quantities={
        "drag_lower, lift_lower, drag_upper, lift_upper": "Twice the force along x and y on the two free squares.",
        "asymmetry": "L2 distance of the velocity from its mirror image in y = 5, over its own L2 norm.",
    },
)
