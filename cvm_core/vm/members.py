"""Reading, writing and testing the members of any value. No Python attribute is ever reached by name."""

from cvm_core.builtins.registry import GETTERS, METHODS, find_method
from cvm_core.errors import CulpritError, range_error
from cvm_core.runtime.context import check_array_length
from cvm_core.runtime.convert import PRIMITIVE_TYPES, is_nullish, to_number, to_string
from cvm_core.runtime.values import (
    ABSENT,
    UNDEFINED,
    Absent,
    Array,
    Closure,
    Error,
    Extensible,
    Native,
    Object,
    Regex,
    Rope,
    Value,
    describe,
    kind_of,
)

_MAX_ARRAY_INDEX = 2**32 - 2
_MAX_SHOWN_KEY = 60


def get_member(owner: Value, key: Value) -> Value:
    if type(owner) is Object:
        return owner.props.get(key if type(key) is str else to_string(key), UNDEFINED)
    if type(owner) is Array:
        return _get_from_array(owner, key)
    if isinstance(owner, str | Rope):
        return _get_from_string(owner, key)
    name = to_string(key)
    if is_nullish(owner):
        raise CulpritError(f"is {describe(owner)}, so it has no {_show(key)}")
    if type(owner) is Error:
        return owner.get(name)
    if type(owner) is Regex and name == "lastIndex":
        return owner.last_index
    if type(owner) is Closure and name in owner.named:
        return owner.named[name]
    if type(owner) is Native and name in owner.members:
        return owner.members[name]
    if isinstance(owner, Closure | Native) and name == "name":
        return (owner.routine.name if isinstance(owner, Closure) else owner.name).rpartition(".")[2]
    if type(owner) is Closure and name == "length":
        return float(owner.routine.function.parameter_count)
    return _get_built_in(owner, name)


def _get_built_in(owner: Value, name: str) -> Value:
    kind = kind_of(owner)
    if name in GETTERS[kind]:
        return GETTERS[kind][name](owner)
    return METHODS[kind].get(name, UNDEFINED)


def _get_from_array(array: Array, key: Value) -> Value:
    index = _as_index(key)
    if index is not None:
        return array.get(index) if index < array.length else None
    name = to_string(key)
    if name == "length":
        return float(array.length)
    if name in array.named:
        return array.named[name]
    return None if type(key) is float else _get_built_in(array, name)


def _get_from_string(text: str | Rope, key: Value) -> Value:
    index = _as_index(key)
    if index is not None:
        return to_string(text)[index] if index < len(text) else UNDEFINED
    name = to_string(key)
    return float(len(text)) if name == "length" else _get_built_in(text, name)


def _as_index(key: Value) -> int | None:
    if type(key) is float:
        return int(key) if 0 <= key <= _MAX_ARRAY_INDEX and key.is_integer() else None
    name = to_string(key)
    if name.isascii() and name.isdigit() and len(name) <= 10 and str(index := int(name)) == name:
        return index if index <= _MAX_ARRAY_INDEX else None
    return None


def _show(key: Value) -> str:
    name = to_string(key)[:_MAX_SHOWN_KEY]
    return f"item {name}" if type(key) is float else name


def get_method(owner: Value, key: Value) -> tuple[Value, Value | Absent]:
    """What `owner[key](...)` calls, and its receiver. A function held in a property takes none."""
    name = to_string(key)
    own = get_member(owner, key) if name != "toString" or not is_nullish(owner) else UNDEFINED
    method = find_method(kind_of(owner), name)
    if own is UNDEFINED or (own is method and not isinstance(owner, Object)):
        if type(owner) is Rope and not (method and method.keeps_ropes):
            owner = owner.text()
        return method or UNDEFINED, owner
    return own, ABSENT


def set_member(owner: Value, key: Value, value: Value) -> None:
    if type(owner) is Array:
        _set_in_array(owner, key, value)
        return
    name = to_string(key)
    if type(owner) is Error and name != "name" and name in owner.details.props:
        owner.details.set(name, value)
    elif isinstance(owner, Object):
        owner.set(name, value)
    elif type(owner) is Closure:
        owner.set_extra(name, value)
    elif type(owner) is Regex and name == "lastIndex":
        owner.touch()
        owner.last_index = value
    else:
        hint = "; use set(key, value)" if kind_of(owner) == "map" else ""
        raise CulpritError(f"is {describe(owner)}, so its {_show(key)} cannot be set{hint}")


def _set_in_array(array: Array, key: Value, value: Value) -> None:
    index = _as_index(key)
    if index is None:
        if to_string(key) == "length":
            _resize(array, to_number(value))
        else:
            check_array_length(key if type(key) is float and key.is_integer() else 0)
            array.set_extra(to_string(key), value)
    elif index < array.length:
        array.set(index, value)
    else:
        if index > array.length:
            _resize(array, float(index))
        array.push(value)


def _resize(array: Array, length: float) -> None:
    if not (length >= 0 and length.is_integer()):
        raise range_error(f"{to_string(length)} is not a valid array length")
    check_array_length(length)
    kept = min(int(length), array.length)
    array.splice(kept, array.length - kept, [UNDEFINED] * (int(length) - kept))


def delete_member(owner: Value, key: Value) -> bool:
    if is_nullish(owner):
        raise CulpritError(f"is {describe(owner)}, so it has no {_show(key)}")
    if isinstance(owner, Object):
        owner.delete(to_string(key))
    elif type(owner) is Array and (index := _as_index(key)) is not None and index < owner.length:
        owner.set(index, UNDEFINED)
    elif isinstance(owner, Extensible):
        owner.delete_extra(to_string(key))
    return True


def has_member(key: Value, owner: Value) -> bool:
    if type(owner) in PRIMITIVE_TYPES:
        hint = "; for text use includes" if kind_of(owner) == "string" else ""
        raise CulpritError(f"is {describe(owner)}, and `in` needs an object{hint}")
    name = to_string(key)
    if isinstance(owner, Object):
        return name in owner.props or (type(owner) is Error and name in owner.details.props)
    if type(owner) is Array and (index := _as_index(key)) is not None:
        return index < owner.length
    return (isinstance(owner, Extensible) and name in owner.named) or get_member(owner, name) is not UNDEFINED


def is_instance(value: Value, kind: Native) -> bool:
    if type(value) in PRIMITIVE_TYPES:
        return False
    if type(value) is Error and kind.name == value.kind:
        return True
    return kind.name.lower() in ("object", kind_of(value))
