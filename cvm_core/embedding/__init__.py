"""CVM inside a Python program, with no server and no store."""

from cvm_core.embedding.execution import Execution, compile_program

__all__ = ["Execution", "compile_program"]
