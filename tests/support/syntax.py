"""Short ways to ask the front end about a text."""

import pytest

from cvm_core.errors import LoadError
from cvm_core.limits import Limits
from cvm_core.syntax import Node, parse_typescript


def parse(source, **limits):
    return parse_typescript(source, Limits(**limits))


def load_errors(source, **limits):
    with pytest.raises(LoadError) as raised:
        parse(source, **limits)
    return raised.value.problems


def shape(value):
    """A tree as plain data, without its positions and empty statements."""
    if isinstance(value, list):
        return [
            shape(item) for item in value if not (isinstance(item, Node) and item.type == "EmptyStatement")
        ]
    if isinstance(value, Node):
        ignored = ("line", "column", "stands_in")
        return {name: shape(field) for name, field in vars(value).items() if name not in ignored}
    return value


def marked(text):
    """The text without its ▸ marks, and the line and column of the character after each."""
    *heads, _ = pieces = text.split("▸")
    befores = ["".join(pieces[: count + 1]) for count in range(len(heads))]
    places = [(before.count("\n") + 1, len(before.rpartition("\n")[2]) + 1) for before in befores]
    return "".join(pieces), places


def places(things):
    return [(thing.line, thing.column) for thing in things]
