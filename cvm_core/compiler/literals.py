"""Code for array and object literals, with their spreads."""

from collections.abc import Callable
from itertools import groupby

from cvm_core.bytecode import Op
from cvm_core.compiler.emitter import Emitter
from cvm_core.compiler.subjects import key_name, spell
from cvm_core.compiler.targets import PushExpression
from cvm_core.syntax.tree import Node

# Longer literals and argument lists are built in pieces, which keeps frames small.
_MAX_OPERANDS = 32


class Literals:
    def __init__(self, out: Emitter, push: PushExpression) -> None:
        self._out = out
        self._push = push

    def push_array(self, elements: list[Node]) -> None:
        self._collect(elements, self._push_element, Op.ARRAY, Op.EXTEND)

    def _push_element(self, element: Node | None) -> None:
        if element is None:
            self._out.emit(Op.UNDEFINED)
        else:
            self._push(element)

    def push_object(self, properties: list[Node]) -> None:
        self._collect(properties, self._push_entry, Op.OBJECT, Op.MERGE)

    def _push_entry(self, entry: Node) -> None:
        name = ""
        if entry.computed:
            self._push(entry.key)
            self._out.emit(Op.TO_KEY)
        else:
            name = key_name(entry)
            self._out.push(name)
        self._push(entry.value, name)

    def _collect(self, parts: list[Node], push_part: Callable[[Node], None], make: Op, spread: Op) -> None:
        out, started = self._out, False
        if not parts or _is_spread(parts[0]):
            out.emit(make, 0)
            started = True
        for spreads, group in groupby(parts, _is_spread):
            run = list(group)
            for part in run if spreads else ():
                self._push(part.argument)
                out.at(part).emit(spread, subject=spell(part.argument))
            for first in () if spreads else range(0, len(run), _MAX_OPERANDS):
                piece = run[first : first + _MAX_OPERANDS]
                for part in piece:
                    push_part(part)
                out.emit(make, len(piece))
                if started:
                    out.emit(spread)
                started = True


def _is_spread(node: Node | None) -> bool:
    return node is not None and node.type == "SpreadElement"


def needs_array(arguments: list[Node]) -> bool:
    return len(arguments) > _MAX_OPERANDS or any(map(_is_spread, arguments))
