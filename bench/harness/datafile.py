"""Reading and checking the user's data files."""

import codecs
import csv
import gzip
import io
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from harness import headings, numerals
from harness.server import BenchError

COLUMNS = {
    "boxes": ["xmin", "ymin", "xmax", "ymax"],
    "points": ["x", "y"],
    "traces": ["id", "epoch seconds", "x", "y"],
}
# Commas and spaces also occur within numbers, so they are tried last.
SEPARATORS = "\t;|, "
# The table must begin within this many rows.
OPENING_ROWS = 100
MISSING = {"", "na", "n/a", "#n/a", "null", "none", "\\n"}
TOTAL = re.compile(r"(grand )?(totals?|sum):?", re.IGNORECASE)
ADVICE = (
    "give the file a header that names x and y (or lon and lat),"
    " or xmin, ymin, xmax and ymax"
)

# A column that is not read may hold a whole polygon.
csv.field_size_limit(2**31 - 1)


@dataclass
class DataFile:
    path: Path
    shape: str  # a key of COLUMNS, or "polygons"
    lines: dict[int, str]  # by line number

    @property
    def name(self) -> str:
        return self.path.name.split(".")[0]


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def width(self) -> int:
        """Spreadsheets pad rows with empty cells, which do not count."""
        width = len(self.cells)
        while width and not self.cells[width - 1]:
            width -= 1
        return width

    def error(self, cause: str) -> ValueError:
        return ValueError(f"line {self.line}: {cause}")


@dataclass
class Table:
    """Where a file's coordinates are."""

    separator: str
    shape: str
    positions: list[int]
    first: Row  # the header, if there is one
    has_header: bool

    def pick(self, row: Row) -> Row:
        """Refuses a row of another width, whose cells may have slipped sideways."""
        if not row.width <= self.first.width <= len(row.cells):
            raise row.error(
                f"found {row.width} columns, where line {self.first.line} has"
                f" {self.first.width}; a value that holds {self.separator!r}"
                " needs double quotes"
            )
        return Row(row.line, [row.cells[position] for position in self.positions])


def _text(path: Path) -> str:
    """Guessing the code page is safe: they all agree on digits."""
    try:
        content = path.read_bytes()
        if content.startswith(b"\x1f\x8b"):
            content = gzip.decompress(content)
    except (OSError, EOFError, zlib.error) as error:
        raise BenchError(f"cannot read {path}: {error}") from error
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        return content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def _rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that are neither empty nor comments."""
    if separator == " ":
        text = text.replace("\t", " ")
    # The added blank line comes back as an empty row, unless a quote swallows it.
    source = io.StringIO(text + "\n\n", newline=None)
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    row, line = Row(0, []), 1
    for cells in reader:
        row = Row(line, [cell.strip() for cell in cells])
        line = reader.line_num + 1
        if row.width and not (row.width == 1 and row.cells[0].startswith("#")):
            yield row
    if row.cells:
        raise row.error("a double quote is never closed")


def _opening(text: str, separator: str) -> list[Row]:
    rows = []
    # A quote may be unclosed only because this is the wrong separator.
    with suppress(ValueError):
        for row in islice(_rows(text, separator), OPENING_ROWS):
            rows.append(row)
    return rows


def _by_header(separator: str, rows: list[Row], shapes: list[str]) -> Table | None:
    """A title may speak of lat and lon too, so numbers must follow the names."""
    for index, header in enumerate(rows):
        for shape in shapes:
            positions = headings.find(header.cells, shape)
            if positions and any(
                max(positions) < len(row.cells)
                and all(numerals.is_number(row.cells[at]) for at in positions)
                for row in rows[index + 1 :]
            ):
                return Table(separator, shape, positions, header, True)
    return None


def _by_position(separator: str, rows: list[Row], shapes: list[str]) -> Table | None:
    """Without a header, the table is nothing but the shape's columns."""
    shape_of = {len(COLUMNS[shape]): shape for shape in shapes}
    for row in rows:
        cells = row.cells[: row.width]
        if row.width in shape_of and all(map(numerals.is_number, cells)):
            positions = list(range(row.width))
            return Table(separator, shape_of[row.width], positions, row, False)
    return None


def _check_titles(rows: list[Row], table: Table) -> None:
    """A spoilt first row or an unknown header must not pass for a title."""
    for row in rows[: rows.index(table.first)]:
        text = table.separator.join(row.cells)
        if row.width == table.first.width or not any(map(str.isalpha, text)):
            raise row.error(
                f"{text[:60]!r} is neither {table.first.width} numbers"
                f" nor their names; {ADVICE}"
            )


