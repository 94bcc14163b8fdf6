"""The centres of eddies: extrema of the stream function, located between the nodes.

The stream function has kinks between cells, where an extremum may sit, and jumps across a cut from a hole that injects
fluid. So the search only ever compares two values within one cell.
"""

from dataclasses import dataclass

import numpy as np

from prns_cli.analysis.lattice import lattice_triangles, node_numbers
from prns_cli.fields.fields import Fields, differentiation
from prns_cli.fields.locate import Touches, clamp
from prns_cli.numerics import polynomials
from prns_cli.numerics.arrays import Array

_EPSILON = np.finfo(float).eps
_MAX_STEPS = 60
_EDGE_DIRECTIONS = np.array([[1.0, 0.0], [0.0, 1.0], [-1.0, 1.0]])
_STEP_FRACTIONS = np.array([1, 1 / 4, 1 / 32])
_PEAK_STEP = 1e-3
_UNSEEN_STEP = 1e-5  # of a cell: the most that the climb may have left
_FLATTEST = 1e-8  # least ratio of the two curvatures: below it the extremum is round-off on a ridge


@dataclass(frozen=True)
class Vortex:
    """The centre of an eddy.

    Attributes:
        x: Its x coordinate.
        y: Its y coordinate.
        psi: The stream function there, with u = dpsi/dy and v = -dpsi/dx.
        omega: The vorticity there, dv/dx - du/dy. It is positive in an eddy that turns anticlockwise.
    """

    x: float
    y: float
    psi: float
    omega: float


def find_vortices(fields: Fields) -> list[Vortex]:
    """Every eddy that is at least as wide as the spacing of the nodes, largest |psi| first."""
    points, signs = _nodal_extrema(fields)
    if not len(points):
        return []
    points = _polished(fields, _climb(fields, points, signs), signs)
    real = _is_centre(fields, points, signs)
    points, signs = points[real], signs[real]
    values = fields.probe(points)
    kept = _distinct(fields, points, signs, values["psi"])
    rows = np.column_stack([points, values["psi"], values["vorticity"]])[kept]
    return sorted((Vortex(*row) for row in rows.tolist()), key=lambda vortex: -abs(vortex.psi))


def _noise(fields: Fields) -> float:
    return 4 * _EPSILON * np.ptp(fields.psi)


def _nodal_extrema(fields: Fields) -> tuple[Array, Array]:
    """The inner nodes (n, 2) that no neighbouring node exceeds, with the sign 1, or undercuts, with the sign -1."""
    mesh, degree = fields.mesh, fields.k + 1
    numbers, on_boundary = node_numbers(mesh, degree)
    psi = np.ascontiguousarray(fields.psi.T)
    exceeded, undercut = np.zeros((2, *psi.shape), dtype=bool)
    triangles = lattice_triangles(degree)
    for node in range(len(psi)):
        around = psi[np.unique(triangles[(triangles == node).any(axis=1)])]
        exceeded[node], undercut[node] = around.max(axis=0) > psi[node], around.min(axis=0) < psi[node]
    varies = np.ptp(psi, axis=0) > _noise(fields)
    points, signs = [], []
    for sign, beaten in (1, exceeded), (-1, undercut):
        extreme = ~on_boundary
        extreme[numbers.T[beaten]] = False
        cells, nodes = np.nonzero(extreme[numbers] & varies[:, None])
        first = np.unique(numbers[cells, nodes], return_index=True)[1]
        points.append(fields.place(cells[first], polynomials.lagrange_nodes(degree)[nodes[first]]))
        signs.append(np.full(len(first), sign))
    return np.concatenate(points), np.concatenate(signs)


def _local_model(fields: Fields, touches: Touches, signs: Array) -> tuple[Array, Array, Array]:
    """Of the signed psi in each cell: nodal values less that at the point, slope (n, 2) and curvature (n, 2, 2)."""
    derivative, basis = differentiation(fields.k + 1), fields.basis(touches.reference)
    psi = fields.psi[touches.cells]
    psi = (psi - psi[:, :1]) * signs[touches.points, None]
    psi -= (psi * basis).sum(axis=1, keepdims=True)
    slopes = basis @ derivative
    return psi, np.einsum("inm,nm->ni", slopes, psi), np.einsum("jinm,nm->nij", slopes @ derivative[:, None], psi)


def _climb(fields: Fields, points: Array, signs: Array) -> Array:
    """Move each point uphill in the signed psi, from cell to cell, until it gains no more."""
    points, moving = points.copy(), np.arange(len(points))
    for _ in range(_MAX_STEPS):
        touches = fields.locator.touches(points[moving])
        psi, slope, curvature = _local_model(fields, touches, signs[moving])
        trials = _trial_points(touches.reference, slope, curvature)
        gains = np.einsum("ntm,nm->nt", fields.basis(trials.reshape(-1, 2)).reshape(*trials.shape[:2], -1), psi)
        gain, target = gains.max(axis=1), trials[np.arange(len(trials)), gains.argmax(axis=1)]
        gaining = np.flatnonzero(gain > 64 * _EPSILON * np.ptp(psi, axis=1))
        order = gaining[np.lexsort((-gain[gaining], touches.points[gaining]))]
        best = Touches(touches.points[order], touches.cells[order], target[order]).firsts()
        moving = moving[best.points]
        if not len(moving):
            break
        points[moving] = fields.place(best.cells, best.reference)
    return points


