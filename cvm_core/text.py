"""Strings are UTF-16 inside the VM, as in JavaScript: each Python character is one code unit."""

import re

ASTRAL = re.compile("[\U00010000-\U0010ffff]")
_LINE_END = re.compile(r"\r\n?|\n")
# With more than one astral character in this many, a table is faster than a call for each.
_DENSE = 16


def _surrogate_pair(match: re.Match[str]) -> str:
    offset = ord(match[0]) - 0x10000
    return chr(0xD800 + (offset >> 10)) + chr(0xDC00 + (offset & 0x3FF))


def to_units(text: str) -> str:
    """For text entering the VM: split astral characters into surrogate pairs."""
    if text.isascii():
        return text
    astral_count = len(text.encode("utf-16-le", "surrogatepass")) // 2 - len(text)
    if astral_count * _DENSE > len(text) > _DENSE**2:
        return text.translate({ord(point): ASTRAL.sub(_surrogate_pair, point) for point in set(text)})
    return ASTRAL.sub(_surrogate_pair, text) if astral_count else text


def from_units(units: str) -> str:
    """For text leaving the VM: join surrogate pairs. A lone surrogate becomes U+FFFD."""
    return _join_pairs(units, "replace")


def to_code_points(units: str) -> str:
    """Join surrogate pairs and keep lone surrogates, so that `to_units` undoes it."""
    return _join_pairs(units, "surrogatepass")


def _join_pairs(units: str, errors: str) -> str:
    if units.isascii():
        return units
    return units.encode("utf-16-le", "surrogatepass").decode("utf-16-le", errors)


def split_lines(text: str) -> list[str]:
    """At LF, CRLF and CR, as positions count them; `str.splitlines` breaks at more."""
    return _LINE_END.split(text)
