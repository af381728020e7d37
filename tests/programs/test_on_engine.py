"""Every test program, with a new engine at each pause, so that each step starts from the store."""

import json

import pytest

from cvm_core.errors import LoadError
from cvm_server.engine import Engine
from cvm_server.engine.models import State
from cvm_server.settings import Settings
from tests.support.cases import Played, find_cases, name_case, read_case


@pytest.mark.parametrize("store_factory", ["sqlite", "mongomock"], indirect=True)
@pytest.mark.parametrize("path", find_cases(), ids=name_case)
def test_program_behaves_as_it_states(path, store_factory, tmp_path):
    case = read_case(path)
    settings = Settings(sandbox_paths=[tmp_path])
    case.check(play(case, lambda: Engine(settings, store_factory(), whole_turns=True)), tmp_path)


def play(case, open_engine):
    with open_engine() as engine:
        try:
            engine.load_program(source=case.source, program_id="case", language=case.language)
        except LoadError as refusal:
            return Played(error=(refusal.code, refusal.problems[0].line))
        turn = engine.start("case", execution_id="run", input=case.input and json.loads(case.input))

    played = Played()
    for answer in case.answers:
        assert turn.task, f"the program ended with answers left: {turn}"
        played.prompts.append(turn.task.prompt)
        with open_engine() as engine:
            assert engine.get_task("run").task == turn.task
            turn = engine.submit_result("run", turn.task.task_id, answer)

    assert turn.state in (State.COMPLETED, State.ERROR), turn
    with open_engine() as engine:
        assert engine.get_task("run") == turn
        played.output = engine.output("run").lines
    played.result = json.dumps(turn.result)
    played.error = turn.error and (turn.error.code, turn.error.line)
    return played
