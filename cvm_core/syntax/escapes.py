"""The value of a string or template, from its raw text."""

import re

from cvm_core.syntax.source import Source
from cvm_core.text import to_units

_ESCAPE = re.compile(
    r"""\\(?: x(?P<byte>[0-9a-fA-F]{2})
            | u(?P<unit>[0-9a-fA-F]{4})
            | u\{0*(?P<point>10[0-9a-fA-F]{4}|[0-9a-fA-F]{1,5})\}
            | (?P<octal>[0-3][0-7]{1,2}|[4-7][0-7]|[1-7]|0(?=[89]))
            | (?P<other>.) )""",
    re.VERBOSE | re.DOTALL,
)
_CONTINUATIONS = dict.fromkeys("\n\u2028\u2029", "")
_SINGLE = {"n": "\n", "r": "\r", "t": "\t", "b": "\b", "f": "\f", "v": "\v", "0": "\0", **_CONTINUATIONS}


def cook(raw: str, start: int, source: Source, *, in_template: bool) -> str:
    """`start` is the offset of `raw`. Only a string may hold the old octal escapes."""
    invalid = ("x", "u", "8", "9") if in_template else ("x", "u")

    def unescape(escape: re.Match[str]) -> str:
        if digits := escape["byte"] or escape["unit"] or escape["point"]:
            return chr(int(digits, 16))
        if escape["other"] in invalid or (escape["octal"] and in_template):
            hint = "a backslash itself is written \\\\"
            raise source.error(start + escape.start(), f"Invalid escape sequence {escape[0]}", hint)
        if escape["octal"]:
            return chr(int(escape["octal"], 8))
        return _SINGLE.get(escape["other"], escape["other"])

    return to_units(_ESCAPE.sub(unescape, raw))
