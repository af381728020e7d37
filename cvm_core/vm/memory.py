"""Measures the memory that live values take."""

import sys
from collections.abc import Iterable
from typing import Any

from cvm_core.runtime.context import ENTRY_BYTES, SLOT_BYTES
from cvm_core.runtime.rope import TextBuffer
from cvm_core.runtime.values import Array, Cell, Closure, Error, Iterator, Object, Regex, Rope, Table

_FLOAT_BYTES = 24
# Below this, telling whether a string was counted already would cost more than the string does.
_SHARED_STRING_LENGTH = 32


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
            previous = value
            if type(value) is float:
                total += _FLOAT_BYTES
            elif type(value) is str and len(value) < _SHARED_STRING_LENGTH:
                total += sys.getsizeof(value) if len(value) > 1 else 0
            elif id(value) not in seen:
                seen.add(id(value))
                total += sys.getsizeof(value) + _open(value, pending)
    return total


def _open(value: Any, pending: list[Iterable[Any]]) -> int:
    """Queue what a value holds, and give the size of its own tables."""
    match value:
        case Array():
            pending += value.buffer, (value.extras,)
            return ENTRY_BYTES + len(value.buffer) * SLOT_BYTES
        case Object():
            pending.append(value.props.values())
            if len(value.props) > _SHARED_STRING_LENGTH:  # a small object's keys are mostly the program's
                pending.append(value.props)
            else:
                pending.append([key for key in value.props if len(key) >= _SHARED_STRING_LENGTH])
            if isinstance(value, Error):
                pending.append((value.details, value.origin))
            return sys.getsizeof(value.props)
        case Table():
            pending += value.rows.values()
            return len(value.rows) * 3 * ENTRY_BYTES
        case TextBuffer():
            # Parts that other values share count too: each buffer is stored, and restored, whole.
            return sum(map(sys.getsizeof, value.parts))
        case Rope():
            pending.append((value.buffer,))
        case Cell():
            pending.append((value.value,))
        case Closure():
            pending += value.cells, (value.extras,)
            return ENTRY_BYTES + len(value.cells) * SLOT_BYTES
        case Iterator() | Regex():
            pending.append((value.source,))
        case list():
            pending.append(value)
    return 0
