"""Laying out a directed graph in rows, after Sugiyama, with no row wider than the page."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

Edge = tuple[int, int]
Point = tuple[float, int]
"""A position: x, and the number of the row."""

GAP, LANE = 14.0, 2.0
"""The room between neighbours in a row, and the width of an edge that passes between them."""


@dataclass(frozen=True)
class Placement:
    centres: Mapping[int, Point]
    routes: Mapping[Edge, tuple[Point, ...]]
    width: float
    rows: int


def acyclic(edges: Sequence[Edge]) -> list[Edge]:
    """The edges, in order, without those that would close a cycle."""
    kept: dict[Edge, None] = {}
    after: dict[int, set[int]] = {}
    for a, b in edges:
        if a != b and a not in _reach(after, [b]):
            kept[a, b] = None
            after.setdefault(a, set()).add(b)
    return list(kept)


def reduced(edges: Sequence[Edge]) -> list[Edge]:
    """The edges of an acyclic graph that no longer path implies."""
    after: dict[int, set[int]] = {}
    for a, b in edges:
        after.setdefault(a, set()).add(b)
    implied = {a: _reach(after, [c for b in after[a] for c in after.get(b, ())]) for a in after}
    return [(a, b) for a, b in edges if b not in implied[a]]


def components(count: int, edges: Sequence[Edge]) -> list[list[int]]:
    neighbours: dict[int, set[int]] = {}
    for a, b in edges:
        neighbours.setdefault(a, set()).add(b)
        neighbours.setdefault(b, set()).add(a)
    found: list[list[int]] = []
    seen: set[int] = set()
    for node in range(count):
        if node not in seen:
            found.append(sorted(_reach(neighbours, [node])))
            seen.update(found[-1])
    return found


def _reach(after: Mapping[int, set[int]], start: list[int]) -> set[int]:
    seen, stack = set(start), list(start)
    while stack:
        new = after.get(stack.pop(), set()) - seen
        seen |= new
        stack += new
    return seen


def place(widths: Mapping[int, float], edges: Sequence[Edge], limit: float) -> Placement:
    """Places the nodes of a connected acyclic graph so that every edge leads down."""
    row_of = _assign_rows(widths, edges, limit)
    widths = dict(widths)
    chains: dict[Edge, list[int]] = {}
    lanes: dict[tuple[int, int], int] = {}  # the edges from one node share a lane through each row they pass
    for a, b in edges:
        chains[a, b] = [a]
        for row in range(row_of[a] + 1, row_of[b]):
            lane = lanes.setdefault((a, row), -1 - len(lanes))
            row_of[lane], widths[lane] = row, LANE
            chains[a, b].append(lane)
        chains[a, b].append(b)
    rows: list[list[int]] = [[] for _ in range(max(row_of.values()) + 1)]
    for node in widths:
        rows[row_of[node]].append(node)
    links = sorted({link for chain in chains.values() for link in pairwise(chain)})
    x = _spread(rows, widths, links, limit)
    left = min(x[node] - widths[node] / 2 for node in x)
    points = {node: (x[node] - left, row_of[node]) for node in x}
    return Placement(
        {node: point for node, point in points.items() if node >= 0},
        {edge: tuple(points[node] for node in chain) for edge, chain in chains.items()},
        max(points[node][0] + widths[node] / 2 for node in x),
        len(rows),
    )


def _assign_rows(widths: Mapping[int, float], edges: Sequence[Edge], limit: float) -> dict[int, int]:
    """Fills row after row with nodes whose predecessors are placed, those that others wait for first."""
    before: dict[int, set[int]] = {node: set() for node in widths}
    for a, b in edges:
        before[b].add(a)
    needed = {a for a, _ in edges}
    row_of: dict[int, int] = {}
    row = 0
    while len(row_of) < len(widths):
        ready = [node for node in widths if node not in row_of and before[node] <= row_of.keys()]
        room = 0.88 * limit  # the rest is for edges that pass
        for i, node in enumerate(sorted(ready, key=lambda node: node not in needed)):
            if widths[node] <= room or i == 0:
                row_of[node] = row
                room -= widths[node] + GAP
        row += 1
    # A node that waits for none sinks to just above those that wait for it, into a new row if need be.
    level = {node: 2 * row for node, row in row_of.items()}
    for node in (node for node in widths if node in needed and not before[node]):
        first = min(level[b] for a, b in edges if a == node)
        for height in (first - 2, first - 1):
            others = (other for other in widths if level[other] == height and other != node)
            if sum(widths[other] + GAP for other in others) + widths[node] <= 0.95 * limit:
                level[node] = height
                break
    rank = {height: row for row, height in enumerate(sorted(set(level.values())))}
    return {node: rank[height] for node, height in level.items()}


def _spread(
    rows: list[list[int]], widths: Mapping[int, float], links: list[Edge], limit: float
) -> dict[int, float]:
    """Sweeps down and up, moving each node towards its neighbours, and keeps the sweep that crosses least."""
    above: dict[int, list[int]] = {node: [] for node in widths}
    below: dict[int, list[int]] = {node: [] for node in widths}
    for a, b in links:
        below[a].append(b)
        above[b].append(a)
    x: dict[int, float] = {}
    for row in rows:
        x |= _settle(row, dict.fromkeys(row, limit / 2), widths, limit)

    def untidiness(x: dict[int, float]) -> float:
        spans = ([(x[a], x[b]) for a in row for b in below[a]] for row in rows)
        crossings = sum(a < c and b > d for row in spans for a, b in row for c, d in row)
        return crossings + sum(abs(x[a] - x[b]) for a, b in links) / 400

    sweeps = []
    for sweep in range(12):
        for row in rows[::-1] if sweep % 2 else rows:
            near = {n: (below if sweep % 2 else above)[n] if sweep < 6 else above[n] + below[n] for n in row}
            wanted = {node: fmean(x[other] for other in near[node] or [node]) for node in row}
            row.sort(key=lambda node: wanted[node])
            x |= _settle(row, wanted, widths, limit)
        sweeps.append(dict(x))
    return min(sweeps, key=untidiness)


def _settle(
    row: list[int], wanted: Mapping[int, float], widths: Mapping[int, float], limit: float
) -> dict[int, float]:
    """Positions near the wanted ones, in the row's order and with no overlap (pool adjacent violators)."""
    offsets, total = [], 0.0
    for node in row:
        offsets.append(total + widths[node] / 2)
        total += widths[node] + GAP
    pools: list[list[float]] = []
    for node, offset in zip(row, offsets, strict=True):
        pools.append([wanted[node] - offset])
        while len(pools) > 1 and fmean(pools[-2]) > fmean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    shifts = (max(0, min(fmean(pool), limit - total + GAP)) for pool in pools for _ in pool)
    return {node: shift + offset for node, shift, offset in zip(row, shifts, offsets, strict=True)}
