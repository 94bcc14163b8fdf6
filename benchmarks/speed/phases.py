"""Split the time of one `prns` command by phase: python phases.py solve cylinder --re 200 --threads 1"""

import contextlib
import io
import pkgutil
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

PHASES = {
    "Meshing": [
        "mesh.ahead:build_mesh",
        "studies.tolerance.adaptation:first_mesh",
        "studies.tolerance.adaptation:refine",
    ],
    "Set-up and ordering": [
        "fem.discretisation:Discretisation.__init__",
        "numerics.multifrontal.solver:Multifrontal.__init__",
    ],
    "Transfer between meshes": ["fem.transfer:Transfer.__init__", "fem.transfer:Transfer.__call__"],
    "Jacobians": ["fem.discretisation:Discretisation.jacobian"],
    "Factorisations": ["numerics.multifrontal.solver:Multifrontal.factorise"],
    "Residuals and mixing": ["fem.discretisation:Discretisation.residual", "solver.anderson:Anderson.next"],
    "Solves with the factors": ["fem.discretisation:Discretisation.update"],
    "Fields and quantities": ["studies.solve:finished", "studies.tolerance.adaptation:finished"],
    "Adjoints and error estimates": ["studies.tolerance.adaptation:assess"],
    "Result file": ["results.solution:Solution.save"],
}
seconds: Counter[str] = Counter()
running: list[str] = []


def watch(phase: str, target: str) -> None:
    """A phase that runs inside another counts as part of the outer one."""
    module, _, path = target.partition(":")
    holder, _, name = path.rpartition(".")
    owner = pkgutil.resolve_name(f"prns_cli.{module}:{holder}")
    original = getattr(owner, name)

    def timed(*arguments, **keywords):
        running.append(phase)
        began = time.perf_counter()
        try:
            return original(*arguments, **keywords)
        finally:
            running.pop()
            seconds[phase] += (time.perf_counter() - began) * (not running)

    setattr(owner, name, timed)


def main() -> int:
    began = time.perf_counter()
    command = pkgutil.resolve_name("prns_cli.commands.main")
    command.tune_process()
    for module in ("prns_cli.commands.solve", "prns_cli.results.file", "prns_cli.casefile.case", "llvmlite.binding"):
        pkgutil.resolve_name(module)
    for phase, targets in PHASES.items():
        for target in targets:
            watch(phase, target)
    imports = time.perf_counter() - began
    arguments = [str(Path(word).resolve()) if Path(word).is_file() else word for word in sys.argv[1:]]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()):
        status = command.run([*arguments, "--quiet"])
    total = time.perf_counter() - began
    rest = total - imports - seconds.total()
    for phase, spent in {"Imports": imports, **{p: seconds[p] for p in PHASES}, "The rest": rest}.items():
        print(f"| {phase} | {spent / total:.0%} |")
    print(f"| Seconds | {total:.1f} |")
    return status


if __name__ == "__main__":
    sys.exit(main())
