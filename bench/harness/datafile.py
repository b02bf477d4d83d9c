"""Reading the user's data files: tables of coordinates, and whatever GDAL reads."""

import codecs
import csv
import gzip
import re
import struct
import sys
import zlib
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from harness import delimited, gdal
from harness.server import BenchError

# Files named so are never in another of GDAL's formats, so none installs it in vain.
TEXT_SUFFIXES = {"csv", "tsv", "psv", "txt", "wkt"}
# Not NUL, with which some exports pad their text.
CONTROL = re.compile(r"[\x01-\x08]")
# By the type in WKB: the single geometries, then the multiple ones.
KINDS = dict(enumerate(("points", "lines", "polygons") * 2, 1))
POINT = 1


@dataclass
class DataFile:
    path: Path
    shape: str  # a key of delimited.COLUMNS, "lines" or "polygons"
    lines: list[str]  # numbers between tabs or, for lines and polygons, hex WKB

    @property
    def name(self) -> str:
        return self.path.name.split(".")[0]


# A file's shape and lines, and notes of what was chosen where it left a choice.
Reading = tuple[str, list[str], list[str]]


def _decode(content: bytes) -> str:
    """Guessing the code page is safe: they all agree on digits."""
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        return content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def _text(path: Path) -> str | None:
    """None for a directory, a binary file, JSON or XML, which only GDAL can read."""
    if path.is_dir():
        return None
    try:
        content = path.read_bytes()
        if content.startswith(b"\x1f\x8b"):
            content = gzip.decompress(content)
    except (OSError, EOFError, zlib.error) as error:
        raise BenchError(f"cannot read {path}: {error}") from error
    opening = _decode(content[:4096]).lstrip()
    if CONTROL.search(opening) or opening.startswith(("{", "<?xml")):
        return None
    return _decode(content)


def _wkb_type(value: str) -> int:
    """Of little-endian hex WKB, which GDAL may have flagged as having an SRID."""
    return int(value[2:4], 16)


def _point(value: str) -> str:
    x, y = struct.unpack("<2d", bytes.fromhex(value[-32:]))
    return f"{x!r}\t{y!r}"


def _is_empty(value: str) -> bool:
    """An empty point has NaNs, and anything else no parts, after 5 or 9 bytes."""
    return "nan" in _point(value) if _wkb_type(value) == POINT else len(value) <= 26


def _commonest(geometries: Callable[..., list[str | None]]) -> Reading:
    """Keeps the geometries of one kind.  The callable takes options of ogr2ogr."""
    values = geometries()
    types = Counter(_wkb_type(value) for value in values if value)
    if any(KINDS.get(each, "points") == "points" for each in types if each != POINT):
        # Collections, and multiple points, count as their parts.
        values = geometries("-explodecollections")
    by_kind: dict[str, list[str]] = {}
    for value in values:
        if value and _wkb_type(value) in KINDS and not _is_empty(value):
            by_kind.setdefault(KINDS[_wkb_type(value)], []).append(value)
    if not by_kind:
        raise ValueError("no row has a point, a line or a polygon")
    kind = max(by_kind, key=lambda kind: len(by_kind[kind]))
    kept = by_kind[kind]
    notes = []
    if len(kept) < len(values):
        notes.append(f"rows left out for not being {kind}: {len(values) - len(kept):,}")
    return kind, list(map(_point, kept)) if kind == "points" else kept, notes


def _from_column(column: dict[int, str]) -> Reading:
    texts = list(column.values())

    def geometries(*options: str) -> list[str | None]:
        values = gdal.parse(texts, *options)
        for (line, text), value in zip(column.items(), [] if options else values):
            if text and not value:
                raise ValueError(
                    f"line {line}: {text[:40]!r} is not a geometry in WKT, hex WKB"
                    " or GeoJSON"
                )
        return values

    return _commonest(geometries)


def _from_text(text: str, suffixes: list[str]) -> Reading:
    """Coordinates come before a column of geometries, except in a file named .wkt."""
    if not text.strip():
        raise ValueError("the file has no rows")
    named = [shape for shape in delimited.COLUMNS if shape in suffixes]
    if "wkt" in suffixes and (column := delimited.geometry_column(text)):
        return _from_column(column)
    try:
        return delimited.coordinates(text, named or ["boxes", "points"])
    except delimited.NoTable:
        if column := delimited.geometry_column(text):
            return _from_column(column)
        raise


def _from_gdal(path: Path, suffixes: list[str]) -> Reading:
    """Takes the largest layer with geometries or, failing one, the largest table."""
    layers = gdal.layers(path)
    if not layers:
        raise ValueError("GDAL finds no layer in it")
    layer = max(
        layers, key=lambda each: (each.has_geometry and each.rows > 0, each.rows)
    )
    if layer.has_geometry and any(layer.geometries("-limit", "1000")):
        shape, lines, notes = _commonest(layer.geometries)
    else:
        text = _decode(layer.as_csv())
        try:
            shape, lines, notes = _from_text(text, suffixes)
        except delimited.NoTable as error:
            columns = delimited.listed(next(csv.reader(text.splitlines())))
            raise ValueError(
                f"this {layer.format} file has no geometry: its layer {layer.name!r}"
                f" has the columns {columns}; {delimited.ADVICE}"
            ) from error
    return shape, lines, [f"{shape} from {layer.format} layer {layer.name}", *notes]


def _read(path: Path) -> Reading:
    suffixes = [suffix[1:].lower() for suffix in path.suffixes]
    text = _text(path)
    if text is None:
        return _from_gdal(path, suffixes)
    try:
        return _from_text(text, suffixes)
    except delimited.NoTable as error:
        no_geometry = ValueError(f"no geometry in this delimited text: {error}")
    if TEXT_SUFFIXES.intersection(suffixes):
        raise no_geometry
    try:
        return _from_gdal(path, suffixes)
    except gdal.Unreadable:
        raise no_geometry from None


def read(path: Path) -> DataFile:
    """Says on stderr what it chose, where the file left a choice."""
    try:
        shape, lines, notes = _read(path)
    except (ValueError, csv.Error) as error:
        raise BenchError(f"{path}: {error}") from error
    if notes:
        print(f"{path}: {'; '.join(notes)}", file=sys.stderr)
    return DataFile(path, shape, lines)
