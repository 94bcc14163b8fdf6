"""What a run leaves: the data that a result file holds and a plot draws."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from prns_cli.fields.fields import Fields
from prns_cli.fields.heat_flow import HeatFlow
from prns_cli.fields.reaction import Reaction
from prns_cli.problem.benchmark import Reference
from prns_cli.problem.problem import Problem
from prns_cli.problem.run import Accuracy, Run
from prns_cli.results.origin import Origin
from prns_cli.solver.events import Iteration


@dataclass(eq=False, repr=False)
class Result:
    """With `converged` false it is a state saved on the way, at `reached_re`, and has no quantities or forces."""

    run: Run
    problem: Problem
    fields: Fields
    reactions: Mapping[str, Reaction]
    unknowns: int
    seconds: float
    history: Sequence[Iteration]
    quantities: dict[str, Any] = field(default_factory=dict)
    references: dict[str, Reference] = field(default_factory=dict)
    uncertainty: dict[str, Any] | None = None
    warnings: list[str] = field(default_factory=list)
    converged: bool = True
    reached_re: float | None = None
    tolerance: Accuracy | None = None
    origin: Origin = field(default_factory=Origin)
    heat_flows: Mapping[str, HeatFlow] = field(default_factory=dict)


def is_at_rest(result: Result) -> bool:
    """Whether the velocity is no more than the round-off in the pressure would drive."""
    fields = result.fields
    driven = np.ptp(fields.bernoulli) * fields.mesh.extent / (result.problem.density * result.problem.viscosity)
    return bool(np.abs(fields.velocity).max() <= 16 * np.finfo(float).eps * driven)
