"""How much memory a solve needs, and the refusal of one that cannot fit."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from prns_cli.errors import InputError
from prns_cli.mesh.build import estimate_cells
from prns_cli.problem.geometry import Geometry, Grid, Outline

_PROGRAM = 90e6
_ALWAYS_FITS = 300e6


def estimate_memory(cells: float, k: int) -> float:
    """The peak in bytes. Nested dissection fills in as n log n; the rest goes with the cells' matrices."""
    width = 6 * k + (k - 1) * (k - 2) // 2
    factors = 4 * (2 * k) ** 2 * max(math.log2(cells) - 2, 1)
    return _PROGRAM + 8 * cells * (factors + 5 * width**2)


def group_limits(membership: Path = Path("/proc/self/cgroup"), root: Path = Path("/sys/fs/cgroup")) -> Iterator[int]:
    """The limits of this process's Linux control group and those above it, as containers and batch queues set them."""
    for line in membership.read_text().splitlines() if membership.exists() else ():
        _, controllers, group = line.split(":", 2)
        name = "memory.limit_in_bytes" if controllers else "memory.max"
        for folder in (Path(group.lstrip("/")) / name).parents:
            with suppress(OSError, ValueError):
                yield int((root / controllers / folder / name).read_text())


def available_memory() -> float:
    import psutil

    return min([psutil.virtual_memory().available + psutil.Process().memory_info().rss, *group_limits()])


def gigabytes(size: float) -> str:
    return f"{size / 1e9:.3g} GB"


def _advice(geometry: Geometry, k: int, refine: float, available: float) -> str:
    def fits(trial: Geometry, halvings: float = refine) -> bool:
        return estimate_memory(estimate_cells(trial, halvings), k) < 0.9 * available

    if refine > 0 and fits(geometry, 0):
        return f"--refine {max(n for n in range(math.ceil(refine)) if fits(geometry, n))} would fit."
    if isinstance(geometry, Grid):
        counts = (math.ceil(min(geometry.cells, 10**6) * 0.95**n) for n in range(300))
        if count := next((count for count in counts if fits(replace(geometry, cells=count))), None):
            return f"{count} cells along each side would fit."
    if isinstance(geometry, Outline):
        for least in (float(f"{digit}e{power}") for power in range(-30, 30) for digit in (1, 1.5, 2, 3, 5, 7)):
            sizes = {name: max(size, least) for name, size in geometry.sizes.items()}
            if fits(replace(geometry, size=max(geometry.size, least), sizes=sizes)):
                return f"It would fit with no mesh size under {least:g}."
    return "Use a coarser mesh, a lower --k or a larger machine."


def check_memory(geometry: Geometry, k: int, refine: float) -> None:
    cells = estimate_cells(geometry, refine)
    needed = estimate_memory(cells, k)
    if needed > _ALWAYS_FITS and needed > (available := available_memory()):
        raise InputError(
            f"This solve has about {cells:.2g} cells at k = {k}, and would need about {gigabytes(needed)} of memory; "
            f"{gigabytes(available)} is available. {_advice(geometry, k, refine, available)}"
        )


def check_eigenproblem_memory(cells: float, k: int) -> None:
    needed = 3 * estimate_memory(cells, k)  # complex factors, two assembled matrices and ARPACK's vectors
    if needed > (available := available_memory()):
        raise InputError(
            f"The stability analysis would need about {gigabytes(needed)} of memory; {gigabytes(available)} is "
            f"available. A flow on about {0.9 * cells * available / needed:.2g} cells would fit."
        )
