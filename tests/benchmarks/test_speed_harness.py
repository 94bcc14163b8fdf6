"""The speed harness must flag every wrong answer, and count the memory of child processes."""

import importlib
import json
import math
import sys
from pathlib import Path

import pytest

if sys.platform != "linux":
    pytest.skip("the harness needs Linux", allow_module_level=True)

with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(Path(__file__).parents[2] / "benchmarks" / "speed")
    answers, cases, measure, table = map(importlib.import_module, ("answers", "cases", "measure", "table"))

EXPECTED = {"drag": (2.0, 1e-3)}


def printed(answer, seconds=1.0, status=0):
    return measure.Measurement(seconds, 10**8, status, f"a library's greeting\n{json.dumps(answer)}\n", "")


def from_prns(drag, converged=True):
    return {"parameters": {"re": 20.0}, "converged": converged, "quantities": {"drag": drag}}


@pytest.mark.parametrize("answer", [{"drag": 2.0009}, from_prns(1.9991), [from_prns(2.0), from_prns(2.0)]])
def test_a_right_answer_passes(answer):
    assert answers.faults(printed(answer), EXPECTED) == []


@pytest.mark.parametrize(
    ("run", "fault"),
    [
        (printed({"drag": 2.0011}), "drag is 2.0011"),
        (printed({"drag": math.nan}), "drag is nan"),
        (printed({"lift": 2.0}), "drag is None"),
        (printed([from_prns(2.0), from_prns(3.0)]), "drag is 3.0"),
        (printed(from_prns(2.0, converged=False)), "not converged"),
        (printed([]), "no answer"),
        (printed(None), "no answer"),
        (printed({"drag": 2.0}, status=3), "exit status 3"),
    ],
)
def test_a_wrong_answer_is_flagged(run, fault):
    (found,) = answers.faults(run, EXPECTED)
    assert fault in found


@pytest.mark.parametrize(("drag", "right"), [(2.0, True), (2.0 + 1e-8, False), (5.0, False)])
def test_a_target_holds_only_between_right_and_equal_answers(drag, right):
    fast, slow = cases.Entry("prns", "fast"), cases.Entry("prns", "slow", at_least=3, at_most=3.5)
    runs = {fast: [printed(from_prns(2.0), time) for time in (1, 9, 2)], slow: [printed(from_prns(drag), 8)]}
    _, row = table.rows("case", cases.Case([fast, slow], EXPECTED, same_answers=True), runs)
    assert row.ratio == 4
    assert list(row.targets.values()) == [right, False]
    assert ("**wrong**" in row.markdown()) != right


def test_sweeps_are_compared_run_by_run():
    one, two = cases.Entry("prns", "one"), cases.Entry("prns", "two")
    runs = {entry: [printed([from_prns(2.0), from_prns(drag)])] for entry, drag in ((one, 2.0), (two, 2.0001))}
    first, second = table.rows("case", cases.Case([one, two], EXPECTED, same_answers=True), runs)
    assert not first.faults
    assert "drag differs" in second.faults[0]


def test_ratios_are_brought_to_ten_times_the_unknowns():
    small, large = cases.Entry("prns", "small"), cases.Entry("prns", "large", at_most=13)
    case = cases.Case([small, large], per_tenfold=True)
    for unknowns, holds in (10_000, True), (1000, False), (150, False):
        runs = {small: [printed({"unknowns": 100}, 1)], large: [printed({"unknowns": unknowns}, 144)]}
        _, row = table.rows("case", case, runs)
        assert list(row.targets.values()) == [holds]


@pytest.mark.parametrize(
    ("demands", "fault"), [({"agree": {"growth": 1e-3}}, "growth is 0.2"), ({"writes": "flow.png"}, "no flow.png")]
)
def test_other_eigenvalues_or_a_missing_picture_are_wrong(demands, fault):
    ours, theirs = cases.against_baseline("", 3)
    runs = {ours: [printed({"eigenvalues": [[0.1, 2]]}, 1)], theirs: [printed({"eigenvalues": [[0.2, 2]]}, 9)]}
    _, row = table.rows("case", cases.Case([ours, theirs], **demands), runs)
    assert fault in row.faults[0]
    assert list(row.targets.values()) == [False]


def test_peak_memory_adds_a_child_to_its_parent():
    hold = "import subprocess, sys, time; block = b'x' * 10**8; "
    child = hold + "time.sleep(1.5)"
    run = measure.measure([sys.executable, "-c", hold + f"subprocess.run([sys.executable, '-c', {child!r}])"])
    assert 2e8 < run.peak_bytes < 3e8


def test_a_command_runs_on_one_core_in_an_empty_folder():
    look = "import os; print([len(os.sched_getaffinity(0)), len(os.listdir())]); raise SystemExit(4)"
    run = measure.measure([sys.executable, "-c", look])
    assert (run.answer, run.status) == ([1, 0], 4)


def test_a_command_keeps_its_bytecode_whatever_the_shell_says(monkeypatch):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    run = measure.measure([sys.executable, "-c", "import sys; print([int(sys.dont_write_bytecode)])"])
    assert run.answer == [0]