def _table(text: str, shapes: list[str]) -> Table:
    openings = {separator: _opening(text, separator) for separator in SEPARATORS}
    for find in (_by_header, _by_position):
        found = [find(separator, rows, shapes) for separator, rows in openings.items()]
        if tables := [table for table in found if table]:
            table = min(tables, key=lambda table: table.first.line)
            if not table.has_header:
                _check_titles(openings[table.separator], table)
            return table
    raise ValueError(
        f"found no row of {' or '.join(shapes)} in the first {OPENING_ROWS}; {ADVICE},"
        " above plain numbers such as -12.5"
    )


def _body(text: str, table: Table) -> tuple[list[Row], list[int]]:
    """The coordinates of each row that has them, and the lines left out."""
    start = table.first.line + table.has_header
    rows = [row for row in _rows(text, table.separator) if row.line >= start]
    left_out = []
    while len(rows) > 1 and _is_footer(rows[-1]):
        left_out.append(rows.pop().line)
    body = []
    for row in map(table.pick, rows):
        units = row.line == start and not re.search(r"\d", "".join(row.cells))
        if units or any(cell.lower() in MISSING for cell in row.cells):
            left_out.append(row.line)
        else:
            body.append(row)
    return body, sorted(left_out)


def _is_footer(row: Row) -> bool:
    """A note or a sum below the table."""
    first = row.cells[0]
    is_note = row.width == 1 and not re.match(r"[-+.]?\d", first)
    return is_note or TOTAL.fullmatch(first) is not None


def _decimal_mark(body: list[Row], separator: str) -> str:
    """One mark holds for the whole file, so any number that proves it will do."""
    for row in body:
        for cell in row.cells:
            if mark := numerals.proven_mark(cell):
                return mark
    # Each mark left has three digits after it, and could be setting off thousands.
    cells = [(row, cell) for row in body for cell in row.cells]
    points = [(row, cell) for row, cell in cells if "." in cell]
    commas = [(row, cell) for row, cell in cells if "," in cell]
    # Semicolons come from places that write 1.500 for 1500 and 1,500 for 1.5. Points
    # there pass for decimal only if every number has one, as with fixed precision.
    if separator == ";" and not points:
        return "," if commas else "."
    if not commas and (separator != ";" or len(points) == len(cells)):
        return "."
    row, cell = (commas or points)[0]
    raise row.error(
        f"{cell!r} may have decimals or thousands; save the file with commas between"
        " columns, decimal points and no thousands separators"
    )


def _checked(row: Row, shape: str, mark: str) -> str:
    values = []
    for column, cell in zip(COLUMNS[shape], row.cells):
        value = numerals.parse(cell, mark)
        if value is None:
            raise row.error(
                f"{column} is {cell[:40]!r}, not a finite number with a decimal"
                f" {numerals.MARKS[mark]}, such as -12{mark}5"
            )
        values.append(value)
    if shape == "boxes" and (values[0] > values[2] or values[1] > values[3]):
        raise row.error(
            "a minimum exceeds its maximum; if these are not boxes, name the columns"
            " in a header, or name a file of traces *.traces.tsv"
        )
    if shape == "traces" and not (values[0].is_integer() and abs(values[0]) < 2**31):
        raise row.error(f"id is {row.cells[0]}, not a 32-bit integer")
    return "\t".join(map(repr, values))


def _read_table(path: Path, text: str, shapes: list[str]) -> DataFile:
    """Says on stderr what it chose, where the file left a choice."""
    table = _table(text, shapes)
    body, left_out = _body(text, table)
    if not body:
        raise ValueError("no row has coordinates")
    mark = _decimal_mark(body, table.separator)
    lines = {row.line: _checked(row, table.shape, mark) for row in body}

    notes = []
    if table.has_header:
        notes.append(f"{table.shape} from {', '.join(table.pick(table.first).cells)}")
    if mark == ",":
        notes.append("decimal commas")
    if left_out:
        notes.append(
            f"rows left out for having no coordinates of their own: {len(left_out):,},"
            f" the first on line {left_out[0]}"
        )
    if notes:
        print(f"{path}: {'; '.join(notes)}", file=sys.stderr)
    return DataFile(path, table.shape, lines)


def read(path: Path) -> DataFile:
    """Polygons are checked later, by PostGIS, as they are loaded."""
    text = _text(path)
    if not text.strip():
        raise BenchError(f"{path}: the file has no rows")
    suffixes = [suffix[1:].lower() for suffix in path.suffixes]
    if "wkt" in suffixes:
        numbered = enumerate(re.split(r"\r\n|\r|\n", text), 1)
        lines = {number: line for number, line in numbered if line.strip()}
        return DataFile(path, "polygons", lines)
    shapes = [shape for shape in COLUMNS if shape in suffixes] or ["boxes", "points"]
    try:
        return _read_table(path, text, shapes)
    except (ValueError, csv.Error) as error:
        raise BenchError(f"{path}: {error}") from error
