"""Numbers as people and spreadsheets write them, with a decimal point or comma."""

import math
import re
import unicodedata

MARKS = {".": "point", ",": "comma"}


def _pattern(mark: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d?\d?([{thousands} ']\d\d\d)+)"
    return re.compile(
        rf"[-+]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?", re.ASCII
    )


PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def parse(text: str, mark: str) -> float | None:
    """The finite number that the text is under this decimal mark, if any."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")
    if not PATTERNS[mark].fullmatch(text):
        return None
    value = float(text.translate(TO_PYTHON[mark]))
    return value if math.isfinite(value) else None


def is_number(text: str) -> bool:
    return any(parse(text, mark) is not None for mark in MARKS)


def proven_mark(text: str) -> str | None:
    """The decimal mark, if only one fits: 1,5 proves a comma, and 1,500 nothing."""
    fitting = [mark for mark in MARKS if parse(text, mark) is not None]
    return fitting[0] if len(fitting) == 1 else None
