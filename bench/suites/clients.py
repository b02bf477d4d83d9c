"""Several clients at once: single-row inserts, and readers beside a writer."""

import math
import statistics
from concurrent.futures import Future, ThreadPoolExecutor

from harness import pgbench
from harness.probes import Reads
from harness.server import Session
from harness.trial import Choices, Query, Trial

INSERT = r"""
\set x random(0, 10000000)
\set y random(0, 10000000)
INSERT INTO t VALUES (0, box(point(:x::float8 / 100, :y::float8 / 100),
    point((:x::float8 + 1000) / 100, (:y::float8 + 1000) / 100)));
"""


def _pgbench(clients: int, seconds: int) -> list[int]:
    """The latency of each insert in microseconds, in ascending order."""
    options = f"-M prepared -c {clients} -j {clients} -T {seconds}"
    return sorted(pgbench.latencies(INSERT, options, {"synchronous_commit": "off"}))


def _read_beside(trial: Trial, probe: Query, writer: Future[list[int]]) -> float:
    db = Session()
    sql = trial.planner(probe, db)
    times = [db.run(sql)]
    while not writer.done():
        times.append(db.run(sql))
    db.connection.close()
    return statistics.median(times)


def run(db: Session, choices: Choices) -> None:
    sets = [choices.generated("uniform")]
    for trial, data in choices.trials(db, "clients", "box", sets):
        reads, seconds = Reads("box"), max(1, min(5, data.rows // 200_000))
        for _ in trial.each_index(turns=3):
            reads.load(db, data)
            trial.build()
            reads.fit(trial, "small", 100)
            with ThreadPoolExecutor(3) as pool:
                writer = pool.submit(_pgbench, 1, seconds)
                readers = [
                    pool.submit(_read_beside, trial, reads.probe, writer)
                    for _ in range(2)
                ]
            mean = statistics.mean(reader.result() for reader in readers)
            probe = 1e6 * mean / trial.probes(reads.probe)
            trial.record("Probe, two readers beside a writer, µs", probe, gist=3)
            trial.record(
                "That writer's inserts a second", len(writer.result()) / seconds
            )

            trial.drop()
            reads.load(db, data)
            trial.build()
            latencies = _pgbench(2, seconds)
            rate = len(latencies) / seconds
            trial.record("Two writers, inserts a second", rate, gist=1)
            slow = latencies[math.ceil(0.9999 * len(latencies)) - 1] / 1000
            trial.record("Two writers, 99.99th percentile, ms", slow, limit=20)
            reads.check_with_scan(trial, 5)
