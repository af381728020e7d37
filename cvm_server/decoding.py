"""The one place where users' bytes become text: programs, answer files and files that programs read.

A byte-order mark decides the encoding and is dropped. Without one, text is UTF-8, or else
Windows-1252 with a warning. Line ends are kept. Messages speak of "the file"; callers add its name.
"""

import codecs
import re
from typing import NamedTuple

from cvm_core.errors import Code, CvmError

__all__ = ["Decoded", "decode"]

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_WIDE_MARKS = {
    "UTF-32LE": codecs.BOM_UTF32_LE,
    "UTF-32BE": codecs.BOM_UTF32_BE,
    "UTF-16LE": codecs.BOM_UTF16_LE,
    "UTF-16BE": codecs.BOM_UTF16_BE,
}
# Control characters other than those that text and terminal logs use.
_NOT_TEXT = re.compile(r"[\x00-\x06\x0e-\x19\x1c-\x1f]")
# Python's codec refuses the five unassigned bytes; Windows and browsers keep their numbers.
_WINDOWS_1252 = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)}
_SAMPLE_BYTES = 4096


class Decoded(NamedTuple):
    text: str
    warning: str | None = None


def decode(data: bytes) -> Decoded:
    """Raises CvmError(INVALID_ARGUMENT), naming the cause, if `data` is not text."""
    for encoding, mark in _WIDE_MARKS.items():
        if data.startswith(mark):
            return Decoded(_decode_wide(data, encoding))
    if b"\0" in data:
        raise _explain_binary(data)
    try:
        return Decoded(data.decode("utf-8-sig"))
    except UnicodeDecodeError as error:
        return _decode_legacy(error.object, error.start)


def _decode_wide(data: bytes, encoding: str) -> str:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        text = decoder.decode(data)
    except UnicodeDecodeError as error:
        raise _refuse(f"is damaged {encoding} text (at byte {error.start:,}); save it again") from None
    if "\0" in text:
        raise _explain_binary(data)
    unfinished, _ = decoder.getstate()
    if unfinished:
        raise _refuse(f"is truncated {encoding} text: it ends in the middle of a character; save it again")
    return text[1:]


def _decode_legacy(data: bytes, first_fault: int) -> Decoded:
    text = data.decode("latin-1")
    if _NOT_TEXT.search(text):
        raise _explain_binary(data)
    line = data.count(b"\n", 0, first_fault) + 1
    warning = f"the file is not valid UTF-8 (line {line}), so it was read as Windows-1252"
    return Decoded(text.translate(_WINDOWS_1252), warning)


def _explain_binary(data: bytes) -> CvmError:
    for encoding in _WIDE_MARKS:
        if _reads_as_text(data[:_SAMPLE_BYTES], encoding):
            return _refuse(f"looks like {encoding} without a byte-order mark; save it as UTF-8")
    return _refuse("is binary data, not text")


def _reads_as_text(sample: bytes, encoding: str) -> bool:
    """Almost any bytes are valid UTF-16, so ask for a fair share of ASCII as well."""
    try:
        text = codecs.getincrementaldecoder(encoding)().decode(sample)
    except UnicodeDecodeError:
        return False
    ascii_count = sum(map(str.isascii, text))
    return ascii_count >= max(2, len(text) / 5) and not _NOT_TEXT.search(text)


def _refuse(predicate: str) -> CvmError:
    return CvmError(Code.INVALID_ARGUMENT, f"the file {predicate}")
