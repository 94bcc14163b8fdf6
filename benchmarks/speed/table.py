"""A case's measurements as rows of a Markdown table."""

from dataclasses import dataclass
from statistics import median

from answers import differences, faults, quantities, runs_in
from cases import Case, Entry
from measure import Measurement

HEADER = "| Case | Command | Seconds | Ratio | Peak MB | Target | Answer |\n|---|---|--:|--:|--:|---|---|"


@dataclass(frozen=True)
class Row:
    case: str
    command: str
    times: list[float]
    seconds: float
    ratio: float
    peak_bytes: int
    targets: dict[str, bool]
    faults: list[str]
    answers: list[dict]

    def markdown(self) -> str:
        targets = "; ".join(f"{target}: {'holds' if met else '**missed**'}" for target, met in self.targets.items())
        verdict = f"**wrong**: {'; '.join(self.faults[:3])}" if self.faults else "right"
        figures = f"{self.seconds:.2f}", f"{self.ratio:.2f}", f"{self.peak_bytes / 1e6:.0f}"
        return f"| {' | '.join((self.case, f'`{self.command}`', *figures, targets, verdict.replace('|', '/')))} |"


def judge_targets(entry: Entry, ratio: float, peak: int, first_peak: int) -> dict[str, bool]:
    targets = {}
    if entry.at_least:
        targets[f"ratio at least {entry.at_least}"] = ratio >= entry.at_least
    if entry.at_most:
        targets[f"ratio at most {entry.at_most}"] = ratio <= entry.at_most
    if entry.memory_at_most:
        targets[f"memory ratio at most {entry.memory_at_most}"] = peak <= entry.memory_at_most * first_peak
    if entry.gigabytes:
        targets[f"under {entry.gigabytes} GB"] = peak < entry.gigabytes * 1e9
    return targets


def judge_answers(case: Case, entry: Entry, runs: list[Measurement], first: Measurement) -> list[str]:
    expected = {**case.expected, **(case.own if entry.program == "prns" else {})}
    found = [fault for run in runs for fault in faults(run, expected)]
    if case.same_answers and not found and not faults(first, expected):
        found = [fault for run in runs for fault in differences(run, first)]
    return list(dict.fromkeys(found))


def rows(name: str, case: Case, measured: dict[Entry, list[Measurement]]) -> list[Row]:
    """Times are medians and peaks are maxima. A comparison with a wrong answer on either side meets no target."""
    first = case.entries[0]
    seconds = {entry: median(run.seconds for run in runs) for entry, runs in measured.items()}
    peaks = {entry: max(run.peak_bytes for run in runs) for entry, runs in measured.items()}
    wrong = {entry: judge_answers(case, entry, runs, measured[first][0]) for entry, runs in measured.items()}
    table = []
    for entry, runs in measured.items():
        ratio, valid = seconds[entry] / seconds[first], not (wrong[entry] or wrong[first])
        targets = judge_targets(entry, ratio, peaks[entry], peaks[first])
        row = Row(
            case=name,
            command=f"{entry.program} {entry.arguments.replace(' --json', '') or '-c ' + repr('import ngsolve')}",
            times=[run.seconds for run in runs],
            seconds=seconds[entry],
            ratio=ratio,
            peak_bytes=peaks[entry],
            targets={target: met and valid for target, met in targets.items()},
            faults=wrong[entry],
            answers=[quantities(answer) for answer in runs_in(runs[0].answer)],
        )
        table.append(row)
    return table
