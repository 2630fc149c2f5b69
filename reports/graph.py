"""The dependency graph as SVG, on as many page-sized sheets as it needs."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from itertools import pairwise

from .layers import Edge, Placement, acyclic, components, place, reduced
from .palette import LOOKS
from .record import Verdict

WIDTH, SHEET_HEIGHT = 840, 1000
_NODE_HEIGHT, _ROW_PITCH, _CHAR_WIDTH, _LONGEST_LABEL, _MARGIN = 24, 62, 7.25, 36, 4


@dataclass(frozen=True)
class Node:
    name: str
    anchor: str
    verdict: Verdict

    @property
    def label(self) -> str:
        name = " ".join(self.name.split())
        short = name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…"
        return f"{LOOKS[self.verdict].sign} {short}"

    @property
    def width(self) -> float:
        return 14 + _CHAR_WIDTH * sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in self.label)


@dataclass(frozen=True)
class Box:
    """A node, with the middle of its top edge at (x, y)."""

    node: Node
    x: float
    y: float


@dataclass(frozen=True)
class Arrow:
    start: Node
    end: Node
    points: tuple[tuple[float, float], ...]
    """The middle of the top edge of each row that it starts in, passes or ends in."""
    repair: bool


@dataclass(frozen=True)
class Sheet:
    boxes: tuple[Box, ...]
    arrows: tuple[Arrow, ...]

    @property
    def size(self) -> tuple[int, int]:
        edges = [b.x + b.node.width / 2 for b in self.boxes] + [x for a in self.arrows for x, _ in a.points]
        bottom = max(box.y for box in self.boxes) + _NODE_HEIGHT
        return round(max(WIDTH, *edges)) + 2 * _MARGIN, round(bottom) + 2 * _MARGIN


def draw_sheets(nodes: Sequence[Node], uses: Sequence[Edge], repairs: Sequence[Edge]) -> tuple[Sheet, ...]:
    """Edges are pairs of indices. Connected parts are packed side by side, the tallest first."""
    solid = reduced(acyclic(uses))
    edges = acyclic([*solid, *repairs])
    parts: list[Placement] = []
    for part in components(len(nodes), edges):
        widths = {i: nodes[i].width for i in part}
        parts.append(place(widths, [edge for edge in edges if edge[0] in widths], WIDTH))
    sheets: list[tuple[list[Box], list[Arrow]]] = [([], [])]
    left = top = bottom = 0.0
    for part in sorted(parts, key=lambda part: -part.rows):
        height = (part.rows - 1) * _ROW_PITCH + _NODE_HEIGHT
        if left and left + part.width > WIDTH:
            left, top = 0.0, bottom
        if top and not left and top + height > SHEET_HEIGHT:
            sheets.append(([], []))
            top = bottom = 0.0
        boxes, arrows = sheets[-1]
        boxes += (Box(nodes[i], left + x, top + row * _ROW_PITCH) for i, (x, row) in part.centres.items())
        for (a, b), route in part.routes.items():
            points = tuple((left + x, top + row * _ROW_PITCH) for x, row in route)
            arrows.append(Arrow(nodes[a], nodes[b], points, repair=(a, b) not in solid))
        gap = 22 if part.rows > 1 else 8
        left, bottom = left + part.width + gap, max(bottom, top + height + gap)
    return tuple(Sheet(tuple(boxes), tuple(arrows)) for boxes, arrows in sheets)


def sheet_svg(sheet: Sheet, inline: bool) -> str:
    """Inside an HTML page, each node links to its claim; otherwise this is a file of its own."""
    width, height = sheet.size
    space = 'role="group" aria-label="Dependency graph"' if inline else 'xmlns="http://www.w3.org/2000/svg"'
    return (
        f'<svg {space} width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-size="12" '
        f'font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" text-anchor="middle">'
        f'<rect width="{width}" height="{height}" fill="#fff"/><g transform="translate({_MARGIN} {_MARGIN})">'
        + "".join(map(_arrow, sheet.arrows))
        + "".join(_box(box, inline) for box in sheet.boxes)
        + "</g></svg>"
    )


def _arrow(arrow: Arrow) -> str:
    (x, y), tip = arrow.points[0], 6
    path = f"M{x:.1f} {y + _NODE_HEIGHT:.1f}"
    for (x0, y0), (x, y) in pairwise(arrow.points):
        middle = (y0 + _NODE_HEIGHT + y - tip) / 2
        path += f"V{y0 + _NODE_HEIGHT:.1f}C{x0:.1f} {middle:.1f} {x:.1f} {middle:.1f} {x:.1f} {y - tip:.1f}"
    colour = LOOKS["refuted"].ink if arrow.repair else "#6B7480"
    dashes = ' stroke-dasharray="5 3"' * arrow.repair
    return (
        f'<g class="arrow" data-from="{arrow.start.anchor}" data-to="{arrow.end.anchor}">'
        f'<path d="{path}" fill="none" stroke="{colour}"{dashes}/>'
        f'<path d="M{x:.1f} {y:.1f}l-3.5 -{tip}h7z" fill="{colour}"/></g>'
    )


def _box(box: Box, linked: bool) -> str:
    node, look = box.node, LOOKS[box.node.verdict]
    shape = (
        f'<rect x="{box.x - node.width / 2:.1f}" y="{box.y:.1f}" width="{node.width:.1f}" '
        f'height="{_NODE_HEIGHT}" rx="5" fill="{look.fill}" stroke="{look.ink}"/>'
        f'<text x="{box.x:.1f}" y="{box.y + 16:.1f}" fill="{look.ink}">{escape(node.label)}</text>'
    )
    title = f"<title>{escape(node.name)}: {node.verdict}</title>"
    return f'<a href="#{node.anchor}" class="node">{title}{shape}</a>' if linked else shape
