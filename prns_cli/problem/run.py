"""What a user asked for."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

Method = Literal["robust", "classical"]
Quantity = float | list[list[float]]  # a number, or a list of [x, y]

ERROR_NORMS = ("velocity_l2", "velocity_h1", "pressure_l2_relative", "pressure_l2", "divergence_l2")


@dataclass(frozen=True, kw_only=True)
class Run:
    """A benchmark with every parameter settled, and the discretisation to solve it with."""

    benchmark: str  # a registered name, or the stem of a case file
    parameters: Mapping[str, Any]  # JSON values, by their public names
    method: Method = "robust"
    k: int = 3
    refine: int = 0
    error_degree: int | None = None
    case_text: str | None = None
