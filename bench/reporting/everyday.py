"""What the manual shows of `applications` and `plans`."""

import statistics
from collections.abc import Callable
from dataclasses import dataclass

from harness.results import Row
from reporting import goals
from reporting.goals import gain, name
from reporting.svg import Bar
from reporting.tables import markdown, number, times

# A query that gains less than this gains nothing: runs differ by about so much.
NOTHING = 1.1
WORST_CELLS = 5
# The query with which the README opens.
EXAMPLE = "SpatialBench: join: fares of every zone, empty ones too"


def latest(rows: list[Row], suite: str) -> list[Row]:
    """Where a suite was saved at several sizes, the figures of the size added last."""
    own = [row for row in rows if row.suite == suite]
    return [row for row in own if row.data == own[-1].data]


@dataclass
class Group:
    """Some queries.  Their times are geometric means, so the gain is their ratio."""

    label: str
    rows: list[Row]

    def time(self, index: str) -> float:
        return statistics.geometric_mean(row.values[index] for row in self.rows)

    def gain(self, variant: str = "") -> float:
        return statistics.geometric_mean(gain(row, variant) for row in self.rows)

    @property
    def median(self) -> float:
        return statistics.median(map(gain, self.rows))

    @property
    def unmoved(self) -> list[Row]:
        return [row for row in self.rows if gain(row) < NOTHING]

    def bar(self) -> Bar:
        note = f"{number(self.time('gist'))} to {number(self.time('frtree'))} ms"
        return Bar(f"{self.label} ({len(self.rows)})", self.gain(), note)


def _groups(rows: list[Row], label: Callable[[list[str]], str]) -> list[Group]:
    """By a label made of the parts of each name, with the greatest gain first."""
    found: dict[str, list[Row]] = {}
    for row in rows:
        found.setdefault(label(name(row).split(": ")), []).append(row)
    return sorted(
        (Group(*pair) for pair in found.items()), key=Group.gain, reverse=True
    )


def _kinds(rows: list[Row]) -> list[Group]:
    return _groups(rows, lambda parts: goals.KINDS[parts[1]])


def _table(heading: str, groups: list[Group], variants: dict[str, str]) -> str:
    return markdown(
        [
            [heading, *(group.label for group in groups)],
            ["Queries", *(str(len(group.rows)) for group in groups)],
            ["GiST, ms", *(number(group.time("gist")) for group in groups)],
            ["frtree, ms", *(number(group.time("frtree")) for group in groups)],
            ["Gain", *(times(group.gain()) for group in groups)],
            ["Median", *(times(group.median) for group in groups)],
            ["Gain nothing", *(str(len(group.unmoved)) for group in groups)],
            *(
                [title, *(times(group.gain(variant)) for group in groups)]
                for variant, title in variants.items()
            ),
        ]
    )


def _listing(heading: str, rows: list[Row]) -> str:
    forced = (number(r.values["forced"]) if "forced" in r.values else "" for r in rows)
    return markdown(
        [
            [heading, *map(name, rows)],
            ["GiST, ms", *(number(row.values["gist"]) for row in rows)],
            ["frtree, ms", *(number(row.values["frtree"]) for row in rows)],
            ["Gain", *(times(gain(row)) for row in rows)],
            ["Best forced, ms", *forced],
        ]
    )


def example(rows: list[Row]) -> str:
    return "".join(
        f"In the benchmark ({row.data}) that query takes"
        f" {number(row.values['gist'])} ms under GiST and"
        f" {number(row.values['frtree'])} ms under frtree."
        for row in rows
        if name(row) == EXAMPLE
    )


def headline(rows: list[Row]) -> str:
    every = Group("", rows)
    return (
        f"On {len(rows)} queries after public workloads, at PostgreSQL's default"
        f" settings, frtree's gain over GiST is {times(every.gain())} as a\ngeometric"
        f" mean and {times(every.median)} at the median. Of these queries,"
        f" {len(every.unmoved)} gain nothing, which is to say less than {NOTHING}x."
    )


def by_kind(rows: list[Row]) -> str:
    return _table("Kind of query", [*_kinds(rows), Group("All", rows)], {})


def by_workload(rows: list[Row]) -> str:
    groups = [*_groups(rows, lambda parts: parts[0]), Group("All", rows)]
    variants = {"plain": "No JIT or workers", "cpu": "CPU time"}
    return _table("After", groups, variants)


def gaining_nothing(rows: list[Row]) -> str:
    return _listing("Query", sorted(Group("", rows).unmoved, key=gain)) or "None."


def plans_by_table(rows: list[Row]) -> str:
    groups = _groups(rows, lambda parts: parts[0])
    return markdown(
        [
            ["Cells", *(f"`{group.label}`" for group in groups)],
            ["Number", *(str(len(group.rows)) for group in groups)],
            ["Least gain", *(times(min(map(gain, group.rows))) for group in groups)],
            ["Median", *(times(group.median) for group in groups)],
            ["Greatest", *(times(max(map(gain, group.rows))) for group in groups)],
        ]
    )


def worst_cells(rows: list[Row]) -> str:
    return _listing("Cell", sorted(rows, key=gain)[:WORST_CELLS])


@dataclass
class Section:
    """A part of a page that is made of one suite's figures."""

    suite: str
    text: Callable[[list[Row]], str]

    def render(self, rows: list[Row]) -> str:
        own = latest(rows, self.suite)
        return self.text(own) if own else ""


# By the name in a page's marker.
SECTIONS = {
    "example": Section("applications", example),
    "headline": Section("applications", headline),
    "kinds": Section("applications", by_kind),
    "workloads": Section("applications", by_workload),
    "gaining-nothing": Section("applications", gaining_nothing),
    "plans": Section("plans", plans_by_table),
    "plans-targets": Section("plans", lambda rows: goals.goal_table(goals.plans(rows))),
    "worst-cells": Section("plans", worst_cells),
}


def bars(rows: list[Row]) -> dict[str, list[Bar]]:
    """The chart's first groups, by their headings."""
    own = latest(rows, "applications")
    if not own:
        return {}
    every = Group("", own)
    overall = [Bar("Geometric mean", every.gain()), Bar("Median", every.median)]
    if every.unmoved:
        overall += [Group("Those that gain nothing", every.unmoved).bar()]
    kinds = _kinds(own)
    groups = {
        f"{len(own)} queries of applications, at default settings": overall,
        "By kind (and number) of queries": [
            kind.bar() for kind in kinds if kind.gain() >= NOTHING
        ],
        "Kinds that gain nothing": [k.bar() for k in kinds if k.gain() < NOTHING],
    }
    return {heading: found for heading, found in groups.items() if found}
