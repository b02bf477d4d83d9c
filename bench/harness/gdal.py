"""Geometries from any source that GDAL reads, by way of its programs."""

import re
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from harness.server import ROOT, BenchError

# GDAL looks into an archive when its name has this prefix.
ARCHIVES = {".zip": "/vsizip/", ".kmz": "/vsizip/", ".gz": "/vsigzip/"}


class Unreadable(ValueError):
    """GDAL's own account of why it failed."""


@dataclass
class Layer:
    source: str
    format: str
    name: str
    rows: int
    has_geometry: bool

    def _convert(self, *options: str) -> bytes:
        return _run("ogr2ogr", *options, "/vsistdout/", self.source, self.name)

    def geometries(self, *options: str) -> list[str | None]:
        """Each row's geometry, if any, in hex WKB, with two axes and no curves."""
        dump = self._convert(
            *"-f PGDUMP --config PG_USE_COPY YES -dim XY".split(),
            *"-nlt CONVERT_TO_LINEAR -unsetFid".split(),
            *options,
        )
        # The geometry is the first value in each line of the dump's COPY.
        copy = dump.partition(b" FROM STDIN;\n")[2].partition(b"\n\\.\n")[0]
        values = (line.partition(b"\t")[0].decode() for line in copy.split(b"\n"))
        return [None if value == "\\N" else value for value in values if value]

    def as_csv(self) -> bytes:
        return self._convert("-f", "CSV")


def _run(program: str, *arguments: str) -> bytes:
    if not shutil.which(program):
        subprocess.run([ROOT / "scripts/require", "gdal"])
    if not shutil.which(program):
        raise BenchError(f"reading this file needs GDAL's {program}; install GDAL")
    done = subprocess.run([program, *arguments], capture_output=True)
    if done.returncode:
        said = (done.stderr or done.stdout).decode(errors="replace")
        errors = re.findall(r"^ERROR \d+: (.*)", said, re.MULTILINE)
        if not errors or "not recognized as" in errors[0]:
            raise Unreadable("it is in no format that GDAL reads")
        raise Unreadable(f"GDAL cannot read it: {errors[0]}")
    return done.stdout


def layers(path: Path) -> list[Layer]:
    source = ARCHIVES.get(path.suffix.lower(), "") + str(path.absolute())
    # The same error handler as that of a program's arguments, which a name becomes.
    summary = _run("ogrinfo", "-ro", "-so", "-al", source).decode(
        errors="surrogateescape"
    )
    opening, *sections = summary.split("\nLayer name: ")
    driver = re.findall(r"using driver `(.*)' successful", opening)[0]
    found = []
    for section in sections:
        name = section.partition("\n")[0]
        count = re.search(r"^Feature Count: (\d+)", section, re.MULTILINE)
        has_geometry = "\nGeometry: None\n" not in section
        rows = int(count[1]) if count else 0
        found.append(Layer(source, driver, name, rows, has_geometry))
    return found


def parse(texts: list[str], *options: str) -> list[str | None]:
    """As Layer.geometries(), of values in WKT, EWKT, hex EWKB or GeoJSON."""
    cells = (re.sub(r"^SRID=\d+;", "", text, flags=re.IGNORECASE) for text in texts)
    quoted = (" ".join(cell.replace('"', '""').split()) for cell in cells)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "shapes.csv")
        # GDAL takes a file for CSV only if it has two columns.
        path.write_text("shape,n\n" + "".join(f'"{cell}",0\n' for cell in quoted))
        return Layer(str(path), "CSV", path.stem, len(texts), True).geometries(
            *"-oo GEOM_POSSIBLE_NAMES=shape -oo KEEP_GEOM_COLUMNS=NO".split(),
            *"-oo MAX_LINE_SIZE=-1 --config OGR_CSV_MAX_LINE_SIZE -1".split(),
            *options,
        )
