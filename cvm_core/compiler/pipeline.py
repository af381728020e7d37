"""The stages of a load, in order."""

from collections.abc import Iterable
from dataclasses import dataclass

from cvm_core.bytecode.program import FORMAT_VERSION, Program
from cvm_core.compiler.checks import check_main, check_uses, drop_own_call_of_main, find_main
from cvm_core.compiler.environment import Environment
from cvm_core.compiler.functions import FunctionCompiler
from cvm_core.compiler.linker import link
from cvm_core.compiler.resolver import Resolver
from cvm_core.errors import Code, CvmError, LoadError, Problem
from cvm_core.limits import Limits, make_recursion_room
from cvm_core.syntax import Node, parse_typescript
from cvm_core.text import from_units

LANGUAGES = ("typescript",)


@dataclass(frozen=True, slots=True)
class Compiled:
    program: Program
    warnings: list[Problem]
    tree: Node


def compile_source(
    source: str, *, language: str = "typescript", limits: Limits | None = None, natives: Iterable[str] = ()
) -> Compiled:
    """Raises LoadError with every problem found. `natives` names the embedding program's functions."""
    if language not in LANGUAGES:
        raise CvmError(Code.INVALID_ARGUMENT, f"language is {language!r}; use {' or '.join(LANGUAGES)}")
    make_recursion_room()
    parsed = parse_typescript(source, limits or Limits())
    tree = parsed.tree
    try:
        drop_own_call_of_main(tree)
        resolver = Resolver(Environment(registered=frozenset(natives)))
        resolver.resolve_program(tree)
        found = [*parsed.problems, *resolver.problems, *check_uses(tree, resolver.resolution)]
        warnings = _raise_errors([*found, *check_main(tree)])
        entry = FunctionCompiler(tree, resolver.resolution).compile_program(find_main(tree))
    except RecursionError:
        message = "a chain of operators, calls or branches is too long to compile"
        raise LoadError([Problem(Code.LIMIT_EXCEEDED, message, 1, 1, "split it up")]) from None
    return Compiled(Program(FORMAT_VERSION, language, from_units(source), entry, link(entry)), warnings, tree)


def _raise_errors(problems: list[Problem]) -> list[Problem]:
    """The warnings, if that is all there is."""
    if errors := [problem for problem in problems if problem.code is not None]:
        raise LoadError(errors)
    return sorted(problems, key=lambda problem: (problem.line, problem.column))
