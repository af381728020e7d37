"""Node 20 lacks these methods, so the expected values are written out. They come from Node 22."""

import pytest

from tests.support.running import failure_of, output_of

OPERATIONS = ["union", "intersection", "difference", "symmetricDifference"]
RELATIONS = ["isSubsetOf", "isSupersetOf", "isDisjointFrom"]


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        ('new Set("cb")', "abc|cb|a|a|false|true|false"),
        ('new Set("dcb")', "abcd|bc|a|ad|false|false|false"),
        ('new Set("cbad")', "abcd|abc||d|true|false|false"),
        ('new Set("x")', "abcx||abc|abcx|false|false|true"),
        ("new Set()", "abc||abc|abc|false|true|true"),
        ('new Map([["b", "a"]])', "abc|b|ac|ac|false|true|false"),
    ],
)
def test_members_and_their_order(other, expected):
    values = [f'[...set.{name}(other)].join("")' for name in OPERATIONS]
    values += [f"set.{name}(other)" for name in RELATIONS]
    body = f'const set = new Set("abc"), other = {other}; print([{", ".join(values)}].join("|"), ...set);'
    assert output_of(body) == [f"{expected} a b c"]


@pytest.mark.parametrize("name", OPERATIONS + RELATIONS)
def test_an_array_is_refused(name):
    failure = failure_of(f"new Set().{name}([1])")
    assert failure.code == "TYPE_ERROR"
    assert f"{name} needs a Set" in failure.message
