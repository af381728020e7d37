"""Measures the memory that live values take."""

from collections.abc import Iterable
from sys import getsizeof
from typing import Any

from cvm_core.runtime.context import ENTRY_BYTES, ROW_BYTES, SLOT_BYTES
from cvm_core.runtime.rope import TextBuffer
from cvm_core.runtime.values import Array, Cell, Closure, Error, Iterator, Object, Regex, Rope, Table

_FLOAT_BYTES = 24
_STRING_BYTES = 56
_HEADER_BYTES = 64
_LAST_CACHED = "\xff"  # Python keeps one copy of each character up to here
# Below this, telling whether a string was counted already would cost more than the string does.
_SHARED_STRING_LENGTH = 32
# The keys of an object this small are mostly the program's own constants.
_RECORD_KEYS = 32


def measure(roots: Iterable[Any], limit: int) -> int:
    """The bytes that `roots` keep alive. It stops counting once they pass `limit`."""
    total = 0
    seen: set[int] = set()
    pending = [roots]
    while pending and total <= limit:
        previous = None
        for value in pending.pop():
            if value is previous:
                continue
            previous, kind = value, type(value)
            if kind is float:
                total += _FLOAT_BYTES
            elif kind is str and len(value) < _SHARED_STRING_LENGTH:
                total += _STRING_BYTES + len(value) if len(value) > 1 or value > _LAST_CACHED else 0
            elif id(value) not in seen:
                seen.add(id(value))
                total += _HEADER_BYTES + (_open_object if kind is Object else _open)(value, pending)
    return total


def _open_object(value: Object, pending: list[Iterable[Any]]) -> int:
    props = value.props
    pending.append(props.values())
    for key in props:
        if len(key) >= _SHARED_STRING_LENGTH or len(props) > _RECORD_KEYS:
            pending.append(props)
            break
    return props.__sizeof__()


def _open(value: Any, pending: list[Iterable[Any]]) -> int:
    """Queue what a value holds, and give the size of its own contents."""
    match value:
        case str():
            return getsizeof(value)
        case Array():
            pending += value.buffer, (value.extras,)
            return ENTRY_BYTES + len(value.buffer) * SLOT_BYTES
        case Cell():
            pending.append((value.value,))
        case Closure():
            pending += value.cells, (value.extras,)
            return ENTRY_BYTES + len(value.cells) * SLOT_BYTES
        case Table():
            pending += value.rows.values()
            return len(value.rows) * ROW_BYTES
        case Rope():
            pending.append((value.buffer,))
        case TextBuffer():
            # Parts that other values share count too: each buffer is stored, and restored, whole.
            return sum(map(getsizeof, value.parts))
        case Error():
            pending.append((value.details, value.origin))
            return _open_object(value, pending)
        case Iterator():
            pending.append((value.source,))
        case Regex():
            pending.append((value.source, value.last_index))
        case list():
            pending.append(value)
    return 0
