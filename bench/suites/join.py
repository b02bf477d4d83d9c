"""Joining points to polygons with ST_Intersects, under the planner's own choice."""

from harness.data import create, load_polygons
from harness.datafile import DataFile
from harness.server import BenchError, Session
from harness.trial import INDEX, Choices

JOIN = "SELECT count(*) FROM polygons a JOIN points b ON ST_Intersects(a.k, b.k)"

DISCS = """
    SELECT id, ST_Buffer(ST_Point(1e5 * random(), 1e5 * random()),
                         200 + 1000 * random(), 5) k
    FROM generate_series(1, 3000) id"""


def run(db: Session, choices: Choices) -> None:
    choices.require_postgis(db)
    sets = choices.sets("points", choices.generated("uniform", 0.2))
    files = [file for file in choices.files if file.shape == "polygons"]
    if files and not sets:
        raise BenchError("a file of polygons needs a file of points to be joined to")
    sources: list[DataFile | None] = [*files] if choices.files else [None]
    for file in sources:
        detail = f"points in {file.name if file else 'discs'}"
        for trial, data in choices.trials(db, "join", detail, sets):
            points = data.keys(db, "point")
            create(db, "points", f"SELECT id, k::geometry FROM ({points}) s")
            if file:
                load_polygons(db, file)
            else:
                create(db, "polygons", DISCS)
            for _ in trial.each_index("frtree", "gist"):
                for table in ("points", "polygons"):
                    trial.build(on=table)
                    plan = db.plan(JOIN)
                    if all(index != INDEX for _, index in plan):
                        raise BenchError(f"the join ignores {trial.index}: {plan}")
                    trial.agree(f"the plan with an index on {table}", plan)
                    elapsed = 1e3 * trial.median_seconds(JOIN)
                    trial.record(f"Join, index on {table}, ms", elapsed, gist=1)
                    trial.drop()
