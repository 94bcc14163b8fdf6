"""Holds a benchmark's checks against their references."""

from collections.abc import Iterator

from prns_cli.errors import InputError, PrnsError
from prns_cli.problem.benchmark import Check, Reference
from prns_cli.solver.events import Observer
from prns_cli.studies.job import Family, Job
from prns_cli.studies.record import Record, failure, numbers, record


def check_jobs(family: Family, full: bool) -> list[tuple[Job, Check]]:
    return [
        (family.job(check.parameters, k=check.k, method=check.method, error_degree=check.error_degree), check)
        for check in family.benchmark.checks
        if full or not check.full
    ]


def check_references(job: Job, check: Check) -> dict[str, Reference]:
    """The reference of each quantity that the check names."""
    published = job.benchmark.references(job.parameters) if job.benchmark.references else {}
    known = {**published, **check.references}
    if not check.tolerances:
        raise InputError(f"A check of {job.run.benchmark} has no tolerances, so it would check nothing.")
    for name in check.tolerances.keys() - known.keys():
        raise InputError(f"A check of {job.run.benchmark} has a tolerance for {name!r}, but no reference for it.")
    return {name: known[name] for name in check.tolerances}


def run_check(job: Job, check: Check, observe: Observer | None = None) -> Record:
    """The run's record, with a verdict on each value under `checks`, and `passed` if all hold."""
    from prns_cli.studies.solve import execute

    references = check_references(job, check)
    try:
        run = record(execute(job, observe=observe))
    except PrnsError as error:
        run = failure(job.run, error)
    verdicts = list(_verdicts(numbers(run), references, check))
    return run | {"checks": verdicts, "passed": all(verdict["passed"] for verdict in verdicts)}


def _verdicts(ours: dict[str, float], references: dict[str, Reference], check: Check) -> Iterator[Record]:
    for name, reference in references.items():
        difference = ours[name] - reference.value if name in ours else None
        yield {
            "quantity": name,
            "value": ours.get(name),
            "reference": reference.value,
            "difference": difference,
            "tolerance": check.tolerances[name],
            "source": reference.source,
            "passed": difference is not None and bool(abs(difference) <= check.tolerances[name]),
        }
