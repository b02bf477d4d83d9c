"""A backend's private memory, as the kernel counts it."""

import re
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

from harness.server import Session


def private_mb(db: Session) -> float:
    status = Path(f"/proc/{db.connection.get_backend_pid()}/status").read_text()
    return int(re.findall(r"RssAnon:\s*(\d+)", status)[0]) / 1024


def watch(db: Session, sql: str) -> tuple[float, float]:
    """Seconds and peak private memory; closes db, whose heap is now used."""
    peak = private_mb(db)
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(db.run, sql)
        while not wait([running], timeout=0.001).done:
            peak = max(peak, private_mb(db))
    db.connection.close()
    return running.result(), peak
