"""How the commands end when something goes wrong."""

import sys
from collections.abc import Callable

from harness.server import BenchError, DatabaseError


def guarded(main: Callable[[], None]) -> None:
    try:
        main()
    except (BenchError, OSError, DatabaseError) as error:
        sys.exit(f"error: {str(error).strip()}")
    except KeyboardInterrupt:
        sys.exit(130)
