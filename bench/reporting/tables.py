"""Results as Markdown tables, aligned so that they read in a terminal too."""

from harness.results import NAMES, PEERS, Row


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 4):.3g}"


def times(ratio: float | None) -> str:
    """Two digits, since a third would be noise."""
    if ratio is None:
        return ""
    return f"{ratio:,.0f}x" if ratio >= 9.95 else f"{ratio:#.2g}x"


def _figure(row: Row, index: str) -> str:
    if index not in row.values:
        return ""
    value, limit = row.values[index], row.target.get("limit")
    if index != "frtree" or limit is None:
        return number(value)
    return f"{number(value)} (limit {limit:g}{', MISSED' if value > limit else ''})"


def _ratio(row: Row, peer: str) -> str:
    ratio, goal = row.ratio(peer), row.target.get(peer)
    if ratio is None:
        return ""
    if goal is None:
        return f"{number(ratio)}x"
    return f"{number(ratio)}x (target {goal:g}x{', MISSED' if ratio < goal else ''})"


def table(rows: list[Row]) -> str:
    """Every figure of one trial, with its targets."""
    columns = [[rows[0].data, *(row.measure for row in rows)]]
    columns += [[NAMES[i], *(_figure(row, i) for row in rows)] for i in NAMES]
    columns += [[f"vs {NAMES[p]}", *(_ratio(row, p) for row in rows)] for p in PEERS]
    return markdown(columns)


def markdown(columns: list[list[str]]) -> str:
    """Each column starts with its heading, and is left out if it has nothing else."""
    padded = []
    for column in columns:
        if any(column[1:]):
            width = max(map(len, column))
            head, *cells = (cell.ljust(width) for cell in column)
            padded.append([head, "-" * width, *cells])
    return "\n".join(f"| {' | '.join(line)} |" for line in zip(*padded))
