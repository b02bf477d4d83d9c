"""The tables of `plans` and `applications`, and their targets as met or missed.

harness/race.py lists the keys of a row's values.
"""

import statistics
from collections.abc import Iterable
from dataclasses import dataclass

from harness.results import Row
from reporting.tables import markdown, number

# The cells of `plans` that measure overhead, and have a target of their own.
OVERHEAD = ("short: ", "planning: ")
# The kinds of query in `applications`, by the label in their names.
KINDS = {
    "summary": "Count or sum in an area",
    "join": "Join of points to shapes",
    "overlay": "Join of polygons and lines",
    "radius": "Rows within a radius",
    "nearest": "Nearest rows",
    "look-up": "Polygon that holds a point",
    "window": "Rows in a box or shape",
    "tile": "Vector tile",
    "layer": "Map layer",
    "write": "UPDATE or DELETE by area",
}


@dataclass
class Goal:
    what: str
    figure: float
    at_least: float | None = None
    at_most: float | None = None
    where: str = ""

    @property
    def verdict(self) -> str:
        if self.at_least is not None:
            met, wanted = self.figure >= self.at_least, f"at least {self.at_least:g}x"
        elif self.at_most is not None:
            met, wanted = self.figure <= self.at_most, f"at most {self.at_most:g}x"
        else:
            return ""
        return f"{wanted}: {'met' if met else 'MISSED'}"


def name(row: Row) -> str:
    return row.measure.removesuffix(", ms")


def gain(row: Row, variant: str = "") -> float:
    """Against GiST: by the clock, or in the variant "cpu" or "plain"."""
    suffix = f" {variant}".rstrip()
    return row.values[f"gist{suffix}"] / row.values[f"frtree{suffix}"]


def _behind(row: Row, key: str) -> float:
    """How many times as long as that other run frtree takes at the defaults."""
    return row.values["frtree"] / row.values[key]


def _worst_first(
    figures: Iterable[tuple[float, Row]], high_is_bad: bool
) -> list[tuple[float, str]]:
    return sorted(((x, name(row)) for x, row in figures), reverse=high_is_bad)


def plans(rows: list[Row]) -> list[Goal]:
    goals = []
    if cells := [row for row in rows if not row.measure.startswith(OVERHEAD)]:
        tenth = len(cells) // 10
        gains = _worst_first(((gain(row), row) for row in cells), False)
        lags = _worst_first(((_behind(row, "forced"), row) for row in cells), True)
        forced = "time over the best forced plan's"
        goals += [
            Goal("Worst cell, against GiST", gains[0][0], 0.85, where=gains[0][1]),
            Goal("Nine cells of ten, against GiST", gains[tenth][0], 0.95),
            Goal(f"Worst cell, {forced}", lags[0][0], at_most=2, where=lags[0][1]),
            Goal(f"Nine cells of ten, {forced}", lags[tenth][0], at_most=1.3),
        ]
    for what, prefix in (
        ("Worst statement under a millisecond, simple", "short: simple"),
        ("Worst statement under a millisecond, prepared", "short: prepared"),
        ("Worst planning over 300 partitions", "planning: "),
    ):
        if some := [row for row in rows if row.measure.startswith(prefix)]:
            worst = min(some, key=gain)
            goals.append(Goal(what, gain(worst), 0.95, where=name(worst)))
    return goals


def applications(rows: list[Row]) -> list[Goal]:
    goals = []
    for variant, words in (
        ("", "against GiST"),
        ("plain", "with JIT and workers off in both"),
        ("cpu", "in CPU time"),
    ):
        gains = [gain(row, variant) for row in rows]
        wanted = None if variant else 3.2
        goals += [
            Goal(f"Geometric mean, {words}", statistics.geometric_mean(gains), wanted),
            Goal(f"Median, {words}", statistics.median(gains)),
        ]
    if own := [row for row in rows if row.values["own node"]]:
        lag, where = _worst_first(
            ((_behind(row, "frtree plain"), row) for row in own), True
        )[0]
        what = "Worst plan of frtree's, time over that with JIT and workers off"
        goals.append(Goal(what, lag, at_most=1.3, where=where))
    return goals


def goal_table(goals: list[Goal]) -> str:
    return markdown(
        [
            ["Measure", *(goal.what for goal in goals)],
            ["Figure", *(f"{number(goal.figure)}x" for goal in goals)],
            ["Target", *(goal.verdict for goal in goals)],
            ["Where", *(goal.where for goal in goals)],
        ]
    )


def twin_table(rows: list[Row]) -> str:
    """Every figure.  "Plain" is with JIT and workers off."""

    def figures(heading: str, key: str) -> list[str]:
        cells = (number(row.values[key]) if key in row.values else "" for row in rows)
        return [heading, *cells]

    def gains(heading: str, variant: str) -> list[str]:
        key = f"gist {variant}".rstrip()
        cells = (
            f"{number(gain(r, variant))}x" if key in r.values else "" for r in rows
        )
        return [heading, *cells]

    return markdown(
        [
            [f"{rows[0].data}, ms", *map(name, rows)],
            figures("Rows", "rows"),
            figures("frtree", "frtree"),
            figures("GiST", "gist"),
            gains("vs GiST", ""),
            figures("frtree CPU", "frtree cpu"),
            gains("CPU vs GiST", "cpu"),
            figures("frtree plain", "frtree plain"),
            gains("Plain vs GiST", "plain"),
            figures("Best forced", "forced"),
        ]
    )
