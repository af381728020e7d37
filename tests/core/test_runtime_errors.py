import pytest

from cvm_core.compiler import compile_source
from cvm_core.errors import CvmError, StackEntry
from cvm_core.host import Host
from cvm_core.limits import MB, Limits
from cvm_core.snapshot import Recorder
from cvm_core.vm import Machine, Preempted
from tests.support.running import failure_of, output_of, run


@pytest.mark.parametrize(
    ("body", "code", "message"),
    [
        ("const list = null; list.length;", "TYPE_ERROR", "list is null, so it has no length"),
        ("const a = { b: [] }; a.b[0].c;", "TYPE_ERROR", "a.b[0] is null, so it has no c"),
        ("let rows; rows[2];", "TYPE_ERROR", "rows is undefined, so it has no item 2"),
        ("JSON.parse('no').items;", "TYPE_ERROR", "JSON.parse(...) is null, so it has no items"),
        ("const { a: { b } } = { a: null };", "TYPE_ERROR", "the value.a is null, so it has no b"),
        ("const n = 5; n();", "TYPE_ERROR", "n is a number, not a function"),
        ("const t = 'a'; t.map(t);", "TYPE_ERROR", "t.map is not a function: a string has no such method"),
        (
            "const o = {}; for (const x of o);",
            "TYPE_ERROR",
            "o is an object, which is not iterable; use Object",
        ),
        ("const n = 5; Math.max(...n);", "TYPE_ERROR", "n is a number, which is not iterable"),
        ("const m = new Map(); m['k'] = 1;", "TYPE_ERROR", "m is a map, so its k cannot be set; use set("),
        (
            "[1]['ma' + 'p'](print);",
            "TYPE_ERROR",
            '(...)["ma" + "p"] is a method that the program never names',
        ),
        ("`${{ toString: () => 'x' }}`;", "TYPE_ERROR", "an object's own toString is never called"),
        ("print(early); const early = 1;", "UNDEFINED_VAR", "early is used before its declaration"),
        ("let n = 1; n /= '0';", "DIVISION_BY_ZERO", "division by zero"),
        ("throw new RangeError('too far');", "UNCAUGHT", "RangeError: too far"),
        ("throw 'plain 🎉';", "UNCAUGHT", "plain 🎉"),
        ("throw { why: 1 };", "UNCAUGHT", '{"why": 1}'),
        ("const a = []; a.push(a); return a;", "TYPE_ERROR", ""),
        (
            "const f = () => f(); f();",
            "STACK_OVERFLOW",
            "more than 10,000 nested calls; the setting is CVM_MAX_CALL",
        ),
    ],
)
def test_an_error_names_its_culprit(body, code, message):
    failure = failure_of(body)
    assert (failure.code, failure.line) == (code, 1)
    assert failure.message.startswith(message)


def test_the_stack_lists_the_programs_own_calls_through_builtins_and_finally():
    source = """function size(list) {
  return list.length;
}
function main() {
  try {
    [[], null].map((list) => size(list));
  } finally {
    CC("tidy up");
  }
}"""
    assert run(source, ["done"]).failure.stack == (
        StackEntry("size", 2, 15),
        StackEntry("<anonymous>", 6, 30),
        StackEntry("main", 6, 16),
    )


def test_an_error_thrown_again_keeps_its_code_and_first_line():
    failure = failure_of("try {\n1 / 0;\n} catch (error) { CC('why?');\nthrow error; }", ["no reason"])
    assert (failure.code, failure.line) == ("DIVISION_BY_ZERO", 2)


def test_the_vms_own_errors_can_be_caught():
    body = (
        "try { null.x; } "
        "catch (e) { print(e.name, e.code, e instanceof TypeError, e.stack.split('\\n')[1]); }"
    )
    assert output_of(body) == ["TypeError TYPE_ERROR true     at main (line 1, column 30)"]


def test_a_timeout_survives_a_restore_and_can_be_caught():
    source = (
        "function main() { try { CC('a', { timeout: 2 }); } catch (e) { return e.code + ': ' + e.message; } }"
    )
    program = compile_source(source).program
    machine = Machine.start(program, None, Limits())
    machine.time_out(machine.run(Host(), 1000).request)
    restored = Recorder.restore(program, [Recorder(machine).checkpoint()], Limits()).machine
    assert restored.run(Host(), 1000).result_json == '"CC_TIMEOUT: no answer came within 2 seconds"'


def test_input_that_is_not_json_is_refused():
    with pytest.raises(CvmError, match="INVALID_ARGUMENT: input is not JSON"):
        run("function main() {}", input="{oops")


def test_the_instruction_limit_counts_from_the_last_pause():
    limits = Limits(instructions=5000)
    assert output_of(
        "for (let i = 0; i < 2000; i++) if (i % 100 === 0) CC('a'); print(1);", str, limits=limits
    )
    failure = failure_of("print(1);\nfor (;;) try { for (;;); } catch {}", limits=limits)
    assert failure.line == 2
    assert (failure.code, "CVM_MAX_INSTRUCTIONS" in failure.message) == ("LIMIT_EXCEEDED", True)


