"""Two graph searches. SciPy has both, but importing it takes longer than a small solve."""

from collections.abc import Iterator

import numpy as np

from prns_cli.numerics.arrays import Array


def components(size: int, links: Array) -> Array:
    """For each of `size` nodes, the lowest node that the `links` (n, 2) connect it to."""
    label = np.arange(size)
    while True:
        ends = label[links]
        if (ends[:, 0] == ends[:, 1]).all():
            return label
        np.minimum.at(label, ends.max(axis=1), ends.min(axis=1))
        while (label[label] != label).any():
            label = label[label]


def spread(size: int, links: Array, seeds: Array) -> Iterator[tuple[Array, Array, Array]]:
    """Search breadth first. Each round gives the new nodes, the node that each was reached from, and the link used."""
    ends = links.ravel()
    by_node = np.argsort(ends, kind="stable")
    first = np.searchsorted(ends[by_node], np.arange(size + 1))
    seen = np.zeros(size, dtype=bool)
    front = seeds
    while len(front):
        seen[front] = True
        counts = first[front + 1] - first[front]
        leaving = by_node[np.repeat(first[front + 1] - np.cumsum(counts), counts) + np.arange(counts.sum())]
        leaving = leaving[~seen[ends[leaving ^ 1]]]
        front, chosen = np.unique(ends[leaving ^ 1], return_index=True)
        yield front, ends[leaving[chosen]], leaving[chosen] // 2
