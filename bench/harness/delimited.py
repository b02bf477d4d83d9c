"""Tables in delimited text, as people and spreadsheets save them.

GDAL reads such text only in UTF-8, from its first line, and with plain numbers.  So
this finds the table, reads its coordinates, and leaves only geometries to GDAL.
"""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from harness import headings, numerals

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
LETTERS = re.compile(r"[^\W\d_]+")
TOTAL = re.compile(r"(grand )?(totals?|sum):?", re.IGNORECASE)
WKT = (
    r"(SRID=\d+;\s*)?[A-Z]*(POINT|STRING|POLYGON|COLLECTION|CURVE|SURFACE|TIN|TRIANGLE)"
    r"\s*Z?M?\s*(\(.*\d.*\)|EMPTY)"
)
# The byte order, then at least a type and a point.
HEX_WKB = r"0[01][\dA-F]{40,}"
GEOJSON = r'\{.*"(coordinates|geometries)".*\}'
GEOMETRY = re.compile(f"{WKT}|{HEX_WKB}|{GEOJSON}", re.IGNORECASE | re.DOTALL)
ADVICE = (
    "give the file a header that names x and y (or lon and lat),"
    " or xmin, ymin, xmax and ymax, or a column of WKT or hex WKB"
)

# A column that is not read may hold a whole polygon.
csv.field_size_limit(2**31 - 1)


class NoTable(ValueError):
    """The text has no table of coordinates, as opposed to a faulty one."""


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
        # The wrong separator cuts a polygon into thousands of numbers, slow to search.
        if len(LETTERS.findall(" ".join(header.cells))) < 2:
            continue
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
            raise NoTable(
                f"line {row.line}: {text[:60]!r} is neither {table.first.width} numbers"
                f" nor their names; {ADVICE}"
            )


def listed(columns: list[str]) -> str:
    return ", ".join(repr(name[:30]) for name in columns[:30])


def _table(text: str, shapes: list[str]) -> Table:
    openings = {separator: _opening(text, separator) for separator in SEPARATORS}
    for find in (_by_header, _by_position):
        found = [find(separator, rows, shapes) for separator, rows in openings.items()]
        if tables := [table for table in found if table]:
            table = min(tables, key=lambda table: table.first.line)
            if not table.has_header:
                _check_titles(openings[table.separator], table)
            return table
    widest = max(
        (row for rows in openings.values() for row in rows[:3]),
        key=lambda row: row.width,
        default=Row(0, []),
    )
    raise NoTable(
        f"found no row of {' or '.join(shapes)} in the first {OPENING_ROWS}, under the"
        f" columns {listed(widest.cells)}; {ADVICE}, with plain numbers such as -12.5"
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


def coordinates(text: str, shapes: list[str]) -> tuple[str, list[str], list[str]]:
    """Which of the shapes the table has, its rows with tabs between their numbers, and
    notes of what was chosen where the file left a choice."""
    table = _table(text, shapes)
    body, left_out = _body(text, table)
    if not body:
        raise ValueError("no row has coordinates")
    mark = _decimal_mark(body, table.separator)
    lines = [_checked(row, table.shape, mark) for row in body]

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
    return table.shape, lines, notes


def _is_geometry(cell: str) -> bool:
    """A piece of one, which the wrong separator has cut off, is not."""
    return GEOMETRY.fullmatch(cell) is not None and cell.count("(") == cell.count(")")


def geometry_column(text: str) -> dict[int, str]:
    """By line number, the values of the first column that has geometries, if one has.

    Blank and missing values come as empty strings.
    """
    found = (
        (separator, row, position)
        # Tabs come first, so a line of one geometry needs no quotes for its commas.
        for separator in "\t|,;"
        for row in _opening(text, separator)
        for position, cell in enumerate(row.cells)
        if _is_geometry(cell)
    )
    for separator, first, position in islice(found, 1):
        rows = [row for row in _rows(text, separator) if row.line >= first.line]
        while first.width > 1 and _is_footer(rows[-1]):
            rows.pop()
        values = (
            (row.line, "".join(row.cells[position : position + 1])) for row in rows
        )
        return {line: "" if cell.lower() in MISSING else cell for line, cell in values}
    return {}
