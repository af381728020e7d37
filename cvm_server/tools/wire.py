"""Mends the one fault that honest clients put into a request: half an emoji, left by cutting a string.

JavaScript writes it as a lone surrogate escape, for which the SDK would refuse the whole message.
"""

import re

__all__ = ["mend_surrogates"]

_SURROGATE = re.compile(rb"\\u[dD][89a-fA-F]")
_BACKSLASH_PAIR_OR_HALF = re.compile(
    rb"\\(?:\\|u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w|(?P<half>u[dD][89a-fA-F][0-9a-fA-F]{2}))"
)


def mend_surrogates(message: bytes) -> bytes:
    """Replace each lone surrogate in JSON text by U+FFFD."""
    if not _SURROGATE.search(message):
        return message
    return _BACKSLASH_PAIR_OR_HALF.sub(lambda match: rb"\ufffd" if match["half"] else match[0], message)
