"""Every builtin of arrays, objects, collections, errors and JSON, compared with Node."""

import re

import pytest

from cvm_core.builtins.registry import GETTERS, NATIVES
from tests.builtins.test_set_algebra import OPERATIONS, RELATIONS
from tests.support.agreement import assert_agrees, attempts

# Differences 5, 11 and 14 of the language, and the two functions that arrived in Node 21.
NODE_SETUP = """
const { push, join } = Array.prototype;
Array.prototype.push = function (...items) { push.apply(this, items); return this; };
Array.prototype.toString = function () { return join.call(this); };
Array.prototype.join = function (separator) { return join.call(this.map(String), separator); };
Map.groupBy = (items, f) => {
  [].map(f);
  return Array.from([...items], (item, i) => [f(item, i), item])
    .reduce((groups, [key, item]) => groups.set(key, [...(groups.get(key) ?? []), item]), new Map());
};
Object.groupBy = (items, f) => ([].map(f), Object.fromEntries(Map.groupBy(items, (x, i) => `${f(x, i)}`)));
"""

INDICES = '[undefined, null, NaN, -0, 1, 2.7, -1, -2.5, 5, -99, 1e300, -Infinity, "2", true]'
FEW = "[undefined, 0, 1, -2, 99]"
ITEMS = '[undefined, null, NaN, 0, -0, 1, "1", true, false, "", "🎉", "a".repeat(300) + "b"]'
VALUES = f"""[...{ITEMS}, [], [1, [2]], {{}}, {{ b: 1, a: [undefined] }}, "a🎉", new Map([[1, 2]]),
    new Set("ab"), new Date(5), /a/g, new RangeError("far")]"""
OBJECTS = f"{VALUES}.slice({ITEMS}.length).filter((v) => typeof v !== 'string')"
KEYS = '["a", "length", 0, 1, "01", 3, -1, "message", "name", "stack", "lastIndex", "toString", undefined]'
PAIRS = """[undefined, null, 5, "", "ab", {}, [], [1], [[]], [["a"]], [["a", 1, 2], ["b", 2], ["a", 3]],
    [{ 0: "k", 1: "v" }], [[[1, 2], 3], [null, 4]], [new Set()],
    new Map([["x", 1]]), new Set("a").entries()]"""
SHIFTED = "() => { const a = [9, 1, 2, 3, 4, 5]; a.shift(); return a; }"
ARRAYS = f'[() => [], () => ["🎉"], {SHIFTED}]'
MIXED = f"[() => [], () => {{ const a = [9, ...{ITEMS}, 1, true]; a.shift(); return a; }}]"
NESTED = "[() => [], () => { const s = [2, [3, [null]]]; return [1, s, [s, []], s, 'ab', undefined]; }]"
TEXTS = '[() => [], () => [10, 9, undefined, "b", null, "🎉", "\\uffff", [2, 1], true, -1, "B", NaN, {}]]'
MAPS = f"[() => new Map(), () => new Map({ITEMS}.map((key, i) => [key, i]))]"
SETS = f"[() => new Set(), () => new Set({ITEMS}.slice(1))]"
CALLBACKS = """[undefined, null, 3, "f", {}, () => true, () => 0, (...all) => all.length, (x, i) => [x, [i]],
    (x, i) => i > 1 && x, (x) => x === 3, () => { throw new RangeError("stop"); }]"""
CHANGES = [
    "a.pop()",
    "a.shift()",
    "a.length < 9 && a.push(7)",
    "a.length < 9 && a.unshift(7)",
    "a.length = 0",
    "a[2] = 8",
]


def combine(*columns):
    """JavaScript for every list of arguments that the columns give, shorter ones too."""
    return f"""[{", ".join(columns)}].reduce(
        ([all, last], column) => {{
          const next = last.flatMap((list) => column.map((value) => [...list, value]));
          return [[...all, ...next], next];
        }}, [[[]], [[]]])[0]"""


def method(name, receivers, *columns):
    """The result, whether it is the receiver, and the receiver afterwards."""
    return f"""{combine(*columns)}.forEach((list) => {receivers}
      .forEach((make) => attempt(show(list), () => {{
        const receiver = make(), result = receiver.{name}(...list);
        return result === receiver ? ["itself", result] : [result, receiver];
    }})));"""


def function(name, *columns):
    return f"{combine(*columns)}.forEach((list) => attempt(show(list), () => {name}(...list)));"


