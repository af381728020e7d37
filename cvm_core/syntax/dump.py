"""A tree as an indented S-expression, one node a line."""

import json
from collections.abc import Iterator

from cvm_core.syntax.tree import Node
from cvm_core.text import to_code_points

_HEAD = ("type", "line", "column")
_TEXT_FIELDS = ("value", "strings", "pattern", "flags")
_DEEPEST_INDENT = 100


def dump_tree(root: Node) -> str:
    """For example `left: (Identifier 3:7 name=total)`. Absent and false fields are left out.

    A tree that a front end has lowered is shown as it was written.
    """
    pieces = []
    pending: list[tuple[int, str, Node | None] | None] = [(0, "", getattr(root, "written", root))]
    while pending:
        entry = pending.pop()
        if entry is None:
            pieces.append(")")
            continue
        depth, label, node = entry
        pieces.append(f"\n{'  ' * min(depth, _DEEPEST_INDENT)}{label}({_describe(node)}")
        pending.append(None)
        pending += reversed([(depth + 1, *child) for child in _labelled_children(node)])
    return "".join(pieces).lstrip()


def _describe(node: Node | None) -> str:
    if node is None:
        return "hole"
    words = [node.type, f"{node.line}:{node.column}"]
    for name, value in vars(node).items():
        if name in _HEAD or isinstance(value, Node):
            continue
        if name in _TEXT_FIELDS:
            words.append(f"{name}={_quote(value)}")
        elif value is True:
            words.append(name)
        elif isinstance(value, str):
            words.append(f"{name}={to_code_points(value)}")
    return " ".join(words)


def _quote(value: object) -> str:
    text = to_code_points(json.dumps(value, ensure_ascii=False))
    return "".join(
        character if character.isprintable() else json.dumps(character)[1:-1] for character in text
    )


def _labelled_children(node: Node | None) -> Iterator[tuple[str, Node | None]]:
    for name, value in vars(node).items() if node else ():
        if isinstance(value, Node):
            yield f"{name}: ", value
        elif isinstance(value, list) and name not in _TEXT_FIELDS:
            yield from ((f"{name}: ", item) for item in value)
