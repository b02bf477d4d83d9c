"""Taking tables out of memory before a run, on a server with few shared buffers."""

import os
from pathlib import Path

from harness.server import Session
from harness.whole import Contender


def _evict(db: Session, table: str) -> Path:
    """Ask the kernel to forget a table's rows; returns the first of its files."""
    first = Path(
        os.environ["PGDATA"], db.value(f"SELECT pg_relation_filepath('{table}')")
    )
    for path in (first, *first.parent.glob(f"{first.name}.*")):
        with path.open("rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    return first


def _can_evict(db: Session, table: str) -> bool:
    """Whether a read must then wait.  It need not on a file system in memory."""
    with _evict(db, table).open("rb") as file:
        try:
            os.preadv(file.fileno(), [bytearray(1)], 0, os.RWF_NOWAIT)
        except OSError as error:
            return isinstance(error, BlockingIOError)
    return False


class Chiller:
    """A race's before_run, which takes the contender's tables out of memory."""

    def __init__(self, db: Session, *tables: str) -> None:
        self.db, self.tables = db, tables
        db.run("DROP TABLE IF EXISTS filler")
        db.run(
            """CREATE TABLE filler WITH (fillfactor = 10) AS SELECT repeat('x', 1000)
               FROM generate_series(1, (SELECT 4 * setting::int FROM pg_settings
                                        WHERE name = 'shared_buffers'))"""
        )
        db.run("CHECKPOINT")
        evicts = _can_evict(db, "filler")
        self.place = "on the device" if evicts else "in the kernel's cache"

    def __call__(self, contender: Contender) -> None:
        # The filler is several times the shared buffers, to displace even hot pages.
        self.db.run("SELECT pg_prewarm('filler')")
        for table in self.tables:
            _evict(self.db, f"with_{contender.index}.{table}")
