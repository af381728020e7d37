"""What the compiler makes and the VM runs."""

from cvm_core.bytecode.opcodes import Op, Operand
from cvm_core.bytecode.program import Constant, Function, Handler, Instruction, Local, Program

__all__ = ["Constant", "Function", "Handler", "Instruction", "Local", "Op", "Operand", "Program"]
