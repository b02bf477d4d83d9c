"""Reading and checking the user's data files."""

import codecs
import gzip
import math
import re
import zlib
from dataclasses import dataclass
from pathlib import Path

from harness.server import BenchError

NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
COLUMNS = {
    "boxes": ["xmin", "ymin", "xmax", "ymax"],
    "points": ["x", "y"],
    "traces": ["id", "epoch seconds", "x", "y"],
}


@dataclass
class DataFile:
    path: Path
    shape: str  # a key of COLUMNS, or "polygons"
    lines: dict[int, str]  # by line number

    @property
    def name(self) -> str:
        return self.path.name.split(".")[0]


def _text(path: Path) -> str:
    try:
        content = path.read_bytes()
        if content.startswith(b"\x1f\x8b"):
            content = gzip.decompress(content)
    except (OSError, EOFError, zlib.error) as error:
        raise BenchError(f"cannot read {path}: {error}") from error
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16" if wide else "utf-8-sig", errors="replace")


def _shape(path: Path, first_line: str) -> str:
    if ".wkt" in path.suffixes:
        return "polygons"
    for shape in COLUMNS:
        if f".{shape}" in path.suffixes:
            return shape
    return "points" if len(first_line.split()) == 2 else "boxes"


def _checked(line: str, shape: str) -> str:
    fields = [field.strip('"') for field in line.split()]
    columns = COLUMNS[shape]
    if len(fields) != len(columns):
        raise ValueError(
            f"expected {len(columns)} tab-separated columns ({', '.join(columns)}),"
            f" found {len(fields)}"
        )
    for column, field in zip(columns, fields):
        if not NUMBER.fullmatch(field) or not math.isfinite(float(field)):
            raise ValueError(
                f"{column} is {field[:40]!r}, not a finite number such as -12.5"
                " (the file takes no header or decimal commas)"
            )
    values = [float(field) for field in fields]
    if shape == "boxes" and (values[0] > values[2] or values[1] > values[3]):
        raise ValueError(
            "a minimum exceeds its maximum (name a file of traces *.traces.tsv)"
        )
    if shape == "traces" and not (values[0].is_integer() and abs(values[0]) < 2**31):
        raise ValueError(f"id is {fields[0]}, not a 32-bit integer")
    return "\t".join(map(repr, values))


def read(path: Path) -> DataFile:
    """Polygons are checked later, by PostGIS, as they are loaded."""
    numbered = enumerate(re.split(r"\r\n|\r|\n", _text(path)), 1)
    lines = {number: line for number, line in numbered if line.strip()}
    if not lines:
        raise BenchError(f"{path}: the file has no rows")
    shape = _shape(path, next(iter(lines.values())))
    if shape != "polygons":
        for number, line in lines.items():
            try:
                lines[number] = _checked(line, shape)
            except ValueError as error:
                raise BenchError(f"{path}: line {number}: {error}") from error
    return DataFile(path, shape, lines)
