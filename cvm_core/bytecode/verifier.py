"""Proves that a function cannot underflow its stack or refer outside itself, so the VM need not check."""

from cvm_core.bytecode.opcodes import ENDS_FLOW, JUMPS, Operand, stack_effect
from cvm_core.bytecode.program import Function, Instruction
from cvm_core.errors import Code, CvmError

HANDLER_DEPTH = 2
_MAX_COUNT = 1 << 20


def verify(function: Function) -> list[int | None]:
    """The depth of the operand stack before each instruction, or None where control never comes."""
    _check_layout(function)
    depths: list[int | None] = [None] * len(function.code)
    pending = [(0, 0, 0), *((0, handler.target, HANDLER_DEPTH) for handler in function.handlers)]
    while pending:
        origin, pc, depth = pending.pop()
        if not 0 <= pc < len(depths):
            raise _damaged(function, origin, Code.INVALID_JUMP, f"control goes to {pc}, outside the code")
        if depths[pc] is not None:
            if depths[pc] != depth:
                raise _damaged(function, origin, Code.INVALID_JUMP, f"paths to {pc} leave unequal stacks")
            continue
        depths[pc] = depth
        instruction = function.code[pc]
        if not _has_valid_operands(function, instruction):
            raise _damaged(function, pc, Code.INVALID_JUMP, "an operand refers to nothing")
        pops, pushes = stack_effect(instruction.op, instruction.operands)
        if pops > depth:
            raise _damaged(function, pc, Code.STACK_UNDERFLOW, f"{instruction.op.name} lacks its operands")
        if instruction.op in JUMPS:
            pending.append((pc, instruction.operands[0], depth - pops))
        if instruction.op not in ENDS_FLOW:
            pending.append((pc, pc + 1, depth - pops + pushes))
    return depths


def _check_layout(function: Function) -> None:
    fixed_slots = function.parameter_count + function.has_rest + len(function.captures)
    captured = (slot for inner in function.functions for slot in inner.captures)
    if not (
        function.parameter_count >= 0
        and fixed_slots <= function.slot_count <= _MAX_COUNT
        and all(0 <= slot < function.slot_count for slot in captured)
    ):
        raise _damaged(function, 0, Code.INVALID_JUMP, "a slot lies outside the frame")


def _has_valid_operands(function: Function, instruction: Instruction) -> bool:
    kinds, values = instruction.op.operands, instruction.operands
    if len(kinds) != len(values):
        return False
    for kind, value in zip(kinds, values, strict=True):
        if kind is not Operand.TARGET and not 0 <= value < _operand_bound(function, kind):
            return False
        if kind is Operand.NAME and not isinstance(function.constants[value], bytes):
            return False
    return True


def _operand_bound(function: Function, kind: Operand) -> int:
    if kind is Operand.SLOT:
        return function.slot_count
    if kind is Operand.FUNCTION:
        return len(function.functions)
    return _MAX_COUNT if kind is Operand.COUNT else len(function.constants)


def _damaged(function: Function, pc: int, code: Code, cause: str) -> CvmError:
    line = f", line {function.code[pc].line}" if function.code else ""
    place = f"{function.name}, instruction {pc}{line}"
    return CvmError(code, f"damaged bytecode in {place}: {cause}; load the program again")
