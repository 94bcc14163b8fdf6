"""prns in containers, in pipes, in threads and on a bare `sys.path`."""

import os
import subprocess
import sys
import threading
import venv
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest
from threadpoolctl import ThreadpoolController, threadpool_limits

import prns_cli as prns
from prns_cli.geometry.descriptions import Grid
from prns_cli.mesh.netgen import child as netgen_child
from prns_cli.mesh.netgen.process import mesher
from prns_cli.numerics import threads
from prns_cli.solver import memory
from prns_cli.support import machine
from prns_cli.support.errors import InputError

PRNS = [sys.executable, "-c", "from prns_cli.commands.main import main; main()"]
TRIANGLE = [((0j, 1), 1), ((1, 1j), 1), ((1j, 0j), 1)]


def control_groups(root, membership, files):
    for name, content in {"own": membership, **files}.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(f"{content}\n")
    return root / "own", root


def version_1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": 100_000}


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/job/step", {"job/cpu.max": "10000 50000", "job/step/cpu.max": "400000 100000"}, 1),
        ("3:cpuset:/\n2:cpu,cpuacct:/docker/abc", version_1("cpu,cpuacct", 200_000), 2),
        ("2:cpuacct,cpu:/job\n0::/", version_1("cpu", -1) | version_1("cpu/job", 400_000), 4),
        ("1:cpu:/", version_1("cpu", 9_000_000), 64),
    ],
)
def test_cpu_quotas(tmp_path, monkeypatch, membership, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    quotas = partial(machine.group_quotas, *control_groups(tmp_path, membership, files))
    monkeypatch.setattr(machine, "group_quotas", quotas)
    assert machine.available_cores() == cores


def test_a_system_without_control_groups_has_no_limits(tmp_path):
    assert [*machine.group_quotas(tmp_path / "none"), *machine.group_limits(tmp_path / "none")] == []


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/", {"memory.max": 5000, "memory.stat": "anon 1300\nfile 3000"}),
        ("4:memory:/a", {"memory/a/memory.limit_in_bytes": 5000, "memory/a/memory.stat": "rss 1\ntotal_rss 1300"}),
    ],
)
def test_what_others_hold_is_taken_off_a_memory_limit(tmp_path, membership, files):
    assert list(machine.group_limits(*control_groups(tmp_path, membership, files), own=300)) == [4000]


def test_a_small_container_refuses_a_modest_solve(monkeypatch):
    for module in (machine, memory):
        monkeypatch.setattr(module, "group_limits", lambda **_: [200e6])
    with pytest.raises(InputError, match=r"0\.2 GB is available\. \d+ cells along each side would fit"):
        memory.check_memory(Grid(50), 3, 0)


def unread(arguments, streams, folder):
    """Runs a command with these of its streams into a pipe whose reader has left."""
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as pipe:
        outlets = {"stderr": subprocess.PIPE} | dict.fromkeys(streams, pipe)
        return subprocess.run([*PRNS, *arguments], cwd=folder, timeout=120, **outlets)


@pytest.mark.parametrize("arguments", [["list"], ["--help"], ["solve", "--help"]], ids=" ".join)
def test_output_that_nobody_reads_is_dropped_in_silence(tmp_path, arguments):
    outcome = unread(arguments, ["stdout"], tmp_path)
    assert (outcome.returncode, outcome.stderr) == (0, b"")


def test_a_command_that_nobody_reads_keeps_its_work_and_its_status(tmp_path):
    both = ["stdout", "stderr"]
    assert unread(["solve", "cavity", "--re", "1", "--cells", "4", "-o", "a.vtkhdf"], both, tmp_path).returncode == 0
    assert prns.load(tmp_path / "a.vtkhdf").converged
    assert unread(["nonsense"], both, tmp_path).returncode == 2


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_output_lost_to_a_full_disk_is_an_error():
    with Path("/dev/full").open("w") as full:
        outcome = subprocess.run([*PRNS, "--version"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert outcome.returncode == 2 and outcome.stderr.startswith("Error: Cannot write the output")


def test_overlapping_solves_keep_their_own_threads_and_restore_blas(monkeypatch):
    def blas_threads():
        return {library["num_threads"] for library in ThreadpoolController().select(user_api="blas").info()}

    monkeypatch.setattr(threads, "available_cores", lambda: 8)
    with threadpool_limits(limits=None), ThreadPoolExecutor(1) as first, ThreadPoolExecutor(1) as second:
        with ThreadPoolExecutor(1) as user:
            user.submit(threadpool_limits, 2, "blas").result()
        before = blas_threads()
        for order in [(first, second), (second, first), (first, second)]:
            solves = {thread: threads.threaded() for thread in order}
            for count, thread in enumerate(order, 2):
                thread.submit(threads.use_threads, count).result()
                thread.submit(solves[thread].__enter__).result()
            for count, thread in enumerate(order, 2):  # The first to begin is the first to end.
                assert thread.submit(blas_threads).result() <= {1}
                assert thread.submit(threads.thread_count).result() == count
                thread.submit(solves[thread].__exit__, None, None, None).result()
            assert blas_threads() == before


def test_a_solve_that_ends_leaves_the_meshing_of_another_alone():
    with ThreadPoolExecutor(1) as other:
        meshing = other.submit(mesher.triangulate, 60, TRIANGLE, 0.01)
        while not meshing.done():
            mesher.cancel(threading.get_ident())
        assert len(meshing.result()[1]) > 1000


def test_the_mesher_imports_from_where_its_parent_does(tmp_path):
    venv.create(tmp_path / "bare", symlinks=os.name != "nt")
    python = tmp_path / "bare" / ("Scripts" if os.name == "nt" else "bin") / "python"
    program = (
        f"import sys; sys.path += {[str(Path(prns.__file__).parents[1]), *sys.path]!r}\n"
        f"from {type(mesher).__module__} import mesher\n"
        f"print(len(mesher.triangulate(60, {TRIANGLE}, 9)[0]) >= 3)"
    )
    outcome = subprocess.run([python, "-I", "-c", program], capture_output=True, text=True)
    assert outcome.stdout == "True\n", outcome.stderr


def test_a_netgen_that_does_not_load_is_named(tmp_path, monkeypatch):
    (tmp_path / "netgen.py").write_text("raise OSError('a library is missing')")
    monkeypatch.syspath_prepend(tmp_path)
    mesher.stop()
    with pytest.raises(InputError, match=r"Netgen.*does not load \(OSError: a library is missing\)"):
        mesher.triangulate(60, TRIANGLE, 1)


def test_the_mesher_loads_all_compiled_modules_before_it_listens():
    """Or it would hang on Windows. Here the listener's start is replaced by the meshing that would follow it."""
    program = f"""
import runpy, sys, threading
from importlib.machinery import EXTENSION_SUFFIXES
child = runpy.run_path({netgen_child.__file__!r})
def compiled():
    files = (getattr(module, "__file__", None) or "" for module in list(sys.modules.values()))
    return {{file for file in files if file.endswith(tuple(EXTENSION_SUFFIXES))}}
def start(_):
    before = compiled()
    child["pickle"].dumps(child["triangulate"]({TRIANGLE}, 1))
    sys.exit(f"loaded late: {{sorted(compiled() - before)}}")
threading.Thread.start = start
child["serve"]()
"""
    outcome = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=120)
    assert "loaded late: []" in outcome.stderr
