"""The derivative of a benchmark's quantities by the flow, although its `measure` is any Python function.

`measure` runs once on a solution that records each answer. It then runs again on those answers with one number moved,
which costs next to nothing. That gives the derivative by the answers, and each answer's own is known.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import astuple, dataclass, fields
from functools import cache, partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from prns_cli.analysis import sensitivities
from prns_cli.analysis.sensitivities import Sensitivity
from prns_cli.analysis.vortices import Vortex
from prns_cli.fields.heat_flow import HeatFlow
from prns_cli.fields.reaction import Reaction
from prns_cli.formula.values import Point
from prns_cli.numerics.arrays import Array
from prns_cli.problem.run import Quantity
from prns_cli.results.solution import Solution, noting_questions

Measure = Callable[[Any], Mapping[str, Quantity]]
Explain = Callable[[Array, int], Sensitivity]  # for some rows of an answer, and one of its columns

_NUDGE = 1e-6  # of the number that is moved, or where that is zero, of a thousandth of the largest beside it
_MOST_GROUPS = 32  # the rows of a longer answer are moved in groups


@dataclass(frozen=True, eq=False)
class _Answer:
    table: Array  # (rows, columns)
    explain: Explain


@dataclass(frozen=True, eq=False)
class Dependence:
    """A number's derivative by one entry of an answer."""

    factor: float
    sensitivity: Sensitivity


class _Taped(Solution):
    """Gives the answers in `replay`, in order, or else computes and records them."""

    tape: list[_Answer]
    replay: Iterator[Array] | None

    def _answer(self, compute: Callable[[], ArrayLike], columns: int, explain: Explain) -> Array:
        if self.replay is not None:
            return next(self.replay)
        self.tape.append(_Answer(np.array(compute(), dtype=float).reshape(-1, columns), explain))
        return self.tape[-1].table.copy()

    def _reaction(self, name: str) -> Reaction:
        def explain(_: Array, column: int) -> Sensitivity:
            if column < 3:
                return sensitivities.of_traction(name, column)
            return sensitivities.of_flux(self.fields, self.problem.members(name))

        return Reaction(*self._answer(lambda: astuple(Solution._reaction(self, name)), 4, explain)[0].tolist())

    def _heat_flow(self, name: str) -> HeatFlow:
        def explain(_: Array, column: int) -> Sensitivity:
            assert self.problem.heat
            if column == 0:
                return sensitivities.of_heat(name)
            return sensitivities.of_convected_heat(self.fields, self.problem.members(name), self.problem.heat.reference)

        return HeatFlow(*self._answer(lambda: astuple(Solution._heat_flow(self, name)), 2, explain)[0].tolist())

    def mean_pressure(self, name: str) -> float:
        def explain(*_: object) -> Sensitivity:
            return sensitivities.of_mean_pressure(self.fields, name, self.problem.members(name))

        return self._answer(lambda: Solution.mean_pressure(self, name), 1, explain).item()

    def probe(self, points: ArrayLike) -> dict[str, Array]:
        def compute() -> Array:
            values = Solution.probe(self, points)
            return np.column_stack([values[name] for name in self.fields.names])

        def explain(rows: Array, column: int) -> Sensitivity:
            return sensitivities.of_values(self.fields, self.fields.names[column], places[rows])

        table = self._answer(compute, len(self.fields.names), explain)
        places = np.reshape(points, (-1, 2)).astype(float)
        values = dict(zip(self.fields.names, table.T, strict=True))
        return {"x": places[:, 0].copy(), "y": places[:, 1].copy(), **values, "inside": ~np.isnan(values["u"])}

    def vortices(self) -> list[Vortex]:
        def explain(rows: Array, column: int) -> Sensitivity:
            if column < 2:
                return sensitivities.of_centre(self.fields, table[rows[0], :2], column)
            return sensitivities.of_values(self.fields, ("psi", "vorticity")[column - 2], table[rows, :2])

        table = self._answer(lambda: [astuple(vortex) for vortex in Solution.vortices(self)], 4, explain)
        return [Vortex(*row) for row in table.tolist()]

    def separation(self, *names: str) -> list[list[float]]:
        def explain(rows: Array, column: int) -> Sensitivity:
            return sensitivities.of_separation(self.fields, table[rows[0]], column)

        table = self._answer(lambda: Solution.separation(self, *names), 2, explain)
        return table.tolist()

    def zeros(self, field: str, start: Point, end: Point) -> list[list[float]]:
        def explain(rows: Array, column: int) -> Sensitivity:
            return sensitivities.of_root(self.fields, field, table[rows[0]], np.subtract(end, start), column)

        table = self._answer(lambda: Solution.zeros(self, field, start, end), 2, explain)
        return table.tolist()

    def extremum(
        self, field: str, start: Point, end: Point, kind: Literal["min", "max"] = "min"
    ) -> tuple[float, float, float]:
        def explain(_: Array, column: int) -> Sensitivity:
            if column == 0:
                return sensitivities.of_values(self.fields, field, table[:, 1:])
            return sensitivities.of_root(self.fields, field, table[0, 1:], np.subtract(end, start), column - 1, 1)

        table = self._answer(lambda: Solution.extremum(self, field, start, end, kind), 3, explain)
        value, x, y = table[0].tolist()
        return value, x, y

    def asymmetry(self, y: float) -> float:
        return self._answer(lambda: Solution.asymmetry(self, y), 1, lambda *_: Sensitivity("ratio", [])).item()


class Tape:
    """One run of `measure` on a solution."""

    def __init__(self, measure: Measure, solution: Solution) -> None:
        self._measure = measure
        self._solution = _Taped(**{f.name: getattr(solution, f.name) for f in fields(solution) if f.init})
        self._solution.tape = []
        self.quantities = self._run(None)

    def _run(self, replay: Iterator[Array] | None) -> dict[str, Quantity]:
        self._solution.replay = replay
        with noting_questions(self._solution):
            return dict(self._measure(self._solution))

    def _nudged(self, answer: _Answer, rows: Array, column: int) -> tuple[dict[str, Quantity], float]:
        """The quantities after moving these entries, and how far they were moved."""
        sizes = np.nan_to_num(np.abs(answer.table))
        step = _NUDGE * (sizes[rows, column].max() or 1e-3 * sizes.max() or 1.0)
        moved = answer.table.copy()
        moved[rows, column] += step
        try:
            return self._run(moved if each is answer else each.table.copy() for each in self._solution.tape), step
        except Exception:  # it took another course, and so has no derivative by this entry
            return {}, step

    def dependences(self, names: list[str]) -> dict[str, list[list[Dependence]]]:
        """For each of these quantities, and each number in it, what it depends on."""
        values = {name: np.ravel(self.quantities[name]) for name in names}
        found: dict[str, list[list[Dependence]]] = {name: [[] for _ in values[name]] for name in names}
        for answer in self._solution.tape:
            count, columns = answer.table.shape
            for rows in np.array_split(np.arange(count), min(count, _MOST_GROUPS)) if count else ():
                for column in range(columns):
                    moved, step = self._nudged(answer, rows, column)
                    explain = cache(partial(answer.explain, rows, column))
                    for name, before in values.items():
                        if isinstance(moved.get(name), float) and moved[name] == self.quantities[name]:
                            continue
                        after = np.ravel(moved.get(name, before))
                        slopes = np.nan_to_num((after - before) / step) if after.shape == before.shape else 0 * before
                        for entry in np.flatnonzero(slopes):
                            found[name][entry].append(Dependence(float(slopes[entry]), explain()))
        return found
