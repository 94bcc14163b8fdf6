"""Newton's method that keeps its factorisation, with Anderson mixing, while the update shrinks well."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from prns_cli.fem.damping import Damping
from prns_cli.fem.discretisation import Discretisation
from prns_cli.numerics.arrays import Array
from prns_cli.solver.anderson import Anderson

Report = Callable[[float, float, bool], None]  # viscosity, size of the update, whether it took a factorisation

_MOST_REUSES = 20  # of one factorisation; Anderson mixing keeps two vectors for each
_MOST_FACTORISATIONS = 5  # a guess that needs more is too far off, and a shorter continuation step is cheaper
_FACTORISATION_COST = 9  # in iterations, as measured on the benchmarks
_FRESH_ITERATIONS = 4  # that new factors still take to finish
_RECENT = 3  # iterations that a rate is taken over, as a mixed iteration gains unevenly
_SLOW_RATE, _GOOD_RATE = 0.25, 0.5  # by which the logarithm of the update falls in an iteration
_FAR = 1e-3  # at a larger update, new factors would soon be out of date themselves
_CONTRACTION = 0.9  # new factors must begin with an update this much smaller than the last ones did
_ASTRAY = 0.3  # new factors seldom save an iteration that has grown to this, so a coarse level does not try them
_DIFFERENCE = 1e-7  # the step of a difference quotient, relative: about the root of the round-off
_WORST_FLOOR = 1e-8  # an iteration that stalls above this has not converged, whatever the cause
_NOISE_MARGIN = 30  # a residual sums many rounded terms, and the trial rounds each coefficient only once


@dataclass(frozen=True)
class Outcome:
    u: Array | None  # None if the iteration failed
    cost: float  # in factorisations
    signs: tuple[int, ...] = ()  # of the determinant at each factorisation, if they were asked for
    drift: float = 0.0  # how far the last factors are from `u`, relative to it


def _worth_going_on(sizes: list[float], tolerance: float) -> bool:
    """Whether the old factors, at their recent rate, will cost less than new ones."""
    if len(sizes) < _RECENT:
        return True
    span = min(_RECENT, len(sizes) - 1)
    rate = math.log(sizes[-1 - span] / sizes[-1]) / span
    finish_sooner = math.log(sizes[-1] / tolerance) < rate * (_FACTORISATION_COST + _FRESH_ITERATIONS)
    too_far_for_new = sizes[-1] > _FAR and rate > _GOOD_RATE
    return len(sizes) < _MOST_REUSES and rate > _SLOW_RATE and (finish_sooner or too_far_for_new)


class Newton:
    """The iteration on one discretisation, which is `damped` if it only makes guesses for a finer one."""

    def __init__(self, level: Discretisation, report: Report, damped: bool = False) -> None:
        self.level, self._report, self._damped = level, report, damped and level.problem.inertia
        self._damping: Damping | None = None

    def _size(self, update: Array, u: Array) -> float:
        change = self.level.norm(update)
        return change and change / max(self.level.magnitude(u), change)

    def update(self, u: Array, viscosity: float) -> Array:
        """By the factors at hand."""
        return self.level.update(self.level.residual(u, viscosity, self._damping))

    def jacobian_at(self, u: Array, viscosity: float) -> Callable[[Array], Array]:
        """The product with the Jacobian there, by a difference of residuals."""
        level, damping = self.level, self._damping
        residual, size = level.residual(u, viscosity, damping), _DIFFERENCE * (level.magnitude(u) or 1.0)
        return lambda x: (level.residual(u + size * x, viscosity, damping) - residual) / size

    def refactorise(self, u: Array, viscosity: float) -> int:
        """Factorise at a converged state itself, and give the determinant's sign."""
        self.level.factorise(u, viscosity, self._damping)
        self._report(viscosity, self._size(self.update(u, viscosity), u), True)
        return self.level.determinant_sign()

    def _is_round_off(self, size: float, u: Array, viscosity: float) -> bool:
        """Whether rounding each coefficient of `u` and of its residual could cause an update of this size."""
        if not size < _WORST_FLOOR:
            return False
        level, eps = self.level, np.finfo(float).eps
        rounding = 1 + np.random.default_rng(0).choice([-eps, eps], (2, len(u)))
        noise = level.residual(u * rounding[0], viscosity) * rounding[1] - level.residual(u, viscosity)
        return size < _NOISE_MARGIN * self._size(level.update(noise), u)

    def _iterate(self, u: Array, viscosity: float, tolerance: float, limit: float) -> tuple[Array, list[float]]:
        """Go on with one factorisation while it pays, if its first update is under `limit`."""
        mixer = Anderson(self.level.amplitudes, _MOST_REUSES)
        sizes: list[float] = []
        while True:
            update = self.update(u, viscosity)
            sizes.append(self._size(update, u))
            self._report(viscosity, sizes[-1], len(sizes) == 1)
            if sizes[-1] <= tolerance:
                return u + update, sizes
            if not (sizes[0] < limit and math.isfinite(sizes[-1])):
                return u, sizes
            u = mixer.next(u, update)
            if not _worth_going_on(sizes, tolerance):
                return u, sizes

    def converge(self, u: Array, viscosity: float, tolerance: float, *, signed: bool = False) -> Outcome:
        """Iterate until the update is under `tolerance` relative to the velocity, or is only round-off."""
        limit, cost = math.inf, 0.0
        signs: list[int] = []
        self._damping = Damping(self.level.space, u) if self._damped else None
        for _ in range(_MOST_FACTORISATIONS):
            try:
                self.level.factorise(u, viscosity, self._damping)
            except np.linalg.LinAlgError:
                break
            if signed:
                signs.append(self.level.determinant_sign())
            factorised_at = u
            u, sizes = self._iterate(u, viscosity, tolerance, limit)
            cost += 1 + len(sizes) / _FACTORISATION_COST
            if sizes[-1] <= tolerance or self._is_round_off(sizes[-1], u, viscosity):
                return Outcome(u, cost, tuple(signs), self._size(u - factorised_at, u))
            if not sizes[0] < limit or (self._damped and sizes[-1] > max(sizes[0], _ASTRAY)):
                break
            limit = _CONTRACTION * sizes[0]
        return Outcome(None, cost)
