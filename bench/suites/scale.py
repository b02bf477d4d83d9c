"""Size, build time and memory at 1, 10 and 100 times the usual number of rows."""

from harness.memory import watch
from harness.probes import Reads
from harness.server import Session
from harness.trial import Choices, Query

BUILD_MEMORY_MB = 64
MOST_ROWS_FOR_PEERS = 10_000_000


def _builder(workers: int) -> Session:
    db = Session()
    db.run(f"SET maintenance_work_mem = '{BUILD_MEMORY_MB}MB'")
    db.run(f"SET max_parallel_maintenance_workers = {workers}")
    return db


def run(db: Session, choices: Choices) -> None:
    sets = [choices.generated("uniform", times) for times in (1, 10, 100)]
    smallest: dict[str, tuple[float, float]] = {}
    for trial, data in choices.trials(db, "scale", "box", sets):
        reads = Reads("box")
        reads.load(db, data)
        among = ["frtree"] if data.rows > MOST_ROWS_FOR_PEERS else []
        for index in trial.each_index(*among):
            seconds, peak = watch(_builder(0), trial.definition())
            size, pace = trial.size() / data.rows, 1e9 * seconds / data.rows
            trial.record("Size, bytes a row", size)
            trial.record("Build, ns a row", pace)
            trial.record("Build's peak memory, MB", peak, limit=BUILD_MEMORY_MB + 32)
            if index in smallest:
                first_size, first_pace = smallest[index]
                trial.record("Size over the first's", size / first_size, limit=1.25)
                trial.record("Build over the first's", pace / first_pace, limit=2)
            smallest.setdefault(index, (size, pace))
            trial.record("Probe, µs", trial.time(reads.probe))
            for share in (0.01, 1):
                side = 1e5 * share**0.5
                sql = f"SELECT count(*) FROM t WHERE k && box '(0,0),({side},{side})'"
                reader = Session()
                sql = trial.planner(Query(sql, "index-only", 1), reader)
                peak = watch(reader, sql)[1]
                trial.record(f"Peak memory, scan of {share:.0%}, MB", peak)
            if index == "frtree":
                trial.drop()
                # Small tables would otherwise get no worker.
                db.run("ALTER TABLE t SET (parallel_workers = 1)")
                seconds = watch(_builder(1), trial.definition())[0]
                trial.record("Build with a worker, ns a row", 1e9 * seconds / data.rows)
    db.run("DROP TABLE IF EXISTS t")
