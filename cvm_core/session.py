"""Entries that run one after another on the same globals: the model behind the REPL."""

from cvm_core.compiler import Compiled, compile_source
from cvm_core.compiler.scopes import Kind
from cvm_core.limits import Limits
from cvm_core.runtime.values import ABSENT, UNDEFINED, Cell, Closure, Value
from cvm_core.vm import Machine
from cvm_core.vm.calls import enter


class EntryMachine(Machine):
    """Keeps the entry's value as it is. A program's result must be JSON, but an entry's need not."""

    value: Value = UNDEFINED

    def finish(self, value: Value) -> None:
        self.value = value


class Session:
    """The globals are cells held here, so an entry that fails or is interrupted leaves them intact."""

    def __init__(self, language: str, limits: Limits) -> None:
        self.language = language
        self._limits = limits
        self._kinds: dict[str, Kind] = {}
        self._cells: dict[str, Cell] = {}
        self._library: dict[str, Closure] = {}

    def compile(self, source: str) -> Compiled:
        return compile_source(source, language=self.language, limits=self._limits, globals=self._kinds)

    def start(self, entry: Compiled) -> EntryMachine:
        """A name that is declared again keeps its cell, so that earlier functions see the new value."""
        self._kinds |= entry.globals
        for name, kind in entry.globals.items():
            self._cells.setdefault(name, Cell(UNDEFINED if kind == "var" else ABSENT))
        machine = EntryMachine(entry.program, self._limits)
        self._library |= machine.library
        machine.library = self._library
        machine.frame = enter(
            Closure(machine.image.entry, [self._cells[name] for name in entry.globals]), [], None
        )
        return machine

    def globals(self) -> dict[str, Value]:
        return {name: cell.value for name, cell in self._cells.items() if cell.value is not ABSENT}
