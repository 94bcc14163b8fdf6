"""Which cell holds a point, and where in it."""

from typing import NamedTuple

import numpy as np

from prns_cli.mesh.mesh import Mesh
from prns_cli.numerics import polynomials
from prns_cli.numerics.algebra import adjugate, cross, determinant
from prns_cli.numerics.arrays import Array
from prns_cli.numerics.threads import parallel_map

_CHUNK = 16384
_NEWTON_STEPS = 20
_SETTLED = 1e-9  # a step of Newton's method after which only round-off is left
_SINGLE_PRECISION = 1e-7  # of the mesh's extent: a boundary point that was saved as float32 is still on it


class Touches(NamedTuple):
    """Pairs of a point and a cell that holds it, sorted by point. A point outside the mesh is in no pair."""

    points: Array  # (pairs,)
    cells: Array  # (pairs,)
    reference: Array  # (pairs, 2)

    def firsts(self) -> "Touches":
        """One pair for each point."""
        first = np.diff(self.points, prepend=-1) > 0
        return Touches(*(column[first] for column in self))


def clamp(reference: Array) -> Array:
    """Move reference points (n, 2) that are outside the triangle onto it."""
    weights = np.maximum(polynomials.barycentric(reference), 0)
    return weights[:, 1:] / weights.sum(axis=1, keepdims=True)


def _ranges(counts: Array) -> tuple[Array, Array]:
    """Every pair (i, j) with j < counts[i]."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]


class _Bins:
    """Boxes sorted into a grid whose lines are their quantiles, so that a graded mesh fills it evenly."""

    def __init__(self, low: Array, high: Array) -> None:
        self._side = int(np.sqrt(len(low))) + 1
        self._lines = np.sort((low + high).T / 2)[:, np.arange(1, self._side) * len(low) // self._side]
        first = self._indices(low)
        spans = self._indices(high) - first + 1
        boxes, place = _ranges(spans[0] * spans[1])
        column, row = np.divmod(place, spans[1][boxes])
        bins = (first[0][boxes] + column) * self._side + first[1][boxes] + row
        self._boxes = boxes[np.argsort(bins, kind="stable")]
        self._counts = np.bincount(bins, minlength=self._side**2)
        self._starts = np.cumsum(self._counts) - self._counts
        self._limits = np.concatenate([low.T, high.T])

    def _indices(self, points: Array) -> Array:
        return np.stack([np.searchsorted(lines, along) for lines, along in zip(self._lines, points.T, strict=True)])

    def holding(self, points: Array) -> tuple[Array, Array]:
        """Every pair of a point and a box around it, sorted by point and then by box."""
        column, row = self._indices(points)
        bins = column * self._side + row
        owners, place = _ranges(self._counts[bins])
        boxes = self._boxes[self._starts[bins][owners] + place]
        x, y = points.T.take(owners, axis=1)
        left, bottom, right, top = self._limits.take(boxes, axis=1)
        held = np.flatnonzero((left <= x) & (x <= right) & (bottom <= y) & (y <= top))
        return owners[held], boxes[held]


class Locator:
    """Finds points in a mesh. A point on a curve that the cells only approximate counts as on the boundary."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh
        corners = mesh.points[mesh.cells]
        first, second = (corners[:, i] - corners[:, 0] for i in (1, 2))
        areas = cross(first.T, second.T)
        inverse = np.stack([second[:, 1], -second[:, 0], -first[:, 1], first[:, 0]]) / areas
        heights = np.abs(areas) / np.stack([np.hypot(*edge.T) for edge in (second - first, second, first)])
        self.affine_maps = np.concatenate([corners[:, 0].T, inverse])  # (6, cells): first vertex, inverse Jacobian
        self._heights = heights  # (3, cells), of each vertex over the opposite edge
        self.round_off = 16 * np.finfo(float).eps * np.abs(mesh.points).max()
        self._bulge = np.abs(mesh.edge_curve_modes).sum(axis=(1, 2))[mesh.cell_edges].sum(axis=1)
        self._slack = _SINGLE_PRECISION * mesh.extent + self.round_off + _curve_error(mesh)[mesh.cell_edges].max(axis=1)
        margin = (self._bulge + self._slack)[:, None]
        self._bins = _Bins(corners.min(axis=1) - margin, corners.max(axis=1) + margin)

    def find(self, points: Array) -> tuple[Array, Array, Array]:
        """A cell (n,) and reference coordinates (n, 2) for each of the points (n, 2), and whether it is inside (n,).

        A point outside gets the nearest place on the boundary.
        """
        found = self.touches(points).firsts()
        cells, reference = np.empty(len(points), dtype=np.int64), np.empty((len(points), 2))
        inside = np.zeros(len(points), dtype=bool)
        cells[found.points], reference[found.points], inside[found.points] = found.cells, found.reference, True
        if not inside.all():
            cells[~inside], reference[~inside] = _nearest_on_boundary(self._mesh, points[~inside])
        return cells, reference, inside

    def touches(self, points: Array) -> Touches:
        """Every cell that holds each point: several, for a point on an edge or a vertex."""
        starts = range(0, max(len(points), 1), _CHUNK)
        chunks = parallel_map(lambda start: self._touches(points[start : start + _CHUNK], start), starts)
        return Touches(*map(np.concatenate, zip(*chunks, strict=True)))

    def _touches(self, points: Array, start: int) -> Touches:
        owners, cells = self._bins.holding(points)
        x0, y0, a, b, c, d = self.affine_maps.take(cells, axis=1)
        x, y = points[owners, 0] - x0, points[owners, 1] - y0
        reference = np.stack([a * x + b * y, c * x + d * y], axis=1)
        gaps = self._gaps(cells, reference)
        slack = self._slack[cells]
        curved = np.flatnonzero(self._mesh.is_curved[cells] & (gaps <= self._bulge[cells] + slack))
        if len(curved):
            reference[curved], solved = _invert(self._mesh, cells[curved], points[owners[curved]], reference[curved])
            gaps[curved] = np.where(solved, self._gaps(cells[curved], reference[curved]), np.inf)
        near = np.flatnonzero(gaps <= slack)
        least = np.full(len(points), np.inf)
        np.minimum.at(least, owners[near], gaps[near])
        held = near[gaps[near] <= np.maximum(least[owners[near]], 0) + self.round_off]
        return Touches(owners[held] + start, cells[held], clamp(reference[held]))

    def _gaps(self, cells: Array, reference: Array) -> Array:
        """How far each point lies beyond the edges of its cell; negative inside."""
        s, t = reference.T
        heights = self._heights.take(cells, axis=1)
        return -np.minimum((1 - s - t) * heights[0], np.minimum(s * heights[1], t * heights[2]))


