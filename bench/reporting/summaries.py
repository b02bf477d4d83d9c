"""The kinds of table in the manual, which show a choice of figures and no targets."""

import re
from dataclasses import dataclass, field

from harness.results import INDEXES, NAMES, PEERS, Row
from reporting.tables import markdown, number, times


def matching(rows: list[Row], pattern: str) -> list[Row]:
    return [
        row
        for row in rows
        if re.match(pattern, f"{row.suite}: {row.data}: {row.measure}")
    ]


def _figure(row: Row, index: str) -> str:
    return number(row.values[index]) if index in row.values else ""


def _first_ratio(rows: list[Row]) -> str:
    return times(rows[0].ratio("gist")) if rows else ""


@dataclass
class Figures:
    """A line for each figure that matches, in the order of the patterns.

    Each pattern of `beside` adds a column of ratios.  In it, {name} stands for the
    line's measure and {unit} for what follows that measure's last comma.
    """

    patterns: list[str]
    beside: dict[str, str] = field(default_factory=dict)
    name_data: bool = True  # where there are several sets

    def render(self, rows: list[Row]) -> str:
        shown = [row for pattern in self.patterns for row in matching(rows, pattern)]
        sets = [row.data for row in shown]
        columns = []
        if self.name_data and len(set(sets)) > 1:
            pairs = zip(sets, ["", *sets])
            columns += [["Data", *("" if a == above else a for a, above in pairs)]]
        columns += [["Measure", *(row.measure for row in shown)]]
        for index, heading in INDEXES.items():
            columns += [[heading, *(_figure(row, index) for row in shown)]]
        columns += [["vs GiST", *(times(row.ratio("gist")) for row in shown)]]
        for heading, pattern in self.beside.items():
            twins = (matching(rows, _filled(pattern, row)) for row in shown)
            columns += [[heading, *map(_first_ratio, twins)]]
        return markdown(columns)


def _filled(pattern: str, row: Row) -> str:
    name, _, unit = row.measure.rpartition(", ")
    return pattern.format(name=re.escape(name), unit=re.escape(unit))


@dataclass
class Ratios:
    """A line for each data set that matches, and its ratios to GiST by measure."""

    pattern: str
    measures: dict[str, str]

    def render(self, rows: list[Row]) -> str:
        groups: dict[str, list[Row]] = {}
        # A label's second part is the type of key.
        for row in sorted(rows, key=lambda row: row.data.split(", ")[1:2]):
            if matching([row], self.pattern):
                groups.setdefault(row.data, []).append(row)
        columns = [["Data", *groups]]
        for heading, measure in self.measures.items():
            found = (matching(group, f".*: {measure}") for group in groups.values())
            columns += [[heading, *map(_first_ratio, found)]]
        return markdown(columns)


@dataclass
class Losses:
    """Each figure that matches and whose ratio to the best peer is below a bound."""

    pattern: str
    below: float

    def render(self, rows: list[Row]) -> str:
        lines = [["Suite", "Data", "Measure", "frtree", "Best peer", "Ratio"]]
        for row in matching(rows, self.pattern):
            ratio, peer = min((row.ratio(peer) or 1, peer) for peer in PEERS)
            if ratio < self.below:
                theirs = f"{_figure(row, peer)} ({NAMES[peer]})"
                figures = [_figure(row, "frtree"), theirs, times(ratio)]
                lines += [[f"`{row.suite}`", row.data, row.measure, *figures]]
        return markdown([list(column) for column in zip(*lines)]) or "None."


Summary = Figures | Ratios | Losses
