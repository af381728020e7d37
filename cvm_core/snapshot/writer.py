"""Writes what a chain does not hold yet. It works from a queue, so deep data needs no recursion."""

from collections.abc import Iterable
from typing import Any

from cvm_core.builtins.registry import NATIVES
from cvm_core.runtime.containers import ArrayChange, ObjectChange
from cvm_core.runtime.heap import HeapValue
from cvm_core.runtime.rope import TextBuffer
from cvm_core.runtime.values import (
    UNDEFINED,
    Array,
    Cell,
    Closure,
    Date,
    Error,
    Iterator,
    Map,
    Native,
    Object,
    Regex,
    Rope,
    Set,
    Table,
)
from cvm_core.snapshot.chain import Chain
from cvm_core.snapshot.format import (
    ABSENT_CODE,
    LONG_STRING,
    UNDEFINED_CODE,
    VERSION,
    Inline,
    Kind,
    Record,
    StoredFrame,
)
from cvm_core.vm import Machine
from cvm_core.vm.frames import Frame, outward_from


def write_record(machine: Machine, chain: Chain, *, is_checkpoint: bool) -> Record:
    writer, heap_size = _Writer(chain), len(chain.heap)
    kept_frames = _update_frames(machine, chain)
    frames = [writer.frame(frame, frame is machine.frame) for frame in chain.frames[kept_frames:]]
    changes = writer.drain_journal()
    entries: list[Any] = []
    while heap_size + len(entries) < len(chain.heap):
        entries.append(writer.describe_new(chain.heap[heap_size + len(entries)]))
    changes += writer.added_text()
    state = (machine.meter.since_pause, machine.pending_error)
    return Record(VERSION, heap_size, is_checkpoint, *state, kept_frames, frames, entries, changes)


def _update_frames(machine: Machine, chain: Chain) -> int:
    """A frame cannot have run while the one above it stayed, so all below the topmost survivor are kept."""
    changed = []
    for frame in outward_from(machine.frame):
        changed.append(frame)
        if frame.depth < len(chain.frames) and chain.frames[frame.depth] is frame:
            break
    kept = changed[-1].depth if changed else 0
    chain.frames[kept:] = reversed(changed)
    return kept


def _encode_text(text: str) -> str | bytes:
    return text if text.isascii() else text.encode("utf-8", "surrogatepass")


