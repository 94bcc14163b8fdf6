"""Judge what a run printed. Each check returns its faults in words: none means a right answer."""

from collections.abc import Iterator, Mapping
from typing import Any

from measure import Measurement

Expected = Mapping[str, tuple[float, float]]  # for each quantity, its value and the largest error allowed
SAME = 1e-10


def quantities(answer: dict) -> dict[str, Any]:
    """prns nests a run's numbers, and lists eigenvalues; the peers print theirs flat."""
    if answer.get("eigenvalues"):
        return {**answer, **dict(zip(("growth", "frequency"), answer["eigenvalues"][0], strict=True))}
    return {**answer["parameters"], **answer["quantities"]} if "quantities" in answer else answer


def runs_in(answer: Any) -> list[dict]:
    """A sweep prints a list of runs."""
    return answer if isinstance(answer, list) else [answer] if answer else []


def faults(run: Measurement, expected: Expected) -> list[str]:
    if run.status != 0:
        last_words = (run.err.strip() or run.out.strip() or "no message").splitlines()[-1]
        return [f"exit status {run.status}: {last_words}"]
    if expected and not runs_in(run.answer):
        return ["no answer printed"]
    return [fault for answer in runs_in(run.answer) for fault in _misses(answer, expected)]


def _misses(answer: dict, expected: Expected) -> Iterator[str]:
    if not answer.get("converged", True):
        yield "not converged"
        return
    for name, (value, tolerance) in expected.items():
        found = quantities(answer).get(name)
        if not isinstance(found, int | float) or not abs(found - value) <= tolerance:
            yield f"{name} is {found}, not within {tolerance:.1e} of {value}"


def disagreements(run: Measurement, other: Measurement, tolerances: Mapping[str, float]) -> list[str]:
    """The named quantities that lie further from the other run's than they may."""
    theirs = quantities(next(iter(runs_in(other.answer)), {}))
    if missing := [name for name in tolerances if not isinstance(theirs.get(name), int | float)]:
        return [f"the first command gave no {missing[0]}"]
    return faults(run, {name: (theirs[name], tolerance) for name, tolerance in tolerances.items()})


def differences(run: Measurement, other: Measurement) -> list[str]:
    """The quantities on which two runs that must agree do not."""
    ours, theirs = ([quantities(answer) for answer in runs_in(each.answer)] for each in (run, other))
    if not ours or len(ours) != len(theirs):
        return [f"{len(ours)} answers against {len(theirs)}"]
    return [
        f"{name} differs: {one.get(name)} against {two.get(name)}"
        for one, two in zip(ours, theirs, strict=True)
        for name in sorted(one.keys() | two.keys())
        if not _same(one.get(name), two.get(name))
    ]


def _same(one: Any, two: Any) -> bool:
    if isinstance(one, float) and isinstance(two, float):
        return abs(one - two) <= SAME * max(1, abs(one))
    return bool(one == two)
