"""Single statements from pgbench, where Python's own overhead would show."""

import os
import subprocess
import tempfile
from pathlib import Path

from harness.server import BenchError


def latencies(script: str, options: str, settings: dict[str, str]) -> list[int]:
    """The microseconds of each transaction; one client's are in order."""
    connection = " ".join(f"-c {name}={value}" for name, value in settings.items())
    with tempfile.TemporaryDirectory() as logs:
        done = subprocess.run(
            f"pgbench -n -f - --log --random-seed 1 {options}".split(),
            input=script,
            cwd=logs,
            env=os.environ | {"PGOPTIONS": connection},
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise BenchError(f"pgbench failed: {done.stderr}")
        return [
            int(line.split()[2])
            for log in Path(logs).iterdir()
            for line in log.read_text().splitlines()
        ]
