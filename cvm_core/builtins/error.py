"""The constructors of errors, which work with and without `new`, and the errors of the library files."""

from cvm_core.builtins.display import preview
from cvm_core.builtins.registry import builtin
from cvm_core.errors import type_error
from cvm_core.runtime.context import charge
from cvm_core.runtime.convert import to_string
from cvm_core.runtime.values import UNDEFINED, Error, Object, Value

__all__ = ["ERROR_KINDS"]

ERROR_KINDS = ("Error", "TypeError", "RangeError", "SyntaxError", "ReferenceError", "URIError")


def _register(kind: str) -> None:
    @builtin(kind, f"new {kind}")
    def construct(message: Value, options: Value) -> Value:
        text = "" if message is UNDEFINED else to_string(message)
        charge(len(text))  # its stack repeats the message
        error = Error(kind, text)
        if isinstance(options, Object) and "cause" in options.props:
            error.details.set("cause", options.props["cause"])
        return error


for _kind in ERROR_KINDS:
    _register(_kind)


@builtin("$refuse")
def refuse(message: str) -> Value:
    """A TypeError with the code of the VM's own, which `throw` cannot give."""
    raise type_error(message)


@builtin("$refuseCallback")
def refuse_callback(method: str, callback: Value) -> Value:
    raise type_error(f"{method} needs a function, but got {preview(callback, 40)}")
