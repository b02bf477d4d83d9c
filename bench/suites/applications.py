"""Queries after public workloads, as applications write them.

Each file of bench/applications opens with "-- workload: NAME", and each of its queries
with "-- KIND: NAME".  The list is fixed: a query stays whether or not it gains.
"""

import re

from harness import answers, region, twins
from harness.race import Statement
from harness.scores import Scores
from harness.server import ROOT
from harness.trial import Choices
from reporting import goals

WORKLOAD = re.compile(r"-- workload: (.*)\n")
QUERY = re.compile(r"^-- ([a-z-]+): (.*)\n([A-Z][^;]*);$", re.MULTILINE)
WRITE = re.compile(r"(?:UPDATE|DELETE FROM) (\w+)")


def statements() -> list[Statement]:
    """Each is named "workload: kind: name"."""
    found = []
    for path in sorted((ROOT / "bench/applications").glob("*.sql")):
        text = path.read_text()
        (workload,) = WORKLOAD.findall(text)
        queries = QUERY.findall(text)
        assert len(queries) == text.count(";\n"), f"{path}: a query has no heading"
        for kind, name, sql in queries:
            assert kind in goals.KINDS, f"{path}: {kind} is no kind of query"
            statement = Statement(f"{workload}: {kind}: {name}", sql)
            if kind == "tile":
                statement.answer = answers.same_features
            if written := WRITE.match(sql):
                statement.writes = written[1]
            found.append(statement)
    return found


def run(choices: Choices) -> None:
    scale = choices.rows / 1e6
    label = f"region, tables of up to {round(300_000 * scale):,} rows"
    scores = Scores(choices, "applications", label)
    with twins.server(choices, "2GB") as db:
        with scores.race(db, region.schema(scale)) as race:
            scores.time(race, statements(), force=False)
    scores.finish(goals.applications)
