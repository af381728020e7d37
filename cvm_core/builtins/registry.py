"""The one table of builtins. The resolver, the VM and the language guide all read it.

A builtin's name is stored in programs and snapshots, so it is never reused for another meaning:

    parseInt, Math.floor   a global function, a member of a namespace
    array#push             a method of a kind (values.KINDS); "any" stands for every kind
    new Map                a constructor
    $name                  an intrinsic, which only builtins written in the language can call
    cvm:sqrt               a global function of the .cvm dialect

A builtin in Python declares plain positional parameters, the receiver first. Missing arguments arrive
as undefined, surplus ones are dropped, and ropes arrive as str unless it `keeps_ropes`.

A builtin that calls back into the program must be able to pause, so it is written in the language,
in library/*.js, as a top-level function: `array$map(self, ...)` is the method `array#map`,
`Array$from(...)` is `Array.from`, and `$name(...)` is an intrinsic.
"""

import inspect
import re
import sys
from collections.abc import Callable
from typing import TypeVar

from cvm_core.runtime.values import KINDS, UNDEFINED, Native, Value

Builtin = TypeVar("Builtin", bound=Callable[..., Value])

NATIVES: dict[str, Native] = {}
GLOBALS: dict[str, Value] = {}
# Every kind is there from the start: threads iterate over these while others look things up.
METHODS: dict[str, dict[str, Native]] = {kind: {} for kind in ("any", *KINDS.values())}
GETTERS: dict[str, dict[str, Callable[..., Value]]] = {kind: {} for kind in METHODS}

_LIBRARY_FUNCTION = re.compile(r"^function (\w*)\$(\w+)\(.*?^\}$", re.MULTILINE | re.DOTALL)


def builtin(*names: str, keeps_ropes: bool = False, pauses: bool = False) -> Callable[[Builtin], Builtin]:
    """Register a Python function under each of `names`. One that raises Pause must say `pauses`."""

    def register(function: Builtin) -> Builtin:
        code = function.__code__
        function.__defaults__ = (UNDEFINED,) * code.co_argcount
        for name in names:
            native = _declare(name)
            if native.is_callable:
                raise ValueError(f"the builtin {name} is defined twice")
            native.function = function
            native.max_arguments = sys.maxsize if code.co_flags & inspect.CO_VARARGS else code.co_argcount
            native.pauses = pauses
            native.keeps_ropes = keeps_ropes
        return function

    return register


def getter(kind: str, name: str) -> Callable[[Builtin], Builtin]:
    """Register a property that is computed from its receiver, such as a map's `size`."""

    def register(function: Builtin) -> Builtin:
        GETTERS[kind][name] = function
        return function

    return register


def constant(name: str, value: Value) -> None:
    namespace, _, member = name.rpartition(".")
    (_declare(namespace).members if namespace else GLOBALS)[member] = value


def register_library(source: str) -> None:
    for match in _LIBRARY_FUNCTION.finditer(source):
        owner, member = match.groups()
        separator = "$" if not owner else "#" if owner.islower() else "."
        _declare(owner + separator + member).source = match[0]


def find_method(kind: str, name: str) -> Native | None:
    return METHODS[kind].get(name) or METHODS["any"].get(name)


def _declare(name: str) -> Native:
    if name not in NATIVES:
        native = NATIVES[name] = Native(name)
        if "#" in name:
            kind, _, method = name.partition("#")
            METHODS[kind][method] = native
        elif name.startswith("new "):
            _declare(name.removeprefix("new "))
        elif not name.startswith(("$", "cvm:")):
            constant(name, native)
    return NATIVES[name]
