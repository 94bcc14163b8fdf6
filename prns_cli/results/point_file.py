"""A table of points, with or without another solver's values, read as people really save one."""

import csv
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from prns_cli.errors import InputError
from prns_cli.numerics.arrays import Array
from prns_cli.problem.text import quoted, read_text, within
from prns_cli.results.point_columns import UNITS, find_columns, meaning

SIZE_LIMIT = 500_000_000

_DELIMITERS = ";\t,| "
_COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?]|#+[;,\t])|%|//|```)")  # a spreadsheet's #DIV/0! or #### is none
_HEADER_WITHIN = 1000
_HEADER_LEAD = re.compile(r"^ *(#+|%+|//|variables *=) *", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([ed][-+]?\d+)?", re.IGNORECASE | re.ASCII)
_PYTHON_SPELLING = str.maketrans(",dD", ".ee")
_MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "-"}

Line = tuple[int, str]


@dataclass(frozen=True)
class PointFile:
    points: Array  # (n, 2)
    values: dict[str, Array]  # any of u, v and pressure; NaN where the file has none
    ignored: list[str]  # the names of its other columns


def read_points(path: str | Path) -> PointFile:
    text = read_text(path, SIZE_LIMIT).replace("−", "-").replace("\xa0", " ")
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(_DELIMITERS + '"')]
    with within(path):
        header, delimiter, body = _find_header(lines)
        names = _names(header, delimiter)
        columns = find_columns(names)
        rows = [line for line in body if not _COMMENT.match(line[1]) and line[1] != header]
        values = _read_rows(rows, delimiter, names, columns)
    valid = values.pop("valid", 1) != 0  # ParaView writes zeros where it found no cell
    points = np.column_stack([values.pop("x"), values.pop("y")])
    ignored = [name for name in names if name and meaning(name) is None]
    return PointFile(points, {name: np.where(valid, column, np.nan) for name, column in values.items()}, ignored)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return [line]


def _names(header: str, delimiter: str) -> list[str]:
    header = _HEADER_LEAD.sub("", header)
    return _split(UNITS.sub("", header) if delimiter == " " else header, delimiter)


def _find_header(lines: Sequence[Line]) -> tuple[str, str, Sequence[Line]]:
    """The last line that names x and y before the numbers begin, its delimiter, and the lines from there on."""
    header = delimiter = ""
    for index, (_, line) in enumerate(lines[:_HEADER_WITHIN]):
        fitting = [mark for mark in _DELIMITERS if {"x", "y"} <= set(map(meaning, _names(line[:10_000], mark)))]
        if fitting:
            header, delimiter = line, fitting[0]
        elif header and _holds_data(line):
            return header, delimiter, lines[index:]
    if header:
        raise InputError("there are no points under the header. Give a row of numbers for each.")
    body = [line for line in lines if not _COMMENT.match(line[1])]
    if not body:
        raise InputError("the file holds no points. Give a header, such as x,y,u,v, and a row for each point.")
    for _, line in lines[: lines.index(body[0])]:  # a header that is a comment must not be overruled
        if any(all(map(meaning, _names(line, mark))) and len(_names(line, mark)) > 1 for mark in _DELIMITERS):
            raise InputError(f"the header {quoted(line)} does not name both x and y. Add the missing column.")
    for mark in _DELIMITERS:  # with no header, two numbers can only be x and y
        cells = _split(body[0][1], mark)
        if len(cells) == 2 and all(map(_NUMBER.fullmatch, cells)):
            return f"x{mark}y", mark, body
    raise InputError(
        f"no line names the columns x and y; the first is {quoted(body[0][1])}."
        " Put a header such as x,y,u,v,pressure above the numbers."
    )


def _holds_data(line: str) -> bool:
    """Whether the line has a number standing alone, as a comment, a row of units or a rule has not."""
    return not _COMMENT.match(line) and any(map(_NUMBER.fullmatch, re.split(r'[;,|\s"]+', line)))


def _read_rows(rows: Sequence[Line], delimiter: str, names: Sequence[str], columns: dict[str, int]) -> dict[str, Array]:
    width = max(place for place, name in enumerate(names) if name) + 1
    table, marks = [], dict[str, str]()
    for number, line in rows:
        cells = _split(line, delimiter)
        if len(cells) < width or any(cells[width:]):
            hint = " With decimal commas, separate the columns by semicolons." * (
                delimiter == "," and len(cells) > width
            )
            raise InputError(
                f"the header has {width} columns, but line {number} has {len(cells)}: {quoted(line)}."
                + (hint or " Give each row a value for each column, separated as in the header.")
            )
        table.append([_number(cells[place], name, number, marks) for name, place in columns.items()])
    if len(marks) > 1:
        raise InputError(f"{' and '.join(marks.values())}, so the decimal mark is in doubt. Use one kind throughout.")
    return dict(zip(columns, np.array(table).T, strict=True))


def _number(cell: str, name: str, line: int, marks: dict[str, str]) -> float:
    """The cell's value. Where each decimal mark was first seen goes into `marks`."""
    if name not in ("x", "y") and cell.lower() in _MISSING:
        return math.nan
    value = float(cell.translate(_PYTHON_SPELLING)) if _NUMBER.fullmatch(cell) else math.nan
    if not math.isfinite(value):
        raise InputError(
            f"line {line} has {quoted(cell)} for {name}, which is not a finite number."
            " Write it like -1234.5 or 1.2e-3, with no units or thousands separators, or remove the line."
        )
    for mark in ".,":
        if mark not in marks and mark in cell:
            marks[mark] = f"line {line} has {quoted(cell)}"
    return value
