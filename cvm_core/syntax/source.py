"""A program's text. Every stage keeps its length, so an offset means the same place in all of them."""

import re
from bisect import bisect_right

from cvm_core.errors import Code, LoadError, Problem
from cvm_core.limits import Limits


class Source:
    """The text without a byte-order mark, with "\\n" for every line end, and with a shebang blanked."""

    def __init__(self, text: str) -> None:
        text = re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff"))
        self.text = re.sub(r"\A#!.*", lambda shebang: " " * len(shebang[0]), text)
        self._line_starts = [0, *(line_end.end() for line_end in re.finditer("\n", text))]

    @classmethod
    def within(cls, limits: Limits, text: str) -> "Source":
        if len(text.encode(errors="surrogatepass")) > limits.source_bytes:
            raise cls("").error(0, limits.describe("source_bytes"), code=Code.LIMIT_EXCEEDED)
        return cls(text)

    def locate(self, offset: int) -> tuple[int, int]:
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1

    def error(self, offset: int, message: str, hint: str = "", code: Code = Code.SYNTAX_ERROR) -> LoadError:
        return LoadError([Problem(code, message, *self.locate(offset), hint)])
