import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import prns
from prns_cli.numerics.compiled import machine_code
from prns_cli.numerics.compiled.control import loop, when
from prns_cli.numerics.compiled.kernel import Kernel
from prns_cli.numerics.compiled.memory import Variable


def running_sums(out, values, places, count, *, skipped=-1):
    total = Variable(values.zero())
    for i in loop(count):
        with when(places[i] > skipped):
            total.value += values[places[i]] * values[i].reciprocal()
        out[i] = total.value


def sums_by(kernel, values=(1.0, 2.0, 4.0), places=(2, 0, 1), **constants):
    out = np.zeros_like(values)
    kernel(out, np.array(values), np.array(places), len(out), **constants)
    return out.tolist()


@pytest.fixture
def folders(tmp_path, monkeypatch):
    both = [tmp_path / "installation", tmp_path / "user"]
    monkeypatch.setattr(machine_code, "_folders", lambda: both)
    return both


def test_each_kind_of_argument_gets_its_own_code():
    kernel = Kernel(running_sums)
    assert sums_by(kernel) == [4, 4.5, 5]
    assert sums_by(kernel, skipped=0) == [4, 4, 4.5]
    assert sums_by(kernel, places=np.array([2, -1, 1], dtype=np.int32)) == [4, 4, 4.5]
    assert sums_by(kernel, values=[1e200j, 2e200, 4e200]) == pytest.approx([-4j, -3.5j, 0.5 - 3.5j])


def test_a_strided_array_and_a_branch_in_python_are_refused():
    with pytest.raises(ValueError, match="contiguous"):
        Kernel(running_sums)(np.zeros(6)[::2], np.ones(3), np.arange(3), 3)
    with pytest.raises(TypeError, match="not known while it is traced"):
        Kernel(lambda count: 1 if count > 0 else 0)(1)
    assert sums_by(Kernel(running_sums)) == [4, 4.5, 5]


def test_threads_may_meet_new_kernels_together(folders):
    kernel = Kernel(running_sums)
    with ThreadPoolExecutor(6) as pool:
        lasts = list(pool.map(lambda skipped: sums_by(kernel, skipped=skipped)[-1], [-1, 0, 1] * 2))
    assert lasts == [5, 4.5, 4] * 2


def test_code_is_compiled_once(folders, monkeypatch):
    sums_by(Kernel(running_sums))
    monkeypatch.setattr(machine_code, "_compile", lambda _: pytest.fail("it was compiled again"))
    assert sums_by(Kernel(running_sums)) == [4, 4.5, 5]


@pytest.mark.parametrize("damage", [lambda code: b"", lambda code: code[:-9], lambda code: code[:99] + code[99:][::-1]])
def test_damaged_code_is_replaced(folders, damage):
    sums_by(Kernel(running_sums))
    (path,) = folders[0].iterdir()
    code = path.read_bytes()
    path.write_bytes(damage(code))
    assert sums_by(Kernel(running_sums)) == [4, 4.5, 5]
    assert path.read_bytes() == code


def test_it_runs_where_the_installation_or_no_folder_can_be_written(folders):
    folders[0].touch()
    assert sums_by(Kernel(running_sums)) == [4, 4.5, 5]
    (path,) = folders[1].iterdir()
    path.unlink()
    folders[1].rmdir()
    folders[1].touch()
    assert sums_by(Kernel(running_sums)) == [4, 4.5, 5]


def test_a_broken_llvm_is_named(tmp_path):
    (tmp_path / "llvmlite.py").write_text("raise OSError('a library is missing')")
    command = [sys.executable, "-c", "from prns_cli.commands.main import main; main()", "solve", "cavity"]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    outcome = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert outcome.returncode == 2
    assert "a library is missing" in " ".join(outcome.stderr.split())
    assert "Traceback" not in outcome.stderr


def test_processors_with_other_registers_give_the_same_flow():
    """LLVM splits a vector that is too wide, so any machine can run both shapes of tile."""
    script = f"""
from prns_cli.numerics.compiled import machine_code
machine_code.register_doubles = lambda: {12 - machine_code.register_doubles()}
import prns
flow = prns.solve("cavity", re=400, cells=7, k=5)
print([flow.quantities["psi_primary"], prns.stability(flow).eigenvalues[0].real])
"""
    flow = prns.solve("cavity", re=400, cells=7, k=5)
    other = json.loads(subprocess.check_output([sys.executable, "-c", script]))
    assert other == pytest.approx([flow.quantities["psi_primary"], prns.stability(flow).eigenvalues[0].real], rel=1e-9)
