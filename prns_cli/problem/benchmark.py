"""What a plugin registers."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from pydantic import BaseModel, ConfigDict

from prns_cli.formula.values import Point
from prns_cli.problem.run import Method, Quantity, Run

if TYPE_CHECKING:  # listing the benchmarks needs neither
    from prns_cli.geometry.descriptions import Geometry
    from prns_cli.problem.problem import Problem

# Release 1.0.0 took these from every parameter. Any later option or keyword gives way to a parameter of its name.
OWN_OPTIONS = ("k", "robust", "classical", "refine", "output", "threads", "json", "quiet", "from", "estimate")
OWN_KEYWORDS = ("name", "method", "start", "error_degree")


class Parameters(BaseModel):
    """The base of a benchmark's parameters, which is a frozen pydantic model.

    Each field becomes a keyword of `solve` and an option, with its description, default and bounds: `h_local` becomes
    `--h-local`. Call the Reynolds number `re`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


@dataclass(frozen=True)
class Reference:
    """A published or exact value of a quantity. Its arguments are its attributes too.

    Args:
        value: The value.
        source: Where it comes from, as it is to be shown.
        accuracy: A bound on its own absolute error. Give a range as its middle and its half-width.
    """

    value: float
    source: str
    _: KW_ONLY
    accuracy: float = 0.0

    @property
    def is_computed(self) -> bool:
        """Whether it was computed for prns, and not published."""
        return self.source.startswith("Computed ")


@dataclass(frozen=True, kw_only=True)
class Profile:
    """Published values of one field on a horizontal or a vertical line, for the plot of the centrelines.

    Args:
        field (str): "u", "v", "pressure", "vorticity", "psi" or "temperature".
        points (list): The (x, y) of each value.
        values (list): The values.
        source: Where they come from, for the legend.
    """

    field: Literal["u", "v", "pressure", "vorticity", "psi", "temperature"]
    points: Sequence[Point]
    values: Sequence[float]
    source: str


@dataclass(frozen=True, kw_only=True)
class Check:
    """One run of `prns verify`.

    Args:
        tolerances (dict): For each quantity to check, the absolute difference that it may have from its reference.
        parameters (dict): Those that differ from their defaults.
        k: The velocity's polynomial degree.
        method (str): "robust" or "classical".
        error_degree: As in `solve`.
        references (dict): A further `Reference` by name, for this run only.
        full: Whether it runs only under `prns verify --full`.
        solve_to: A relative tolerance to solve the checked quantities to, in place of `k` and a fixed mesh.
    """

    tolerances: Mapping[str, float]
    parameters: Mapping[str, Any] = field(default_factory=dict)
    k: int = 3
    method: Method = "robust"
    error_degree: int | None = None
    references: Mapping[str, Reference] = field(default_factory=dict)  # beside the benchmark's; for this run only
    full: bool = False
    solve_to: float | None = None  # a tolerance for the named quantities, in place of `k` and a fixed mesh


@dataclass(frozen=True, kw_only=True)
class Benchmark:
    """A family of flows, which a plugin registers under the entry point "prns.benchmarks".

    Args:
        summary: One line, for `prns list`.
        parameters (type): A subclass of `Parameters`.
        problem (callable): From the parameters to a `Problem`. It may refuse them with an `InputError`.
        measure (callable): From a `Solution` to its quantities by name, each a number or a list of [x, y]. It should
            only compute, as it may be called several times.
        references (callable): From the parameters to a `Reference` for each quantity that is known there.
        profiles (callable): From the parameters to a list of `Profile`.
        checks (list): A `Check` for each run of `prns verify`.
        description: The set-up, for `prns info`.
        quantities (dict): The meaning of each quantity by name, for `prns info`.
        comparable (callable): From a `Run` to whether the references hold for it. It is for values that belong to one
            discretisation.
        goals (list): The names of the quantities that a tolerance holds for, unless the user names others.
    """

    summary: str
    parameters: type[Parameters]
    problem: Callable[[Any], "Problem"]
    measure: Callable[[Any], Mapping[str, Quantity]] | None = None
    references: Callable[[Any], Mapping[str, Reference]] | None = None
    profiles: Callable[[Any], Sequence[Profile]] | None = None
    checks: Sequence[Check] = ()
    description: str = ""
    quantities: Mapping[str, str] = field(default_factory=dict)
    comparable: Callable[[Run], bool] | None = None  # whether the references hold for this discretisation
    goals: Sequence[str] = ()  # the quantities that a tolerance holds for, unless the user names others

    def geometry_for(self, parameters: Any) -> "Geometry":
        """A case file can give it before the rest of its problem is written."""
        return self.problem(parameters).geometry

    def is_draft(self, boundaries: Collection[str]) -> bool:
        """Whether it only lacks what is yet to be written for a geometry with these boundaries."""
        return False

    def own_tolerance(self) -> float | None:
        """The tolerance to solve to, unless the user gives one."""
        return None

    def default_goals(self, measured: Mapping[str, Quantity]) -> Sequence[str]:
        """What a tolerance holds for, if the user names nothing and these quantities were measured."""
        return self.goals

    def cautions(self, problem: "Problem") -> list[str]:
        """Warnings about how the problem came from the parameters."""
        return []
