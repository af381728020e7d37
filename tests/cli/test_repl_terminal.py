import os
import re
from pathlib import Path

import pytest

from tests.support.terminal import ALT_ENTER, ENTER, terminal, type_answer, wait_for_end

CTRL_C, CTRL_D, CTRL_R, UP, LEFT = "\x03", "\x04", "\x12", "\x1b[A", "\x1b[D"
READY = "\x1b[?2004h"  # a prompt turns bracketed paste on
COLOR = re.compile(r"\x1b\[(\d+;)*(3\d|4\d|9\d)[;m]")


def enter(child, keys, shown=None):
    """Waits for the prompt, since a Ctrl-C or Ctrl-D that comes before it is the terminal's to handle."""
    child.expect_exact(READY)
    child.send(keys)
    if shown is not None:
        child.expect_exact(shown)


def leave(child):
    enter(child, CTRL_D)
    status, shown = wait_for_end(child)
    assert status == 0
    return shown


def test_a_bare_cvm_takes_lines_pastes_and_completions():
    with terminal("", LC_ALL="C", PYTHONUTF8="0") as child:
        enter(child, f"function twice(n: number) {{{ENTER}\treturn n * 2{ENTER}}}{ENTER}")
        enter(child, f"twice(100) \\{ENTER}+ 1{ALT_ENTER}+ 10{ENTER}", "211")
        enter(child, f"[twice(4),{LEFT}{ENTER}\x05 7]{ENTER}", "[8, 7]")
        pasted = ":stats\r\nlet word = 'Đà'\r\nif (!word) {}\r\nelse word += '🎉'\r\nword"
        enter(child, f"\x1b[200~{pasted}\x1b[201~{ENTER}", '"Đà🎉"')
        enter(child, "Math.flo\t", "r")
        child.send("(twi\t")
        child.expect_exact("ce")
        child.send(f"(300.3)){ENTER}")
        child.expect_exact("600")
        assert COLOR.search(leave(child))


def test_ctrl_c_keeps_the_globals():
    with terminal("--repl", CVM_MAX_INSTRUCTIONS=str(10**12)) as child:
        enter(child, f"let kept = 6, turns = 0{ENTER}")
        enter(child, f"kept = [{ENTER}{CTRL_C}", "Interrupted")
        enter(child, f"for (;;) try {{ if (++turns == 9) print(kept * 111) }} catch {{}}{ENTER}", "666")
        child.sendintr()
        child.expect_exact("Interrupted")
        for key, said in ((CTRL_C, "Interrupted"), (CTRL_D, "given up")):
            enter(child, f"kept = CC('Well?'){ENTER}")
            type_answer(child, "Step 1", key)
            child.expect_exact(said)
        enter(child, f"[kept * 7, turns >= 9]{ENTER}", "[42, true]")
        leave(child)


def test_a_refused_answer_is_explained_and_asked_for_again():
    with terminal("repl") as child:
        enter(child, f"CC.all(['a', 'b'], {{choices: ['keep', 'drop']}}).join('+'){ENTER}")
        type_answer(child, "Step 1", f"maybe{ENTER}")
        type_answer(child, "INVALID_ANSWER: answer with exactly one of", f"Keep{ENTER}")
        type_answer(child, "Step 2", f"drop{ENTER}")
        child.expect_exact("keep+drop")
        enter(child, f":language cvm{ENTER}")
        enter(child, f"input('Age?') * 2.0{ENTER}")
        type_answer(child, "Step 1", f"21{ENTER}")
        child.expect_exact("42.0")
        assert "cvm>" in leave(child)


def test_history_outlives_the_session_and_is_private():
    with terminal("repl") as child:
        enter(child, f"[111 *{ENTER}3]{ENTER}", "[333]")
        enter(child, f"CC('Word?').length{ENTER}")
        type_answer(child, "Step 1", f"secret{ENTER}")
        enter(child, f"222 * 2{ENTER}", "444")
        leave(child)
    history = Path(os.environ["CVM_DATA_DIR"], "repl-history")
    assert (history.stat().st_mode & 0o777, "secret" in history.read_text()) == (0o600, False)
    with terminal("repl") as child:
        enter(child, "", "ts>")
        child.send(f"{UP}{ENTER}")
        child.expect_exact("444")
        enter(child, "", "ts>")
        child.send(f"{CTRL_R}111{ENTER}{ENTER}")
        child.expect_exact("[333]")
        leave(child)


def test_a_data_folder_that_cannot_be_used_costs_only_the_history():
    with terminal("repl", CVM_DATA_DIR=str(Path("ask.ts", "data").absolute())) as child:
        enter(child, f"111 * 3{ENTER}", "333")
        assert leave(child).count("history is not kept") == 1


@pytest.mark.parametrize(("line", "settings"), [("--no-color", {}), ("repl", {"NO_COLOR": "1"})])
def test_text_stays_text_and_colour_can_be_declined(line, settings):
    with terminal(line, **settings) as child:
        enter(child, rf"print('\x1b]0;a\x07'); CC('\x9b2J'); throw '\x1b[2J'{ENTER}")
        type_answer(child, "Step 1", ENTER)
        enter(child, rf"'\u202e' + 1{ENTER}", r'"\u202e1"')
        shown = leave(child)
    assert all(spelled in shown for spelled in (r"\u001b]0;a\u0007", r"\u009b2J", r"UNCAUGHT \u001b[2J"))
    assert not COLOR.search(shown)


@pytest.mark.parametrize("file", ["a.cvm", "a.ts"])
def test_the_views_of_a_file_have_no_colour_if_it_is_declined(write, file):
    write("a.cvm", "print(1 / 0)")
    write("a.ts", "function main() { print(1 / 0) }")
    with terminal(f"--ast --bytecode --stats --no-color {file}") as child:
        status, shown = wait_for_end(child)
    assert (status, "\x1b" in shown) == (1, False)
    assert re.search("BinaryExpression.*RETURN.*DIVISION_BY_ZERO.*peak stack", shown, re.S)
