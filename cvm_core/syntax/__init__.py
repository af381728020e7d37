"""Source text to a checked ESTree: erase types, parse, convert, validate, warn."""

from cvm_core.syntax.dump import dump_tree
from cvm_core.syntax.tree import Node, Parsed
from cvm_core.syntax.typescript import parse_javascript, parse_typescript

__all__ = ["Node", "Parsed", "dump_tree", "parse_javascript", "parse_typescript"]
