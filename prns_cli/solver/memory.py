"""How much memory a solve needs, and the refusal of one that cannot fit."""

import math
from contextlib import suppress
from pathlib import Path

from prns_cli.errors import InputError
from prns_cli.mesh.build import estimate_cells
from prns_cli.problem.geometry import Geometry, Grid, MeshFile

_PROGRAM = 90e6
_ALWAYS_FITS = 300e6
_GROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def estimate_memory(cells: float, k: int) -> float:
    """The peak in bytes. Nested dissection fills in as n log n; the rest goes with the cells' matrices."""
    width = 6 * k + (k - 1) * (k - 2) // 2
    factors = 4 * (2 * k) ** 2 * max(math.log2(cells) - 2, 1)
    return _PROGRAM + 8 * cells * (factors + 5 * width**2)


def available_memory() -> float:
    """What the machine has free, or less where a container or a batch queue sets a limit."""
    import psutil

    limits = [psutil.virtual_memory().available + psutil.Process().memory_info().rss]
    for path in _GROUP_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limits)


def gigabytes(size: float) -> str:
    return f"{size / 1e9:.3g} GB"


def _size_that_fits(geometry: Geometry, k: int, refine: float, available: float) -> str:
    def fits(trial: float) -> bool:
        return estimate_memory(estimate_cells(geometry, trial), k) < 0.9 * available

    floor, step = (0, 1) if isinstance(geometry, MeshFile) else (-100, 1 / 8)
    trial = refine
    while trial >= floor and not fits(trial):
        trial -= step
    if trial < floor:
        return "Use a coarser mesh, a lower --k or a larger machine."
    if isinstance(geometry, MeshFile) or (refine > 0 and trial >= 0):
        return f"--refine {math.floor(trial)} would fit."
    if isinstance(geometry, Grid):
        return f"{math.floor(geometry.cells * 2 ** (trial - refine))} cells along each side would fit."
    factor = 2 ** (refine - trial)
    return f"A mesh size of {geometry.size * factor:.2g} would fit, with no other size under {min(geometry.size, *geometry.sizes.values(), math.inf) * factor:.2g}."


def check_memory(geometry: Geometry, k: int, refine: float) -> None:
    cells = estimate_cells(geometry, refine)
    needed = estimate_memory(cells, k)
    if needed > _ALWAYS_FITS and needed > (available := available_memory()):
        raise InputError(
            f"This solve has about {cells:.2g} cells at k = {k}, and would need about {gigabytes(needed)} of memory; "
            f"{gigabytes(available)} is available. {_size_that_fits(geometry, k, refine, available)}"
        )
