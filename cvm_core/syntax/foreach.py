"""`foreach (item in array)`, which is for-of.

Only a parser can tell the loop from the same words in a string, a comment or a method call. So tree-sitter
reads a copy in which all of them are spelt `for`, and only those that it takes for loops are rewritten.
"""

import re
from collections.abc import Iterator

from tree_sitter import Node

_CANDIDATE = re.compile(r"\bforeach(?=\s*\([^();]{1,500}?\b(?:in|of)\b)")
_AS_FOR = "for    "


def disguise_foreach(text: str) -> str:
    return _CANDIDATE.sub(_AS_FOR, text)


def rewrite_foreach(loop: Node, text: str) -> Iterator[tuple[int, str]]:
    """The edits, as offset and new text, that turn a `for_in_statement` spelt `foreach` into for-of."""
    parts = {part.type: part for part in loop.children}
    operator = loop.child_by_field_name("operator")
    is_call = "empty_statement" in parts
    if not text.startswith("foreach", loop.start_byte) or is_call or operator is None or "(" not in parts:
        return
    yield operator.start_byte, "of"
    if loop.child_by_field_name("kind"):
        yield loop.start_byte, _AS_FOR
    else:
        yield loop.start_byte, "for(let"
        yield parts["("].start_byte, " "