class _Writer:
    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        self._text_starts: dict[int, int] = {}

    def frame(self, frame: Frame, is_top: bool) -> StoredFrame:
        frame.forget_dead_variables()
        if not is_top:
            frame.receive(UNDEFINED)  # or a stale operand would be stored in the result's place
        return StoredFrame(frame.routine.number, frame.pc, self.encode_all(frame.live_slots))

    def encode(self, value: Any) -> Any:
        kind = type(value)
        if kind is str:
            if len(value) < LONG_STRING:
                return _encode_text(value)
            number = self._chain.string_numbers.get(id(value))
            return self._chain.add_string(value) if number is None else number
        if kind is float or kind is bool or value is None:
            return value
        if isinstance(value, HeapValue):
            watch = value.watch
            if watch is not None and watch.journal is self._chain.journal:
                return watch.id
            return self._chain.add_value(value)
        if kind is Rope:
            return Inline.ROPE, self._store_text(value.buffer, value.length), value.length
        if kind is Native:
            return Inline.BUILTIN if NATIVES.get(value.name) is value else Inline.NATIVE, value.name
        if kind is int:
            return Inline.INTEGER, value
        return UNDEFINED_CODE if value is UNDEFINED else ABSENT_CODE

    def encode_all(self, values: Iterable[Any]) -> list[Any]:
        encode = self.encode
        return [value if type(value) is float else encode(value) for value in values]

    def _store_text(self, buffer: TextBuffer, length: int) -> int:
        """The number of an entry that begins with the buffer's first `length` units, once they are added."""
        chain, watch = self._chain, buffer.watch
        number = watch.id if watch is not None and watch.journal is chain.journal else None
        if number is not None and length <= buffer.stored:
            return number
        if number is not None and chain.heap[number].stored == buffer.stored:
            chain.heap[number] = buffer  # of the forks that could go on from there, the first to ask does
        else:
            number, buffer.stored = chain.add_value(buffer), 0
        self._text_starts.setdefault(number, buffer.stored)
        buffer.stored = length
        return number

    def added_text(self) -> list[list[Any]]:
        """Last of all, when it is known how far the ropes reach."""
        heap = self._chain.heap
        return [
            [number, _encode_text(heap[number].text_from(start)[: heap[number].stored - start])]
            for number, start in self._text_starts.items()
        ]

    def drain_journal(self) -> list[list[Any]]:
        changes = []
        for value in self._chain.journal:
            watch = value.watch
            assert watch is not None
            changes.append([watch.id, *_CONTENTS[type(value)](self, value, watch.change)])
            watch.change = None
        self._chain.journal.clear()
        return changes

    def describe_new(self, value: Any) -> Any:
        kind = type(value)
        if kind is str:
            return _encode_text(value)
        if kind is TextBuffer:
            return Kind.TEXT_BUFFER, ""
        contents = _CONTENTS[kind](self, value, None)
        if kind is Error:
            return Kind.ERROR, value.kind, *contents
        if kind is Closure:
            return Kind.CLOSURE, value.routine.number, *contents
        if kind is Iterator:
            return Kind.ITERATOR, value.mode, *contents
        return _PLAIN_KINDS[kind], *contents

    # Each of these gives the fields of a change. With no change, it gives those of the whole value.

    def array(self, array: Array, change: ArrayChange | None) -> tuple[Any, ...]:
        dropped, kept, patches = 0, 0, []
        if change is not None:
            dropped, kept = change.dropped, change.kept - change.dropped
            for index in (stored - dropped for stored in sorted(change.patched)):
                if 0 <= index < kept:
                    patches += [index, self.encode(array.get(index))]
        appended = self.encode_all(array.buffer[array.head + kept :])
        return array.frozen, self.encode(array.extras), dropped, kept, patches, appended

    def object(self, value: Object, change: ObjectChange | None) -> tuple[Any, ...]:
        props, encode, written = value.props, self.encode, []
        for key in props if change is None else change.written:
            written += [encode(key), encode(props[key])]
        return value.frozen, written, () if change is None else self.encode_all(sorted(change.deleted))

    def error(self, error: Error, change: ObjectChange | None) -> tuple[Any, ...]:
        return self.encode(error.details), self.encode(error.origin), *self.object(error, change)

    def table(self, table: Table, change: dict[int, None] | None) -> tuple[Any, ...]:
        written, deleted = [], []
        for serial in table.rows if change is None else change:
            if serial in table.rows:
                key, value = table.rows[serial]
                written += [serial, self.encode(key), self.encode(value)]
            else:
                deleted.append(serial)
        return table.frozen, table.next_serial, written, deleted

    def cell(self, cell: Cell, _: Any) -> tuple[Any, ...]:
        return (self.encode(cell.value),)

    def closure(self, closure: Closure, _: Any) -> tuple[Any, ...]:
        return closure.frozen, self.encode(closure.extras), self.encode_all(closure.cells)

    def regex(self, regex: Regex, _: Any) -> tuple[Any, ...]:
        return regex.frozen, self.encode(regex.source), regex.flags, self.encode(regex.last_index)

    def date(self, date: Date, _: Any) -> tuple[Any, ...]:
        return date.frozen, date.time

    def iterator(self, iterator: Iterator, _: Any) -> tuple[Any, ...]:
        return iterator.frozen, self.encode(iterator.source), iterator.position, iterator.stop


_CONTENTS: dict[type, Any] = {
    Array: _Writer.array,
    Object: _Writer.object,
    Error: _Writer.error,
    Map: _Writer.table,
    Set: _Writer.table,
    Cell: _Writer.cell,
    Closure: _Writer.closure,
    Regex: _Writer.regex,
    Date: _Writer.date,
    Iterator: _Writer.iterator,
}
_PLAIN_KINDS = {
    Array: Kind.ARRAY,
    Object: Kind.OBJECT,
    Map: Kind.MAP,
    Set: Kind.SET,
    Cell: Kind.CELL,
    Regex: Kind.REGEX,
    Date: Kind.DATE,
}
