"""Follow a flow in the viscosity, on one discretisation, in steps that adapt."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from prns_cli.fem.discretisation import Discretisation
from prns_cli.numerics.arrays import Array
from prns_cli.solver.newton import Newton

LOOSE, TIGHT = 1e-3, 1e-11  # the tolerances on the way and at the end
LONGEST_STEP = 1.1  # steps are in the logarithm of the viscosity

_MOST_STEPS = 100
_STEP_COST = 3  # what a step should cost, in factorisations
_WEAKLY_NONLINEAR = 0.5


@dataclass(frozen=True)
class State:
    """A velocity at a viscosity."""

    viscosity: float
    u: Array


def distance(viscosity: float, other: float) -> float:
    return abs(math.log(viscosity / other))


def stokes_start(level: Discretisation, viscosity: float) -> State:
    """The Stokes flow at the least viscosity, down to the one given, at which convection only corrects it."""
    lifted = level.admissible(np.zeros(level.space.size))
    level.factorise(0 * lifted, 1.0)
    for _ in range(100):
        u = lifted + level.update(level.stokes_residual(lifted, viscosity)) / viscosity
        u += level.update(level.stokes_residual(u, viscosity)) / viscosity
        correction = level.space.norm(level.update(level.residual(u, viscosity))) / viscosity
        allowed = _WEAKLY_NONLINEAR * level.space.norm(u)
        if correction <= allowed:
            break
        # The ratio falls at most with the square of the viscosity, so this does not overshoot. It may have overflowed.
        viscosity *= max(1.3, math.sqrt(correction / allowed)) if correction < 1e40 * allowed else 1e20
    return State(viscosity, u)


def predict(path: Sequence[State], viscosity: float) -> Array:
    """The polynomial through these states, in the root of the viscosity, which a boundary layer's thickness follows."""
    roots, target = [math.sqrt(state.viscosity) for state in path], math.sqrt(viscosity)
    u = path[-1].u.copy()
    for root, state in zip(roots[:-1], path, strict=False):
        u += math.prod((target - other) / (root - other) for other in roots if other != root) * (state.u - path[-1].u)
    return u


def follow(newton: Newton, start: State, tolerance: float, step: float, least: float) -> Iterator[State]:
    """Converged states on the way to the problem's viscosity. It gives up once the step falls under `least`."""
    path, target = [start], newton.level.problem.viscosity
    if start.viscosity == target:
        return
    # With one state, the factors that converged it give the direction.
    first = start.viscosity * (1 + 1e-1)
    path.insert(0, State(first, start.u + newton.update(start.u, first) - newton.update(start.u, start.viscosity)))
    kept = 2
    for _ in range(_MOST_STEPS):
        here = path[-1].viscosity
        if here == target or step < least:
            return
        if distance(here, target) <= 1.15 * step:
            viscosity, step = target, distance(here, target)
        else:
            viscosity = here * math.exp(math.copysign(step, target - here))
        outcome = newton.converge(predict(path, viscosity), viscosity, tolerance if viscosity == target else LOOSE)
        if outcome.u is None:
            step /= 2
        else:
            step = min(step * np.clip((_STEP_COST / outcome.cost) ** 0.7, 0.6, 1.6), LONGEST_STEP)
            path, kept = [*path, State(viscosity, outcome.u)][-kept:], 3
            yield path[-1]
