"""A flow's exact values on an even grid over a window, which is what colours and contours are drawn from."""

from functools import cached_property

import numpy as np
from matplotlib import rcParams

from prns_cli.fields.fields import Fields, chunks, rot
from prns_cli.mesh.mesh import Mesh
from prns_cli.numerics.arrays import Array
from prns_cli.results.plots.choices import Window
from prns_cli.results.plots.scan import scan
from prns_cli.support.errors import InputError

_SQUARE_INCHES = 8  # about half of a panel's area, so that there is a grid point for every second pixel


def visible_window(mesh: Mesh, window: Window | None) -> Window:
    """The part of the window, given by any two opposite corners, that is within the domain's bounding box."""
    rim = mesh.along_edges(mesh.edge_numbers(mesh.curved_edges), np.linspace(0, 1, 33))[0].reshape(2, -1).T
    points = np.concatenate([mesh.points, rim])
    low, high = points.min(axis=0), points.max(axis=0)
    domain = f"({low[0]:g}, {high[0]:g}) x ({low[1]:g}, {high[1]:g})"
    if window is not None:
        corners = np.sort(np.reshape(window, (2, 2)), axis=0)
        low, high = np.maximum(low, corners[0]), np.minimum(high, corners[1])
    if not (high - low > 1e-11 * np.abs([low, high]).max()).all():
        raise InputError(f"The window shows no area of the domain, which spans {domain}. Give it as x0,y0,x1,y1.")
    return low[0], low[1], high[0], high[1]


class Raster:
    """Grid points just outside the domain take the boundary's values, so that colours and lines reach the walls."""

    def __init__(self, fields: Fields, window: Window) -> None:
        self.fields, self.window = fields, window
        x0, y0, x1, y1 = window
        count = int(_SQUARE_INCHES * rcParams["figure.dpi"] ** 2)
        columns = int(np.clip(np.sqrt(count * (x1 - x0) / (y1 - y0)), 100, count / 100))
        self.x, self.y = np.linspace(x0, x1, columns), np.linspace(y0, y1, count // columns)
        cells, reference = scan(fields, self.x, self.y)
        rest = np.flatnonzero(cells < 0)
        found = fields.locator.touches(self._places(rest)).firsts()
        cells[rest[found.points]], reference[rest[found.points]] = found.cells, found.reference
        self.inside = (cells >= 0).reshape(len(self.y), len(self.x))
        if not self.inside.any():
            raise InputError("The window shows no fluid: it lies in a hole or outside the domain. Move or widen it.")
        fringe = np.flatnonzero(widened(widened(self.inside)) & ~self.inside)
        cells[fringe], reference[fringe], _ = fields.locator.find(self._places(fringe))
        self._points, self._cells, self._reference = np.flatnonzero(cells >= 0), cells, reference

    def _places(self, points: Array) -> Array:
        rows, columns = np.divmod(points, len(self.x))
        return np.column_stack([self.x[columns], self.y[rows]])

    def values(self, name: str) -> Array:
        """(y, x): speed, pressure, vorticity, psi or temperature; NaN away from the domain."""
        grid = np.full(self.inside.size, np.nan)
        for part in chunks(len(self._points)):
            points = self._points[part]
            grid[points] = self._evaluate(name, self._cells[points], self._reference.take(points, axis=0))
        return grid.reshape(self.inside.shape)

    def _evaluate(self, name: str, cells: Array, reference: Array) -> Array:
        if name == "speed":
            return np.hypot(*self.fields.velocity_at(cells, reference))
        if name == "vorticity":
            return rot(self.fields.gradient_at(cells, reference))
        return self.fields.nodal_at(getattr(self.fields, name)[None], cells, reference)[0]

    @cached_property
    def psi(self) -> Array:
        """The stream function, with NaN along any cut that it jumps across, where contours would crowd."""
        psi, mesh = self.values("psi"), self.fields.mesh
        cells, sides = np.divmod(mesh.edge_sides, 3)
        at_start = self.fields.psi[cells, sides // 2]
        x0, y0, x1, y1 = self.window
        for edge in np.flatnonzero(np.ptp(at_start, axis=1) > 1e-6 * np.ptp(self.fields.psi)):
            x, y = mesh.along_edges(np.array([edge]), np.linspace(0, 1, 4 * max(psi.shape)))[0][:, 0]
            seen = (x0 <= x) & (x <= x1) & (y0 <= y) & (y <= y1)
            psi[np.searchsorted(self.y, y[seen]), np.searchsorted(self.x, x[seen])] = np.nan
        return psi


def widened(mask: Array) -> Array:
    padded = np.pad(mask, 1)
    return mask | padded[2:, 1:-1] | padded[:-2, 1:-1] | padded[1:-1, 2:] | padded[1:-1, :-2]
