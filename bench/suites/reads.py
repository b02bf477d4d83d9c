"""Size, build time and the read queries on a bulk-built index."""

from dataclasses import replace

from harness.data import Data
from harness.probes import PAGES, Reads
from harness.results import Target
from harness.server import Session
from harness.trial import INDEX, Choices, Trial

FULL_PRECISION = ("uniform-float", "random-doubles")


def _targets(data: Data, kind: str) -> dict[str, Target]:
    if kind == "geometry":
        size = 4.5 if data.name == "uniform" else 6
        ratios = {"size": size, "build": 3, "probe": 4, "nearest": 3}
    else:
        ratios = {"size": 9, "build": 5, "probe": 5, "nearest": 4}
        ratios |= {"window": 1.2, "count": 1.7}
        if kind == "point":
            ratios |= {"size": 8, "build": 3}
        if data.name in FULL_PRECISION:
            ratios = {"size": 2.5, "build": 3}
        if kind == "box":
            ratios["count"] = 8
    queries = dict.fromkeys(("probe", "nearest", "window", "count", "bitmap"), 1.0)
    targets = {name: {"gist": ratio} for name, ratio in (queries | ratios).items()}
    targets["pages"] = {}
    if kind != "geometry":
        targets["build"]["spgist"] = ratios["build"]
        if data.name not in FULL_PRECISION:
            targets["probe"]["spgist"] = 2
            targets["nearest"]["spgist"] = 1.5
            targets["pages"]["limit"] = 1.5
        if kind == "point" and not data.file:
            targets["size"] = {}
        if data.file or data.name == "city":
            targets["build"] = {} if data.rows < 500_000 else targets["build"]
    if "coast" in data.name:  # its boxes nest, and vary widely in size
        targets["pages"] = targets["size"] = {}
    return targets


def _variants(trial: Trial, reads: Reads) -> None:
    db = trial.db
    cached = db.value(
        f"SELECT sum(bytes) FROM frtree_cache() WHERE index = '{INDEX}'::regclass"
    )
    trial.record("Cache, % of the index", 100 * (cached or 0) / trial.size(), limit=2)
    plain = trial.time(replace(reads.count, scan="index-only"))
    trial.record("Count of 1%, custom plans off, µs", plain)
    with db.settings({"frtree.cache": "off"}):
        trial.record("Probe, cache off, µs", trial.time(reads.probe))
        trial.record("Pages a probe, cache off", trial.per_probe(reads.probe, PAGES))
    with db.settings({"frtree.vector": "off"}):
        trial.record("Probe, portable kernels, µs", trial.time(reads.probe))
        nearest = trial.time(reads.nearest, compare=False)
        trial.record("Nearest 10, portable kernels, µs", nearest)
        trial.record("Count of 1%, portable kernels, µs", trial.time(reads.count))


def _queries(trial: Trial, reads: Reads, targets: dict[str, Target]) -> None:
    trial.record("Probe, µs", trial.time(reads.probe), **targets["probe"])
    pages = trial.per_probe(reads.probe, PAGES)
    trial.record("Pages a probe", pages, **targets["pages"])
    if (trial.index, reads.kind) != ("spgist", "geometry"):
        # GiST orders by a formula of its own, without the operator's tolerance.
        distances = trial.answer(reads.distances)
        trial.agree("the nearest distances", distances, tolerance=1e-6)
        nearest = trial.time(reads.nearest, compare=False)
        trial.record("Nearest 10, µs", nearest, **targets["nearest"])
    trial.record("Window of 100, µs", trial.time(reads.window), **targets["window"])
    trial.record("Count of 1%, µs", trial.time(reads.count), **targets["count"])
    trial.record("Bitmap of 1%, µs", trial.time(reads.bitmap), **targets["bitmap"])
    if trial.index == "frtree" and trial.suite != "distributions":
        _variants(trial, reads)


def _measure(trial: Trial, data: Data, kind: str) -> None:
    reads, targets = Reads(kind), _targets(data, kind)
    reads.load(trial.db, data)
    for _ in trial.each_index(turns=3):
        trial.record("Build, s", trial.build(), **targets["build"])
        trial.record("Size, bytes a row", trial.size() / data.rows, **targets["size"])
        reads.fit(trial, "small", 100)
        reads.fit(trial, "large", data.rows / 100)
        with trial.new_connection():
            _queries(trial, reads, targets)


def _box_sets(choices: Choices) -> list[Data]:
    generated = choices.generated("uniform"), choices.generated("city", 0.22)
    return choices.sets("boxes", *generated)


def boxes_and_points(db: Session, choices: Choices) -> None:
    for kind, sets in {
        "box": _box_sets(choices),
        "point": choices.sets("points", choices.generated("uniform")),
    }.items():
        for trial, data in choices.trials(db, "reads", kind, sets):
            _measure(trial, data, kind)


def distributions(db: Session, choices: Choices) -> None:
    sets = [choices.generated(name) for name in ("gauss", "skew", *FULL_PRECISION)]
    for trial, data in choices.trials(db, "distributions", "box", sets):
        _measure(trial, data, "box")


def geometry(db: Session, choices: Choices) -> None:
    choices.require_postgis(db)
    sets = _box_sets(choices)
    for trial, data in choices.trials(db, "geometry", "geometry", sets):
        _measure(trial, data, "geometry")


def compact(db: Session, choices: Choices) -> None:
    sets = choices.sets("boxes", choices.generated("random-doubles"))
    for trial, data in choices.trials(db, "compact", "box_compact_ops", sets):
        reads = Reads("box")
        reads.load(db, data)
        for index in trial.each_index():
            columns = "(k box_compact_ops)" if index == "frtree" else "(k)"
            trial.record("Build, s", trial.build(columns))
            trial.record("Size, bytes a row", trial.size() / data.rows, limit=12)
            reads.fit(trial, "small", 100)
            trial.record("Window of 100, µs", trial.time(reads.window))
            count = reads.over("small", "count(*)", "index")
            matches = trial.answer(count) / trial.probes(count)
            returned = trial.per_probe(count, "idx_tup_read")
            trial.record("False hits, %", 100 * (1 - matches / returned), limit=1)


def include(db: Session, choices: Choices) -> None:
    sets = choices.sets("boxes", choices.generated("uniform"))
    for trial, data in choices.trials(db, "include", "box INCLUDE (id)", sets):
        reads = Reads("box")
        reads.load(db, data)
        window = reads.over("small", "sum(id)", "covering")
        for _ in trial.each_index():
            trial.record("Build, s", trial.build("(k) INCLUDE (id)"))
            trial.record("Size, bytes a row", trial.size() / data.rows)
            reads.fit(trial, "small", 100)
            trial.record("Window of 100, µs", trial.time(window), gist=1.5)


def small_memory(db: Session, choices: Choices) -> None:
    sets = [choices.generated("uniform", 10)]
    for trial, data in choices.trials(db, "small-memory", "box, 128MB buffers", sets):
        reads = Reads("box")
        reads.load(db, data)
        for _ in trial.each_index():
            trial.record("Build, s", trial.build())
            trial.record("Size, bytes a row", trial.size() / data.rows)
            trial.record("Probe, µs", trial.time(reads.probe), gist=7)
            misses = trial.per_probe(reads.probe, "idx_blks_read")
            trial.record("Pages a probe from outside shared buffers", misses)
