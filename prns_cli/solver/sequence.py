"""Grid sequencing: climb on the coarsest discretisation that still can, and finish on the one asked for."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from prns_cli.errors import ConvergenceError
from prns_cli.fem.discretisation import Discretisation
from prns_cli.fem.recovery import nodal_velocity
from prns_cli.fem.transfer import Transfer
from prns_cli.mesh.build import build_mesh
from prns_cli.mesh.mesh import Mesh
from prns_cli.numerics.arrays import Array
from prns_cli.problem.problem import Problem
from prns_cli.solver.continuation import LOOSE, State, follow, stokes_start
from prns_cli.solver.events import Iteration, Observer
from prns_cli.solver.levels import Level
from prns_cli.solver.newton import Newton

TIGHT = 1e-11


@dataclass(frozen=True)
class Guess:
    """A flow at some viscosity on any mesh of the domain. `velocity` gives its nodal values."""

    viscosity: float
    mesh: Mesh
    k: int
    velocity: Callable[[], Array]


def _as_guess(level: Discretisation, state: State) -> Guess:
    space = level.space
    return Guess(state.viscosity, space.mesh, space.k, lambda: nodal_velocity(space, state.u))


def _starts(level: Discretisation, guesses: Sequence[Guess]) -> Iterator[State]:
    """States to try, best first: the guesses, further and further back, and then the Stokes flow."""
    target = level.problem.viscosity
    transfer = cache(lambda mesh: Transfer(mesh, level.space))
    back = 0.0
    for guess in reversed(guesses):
        distance = abs(math.log(guess.viscosity / target))
        if distance >= back:
            yield State(guess.viscosity, level.admissible(transfer(guess.mesh)(guess.velocity(), guess.k)))
            back = distance + 0.2
    for _ in range(4):
        state = stokes_start(level, target)
        yield state
        target = 4 * state.viscosity


def _climb(newton: Newton, guesses: Sequence[Guess], last: bool) -> Iterator[State]:
    target, tolerance = newton.level.problem.viscosity, TIGHT if last else LOOSE
    for start in _starts(newton.level, guesses):
        u = newton.converge(start.u, start.viscosity, tolerance if start.viscosity == target else LOOSE).u
        if u is not None:
            yield State(start.viscosity, u)
            step = 0.2 if guesses else 0.9
            yield from follow(newton, State(start.viscosity, u), target, tolerance, step, 0.002 if last else 0.03)
            return


def solve_states(
    problem: Problem, levels: Sequence[Level], robust: bool, guess: Guess | None, observe: Observer
) -> Iterator[tuple[Discretisation, State]]:
    """Each converged state on the way. The last is the answer; if there is none, ConvergenceError is raised."""
    began, scale = time.perf_counter(), problem.velocity_scale * problem.length_scale
    guesses = [guess] if guess else []
    for number, plan in enumerate(levels, start=1):
        level = Discretisation(problem, build_mesh(problem.geometry, plan.k, plan.refine), plan.k, robust)

        def report(
            viscosity: float, size: float, factorised: bool, n: int = number, at: Discretisation = level
        ) -> None:
            re = problem.re if viscosity == problem.viscosity else scale / viscosity
            observe(Iteration(n, len(levels), at.null_space.coupled, re, size, factorised, time.perf_counter() - began))

        path = []
        for state in _climb(Newton(level, report), guesses, last=number == len(levels)):
            path.append(state)
            yield level, state
        level.release()
        if path:
            reached = abs(math.log(path[0].viscosity / problem.viscosity))
            guesses = [g for g in guesses if abs(math.log(g.viscosity / problem.viscosity)) > reached]
            guesses += [_as_guess(level, state) for state in path]
    if not path or path[-1].viscosity != problem.viscosity:
        raise _failure(problem, scale / path[-1].viscosity if path else None)


def _failure(problem: Problem, reached: float | None) -> ConvergenceError:
    if reached is None:
        how_far = "It found no steady flow at any Re that it tried."
    else:
        how_far = f"The {'highest' if reached < problem.re else 'lowest'} Re that it reached is {reached:.6g}."
    return ConvergenceError(
        f"The solver did not converge at Re {problem.re:.6g}. {how_far} The mesh may be too coarse for this flow: "
        "try --refine 1 or a higher --k. If a finer mesh stops at the same Re, this branch of steady flows ends there.",
        reached,
    )
