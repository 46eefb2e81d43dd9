"""A small map of a line, drawn from its own stations, so that it needs no outside tiles."""

import math
from collections.abc import Sequence
from html import escape

from ahsync.exchange.line.proposals import Proposal

Point = tuple[float, float]

WIDTH, _HEIGHT, _MARGIN = 250, 140, 22
_LONGEST_LABEL = 30
# A picture cannot follow the theme, so these read on white and on black.
_LINE, _AIRPORT, _TEXT, _OTHERS = "#2B86D1", "#D55E00", "#78828F", "#78828F55"


def drawing(line: Proposal, others: Sequence[Proposal]) -> str:
    """An SVG of the stations where they lie, over the other lines. With no places, in a row."""
    names = [station.name for station in line.stations]
    is_mapped = set(names) <= set(line.points)
    points = _mapped([line, *others]) if is_mapped else _in_a_row(line)
    parts = [_way(other, points, _OTHERS) for other in others if is_mapped]
    parts.append(_way(line, points, _LINE))
    for name in sorted(names, key=lambda name: name == line.transfer):
        radius, colour = (5, _AIRPORT) if name == line.transfer else (2.5, _LINE)
        x, y = points[name]
        parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" fill="{colour}"/>')
    upper, lower = sorted((names[0], names[-1]), key=lambda name: points[name][1])
    parts += [_label(upper, points[upper], above=True), _label(lower, points[lower], above=False)]
    size = f'viewBox="0 0 {WIDTH} {_HEIGHT}" font-family="sans-serif" font-size="11"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{"".join(parts)}</svg>'


def _mapped(lines: Sequence[Proposal]) -> dict[str, Point]:
    """The first line fills the picture, at one scale in both directions, with north up."""
    coordinates = lines[0].points.values()
    squeeze = math.cos(math.radians(next(iter(coordinates))[0]))
    flat = {n: (lon * squeeze, -lat) for line in lines for n, (lat, lon) in line.points.items()}
    xs, ys = zip(*(flat[name] for name in lines[0].points), strict=True)
    scale = 1 / max(
        (max(xs) - min(xs)) / (WIDTH - _MARGIN),
        (max(ys) - min(ys)) / (_HEIGHT - 2 * _MARGIN),
        1e-9,
    )
    left, top = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
    return {
        name: (WIDTH / 2 + scale * (x - left), _HEIGHT / 2 + scale * (y - top))
        for name, (x, y) in flat.items()
    }


def _in_a_row(line: Proposal) -> dict[str, Point]:
    kms = [station.km for station in line.stations if station.km is not None]
    along = kms if len(kms) == len(line.stations) else range(len(line.stations))
    step = (WIDTH - _MARGIN) / ((along[-1] - along[0]) or 1)
    places = zip(line.stations, along, strict=True)
    return {s.name: (_MARGIN / 2 + step * (km - along[0]), _HEIGHT / 2) for s, km in places}


def _way(line: Proposal, points: dict[str, Point], colour: str) -> str:
    known = (points[station.name] for station in line.stations if station.name in points)
    corners = " ".join(f"{x:.1f},{y:.1f}" for x, y in known)
    return f'<polyline points="{corners}" fill="none" stroke="{colour}" stroke-width="2"/>'


def _label(name: str, point: Point, above: bool) -> str:
    """An end's name stands in the margin, clear of the line, with a thread to its station."""
    x, y = point
    text = name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…"
    half = min(WIDTH / 2, sum(3.8 if letter.isascii() else 5.6 for letter in text))
    row, edge = (11, 14) if above else (_HEIGHT - 3, _HEIGHT - 14)
    place = f'x="{min(max(x, half), WIDTH - half):.1f}" y="{row}" text-anchor="middle"'
    return (
        f'<path d="M{x:.1f} {y:.1f}V{edge}" stroke="{_TEXT}" stroke-dasharray="1 2"/>'
        f'<text {place} fill="{_TEXT}">{escape(text)}</text>'
    )
