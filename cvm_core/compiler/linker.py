"""Adds to a program the builtins written in the language that it may call.

A receiver's kind is unknown until the program runs, so any string constant that spells a method's name
links every method of that name. The stored program then owns its copies, and an upgrade cannot move
the code under a frame that is paused in one.
"""

from collections.abc import Iterable, Iterator
from functools import cache

from cvm_core.builtins.registry import NATIVES
from cvm_core.bytecode import Function
from cvm_core.compiler.environment import library_environment
from cvm_core.compiler.functions import FunctionCompiler
from cvm_core.compiler.resolver import Resolver
from cvm_core.errors import LoadError
from cvm_core.syntax import parse_javascript


def link(entry: Function) -> dict[str, Function]:
    library: dict[str, Function] = {}
    pending = [entry]
    while pending:
        for name in _mentioned_builtins(pending.pop()):
            if name not in library:
                library[name] = _compile_builtin(name)
                pending.append(library[name])
    return dict(sorted(library.items()))


def _mentioned_builtins(outer: Function) -> Iterator[str]:
    by_spelling = _names_by_spelling()
    for function in outer.walk():
        for constant in function.constants:
            yield from by_spelling.get(constant, ())


@cache
def _names_by_spelling() -> dict[object, Iterable[str]]:
    names: dict[object, list[str]] = {}
    for name, native in NATIVES.items():
        if native.source is not None:
            for spelling in {name, name.replace("#", ".").rpartition(".")[2]}:
                names.setdefault(spelling.encode(), []).append(name)
    return dict(names)


@cache
def _compile_builtin(name: str) -> Function:
    tree = parse_javascript(NATIVES[name].source or "")
    resolver = Resolver(library_environment())
    (declaration,) = tree.body
    declaration.id.name = name + " itself"  # so that a recursive call finds the builtin, and captures nothing
    resolver.resolve_program(tree)
    if resolver.problems:
        raise LoadError(resolver.problems)
    return FunctionCompiler(declaration, resolver.resolution, located=False).compile_function(name)
