"""Directed graphs on the rows of a matrix."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

Edge = tuple[int, int]


def reachable(size: int, edges: Iterable[Edge]) -> list[set[int]]:
    """For each node, the nodes that a path from it ends in; it is among them."""
    masks = [1 << node for node in range(size)]
    for source, target in edges:
        masks[source] |= 1 << target
    for middle in range(size):
        onwards = masks[middle]
        masks = [mask | onwards if mask >> middle & 1 else mask for mask in masks]
    return [{node for node in range(size) if mask >> node & 1} for mask in masks]


def components(size: int, edges: Iterable[Edge], groups: Iterable[Sequence[int]] = ()) -> list[tuple[int, ...]]:
    """The strongly connected components, each after all that it reaches. No group is split between two.

    >>> components(3, [(0, 2), (1, 0), (2, 0)])
    [(0, 2), (1,)]
    """
    rings = [(group[k - 1], node) for group in groups for k, node in enumerate(group)]
    reach = reachable(size, [*edges, *rings])
    found = {tuple(sorted(other for other in reach[node] if node in reach[other])) for node in range(size)}
    return sorted(found, key=lambda nodes: (max(reach[nodes[0]]), len(reach[nodes[0]]), nodes))


def least_heights(size: int, gaps: Mapping[Edge, int]) -> list[int] | None:
    """The least heights h >= 0 with h[i] - h[j] >= gaps[i, j], or None if a cycle forbids them."""
    heights = [0] * size
    for _ in range(size + 1):
        settled = True
        for (i, j), gap in gaps.items():
            if heights[i] < heights[j] + gap:
                heights[i], settled = heights[j] + gap, False
        if settled:
            return heights
    return None
