"""The TypeScript front end: its stages, in order."""

from cvm_core.errors import LoadError, Problem
from cvm_core.limits import Limits, make_recursion_room
from cvm_core.syntax.convert import convert
from cvm_core.syntax.early_errors import find_early_errors
from cvm_core.syntax.erase import Erased, erase_types
from cvm_core.syntax.parser import parse_script
from cvm_core.syntax.pitfalls import find_pitfalls
from cvm_core.syntax.source import Source
from cvm_core.syntax.tree import Node, Parsed
from cvm_core.syntax.validate import refuse_unsupported


def parse_typescript(source: str, limits: Limits) -> Parsed:
    """The tree with all its refusals and warnings. Raises `LoadError` for text that has no tree."""
    text = Source.within(limits, source)
    if text.text.lstrip().startswith("```"):
        raise text.error(
            text.text.index("`"), "The source is inside a Markdown code fence", "send the code alone"
        )
    erased = erase_types(text)
    nodes = list(_parse_erased(erased, text, limits).walk())
    errors = find_early_errors(nodes)
    refusals = erased.refusals + refuse_unsupported(nodes)
    if errors:
        raise LoadError(errors + refusals)
    _mark_stand_ins(nodes, erased)
    problems = refusals + find_pitfalls(nodes)
    return Parsed(nodes[0], sorted(problems, key=_position))


def parse_javascript(source: str) -> Node:
    """For trusted code, such as the builtins written in the language: nothing is erased or refused."""
    text = Source(source)
    return _parse(text.text, text, Limits())


def _parse_erased(erased: Erased, source: Source, limits: Limits) -> Node:
    """Of a syntax error in the types and one in the rest, the first is the cause."""
    errors = erased.broken_types
    try:
        tree = _parse(erased.javascript, source, limits)
    except LoadError as error:
        errors = error.problems + errors
    if errors:
        raise LoadError([min(errors, key=_position), *erased.refusals])
    return tree


def _mark_stand_ins(nodes: list[Node], erased: Erased) -> None:
    """So that a use of a refused class or import is not reported as a mistake of its own."""
    for node in nodes if erased.stand_ins else ():
        if node.type == "Identifier" and (node.line, node.column) in erased.stand_ins:
            vars(node)["stands_in"] = True


def _position(problem: Problem) -> tuple[int, int]:
    return problem.line, problem.column


def _parse(javascript: str, source: Source, limits: Limits) -> Node:
    make_recursion_room()
    return convert(parse_script(javascript, source, limits), javascript, source)
