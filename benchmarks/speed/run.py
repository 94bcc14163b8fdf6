"""Time prns against each installed peer, as whole processes, and check every answer.

A ratio is a command's time over that of the first command of its case. The exit status is 1 if an answer is wrong.
"""

import argparse
import json
import os
import sys
from dataclasses import asdict
from pathlib import Path

from cases import CASES, Case, Entry
from measure import Measurement, measure
from programs import PEERS, Program, compile_forms, installed
from table import HEADER, Row, rows

ONCE_ABOVE = 60  # seconds; a slower peer is not repeated


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(CASES)}; by default all")
    add("--repeats", type=int, default=3, help="runs of each command, interleaved (default 3)")
    add("--skip", action="append", default=[], choices=PEERS, help="leave this peer out; may be repeated")
    add("--prns", type=Path, default=Path(sys.executable).with_name("prns"), help="the prns to time")
    add("--prototype", type=Path, help="a script to compare with on step and obstacles")
    add("--json", type=Path, help="write the rows to this file too")
    options = parser.parse_args()
    if unknown := [name for name in options.cases if name not in CASES]:
        parser.error(f"there is no case {unknown[0]}; choose from {', '.join(CASES)}")
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")
    for path in (options.prns, options.prototype):
        if path and not path.is_file():
            parser.error(f"there is no file {path}")
    if options.json and not options.json.parent.is_dir():
        parser.error(f"there is no folder {options.json.parent}")
    return options


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def measure_case(case: Case, programs: dict[str, Program], repeats: int) -> dict[Entry, list[Measurement]]:
    """The commands take turns, so that a drift in the machine's speed falls on all alike."""
    measured: dict[Entry, list[Measurement]] = {entry: [] for entry in case.entries if entry.program in programs}
    for entry in measured:
        if entry.program == "fenicsx":
            compile_forms(programs["fenicsx"], entry.arguments)
    for _ in range(repeats):
        for entry, runs in measured.items():
            if runs and (runs[0].status != 0 or (entry.program in PEERS and runs[0].seconds > ONCE_ABOVE)):
                continue
            program = programs[entry.program]
            runs.append(measure(program.command(entry.arguments), entry.cores, program.environment))
            note(f"  {runs[-1].seconds:.2f} s  {entry.program} {entry.arguments}")
    return measured


def main() -> int:
    options = read_options()
    programs = {name: it for name, it in installed(options.prns, options.prototype).items() if name not in options.skip}
    if absent := [name for name in PEERS if name not in programs]:
        note(f"Not installed, not given or skipped: {', '.join(absent)}")
    print(HEADER, flush=True)
    table: list[Row] = []
    for name in options.cases or CASES:
        case = CASES[name]
        first = case.entries[0]
        if first.program not in programs or first.cores > len(os.sched_getaffinity(0)):
            note(f"Left out: {name}, which needs {'two cores' if first.cores > 1 else 'NGSolve'}")
            continue
        for row in rows(name, case, measure_case(case, programs, options.repeats)):
            print(row.markdown(), flush=True)
            table.append(row)
        if options.json:
            options.json.write_text(json.dumps([asdict(row) for row in table], indent=2) + "\n")
    return int(any(row.faults for row in table))


if __name__ == "__main__":
    sys.exit(main())
