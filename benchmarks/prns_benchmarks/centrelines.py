"""Published velocities in the lid-driven cavity: u on x = 0.5 and v on y = 0.5.

Botella and Peyret, Comput. Fluids 27 (1998) 421-433, tables 9 and 10: spectral; mirrored, as their lid moves in -x.
Erturk, Corke and Gokcol, Int. J. Numer. Meth. Fluids 48 (2005) 747-774, tables 6 and 7: 601 x 601, up to 3.4% weak.
Ghia, Ghia and Shin, J. Comput. Phys. 48 (1982) 387-411, tables I and II: off by 0.01 or more; three misprints left out.

A row of centrelines.csv holds a source, a field, and then either the stations or a Reynolds number and its values.
"""

import csv
from importlib.resources import files
from typing import Any, Literal, cast

import prns_cli as prns
from prns_benchmarks.cavity_published import BOTELLA, ERTURK

SOURCES = {"botella": BOTELLA, "erturk": ERTURK, "ghia": "Ghia et al. 1982"}


def centrelines(parameters: Any) -> "list[prns.Profile]":
    """Every published profile at the parameters' Reynolds number."""
    profiles, stations = [], []
    for source, field, label, *values in csv.reader((files(__package__) / "centrelines.csv").read_text().splitlines()):
        if label == "stations":
            stations = [(0.5, float(value)) if field == "u" else (float(value), 0.5) for value in values]
        elif float(label) == parameters.re:
            known = {point: float(value) for point, value in zip(stations, values, strict=True) if value}
            profiles.append(
                prns.Profile(
                    field=cast(Literal["u", "v"], field),
                    points=list(known),
                    values=list(known.values()),
                    source=SOURCES[source],
                )
            )
    return profiles
