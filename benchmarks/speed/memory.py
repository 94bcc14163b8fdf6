"""Compare the memory that prns estimates before a solve with the peak that the solve then takes."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from prns_cli.solver.memory import estimate_memory

RUNS = [
    "cavity --cells 30",
    "cavity --cells 80",
    "cavity --cells 80 --re 20000",
    "cavity --cells 160",
    "cavity --cells 262",
    "cavity --cells 128 --k 2",
    "cavity --cells 40 --k 5",
    "cavity --cells 16 --k 8",
    "cavity --cells 64 --k 8",
    "schafer-turek",
    "cylinder --re 200",
    "obstacles",
]


def measure(run: str) -> tuple[dict, float]:
    """The run's JSON, and its peak resident memory in bytes."""
    with tempfile.TemporaryDirectory() as folder:
        command = [Path(sys.executable).with_name("prns"), "solve", *run.split(), "--json", "--quiet"]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE) as process:
            answer = json.load(process.stdout)
            return answer, os.wait4(process.pid, 0)[2].ru_maxrss * 1024


def main() -> int:
    print("| `prns solve` | Unknowns | Estimate, MB | Peak, MB | Ratio |\n|---|--:|--:|--:|--:|")
    worst = 1.0
    for run in RUNS:
        answer, peak = measure(run)
        estimate = estimate_memory(answer["cells"], answer["k"])
        worst = max(worst, estimate / peak, peak / estimate)
        print(f"| `{run}` | {answer['unknowns']:,} | {estimate / 1e6:.0f} | {peak / 1e6:.0f} | {estimate / peak:.2f} |")
    print(f"\nThe estimate is within {worst:.2f} times of the peak; the target is 1.5.")
    return int(worst > 1.5)


if __name__ == "__main__":
    sys.exit(main())
