"""Finding the one JSON value in an answer, in time linear in its length.

The text is read as it is, then inside one outer code fence, then as prose. In prose, whatever opens like
an array or object is taken whole or not at all, so a piece of a broken value never passes for the answer.
"""

import json
import re
from collections.abc import Iterator
from itertools import islice

from cvm_core.builtins.json_text import STRING_LITERAL, parse_plain, remove_fence
from cvm_core.errors import Code, CvmError

__all__ = ["find_json"]

_OPENING = re.compile(r"""\{\s*+(?:["'}/]|\w++\s*+:)|\[\s*+(?:["'\[\]{0-9-]|true|false|null|NaN)""")
_BRACKET_OR_STRING = re.compile(rf"([\[{{])|([\]}}])|{STRING_LITERAL}")
_CLOSED_TOO_SOON = re.compile(r"""\s*+(?:[\]}]|,\s*+["\[{])""")
_WORD = re.compile(rf'{STRING_LITERAL}|[^\s"]++')
_SCALAR = re.compile(r'".*"|-?[0-9][0-9.eE+-]*+|true|false|null')


def find_json(answer: str) -> str:
    """The valid JSON text within `answer`. Raises INVALID_ANSWER unless there is exactly one."""
    text = remove_fence(answer.removeprefix("\ufeff"))
    if _find_fault(text) is None:
        return text
    containers = _OPENING.search(text) is not None
    candidates = _find_containers(text) if containers else _find_scalars(text)
    found = list(islice((candidate for candidate in candidates if _find_fault(candidate) is None), 2))
    if len(found) == 1:
        return found[0]
    if found:
        raise _refuse("the answer holds more than one JSON value")
    if containers:
        raise _refuse(f"the JSON is not valid: {_find_fault(max(_find_containers(text), key=len))}")
    raise _refuse("the answer holds no JSON value (a string needs double quotes)")


def _refuse(reason: str) -> CvmError:
    return CvmError(Code.INVALID_ANSWER, f"{reason}; send one JSON value that fits the schema")


def _find_fault(text: str) -> str | None:
    try:
        parse_plain(text)
    except json.JSONDecodeError as error:
        return f"{error.msg.removesuffix(' at')} at its line {error.lineno}, column {error.colno}"
    except ValueError as error:
        return str(error)
    return None


def _find_containers(text: str) -> Iterator[str]:
    position = 0
    while opening := _OPENING.search(text, position):
        position = _find_end(text, opening.start())
        if position < 0 or _CLOSED_TOO_SOON.match(text, position):
            raise _refuse(f"the JSON is not valid: {_find_fault(text[opening.start() :])}")
        yield text[opening.start() : position]


def _find_end(text: str, start: int) -> int:
    """Where the bracket at `start` is closed, or -1."""
    depth = 0
    for token in _BRACKET_OR_STRING.finditer(text, start):
        depth += 1 if token[1] else -1 if token[2] else 0
        if depth == 0:
            return token.end()
    return -1


def _find_scalars(text: str) -> Iterator[str]:
    words = (word[0].lstrip("(*`").rstrip(")*`.,;:!") for word in _WORD.finditer(text))
    return filter(_SCALAR.fullmatch, words)
