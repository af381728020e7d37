"""Builtins across pauses. At each one, `run` checks that the restored machine equals the live one."""

import pytest

from tests.support.agreement import assert_agrees, attempts

MUTATIONS = {
    "[5, 3, 8, 1, 9, 2]": [
        *("push(7)", "push(7, [8])", "pop()", "shift()", "unshift(0, 1)", "reverse()"),
        *("splice(1, 2)", "splice(0, 2)", "splice(1, 0, 4)", "splice(1, 2, 6, 7)", "splice(4, 2, 6, 7)"),
        *("fill(0)", "fill([], 1, 3)", "copyWithin(0, 3)", "sort()", "sort((a, b) => b - a)"),
    ],
    'new Map([["a", 1], ["b", 2]])': ['set("a", [3])', 'set("c", 4)', 'delete("a")', "clear()"],
    "new Set([1, 2])": ["add(1)", "add([3])", "delete(1)", "clear()"],
}
OTHER_MUTATIONS = [
    ("{ a: 1 }", "Object.assign(alias, { b: [2], a: 3 })"),
    ("[1]", "Object.assign(alias, [2, 3])"),
    ("[1, 2, 3].values()", "alias.next()"),
    ("new Set([1, 2, 3]).entries()", "alias.next()"),
    ("{ a: 1 }", "Object.freeze(alias)"),
    ('new Error("a")', "Object.freeze(alias)"),
]
CALLS = [
    *(
        f'["a", "", "c"].{name}((x) => CC("?" + x).slice(1))'
        for name in ("forEach", "map", "flatMap", "filter")
    ),
    *(f'["a", "b", "c"].{name}((x) => CC(x) === "b")' for name in ("some", "every", "find", "findIndex")),
    *(f'["a", "b", "c"].{name}((x) => CC(x) === "b")' for name in ("findLast", "findLastIndex")),
    *(f'["a", "b", "c"].{name}((all, x) => all + CC(x))' for name in ("reduce", "reduceRight")),
    *(f"[3, 1, undefined, 4, 1, 5].{name}((a, b) => CC(a - b))" for name in ("sort", "toSorted")),
    "Array.from({ length: 70 }, (_, i) => (i * 37) % 71).sort((a, b) => (a + b) % 9 ? a - b : CC(a - b))",
    'Array.from("ab", (x) => CC(x))',
    '["a", "b"].map(CC)',
    "{ const seen = []; new Map([[1, 2], [3, 4]]).forEach((v, k) => seen.push(CC(v + k))); return seen; }",
    "{ const s = new Set([1]); s.forEach((v) => v < 3 && s.add(+CC(v + 1))); return s; }",
    """JSON.parse('{"a":[1,2]}', (k, v) => typeof v === "number" ? CC(k) : v)""",
    'JSON.stringify({ a: [1, 2] }, (k, v) => typeof v === "number" ? CC(k) : v, 1)',
    'JSON.stringify([{ toJSON: () => CC("own") }])',
    '((a) => CC(a)).call(null, "a")',
    '((a) => CC(a)).apply(null, ["a"])',
    '{ const f = ((a, b) => CC(a + b)).bind(null, "a"); CC("wait"); return f("b"); }',
]


def change_between_pauses(start, change):
    return f"""{{ const value = {start}, holder = {{ value }}; CC("made");
        for (const turn of [1, 2]) {{ const alias = holder.value; {change}; CC("changed"); }}
        return [value, Object.isFrozen(value)]; }}"""


def test_a_change_through_an_alias_survives_pauses():
    changes = [(start, f"alias.{call}") for start, calls in MUTATIONS.items() for call in calls]
    changes += OTHER_MUTATIONS
    played = assert_agrees(attempts(*(change_between_pauses(*change) for change in changes)))
    assert played.prompts == ["made", "changed", "changed"] * len(changes)


@pytest.mark.parametrize("call", CALLS)
def test_a_callback_can_pause(call):
    played = assert_agrees(attempts(call))
    assert played.prompts
    assert "throws" not in played.output[0]


@pytest.mark.parametrize("owner", ["Object", "Map"])
def test_grouping_can_pause(owner):
    played = assert_agrees(
        attempts(f'{owner}.groupBy(["ab", "c", "ad"], (x) => CC(x[0]))'),
        node_setup="""Object.groupBy = () => ({ a: ["ab", "ad"], c: ["c"] });
            Map.groupBy = () => new Map(Object.entries(Object.groupBy()));""",
    )
    assert played.prompts == ["a", "c", "a"]
