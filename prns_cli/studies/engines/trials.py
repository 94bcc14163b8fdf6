"""Two small flows that have every condition between them, on which `prns verify` compares the engines."""

from typing import get_args

from prns_cli.geometry.descriptions import Grid, Outline
from prns_cli.geometry.figures import Circle, Polygon
from prns_cli.problem.benchmark import Benchmark, Parameters
from prns_cli.problem.conditions import Condition, NoSlip, Outflow, Slip, Velocity
from prns_cli.problem.problem import Problem
from prns_cli.problem.run import Method
from prns_cli.studies.job import Family, Job


def _channel(_: Parameters) -> Problem:
    """A turning post under a sloping slip wall, with a back pressure and a force that is no gradient."""
    outer = Polygon([(0, 0), (1.4, 0), (1.4, 1.2), (0, 1)], ["floor", "outlet", "roof", "inlet"])
    return Problem(
        geometry=Outline(outer, holes=[Circle((0.6, 0.45), 0.15, "post")], size=0.7),
        viscosity=0.1,
        force=("y^2", "x*y - 1"),
        boundary={
            "inlet": Velocity("4*y*(1 - y)", 0),
            "outlet": Outflow("0.5 + y"),
            "floor": NoSlip(),
            "roof": Slip(),
            "post": Velocity("0.45 - y", "x - 0.6"),
        },
    )


def _box(_: Parameters) -> Problem:
    """Closed, with a jump at one end of the lid, and two slip walls that meet."""
    boundary: dict[str, Condition] = {"top": Velocity("cos(x)", 0), "left": NoSlip(), "bottom": Slip(), "right": Slip()}
    return Problem(geometry=Grid(5), viscosity=0.05, force=("sin(3*y)", "exp(x)"), boundary=boundary)


def trial_jobs() -> list[Job]:
    families = [
        Family(name, Benchmark(summary=name, parameters=Parameters, problem=problem))
        for name, problem in (("trial-channel", _channel), ("trial-box", _box))
    ]
    return [family.job({}, method=method, engine="ngsolve") for family in families for method in get_args(Method)]
