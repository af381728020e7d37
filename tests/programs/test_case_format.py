"""The runners are only as strict as the reading and checking of a case."""

from dataclasses import replace

import pytest

from tests.support.cases import Played, find_cases, name_case, read_case

SOURCE = r"""
console.log("x"); // expect: "quoted" stays
// expect:
// input: {"n": 1}
// answer: "two\nlines"
// prompt: Read $SANDBOX/a
// answer: {"bare": true}
// file: out.txt "a\r\n"
// result: {"a": 1, "b": true}
"""


@pytest.fixture
def case(tmp_path):
    (tmp_path / "case.ts").write_text(SOURCE)
    (tmp_path / "out.txt").write_bytes(b"a\r\n")
    return read_case(tmp_path / "case.ts")


@pytest.fixture
def played(tmp_path):
    return Played(["any", f"Read {tmp_path}/a"], ['"quoted" stays\n'], '{"a":1,"b":true}')


def test_a_faithful_run_passes(case, played, tmp_path):
    assert (case.language, case.input) == ("typescript", '{"n": 1}')
    assert case.answers == ["two\nlines", '{"bare": true}']
    case.check(played, tmp_path)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"output": ['"quoted" stays']}, "output"),
        ({"output": ['"quoted" stays', "", "surplus"]}, "output"),
        ({"prompts": ["any", "other"]}, "prompts"),
        ({"prompts": ["any", "Read $SANDBOX/a", "surplus"]}, "number of tasks"),
        ({"result": '{"a":1,"b":1}'}, "result"),
        ({"result": '{"b":true,"a":1}'}, "result"),
        ({"error": ("UNCAUGHT", 1)}, "error"),
    ],
)
def test_any_other_run_fails(case, played, tmp_path, change, complaint):
    with pytest.raises(AssertionError, match=f"^{complaint}:"):
        case.check(replace(played, **change), tmp_path)


def test_a_file_must_match_to_the_byte(case, played, tmp_path):
    (tmp_path / "out.txt").write_bytes(b"a\n")
    with pytest.raises(AssertionError, match=r"^out\.txt:"):
        case.check(played, tmp_path)


def test_the_dialect_has_its_own_comments(tmp_path):
    path = tmp_path / "case.cvm"
    path.write_text("print(1) # expect: 1\n// expect: 2\n# error: TYPE_ERROR line 3\n")
    case = read_case(path)
    assert (case.language, case.output, case.error) == ("cvm", ["1"], ("TYPE_ERROR", 3))


def test_every_program_expects_something():
    cases = {name_case(path): read_case(path) for path in find_cases()}
    assert cases
    assert [name for name, case in cases.items() if not (case.output or case.result or case.error)] == []
