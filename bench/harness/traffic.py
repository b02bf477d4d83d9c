"""What a series of writes costs in time, WAL, data pages and modelled flash time."""

import time
from dataclasses import astuple, dataclass, replace

from harness.server import Session
from harness.trial import INDEX

PAGE = 8192
FLASH_PAGE, FLASH_BLOCK = 2048, 128 * 1024
READ_US, WRITE_US, ERASE_US = 25, 200, 2000


@dataclass
class Traffic:
    seconds: float
    wal: float
    written: float
    read: float

    def __sub__(self, other: "Traffic") -> "Traffic":
        return Traffic(*(a - b for a, b in zip(astuple(self), astuple(other))))

    @property
    def bytes(self) -> float:
        return self.wal + self.written * PAGE

    @property
    def flash_us(self) -> float:
        writing = self.bytes * (WRITE_US / FLASH_PAGE + ERASE_US / FLASH_BLOCK)
        return writing + self.read * PAGE * READ_US / FLASH_PAGE


def _totals(db: Session) -> Traffic:
    db.run("SELECT pg_stat_force_next_flush()")
    # The checkpointer publishes its counts just after CHECKPOINT returns.
    time.sleep(0.1)
    checkpointed = "buffers_checkpoint"
    if db.connection.server_version >= 170000:
        checkpointed = "(SELECT buffers_written FROM pg_stat_checkpointer)"
    [counts] = db.rows(
        f"""SELECT pg_current_wal_insert_lsn() - '0/0', {checkpointed} + buffers_clean,
              (SELECT coalesce(sum(idx_blks_read), 0) FROM pg_statio_user_indexes
               WHERE indexrelname = '{INDEX}')
            FROM pg_stat_bgwriter"""
    )
    return Traffic(0, *map(float, counts))


def measure(db: Session, statements: list[str]) -> Traffic:
    """Run each statement, then an untimed checkpoint."""
    db.run("CHECKPOINT")
    before, seconds = _totals(db), 0.0
    for statement in statements:
        seconds += db.run(statement)
        db.run("CHECKPOINT")
    return replace(_totals(db) - before, seconds=seconds)
