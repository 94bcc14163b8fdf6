"""The nine error tables of Yang and He."""

import csv
from pathlib import Path
from typing import Any, Literal, NamedTuple

from prns_cli import Check, Reference

ERRORS = ("velocity_l2", "velocity_h1", "pressure_l2_relative")
PRINTED_ACCURACY = 0.02
VARIANTS = {"no-flow": ("pressure", str), "irrotational": ("lambda", float)}


class Row(NamedTuple):
    """One run, and the errors printed for it."""

    benchmark: str
    parameters: dict[str, Any]
    method: Literal["robust", "classical"]
    k: int
    errors: dict[str, float]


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
    references = {name: Reference(printed, "Yang & He") for name, printed in row.errors.items()}
    tolerances = {name: PRINTED_ACCURACY * printed for name, printed in row.errors.items()}
    return Check(
        parameters=row.parameters,
        k=row.k,
        method=row.method,
        error_degree=5,
        references=references,
        tolerances=tolerances,
        full=full,
    )
