"""The write barrier: how a value with identity tells the snapshot that it has changed.

A value that was never stored has no Watch, and a write to it costs one test. Once stored, its first
write puts it in the journal, with a description of the change that later writes refine.
"""

from typing import Any

from cvm_core.errors import type_error


class Watch:
    __slots__ = ("change", "frozen", "id", "journal")

    def __init__(self, id: int = 0, journal: "list[HeapValue] | None" = None, frozen: bool = False) -> None:
        self.id = id
        self.journal = journal
        self.frozen = frozen
        self.change: Any = None


class HeapValue:
    __slots__ = ("watch",)
    watch: Watch | None

    def _begin_change(self) -> Any:
        """What to remember of the stored state. By default nothing: the value is written whole."""
        return True

    def _changing(self, watch: Watch) -> Any:
        if watch.frozen:
            raise type_error("cannot change a frozen object or array")
        if watch.change is None:
            watch.change = self._begin_change()
            if watch.journal is not None:
                watch.journal.append(self)
        return watch.change

    def touch(self) -> None:
        """Call before writing to a field."""
        if self.watch is not None:
            self._changing(self.watch)

    @property
    def frozen(self) -> bool:
        return self.watch is not None and self.watch.frozen

    def freeze(self) -> None:
        if self.watch is None:
            self.watch = Watch(frozen=True)
        elif not self.watch.frozen:
            self._changing(self.watch)
            self.watch.frozen = True