def callback_method(name, *columns):
    changing = (
        f"""{{ const a = [1, 2, 3, 4], seen = [];
            const result = a.{name}((...all) => {{
              seen.push(show(all)); {change}; return {name == "every":d};
            }});
            return [result, a, seen]; }}"""
        for change in CHANGES
    )
    return method(name, ARRAYS, CALLBACKS, *columns) + attempts(*changing)


def while_iterating(start, add):
    changes = (
        f"t.size < 5 && t.{add}(t.size + 10)",
        "t.delete(2)",
        "t.clear()",
        f"t.delete(1) && t.{add}(1.5)",
    )
    return attempts(
        *(
            f"""{{ const t = {start}, seen = [];
                t.forEach((value, key, all) => {{ seen.push([value, key, all === t]); {change}; }});
                return seen; }}"""
            for change in changes
        )
    )


JSON_TEXTS = r"""["1", "-0", " [1.5e3, 1e999, -1E-2, 12345678901234567890123] ", "null", "true", '"🎉"',
    '"\\ud83c\\udf89 \\ud83c \\u0000 \\/"', '{"b":1,"a":{"__proto__":[]},"b":2}', '{"🎉\\ud83c\\udf89":[{}]}',
    '"[[[,:"', 5, null, false]"""
REVIVERS = """[undefined, 5, (k, v) => typeof v === "number" ? v + 1 : v, (k, v) => [k, v],
    (k, v) => k === "b" || k === "1" ? undefined : v, () => undefined]"""
JSON_VALUES = rf"""[...{VALUES}, () => 1, Infinity, 1e21, 1e-7, "\ud83c\n\"\\\u0001\u007f\u2028é\udf89🎉",
    new Date(NaN), [() => 1, undefined, [], {{}}],
    {{ f() {{}}, "\ud800": 1, a: {{ a: new Date(0), b: [[1]] }} }},
    {{ b: [{{ toJSON: (key) => [key, new Date(0)] }}, NaN], a: {{ toJSON() {{}} }} }},
    {{ toJSON: 1 }}, {{ toJSON: () => new Date(0) }}, {{ toJSON: () => ({{ a: 1, toJSON: () => 2 }}) }}]"""
REPLACERS = """[null, ["a", "b", "a", 1, null, "message"], (k, v) => k === "a" ? undefined : v,
    (k, v) => typeof v === "string" || typeof v === "number" ? typeof k + k + v : v]"""
CYCLE = "const a = [1], o = { a }; a.push(o);"
LENGTHS = '[undefined, null, 0, -0, 3, -1, 1.5, NaN, 2 ** 32, Infinity, "3", [2]]'
SOURCES = f'[...{VALUES}, {{ 1: "b", length: 2.5 }}, {{ length: -1 }}, {{ length: "2" }}, [4, 5].entries()]'
ECHO = "((...all) => all)"

