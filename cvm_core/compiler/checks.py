"""What can be found wrong with a TypeScript program once its names are resolved."""

from collections.abc import Iterator

from cvm_core.builtins.registry import METHODS, NATIVES
from cvm_core.compiler.environment import suggest
from cvm_core.compiler.scopes import FUNCTION_TYPES, Global, Resolution
from cvm_core.errors import Code, CvmError, Problem
from cvm_core.runtime.values import Native
from cvm_core.syntax.tree import Node


def check_uses(tree: Node, resolution: Resolution) -> Iterator[Problem]:
    nodes = list(tree.walk())
    for node in nodes:
        if node.type == "NewExpression":
            yield from _check_kind(node.callee, resolution, "new", "write a function that returns an object")
        elif node.type == "BinaryExpression" and node.operator == "instanceof":
            yield from _check_kind(node.right, resolution, "instanceof", "test a property instead")
        elif node.type == "RegExpLiteral":
            yield from _check_regex(node)
    yield from _warn_of_unknown_methods(nodes, resolution)


def constructor_name(node: Node, resolution: Resolution) -> str | None:
    binding = resolution.bindings.get(node)
    if isinstance(binding, Global) and isinstance(binding.value, Native):
        name = f"new {binding.value.name}"
        return name if name in NATIVES else None
    return None


def _check_kind(node: Node, resolution: Resolution, keyword: str, hint: str) -> Iterator[Problem]:
    already_refused = node.type == "Identifier" and node not in resolution.bindings
    if not already_refused and constructor_name(node, resolution) is None:
        kinds = ", ".join(sorted(name.removeprefix("new ") for name in NATIVES if name.startswith("new ")))
        yield node.problem(Code.UNSUPPORTED, f"{keyword} works only with {kinds}", hint)


def _check_regex(node: Node) -> Iterator[Problem]:
    construct = NATIVES["new RegExp"].function
    assert construct is not None
    try:
        construct(node.pattern, node.flags)
    except CvmError as error:
        code = error.code if error.code in (Code.LIMIT_EXCEEDED, Code.UNSUPPORTED) else Code.SYNTAX_ERROR
        yield node.problem(code, error.message)


def _warn_of_unknown_methods(nodes: list[Node], resolution: Resolution) -> Iterator[Problem]:
    built_in = {name for methods in METHODS.values() for name in methods}
    known = built_in | {name for node in nodes if (name := _defined_key(node))}
    known |= {member for native in NATIVES.values() for member in native.members}
    for node in nodes:
        if node.type == "CallExpression" and (name := _named_member(node.callee)) and name not in known:
            if isinstance(resolution.bindings.get(node.callee.object), Global):
                continue
            known.add(name)
            message = f"no built-in kind has a method {name}, and the program defines none"
            yield node.callee.problem(None, message, suggest(name, built_in))


def _named_member(node: Node) -> str | None:
    return node.property.name if node.type == "MemberExpression" and not node.computed else None


def _defined_key(node: Node) -> str | None:
    if node.type == "Property" and node.key.type == "Identifier":
        return str(node.key.name)
    if node.type == "AssignmentExpression":
        return _named_member(node.left)
    return node.value if node.type == "Literal" and isinstance(node.value, str) else None


def drop_own_call_of_main(tree: Node) -> None:
    """CVM calls main, so a `main();` at the top level must not call it again."""
    tree.body[:] = [
        statement
        for statement in tree.body
        if not (
            statement.type == "ExpressionStatement"
            and _calls_main(statement.expression)
            and not statement.expression.arguments
        )
    ]


def find_main(tree: Node) -> Node | None:
    """The identifier that declares main."""
    for statement in tree.body:
        if statement.type == "FunctionDeclaration" and statement.id.name == "main":
            return statement.id  # type: ignore[no-any-return]
        for declarator in statement.declarations if statement.type == "VariableDeclaration" else ():
            if declarator.id.type == "Identifier" and declarator.id.name == "main":
                return declarator.id  # type: ignore[no-any-return]
    return None


def check_main(tree: Node) -> Iterator[Problem]:
    if find_main(tree) is None:
        hint = "put the work in function main(input) { ... }"
        yield Problem(Code.MISSING_MAIN, "the program defines no main function", 1, 1, hint)
        return
    pending = [tree]
    while pending:
        node = pending.pop()
        if _calls_main(node):
            hint = "remove this call; give its arguments as `input` to start, or as main's defaults"
            yield node.problem(Code.UNSUPPORTED, "main runs exactly once, and CVM calls it", hint)
        pending.extend(child for child in node.children() if child.type not in FUNCTION_TYPES)


def _calls_main(node: Node) -> bool:
    return node.type == "CallExpression" and node.callee.type == "Identifier" and node.callee.name == "main"