_BIG = "const big = 'x'.repeat(1e6), kept = [];"


@pytest.mark.parametrize(
    "body",
    [
        "let list = null; for (;;) list = { next: list };",
        "let f = () => 0; for (;;) { const g = f; f = () => g; }",
        "const m = new Map(); for (let i = 0; ; i++) m.set(i, i);",
        "const o = {}; for (let i = 0; ; i++) o['key' + i] = true;",
        "const kept = []; for (let i = 0; ; i++) kept.push(i + 0.5);",
        "const kept = []; for (;;) kept.push(new Error('e'), /a/, [].values());",
        f"{_BIG} for (let i = 1; ; i++) kept.push(big.slice(i));",
        f"{_BIG} for (let i = 1; ; i++) kept.push(big + i);",
        f"{_BIG} for (let i = 1; ; i++) kept.push({{ [big + i]: 1 }});",
        f"{_BIG} for (let i = 1; ; i++) {{ kept.push(big.slice(i)); CC('more?'); }}",
        f"{_BIG} return [{', '.join(f'big.slice({i})' for i in range(1, 30))}].length;",
        f"{_BIG} const f = (text) => f(text.slice(1)) + text.length; f(big);",
        "const row = Array(1e5).fill(0), kept = []; for (;;) kept.push([...row]);",
        f"{_BIG} for (let i = 1; i < 50; i++) (kept[i] = /a/).lastIndex = big + i;",
        "const text = '日本'.repeat(1e4), kept = []; for (let i = 0; i < 10; i++) kept.push([...text]);",
        "[...'日本'.repeat(2e5)];",
        "const kept = []; for (let i = 0; i < 2e5; i++) {" + "kept.push(null);" * 10 + "}",
        "const text = '日'.repeat(1e5), kept = []; for (let i = 0; i < 70; i++) kept.push(text.slice(1));",
    ],
    ids=range(18),
)
def test_live_values_are_limited_however_they_grow(body):
    failure = failure_of(f"try {{ {body} }} catch {{}}", str, limits=Limits(memory_bytes=8 * MB))
    assert (failure.code, "CVM_MAX_MEMORY_BYTES" in failure.message) == ("LIMIT_EXCEEDED", True)


def test_garbage_and_shared_values_do_not_count_as_live():
    body = f"{_BIG} for (let i = 1; i < 100; i++) {{ big.slice(i); kept.push(big, i); }} print(kept.length);"
    assert output_of(body, limits=Limits(memory_bytes=8 * MB)) == ["198"]


@pytest.mark.parametrize(
    ("body", "setting"),
    [
        ("let s = 'x'; for (;;) s += s;", "STRING_LENGTH"),
        ("let a = ['x']; for (let i = 0; i < 60; i++) a = [a, a]; '' + a;", "STRING_LENGTH"),
        ("let a = []; for (let i = 0; i < 2000; i++) a = [a]; '' + a;", "JSON_DEPTH"),
        ("let a = [1]; for (;;) a = [...a, ...a];", "ARRAY_LENGTH"),
        ("[][1e9] = 1;", "ARRAY_LENGTH"),
        ("[][1e15] = 1;", "ARRAY_LENGTH"),
        ("[].length = 1e9;", "ARRAY_LENGTH"),
    ],
)
def test_operators_respect_the_size_limits(body, setting):
    failure = failure_of(body, limits=Limits(string_length=100_000, array_length=100_000))
    assert (failure.code, f"CVM_MAX_{setting}" in failure.message) == ("LIMIT_EXCEEDED", True)


def test_a_paused_machine_shows_its_variables_and_counts():
    source = """const top = [1];
function ask(n) { { const ended = 1; } const top = "inner"; CC("a"); const later = () => later; }
function main() { const mine = { a: 1 }; ask(2); }"""
    machine = Machine.start(compile_source(source).program, None, Limits())
    machine.run(Host(), 1000)
    assert machine.variables() == {"n": "2", "top": '"inner"', "mine": '{"a": 1}'}
    assert [entry.function for entry in machine.stack()] == ["ask", "main"]
    assert (machine.stats.calls, machine.stats.peak_depth) == (2, 2)


def test_the_dialects_variables_are_shown_in_its_own_words():
    program = compile_source("let a = 2.0\nlet b = nil\ninput()", language="cvm").program
    machine = Machine.start(program, None, Limits())
    machine.run(Host(), 1000)
    assert machine.variables() == {"a": "2.0", "b": "nil"}


def test_a_loop_of_slow_builtins_yields_and_meets_the_time_limit():
    program = compile_source("function main() { for (;;) 'a'.repeat(1e6).indexOf('b'); }").program
    machine = Machine.start(program, None, Limits(compute_seconds=0.2))
    assert Machine.start(program, None, Limits()).run(Host(), 10**12, seconds=0) == Preempted()
    assert "CVM_MAX_COMPUTE_SECONDS" in machine.run(Host(), 10**12).failure.message
