"""A throwaway standby of the throwaway server."""

import os
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from harness.server import BenchError


def _as_server(*command: str | Path) -> None:
    """A server does not run as root, so root acts as the owner of the primary."""
    owner = os.stat(os.environ["PGDATA"])
    user, group = (owner.st_uid, owner.st_gid) if os.geteuid() == 0 else (None, None)
    done = subprocess.run(
        command, cwd="/", user=user, group=group, capture_output=True, text=True
    )
    if done.returncode:
        raise BenchError(f"{command[0]} failed: {done.stderr}")


@contextmanager
def on_standby() -> Iterator[None]:
    """Copy the server, and point this process's new connections at the copy."""
    data = Path(os.environ["PGDATA"]).with_name("standby")
    primary = os.environ["PGPORT"]
    port = str(int(primary) + 1)
    with ExitStack() as stack:
        stack.callback(shutil.rmtree, data, ignore_errors=True)
        copy = ["pg_basebackup", "-RN", "--checkpoint=fast", f"--pgdata={data}"]
        if device := os.environ.get("FRTREE_DEVICE"):
            copy.append(f"--tablespace-mapping={device}={data}-device")
            stack.callback(shutil.rmtree, f"{data}-device", ignore_errors=True)
        _as_server(*copy)
        _as_server("pg_ctl", "start", "-D", data, "-l", data / "log", f"-o-p{port}")
        stack.callback(_as_server, "pg_ctl", "stop", "-D", data, "-m", "immediate")
        stack.callback(os.environ.__setitem__, "PGPORT", primary)
        os.environ["PGPORT"] = port
        yield
