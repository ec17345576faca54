"""The report's pictures, as inline SVG: a matrix's pattern, the graph of the sectors, and a function's plot."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape

from epsframe.algebra.graph import reachable
from epsframe.alphabet.span import Cell
from epsframe.system import Sector

_PATTERN_WIDTH = 432
_LARGEST_CELL = 36
_NODE_HEIGHT, _LAYER_DISTANCE, _NODE_GAP, _LONGEST_LABEL = 38, 84, 10, 24
_PLOT_WIDTH, _PLOT_HEIGHT, _LEFT, _BOTTOM, _MARGIN = 440, 270, 62, 40, 14


def _svg(label: str, width: float, height: float, parts: Iterable[str]) -> str:
    size = f'width="{width:.0f}" viewBox="0 0 {width:.0f} {height:.0f}"'
    return f'<svg role="img" aria-label="{escape(label)}" {size}>{"".join(parts)}</svg>'


def pattern(label: str, size: int, cells: Mapping[Cell, str], sectors: Sequence[Sector], anchor: str = "") -> str:
    """A square for each non-zero entry, of the class that `cells` gives. It links to `anchor`-row-column."""
    step = max(2, min(_LARGEST_CELL, _PATTERN_WIDTH // size))
    parts = [f'<rect class="paper" width="{size * step}" height="{size * step}"/>']
    for (i, j), kind in cells.items():
        box = f'x="{j * step}" y="{i * step}" width="{step - 0.7}" height="{step - 0.7}"'
        square = f'<rect class="{kind}" {box}><title>row {i + 1}, column {j + 1}</title></rect>'
        parts.append(f'<a href="#{anchor}-{i + 1}-{j + 1}" tabindex="-1">{square}</a>' if anchor else square)
    for sector in sectors:
        first, count = min(sector.rows), len(sector.rows)
        if max(sector.rows) - first == count - 1:
            side = count * step
            parts.append(f'<rect class="block" x="{first * step}" y="{first * step}" width="{side}" height="{side}"/>')
    return _svg(label, size * step, size * step, parts)


def _layers(below: Sequence[set[int]]) -> list[list[int]]:
    """The nodes by the longest way down, each layer ordered so that a node stands above those below it."""
    depth: dict[int, int] = {}
    for node in sorted(range(len(below)), key=lambda node: len(below[node])):
        depth[node] = 1 + max((depth[other] for other in below[node]), default=-1)
    layers = [[node for node in range(len(below)) if depth[node] == level] for level in range(max(depth.values()) + 1)]
    place = {node: (k + 0.5) / len(layer) for layer in layers for k, node in enumerate(layer)}
    neighbours = [[m for m in place if m in below[n] or n in below[m]] for n in range(len(below))]
    for layer in (layers + layers[::-1]) * 3:
        layer.sort(key=lambda n: sum(place[m] for m in neighbours[n]) / len(neighbours[n]) if neighbours[n] else 1)
        place.update({node: (k + 0.5) / len(layer) for k, node in enumerate(layer)})
    return layers


def sector_graph(sectors: Sequence[Sector], kinds: Sequence[str], couplings: Iterable[Cell]) -> str:
    """Each sector above those that it couples to. A coupling that follows from two others has no line."""
    owner = {row: k for k, sector in enumerate(sectors) for row in sector.rows}
    reach = reachable(len(sectors), ((owner[i], owner[j]) for i, j in couplings))
    below = [{m for m in found if n not in reach[m] and m != n} for n, found in enumerate(reach)]
    layers = _layers(below)
    labels = [s.name if len(s.name) <= _LONGEST_LABEL else s.name[: _LONGEST_LABEL - 1] + "…" for s in sectors]
    box = max(66, 14 + 7.5 * max(map(len, labels)))
    width, height = max(map(len, layers)) * (box + _NODE_GAP), (len(layers) - 1) * _LAYER_DISTANCE + _NODE_HEIGHT + 4
    corner = {
        node: ((k + 0.5) * width / len(layer), height - _NODE_HEIGHT - 2 - level * _LAYER_DISTANCE)
        for level, layer in enumerate(layers)
        for k, node in enumerate(layer)
    }
    parts = []
    for node, (x, y) in corner.items():
        for other in sorted(below[node].difference(*(below[between] for between in below[node]))):
            ends = f"{x:.0f},{y + _NODE_HEIGHT} {corner[other][0]:.0f},{corner[other][1]}"
            parts.append(f'<polyline class="edge" points="{ends}"/>')
    for node, (x, y) in corner.items():
        count = len(sectors[node].rows)
        parts.append(
            f'<g class="node"><title>{escape(sectors[node].name)}</title>'
            f'<rect class="{kinds[node]}" x="{x - box / 2:.0f}" y="{y}" width="{box}" height="{_NODE_HEIGHT}" rx="6"/>'
            f'<text x="{x:.0f}" y="{y + 16}">{escape(labels[node])}</text>'
            f'<text x="{x:.0f}" y="{y + 31}" class="small">{count} master{"s" * (count > 1)}</text></g>'
        )
    return _svg("The sectors and their subsectors", width, height, parts)


def _ticks(low: float, high: float) -> list[float]:
    """A few round numbers between the two."""
    unit = 10 ** math.floor(math.log10((high - low) / 3))
    step = next(unit * k for k in (1, 2, 5, 10) if (high - low) / (unit * k) <= 6)
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _view(values: list[float]) -> tuple[float, float]:
    """A range that holds the values, but for those that shoot off near a singular point."""
    values = sorted(values)
    inner = values[len(values) // 20], values[-1 - len(values) // 20]
    spread = inner[1] - inner[0]
    low, high = max(values[0], inner[0] - spread), min(values[-1], inner[1] + spread)
    room = max((high - low) / 15, abs(high) / 100) or 1
    return low - room, high + room


def plot(
    name: str, variable: str, points: Sequence[float], values: Sequence[complex], singular: Sequence[float]
) -> str:
    """The real and the imaginary part. The curves are cut at the singular points."""
    samples = [
        (x, value) for x, value in sorted(zip(points, values), key=lambda pair: pair[0]) if abs(value) < math.inf
    ]
    if len(samples) < 2:
        return ""
    parts = {"real": [value.real for _, value in samples], "imaginary": [value.imag for _, value in samples]}
    scale = max(abs(value) for _, value in samples)
    parts = {kind: part for kind, part in parts.items() if max(map(abs, part)) > 1e-9 * scale} or parts
    (left, right), (low, high) = (samples[0][0], samples[-1][0]), _view([y for part in parts.values() for y in part])
    width, height = _PLOT_WIDTH - _LEFT - _MARGIN, _PLOT_HEIGHT - _BOTTOM - _MARGIN

    def across(x: float) -> float:
        return round(width * (x - left) / (right - left), 1)

    def down(y: float) -> float:
        return round(height * max(-1, min(2, (high - y) / (high - low))), 1)

    axes = [f'<text x="{across(x)}" y="{height + 16}">{x:.4g}</text>' for x in _ticks(left, right)]
    axes += [f'<text x="-6" y="{down(y) + 4}" class="end">{y:.4g}</text>' for y in _ticks(low, high)]
    axes.append(f'<text x="{width / 2}" y="{height + 34}">{escape(variable)}</text>')
    inside = [f'<rect class="paper" width="{width}" height="{height}"/>']
    inside += [f'<path class="grid" d="M0 {down(y)}H{width}"/>' for y in _ticks(low, high)]
    inside += [f'<path class="singular" d="M{across(x)} 0V{height}"/>' for x in singular if left <= x <= right]
    starts = [k == 0 or any(samples[k - 1][0] < s <= x for s in singular) for k, (x, _) in enumerate(samples)]
    for kind, part in parts.items():
        steps = (f"{'M' if start else 'L'}{across(x)} {down(y)}" for start, (x, _), y in zip(starts, samples, part))
        inside.append(f'<path class="curve {kind}" d="{"".join(steps)}"/>')
    clipped = f'<svg width="{width}" height="{height}">{"".join(inside)}</svg>'
    content = f'<g class="plot" transform="translate({_LEFT} {_MARGIN})">{clipped}{"".join(axes)}</g>'
    return _svg(f"{name} as a function of {variable}", _PLOT_WIDTH, _PLOT_HEIGHT, [content])
