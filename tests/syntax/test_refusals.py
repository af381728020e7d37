"""Refused syntax is named, with a hint, and leaves a tree that can still be checked."""

import pytest

from cvm_core.errors import Code
from cvm_core.syntax import Node, parse_javascript
from cvm_core.syntax.allow_list import SYNTAX, Allowed, Refused
from cvm_core.syntax.validate import refuse_unsupported
from tests.support.syntax import load_errors, marked, parse, places, shape

# The row of the allow-list, a text with ▸ at each refusal, and what is left of it.
REFUSALS = [
    ("import", '▸import a, { b, c as d, type E } from "x"; f()', "let a, b, d; f()"),
    ("import", '▸import * as a from "x"\n▸import "y"', "let a"),
    ("import", '▸import a = require("x");\n▸import b = a.c', "let a; let b"),
    ("import", 'function f() { ▸import {a} from "x" }', "function f() { let a }"),
    ("import", '▸export * from "x"; ▸export { a } from "x"', ""),
    ("import", 'x = ▸import("x"); y = ▸import.meta', 'x = null("x"); y = null'),
    ("export =", "▸export = main", ""),
    ("async", "export ▸async function f(): Promise<T> {}", "function f() {}"),
    ("async", "x = ▸async (a: T) => 1; y = ▸async a => 1", "x = a => 1; y = a => 1"),
    ("async", "x = { async m▸() {} }", "x = { m() {} }"),
    ("AwaitExpression", "▸await ▸await f(); function g() { ▸await (a) }", "f(); function g() { a }"),
    ("ForAwaitStatement", "▸for await (const a of b) {}", "for (const a of b) {}"),
    ("generator", "▸function* f() {}", "function f() {}"),
    ("YieldExpression", "function f() { ▸yield a; ▸yield }", "function f() { a; null }"),
    ("class", "▸class A<T> extends B { private a?: T = this.b; #c; constructor(public d) {} }", "let A"),
    ("class", "export ▸abstract class A {}\nexport default ▸class B {}", "let A; let B"),
    ("class", "▸@sealed class A { @log m() {} }", "let A"),
    ("class", "x = ▸class { a = 1 }", "x = null"),
    ("ThisExpression", "x = { m() { ▸this.a = 1 } }", "x = { m() { null.a = 1 } }"),
    ("Super", "x = { m() { ▸super.m() } }", "x = { m() { null.m() } }"),
    ("PrivateIdentifier", "x = a.▸#b", "x = a.undefined"),
    ("accessor", "x = { ▸get a(): T {}, ▸set a(b) {} }", "x = { a() {}, a(b) {} }"),
    ("decorator", "x = { ▸@log m() {} }", "x = { m() {} }"),
    ("prototype", "Array.▸prototype.last = 1", "null.prototype.last = 1"),
    ("new.target", "function f() { ▸new.target }", "function f() { null }"),
    ("WithStatement", '"use strict"; ▸with (a) { b }', '"use strict"; a'),
    ("using", "▸using a = f()", "let a = f()"),
    ("BigIntLiteral", "x = ▸1n + ▸0xFn", "x = null + null"),
    ("enum", "▸enum A { B }\nexport ▸const enum C { D = 1 }", "let A; let C"),
    ("namespace", "▸namespace A { export const b = 1 }\n▸module B.C {}", "let A"),
    ("cast operand", "x = a + b ▸as number * 2", "x = a + b * 2"),
]


@pytest.mark.parametrize(("row", "text", "remains"), REFUSALS)
def test_refusal(row, text, remains):
    source, expected = marked(text)
    parsed = parse(source)
    assert places(parsed.problems) == expected
    for problem in parsed.problems:
        assert problem.code is Code.UNSUPPORTED
        assert (problem.message, problem.hint) == (f"{SYNTAX[row].label} is not supported", SYNTAX[row].hint)
    assert shape(parsed.tree) == shape(parse_javascript(remains))


def test_every_refused_row_is_tested():
    assert {row for row, *_ in REFUSALS} == {kind for kind, row in SYNTAX.items() if isinstance(row, Refused)}


def test_every_listed_operator_loads():
    forms = {"UnaryExpression": "§ a.b", "UpdateExpression": "a§"}
    for kind, row in SYNTAX.items():
        for operator in row.operators if isinstance(row, Allowed) else ():
            parsed = parse(forms.get(kind, "a § b").replace("§", operator))
            expression = parsed.tree.body[0].expression
            assert (expression.type, expression.operator, parsed.problems) == (kind, operator, [])


@pytest.mark.parametrize("node", [Node("Novelty", 1, 1), Node("BinaryExpression", 1, 1, operator="|>")])
def test_what_the_table_does_not_list_is_refused(node):
    assert [problem.code for problem in refuse_unsupported([node])] == [Code.UNSUPPORTED]


def test_one_load_reports_every_refusal_in_order():
    source, expected = marked('▸import a from "a"\n▸async function f() {\n  ▸await ▸this.a\n}\n▸enum E {}')
    assert places(parse(source).problems) == expected


@pytest.mark.parametrize("mistake", ["let = = 1", "[a] += 1"])
def test_refusals_come_along_with_a_syntax_error(mistake):
    errors = load_errors(f"class A {{}}\n{mistake}")
    assert [(error.code, error.line) for error in errors] == [(Code.UNSUPPORTED, 1), (Code.SYNTAX_ERROR, 2)]


def test_powerless_keys_are_not_refused():
    assert (
        parse("a.constructor = a.__proto__; x = { prototype: 1, get: 2, class: 3, async() {} }").problems
        == []
    )


def test_trusted_code_is_not_checked():
    assert parse_javascript("this").body[0].expression.type == "ThisExpression"
