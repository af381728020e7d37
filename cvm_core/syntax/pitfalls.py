"""Warnings for code that visibly relies on JavaScript where this language differs from it.

There are no types to go by, so each rule wants evidence in the text, and stays quiet without it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from cvm_core.errors import Problem
from cvm_core.syntax.tree import Node

_Index = dict[str, list[Node]]

_ARRAY_MAKERS = {"split", "map", "filter", "flatMap", "sort", "toSorted", "keys", "values", "entries", "from"}
_ARRAY_MAKERS |= {"listFiles", "getFiles", "fill"}
_INDEX_NAMES = {"i", "j", "idx", "index"}
_HARMLESS_CALLS = {"push", "set", "add", "log", "info", "warn", "error", "print", "CC", "readFile", "trim"}
_MAY_THROW = {"CallExpression", "MemberExpression", "ThrowStatement", "ObjectPattern", "ArrayPattern"}
_MAY_THROW |= {"ForOfStatement", "TryStatement"}


def find_pitfalls(nodes: Sequence[Node]) -> list[Problem]:
    by_kind: _Index = defaultdict(list)
    for node in nodes:
        by_kind[node.type].append(node)
    rules = (_missing_items, _guarded_parses, _used_pushes, _arrays_as_objects, _joined_gaps, _constructors)
    return [warning for rule in rules for warning in rule(by_kind)]


def _missing_items(by_kind: _Index) -> Iterator[Problem]:
    initial_values: _Index = defaultdict(list)
    for declarator in by_kind["VariableDeclarator"]:
        if declarator.init:
            initial_values[_name(declarator.id)].append(declarator.init)
    shapes = {name: {_shape(value) for value in values} for name, values in initial_values.items() if name}
    for comparison in by_kind["BinaryExpression"]:
        item = _compared_with_undefined(comparison)
        if item and item.type == "MemberExpression" and item.computed and _reads_array(item, shapes):
            message = "array[i] outside the array is null here, not undefined"
            yield comparison.problem(None, message, "compare i with array.length, or write array[i] == null")


def _compared_with_undefined(comparison: Node) -> Node | None:
    if comparison.operator not in ("===", "!=="):
        return _typeof_operand(comparison, "undefined", ("==", "!="))
    for one, other in _both_ways(comparison):
        if _name(other) == "undefined":
            return one
    return _typeof_operand(comparison, "undefined", ("===", "!=="))


def _reads_array(item: Node, shapes: dict[str, set[str]]) -> bool:
    def shapes_of(node: Node) -> set[str]:
        return shapes.get(_name(node), {_shape(node)})

    container, key = shapes_of(item.object), shapes_of(item.property)
    if container & {"object", "string"} or "string" in key:
        return False
    return container == {"array"} or key == {"number"} or _name(item.property) in _INDEX_NAMES


def _shape(node: Node) -> str:
    match node.type:
        case "ArrayExpression":
            return "array"
        case "CallExpression" | "NewExpression" if _called_name(node) in (*_ARRAY_MAKERS, "Array"):
            return "array"
        case "ObjectExpression":
            return "object"
        case "TemplateLiteral":
            return "string"
        case "Literal":
            return {str: "string", float: "number"}.get(type(node.value), "")
        case "MemberExpression" if _key(node) == "length":
            return "number"
        case "BinaryExpression" if node.operator in ("+", "-") and _shape(node.right) == "number":
            return "string" if node.left.type == "Literal" and _shape(node.left) == "string" else "number"
    return ""


def _guarded_parses(by_kind: _Index) -> Iterator[Problem]:
    for statement in by_kind["TryStatement"]:
        if statement.handler and _only_parses(statement.block):
            message = (
                "JSON.parse gives null for invalid text and does not throw, so this catch will not see it"
            )
            yield statement.problem(None, message, "test the result: if (value === null) { ... }")


def _only_parses(block: Node) -> bool:
    """Whether the block calls JSON.parse and does nothing else that is likely to throw."""
    parses = False
    pending = [block]
    while pending:
        node = pending.pop()
        if _is_call_of(node, "JSON", "parse"):
            parses = True
            pending += node.arguments
        elif node.type == "CallExpression" and _is_harmless(node):
            pending += [*node.arguments, *(part for part in node.callee.children() if part.type == node.type)]
        elif node.type == "AssignmentExpression" and node.left.type == "MemberExpression":
            pending.append(node.right)
        elif node.type in _MAY_THROW:
            return False
        else:
            pending += node.children()
    return parses


def _is_harmless(call: Node) -> bool:
    may_time_out = _called_name(call) == "CC" and len(call.arguments) > 1
    return _called_name(call) in _HARMLESS_CALLS and not may_time_out


def _used_pushes(by_kind: _Index) -> Iterator[Problem]:
    pushes = [call for call in by_kind["CallExpression"] if _key(call.callee) == "push"]
    if not pushes or any(_name(own.key) == "push" for own in by_kind["Property"]):
        return
    unused = set(_unused_values(by_kind))
    for push in pushes:
        if push not in unused:
            message = "push returns the array here, not its new length"
            yield push.problem(None, message, "push first, then read array.length")


def _unused_values(by_kind: _Index) -> Iterator[Node]:
    """An arrow's body counts as unused: `x => list.push(x)` is nearly always run for its effect."""
    pending = [statement.expression for statement in by_kind["ExpressionStatement"]]
    pending += (arrow.body for arrow in by_kind["ArrowFunctionExpression"])
    pending += (part for loop in by_kind["ForStatement"] for part in (loop.init, loop.update) if part)
    pending += (unary.argument for unary in by_kind["UnaryExpression"] if unary.operator == "void")
    pending += (part for sequence in by_kind["SequenceExpression"] for part in sequence.expressions[:-1])
    while pending:
        node = pending.pop()
        yield node
        match node.type:
            case "LogicalExpression":
                pending.append(node.right)
            case "ConditionalExpression":
                pending += (node.consequent, node.alternate)
            case "SequenceExpression":
                pending.append(node.expressions[-1])
            case "ChainExpression":
                pending.append(node.expression)


