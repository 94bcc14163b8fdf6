"""A computed flow as nodal values, independent of the basis that it was solved in."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from prns_cli.fields.locate import Locator
from prns_cli.mesh.mesh import Mesh
from prns_cli.numerics import polynomials
from prns_cli.numerics.algebra import determinant
from prns_cli.numerics.arrays import Array

_FLOW_NAMES = ("u", "v", "pressure", "vorticity", "psi")

_CHUNK = 8192
_UNIFORM = 1e-12  # relative: a smaller range is round-off


@cache
def differentiation(degree: int) -> Array:
    """(2, nodes, nodes): from a polynomial's nodal values to those of its two reference derivatives."""
    return polynomials.gradient(polynomials.lagrange, polynomials.lagrange_nodes(degree), degree)


def physical_gradient(slopes: Array, jacobians: Array) -> Array:
    """The chain rule: derivatives (components, 2, ...) by x and y, from those by the reference coordinates."""
    (a, b), (c, d) = jacobians
    first, second = slopes[:, 0], slopes[:, 1]
    return np.stack([d * first - c * second, a * second - b * first], axis=1) / determinant(jacobians)


def rot(gradient: Array) -> Array:
    return gradient[1, 0] - gradient[0, 1]


@dataclass(frozen=True, eq=False)
class Fields:
    """Exact values at each cell's own `polynomials.lagrange_nodes(k + 1)`."""

    mesh: Mesh
    k: int
    velocity: Array  # (2, cells, nodes)
    pressure: Array  # (cells, nodes), static
    bernoulli: Array  # (cells, nodes)
    psi: Array  # (cells, nodes)
    temperature: Array | None = None  # (cells, nodes)

    @property
    def names(self) -> tuple[str, ...]:
        """Of the fields that have a value at each point."""
        return _FLOW_NAMES if self.temperature is None else (*_FLOW_NAMES, "temperature")

    @cached_property
    def temperature_range(self) -> float:
        """The scale of its differences. That of a uniform temperature is its own size, or else 1."""
        if self.temperature is None:
            return 1.0
        spread, size = float(np.ptp(self.temperature)), float(np.abs(self.temperature).max())
        return spread if spread > _UNIFORM * size else size or 1.0

    @cached_property
    def locator(self) -> Locator:
        return Locator(self.mesh)

    def basis(self, reference: Array) -> Array:
        """(q, nodes): nodal values times its transpose are the values at the reference points (q, 2)."""
        return polynomials.lagrange(reference, self.k + 1)

    def gradient_on(self, cells: Array | slice, reference: Array, nodal: Array | None = None) -> Array:
        """The gradient (component, direction, n, q) at the same reference points (q, 2) of every cell.

        It is the velocity's, or that of the `nodal` values (component, cells, nodes).
        """
        nodal = self.velocity if nodal is None else nodal
        slopes = (self.basis(reference) @ differentiation(self.k + 1)).transpose(0, 2, 1)
        return physical_gradient(nodal[:, None, cells] @ slopes, self.mesh.jacobians(cells, reference))

    def areas(self, cells: Array | slice, reference: Array, weights: Array) -> Array:
        """(n, q): the weights of a reference rule, in each of these cells."""
        return np.abs(determinant(self.mesh.jacobians(cells, reference))) * weights

    # The methods below take one reference point (n, 2) for each of the cells (n,).

    def place(self, cells: Array, reference: Array) -> Array:
        """The points (n, 2) themselves."""
        origin, shape = self.mesh.cell_shapes(cells)
        return origin + np.einsum("nim,nm->ni", shape, polynomials.skeleton(reference, self.mesh.degree))

    def jacobians_at(self, cells: Array, reference: Array) -> Array:
        """(physical direction, reference direction, n)."""
        degree = self.mesh.degree if self.mesh.is_curved[cells].any() else 1
        slopes = polynomials.gradient(polynomials.skeleton, reference, degree)
        return np.einsum("nim,jnm->ijn", self.mesh.cell_shapes(cells)[1][..., : 3 * degree], slopes)

    def gradient_at(self, cells: Array, reference: Array) -> Array:
        """The velocity's gradient (component, direction, n)."""
        slopes = np.einsum("inm,jnm->ijn", self.velocity[:, cells], self.basis(reference) @ differentiation(self.k + 1))
        return physical_gradient(slopes, self.jacobians_at(cells, reference))

    def velocity_at(self, cells: Array, reference: Array) -> Array:
        """The velocity (2, n)."""
        return self.nodal_at(self.velocity, cells, reference)

    def nodal_at(self, nodal: Array, cells: Array, reference: Array) -> Array:
        """The values (components, n) of a field (components, cells, nodes)."""
        values = np.empty((len(nodal), len(cells)))
        for part in chunks(len(cells)):
            values[:, part] = np.einsum("inm,nm->in", nodal.take(cells[part], axis=1), self.basis(reference[part]))
        return values

    def values_at(self, cells: Array, reference: Array) -> Array:
        """The fields of `names` (fields, n)."""
        values = np.empty((len(self.names), len(cells)))
        for part in chunks(len(cells)):
            here = cells[part]
            heat = [] if self.temperature is None else [self.temperature[here]]
            nodal = np.stack([*self.velocity[:, here], self.pressure[here], self.psi[here], *heat])
            u, v, pressure, *others = np.einsum("inm,nm->in", nodal, self.basis(reference[part]))
            values[:, part] = u, v, pressure, rot(self.gradient_at(here, reference[part])), *others
        return values

    def probe(self, points: Array) -> dict[str, Array]:
        """Each field at the points (n, 2), NaN outside the mesh, and `inside`.

        Pressure and vorticity jump between cells: on an edge or a vertex they are the mean over the cells that meet.
        """
        touches = self.locator.touches(points)
        inside, first, counts = np.unique(touches.points, return_index=True, return_counts=True)
        found = self.values_at(touches.cells, touches.reference)
        values = {}
        for name, row in zip(self.names, found, strict=True):
            values[name] = np.full(len(points), np.nan)
            jumps = name in ("pressure", "vorticity")
            values[name][inside] = np.add.reduceat(row, first) / counts if jumps else row[first]
        return {**values, "inside": np.isin(np.arange(len(points)), inside)}


def chunks(count: int, size: int = _CHUNK) -> list[slice]:
    """Slices that cover range(count), small enough for their temporaries to stay in cache."""
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
