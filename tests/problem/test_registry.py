import os
import subprocess
import sys

import pytest

from prns_cli.problem import registry

BUILT_IN = {
    *("backward-step", "cavity", "cylinder", "irrotational", "kovasznay"),
    *("no-flow", "obstacles", "schafer-turek", "step"),
    *("bearing", "confined-cylinder"),
}
PLUGIN = """
from pydantic import Field
import prns_cli as prns

class Parameters(prns.Parameters):
    re: float = Field(1.0, gt=0)
    open_top: bool = False

def problem(p):
    sides = dict.fromkeys(["left", "right", "bottom"], prns.NoSlip())
    return prns.Problem(geometry=prns.Grid(4), viscosity=1 / p.re, boundary={"top": prns.Velocity(1, 0), **sides})

def make(value):
    return prns.Benchmark(
        summary="A [bold]box",
        parameters=Parameters,
        problem=problem,
        measure=lambda solution: {"=answer": 1.0, "broken": float("nan")},
        references=lambda p: {"=answer": prns.Reference(value, "Somewhere"), "lost": prns.Reference(0, "Somewhere")},
        checks=[prns.Check(tolerances={"=answer": 0.1}), prns.Check(tolerances={"lost": 1e9}, full=True)],
    )

right, wrong = make(1.05), make(1.15)
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Installs a distribution with these entry points, as pip would."""

    def forget():
        registry._claims.cache_clear()
        registry._load.cache_clear()
        sys.modules.pop("a_plugin", None)

    def add(source, **entries):
        record = tmp_path / "site" / "a_plugin-1.dist-info"
        record.mkdir(parents=True)
        (record / "METADATA").write_text("Name: a-plugin\nVersion: 1\n")
        lines = [f"{name} = a_plugin:{target}" for name, target in entries.items()]
        (record / "entry_points.txt").write_text("\n".join(["[prns.benchmarks]", *lines]))
        (record.parent / "a_plugin.py").write_text(source)
        monkeypatch.syspath_prepend(record.parent)
        forget()

    yield add
    forget()


def test_the_built_in_benchmarks_are_listed(cli):
    entries = cli("list", "--json").json
    assert entries == [{"name": name, "summary": each.summary} for name, each in registry.benchmarks().items()]
    assert {entry["name"] for entry in entries} >= BUILT_IN
    assert all(entry.keys() == {"name", "summary"} for entry in entries)
    assert max(len(line) for line in cli("list").out.splitlines() if line.split()[0] in BUILT_IN) <= 80


@pytest.mark.parametrize("source", ["raise RuntimeError('oops')", "import sys; sys.exit(1)", "def (", "right = 3"])
def test_a_broken_plugin_gets_one_warning_and_breaks_nothing(cli, install, source):
    install(source, box="right")
    listed = cli("list", "--json")
    assert {entry["name"] for entry in listed.json} >= BUILT_IN
    assert listed.err.count("Warning") == 1 and "'box'" in listed.err
    assert cli("info", "cavity").err == ""
    assert cli("solve", "box").status == 2


def test_a_built_in_keeps_its_name(cli, install):
    install(PLUGIN, cavity="right")
    described = cli("info", "cavity")
    assert "Lid-driven" in described.out
    assert described.err.count("Warning") == 1 and "a_plugin:right" in described.err


def test_a_plugin_gets_real_options_and_its_text_stays_text(cli, install):
    install(PLUGIN, box="right")
    assert "A [bold]box" in cli("compare", "box").out
    run = cli("solve", "--open-top", "box", "--json").json
    assert run["parameters"] == {"re": 1, "open_top": True}
    assert run["quantities"]["broken"] is None
    assert ",'=answer," in cli("converge", "box", "--levels", 2, "--csv").out


def test_verify_fails_on_a_wrong_or_missing_value(cli, install):
    install(PLUGIN, right="right", wrong="wrong")
    assert cli("verify", "right").status == 0
    for arguments in (["wrong"], ["right", "--full"]):
        outcome = cli("verify", *arguments)
        assert outcome.status == 1
        assert outcome.out.count("FAIL ") == 1


@pytest.mark.parametrize("line", ["list", "--help", "solve cavity --help", "info kovasznay", "solve cavity --re -5"])
def test_no_numerical_library_is_loaded_before_it_is_needed(line):
    script = "import sys; from prns_cli.commands.main import run; run(sys.argv[1:]); print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", script, *line.split()], env=os.environ, text=True)
    loaded = set(printed.splitlines()[-1].split())
    assert "prns_cli.support.errors" in loaded
    assert not loaded & {"numpy", "scipy", "ngsolve", "matplotlib", "h5py", "llvmlite"}
