"""Each error has its code, its place, and words that a writer of the dialect can act on."""

import pytest

from cvm_core.compiler import compile_source
from cvm_core.errors import Code, LoadError
from tests.support.running import run

LOWEST, HIGHEST = "-9223372036854775808", "9223372036854775807"

# In each source, § stands where the error must point.
AT_LOAD = {
    Code.SYNTAX_ERROR: [
        ('print(§"open)\nprint("b")', "this string is never closed"),
        ("1\n§/* open", "this comment is never closed"),
        ("let a = §@", "unexpected character '@'"),
        ("§\x1b[2J", r"unexpected character '\x1b'"),
        ('"C:§\\dir"', "a backslash cannot stand before 'd'"),
        ('"§\\u12"', "Invalid escape sequence"),
        ("§0x1F", "'0x1F' is not a number (numbers are decimal"),
        ("§1__0", "is not a number"),
        ("§1_", "is not a number"),
        ("§1.2.3", "is not a number"),
        ("let §if = 1", "a keyword cannot be one"),
        ("let a = 1§, b = 2", "write a let for each"),
        ("let a §5", "expected an operator or the end of the statement, but found '5'"),
        ('let a = "x" §"y"', "but found a string"),
        ("let a = 1 +§\n\n", "expected a value, but found the end of the program"),
        ("print(1 §2)", "expected ',' or ')'"),
        ("let a = (1§", "expected ')'"),
        ("fn f() §{\n  print(1)\n", "this '{' is never closed"),
        ("print(1) §}", "this '}' closes nothing"),
        ("§else {}", "this else follows no if"),
        ("§break", "break stands outside any loop"),
        ("while (true) { fn f() { §continue } }", "continue stands outside any loop"),
        ("§return 1", "return stands outside any function"),
        ("1 §= 2", "to compare, write =="),
        ("print(1)§++\nlet a", "'++' can change only a variable"),
        ("§--5", "'--' can change only a variable"),
        ("print(1 < 2 §< 3)", "comparisons cannot be chained"),
        ("while (true)§;", "expected '{'"),
        ("if (true) §let a = 1", "expected '{'"),
        ("if §true {}", "write if (test) { ... }"),
        ("for (i §in items) {}", "write for (let i = 0;"),
        ("let f = §fn(a) {}", "declare the function on its own"),
        ("let o = §{}", "there are no objects"),
        ("var §a = 1", "declare it with let"),
        ("def §f() {}", "declare a function with fn"),
        ("if (true) {} elif (false) §{}", "write else if"),
        ('print §"a"', "write print(value)"),
        ("let a = 1\nlet §a = 2", "a is declared twice"),
        ("fn f() {}\nfn §f() {}", "f is declared twice"),
        ("fn f(a, §a) {}", "a is declared twice"),
    ],
    Code.UNSUPPORTED: [
        ("print(7 §// 2)", "a comment begins with #"),
        ("2 §** 3", "write pow("),
        ("1 §=== 1", "write =="),
        ("let a = §[1]", "ints, floats, bools, strings and nil"),
        ('"a"§.length', "len(text)"),
        ("print(§null)", "write nil"),
        ("print(§True)", "write true"),
        ("§sqrt = 1", "a builtin cannot be assigned"),
    ],
    Code.UNDEFINED_VAR: [
        ("§prnt(1)", "did you mean print?"),
        ("§Math", "Math is not declared"),
        ("§count = 1", "declare it with let"),
        ("for (let i = 0; i < 1; i++) {}\nprint(§i)", "i is used after its block has ended"),
        ("print(§a)\nlet a = 1", "a is used before its declaration"),
        ("let max = §max(1, 2)", "give the new variable another name"),
    ],
    Code.RANGE_ERROR: [
        ("§9223372036854775808", "too large for an int"),
        ("-§9223372036854775809", "too large for an int"),
        ("§" + "9" * 5000, "9...' is too large for an int"),
        ("§1e999", "too large for a float"),
    ],
    Code.TYPE_ERROR: [
        ("fn f(a) {}\n§f(1, 2)", "f takes 1 argument, not 2"),
        ("§pow(2)", "pow takes 2 arguments, not 1"),
        ("§input(1, 2)", "input takes 0 or 1 argument, not 2"),
    ],
}

