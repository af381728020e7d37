"""Past any limit a program gets LIMIT_EXCEEDED, and the server lives on within 3 GB of address space."""

import sys

import pytest

from tests.support.clients import address, stdio_agent

MB = 1024 * 1024
ADDRESS_SPACE = 3 * 1024 * MB if sys.platform == "linux" else None  # macOS does not enforce one

SHARED_TREE = "let tree = ['x'.repeat(1000)]; for (let i = 0; i < 60; i++) tree = [tree, tree];"
LONG = "const long = 'x'.repeat(30e6);"

GROWTH = {
    "repeat": ("'x'.repeat(5e8)", "STRING_LENGTH"),
    "repeat past any memory": ("'xyz'.repeat(1e15)", "STRING_LENGTH"),
    "padEnd": ("''.padEnd(4e9)", "STRING_LENGTH"),
    "padStart": ("'x'.padStart(4e9, 'ab')", "STRING_LENGTH"),
    "join of long items": (f"{LONG} Array(1000).fill(long).join('')", "STRING_LENGTH"),
    "join by a long separator": (f"{LONG} Array(1000).fill(1).join(long)", "STRING_LENGTH"),
    "replaceAll": (f"{LONG} 'a'.repeat(1000).replaceAll('a', long)", "STRING_LENGTH"),
    "stringify of a shared tree": (f"{SHARED_TREE} JSON.stringify(tree)", "STRING_LENGTH"),
    "conversion of a shared tree": (f"{SHARED_TREE} String(tree)", "STRING_LENGTH"),
    "logging a shared tree": (f"{SHARED_TREE} console.log(tree)", "STRING_LENGTH|OUTPUT_BYTES"),
    "returning a shared tree": (f"{SHARED_TREE} return tree", "STRING_LENGTH"),
    "doubling by +": ("let s = 'x'; while (true) s += s;", "STRING_LENGTH"),
    "doubling by template": ("let s = 'x'; while (true) s = `${s}${s}`;", "STRING_LENGTH"),
    "a far index": ("const a = []; a[4e9] = 1;", "ARRAY_LENGTH"),
    "a far length": ("const a = []; a.length = 4e9;", "ARRAY_LENGTH"),
    "a long new array": ("new Array(4e9)", "ARRAY_LENGTH"),
    "Array.from": ("Array.from({length: 4e9})", "ARRAY_LENGTH"),
    "split": (f"{LONG} long.split('')", "ARRAY_LENGTH"),
    "spread of a string": (f"{LONG} [...long]", "ARRAY_LENGTH"),
    "doubling by concat": ("let a = [1]; while (true) a = a.concat(a);", "ARRAY_LENGTH|MEMORY_BYTES"),
    "doubling by spread": ("let a = [1]; while (true) a = [...a, ...a];", "ARRAY_LENGTH|MEMORY_BYTES"),
    "many strings": ("const a = []; while (true) a.push('x'.repeat(1e7 + a.length));", "MEMORY_BYTES"),
    "many arrays": ("const a = []; while (true) a.push(new Array(1e6));", "MEMORY_BYTES"),
    "deep JSON written": (
        "let a = []; for (let i = 0; i < 1001; i++) a = [a]; JSON.stringify(a);",
        "JSON_DEPTH",
    ),
    "deep JSON read": ("JSON.parse('['.repeat(1e5) + ']'.repeat(1e5))", "JSON_DEPTH"),
    "output": ("const line = 'x'.repeat(1e7); while (true) console.log(line);", "OUTPUT_BYTES"),
    "a regex that backtracks": ("/^(a|aa)+\\1$/.test('a'.repeat(100) + 'b')", "REGEX_SECONDS"),
    "a large file": ("fs.readFile('large.txt')", "FILE_BYTES"),
    "a long listing": ("fs.listFiles('many')", "LISTING_ENTRIES"),
    "an endless loop": ("while (true) {}", "INSTRUCTIONS"),
}


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    """The default limits, but for the one that would take 200,001 files to reach."""
    sandbox = tmp_path_factory.mktemp("limits")
    (sandbox / "large.txt").write_bytes(b"x" * (32 * MB + 1))
    (sandbox / "many").mkdir()
    for number in range(101):
        (sandbox / "many" / str(number)).touch()
    with stdio_agent(
        address_space=ADDRESS_SPACE,
        CVM_DATA_DIR=tmp_path_factory.mktemp("data"),
        CVM_SANDBOX_PATHS=sandbox,
        CVM_MAX_LISTING_ENTRIES=100,
    ) as agent:
        yield agent


@pytest.fixture(autouse=True)
def _the_server_lives_on(capped):
    yield
    assert capped.answer(capped.begin("function main() { return CC('alive?'); }"), "yes")["result"] == "yes"


@pytest.mark.parametrize("way", GROWTH)
def test_a_program_cannot_pass_or_catch_a_limit(capped, way):
    body, limits = GROWTH[way]
    turn = capped.begin(f"function main() {{ try {{ {body} }} catch {{ return 'caught'; }} }}")
    assert (turn["state"], turn["error"]["code"]) == ("error", "LIMIT_EXCEEDED")
    assert turn["error"]["message"].rpartition("CVM_MAX_")[2] in limits.split("|")


def test_call_depth(capped):
    source = (
        "function down(n) { return n ? down(n - 1) + 1 : +CC('q'); } function main({n}) { return down(n); }"
    )
    assert capped.answer(capped.begin(source, input={"n": 9_990}), "0")["result"] == 9_990
    error = capped.begin(source, input={"n": 10_001})["error"]
    assert error["code"] == "STACK_OVERFLOW"
    assert "CVM_MAX_CALL_DEPTH" in error["message"]


@pytest.mark.parametrize(
    ("expression", "setting"),
    [
        pytest.param(f"'{'x' * MB}'", "CVM_MAX_SOURCE_BYTES", id="long"),
        pytest.param("[" * 201 + "]" * 201, "CVM_MAX_SOURCE_NESTING", id="deep"),
        pytest.param("(" * 200_000 + "1" + ")" * 200_000, "CVM_MAX_SOURCE_NESTING", id="very deep"),
    ],
)
def test_source_past_its_limits_is_refused(capped, expression, setting):
    refusal = capped.refusal("load_program", source=f"function main() {{ return {expression}; }}")
    assert refusal.startswith("LIMIT_EXCEEDED: ")
    assert setting in refusal


def test_long_chains_are_ordinary(capped):
    branches = " else ".join(f"if (sum === {1501 + n}) return {n};" for n in range(500))
    source = f"function main() {{ const one = 1, sum = {'+'.join(['one'] * 2000)}; {branches} }}"
    assert capped.begin(source)["result"] == 499


def test_an_answer_past_its_limit_leaves_the_task_open(capped):
    turn = capped.begin("function main() { return CC('q').length; }")
    refusal = capped.refusal("submit_result", **address(turn), result="x" * (8 * MB + 1))
    assert refusal.startswith("LIMIT_EXCEEDED: ")
    assert "CVM_MAX_ANSWER_BYTES" in refusal
    assert capped.answer(turn, "x" * 8 * MB)["result"] == 8 * MB


def test_input_past_the_depth_limit_is_refused(capped):
    capped.load_program(source="function main(input) {}", program_id="deep")
    refusal = capped.refusal("start", program_id="deep", input='{"a":' * 1001 + "1" + "}" * 1001)
    assert refusal.startswith("LIMIT_EXCEEDED: ")
    assert "CVM_MAX_JSON_DEPTH" in refusal
