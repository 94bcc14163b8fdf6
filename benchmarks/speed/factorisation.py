"""The rate of the factorisation for the cavity, as a share of the rate of a large matrix product. Prints one JSON line.

The operations counted are those of an LU factorisation of the fronts, without their padding.
"""

import argparse
import json
import time
from collections.abc import Callable

import numpy as np

import prns_cli as prns
from prns_cli.numerics.multifrontal.solver import Multifrontal
from prns_cli.numerics.threads import threaded, use_threads
from prns_cli.studies.solutions import level_of

SIDE = 2000  # of the matrices that are multiplied
TURNS = 5


def operations(solver: Multifrontal) -> float:
    b = solver.tree.kept.astype(float)
    e = np.diff(solver.tree.first_row) - b
    return float((2 / 3 * e**3 + 2 * e**2 * b + 2 * e * b**2).sum())


def seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--k", type=int, default=3)
    parser.add_argument("--cells", type=int, default=80)
    options = parser.parse_args()
    level, u = level_of(prns.solve("cavity", re=1000, k=options.k, cells=options.cells, threads=1))
    slots, size, random = level.unknowns.slots, level.unknowns.size, np.random.default_rng(0)
    matrices, square = level.jacobian(u, level.problem.viscosity), random.random((SIDE, SIDE))
    use_threads(1)
    with threaded():
        solver = Multifrontal(slots, level.space.leaves, size)
        turns = [(seconds(lambda: solver.factorise(matrices)), seconds(lambda: square @ square)) for _ in range(TURNS)]
    rate, peak = np.array([operations(solver), 2 * SIDE**3]) / np.median(turns, axis=0)
    right = random.random(size)
    products = matrices @ np.append(solver.solve(right), 0)[slots, None]
    residual = np.linalg.norm(np.bincount(slots.ravel(), products.ravel(), size + 1)[:size] - right) / np.linalg.norm(
        right
    )
    print(
        json.dumps(
            {"gigaflops": rate / 1e9, "product_gigaflops": peak / 1e9, "share": rate / peak, "residual": residual}
        )
    )


if __name__ == "__main__":
    main()
