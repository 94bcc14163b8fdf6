"""The lid-driven cavity."""

from dataclasses import replace
from math import pi, sin, sinh
from typing import Any, Literal

from pydantic import Field

import prns_cli as prns
from prns_benchmarks import SUMMARIES, cavity_published, converged
from prns_benchmarks.centrelines import centrelines

CORNERS = {"BR": (1, 0), "BL": (0, 0), "TL": (0, 1)}


class Parameters(prns.Parameters):
    re: float = Field(1000.0, gt=0, description="Lid speed times side length over viscosity")
    cells: int = Field(
        default_factory=lambda settled: 40 if settled["re"] <= 5000 else 80,
        ge=2,
        description="Squares along each side; by default 40 up to Re 5000, and 80 above",
    )
    stretch: float = Field(2.5, ge=0, le=6, description="How much the grid crowds towards the walls; 0 is uniform")
    lid: Literal["watertight", "leaky"] = Field("watertight", description="A leaky lid moves the top corners too")
    force: float = Field(0.0, description="A in the body force A grad((x^3 + y^3) / 3)")


def problem(p: Parameters) -> "prns.Problem":
    walls = dict.fromkeys(("left", "right", "bottom"), prns.NoSlip())
    return prns.Problem(
        geometry=prns.Grid(p.cells, stretch=p.stretch),
        viscosity=1 / p.re,
        boundary={"top": prns.Velocity(1.0, 0.0, leaky=p.lid == "leaky"), **walls},
        force=("A * x^2", "A * y^2") if p.force else None,
        constants={"A": p.force},
    )


def name_vortices(vortices: "list[prns.Vortex]") -> "dict[str, prns.Vortex]":
    """The primary vortex, and in each corner the chain of ever weaker eddies that turn alternately."""
    ranked = sorted(vortices, key=lambda vortex: -abs(vortex.psi))
    named = {"primary": ranked[0]} if ranked else {}
    for corner, place in CORNERS.items():
        chain = ranked[:1]
        for vortex in ranked[1:]:
            if (round(vortex.x), round(vortex.y)) == place and vortex.psi * chain[-1].psi < 0:
                named[f"{corner}{len(chain)}"] = vortex
                chain.append(vortex)
    return named


def less_the_leak(vortex: "prns.Vortex", solution: "prns.Solution") -> "prns.Vortex":
    """The paper's psi, which solves a Poisson problem and is zero on the lid too, although fluid passes under it.

    That is ours less the harmonic function that equals the leak on the lid and zero on the walls.
    """
    floor, lid = solution.probe([(0.5, 0.0), (0.5, 1.0)])["psi"]
    modes = (n * pi for n in range(1, 200, 2))
    harmonic = sum(4 / mode * sin(mode * vortex.x) * sinh(mode * vortex.y) / sinh(mode) for mode in modes)
    return replace(vortex, psi=vortex.psi - float(lid - floor) * harmonic)


def measure(solution: "prns.Solution") -> dict[str, float]:
    vortices = name_vortices(solution.vortices())
    if vortices and solution.run.parameters["lid"] == "leaky":
        vortices["primary"] = less_the_leak(vortices["primary"], solution)
    return {
        **{f"{key}_{name}": getattr(v, key) for name, v in vortices.items() for key in ("psi", "omega", "x", "y")},
        "u_min": solution.extremum("u", (0.5, 0.0), (0.5, 1.0), kind="min")[0],
        "v_min": solution.extremum("v", (0.0, 0.5), (1.0, 0.5), kind="min")[0],
        "v_max": solution.extremum("v", (0.0, 0.5), (1.0, 0.5), kind="max")[0],
    }


def references(p: Parameters) -> dict[str, prns.Reference]:
    if p.lid == "watertight":  # a gradient force changes only the pressure
        return converged.references("cavity", p.re) | cavity_published.WATERTIGHT.get(p.re, {})
    return cavity_published.LEAKY.get(p.re, {}) if (p.cells, p.stretch) == (80, 2.5) else {}


def comparable(run: Any) -> bool:
    """The leak is an error of the discretisation, so the values published with it hold for the paper's alone."""
    return run.parameters["lid"] != "leaky" or (run.k, run.refine, run.method) == (3, 0, "robust")


benchmark = prns.Benchmark(
    summary=SUMMARIES["cavity"],
    description="""
    Example 4 of Yang and He. The unit square, whose lid y = 1 slides at (1, 0); Re = 1 / nu. The grid lines lie at
    0.5 + tanh(2 g (i/M - 0.5)) / (2 tanh g) both ways, for M cells and the stretch g.

    The top corners are at rest. With --lid leaky they move with the lid, and fluid crosses the side walls. That
    weakens the primary vortex by 1% to 5% on 80 x 80, and reproduces the values that Yang and He print. Then
    psi_primary follows their definition, which is zero on the lid too; every other psi is zero on the walls only.
    """,
    parameters=Parameters,
    problem=problem,
    measure=measure,
    goals=["psi_primary"],
    references=references,
    comparable=comparable,
    profiles=centrelines,
    checks=[*cavity_published.CHECKS, *converged.checks("cavity", ["psi_primary", "psi_BR1", "psi_BL1"])],
    quantities={
        "psi_NAME, omega_NAME, x_NAME, y_NAME": "Stream function, vorticity and place of a vortex's centre, which is "
        "an extremum of psi. NAME is primary for the strongest. In the bottom right, bottom left and top left "
        "quarters, BR1, BL1 and TL1 are the strongest that turn against it; BR2 is the next that turns against BR1, "
        "and so on, as far as the mesh resolves them.",
        "u_min": "Least u on x = 0.5.",
        "v_min, v_max": "Least and greatest v on y = 0.5.",
    },
)
