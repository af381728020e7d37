"""Applies a record to a machine. New values are first made empty, so that any may refer to any other.

It writes to fields directly: what it changes is stored already, and must not reach the journal.
"""

from collections.abc import Callable
from typing import Any

from cvm_core.builtins.registry import NATIVES
from cvm_core.errors import Code
from cvm_core.runtime.containers import same_value_key
from cvm_core.runtime.rope import TextBuffer
from cvm_core.runtime.values import (
    ABSENT,
    UNDEFINED,
    Array,
    Cell,
    Closure,
    Date,
    Error,
    Iterator,
    Map,
    Object,
    Regex,
    Rope,
    Set,
    Table,
)
from cvm_core.snapshot.chain import Chain
from cvm_core.snapshot.format import ABSENT_CODE, UNDEFINED_CODE, Inline, Kind, Record, StoredFrame
from cvm_core.vm import Machine
from cvm_core.vm.frames import push_frame

_SPECIALS = {UNDEFINED_CODE: UNDEFINED, ABSENT_CODE: ABSENT}


def _decode_text(stored: str | bytes) -> str:
    return stored if isinstance(stored, str) else stored.decode("utf-8", "surrogatepass")


class Reader:
    def __init__(self, machine: Machine, chain: Chain) -> None:
        self._machine = machine
        self._chain = chain
        self._heap = chain.heap

    def apply(self, record: Record) -> None:
        chain, machine = self._chain, self._machine
        if record.heap_size != len(chain.heap) or not 0 <= record.kept_frames <= len(chain.frames):
            raise ValueError("a record does not follow the one before it")
        unfilled = []
        for entry in record.entries:
            if isinstance(entry, str | bytes):
                chain.add_string(_decode_text(entry))
            else:
                unfilled.append(self._create(entry))
        for value, fields in unfilled:
            _FILLERS[type(value)](self, value, *fields)
        for number, *fields in record.changes:
            value = self._heap[number]
            _FILLERS[type(value)](self, value, *fields)
        del chain.frames[record.kept_frames :]
        for frame in record.frames:
            self._add_frame(frame)
        machine.frame = chain.frames[-1] if chain.frames else None
        machine.meter.since_pause = record.since_pause
        machine.pending_error = record.pending_error and (
            Code(record.pending_error[0]),
            record.pending_error[1],
        )

    def _create(self, entry: list[Any]) -> tuple[Any, list[Any]]:
        kind = entry[0]
        if kind in _EMPTY:
            value, fields = _EMPTY[kind](), entry[1:]
        elif kind == Kind.CLOSURE:
            value, fields = Closure(self._machine.image.routines[entry[1]], []), entry[2:]
        else:
            value, fields = _EMPTY_OF[kind](entry[1]), entry[2:]
        self._chain.add_value(value)
        return value, fields

    def _add_frame(self, stored: StoredFrame) -> None:
        frames, routine = self._chain.frames, self._machine.image.routines[stored.function]
        if not (0 <= stored.pc <= len(routine.tops) and len(stored.slots) <= routine.size):
            raise ValueError("a frame does not fit its function")
        slots = self._decode_all(stored.slots)
        slots += [UNDEFINED] * (routine.size - len(slots))
        frames.append(push_frame(routine, slots, frames[-1] if frames else None))
        frames[-1].pc = stored.pc

    def _decode(self, stored: Any) -> Any:
        kind = type(stored)
        if kind is int:
            return self._heap[stored] if stored >= 0 else _SPECIALS[stored]
        if kind is bytes:
            return _decode_text(stored)
        if kind is not list:
            return stored
        tag = stored[0]
        if tag == Inline.ROPE:
            return Rope(self._stored_buffer(stored[1]), stored[2])
        if tag == Inline.INTEGER:
            return int(stored[1])
        return (NATIVES if tag == Inline.BUILTIN else self._machine.natives)[stored[1]]

    def _stored_buffer(self, number: int) -> TextBuffer:
        """A buffer of a machine that has run may go on with text that no record took."""
        buffer: TextBuffer = self._heap[number]
        if buffer.length > buffer.stored:
            buffer = self._heap[number] = buffer.fork(buffer.stored)
        return buffer

    def _decode_all(self, stored: list[Any]) -> list[Any]:
        decode = self._decode
        return [item if type(item) is float or type(item) is str else decode(item) for item in stored]

    def array(
        self,
        array: Array,
        frozen: bool,
        extras: Any,
        dropped: int,
        kept: int,
        patches: list[Any],
        added: list[Any],
    ) -> None:
        if not 0 <= dropped <= dropped + kept <= array.length:
            raise ValueError("an array is shorter than its change")
        if dropped:
            array.drop_front(dropped)
        array.buffer[array.head + kept :] = self._decode_all(added)
        for index, item in zip(patches[::2], patches[1::2], strict=True):
            array.buffer[array.head + index] = self._decode(item)
        array.extras = self._decode(extras)
        _set_frozen(array, frozen)

    def object(self, value: Object, frozen: bool, written: list[Any], deleted: list[Any]) -> None:
        for key in deleted:
            value.props.pop(self._decode(key), None)
        flat = iter(self._decode_all(written))
        value.props.update(zip(flat, flat, strict=True))
        _set_frozen(value, frozen)

    def error(self, error: Error, details: Any, origin: Any, *fields: Any) -> None:
        error.details, error.origin = self._decode(details), self._decode(origin)
        self.object(error, *fields)

    def table(
        self, table: Table, frozen: bool, next_serial: int, written: list[Any], deleted: list[int]
    ) -> None:
        for serial in deleted:
            if serial in table.rows:
                del table.serials[same_value_key(table.rows.pop(serial)[0])]
        flat = iter(written)
        for serial, stored_key, stored_value in zip(flat, flat, flat, strict=True):
            key = self._decode(stored_key)
            table.rows[serial] = (key, self._decode(stored_value))
            table.serials[same_value_key(key)] = serial
        table.next_serial = next_serial
        _set_frozen(table, frozen)

    def text_buffer(self, buffer: TextBuffer, added: str | bytes) -> None:
        assert buffer.watch is not None
        buffer = self._stored_buffer(buffer.watch.id)
        buffer.append(_decode_text(added))
        buffer.stored = buffer.length

    def cell(self, cell: Cell, value: Any) -> None:
        cell.value = self._decode(value)

    def closure(self, closure: Closure, frozen: bool, extras: Any, cells: list[Any]) -> None:
        closure.extras, closure.cells = self._decode(extras), self._decode_all(cells)
        _set_frozen(closure, frozen)

    def regex(self, regex: Regex, frozen: bool, source: Any, flags: str, last_index: Any) -> None:
        regex.source, regex.flags, regex.last_index = self._decode(source), flags, self._decode(last_index)
        _set_frozen(regex, frozen)

    def date(self, date: Date, frozen: bool, time: float) -> None:
        date.time = time
        _set_frozen(date, frozen)

    def iterator(
        self, iterator: Iterator, frozen: bool, source: Any, position: int, stop: int | None
    ) -> None:
        iterator.source, iterator.position, iterator.stop = self._decode(source), position, stop
        _set_frozen(iterator, frozen)


def _set_frozen(value: Any, frozen: bool) -> None:
    value.watch.frozen = frozen


_EMPTY: dict[int, Callable[[], Any]] = {
    Kind.ARRAY: lambda: Array([]),
    Kind.OBJECT: lambda: Object({}),
    Kind.MAP: Map,
    Kind.SET: Set,
    Kind.TEXT_BUFFER: lambda: TextBuffer(""),
    Kind.CELL: lambda: Cell(ABSENT),
    Kind.REGEX: lambda: Regex("", ""),
    Kind.DATE: lambda: Date(0.0),
}
_EMPTY_OF: dict[int, Callable[[Any], Any]] = {
    Kind.ERROR: lambda kind: Error(kind, ""),
    Kind.ITERATOR: lambda mode: Iterator("", mode),
}
_FILLERS: dict[type, Any] = {
    Array: Reader.array,
    Object: Reader.object,
    Error: Reader.error,
    Map: Reader.table,
    Set: Reader.table,
    TextBuffer: Reader.text_buffer,
    Cell: Reader.cell,
    Closure: Reader.closure,
    Regex: Reader.regex,
    Date: Reader.date,
    Iterator: Reader.iterator,
}
