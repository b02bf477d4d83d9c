"""The mapping tree's candidate layouts, timed outside the server by layouts.c."""

import io
import subprocess
import tempfile

from harness.server import ROOT, Session
from harness.trial import Choices

SOURCES = ["bench/layouts.c", "src/codec/kernels.c", "src/codec/kernels_avx2.c"]


def _output(*command: str, text: str = "") -> str:
    return subprocess.check_output(command, cwd=ROOT, input=text, text=True)


def run(db: Session, choices: Choices) -> None:
    generated = [choices.generated(name) for name in ("uniform", "skew", "city")]
    sets = choices.sets("boxes", *generated) + choices.from_files("points")
    headers = _output("pg_config", "--includedir-server").strip()
    with tempfile.TemporaryDirectory() as directory:
        program = f"{directory}/layouts"
        flags = ["-O2", "-D_GNU_SOURCE", "-Isrc", f"-I{headers}"]
        _output("cc", *flags, *SOURCES, "-lm", "-o", program)
        for trial, data in choices.trials(db, "layouts", "leaves of 1,000", sets):
            boxes = io.StringIO()
            db.cursor.copy_expert(f"COPY ({data.select(db)}) TO STDOUT", boxes)
            trial.index = "frtree"
            report = _output(program, str(data.rows), text=boxes.getvalue())
            for line in report.splitlines():
                measure, value = line.split("\t")
                trial.record(measure, float(value))
            trial.finish()
