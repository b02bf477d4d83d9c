"""What must be equal in the rows that two plans return for one statement."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

Rows = list[tuple[Any, ...]]
Answer = Callable[[Rows], object]

# The numbers of these fields in the protocol buffer of a Mapbox vector tile.
TILE_LAYER, LAYER_FEATURE, FEATURE_GEOMETRY = 3, 2, 4
VARINT, LENGTH_PREFIXED = 0, 2


def _comparable(value: object) -> object:
    if isinstance(value, float):
        # A sum's last digits depend on the order of its terms.
        return f"{value:.7g}"
    if isinstance(value, memoryview):
        return value.tobytes()
    return repr(value) if isinstance(value, (dict, list)) else value


def same_rows(rows: Rows) -> object:
    """In any order."""
    return dict(Counter(tuple(map(_comparable, row)) for row in rows))


def as_many_rows(rows: Rows) -> object:
    """For a statement that leaves open which of its rows come."""
    return len(rows)


def _varint(source: Iterator[int]) -> int:
    """Zero at the end of the source."""
    value = 0
    for position, byte in enumerate(source):
        value |= (byte & 0x7F) << 7 * position
        if byte < 0x80:
            break
    return value


def _fields(message: bytes, wanted: int) -> Iterator[bytes]:
    """Tiles, layers and features have fields of only these two wire types."""
    source = iter(message)
    while key := _varint(source):
        number, wire_type = divmod(key, 8)
        assert wire_type in (VARINT, LENGTH_PREFIXED)
        value = _varint(source)
        if wire_type == LENGTH_PREFIXED:
            content = bytes(byte for _, byte in zip(range(value), source))
            if number == wanted:
                yield content


def same_features(rows: Rows) -> object:
    """A tile's bytes depend on the order of its rows, but its outlines do not."""
    return Counter(
        outline
        for (tile,) in rows
        for layer in _fields(bytes(tile or b""), TILE_LAYER)
        for feature in _fields(layer, LAYER_FEATURE)
        for outline in _fields(feature, FEATURE_GEOMETRY)
    )
