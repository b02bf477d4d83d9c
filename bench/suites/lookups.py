"""Which polygon holds a point, each request in a transaction of its own."""

import random
import statistics
from contextlib import closing
from dataclasses import dataclass

from harness import pgbench, town, world
from harness.server import Session
from harness.standby import on_standby
from harness.trial import Choices
from harness.whole import Contender, Copies, copies

TURNS, FIRST_LOOK_UPS, STEPS = 3, 20, 1_000_000
# Requests.  GiST needs only its pages in memory, and frtree two uses of each row.
WARM_UP = {"frtree": 3000, "gist": 300}
SQL = "SELECT id FROM {} WHERE ST_Contains(geom, ST_Point({}, {}, 4326))"


@dataclass
class Layer:
    """A table of polygons.  The points are spread evenly over its extent."""

    tables: Copies
    name: str
    requests: int  # in each turn

    def __post_init__(self) -> None:
        [(self.x, self.y, self.width, self.height)] = self.tables.trial.db.rows(
            "SELECT ST_XMin(e), ST_YMin(e), ST_XMax(e) - ST_XMin(e),"
            " ST_YMax(e) - ST_YMin(e)"
            f" FROM (SELECT ST_Extent(geom) e FROM {self.name}) s"
        )

    def look_up(self, across: float, along: float) -> str:
        x, y = self.x + across * self.width, self.y + along * self.height
        return SQL.format(self.name, x, y)

    def first_look_ups(self, seed: int) -> list[str]:
        chance = random.Random(seed).random
        return [self.look_up(chance(), chance()) for _ in range(FIRST_LOOK_UPS)]

    def warm(self, index: str) -> None:
        """Bring the server to its steady state, and check the plan and the answers."""
        self.tables.check_plan(Contender(index, index, self.look_up(0.5, 0.5)))
        self._mean(index, "prepared", WARM_UP[index])
        db = self.tables.connect(index)
        with closing(db.connection):
            for sql in self.first_look_ups(0):
                self.tables.trial.agree(sql, sorted(db.rows(sql)))

    def _mean(self, index: str, protocol: str, requests: int) -> float:
        """The first tenth of the requests is the connection's warm-up."""
        script = (
            f"\\set x {self.x} + random(0, {STEPS}) * {self.width / STEPS}\n"
            f"\\set y {self.y} + random(0, {STEPS}) * {self.height / STEPS}\n"
            + SQL.format(self.name, ":x", ":y")
        )
        options = f"-M {protocol} -t {requests}"
        latencies = pgbench.latencies(script, options, Copies.settings(index))
        return statistics.mean(latencies[requests // 10 :])

    def race(self, title: str, protocol: str, target: float) -> None:
        measure = f"{title}, {protocol}, µs"
        self.tables.trial.progress(measure)
        for _ in range(TURNS):
            for index, _db in self.tables.each():
                mean = self._mean(index, protocol, self.requests)
                self.tables.trial.record(measure, mean, gist=target)

    def race_new_connections(self, title: str, target: float) -> None:
        """A look-up beyond the extent loads the libraries and the catalogs first."""
        measure = f"{title}, a new connection's first {FIRST_LOOK_UPS}, µs"
        for turn in range(1, 1 + 3 * TURNS):
            for index, _ in self.tables.each():
                db = self.tables.connect(index)
                with closing(db.connection):
                    db.run(self.look_up(-1, -1))
                    mean = statistics.mean(map(db.run, self.first_look_ups(turn)))
                self.tables.trial.record(measure, 1e6 * mean, gist=target)


def _warm(*layers: Layer) -> None:
    for layer in layers:
        for index, _ in layer.tables.each():
            layer.warm(index)


def run(db: Session, choices: Choices) -> None:
    requests = max(100, min(2000, choices.rows // 500))
    outlines, _ = world.outlines_and_networks(choices)
    for trial, outline in choices.trials(db, "lookups", "polygons", outlines):
        with copies(trial) as tables:
            world.load_cities(tables, choices.generated("places", 0.2))
            world.load_shapes(tables, "countries", outline)
            countries = Layer(tables, "countries", requests)
            _warm(countries)
            countries.race("Country", "prepared", 10)
            countries.race("Country", "simple", 6)
            countries.race_new_connections("Country", 5)
            with on_standby():
                _warm(countries)
                countries.race("Country on a standby", "prepared", 5)

    sets = choices.sets("boxes", choices.generated("city", 0.1))
    for trial, data in choices.trials(db, "lookups", "zones", sets):
        with copies(trial) as tables:
            town.load(tables, data)
            town.load_zones(tables, "zones", 400)
            town.load_zones(tables, "parcels", 1)
            zones = Layer(tables, "zones", 5 * requests)
            parcels = Layer(tables, "parcels", 5 * requests)
            _warm(zones, parcels)
            for protocol in ("prepared", "simple"):
                zones.race("Zone of 400 vertices", protocol, 3)
                parcels.race("Small polygon", protocol, 1)
