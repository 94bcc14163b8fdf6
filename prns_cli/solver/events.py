"""What a solve reports as it goes."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Iteration:
    """One update of the velocity. `update` is its size relative to the velocity's."""

    level: int  # counted from 1; the last is the discretisation that was asked for
    levels: int
    unknowns: int
    re: float
    update: float
    factorised: bool
    seconds: float


Observer = Callable[[Iteration], None]
