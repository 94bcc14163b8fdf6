"""Grid sequencing: climb on the coarsest discretisation that still can, and finish on the one asked for."""

import time
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain

from prns_cli.errors import ConvergenceError, InputError
from prns_cli.fem.discretisation import Discretisation
from prns_cli.mesh.ahead import meshes_ahead
from prns_cli.problem.problem import Problem
from prns_cli.solver.continuation import LOOSE, TIGHT, State, distance, follow
from prns_cli.solver.events import Iteration, Observer
from prns_cli.solver.guesses import Guess, as_guess, check_same_domain, from_guesses, from_rest
from prns_cli.solver.levels import Level, weight
from prns_cli.solver.newton import Newton

# The step at which a level gives up, by the number of finer ones. Crawling is cheapest just under the last.
_LEAST_STEPS = (0.002, 0.03, 0.15)
_FIRST_STEP = 0.9
_NEAR = 0.1


class GridSequence:
    """One solve. `start` is a user's own flow to begin from."""

    def __init__(self, problem: Problem, robust: bool, start: Guess | None, observe: Observer) -> None:
        self._problem, self._robust, self._start, self._observe = problem, robust, start, observe
        self._start_weight = weight(len(start.mesh.cells), start.k) if start else 0.0
        self._guesses: list[Guess] = []
        self._began = time.perf_counter()

    def _remaining(self, viscosity: float) -> float:
        return distance(viscosity, self._problem.viscosity)

    def _report(self, number: int, count: int, unknowns: int, viscosity: float, size: float, factorised: bool) -> None:
        seconds = time.perf_counter() - self._began
        self._observe(Iteration(number, count, unknowns, self._problem.re_at(viscosity), size, factorised, seconds))

    def _climb(self, newton: Newton, finer_levels: int) -> Iterator[State]:
        level, tolerance = newton.level, LOOSE if finer_levels else TIGHT
        starts = from_guesses(level, self._guesses, self._start)
        # A level too coarse to hold the user's start could not get further than that from rest, either.
        if not finer_levels or weight(len(level.space.mesh.cells), level.space.k) >= self._start_weight:
            starts = chain(starts, from_rest(level))
        for start in starts:
            at_target = start.viscosity == self._problem.viscosity
            u = newton.converge(start.u, start.viscosity, tolerance if at_target else LOOSE).u
            if u is not None:
                state, least = State(start.viscosity, u), _LEAST_STEPS[min(finer_levels, 2)]
                yield state
                steps = [distance(guess.viscosity, state.viscosity) for guess in self._guesses]
                step = min(filter(None, steps), default=_FIRST_STEP)
                yield from follow(newton, state, tolerance, max(step, 2 * least), least)
                return

    def _learn(self, level: Discretisation, path: list[State]) -> None:
        """Replace the guesses that this path improves on."""
        end = self._remaining(path[-1].viscosity)
        # Where a coarse mesh gives up, its last states are its own and not the flow's.
        sound = [state for state in path if not end or self._remaining(state.viscosity) > end + _NEAR] or path[:1]
        earlier = [g for g in self._guesses if self._remaining(g.viscosity) > self._remaining(path[0].viscosity)]
        self._guesses = earlier + [as_guess(level.space, state) for state in sound]

    def states(self, levels: Sequence[Level]) -> Iterator[tuple[Discretisation, State]]:
        """Each converged state on the way. The last is the answer; if there is none, ConvergenceError is raised."""
        if self._start and self._remaining(self._start.viscosity) < _NEAR:
            levels = [*(level for level in levels[:-1] if level.weight > 2 * self._start_weight), levels[-1]]
        with meshes_ahead(self._problem.geometry, [(level.k, level.refine) for level in levels]) as meshes:
            for number, (plan, mesh) in enumerate(zip(levels, meshes, strict=True), start=1):
                finer_levels, path = len(levels) - number, []
                try:
                    level = Discretisation(self._problem, mesh(), plan.k, self._robust)
                except InputError:
                    if finer_levels:  # it may be this coarse mesh's fault alone
                        continue
                    raise
                if self._start:
                    check_same_domain(self._start.mesh, level.space.mesh)
                report = partial(self._report, number, len(levels), level.null_space.coupled)
                for state in self._climb(Newton(level, report, damped=finer_levels > 0), finer_levels):
                    path.append(state)
                    yield level, state
                level.release()
                if path:
                    self._learn(level, path)
        if not path or path[-1].viscosity != self._problem.viscosity:
            raise _failure(self._problem.re, self._problem.re_at(path[-1].viscosity) if path else None)


def _failure(re: float, reached: float | None) -> ConvergenceError:
    if reached is None:
        how_far = "It found no steady flow at any Re that it tried."
    else:
        how_far = f"The {'highest' if reached < re else 'lowest'} Re that it reached is {reached:.6g}."
    return ConvergenceError(
        f"The solver did not converge at Re {re:.6g}. {how_far} The mesh may be too coarse for this flow: "
        "try --refine 1 or a higher --k. If a finer mesh stops at the same Re, this branch of steady flows ends there.",
        reached,
    )
