"""`prns probe`."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from prns_cli.commands.coordinates import Result, coordinates, load_flow
from prns_cli.commands.options import Json
from prns_cli.commands.output import note, print_table, warn
from prns_cli.errors import InputError
from prns_cli.problem.text import listed

if TYPE_CHECKING:
    from prns_cli.analysis.differences import Difference
    from prns_cli.numerics.arrays import Array
    from prns_cli.results.point_file import PointFile
    from prns_cli.results.solution import Solution


def probe(
    result: Result,
    point: Annotated[list[str] | None, typer.Option("--point", metavar="x,y", help="A point; may be repeated.")] = None,
    line: Annotated[str | None, typer.Option("--line", metavar="x0,y0,x1,y1", help="A segment.")] = None,
    samples: Annotated[
        int, typer.Option("--samples", min=2, max=10_000_000, help="Evenly spaced points on --line, ends included.")
    ] = 101,
    points: Annotated[
        Path | None,
        typer.Option("--points", metavar="FILE.csv", help="Columns x and y; any of u, v and pressure are compared."),
    ] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV, with every digit.")] = False,
    as_json: Json = False,
) -> None:
    """Print a result's exact values at points, or the differences of another solver's values from them."""
    if [bool(point), line is not None, points is not None].count(True) != 1:
        raise InputError("Give one of --point x,y, --line x0,y0,x1,y1 and --points FILE.csv.")
    if as_csv and as_json:
        raise InputError("Give --csv or --json, not both.")
    from prns_cli.results.point_file import read_points

    file = read_points(points) if points else None
    places = file.points if file else _given_points(point, line, samples)
    solution = load_flow(result)
    columns = solution.probe(places)
    inside = columns.pop("inside")
    if not inside.all():
        x, y = (columns[axis][inside.argmin()] for axis in "xy")
        warn(f"Outside the domain: {(~inside).sum():,} of {len(inside):,} points, the first at ({x:.10g}, {y:.10g}).")
    found = _compare(file, solution, columns) if file else {}
    columns |= {f"{name}_difference": difference.values for name, difference in found.items()}
    if as_json or as_csv:
        print("\n".join(_json_lines(columns, inside) if as_json else _csv_lines(columns)))
        for name, largest, x, y, rms, count in _summary(found, columns):
            note(f"{name}: largest difference {largest} at ({x}, {y}), RMS {rms}, over {count} points")
    elif found:
        print_table(
            ["field", "largest difference", "at x", "at y", "RMS difference", "points"], _summary(found, columns)
        )
    else:
        print("\n".join(_table_lines(columns)))
    if "pressure" in found:
        note(f"Pressures are compared up to a constant: {found['pressure'].constant:.6g} was taken off the file's.")


def _given_points(point: list[str] | None, line: str | None, samples: int) -> Any:
    import numpy as np

    if line is None:
        return [coordinates("--point", text, "x,y") for text in point or ()]
    ends = coordinates("--line", line, "x0,y0,x1,y1")
    return np.linspace(ends[:2], ends[2:], samples)


def _compare(file: "PointFile", solution: "Solution", ours: "dict[str, Array]") -> "dict[str, Difference]":
    from prns_cli.analysis.differences import differences
    from prns_cli.analysis.jumps import at_jumps

    if file.ignored:
        note(f"Columns not compared: {listed(file.ignored)}.")
    singular = at_jumps(solution.fields.mesh, solution.problem, file.points)
    if file.values and singular.any():
        note(f"Points not compared: {singular.sum()}, at corners where the given velocity jumps and so has no value.")
    found = differences(file.values, ours, singular)
    if file.values and not found:
        raise InputError("Nothing can be compared: no point with a value is in the domain. Check the units of x and y.")
    for name, values in file.values.items():
        if missing := sum(map(math.isnan, values.tolist())):
            warn(f"The file has no {name} at {missing:,} of {len(values):,} points.")
    return found


def _summary(found: "dict[str, Difference]", columns: "dict[str, Array]") -> Iterator[list[str]]:
    for name, difference in found.items():
        x, y = (f"{columns[axis][difference.worst]:.8g}" for axis in "xy")
        largest = abs(difference.values[difference.worst])
        yield [name, f"{largest:.3e}", x, y, f"{difference.rms:.3e}", f"{difference.count:,}"]


def _rows(columns: "dict[str, Array]") -> Iterator[list[float | None]]:
    for row in zip(*(column.tolist() for column in columns.values()), strict=True):
        yield [None if math.isnan(value) else value for value in row]


def _json_lines(columns: "dict[str, Array]", inside: "Array") -> list[str]:
    rows = zip(_rows(columns), inside.tolist(), strict=True)
    entries = (json.dumps(dict(zip(columns, row, strict=True), inside=flag)) for row, flag in rows)
    return ["[", ",\n".join(f"  {entry}" for entry in entries), "]"]


def _csv_lines(columns: "dict[str, Array]") -> Iterator[str]:
    yield ",".join(columns)
    for row in _rows(columns):
        yield ",".join("nan" if value is None else repr(value) for value in row)


def _table_lines(columns: "dict[str, Array]") -> Iterator[str]:
    """Laid out by hand, as rich takes minutes over 100,000 rows."""
    cells = [list(columns)]
    for x, y, *values in _rows(columns):
        cells.append([f"{x:.8g}", f"{y:.8g}", *(["outside"] if None in values else (f"{v:.6g}" for v in values))])
    widths = [max(len(row[n]) for row in cells if n < len(row)) for n in range(len(columns))]
    for row in cells:
        yield "  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=False))
