"""esprima's scanner, corrected where it differs from Node."""

import re
from typing import Any

from esprima.scanner import RawToken, Scanner
from esprima.token import Token

from cvm_core.syntax.source import Source

BACKTICK_HINT = "a backtick inside a template is written \\`"

_TEMPLATE_PIECE = re.compile(r"((?>(?:[^`\\$]+|\\.|\$(?!\{))*))(`|\$\{)", re.DOTALL)
_REGEX = re.compile(r"/(?>(?:[^/\\\[\n]|\\.|\[(?>(?:[^\]\\\n]|\\.)*)\])*)/")
_STRING = re.compile(r""""(?>(?:[^"\\\n]+|\\.)*)"|'(?>(?:[^'\\\n]+|\\.)*)'""", re.DOTALL)


class JavaScriptScanner(Scanner):  # type: ignore[misc]
    """Strings and templates keep their raw text. Their line ends are not counted: they end no statement."""

    index: int
    curlyStack: list[str]

    def __init__(self, javascript: str, origin: Source) -> None:
        super().__init__(javascript, handler=None)
        self.isModule = True
        self._origin = origin

    def throwUnexpectedToken(self, message: str = "") -> None:
        if self.eof():
            raise self._origin.error(self.length, message or "Unexpected end of input")
        raise self._origin.error(self.index, message or f"Unexpected character {self.source[self.index]!r}")

    tolerateUnexpectedToken = throwUnexpectedToken

    def saveState(self) -> Any:
        """Looking ahead at a brace, as in `let {`, must not count it twice."""
        state = super().saveState()
        state.curlyStack = self.curlyStack.copy()
        return state

    def peek(self) -> Any:
        state = self.saveState()
        self.scanComments()
        token = self.lex()
        self.restoreState(state)
        return token

    def restoreState(self, state: Any) -> None:
        super().restoreState(state)
        self.curlyStack = state.curlyStack

    def skipMultiLineComment(self) -> Any:
        if self.source.find("*/", self.index) < 0:
            raise self._origin.error(self.index - len("/*"), "Unterminated comment", "close it with */")
        return super().skipMultiLineComment()

    def scanPunctuator(self) -> Any:
        """A name that begins with an astral letter ends up here: esprima knows no such letters."""
        return self.scanIdentifier() if self.source[self.index].isidentifier() else super().scanPunctuator()

    def getIdentifier(self) -> str:
        name: str = super().getIdentifier()
        while not self.eof() and f"_{self.source[self.index]}".isidentifier():
            name += super().getIdentifier()
        return name

    def scanRegExp(self) -> Any:
        if not _REGEX.match(self.source, self.index):
            raise self._origin.error(
                self.index, "Unterminated regular expression", "close it with / on the same line"
            )
        return super().scanRegExp()

    def testRegExp(self, pattern: str, flags: str) -> None:
        """esprima would try the pattern on Python's `re`. The compiler checks it as JavaScript."""

    def scanStringLiteral(self) -> Any:
        string = _STRING.match(self.source, self.index)
        if not string:
            hint = "close it on the same line; text of several lines goes between backticks"
            raise self._origin.error(self.index, "Unterminated string", hint)
        return self._take(Token.StringLiteral, string[0][1:-1], string.end())

    def scanTemplate(self) -> Any:
        piece = _TEMPLATE_PIECE.match(self.source, self.index + 1)
        if not piece:
            hint = f"close it with a backtick; {BACKTICK_HINT}"
            raise self._origin.error(self.index, "Unterminated template", hint)
        head, tail = self.source[self.index] == "`", piece[2] == "`"
        if not head:
            self.curlyStack.pop()
        if not tail:
            self.curlyStack.append("${")
        return self._take(Token.Template, piece[1], piece.end(), head=head, tail=tail)

    def _take(self, kind: int, value: str, end: int, **more: bool) -> Any:
        start, self.index = self.index, end
        return RawToken(
            kind, value, lineNumber=self.lineNumber, lineStart=self.lineStart, start=start, end=end, **more
        )