AT_RUN_TIME = {
    Code.TYPE_ERROR: [
        ('"a" §+ 1', 'not the string "a" and the int 1; convert one with str()'),
        ("let a\na §-= 1.0", "- needs two numbers, not nil and the float 1.0"),
        ("true §+ 1", "not the bool true and the int 1"),
        ('"a" §* 2.0', "or a string and an int"),
        ('"a" §/ 2', "/ needs two numbers"),
        ('1 §< "2"', "< needs two numbers or two strings"),
        ("§-nil", "- needs a number, not nil"),
        ('let s = "a"\ns§++', "++ needs a number"),
        ("let f\n§f()", "f is nil, not a function"),
        ("fn f() { return 1 }\n§f()()", "the value is the int 1, not a function"),
        ("fn f(a, b) {}\nlet g = f\n§g(1)", "g takes 2 arguments, not 1"),
        ("let g = len\n§g()", "g takes 1 argument, not 0"),
        ("print(§sqrt(sqrt))", "sqrt needs a number, not the function <fn sqrt>"),
        ('§max(1, "a")', "max needs two numbers or two strings"),
        ('§int("12 apples")', 'int cannot make a number of the string "12 apples"'),
        ('§float("x" * 1000)', 'the string "' + "x" * 38 + "…"),
        ("§len(12)", "len needs a string, not the int 12"),
        ("§chr(65.0)", "chr needs an int, not the float 65.0"),
    ],
    Code.RANGE_ERROR: [
        (f"{HIGHEST} §+ 1", "the result of + is too large for an int"),
        (f"{LOWEST} §- 1", "too large for an int"),
        (f"{LOWEST} §/ -1", "too large for an int"),
        (f"§-({LOWEST})", "too large for an int"),
        (f"§abs({LOWEST})", "too large for an int"),
        (f"let n = {HIGHEST}\nn§++", "too large for an int"),
        (f"let n = {LOWEST}\n§--n", "too large for an int"),
        ("§int(1e19)", "too large for an int"),
        ("1e308 §* 10", "too large for a float"),
        ("1e308 §/ 0.1", "too large for a float"),
        ("§pow(10, 400)", "too large for a float"),
        ("§pow(-8, 0.5)", "pow(-8, 0.5) has no real value"),
        ("§sqrt(-1)", "not negative, not -1"),
        ("§chr(-1)", "not -1"),
        ("§chr(55296)", "not 55296"),
        ("§chr(1114112)", "not 1114112"),
        ('§ord("")', "the string is empty"),
    ],
    Code.DIVISION_BY_ZERO: [("1 §/ 0", "1 / 0"), ("1.5 §/ 0.0", "1.5 / 0.0"), ("1 §% 0", "1 % 0")],
    Code.UNDEFINED_VAR: [
        ("fn f() { return §late }\nf()\nlet late = 1", "late is used before its declaration")
    ],
    Code.LIMIT_EXCEEDED: [(f'"ab" §* {HIGHEST}', "CVM_MAX_STRING_LENGTH")],
}


def each_of(table):
    rows = [pytest.param(code, *row, id=ascii(row[0][:40])) for code in table for row in table[code]]
    return pytest.mark.parametrize(("code", "marked", "words"), rows)


def place_of_mark(marked):
    lines = marked[: marked.index("§")].split("\n")
    return len(lines), len(lines[-1]) + 1


@each_of(AT_LOAD)
def test_refused_at_load(code, marked, words):
    with pytest.raises(LoadError) as refusal:
        compile_source(marked.replace("§", ""), language="cvm")
    [problem] = refusal.value.problems
    assert (problem.code, (problem.line, problem.column)) == (code, place_of_mark(marked))
    assert words in str(problem)


@each_of(AT_RUN_TIME)
def test_fails_as_it_runs(code, marked, words):
    failure = run(marked.replace("§", ""), language="cvm").failure
    assert (failure.code, (failure.line, failure.column)) == (code, place_of_mark(marked))
    assert words in failure.message


def test_a_failure_lists_the_calls_that_led_to_it():
    failure = run("fn inner() { return nil + 1 }\nfn outer() { inner() }\nouter()", language="cvm").failure
    calls = [(entry.function, entry.line) for entry in failure.stack]
    assert calls == [("inner", 1), ("outer", 2), ("<top level>", 3)]


def test_one_load_reports_every_wrong_name_and_count():
    with pytest.raises(LoadError) as refusal:
        compile_source("print(a)\nsqrt()\nprint(None)", language="cvm")
    assert [problem.line for problem in refusal.value.problems] == [1, 2, 3]


def test_a_function_that_is_assigned_may_change_its_count():
    assert run("fn f() {}\nf = abs\nprint(f(-1))", language="cvm").output == ["1"]


def test_a_main_that_is_never_called_is_a_warning():
    [warning] = compile_source("fn main() {}", language="cvm").warnings
    assert str(warning) == "line 1, column 4: main is never called (end the program with main())"
    assert compile_source("fn main() {}\nmain()", language="cvm").warnings == []
