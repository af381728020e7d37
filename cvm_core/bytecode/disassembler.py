"""A program as a listing for people: constants, and instructions under the source lines they came from."""

import json
from collections.abc import Iterator

from cvm_core.bytecode.opcodes import Operand
from cvm_core.bytecode.program import Function, Program
from cvm_core.text import split_lines


def disassemble(program: Program) -> str:
    source_lines = split_lines(program.source)
    listings = ["\n".join(_list_function(function, source_lines)) for function in program.entry.walk()]
    if program.library:
        listings.append("linked builtins: " + ", ".join(program.library))
    return "\n\n".join(listings)


def _list_function(function: Function, source_lines: list[str]) -> Iterator[str]:
    yield f"function {function.name} (parameters: {function.parameter_count}, slots: {function.slot_count})"
    for index in range(len(function.constants)):
        yield f"  constant {index} = {json.dumps(function.constant(index))}"
    for handler in function.handlers:
        yield f"  handler {handler.start}..{handler.end} -> {handler.target}"
    line = 0
    for pc, instruction in enumerate(function.code):
        if instruction.line not in (0, line):
            line = instruction.line
            yield f"  ; {line}: {''.join(source_lines[line - 1 : line]).strip()[:100]}"
        pairs = zip(instruction.op.operands, instruction.operands, strict=True)
        operands = " ".join(_show_operand(function, kind, value) for kind, value in pairs)
        yield f"  {pc:5} {instruction.op.name:<14}{operands}".rstrip()


def _show_operand(function: Function, kind: Operand, value: int) -> str:
    if kind in (Operand.CONSTANT, Operand.NAME):
        return json.dumps(function.constant(value))
    if kind is Operand.SLOT:
        name = next((local.name for local in function.locals if local.slot == value), None)
        return f"{value} ({name})" if name else str(value)
    if kind is Operand.FUNCTION:
        return function.functions[value].name
    return f"-> {value}" if kind is Operand.TARGET else str(value)
