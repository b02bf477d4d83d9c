"""The figures of a suite that runs in twin databases: printed, judged and saved."""

import re
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from harness import results, twins
from harness.race import Race, Statement, WrongAnswer
from harness.results import Row
from harness.server import BenchError, Session
from harness.trial import Choices, machine, progress
from reporting.goals import Goal, goal_table, twin_table


class Scores:
    def __init__(self, choices: Choices, suite: str, label: str) -> None:
        self.choices, self.suite, self.label = choices, suite, label
        self.rows: list[Row] = []
        self.wrong: list[str] = []
        self.machine = ""

    def wants(self, name: str) -> bool:
        return re.search(self.choices.pick, name) is not None

    @contextmanager
    def race(self, db: Session, schema: twins.Schema) -> Iterator[Race]:
        self.machine = machine(db)
        twins.prepare(db, schema)
        with closing(Race(schema, self.choices.explain)) as race:
            yield race

    def record(self, name: str, figures: dict[str, float]) -> None:
        progress(
            f"{self.suite}: {name}: frtree {figures['frtree']:.3f} ms,"
            f" GiST {figures['gist']:.3f} ms"
        )
        rounded = {key: float(f"{value:.5g}") for key, value in figures.items()}
        row = Row(self.suite, self.label, f"{name}, ms", rounded, {}, self.machine)
        self.rows.append(row)

    def time(self, race: Race, statements: list[Statement], force: bool) -> None:
        for statement in statements:
            if self.wants(statement.name):
                try:
                    self.record(statement.name, race.time(statement, force))
                except WrongAnswer as error:
                    # The others may show more of the fault.
                    progress(f"{self.suite}: {error}")
                    self.wrong.append(statement.name)

    def finish(self, goals: Callable[[list[Row]], list[Goal]]) -> None:
        """Each figure is of a statement whose answers agreed."""
        if self.rows:
            print(f"\n{twin_table(self.rows)}\n", flush=True)
            print(f"{goal_table(goals(self.rows))}\n", flush=True)
            if self.choices.results:
                results.merge(self.choices.results, self.rows)
        if self.wrong:
            raise BenchError(f"the answers differ in: {'; '.join(self.wrong)}")
        if not self.rows:
            raise BenchError(f"--pick {self.choices.pick!r} matches nothing")
