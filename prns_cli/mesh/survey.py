"""Where each boundary lies, for tables and pictures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from prns_cli.geometry.descriptions import Geometry, Grid, Outline
from prns_cli.geometry.loops import boundary
from prns_cli.geometry.shapes import Piece
from prns_cli.mesh.chains import along_chain, boundary_chains, edge_names
from prns_cli.mesh.mesh import Mesh
from prns_cli.numerics.arrays import Array

_CORNER = 0.1  # radians
_SAMPLES = 16  # for each side of a curve's polyline, or each curved edge: lengths then have five digits or more


@dataclass(frozen=True, eq=False)
class Stretch:
    """A connected part of a boundary, as a polyline with the fluid on its left."""

    name: str
    points: Array  # as x + iy

    @property
    def length(self) -> float:
        return float(np.abs(np.diff(self.points)).sum())

    @property
    def box(self) -> tuple[float, float, float, float]:
        x, y = self.points.real, self.points.imag
        return float(x.min()), float(y.min()), float(x.max()), float(y.max())


@dataclass(frozen=True, eq=False)
class Survey:
    loops: list[list[Stretch]]
    corners: Array  # as x + iy

    @property
    def stretches(self) -> list[Stretch]:
        return sorted((each for loop in self.loops for each in loop), key=lambda each: (each.name, each.box))

    @property
    def names(self) -> list[str]:
        return sorted({each.name for each in self.stretches})


def survey(geometry: Geometry) -> Survey:
    """Of a checked geometry. An outline is not meshed for it."""
    if not isinstance(geometry, Grid | Outline):
        from prns_cli.mesh.build import mesh_in_file

        return survey_mesh(mesh_in_file(geometry))
    return _joined([[Stretch(piece.name, _points(piece)) for piece in loop] for loop in _closed(boundary(geometry))])


def survey_mesh(mesh: Mesh) -> Survey:
    names, count = edge_names(mesh), 2 * _SAMPLES + 1 if len(mesh.curved_edges) else 2
    chains = boundary_chains(mesh)
    return _joined([list(map(Stretch, names[edges], along_chain(mesh, edges, count)[0])) for edges in chains])


def _closed(pieces: Sequence[Piece]) -> Iterator[Sequence[Piece]]:
    starts = [0, *(i for i in range(1, len(pieces)) if pieces[i].start != pieces[i - 1].end), len(pieces)]
    return (pieces[first:last] for first, last in pairwise(starts))


def _points(piece: Piece) -> Array:
    if not piece.is_curved:
        return np.array([piece.start, piece.end])
    fractions = piece.trace.fractions if piece.trace else np.linspace(0, 1, 2 * _SAMPLES + 1)
    finer = np.linspace(0, len(fractions) - 1, _SAMPLES * (len(fractions) - 1) + 1)
    return piece.point(np.interp(finer, np.arange(len(fractions)), fractions))


def _joined(loops: Sequence[Sequence[Stretch]]) -> Survey:
    """With neighbours of one name made one."""
    joined, corners = [], []
    for parts in loops:
        for before, part in pairwise([parts[-1], *parts]):
            if abs(np.angle(np.diff(part.points[:2]) * np.diff(before.points[-2:]).conj())[0]) > _CORNER:
                corners.append(part.points[0])
        first = next((i for i, part in enumerate(parts) if part.name != parts[i - 1].name), 0)
        runs = groupby([*parts[first:], *parts[:first]], key=lambda part: part.name)
        joined.append([Stretch(name, np.concatenate([part.points for part in run])) for name, run in runs])
    return Survey(joined, np.array(corners, dtype=complex))
