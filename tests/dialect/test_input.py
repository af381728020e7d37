"""input() is a durable pause, through MCP as at the terminal."""

import os
import subprocess

import pexpect
import pytest

from tests.support.clients import CVM, PATIENCE_SECONDS, stdio_agent

SURVEY = """let big = 9007199254740993
let name = input("Your name: ")
let age = input("Your age: ")
print(name, age + 1, type(age), big, 2.0)
"""
REPORT = "Ada 37 int 9007199254740993 2.0"


@pytest.fixture
def script(tmp_path):
    path = tmp_path / "survey.cvm"
    path.write_text(SURVEY)
    return str(path)


def cvm(*words, typed):
    return subprocess.run(
        [*CVM, *words], input=typed, capture_output=True, text=True, timeout=PATIENCE_SECONDS
    )


def test_a_new_server_goes_on_after_kill_9():
    with stdio_agent() as doomed:
        doomed.load_program(source=SURVEY, language="cvm", program_id="survey")
        turn = doomed.answer(doomed.settle(doomed.start(program_id="survey")), "Ada")
        doomed.kill()
    with stdio_agent() as heir:
        turn = heir.get_task(execution_id=turn["execution_id"])
        assert turn["task"]["prompt"] == "Your age: "
        turn = heir.answer(turn, "36")
    assert (turn["state"], turn["output"]) == ("completed", [REPORT])


def test_a_run_that_lacks_an_answer_is_resumed_by_another_process(script):
    assert cvm("run", script, "--id", "survey", typed="Ada\n").returncode == 3
    resumed = cvm("resume", "survey", typed="36\n")
    assert (resumed.returncode, resumed.stdout) == (0, REPORT + "\n")


def test_a_script_is_answered_at_a_terminal(script):
    env = os.environ | {"TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1"}
    with pexpect.spawn(
        CVM[0], [*CVM[1:], script], env=env, encoding="utf-8", timeout=PATIENCE_SECONDS
    ) as child:
        for prompt, answer in [("Your name:", "Ada"), ("Your age:", "36")]:
            child.expect_exact(prompt)
            child.expect_exact(">")
            child.send(answer + "\r")
        child.expect_exact(REPORT)
        child.expect(pexpect.EOF)
        assert child.wait() == 0
