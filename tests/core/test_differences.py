"""Each row of docs/differences.md holds, here and on Node."""

import re
from pathlib import Path

from cvm_core.errors import LoadError
from tests.support.node import run_on_node
from tests.support.running import run

PAGE = (Path(__file__).parents[2] / "docs" / "differences.md").read_text(encoding="utf-8")
ROWS = [[cell.strip("`") for cell in line.split(" | ")[:3]] for line in re.findall(r"(?m)^\| (`.*)", PAGE)]
PROGRAMS = [f"function main() {{ console.log(String({expression})); }}" for expression, _, _ in ROWS]


def outcome_of(program):
    try:
        played = run(program)
    except LoadError as error:
        return error.code
    return played.failure.code if played.failure else played.output[0]


def test_the_rows_hold_here():
    assert len(ROWS) > 20
    assert [outcome_of(program) for program in PROGRAMS] == [here for _, here, _ in ROWS]


def test_the_rows_hold_on_node():
    assert run_on_node(PROGRAMS) == [[there] for _, _, there in ROWS]
