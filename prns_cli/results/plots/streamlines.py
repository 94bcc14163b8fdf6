"""Contours of the stream function: evenly spaced ones, the walls' own, and more inside each eddy that those miss."""

from collections.abc import Sequence

import numpy as np
from contourpy import ContourGenerator, LineType, contour_generator

from prns_cli.analysis.boundary import outer_sides
from prns_cli.analysis.vortices import Vortex
from prns_cli.fem.fields import Fields
from prns_cli.numerics import polynomials
from prns_cli.numerics.arrays import Array
from prns_cli.results.plots.raster import Raster

_EVEN_LEVELS = 24
_EDDY_FRACTIONS = np.array([0.08, 0.3, 0.6, 0.88])  # of an eddy's depth, from its centre
_RAYS = np.exp(2j * np.pi * np.arange(24) / 24)
_RADII = np.geomspace(1e-7, 1, 120)  # of the mesh's extent


def even_levels(rasters: Sequence[Raster]) -> Array:
    """Levels that span the stream function of all these windows."""
    values = np.concatenate([raster.psi[raster.inside] for raster in rasters])
    return np.linspace(np.nanmin(values), np.nanmax(values), 2 * _EVEN_LEVELS + 1)[1::2]


def streamlines(raster: Raster, levels: Array, vortices: Sequence[Vortex]) -> list[Array]:
    """Polylines (n, 2) for these levels, for the streamlines that leave a wall, and inside each eddy."""
    contours = contour_generator(raster.x, raster.y, raster.psi, line_type=LineType.Separate, corner_mask=False)
    walls = wall_levels(raster.fields)
    clear = np.abs(levels[:, None] - walls).min(axis=1, initial=np.inf) > 0.25 * (levels[1] - levels[0])
    levels = np.concatenate([levels[clear], walls])
    lines = [line for level in levels for line in _lines(contours, level)]
    for vortex in vortices:
        lines += _eddy_lines(contours, raster.fields, vortex, levels)
    return lines


def wall_levels(fields: Fields) -> Array:
    """The values of psi on the stretches of boundary that no fluid crosses."""
    round_off = 1e-11 * np.ptp(fields.psi)
    cells, sides = np.divmod(outer_sides(fields.mesh), 3)
    ends = fields.psi[cells[:, None], polynomials.EDGES[sides]]
    values = np.sort(ends[np.ptp(ends, axis=1) <= round_off, 0])
    groups = np.split(values, np.flatnonzero(np.diff(values) > round_off) + 1)
    return np.array([np.median(group) for group in groups if len(group) > 1])


def _lines(contours: ContourGenerator, level: float) -> list[Array]:
    return [np.asarray(line) for line in contours.lines(level)]


def _eddy_lines(contours: ContourGenerator, fields: Fields, vortex: Vortex, drawn: Array) -> list[Array]:
    """Loops around one centre, unless three are drawn already. Their levels are used nowhere else."""
    depth, reach = _basin(fields, vortex)
    present = (drawn - vortex.psi) / depth if depth else drawn[:0]
    if not depth or np.count_nonzero((present > 0) & (present < 0.95)) >= 3:
        return []
    loops = []
    for fraction in _EDDY_FRACTIONS[np.abs(_EDDY_FRACTIONS[:, None] - present).min(axis=1) > 0.1]:
        lines = _lines(contours, vortex.psi + fraction * depth)
        distances = [np.hypot(*(line - [vortex.x, vortex.y]).T).min() for line in lines]
        if lines and min(distances) < reach:
            loops.append(lines[int(np.argmin(distances))])
    return loops


def _basin(fields: Fields, vortex: Vortex) -> tuple[float, float]:
    """The change in psi from the centre to the eddy's lowest rim, and the distance to that rim, found along rays."""
    radii = fields.mesh.extent * _RADII
    places = complex(vortex.x, vortex.y) + np.outer(_RAYS, radii).ravel()
    psi = fields.probe(np.column_stack([places.real, places.imag]))["psi"].reshape(len(_RAYS), -1)
    sign = -np.sign(vortex.omega)
    rise = sign * (psi - vortex.psi)
    highest = np.fmax.accumulate(rise, axis=1)
    # A ray ends where it leaves the domain or has passed a ridge. Close to the centre, a fall is only round-off.
    passed = np.isnan(rise) | ((rise < 0.98 * highest) & (highest > 1e-9 * abs(vortex.psi)))
    last = np.maximum(passed.argmax(axis=1) - 1, 0)
    rims = highest[np.arange(len(_RAYS)), last]
    return float(sign * max(rims.min(), 0)), float(radii[last[rims.argmin()]])
