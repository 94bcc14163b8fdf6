"""Steady two-dimensional incompressible flow by a high-order pressure-robust finite element method."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from prns_cli.support.errors import ConvergenceError, InputError, PrnsError, PrnsWarning
from prns_cli.version import VERSION as __version__

if TYPE_CHECKING:
    from prns_cli.analysis.vortices import Vortex
    from prns_cli.geometry.descriptions import Grid, MeshFile, NetgenMesh, Outline
    from prns_cli.geometry.figures import Body, Circle, Path, Polygon
    from prns_cli.geometry.files.dxf.drawing import read_drawing
    from prns_cli.geometry.files.points import read_points
    from prns_cli.geometry.segments import Arc, Curve, Line, Spline
    from prns_cli.problem.benchmark import Benchmark, Check, Parameters, Profile, Reference
    from prns_cli.problem.conditions import NoSlip, Outflow, Slip, Velocity
    from prns_cli.problem.heat import Heat, HeatFlux, Insulated, Temperature
    from prns_cli.problem.problem import Exact, Problem
    from prns_cli.results.solution import Solution, load
    from prns_cli.studies.preview import plot_boundaries
    from prns_cli.studies.solve import solve
    from prns_cli.studies.stability import stability
    from prns_cli.studies.trace.api import trace

# Imported on first use, so that listing the benchmarks loads no numerical library.
_HOMES = {
    "analysis.vortices": ["Vortex"],
    "problem.benchmark": ["Benchmark", "Check", "Parameters", "Profile", "Reference"],
    "problem.conditions": ["NoSlip", "Outflow", "Slip", "Velocity"],
    "geometry.descriptions": ["Grid", "MeshFile", "NetgenMesh", "Outline"],
    "geometry.figures": ["Body", "Circle", "Path", "Polygon"],
    "geometry.segments": ["Arc", "Curve", "Line", "Spline"],
    "geometry.files.points": ["read_points"],
    "geometry.files.dxf.drawing": ["read_drawing"],
    "problem.heat": ["Heat", "HeatFlux", "Insulated", "Temperature"],
    "problem.problem": ["Exact", "Problem"],
    "results.solution": ["Solution", "load"],
    "studies.preview": ["plot_boundaries"],
    "studies.solve": ["solve"],
    "studies.stability": ["stability"],
    "studies.trace.api": ["trace"],
}

__all__ = [
    "Arc",
    "Benchmark",
    "Body",
    "Check",
    "Circle",
    "ConvergenceError",
    "Curve",
    "Exact",
    "Grid",
    "Heat",
    "HeatFlux",
    "InputError",
    "Insulated",
    "Line",
    "MeshFile",
    "NetgenMesh",
    "NoSlip",
    "Outflow",
    "Outline",
    "Parameters",
    "Path",
    "Polygon",
    "PrnsError",
    "PrnsWarning",
    "Problem",
    "Profile",
    "Reference",
    "Slip",
    "Solution",
    "Spline",
    "Temperature",
    "Velocity",
    "Vortex",
    "__version__",
    "load",
    "plot_boundaries",
    "read_drawing",
    "read_points",
    "solve",
    "stability",
    "trace",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
