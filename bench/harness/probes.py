"""The read queries over t(id, k), and the probes that they start from."""

from dataclasses import replace

from harness.data import Data, create
from harness.server import Session
from harness.trial import COUNTING, Query, Trial, without

PAGES = "idx_blks_hit + idx_blks_read"

CENTRES = {"box": "center(k)", "point": "k", "geometry": "ST_Centroid(k)::point"}


class Reads:
    """Windows have one side for all probes, fitted to the mean number of rows."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.sides = {"spot": 0.0, "small": 0.0, "large": 0.0}
        self.fitted: set[str] = set()
        self.probe = self.over("spot", "count(*)", "index-only")
        self.window = self.over("small", "sum(id)", "index")
        self.count = self.over("large", "count(*)", COUNTING, 200)
        self.bitmap = self.over("large", "sum(id)", "bitmap", 50)
        order = "FROM t ORDER BY k <-> p.origin LIMIT 10"
        self.nearest = Query(f"SELECT id {order}", "index")
        # Ties leave the ids open, so it is the distances that have to agree.
        self.distances = Query(
            f"SELECT (k <-> p.origin)::numeric {order}", "index", 1000
        )

    def over(self, window: str, output: str, scan: str, probes: int = 20_000) -> Query:
        operator = "<@" if self.kind == "point" else "&&"
        sql = f"SELECT {output} FROM t WHERE k {operator} p.{window}"
        return Query(sql, scan, probes)

    def load(self, db: Session, data: Data) -> None:
        create(db, "t", data.keys(db, self.kind))
        self.choose(db)
        db.run("CHECKPOINT")

    def choose(self, db: Session) -> None:
        """Take the centres of the same random rows, whatever the heap's order."""
        create(
            db,
            "centres",
            f"""SELECT row_number() OVER () n, {CENTRES[self.kind]} c
                FROM (SELECT k FROM t ORDER BY hashint4(id), id LIMIT 20000) s""",
        )
        self._place(db)

    def _place(self, db: Session, probes: int = 20_000) -> None:
        geometry = self.kind == "geometry"
        columns = ["n", "c::geometry origin" if geometry else "c origin"]
        for name, side in self.sides.items():
            half = f"point({side / 2}, {side / 2})"
            window = f"box(c - {half}, c + {half})"
            if geometry:
                window = f"{window}::polygon::geometry" if side else "c::geometry"
            columns.append(f"{window} {name}")
        query = f"SELECT {', '.join(columns)} FROM centres WHERE n <= {probes}"
        create(db, "probes", query)
        # Spares the short runs of large windows a scan of every probe.
        db.run("CREATE INDEX ON probes (n)")

    def fit(self, trial: Trial, window: str, rows: float) -> None:
        """Size a window with the first index's help; the others get the same."""
        if window in self.fitted:
            return
        self.fitted.add(window)
        probes = 2000 if window == "small" else self.count.probes
        query = self.over(window, "count(*)", "bitmap", probes)
        self.sides[window] = trial.db.value(
            "SELECT greatest(1e-9, (max(c[0]) - min(c[0])) / 1000) FROM centres"
        )
        for _ in range(12):
            self._place(trial.db, probes)
            share = trial.answer(query) / trial.probes(query) / rows
            if abs(share - 1) < 0.02:
                break
            self.sides[window] /= max(share, 0.01) ** 0.5
        else:
            trial.progress(f"warning: windows hold {share * rows:.0f}, not {rows} rows")
        self._place(trial.db)

    def check_with_scan(self, trial: Trial, probes: int) -> None:
        """Compare some small windows with a sequential scan's answers."""
        query = replace(self.window, probes=probes)
        question = f"{trial.index} and a sequential scan: {query.sql}"
        trial.agree(question, trial.answer(query))
        with trial.db.settings(without("indexscan", "bitmapscan")):
            trial.agree(question, float(trial.db.value(query.joined()) or 0))
