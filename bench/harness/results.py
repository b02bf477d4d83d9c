"""Figures, their ratios and targets, and the file that keeps them."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

SAVED = Path(__file__).resolve().parents[1] / "results.json"
INDEXES = {"frtree": "frtree", "gist": "GiST", "spgist": "SP-GiST"}
# "off" is frtree with frtree.custom_plans = off.
NAMES = INDEXES | {"off": "plans off"}
PEERS = ("gist", "spgist", "off")

# The least ratio to a peer, by the peer's name, or frtree's "limit".
Target = dict[str, float]


@dataclass
class Row:
    """One measure of every index, all from one run."""

    suite: str
    data: str
    measure: str
    values: dict[str, float]
    target: Target
    machine: str

    def ratio(self, peer: str) -> float | None:
        """How many times better frtree is."""
        ours, theirs = self.values.get("frtree", 0), self.values.get(peer, 0)
        if ours <= 0 or theirs <= 0:
            return None
        return ours / theirs if self.measure.endswith("a second") else theirs / ours


def load(path: Path) -> list[Row]:
    if not path.exists():
        return []
    return [Row(**row) for row in json.loads(path.read_text())]


def merge(path: Path, rows: list[Row]) -> None:
    """Save rows in place of earlier ones for the same suite and data."""
    groups: dict[tuple[str, str], list[Row]] = {}
    for row in load(path):
        groups.setdefault((row.suite, row.data), []).append(row)
    groups[rows[0].suite, rows[0].data] = rows
    lines = [json.dumps(asdict(row)) for group in groups.values() for row in group]
    path.write_text("[\n" + ",\n".join(lines) + "\n]\n")