def _polished(fields: Fields, points: Array, signs: Array) -> Array:
    """After one more step of Newton's method. The climb cannot see its gain, which is the square of the distance."""
    touches = fields.locator.touches(points)
    trials = _trial_points(touches.reference, *_local_model(fields, touches, signs)[1:])[:, 0]
    is_alone = np.bincount(touches.points)[touches.points] == 1
    near = is_alone & (np.abs(trials - touches.reference).max(axis=1) < _UNSEEN_STEP)
    points = points.copy()
    points[touches.points[near]] = fields.place(touches.cells[near], trials[near])
    return points


def _trial_points(reference: Array, slope: Array, curvature: Array) -> Array:
    """(n, trials, 2): Newton's step and those along the three edges, turned uphill and cut off at the cell's rim."""
    strengths, axes = np.linalg.eigh(curvature)
    tiny = np.finfo(float).tiny
    least = np.abs(slope).sum(axis=1, keepdims=True) * _EPSILON + tiny
    newton = np.einsum("nij,nj->ni", axes, np.einsum("nij,ni->nj", axes, slope) / (np.abs(strengths) + least))
    bends = np.abs(np.einsum("di,nij,dj->nd", _EDGE_DIRECTIONS, curvature, _EDGE_DIRECTIONS)) + least
    steps = np.concatenate(
        [newton[:, None], (slope @ _EDGE_DIRECTIONS.T / bends)[..., None] * _EDGE_DIRECTIONS], axis=1
    )
    falls = np.concatenate([steps.sum(axis=2, keepdims=True), -steps], axis=2)
    room = np.maximum(polynomials.barycentric(reference), 0)[:, None]
    reach = np.divide(room, falls, out=np.ones_like(falls), where=falls > room).min(axis=2)
    trials = reference[:, None, None] + (steps * reach[..., None])[:, :, None] * _STEP_FRACTIONS[:, None]
    return clamp(trials.reshape(-1, 2)).reshape(len(reference), -1, 2)


def _on_a_peak_of_kinks(touches: Touches, slope: Array, curvature: Array, least: Array) -> Array:
    """The points between cells where psi has a slope into each cell, and falls towards all of their corners."""
    steps = _PEAK_STEP * (polynomials.CORNERS - touches.reference[:, None])
    linear = np.einsum("nci,ni->nc", steps, slope)
    rise = linear + np.einsum("nci,nci->nc", steps, steps @ curvature) / 2
    falls = (rise < -least[:, None] * _PEAK_STEP**2) | (np.abs(steps).max(axis=2) < 1e-6 * _PEAK_STEP)
    peaked = falls.all(axis=1) & (linear.min(axis=1) < -least)
    return np.setdiff1d(np.flatnonzero(np.bincount(touches.points) > 1), touches.points[~peaked])


def _is_centre(fields: Fields, points: Array, signs: Array) -> Array:
    """Whether each point is off the boundary, and psi falls away from it in all directions by more than round-off."""
    touches = fields.locator.touches(points)
    psi, slope, curvature = _local_model(fields, touches, signs)
    strongest, weakest = -np.linalg.eigvalsh(curvature).T
    curved = (strongest > _noise(fields)) & (weakest > _FLATTEST * strongest)
    least = _noise(fields) / _PEAK_STEP + _FLATTEST * np.ptp(psi, axis=1)
    peaks = np.union1d(touches.points[curved], _on_a_peak_of_kinks(touches, slope, curvature, least))
    outer_edges = fields.mesh.neighbours[touches.cells] == touches.cells[:, None]
    on_boundary = (outer_edges & (polynomials.barycentric(touches.reference)[:, ::-1] < 1e-6)).any(axis=1)
    return np.isin(np.arange(len(points)), np.setdiff1d(peaks, touches.points[on_boundary]))


def _distinct(fields: Fields, points: Array, signs: Array, psi: Array) -> list[int]:
    """Of extrema of one kind that are closer than two nodes, as on both sides of a kink, the most extreme."""
    cells = fields.locator.find(points)[0]
    to_reference = np.linalg.inv(fields.mesh.cell_shapes(cells)[1][:, :, 1:3])
    kept: list[int] = []
    for i in np.argsort(-signs * psi, kind="stable"):
        distances = np.hypot(*(to_reference[i] @ (points[kept] - points[i]).T))
        if not np.any((distances < 1 / (fields.k + 1)) & (signs[kept] == signs[i])):
            kept.append(i)
    return kept
