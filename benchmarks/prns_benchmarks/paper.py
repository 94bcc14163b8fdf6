"""The seven examples of Yang and He, as the plain data from which `prns reproduce` makes its page."""

from typing import Any

from prns_benchmarks import error_tables, paper_flows

ERROR_DEGREE = 5

INTRODUCTION = [
    'D. Yang and Y. He, "Analysis and computation of a pressure-robust method for the rotation form of the stationary '
    'incompressible Navier-Stokes equations by using high-order finite elements". Every figure here, and every number '
    "that is not grey, was computed by prns. Grey numbers are published ones.",
    f"The errors are integrated as the paper's were, with a rule of degree {ERROR_DEGREE}, which understates them at "
    "k = 3 and 4. Cells counts the squares along a side, and the rate is that of our errors. The flows use k = 3. "
    "Streamlines are contours of the stream function, with more of them where the flow is weak, so their spacing does "
    "not show the speed. A red dot marks the centre of each eddy.",
]
QUICK = (
    "This is the quick version. Its error tables have only their two coarsest meshes, and its flows use coarser meshes "
    "than the paper's and stop at lower Reynolds numbers, so their numbers are less accurate. "
    "The full version has the paper's own."
)
EXACT = {
    "kovasznay": (
        "1. Kovasznay's flow",
        "A smooth flow under a large pressure, at viscosity 0.1. The robust velocity errors come out up to 15% smaller "
        "than printed, because prns interpolates the boundary data by edge moments.",
    ),
    "no-flow": (
        "2. No flow",
        "Fluid at rest under a gradient force, at viscosity 0.01. The robust velocity errors are round-off, so they "
        "do not match the printed ones digit for digit. For the exponential pressure the printed ones are larger: "
        "they are the quadrature error of the paper's load.",
    ),
    "irrotational": (
        "3. A large irrotational force",
        "Rigid rotation, which lies in every finite element space, under a force that grows with lambda. The robust "
        "velocity errors are round-off; the classical ones grow in proportion to lambda.",
    ),
}


def plan(quick: bool) -> dict[str, Any]:
    exact = [{"title": title, "text": text, "tables": _tables(name, quick)} for name, (title, text) in EXACT.items()]
    return {
        "title": "The examples of Yang and He, recomputed",
        "text": INTRODUCTION,
        "caveat": QUICK if quick else "",
        "examples": exact + paper_flows.examples(quick),
    }


def _tables(benchmark: str, quick: bool) -> list[dict[str, Any]]:
    groups: dict[str, list[error_tables.Row]] = {}
    for row in error_tables.rows():
        if row.benchmark == benchmark:
            groups.setdefault(_title(row), []).append(row)
    tables = []
    for title, rows in groups.items():
        cells = sorted({row.parameters["cells"] for row in rows})[: 2 if quick else None]
        kept = [row._asdict() for row in rows if row.parameters["cells"] in cells]
        is_exact = rows[0].method == "robust" and benchmark != "kovasznay"
        round_off = ["velocity_l2", "velocity_h1"] if is_exact else []
        tables.append({"title": title, "rows": kept, "error_degree": ERROR_DEGREE, "round_off": round_off})
    return tables


def _title(row: error_tables.Row) -> str:
    variant = [
        f"{value} {name}" if isinstance(value, str) else f"{name} = {value:,.0f}"
        for name, value in row.parameters.items()
        if name != "cells"
    ]
    return ", ".join([f"{row.method.title()} method", *variant])
