"""A steady flow's small disturbances exp(lambda t) x, with -J x = lambda M x in the divergence-free basis."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from prns_cli.fem.discretisation import Discretisation
from prns_cli.numerics.arnoldi import Arnoldi, Ritz
from prns_cli.numerics.arrays import Array
from prns_cli.numerics.cell_products import CellProduct
from prns_cli.numerics.multifrontal.solver import Multifrontal

_STEADY = 1e-6  # a frequency under this share of the eigenvalue is round-off
_ILL_CONDITIONED = 100  # by how much an eigenvalue's error may exceed what its residual suggests
_FAINT = 0.1  # of the frequency
_ASIDE = 1e-4  # of a shift from the eigenvalue that it aims at, which keeps the factors regular
_FOLLOWED = 1e-9  # the relative error to which a mode is followed
_MOST_STEPS = 40
_RESEMBLES = 0.3  # the least cosine between a mode and itself in a neighbouring flow


@dataclass(frozen=True, eq=False)
class Mode:
    """Of a conjugate pair, the one with the positive frequency."""

    eigenvalue: complex
    x: Array  # of norm 1
    error: float  # of the eigenvalue, as the residual suggests
    shift: complex  # at which it was found

    @property
    def is_oscillating(self) -> bool:
        return self.eigenvalue.imag > _STEADY * abs(self.eigenvalue) + _ILL_CONDITIONED * self.error

    @property
    def is_faint(self) -> bool:
        """Whether it oscillates, and decays so little in a period that it may soon grow."""
        return self.is_oscillating and -_FAINT * self.eigenvalue.imag < self.eigenvalue.real <= 0


class Shifted:
    """Arnoldi's method on (J + shift M)^-1 M, whose greatest eigenvalues belong to the modes nearest to the shift."""

    def __init__(self, shift: complex, operator: Callable[[Array], Array], start: Array, capacity: int) -> None:
        self.shift, self._arnoldi = shift, Arnoldi(operator, start, capacity)
        self._ritz = Ritz(*np.zeros((3, 0)))

    @property
    def is_complete(self) -> bool:
        return self._arnoldi.is_complete

    @property
    def steps(self) -> int:
        return self._arnoldi.steps

    def extend(self, steps: int) -> None:
        self._ritz = self._arnoldi.extend(steps)

    @property
    def eigenvalues(self) -> Array:
        return self.shift - 1 / self._ritz.values

    @property
    def errors(self) -> Array:
        return self._ritz.residuals / np.abs(self._ritz.values) ** 2

    @property
    def overlaps(self) -> Array:
        """The cosine between each mode and the start."""
        return np.abs(self._ritz.coordinates[0])

    def mode(self, index: int) -> Mode:
        eigenvalue, error = complex(self.eigenvalues[index]), float(self.errors[index])
        x = self._arnoldi.vector(self._ritz.coordinates[:, index])
        if eigenvalue.imag < 0:
            eigenvalue, x = eigenvalue.conjugate(), x.conj()
        return Mode(eigenvalue, x, error, self.shift)


class Linearised:
    """About the flow of the last `move_to`. What does not depend on the flow is made once."""

    def __init__(self, level: Discretisation) -> None:
        self.level, self.size, slots = level, level.unknowns.size, level.unknowns.slots
        self._masses, self._times = level.mass(), CellProduct(slots, self.size)
        self._jacobians, self.u = np.zeros(0), np.zeros(0)
        self._solver = Multifrontal(slots, level.space.leaves, self.size, complex)

    def move_to(self, u: Array) -> None:
        self.u, self._jacobians = u, self.level.jacobian(u, self.level.problem.viscosity)

    def _inverse(self, x: Array) -> Array:
        return self._solver.solve(self._times(self._masses, x))

    def shifted(self, shift: complex, capacity: int, start: Array | None = None) -> Shifted:
        """It serves until the next call. Raises LinAlgError if the shift is an eigenvalue."""
        self._solver.factorise(self._jacobians + shift * self._masses)
        if start is None:
            # A step of smoothing spares the basis the many strongly damped modes.
            start = self._inverse(np.random.default_rng(0).normal(size=self.size).astype(complex))
        return Shifted(shift, self._inverse, start, min(capacity, self.size))

    def true_error(self, mode: Mode) -> float:
        """From the residual of the matrices themselves, so it also shows any error of the last shift's factors."""
        residual = self._times(self._jacobians, mode.x) + mode.eigenvalue * self._times(self._masses, mode.x)
        return float(np.linalg.norm(self._solver.solve(residual))) * abs(mode.shift - mode.eigenvalue)

    def restlessness(self, time: float) -> float:
        """How much the flow would change in one implicit step of this length, relative. It is 0 for a solution."""
        level, unknowns = self.level, self.level.unknowns
        self._solver.factorise(self._jacobians + complex(1 / time) * self._masses)
        change = self._solver.solve(unknowns.restrict(level.residual(self.u, level.problem.viscosity)).astype(complex))
        change = unknowns.expand(change.real)
        # The norm counts all cells alike. Here they count by their width, since the many tiny ones at a singular
        # corner always differ from one level to the next, and matter to no mode.
        squares = (level.space.nodal(change[: level.space.size]) ** 2).sum(axis=(0, 2))
        widths = np.hypot(*level.space.chords)[level.space.mesh.cell_edges].mean(axis=1)
        share = np.average(squares, weights=widths) / (squares.mean() or 1.0)
        return float(np.sqrt(share)) * level.norm(change) / (level.magnitude(self.u) or 1.0)

    def follow(self, expected: complex, shape: Array | None) -> Mode | None:
        """The mode that most resembles the `shape` that it had in a neighbouring flow, or else the nearest."""
        try:
            search = self.shifted(expected + _ASIDE * abs(expected), _MOST_STEPS, shape)
            while not search.is_complete:
                search.extend(1)
                likeness = -np.abs(search.eigenvalues - expected) if shape is None else search.overlaps
                best = int(likeness.argmax())
                if search.errors[best] < _FOLLOWED * abs(expected):
                    return search.mode(best) if shape is None or likeness[best] > _RESEMBLES else None
        except np.linalg.LinAlgError:
            pass
        return None
