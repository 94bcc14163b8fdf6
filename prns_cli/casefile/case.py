"""A case file: a user's own flow, written in TOML, as a benchmark."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from prns_cli.casefile.conditions import read_conditions
from prns_cli.casefile.constants import read_constants, stale_warnings
from prns_cli.casefile.fluid import SCALE_KEYS, VISCOSITY_KEYS, read_fluid, read_scales
from prns_cli.casefile.geometry import GEOMETRY_KEYS, read_geometry
from prns_cli.casefile.heat import CONDITION_KEYS, HEAT_KEYS, read_heat
from prns_cli.casefile.measure import Measure, read_measure
from prns_cli.casefile.parameters import read_parameters
from prns_cli.casefile.tables import drafted, finding_homes, keys_of, mapping, read_toml, table
from prns_cli.formula.values import Number, Scope
from prns_cli.geometry.descriptions import Geometry
from prns_cli.problem.benchmark import Benchmark, Parameters
from prns_cli.problem.groups import by_boundary, checked_groups
from prns_cli.problem.problem import AnyProblem, Exact, Problem
from prns_cli.problem.validation import check_problem, check_tolerance
from prns_cli.support.schema import checked
from prns_cli.support.text import read_text, within

MAX_BYTES = 1_000_000

# Each field of a Problem is a key of the file. The top of the file has no name.
_PROBLEM_KEYS = dict.fromkeys(key.partition(".")[0] for key in keys_of(Problem))
TABLES = {
    "": ["name", "re", "tolerance", "dynamic_viscosity", "parameters", *_PROBLEM_KEYS, "measure"],
    "scales": SCALE_KEYS,
    "geometry": GEOMETRY_KEYS,
    "measure": keys_of(Measure),
    "exact": ["velocity", "pressure", "temperature"],
    "heat": HEAT_KEYS,
    "heat.boundary": CONDITION_KEYS,
}


@dataclass(frozen=True, kw_only=True)
class _Case(Benchmark):
    entries: dict[str, Any]
    folder: Path
    tolerance: float | None

    def geometry_for(self, parameters: Parameters) -> Geometry:
        constants = read_constants(self.entries, parameters.model_dump(by_alias=True)).constants
        with finding_homes(TABLES):
            return read_geometry(self.entries.get("geometry", {}), constants, self.folder)

    def is_draft(self, boundaries: Collection[str]) -> bool:
        groups = checked_groups(self.entries.get("groups", {}), Scope(in_case_file=True))
        given = by_boundary(mapping("boundary", self.entries.get("boundary", {})), groups)
        return self.entries.keys().isdisjoint(VISCOSITY_KEYS) or given.keys() < set(boundaries)

    def own_tolerance(self) -> float | None:
        return self.tolerance

    def cautions(self, problem: Problem) -> list[str]:
        fluid = read_fluid(self.entries, Scope(problem.constants, in_case_file=True))
        return stale_warnings(self.entries, problem) if fluid.is_changed_in(problem) else []


def load_case(path: str | Path) -> tuple[Benchmark, str]:
    """The file's benchmark, and its text."""
    path = Path(path)
    text = read_text(path, MAX_BYTES)
    with within(path):
        return case_from_text(text, path.stem, path.parent), text


def case_from_text(text: str, name: str, folder: str | Path) -> Benchmark:
    """`name` serves if the text gives none. Files are looked for in `folder`, but only once a problem is asked for."""
    with finding_homes(TABLES):
        entries = table("", read_toml(text), TABLES[""])
        parameters = read_parameters(entries)
        scope = read_constants(entries, parameters().model_dump(by_alias=True) if "parameters" in entries else {})
        measure = read_measure(entries, scope.constants)
    if (tolerance := checked("tolerance", Number | None, entries.get("tolerance"), scope)) is not None:
        check_tolerance("tolerance =", tolerance)
    return _Case(
        summary=" ".join(str(entries.get("name", name)).split()),
        parameters=parameters,
        problem=partial(_read_problem, entries, Path(folder).absolute()),
        measure=lambda solution: read_measure(entries, solution.problem.constants)(solution),
        quantities=measure.meanings("pressure" if "density" in entries else "kinematic pressure", "heat" in entries),
        goals=measure.goals(),
        tolerance=tolerance,
        entries=entries,
        folder=Path(folder).absolute(),
    )


def _read_problem(entries: dict[str, Any], folder: Path, parameters: Parameters) -> Problem:
    values = parameters.model_dump(by_alias=True)
    scope = read_constants(entries, values)
    fluid = read_fluid(entries, scope)
    viscosity = fluid.viscosity if "re" in entries.get("parameters", {}) else fluid.viscosity_at(values["re"])
    constants = fluid.names(viscosity) | dict(scope.constants)
    settled = {"viscosity": viscosity, "velocity_scale": fluid.speed, "length_scale": fluid.length}
    readers = {  # for the keys that hold descriptions
        "geometry": lambda value: read_geometry(value, scope.constants, folder),
        "boundary": read_conditions,
        "heat": read_heat,
        "groups": lambda value: checked_groups(value, scope),
        "exact": lambda value: drafted(Exact, "exact", table("exact", value, TABLES["exact"])),
    }
    with finding_homes(TABLES):
        parts = {key: read(entries[key]) for key, read in readers.items() if key in entries}
    draft = drafted(Problem, "", entries | read_scales(entries), constants=constants, **parts, **settled)
    problem = checked("", AnyProblem, draft, Scope(constants, in_case_file=True))
    check_problem(problem)
    read_measure(entries, constants).check_against(problem)
    return problem
