"""The nine error tables of Yang and He."""

import csv
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

from prns_cli import Check, Reference

ERRORS = ("velocity_l2", "velocity_h1", "pressure_l2_relative")
PRINTED_ACCURACY = 0.02  # three digits are printed, and the rule for the load is not stated
VARIANTS = {"no-flow": ("pressure", str), "irrotational": ("lambda", float)}


class Row(NamedTuple):
    """One run, and the errors printed for it."""

    benchmark: str
    parameters: dict[str, Any]
    method: Literal["robust", "classical"]
    k: int
    errors: dict[str, float]


@cache
def rows() -> list[Row]:
    lines = Path(__file__).with_suffix(".csv").read_text(encoding="utf-8").splitlines()
    return [_row(entry) for entry in csv.DictReader(line for line in lines if not line.startswith("#"))]


def _row(entry: dict[str, Any]) -> Row:
    parameters: dict[str, Any] = {"cells": int(entry["cells"])}
    if entry["variant"]:
        name, kind = VARIANTS[entry["benchmark"]]
        parameters[name] = kind(entry["variant"])
    errors = {name: float(entry[name]) for name in ERRORS}
    return Row(entry["benchmark"], parameters, entry["method"], int(entry["k"]), errors)


def checks(benchmark: str) -> list[Check]:
    """A check for each of the benchmark's rows. The coarsest mesh of each table is a quick one."""
    own = [row for row in rows() if row.benchmark == benchmark]
    coarsest = min(row.parameters["cells"] for row in own)
    return [_check(row, full=row.parameters["cells"] > coarsest) for row in own]


def _check(row: Row, full: bool) -> Check:
    bounds = {name: _bound(row, name) for name in row.errors}
    return Check(
        parameters=row.parameters,
        k=row.k,
        method=row.method,
        error_degree=5,
        references={name: reference for name, (reference, _) in bounds.items()},
        tolerances={name: tolerance for name, (_, tolerance) in bounds.items()},
        full=full,
    )


def _bound(row: Row, name: str) -> tuple[Reference, float]:
    """What one error is compared with, and how far from that it may be."""
    printed, cells, share = row.errors[name], row.parameters["cells"], PRINTED_ACCURACY
    if row.method == "robust" and name.startswith("velocity"):
        if row.benchmark != "kovasznay":
            # The velocity is exact: the paper prints its own round-off. A gradient magnifies ours by k^2 / h.
            round_off = 1e-10 if row.parameters.get("lambda") == 1e6 else 1e-13
            return Reference(0.0, "Exact solution"), round_off * (row.k**2 * cells if name == "velocity_h1" else 1)
        # Our boundary data is interpolated by edge moments. That tells in the outermost cells, a share of order h.
        share = min(0.15, share + 0.15 * 16 / cells)
    return Reference(printed, "Yang & He"), share * printed
