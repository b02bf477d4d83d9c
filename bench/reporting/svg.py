"""A bar chart of ratios, and a picture of leaves over their data."""

import math
from html import escape
from typing import NamedTuple

from reporting.tables import times

WIDTH, LINE, LEFT, RIGHT = 820, 22, 340, 170
WIN, LOSS, INK = "#2b6cb0", "#c05621", "#222"

Rectangle = tuple[float, float, float, float]


class Bar(NamedTuple):
    label: str
    ratio: float
    note: str = ""


def _document(height: float, parts: list[str]) -> str:
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}"'
            f' height="{height:.0f}" font-family="sans-serif" font-size="13">',
            '<rect width="100%" height="100%" fill="white"/>',
            *parts,
            "</svg>\n",
        ]
    )


def _text(x: float, y: float, text: str, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y}" fill="{INK}" {style}>{escape(text)}</text>'


def _rectangle(x: float, y: float, width: float, height: float, style: str) -> str:
    size = f'width="{width:.1f}" height="{height:.1f}"'
    return f'<rect x="{x:.1f}" y="{y:.1f}" {size} {style}/>'


def ratio_chart(title: str, groups: dict[str, list[Bar]]) -> str:
    """Labelled bars under headings.  They start at 1x, on a logarithmic axis."""
    ratios = [bar.ratio for bars in groups.values() for bar in bars]
    low = math.floor(math.log2(min(1, *ratios)))
    high = math.ceil(math.log2(max(2, *ratios)))

    def position(ratio: float) -> float:
        return LEFT + (WIDTH - LEFT - RIGHT) * (math.log2(ratio) - low) / (high - low)

    y, bottom = 44, 44 + LINE * (len(groups) + len(ratios))
    parts = [_text(12, 24, title, 'font-size="15" font-weight="bold"')]
    for power in range(low, high + 1):
        x, shade = position(2**power), "#ddd" if power else INK
        parts.append(_rectangle(x, 40, 1, bottom - 40, f'fill="{shade}"'))
        parts.append(_text(x, bottom + 16, f"{2**power:g}x", 'text-anchor="middle"'))
    for heading, bars in groups.items():
        parts.append(_text(12, y + 14, heading, 'font-weight="bold"'))
        y += LINE
        for label, ratio, note in bars:
            start, end = sorted((position(1), position(ratio)))
            colour = WIN if ratio >= 1 else LOSS
            parts.append(_text(26, y + 12, label))
            parts.append(_rectangle(start, y, end - start, 15, f'fill="{colour}"'))
            parts.append(_text(end + 6, y + 12, times(ratio)))
            if note:
                parts.append(_text(WIDTH - 12, y + 12, note, 'text-anchor="end"'))
            y += LINE
    key = (
        "Times faster or smaller than GiST, on a logarithmic axis."
        " Milliseconds are geometric means, from GiST to frtree."
    )
    return _document(bottom + 48, [*parts, _text(12, bottom + 38, key)])


def leaf_picture(leaves: list[Rectangle], points: list[tuple[float, float]]) -> str:
    left, bottom = (min(leaf[axis] for leaf in leaves) for axis in (0, 1))
    right, top = (max(leaf[axis] for leaf in leaves) for axis in (2, 3))
    scale = (WIDTH - 20) / (right - left)

    def place(x: float, y: float) -> tuple[float, float]:
        return 10 + (x - left) * scale, 10 + (top - y) * scale

    dots = "".join("M{:.0f} {:.0f}h1".format(*place(*point)) for point in points)
    outline = f'fill="{WIN}" fill-opacity="0.06" stroke="{WIN}" stroke-width="0.7"'
    parts = [f'<path d="{dots}" stroke="#555"/>']
    for x0, y0, x1, y1 in leaves:
        size = (x1 - x0) * scale, (y1 - y0) * scale
        parts.append(_rectangle(*place(x0, y1), *size, outline))
    return _document(20 + (top - bottom) * scale, parts)
