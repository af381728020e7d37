"""Lines and columns are those of the text as it was written. ▸ marks the expected place."""

import pytest

from cvm_core.errors import Code
from tests.support.syntax import load_errors, marked, parse, places

PROGRAM = """\
interface Đà { 日本: "🎉" }
const ▸here = (a: "é🎉", b?: {
  c: 1
}): Array<
  string
> => ▸here;
foreach (▸here in ▸here! as T[]) { f<"🎉">("🎉\u2028", `
${▸here}`, /* 🎉 */ ▸here) }
"""


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("opening", ["", "#!/usr/bin/env cvm run\n"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_names_keep_their_places(mark, opening, line_end):
    source, expected = marked(opening + PROGRAM)
    tree = parse(mark + source.replace("\n", line_end)).tree
    assert places(node for node in tree.walk() if vars(node).get("name") == "here") == expected


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("MemberExpression", "a\n  .▸b"),
        ("MemberExpression", "a[▸0]"),
        ("CallExpression", "a\n  ?.▸b(\n1)"),
        ("BinaryExpression", "(a as T) /* + */\n // -\n ▸+ b"),
        ("BinaryExpression", "(-a) ▸** b"),
        ("LogicalExpression", "a ▸?? b"),
        ("FunctionDeclaration", "export ▸function f() {}"),
    ],
)
def test_a_node_stands_where_its_error_should_point(kind, text):
    source, expected = marked(text)
    assert places(node for node in parse(source).tree.walk() if node.type == kind) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("let a: T = 1;\nlet b = ▸;", "Unexpected token ;"),
        ("function main(a: T): void {\n  f(a as T);▸\n\n", "the { at line 1, column 27 is still open"),
        ("function main() {\n  f([1, 2▸);\n}", "the [ at line 2, column 5 is still open"),
        ("f();\n▸}", "Unexpected token }"),
        ('x = "🎉" + ▸"abc\ndef"', "Unterminated string"),
        ("x = ▸`abc\ndef", "Unterminated template"),
        ("x = ▸/abc\ndef/", "Unterminated regular expression"),
        ("x = 1 ▸/* abc\ndef", "Unterminated comment"),
        ("x = ▸“a”", "Unexpected character '“'"),
        ("x = ▸\x1b[0m", "Unexpected character '\\x1b'"),
        ("x ▸'\x1b[0m'", "\\x1b[0m"),
        ("x = 0x▸", "Unexpected end of input"),
        ('x = "C:▸\\users"', "Invalid escape sequence \\u"),
        ("x = `a\n▸\\1`", "Invalid escape sequence \\1"),
        ("f();\n▸return 1", "Illegal return"),
        ("function f(a: T, ▸a: T) {}", "Duplicate parameter name a"),
        ("f = (a, [▸a]) => 1", "Duplicate parameter name a"),
        ("for (;;) { break ▸outer }", "Undefined label 'outer'"),
        ("const ▸a: T;", "Missing initializer in const declaration"),
        ("x = `a${▸}`", "Expected an expression"),
        ("x = ▸-2 ** 2", "needs parentheses"),
        ("x = ▸1 + (a,)", "Malformed arrow function"),
    ],
)
def test_a_syntax_error_names_its_place_and_cause(text, words):
    source, expected = marked(text)
    (error,) = load_errors(source)
    assert error.code is Code.SYNTAX_ERROR
    assert words in str(error)
    assert places([error]) == expected
