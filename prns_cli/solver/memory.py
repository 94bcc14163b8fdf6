"""How much memory a solve needs, and the refusal of one that cannot fit."""

import math
from contextvars import ContextVar
from dataclasses import replace

from prns_cli.geometry.descriptions import Geometry, Grid, Outline
from prns_cli.mesh.build import estimate_cells
from prns_cli.problem.heat import Heat
from prns_cli.support.errors import InputError
from prns_cli.support.machine import free_memory, group_limits

_PROGRAM = 140e6
_ALWAYS_FITS = 300e6  # unless a limit is set, so small solves are spared the import of psutil

# The bytes that the Dask worker of this solve can give it.
worker_limit: ContextVar[float] = ContextVar("worker_limit", default=math.inf)


def estimate_memory(cells: float, k: int, heat: Heat | None = None) -> float:
    """The peak in bytes. Nested dissection fills in as n log n; the rest goes with the cells' matrices."""
    width, on_edge = 6 * k + (k - 1) * (k - 2) // 2, 2 * k
    if heat and heat.buoyancy:  # a temperature that is only carried is solved once the flow's factors are gone
        width, on_edge = width + (k + 2) * (k + 3) // 2, on_edge + k + 1
    factors = 4 * on_edge**2 * max(math.log2(cells) - 2, 1)
    return _PROGRAM + 8 * cells * (factors + 4 * width**2)


def available_memory() -> float:
    return min(free_memory(), worker_limit.get())


def gigabytes(size: float) -> str:
    return f"{size / 1e9:.3g} GB"


def _whose(available: float) -> str:
    if available < worker_limit.get():
        return f"{gigabytes(available)} is available"
    return f"{gigabytes(available)} is available under the --memory-limit of its Dask worker"


def _advice(geometry: Geometry, k: int, refine: float, heat: Heat | None, available: float) -> str:
    def fits(trial: Geometry, halvings: float = refine) -> bool:
        return estimate_memory(estimate_cells(trial, halvings), k, heat) < 0.9 * available

    if refine > 0 and fits(geometry, 0):
        return f"--refine {max(n for n in range(math.ceil(refine)) if fits(geometry, n))} would fit."
    if isinstance(geometry, Grid):
        counts = (math.ceil(min(geometry.cells, 10**6) * 0.95**n) for n in range(300))
        if count := next((count for count in counts if fits(replace(geometry, cells=count))), None):
            return f"{count} cells along each side would fit."
    if isinstance(geometry, Outline):
        for least in (float(f"{digit}e{power}") for power in range(-30, 30) for digit in (1, 1.5, 2, 3, 5, 7)):
            sizes = {name: max(size, least) for name, size in geometry.sizes.items()}
            if fits(replace(geometry, size=max(geometry.size or 0, least), sizes=sizes)):
                return f"It would fit with no mesh size under {least:g}."
    return "Use a coarser mesh, a lower --k or a larger machine."


def check_memory(geometry: Geometry, k: int, refine: float, heat: Heat | None = None) -> None:
    cells = estimate_cells(geometry, refine)
    needed = estimate_memory(cells, k, heat)
    if needed > min(_ALWAYS_FITS, worker_limit.get(), *group_limits()) and needed > (available := available_memory()):
        raise InputError(
            f"This solve has about {cells:.2g} cells at k = {k}, and would need about {gigabytes(needed)} of memory; "
            f"{_whose(available)}. {_advice(geometry, k, refine, heat, available)}"
        )


def check_eigenproblem_memory(cells: float, k: int, heat: Heat | None) -> None:
    needed = 3 * estimate_memory(cells, k, heat)  # complex factors, two assembled matrices and Arnoldi's vectors
    if needed > (available := available_memory()):
        raise InputError(
            f"The stability analysis would need about {gigabytes(needed)} of memory; {gigabytes(available)} is "
            f"available. A flow on about {0.9 * cells * available / needed:.2g} cells would fit."
        )
