"""What only a real process shows: its locale, its pipes and its imports."""

import re
from pathlib import Path

import pytest

TEXT = "Đà 日本 🎉"


def test_text_survives_a_plain_ascii_locale(cvm_process, program, write):
    write(f"{TEXT}/{TEXT}.txt", TEXT)
    file = program(
        f'console.log("{TEXT}", input.a, CC("{TEXT}?"), fs.readFile("{TEXT}.txt")); CC("2");', f"{TEXT}.ts"
    )
    ended = cvm_process(
        f"""export LC_ALL=C PYTHONUTF8=0 PYTHONCOERCECLOCALE=0
        echo '{TEXT}' | cvm '{file}' --id '{TEXT}' --sandbox '{TEXT}' --input '{{"a": "{TEXT}"}}'
        cvm resume '{TEXT}' --json --answer-with 'echo {TEXT}'"""
    )
    output, turn = ended.out.splitlines()
    assert (ended.status, output) == (0, " ".join([TEXT] * 4))
    assert f'"execution_id": "{TEXT}"' in turn
    assert f"{TEXT}?" in ended.err and f"cvm resume '{TEXT}' --sandbox '{Path.cwd()}/{TEXT}'" in ended.err


def test_output_to_a_pipe_is_exact(cvm_process, program):
    assert (
        cvm_process("cvm " + program(r'console.log("\x1b[1m[b]\r\n\0\t ");')).out == "\x1b[1m[b]\r\n\0\t \n"
    )


def test_a_closed_pipe_does_not_stop_the_run(cvm_process, program):
    file = program('console.log("line\\n".repeat(200000)); return "finished";')
    assert cvm_process(f"(cvm {file}; echo $? >&2) | head -1") == (0, "line\n", 'Result: "finished"\n0\n')


def test_closed_streams_are_empty(cvm_process):
    assert cvm_process("cvm ask.ts <&- >&-").status == 3


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_output_that_cannot_be_written_is_an_error(cvm_process):
    ended = cvm_process("cvm check ask.ts > /dev/full")
    assert ended.status == 2
    assert "No space left" in ended.err


@pytest.mark.parametrize(("command", "needs_engine"), [("check", False), ("run", True)])
def test_slow_libraries_are_not_imported(cvm_process, command, needs_engine):
    ended = cvm_process(f"export PYTHONPROFILEIMPORTTIME=1; yes | cvm {command} ask.ts")
    imported = set(re.findall(r"^import time:.*\| +([\w.]+)", ended.err, re.M))
    assert (ended.status, "esprima" in imported, "cvm_server.engine" in imported) == (0, True, needs_engine)
    assert not imported & {"mcp", "pymongo", "prompt_toolkit", "rich", "starlette", "jsonschema"}