def _arrays_as_objects(by_kind: _Index) -> Iterator[Problem]:
    conjunctions = [node for node in by_kind["LogicalExpression"] if node.operator == "&&"]
    inner = {side for node in conjunctions for side in (node.left, node.right)}
    for outermost in (node for node in conjunctions if node not in inner):
        terms = list(_terms(outermost))
        arrays = {_path(term.arguments[0]) for term in terms if _is_call_of(term, "Array", "isArray")}
        for term in terms:
            operand = _typeof_operand(term, "object", ("===", "=="))
            if operand and _path(operand) in arrays - {""}:
                message = 'typeof an array is "array" here, so this test is never true'
                yield term.problem(None, message, "Array.isArray(x) alone is enough")


def _joined_gaps(by_kind: _Index) -> Iterator[Problem]:
    for call in by_kind["CallExpression"]:
        if _key(call.callee) == "join" and _makes_gap(call.callee.object):
            message = "Array(n) is full of undefined here, and join writes that out"
            yield call.problem(None, message, "write text.repeat(n - 1)")


def _makes_gap(node: Node) -> bool:
    is_call = node.type in ("CallExpression", "NewExpression")
    return is_call and _name(node.callee) == "Array" and len(node.arguments) == 1


def _constructors(by_kind: _Index) -> Iterator[Problem]:
    reads = [member.object for member in by_kind["MemberExpression"] if _key(member) == "name"]
    for comparison in by_kind["BinaryExpression"]:
        reads += (one for one, other in _both_ways(comparison) if _name(other)[:1].isupper())
    for read in reads:
        if _key(read) == "constructor":
            message = "constructor is an ordinary key here, so it does not tell a value's kind"
            yield read.problem(None, message, "use instanceof, typeof or error.name")


def _terms(conjunction: Node) -> Iterator[Node]:
    pending = [conjunction]
    while pending:
        node = pending.pop()
        if node.type == "LogicalExpression" and node.operator == "&&":
            pending += (node.right, node.left)
        else:
            yield node


def _typeof_operand(node: Node, kind: str, operators: tuple[str, ...]) -> Node | None:
    """The `x` of `typeof x === "kind"`."""
    if node.type == "BinaryExpression" and node.operator in operators:
        for one, other in _both_ways(node):
            is_typeof = one.type == "UnaryExpression" and one.operator == "typeof"
            if is_typeof and other.type == "Literal" and other.value == kind:
                operand: Node = one.argument
                return operand
    return None


def _both_ways(binary: Node) -> tuple[tuple[Node, Node], ...]:
    return (binary.left, binary.right), (binary.right, binary.left)


def _path(node: Node) -> str:
    """Equal for two mentions of one place, such as `a.b[i]`. Empty for any other expression."""
    if node.type == "MemberExpression":
        container, key = _path(node.object), _path(node.property)
        return container and key and (f"{container}[{key}]" if node.computed else f"{container}.{key}")
    return repr(node.value) if node.type == "Literal" else _name(node)


def _name(node: Node) -> str:
    return str(node.name) if node.type == "Identifier" else ""


def _key(node: Node) -> str:
    return _name(node.property) if node.type == "MemberExpression" and not node.computed else ""


def _called_name(call: Node) -> str:
    return _key(call.callee) or _name(call.callee)


def _is_call_of(node: Node, namespace: str, member: str) -> bool:
    is_call = node.type == "CallExpression" and bool(node.arguments)
    return is_call and _key(node.callee) == member and _name(node.callee.object) == namespace
