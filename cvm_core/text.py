"""Strings are UTF-16 inside the VM, as in JavaScript: each Python character is one code unit."""

import re

_ASTRAL = re.compile("[\U00010000-\U0010ffff]")


def _surrogate_pair(match: re.Match[str]) -> str:
    offset = ord(match[0]) - 0x10000
    return chr(0xD800 + (offset >> 10)) + chr(0xDC00 + (offset & 0x3FF))


def to_units(text: str) -> str:
    """For text entering the VM: split astral characters into surrogate pairs."""
    return text if text.isascii() else _ASTRAL.sub(_surrogate_pair, text)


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