CASES = {
    **{name: function(name, LENGTHS, "[1]") for name in ("Array", "new Array", "Array.of")},
    "Array.isArray": function("Array.isArray", VALUES),
    "Array.from": function("Array.from", SOURCES, "[undefined, null, (...all) => all]")
    + attempts("{ const a = [1]; return Array.from(a, (x) => a.length < 4 && a.push(x + 1) && x); }"),
    **{f"array#{name}": method(name, ARRAYS, ITEMS, "[[1]]") for name in ("push", "unshift", "concat")},
    **{
        f"array#{name}": method(name, ARRAYS)
        for name in ("pop", "shift", "reverse", "toReversed", "keys", "values", "entries")
    },
    "array#at": method("at", ARRAYS, INDICES),
    "array#with": method("with", ARRAYS, INDICES, "[[7]]"),
    "array#slice": method("slice", ARRAYS, INDICES, INDICES),
    "array#fill": method("fill", ARRAYS, "[7]", INDICES, FEW),
    "array#copyWithin": method("copyWithin", ARRAYS, FEW, INDICES, "[undefined, 3, -1]"),
    **{f"array#{name}": method(name, ARRAYS, INDICES, FEW, "[7]", "[8]") for name in ("splice", "toSpliced")},
    **{f"array#{name}": method(name, MIXED, ITEMS, FEW) for name in ("indexOf", "lastIndexOf", "includes")},
    "array#flat": method("flat", NESTED, INDICES),
    "array#join": method("join", f"[...{NESTED}, ...{MIXED}]", ITEMS),
    **{
        f"array#{name}": callback_method(name)
        for name in (
            *("forEach", "map", "flatMap", "filter", "some", "every"),
            *("find", "findIndex", "findLast", "findLastIndex"),
        )
    },
    **{f"array#{name}": callback_method(name, "[undefined, 0]") for name in ("reduce", "reduceRight")},
    **{
        f"array#{name}": method(name, TEXTS, f'[...{CALLBACKS}, () => NaN, () => "-1", (a, b) => a - b]')
        + attempts(
            *(f"{{ const a = [3, 1, 2]; return [a.{name}((x, y) => ({c}, x - y)), a]; }}" for c in CHANGES)
        )
        for name in ("sort", "toSorted")
    },
    **{name: function(name, OBJECTS) for name in ("Object", "new Object")},
    "Object.create": attempts("Object.create(null)", "Object.create()", "Object.create(1)"),
    **{f"Object.{name}": function(f"Object.{name}", VALUES) for name in ("keys", "values", "entries")},
    **{name: function(name, PAIRS) for name in ("Object.fromEntries", "new Map", "new Set")},
    "Object.assign": attempts(
        'Object.assign({ a: 1, z: 0 }, null, { b: 2, a: undefined }, undefined, 5, new Map([["c", 1]]))',
        'Object.assign({}, "ab", [7])',
        "Object.assign([1, 2], { 1: 5, 3: 6 }, { length: 5 })",
        'Object.assign(new Error("a"), { code: 1, message: "b" })',
        "{ const o = {}; return Object.assign(o, o) === o; }",
        "Object.assign(Object.freeze({}), { a: 1 })",
        "Object.assign(null, {})",
        "Object.assign()",
    ),
    "Object.hasOwn": function("Object.hasOwn", VALUES, KEYS)
    + attempts('Object.hasOwn(Object.assign([], { x: 1 }), "x")'),
    "any#hasOwnProperty": function("((v, key) => v.hasOwnProperty(key))", VALUES, '["a", 0]'),
    "Object.is": function("Object.is", f"[...{ITEMS}, []]", f"[...{ITEMS}, []]"),
    "Object.freeze": function("Object.freeze", VALUES)
    + attempts(
        *(
            f"Object.freeze([2, 1]).{call}"
            for call in ("push(1)", "pop()", "sort()", "fill(0)", "toSorted()")
        ),
        "{ const o = Object.freeze({ a: {} }); o.a.b = 1; return o; }",
        "{ Object.freeze({ a: 1 }).a = 2; }",
        '{ Object.freeze(new Error("a")).message = "b"; }',
        "Object.freeze(new Map()).set(1, 2)",
    ),
    "Object.isFrozen": function("Object.isFrozen", f"[...{VALUES}, Object.freeze([1]), Object.freeze({{}})]"),
    **{
        name: function(name, '[null, [], ["b", "a", "b"], "x🎉x", new Set("pq")]', callbacks)
        for name, callbacks in {
            "Object.groupBy": '[5, (x) => x, (x, i) => i > 0, (x, i) => i ? "true" : true]',
            "Map.groupBy": "[5, (x) => x, (x, i) => i ? NaN : -0]",
        }.items()
    },
    **{name: function(name, "[[]]") for name in ("Map", "Set")},
    **{f"map#{name}": method(name, MAPS, ITEMS) for name in ("get", "has", "delete")},
    "map#set": method("set", MAPS, ITEMS, "[[7]]"),
    **{f"set#{name}": method(name, SETS, ITEMS) for name in ("add", "has", "delete")},
    **{
        f"{kind}#{name}": method(name, tables)
        for kind, tables in (("map", MAPS), ("set", SETS))
        for name in ("clear", "keys", "values", "entries")
    },
    "map#size": attempts(f"{MAPS}.map((make) => make().size)"),
    "set#size": attempts(f"{SETS}.map((make) => make().size)"),
    "map#forEach": method("forEach", MAPS, CALLBACKS) + while_iterating("new Map([[1, 5], [2, 6]])", "set"),
    "set#forEach": method("forEach", SETS, CALLBACKS) + while_iterating("new Set([1, 2, 3])", "add"),
    "iterator#next": attempts(
        "{ const a = [1], i = a.entries();"
        "return [i.next(), a.push(2), i.next(), i.next(), a.push(3), i.next()]; }",
        "{ const s = new Set([1]), i = s.values(); s.clear(); s.add(2); return [i.next(), i.next()]; }",
    ),
    "Boolean": function("Boolean", VALUES),
    "any#toString": function("((v) => v?.toString())", f"{VALUES}.filter((v) => !Array.isArray(v))"),
    "any#valueOf": function("((v) => v.valueOf())", VALUES),
    "function#call": function(f"{ECHO}.call", "[null]", ITEMS, "[[2]]")
    + attempts("Math.max.call(null, 1, 2)"),
    "function#apply": function(
        f"{ECHO}.apply", "[null]", '[undefined, null, 1, "ab", [], [1, [2]], { length: 1 }]'
    ),
    "function#bind": function(f"((...bound) => {ECHO}.bind(...bound)(8, 9))", "[null]", ITEMS),
    "structuredClone": function("((v) => structuredClone(v))", VALUES)
    + attempts(
        f"{{ {CYCLE} const c = structuredClone([a, a, new Map([[o, a]]), new Set([o])]), d = c[0];"
        "return [d === c[1], d === a, d[1].a === d, c[2].get(d[1]) === d, c[3].has(d[1])]; }",
        'structuredClone(Object.assign(new TypeError("a", { cause: [1] }), { code: 1 }))',
        'structuredClone(Object.assign(new TypeError("a"), { name: "Mine" }))',
        "structuredClone(Object.assign([1], { x: [2] })).x",
        "structuredClone(Object.assign(/a/g, { lastIndex: 2 }))",
        "Object.isFrozen(structuredClone(Object.freeze([1])))",
    ),
    **{
        prefix + kind: function(
            prefix + kind, '[undefined, null, "", "🎉", [1, 2]]', "[{ cause: [1] }, {}, 5]"
        )
        + attempts(
            f"[{prefix}{kind}()].map((e) => [e instanceof Error, e instanceof {kind},e instanceof URIError])"
        )
        for kind in ("Error", "TypeError", "RangeError", "SyntaxError", "ReferenceError", "URIError")
        for prefix in ("", "new ")
    },
    "JSON.parse": function("((text = 0, f) => JSON.parse(text, f))", JSON_TEXTS, REVIVERS),
    "JSON.stringify": function("JSON.stringify", JSON_VALUES, REPLACERS, "[2]")
    + function(
        "JSON.stringify", "[{ a: [1, {}] }]", "[null]", f'[...{INDICES}, "", "--", "abcdefghijkl", [1]]'
    )
    + attempts(
        f"{{ {CYCLE} return JSON.stringify(o); }}",
        f"{{ {CYCLE} return JSON.stringify(o, (k, v) => v); }}",
        f"{{ {CYCLE} return JSON.stringify(o, (k, v) => k === '1' ? 0 : v); }}",
        'JSON.stringify(["x".repeat(300) + "y"])',
        "{ const s = { a: [1] }; return JSON.stringify([s, s, [s, s], s], null, 1); }",
    ),
}

