"""Finding the coordinates among the column names of a data file."""

import re

AXES = {
    "x": "x lon lng long longitude longitud longitudine länge längengrad laenge"
    " easting rechtswert xcoord",
    "y": "y lat latitude latitud latitudine breite breitengrad"
    " northing hochwert ycoord",
}
AXIS_OF = {word: axis for axis, words in AXES.items() for word in words.split()}

# The ways to name each shape's columns, in the order of delimited.COLUMNS.
SPELLINGS = {
    "boxes": [
        "xmin ymin xmax ymax",
        "minx miny maxx maxy",
        "west south east north",
        "left bottom right top",
        "x0 y0 x1 y1",
        "x1 y1 x2 y2",
    ],
    "points": ["x y"],
    "traces": [
        f"id {time} x y" for time in ("epochseconds", "epoch", "timestamp", "time", "t")
    ],
}


def _words(name: str) -> list[str]:
    """'minLon (deg)' gives min and x."""
    name = re.sub(r"\(.*?\)|\[.*?\]", "", name)
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
    name = re.sub(r"^(min|max)|(min|max)$", r" \g<0> ", name)
    return [AXIS_OF.get(word, word) for word in re.findall(r"[^\W\d_]+|\d+", name)]


def _qualified_pair(names: list[list[str]]) -> list[int] | None:
    """The first two names that differ only in the axis, as stop_lon and stop_lat do."""
    for position, words in enumerate(names):
        partner = ["y" if word == "x" else word for word in words]
        is_corner = "min" in words or "max" in words
        if partner != words and partner in names and not is_corner:
            return [position, names.index(partner)]
    return None


def find(row: list[str], shape: str) -> list[int] | None:
    """The positions of the shape's columns, if the row is a header that has them."""
    names = [_words(cell) for cell in row]
    joined = ["".join(words) for words in names]
    for spelling in map(str.split, SPELLINGS[shape]):
        if all(name in joined for name in spelling):
            return [joined.index(name) for name in spelling]
    return _qualified_pair(names) if shape == "points" else None
