"""console.log and its kin. Each call prints one line, and all go to the same output."""

import re
from collections.abc import Callable, Iterator

from cvm_core.builtins.display import display, inspect
from cvm_core.builtins.json_text import stringify
from cvm_core.builtins.number import parse_float, parse_int
from cvm_core.builtins.registry import builtin
from cvm_core.errors import ProgramError
from cvm_core.runtime.context import current
from cvm_core.runtime.convert import join_strings, to_number
from cvm_core.runtime.values import UNDEFINED, Value
from cvm_core.text import from_units

__all__: list[str] = []


def _format_json(value: Value) -> str:
    try:
        return stringify(value) or "undefined"
    except ProgramError:
        return "[Circular]"


_FORMATS: dict[str, Callable[[Value], str]] = {
    "%s": display,
    "%d": lambda value: inspect(to_number(value)),
    "%i": lambda value: inspect(parse_int(value, UNDEFINED)),
    "%f": lambda value: inspect(parse_float(value)),
    "%j": _format_json,
    "%o": inspect,
    "%O": inspect,
    "%c": lambda _style: "",
}
_PLACEHOLDER = re.compile("|".join([*_FORMATS, "%%"]))


@builtin("console.log", "console.info", "console.warn", "console.error", "console.debug", "print")
def log(*values: Value) -> Value:
    current().host.print(from_units(join_strings("", _format_line(values))))
    return UNDEFINED


def _format_line(values: tuple[Value, ...]) -> Iterator[str]:
    waiting = list(reversed(values))
    if waiting:
        first = waiting.pop()
        yield from _fill_template(first, waiting) if waiting and type(first) is str else [display(first)]
    for value in reversed(waiting):
        yield " "
        yield display(value)


def _fill_template(template: str, waiting: list[Value]) -> Iterator[str]:
    """Pops from `waiting` the values that it uses."""
    position = 0
    for match in _PLACEHOLDER.finditer(template):
        if match[0] == "%%" or waiting:
            yield template[position : match.start()]
            yield "%" if match[0] == "%%" else _FORMATS[match[0]](waiting.pop())
            position = match.end()
    yield template[position:]