def _curve_error(mesh: Mesh) -> Array:
    """(edges,): about the most that each edge strays from the curve that it stands for.

    A smooth curve's modes fall off geometrically, so the first that is left out follows from the slowest fall so far.
    """
    lengths = np.hypot(*(mesh.points[mesh.edges[:, 1]] - mesh.points[mesh.edges[:, 0]]).T)
    modes = np.linalg.norm(mesh.edge_curve_modes, axis=1) / lengths[:, None]
    decay = (modes ** (1 / np.arange(1, mesh.degree))).max(axis=1, initial=0)
    return lengths * np.minimum(decay, 1) ** mesh.degree


def _invert(mesh: Mesh, cells: Array, points: Array, guess: Array) -> tuple[Array, Array]:
    """Newton's method on the maps of curved cells: reference coordinates, and whether they were found."""
    origin, shape = mesh.cell_shapes(cells)
    offsets, reference = points - origin, clamp(guess)
    moving, solved = np.arange(len(cells)), np.zeros(len(cells), dtype=bool)
    for _ in range(_NEWTON_STEPS):
        here, shapes = reference[moving], shape[moving]
        gaps = offsets[moving].T - np.einsum("nim,nm->in", shapes, polynomials.skeleton(here, mesh.degree))
        slopes = polynomials.gradient(polynomials.skeleton, here, mesh.degree)
        jacobians = (shapes @ slopes.transpose(1, 2, 0)).transpose(1, 2, 0)
        with np.errstate(all="ignore"):  # outside its cell a map may be singular
            step = np.nan_to_num((adjugate(jacobians) * gaps).sum(axis=1) / determinant(jacobians), nan=1).T
        reference[moving] = np.clip(here + step, -0.5, 1.5)
        solved[moving] = np.abs(step).max(axis=1) <= _SETTLED
        # One that rests against the limits lies in another cell.
        moving = moving[~solved[moving] & (reference[moving] != here).any(axis=1)]
        if not len(moving):
            break
    return reference, solved


def _nearest_on_boundary(mesh: Mesh, points: Array) -> tuple[Array, Array]:
    """The cell and reference coordinates of the nearest place on the boundary, with curved edges taken as chords."""
    edges = np.flatnonzero(mesh.on_boundary)
    start, end = (mesh.points[mesh.edges[edges]] @ [1, 1j]).T
    nearest, fractions = [], []
    for chunk in np.array_split(points @ [1, 1j], len(points) * len(edges) // 2**18 + 1):
        offsets = chunk[:, None] - start
        along = np.clip((offsets / (end - start)).real, 0, 1)
        nearest.append(np.abs(offsets - along * (end - start)).argmin(axis=1))
        fractions.append(along[np.arange(len(chunk)), nearest[-1]])
    cells, sides = np.divmod(mesh.edge_sides[edges[np.concatenate(nearest)], 0], 3)
    first, last = polynomials.CORNERS[polynomials.EDGES[sides]].transpose(1, 0, 2)
    return cells, first + np.concatenate(fractions)[:, None] * (last - first)