OWNERS = re.compile(
    r"(new )?(Array|Object|Map|Set|JSON|Boolean|structuredClone|\w*Error)\b"
    r"|(array|map|set|iterator|function|any)#"
)


def test_every_registered_builtin_has_a_case():
    names = {name for name, native in NATIVES.items() if native.is_callable}
    names |= {f"{kind}#{name}" for kind, getters in GETTERS.items() for name in getters}
    assert set(filter(OWNERS.match, names)) == {*CASES, *(f"set#{name}" for name in OPERATIONS + RELATIONS)}


@pytest.mark.parametrize("name", CASES)
def test_builtin_agrees_with_node(name):
    assert re.split("[#. ]", name)[-1] in CASES[name]
    assert_agrees(CASES[name], node_setup=NODE_SETUP)


def test_sort_asks_the_pairs_that_node_asks():
    assert_agrees("""
        let seed = 7;
        const random = (n) => (seed = (seed * 48271) % 2147483647) % n;
        const shapes = {
          random: () => random(1000),
          ties: () => random(4),
          saw: (i) => (i % 70) + 30 * random(2),
          falling: (i) => -i + random(3),
          clumps: (i) => (i % 90) - (i % 90) % 15 + Math.floor(i / 90) * 4,
        };
        for (const [shape, key] of Object.entries(shapes)) {
          for (const length of [2, 3, 7, 64, 65, 333, 700]) {
            for (const honest of length > 400 ? [true] : [true, false]) {
              let asked = 0;
              const sorted = Array.from({ length }, (_, i) => [key(i), i]).sort((a, b) => {
                asked = (asked * 31 + a[1] * 1000 + b[1]) % 1000000007;
                return honest || random(20) ? a[0] - b[0] : b[0] - a[0];
              });
              console.log(shape, length, asked, sorted.map((item) => item[1]).join());
            }
          }
        }
    """)
