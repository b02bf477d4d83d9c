"""Results as Markdown tables, aligned so that they read in a terminal too."""

from harness.results import NAMES, PEERS, Row


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 4):.3g}"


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
    columns = [[rows[0].data, *(row.measure for row in rows)]]
    columns += [[NAMES[i], *(_figure(row, i) for row in rows)] for i in NAMES]
    columns += [[f"vs {NAMES[p]}", *(_ratio(row, p) for row in rows)] for p in PEERS]
    padded = []
    for column in columns:
        if any(column[1:]):
            width = max(map(len, column))
            head, *cells = (cell.ljust(width) for cell in column)
            padded.append([head, "-" * width, *cells])
    return "\n".join(f"| {' | '.join(line)} |" for line in zip(*padded))
