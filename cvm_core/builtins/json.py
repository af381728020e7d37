"""The parts of JSON.parse and JSON.stringify that call no function. library/json.js has the rest."""

from cvm_core.builtins.json_text import JsonWriter, circular_error, parse_json, remove_fence
from cvm_core.builtins.registry import builtin
from cvm_core.runtime.context import current
from cvm_core.runtime.convert import to_integer, to_string
from cvm_core.runtime.values import UNDEFINED, Array, Date, Object, Set, Value, kind_of

__all__: list[str] = []

_MAX_INDENT = 10


@builtin("$parseJson")
def parse(text: Value) -> Value:
    """undefined for invalid text."""
    if isinstance(text, Array | Object):
        return text
    try:
        return parse_json(remove_fence(to_string(text).removeprefix("\ufeff")))
    except ValueError:
        return UNDEFINED


class _MetToJson(Exception):
    pass


class _CallFreeWriter(JsonWriter):
    def write_container(self, container: Value) -> None:
        if has_to_json(container):
            raise _MetToJson
        super().write_container(container)


@builtin("$writeJson")
def write(value: Value, replacer: Value, space: Value) -> Value:
    """null if the value holds an object whose own toJSON must be called first."""
    try:
        text = _CallFreeWriter(_read_indent(space), _read_keys(replacer)).stringify(value)
    except _MetToJson:
        return None
    return UNDEFINED if text is None else text


def _read_indent(space: Value) -> str:
    if kind_of(space) == "number":
        return " " * min(to_integer(space), _MAX_INDENT)
    return to_string(space)[:_MAX_INDENT] if kind_of(space) == "string" else ""


def _read_keys(replacer: Value) -> list[str] | None:
    if not isinstance(replacer, Array):
        return None
    keys = (to_string(key) for key in replacer.items if kind_of(key) in ("string", "number"))
    return list(dict.fromkeys(keys))


@builtin("$jsonKeys")
def list_keys(replacer: Value) -> Value:
    keys = _read_keys(replacer)
    return None if keys is None else Array([*keys])


@builtin("$hasToJson")
def has_to_json(value: Value) -> bool:
    if isinstance(value, Object):
        return "toJSON" in value.props and kind_of(value.props["toJSON"]) == "function"
    return isinstance(value, Date)


@builtin("$enterJson")
def enter(ancestors: Set, container: Value) -> Value:
    if ancestors.find(container):
        raise circular_error()
    limits = current().limits
    if len(ancestors.rows) >= limits.json_depth:
        raise limits.exceeded("json_depth")
    ancestors.set(container, None)
    return UNDEFINED
