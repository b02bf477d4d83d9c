"""A throwaway server with the benchmark's settings, and connections to it."""

import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import psycopg2  # type: ignore[import]

DatabaseError = psycopg2.Error
ROOT = Path(__file__).resolve().parents[2]

SETTINGS = {
    "maintenance_work_mem": "256MB",
    "work_mem": "64MB",
    "jit": "off",
    "autovacuum": "off",
    "max_parallel_workers_per_gather": "0",
    "max_parallel_maintenance_workers": "0",
    "fsync": "on",
    "checkpoint_timeout": "1d",
    "max_wal_size": "100GB",
    "enable_memoize": "off",
    "max_locks_per_transaction": "512",
}

NO_CUSTOM_PLANS = {"frtree.custom_plans": "off"}

# The server lives until our end of the pipe closes, however this process ends.
HOLD = "env | grep -E '^(PG[A-Z_]*|PATH|FRTREE_DEVICE)='; echo ready; cat"


class BenchError(Exception):
    """A fault to report without a traceback."""


class Session:
    """A connection in autocommit mode."""

    def __init__(self, database: str | None = None) -> None:
        self.connection = psycopg2.connect("", dbname=database)
        self.connection.autocommit = True
        self.cursor = self.connection.cursor()

    def run(self, sql: str) -> float:
        """Execute sql and return the seconds that it took."""
        start = time.perf_counter()
        self.cursor.execute(sql)
        return time.perf_counter() - start

    def rows(self, sql: str) -> list[Any]:
        self.cursor.execute(sql)
        return list(self.cursor)

    def value(self, sql: str) -> Any:
        return self.rows(sql)[0][0]

    def require(self, extension: str) -> None:
        self.run(f"CREATE EXTENSION IF NOT EXISTS {extension} CASCADE")

    def plan(self, sql: str) -> list[tuple[str, str]]:
        """The plan's nodes in order, each with the index that it scans, if any."""
        nodes = [self.value(f"EXPLAIN (FORMAT JSON) {sql}")[0]["Plan"]]
        for node in nodes:
            nodes += node.get("Plans", [])
        return [(node["Node Type"], node.get("Index Name", "")) for node in nodes]

    @contextmanager
    def settings(self, values: dict[str, str]) -> Iterator[None]:
        for name, value in values.items():
            self.run(f"SET {name} = {json.dumps(value)}")
        yield
        for name in values:
            self.run(f"RESET {name}")


@contextmanager
def serve(
    buffers: str, device: Path | None = None, settings: dict[str, str] = SETTINGS
) -> Iterator[Session]:
    """Start a server and point this process's libpq variables at it."""
    place = ["-d", str(device.resolve())] if device else []
    command = [str(ROOT / "scripts/sandbox"), *place, "scripts/cluster"]
    for name, value in (settings | {"shared_buffers": buffers}).items():
        command += ["-c", f"{name}={value}"]
    original = dict(os.environ)
    with ExitStack() as stack:
        holder = stack.enter_context(
            subprocess.Popen(
                [*command, "sh", "-c", HOLD],
                cwd=ROOT,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
            )
        )
        assert holder.stdin and holder.stdout
        stack.callback(os.environ.update, original)
        stack.callback(os.environ.clear)
        # Read to the end, so that the clean-up never writes to a closed pipe.
        stack.callback(holder.stdout.read)
        stack.callback(holder.stdin.close)
        for line in holder.stdout:
            if line == "ready\n":
                break
            if variable := re.fullmatch(r"(PG[A-Z_]*|PATH|FRTREE_DEVICE)=(.*)\n", line):
                os.environ[variable[1]] = variable[2]
            else:
                print(line, end="", file=sys.stderr)
        else:
            raise BenchError("the server did not start")
        db = Session()
        stack.callback(db.connection.close)
        if device:
            location = (os.environ["FRTREE_DEVICE"],)
            db.cursor.execute("CREATE TABLESPACE device LOCATION %s", location)
        yield db
