"""tree-sitter's view of a program. It is used only to find type syntax; esprima decides what is valid."""

import re

import tree_sitter_typescript
from tree_sitter import Language, Node, Parser

from cvm_core.syntax.foreach import disguise_foreach
from cvm_core.syntax.source import Source

_TYPESCRIPT = Language(tree_sitter_typescript.language_typescript())
_NOT_PLAIN = re.compile(r"[^\x01-\x7f]")


def outline(source: Source) -> Node:
    """Parse an ASCII copy, in which a byte offset is a character offset."""
    plain = _NOT_PLAIN.sub(_plain_character, source.text)
    return Parser(_TYPESCRIPT).parse(disguise_foreach(plain).encode()).root_node


def _plain_character(match: re.Match[str]) -> str:
    return " " if match[0].isspace() or match[0] == "\ufeff" else "_"


def parts_of(node: Node) -> list[Node]:
    return [child for child in node.children if child.type != "comment"]


def find_damage(node: Node) -> int:
    """The offset of the first syntax error in a node that has one."""
    while not node.is_error and (damaged := next((part for part in node.children if part.has_error), None)):
        node = damaged
    return node.start_byte
