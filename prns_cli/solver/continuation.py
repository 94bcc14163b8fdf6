"""Follow a flow in the viscosity, on one discretisation, in steps that adapt."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from prns_cli.fem.discretisation import Discretisation
from prns_cli.numerics.arrays import Array
from prns_cli.solver.newton import Newton

LOOSE = 1e-4  # the tolerance on the way
_MOST_STEPS = 120
_WEAKLY_NONLINEAR = 0.5


@dataclass(frozen=True)
class State:
    """A converged velocity."""

    viscosity: float
    u: Array


def stokes_start(level: Discretisation, viscosity: float) -> State:
    """The Stokes flow at the least viscosity, down to the one given, at which convection only corrects it."""
    lifted = level.admissible(np.zeros(level.space.size))
    level.factorise(0 * lifted, 1.0)
    for _ in range(100):
        u = lifted + level.update(level.stokes_residual(lifted, viscosity)) / viscosity
        u += level.update(level.stokes_residual(u, viscosity)) / viscosity
        correction = float(np.linalg.norm(level.update(level.residual(u, viscosity)))) / viscosity
        if not correction > _WEAKLY_NONLINEAR * np.linalg.norm(u):
            break
        # The ratio falls at most with the square of the viscosity, so this does not overshoot.
        viscosity *= max(1.3, math.sqrt(correction / np.linalg.norm(u) / _WEAKLY_NONLINEAR))
    return State(viscosity, u)


def predict(path: Sequence[State], viscosity: float) -> Array:
    """A secant in the root of the viscosity, which the thickness of a boundary layer follows."""
    if len(path) == 1:
        return path[0].u
    before, last = path[-2:]
    root = math.sqrt(last.viscosity)
    return last.u + (last.u - before.u) * ((math.sqrt(viscosity) - root) / (root - math.sqrt(before.viscosity)))


def follow(newton: Newton, start: State, target: float, tolerance: float, step: float, least: float) -> Iterator[State]:
    """Converged states on the way to the viscosity `target`. Steps are in its logarithm; it gives up below `least`."""
    path = [start]
    for _ in range(_MOST_STEPS):
        remaining = math.log(target / path[-1].viscosity)
        if path[-1].viscosity == target or step < least:
            return
        if abs(remaining) <= 1.15 * step:
            viscosity, step = target, abs(remaining)
        else:
            viscosity = path[-1].viscosity * math.exp(math.copysign(step, remaining))
        outcome = newton.converge(predict(path, viscosity), viscosity, tolerance if viscosity == target else LOOSE)
        if outcome.u is None:
            step *= 0.4
        else:
            step = min(1.3 * step, 1.1)
            path = [path[-1], State(viscosity, outcome.u)]
            yield path[-1]
