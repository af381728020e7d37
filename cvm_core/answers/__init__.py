"""Whether an answer fits its request, and the value that it becomes.

Answers are stored as they were sent, so both steps read the same text in the same way. Only the check
consults the schema.
"""

import json
import unicodedata
from collections.abc import Sequence

from cvm_core.answers.json_search import find_json
from cvm_core.builtins.dialect_values import read_number
from cvm_core.builtins.json_text import parse_json, parse_plain
from cvm_core.errors import Code, CvmError
from cvm_core.limits import Limits
from cvm_core.request import Request
from cvm_core.runtime.context import Context, charge, check_string_length
from cvm_core.runtime.numbers import WHITESPACE
from cvm_core.runtime.values import Array, Value
from cvm_core.text import from_units, to_units

__all__ = ["answer_value", "check_answer"]

_WRAPPING = WHITESPACE + "\"'`“”‘’„«»"
_MAX_CHOICES_SHOWN = 1_000


def check_answer(request: Request, text: str, limits: Limits) -> None:
    """Raises INVALID_ANSWER, or LIMIT_EXCEEDED if the text, or the value that it spells, is too large."""
    if len(text.encode(errors="surrogatepass")) > limits.answer_bytes:
        raise limits.exceeded("answer_bytes")
    with Context(limits, lambda: 0).entered():
        _read_answer(request, text)
        if request.schema is not None:
            from cvm_core.schemas import check_instance  # jsonschema is slow to import

            check_instance(request.schema, parse_plain(find_json(text)))


def answer_value(request: Request, answers: Sequence[str]) -> Value:
    """The value of the paused call, from one checked answer for each prompt."""
    charge(sum(map(len, answers)))
    values = [_read_answer(request, text) for text in answers]
    return Array(values) if request.batch else values[0]


def _read_answer(request: Request, text: str) -> Value:
    if request.choices is not None:
        return to_units(_match_choice(request.choices, text))
    units = to_units(text)
    check_string_length(len(units))
    if request.schema is not None:
        return parse_json(find_json(units))
    number = read_number(text) if request.numeric else None
    return units if number is None else number


def _match_choice(choices: tuple[str, ...], text: str) -> str:
    """Forgives as little as it must, so that choices which differ only in case can still be told apart."""
    if text in choices:
        return text
    for simplify in (str.strip, _unwrap, _fold):
        wanted = simplify(text)
        matches = [choice for choice in choices if simplify(choice) == wanted]
        if wanted and len(matches) == 1:
            return matches[0]
    listed = json.dumps(choices, ensure_ascii=False)[1:-1]
    shown = listed if len(listed) <= _MAX_CHOICES_SHOWN else listed[:_MAX_CHOICES_SHOWN] + "…"
    raise CvmError(Code.INVALID_ANSWER, from_units(f"answer with exactly one of these choices: {shown}"))


def _unwrap(text: str) -> str:
    return text.strip(_WRAPPING).removesuffix(".").strip(_WRAPPING)


def _fold(text: str) -> str:
    return unicodedata.normalize("NFC", _unwrap(text).casefold())
