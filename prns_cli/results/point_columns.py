"""What the columns of a table of points mean, from the names that solvers and people give them."""

import re
from collections.abc import Sequence

from prns_cli.errors import InputError
from prns_cli.problem.text import quoted

UNITS = re.compile(r" ?(\([^()\d][^()]*\)|\[[^\[\]\d][^\[\]]*\])")

_VECTORS = dict.fromkeys(("points", "point", "coordinate", "coordinates", "coord", "coords", "position"), ("x", "y"))
_VECTORS |= dict.fromkeys(("u", "v", "vel", "velocity"), ("u", "v"))
_NAMES = {
    **{name: name for name in "xyuv"},
    "uvelocity": "u",
    "vvelocity": "v",
    "velocityu": "u",
    "velocityv": "v",
    **dict.fromkeys(("p", "pressure", "staticpressure", "kinematicpressure"), "pressure"),
    "vtkvalidpointmask": "valid",
    **{
        spelling: meaning
        for stem, meanings in _VECTORS.items()
        for axis, index, meaning in zip("xy", "01", meanings, strict=True)
        for spelling in (stem + axis, axis + stem, stem + index)
    },
}


def meaning(name: str) -> str | None:
    """x, y, u, v, pressure or valid; None for any other column. Case, punctuation and units do not count."""
    return _NAMES.get(_letters(name))


def find_columns(names: Sequence[str]) -> dict[str, int]:
    """The place of each column that has a meaning."""
    columns: dict[str, int] = {}
    for place, name in enumerate(names):
        if (known := meaning(name)) is None:
            continue
        letters = _letters(name)
        if letters.endswith("1") and ":" not in name and letters[:-1] + "0" not in map(_letters, names):
            raise InputError(f"the column {quoted(name)} could be the first component or the second. Rename it.")
        if known in columns:
            first = quoted(names[columns[known]])
            raise InputError(f"the columns {first} and {quoted(name)} both give {known}. Rename or remove one.")
        columns[known] = place
    return columns


def _letters(name: str) -> str:
    return re.sub(r"""[\s_:.\-"'()\[\]]""", "", UNITS.sub("", name)).lower()
