"""From a name and options to one checked run. No numerical library is imported."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError
from pydantic.fields import FieldInfo

from prns_cli.geometry.descriptions import Geometry
from prns_cli.problem import registry
from prns_cli.problem.benchmark import Benchmark, Parameters
from prns_cli.problem.problem import Problem
from prns_cli.problem.run import Engine, Method, Run
from prns_cli.problem.single import as_benchmark
from prns_cli.problem.validation import check_problem, checked_geometry
from prns_cli.support.errors import InputError
from prns_cli.support.text import quoted, within

DEGREES = range(2, 9)
REFINEMENTS = range(-30, 31)
ERROR_DEGREES = range(1, 41)


@dataclass(frozen=True)
class Job:
    """A run that is ready to solve."""

    benchmark: Benchmark
    run: Run
    problem: Problem
    case_path: Path | None = None

    @property
    def parameters(self) -> Parameters:
        """The run's parameters, as the benchmark's own functions take them."""
        return self.benchmark.parameters.model_validate(self.run.parameters)


@dataclass(frozen=True)
class Family:
    """What a NAME stands for: a registered benchmark, a case file as it was when read, or one `Problem`."""

    name: str
    benchmark: Benchmark
    case_path: Path | None = None
    case_text: str | None = None

    @property
    def fields(self) -> dict[str, FieldInfo]:
        """The parameters, by their public names."""
        return {field.alias or name: field for name, field in self.benchmark.parameters.model_fields.items()}

    def job(
        self,
        parameters: Mapping[str, Any],
        *,
        k: int = 3,
        method: Method = "robust",
        refine: int = 0,
        error_degree: int | None = None,
        engine: Engine | None = None,
    ) -> Job:
        """Check everything that can be checked without a mesh. A parameter may be given as text."""
        if method not in get_args(Method):
            raise InputError(f"The method must be 'robust' or 'classical', not {method!r}.")
        if engine not in (None, *get_args(Engine)):
            raise InputError(f"The engine must be 'fast' or 'ngsolve', not {engine!r}.")
        settled = self._settle(parameters)
        run = Run(
            benchmark=self.name,
            parameters=settled.model_dump(mode="json", by_alias=True),
            method=method,
            k=_whole("k", k, DEGREES),
            refine=_whole("refine", refine, REFINEMENTS),
            error_degree=None if error_degree is None else _whole("error_degree", error_degree, ERROR_DEGREES),
            case_text=self.case_text,
            engine=engine or "fast",
        )
        with within(self.case_path):
            problem = self.benchmark.problem(settled)
            check_problem(problem)
        if error_degree is not None and problem.exact is None:
            raise InputError(f"{self.name} has no exact solution, so it has no errors for --error-degree to measure.")
        return Job(self.benchmark, run, problem, self.case_path)

    def geometry(self, parameters: Mapping[str, Any]) -> Geometry:
        """Checked, whatever the rest of the problem still lacks."""
        settled = self._settle(parameters)
        with within(self.case_path):
            return checked_geometry(self.benchmark.geometry_for(settled))

    def own_keywords(self, parameters: dict[str, Any], **keywords: Any) -> dict[str, Any]:
        """Sort a Python call's newer keywords. One that names a parameter is that parameter, and joins `parameters`.

        prns's own is then spelt with a leading underscore, which no parameter can have.
        """
        names = {*self.fields, *self.benchmark.parameters.model_fields}
        parameters |= {name: value for name, value in keywords.items() if name in names and value is not None}
        return {name: parameters.pop(f"_{name}", None if name in names else value) for name, value in keywords.items()}

    def _settle(self, given: Mapping[str, Any]) -> Parameters:
        model = self.benchmark.parameters
        public = dict(zip(model.model_fields, self.fields, strict=True))
        values = {public.get(name, name): value for name, value in given.items()}
        if unknown := [name for name in values if name not in self.fields]:
            known = ", ".join(self.fields) or "none"
            raise InputError(f"{self.name} has no parameter {unknown[0]!r}. It has: {known}.")
        try:
            return model.model_validate(values)
        except ValidationError as error:
            raise InputError(_complaint(error)) from None


def open_family(name: str | Path | Problem) -> Family:
    """A registered name wins over a file of the same name, which `./name` still reaches."""
    if isinstance(name, Problem):
        return Family("Problem", as_benchmark(name))
    if not isinstance(name, str | PathLike):
        raise InputError(f"{quoted(name)} cannot be solved. Give a benchmark's name, a case file's path or a Problem.")
    if isinstance(name, str) and not is_case_file(name):
        return Family(name, registry.find(name))
    from prns_cli.casefile.case import load_case

    path = Path(name)
    benchmark, text = load_case(path)
    return Family(path.stem, benchmark, path, text)


def is_case_file(name: str) -> bool:
    """Whether the user means a file, which need not exist."""
    if registry.is_registered(name):
        return False
    path = Path(name)
    return bool(path.suffix) or path.name != name or (len(name) < 200 and path.is_file())


def prepare(name: str | Path, parameters: Mapping[str, Any], **discretisation: Any) -> Job:
    """The job for a benchmark or a case file. The keywords are those of `Family.job`."""
    return open_family(name).job(parameters, **discretisation)


def flag(name: str) -> str:
    """The command-line option for a parameter."""
    return "--" + name.replace("_", "-")


def _whole(name: str, value: Any, allowed: range) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) not in allowed:
        shown = quoted(value) if isinstance(value, str) else value
        raise InputError(f"{flag(name)} {shown}: it should be a whole number from {allowed[0]} to {allowed[-1]}.")
    return int(value)


def _complaint(error: ValidationError) -> str:
    first = error.errors()[0]  # any later ones may only follow from it
    reason = first["msg"].removeprefix("Value error, ").replace("Input should", "it should").rstrip(".")
    if not first["loc"]:
        return f"{reason}."
    option = flag(str(first["loc"][0]))
    return f"{option} is required." if first["type"] == "missing" else f"{option} {first['input']}: {reason}."
