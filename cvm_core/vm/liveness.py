"""Which variables a waiting frame has no more use for, so that a snapshot need not store them.

`const text = lines.join("\\n")` late in a loop's body, or the iterator of a loop that has ended, would
otherwise be stored whole at every pause. Sets of slots are bit masks.
"""

from cvm_core.bytecode import Function, Instruction, Op
from cvm_core.bytecode.opcodes import ENDS_FLOW, JUMPS, SUSPENDS, Operand

_WRITES = (Op.STORE, Op.NEW_CELL)


class Liveness:
    def __init__(self, function: Function, reachable: list[int]) -> None:
        self._function = function
        self._code = [(pc, function.code[pc]) for pc in reachable]
        self._first_writes: dict[int, int] = {}
        self._dead: dict[int, list[int]] = {}
        self._catchers = {
            pc: handler.target
            for handler in reversed(function.handlers)
            for pc in range(max(handler.start, 0), min(handler.end, len(function.code)))
        }
        # The slots that may be read again, where control can arrive from elsewhere and after each call.
        self._needed = {handler.target: 0 for handler in function.handlers}
        self._needed_after_call: dict[int, int] = {}
        for pc, instruction in self._code:
            if instruction.op in JUMPS:
                self._needed[instruction.operands[0]] = 0
            elif instruction.op in _WRITES:
                self._first_writes.setdefault(instruction.operands[0], pc)
        while self._sweep_backward():
            pass

    def dead_slots(self, pc: int) -> list[int]:
        """Those that are neither read again nor shown to people. Only known just after a call."""
        if pc not in self._needed_after_call:
            return []
        if pc not in self._dead:
            function, needed = self._function, self._needed_after_call[pc]
            shown = {
                local.slot
                for local in function.locals
                if local.start < pc <= local.end and self._is_declared(local.slot, pc)
            }
            slots = range(function.slot_count)
            self._dead[pc] = [slot for slot in slots if not (slot in shown or needed >> slot & 1)]
        return self._dead[pc]

    def _is_declared(self, slot: int, pc: int) -> bool:
        return slot < self._function.parameter_count or self._first_writes.get(slot, 0) < pc

    def _sweep_backward(self) -> bool:
        """Whether anything was learned."""
        before, needed = dict(self._needed), 0
        for pc, instruction in reversed(self._code):
            if instruction.op in ENDS_FLOW:
                needed = 0
            if instruction.op in JUMPS:
                needed |= self._needed[instruction.operands[0]]
            if pc in self._catchers:
                needed |= self._needed[self._catchers[pc]]
            if instruction.op in SUSPENDS:
                self._needed_after_call[pc + 1] = needed
            needed = self._needed_before(instruction, needed)
            if pc in self._needed:
                self._needed[pc] = needed
        return self._needed != before

    def _needed_before(self, instruction: Instruction, needed: int) -> int:
        op, operands = instruction.op, instruction.operands
        if op in _WRITES:
            return needed & ~(1 << operands[0])
        if op is Op.CLOSURE:
            for slot in self._function.functions[operands[0]].captures:
                needed |= 1 << slot
        return needed | 1 << operands[0] if Operand.SLOT in op.operands else needed
