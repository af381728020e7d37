"""The parts of sorting that call no comparator. library/sort.js has the rest."""

from cvm_core.builtins.registry import builtin
from cvm_core.runtime.context import current
from cvm_core.runtime.convert import to_string
from cvm_core.runtime.values import UNDEFINED, Array, Value

__all__: list[str] = []


@builtin("$definedItems")
def list_defined(array: Array) -> Value:
    return Array([item for item in array.items if item is not UNDEFINED])


@builtin("$sortAsText")
def sort_as_text(array: Array) -> Value:
    limits = current().limits
    room = limits.memory_bytes

    def make_key(item: Value) -> str:
        nonlocal room
        if type(item) is str:
            return item
        key = to_string(item)
        room -= len(key)
        if room < 0:
            raise limits.exceeded("memory_bytes")
        return key

    return Array(sorted(array.items, key=make_key)) if array.length > 1 else array


@builtin("$replaceStart")
def replace_start(array: Array, items: Array) -> Value:
    """The comparator may have changed the array's length: what it appended stays."""
    if items.length > 1:
        array.splice(0, min(items.length, array.length), items.items)
    return array
