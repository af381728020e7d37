"""Loading, starting, answering, and looking after executions."""

import json

import pytest

from cvm_core.errors import LoadError
from cvm_core.limits import Limits
from cvm_server.engine import Engine
from cvm_server.settings import load_settings
from tests.engine.rig import THREE, all_pages, answer, answers_in_history, begin, refused, sqlite_only


def test_each_step_may_go_to_a_new_server(rig):
    turn = begin(rig.server(), THREE)
    for step in (1, 2, 3):
        assert (turn.task.step, turn.task.prompt, turn.output) == (
            step,
            f"question {step}",
            [f"before {step}"],
        )
        assert rig.server().get_task() == turn
        turn = answer(rig.server(), turn, f"answer {step}")
    assert (turn.state, turn.result) == ("completed", ["answer 1", "answer 2", "answer 3"])
    assert rig.server().get_task("run") == turn


def test_a_repeated_answer_changes_nothing_and_another_is_stale(rig, engine):
    first = begin(engine, THREE)
    present = answer(engine, first, "a", "b")
    for server in (engine, rig.server()):
        revision = server.revision("run")
        assert answer(server, first, "a") == present
        with refused("STALE_TASK", "another answer", present.task.task_id):
            answer(server, first, "b")
        for unknown in ("", "t3", "t9-00000000", "t1-00000000", "\ud83d\0", "t" + "9" * 9000):
            with refused("STALE_TASK", present.task.task_id):
                server.submit_result("run", unknown, "a")
        assert server.revision("run") == revision


def test_the_default_store_is_sqlite_in_the_data_folder(tmp_path):
    settings = load_settings(data_dir=tmp_path, sandbox_paths=[tmp_path])
    with Engine(settings) as engine:
        turn = begin(engine, 'function main() { CC("a"); return fs.writeFile("cvm.sqlite3", ""); }')
        engine.check_health()
    with refused("STORE_UNAVAILABLE", "shutting down"):
        engine.get_task()
    with Engine(settings) as engine:
        assert answer(engine, turn, "").result is False


@pytest.mark.parametrize("text", ["", '{"a":1}', "1.10", "Đà 日本 🎉", "a\0b", "\ud83d"])
@sqlite_only
def test_an_answer_reaches_the_program_exactly(rig, text):
    source = """function main() {
      const text = CC("first"); console.log(text); CC(text);
      return {units: text.split("").map(unit => unit.charCodeAt(0)), [text + "!"]: text};
    }"""
    shown = text.replace("\ud83d", "\ufffd")
    turn = answer(rig.server(), begin(rig.server(), source), text)
    assert (turn.task.prompt, turn.output) == (shown, [shown])
    engine = rig.server()
    turn = answer(engine, turn, "")
    units = list(memoryview(text.encode("utf-16-le", "surrogatepass")).cast("H"))
    assert turn.result == {"units": units, shown + "!": shown}
    for reply in (turn, engine.status("run"), engine.history("run"), engine.inspect("run")):
        reply.model_dump_json().encode()


@pytest.mark.parametrize("literal", ["null", "false", "0", '""', "[]", "{}"])
@sqlite_only
def test_an_empty_result_is_kept_and_other_empty_fields_are_not(engine, literal):
    turn = begin(engine, f'function main() {{ CC(""); return {literal}; }}')
    assert turn.model_dump().keys() == {"execution_id", "state", "task", "next"}
    assert turn.model_dump()["task"] == {"task_id": turn.task.task_id, "step": 1, "prompt": ""}
    dumped = json.loads(answer(engine, turn, "").model_dump_json())
    assert dumped.keys() == {"execution_id", "state", "result", "next"}
    assert json.dumps(dumped["result"]) == json.dumps(engine.status("run").model_dump()["result"]) == literal


def test_a_failed_execution_keeps_its_answers_and_output(rig, engine):
    turn = begin(engine, 'function main() {\n  console.log(CC("a"));\n  return null.x;\n}')
    turn = answer(engine, turn, "kept")
    assert (turn.state, turn.error.code, turn.error.line, turn.output) == ("error", "TYPE_ERROR", 3, ["kept"])
    assert "main" in turn.error.stack[0]
    status = rig.server().status("run")
    assert (status.error, status.line, status.answered, status.output) == (turn.error, 3, 1, ["kept"])
    assert answers_in_history(engine) == [(1, "kept")]


def test_start_may_be_repeated_but_not_varied(rig, engine):
    present = answer(engine, begin(engine, THREE, input={"a": 1, "b": 2}), "x")
    assert rig.server().start("program", execution_id="run", input={"b": 2, "a": 1}) == present
    with refused("ALREADY_EXISTS", "run"):
        engine.start("program", execution_id="run", input={"a": 2})
    assert engine.start("program").execution_id != engine.start("program").execution_id


def test_of_two_racing_starts_one_creates_and_both_get_its_task(rig, engine):
    rival, turns = rig.server(), []
    engine.load_program(source=THREE, program_id="program")
    engine.watched.before.append(lambda: turns.append(rival.start("program", execution_id="run")))
    assert [engine.start("program", execution_id="run")] == turns


def test_a_start_that_races_the_programs_deletion_leaves_nothing(rig, engine):
    rival = rig.server()
    engine.load_program(source=THREE, program_id="program")
    engine.watched.before.append(lambda: rival.delete(program_id="program"))
    with refused("NOT_FOUND", "deleted"):
        engine.start("program")
    assert engine.listing().executions == []


def test_an_execution_keeps_its_version(rig, engine):
    turn = begin(engine, 'function main() { return "old " + CC("a"); }')
    assert engine.load_program(source='function main() { return "new"; }', program_id="program").version == 2
    assert answer(rig.server(), turn, "x").result == "old x"
    assert engine.start("program").result == "new"


@sqlite_only
def test_loading_from_a_path(rig, tmp_path):
    (tmp_path / "my script.cvm").write_text("print(input() + 1);")
    engine = rig.server(sandbox_paths=[tmp_path])
    assert engine.load_program(path="my script.cvm").program_id == "my-script"
    assert answer(engine, engine.start("my-script"), "41").output == ["42"]
    assert engine.load_program(source=THREE).program_id.startswith("program-")
    with pytest.raises(LoadError):
        engine.load_program(source="function main( {")


@pytest.mark.parametrize("name", ["123", "$set.a b", "日本 🎉", "'; --"])
def test_any_reasonable_text_is_an_id(rig, engine, name):
    engine.load_program(source=THREE, program_id=name)
    turn = engine.start(name, execution_id=name)
    assert answer(rig.server(), turn, "x").execution_id == name


@sqlite_only
def test_bad_arguments_are_named(engine):
    begin(engine, THREE)
    for word, call in [
        *(
            ("execution_id", lambda bad=bad: engine.get_task(bad))
            for bad in ("", " ", "a\0", "\ud83d", "x" * 129)
        ),
        ("program_id", lambda: engine.load_program(source=THREE, program_id="a\n")),
        ("source or path", lambda: engine.load_program()),
        ("source or path", lambda: engine.load_program(source=THREE, path="a.ts")),
        ("language", lambda: engine.load_program(source=THREE, language="python")),
        ("input", lambda: engine.start("program", input={"a": float("nan")})),
        ("worker", lambda: engine.get_task("run", worker="")),
        ("offset", lambda: engine.get_task("run", offset=-1)),
        ("offset", lambda: engine.get_task("run", offset=999)),
        ("cursor", lambda: engine.history("run", "next")),
        ("cursor", lambda: engine.listing("next")),
        ("cursor", lambda: engine.listing("é")),
        ("cursor", lambda: engine.status("run", cursor="-1")),
        ("steps 1 to 1", lambda: engine.rewind("run", 2)),
        ("steps 1 to 1", lambda: engine.rewind("run", 0)),
        ("either", lambda: engine.delete()),
        ("either", lambda: engine.delete(execution_id="run", program_id="program")),
    ]:
        with refused("INVALID_ARGUMENT", word):
            call()


@sqlite_only
def test_unknown_ids_are_not_found(engine):
    begin(engine, THREE)
    for call in [
        *(engine.get_task, engine.status, engine.history, engine.cancel, engine.inspect, engine.revision),
        engine.start,
        lambda name: engine.start("program", reuse_answers_from=name),
        lambda name: engine.delete(execution_id=name),
        lambda name: engine.delete(program_id=name),
    ]:
        with refused("NOT_FOUND", "nobody"):
            call("nobody")
    assert len(engine.listing().executions) == 1


def test_get_task_without_an_id_lists_the_candidates(engine):
    with refused("NOT_FOUND", "load_program"):
        engine.get_task()
    begin(engine, THREE, "one")
    begin(engine, THREE, "two")
    with refused("INVALID_ARGUMENT", "one", "two"):
        engine.get_task()
    engine.cancel("one")
    assert engine.get_task().execution_id == "two"
    engine.cancel("two")
    with refused("NOT_FOUND", "one", "two"):
        engine.get_task()


@sqlite_only
def test_an_answer_that_does_not_fit_leaves_the_task_open(rig):
    engine = rig.server(limits=Limits(answer_bytes=20))
    source = """function main() {
      return [CC("a", {choices: ["keep", "drop"]}), CC("b", {schema: {type: "integer"}})];
    }"""
    turn = begin(engine, source)
    assert turn.task.choices == ["keep", "drop"]
    with refused("INVALID_ANSWER", "keep"):
        answer(engine, turn, "maybe")
    with refused("LIMIT_EXCEEDED", "CVM_MAX_ANSWER_BYTES"):
        answer(engine, turn, "é" * 11)
    assert engine.get_task("run") == turn
    turn = answer(engine, turn, " Keep.")
    assert turn.model_dump()["task"]["schema"] == {"type": "integer"}
    with refused("INVALID_ANSWER"):
        answer(rig.server(), turn, "1.5")
    assert answer(rig.server(), turn, "7").result == ["keep", 7]


@pytest.mark.parametrize("touch", ["get_task", "status", "history", "submit"])
@sqlite_only
def test_a_deadline_is_noticed_by_the_next_call(rig, engine, touch):
    source = 'function main() { try { CC("a", {timeout: 60}); } catch (error) { return CC(error.code); } }'
    late = begin(engine, source)
    assert engine.get_task("run") == late
    rig.clock.ahead = 61
    engine = rig.server()
    assert engine.inspect("run").turn == late
    if touch == "submit":
        with refused("STALE_TASK"):
            answer(engine, late, "late")
    else:
        getattr(engine, touch)("run")
    rig.clock.ahead = 0
    assert engine.get_task("run").task.prompt == "CC_TIMEOUT"
    assert engine.history("run").model_dump()["steps"] == [{"step": 1, "prompt": "a", "timed_out": True}]
    assert answer(engine, engine.rewind("run", 1), "in time").state == "completed"


def test_cancel_and_delete(rig, engine):
    turn = begin(engine, THREE)
    with refused("INVALID_ARGUMENT", "Cancel it first"):
        engine.delete(execution_id="run")
    with refused("INVALID_ARGUMENT", "run"):
        engine.delete(program_id="program")
    other = rig.server()
    assert other.cancel("run").state == "cancelled"
    with refused("STALE_TASK", "cancelled"):
        answer(engine, turn, "x")
    assert other.delete(execution_id="run").execution_id == "run"
    again = other.start("program", execution_id="run")
    with refused("STALE_TASK", again.task.task_id):
        answer(engine, turn, "x")
    done = answer(engine, again, "a", "b", "c")
    assert engine.cancel("run") == done
    engine.delete(execution_id="run")
    assert engine.delete(program_id="program").versions == 1
    assert engine.listing().model_dump().keys() == {"next"}


def test_the_listing_pages_newest_first(rig):
    engine = rig.server(max_reply_chars=1_000)
    for number in range(12):
        engine.load_program(source="function main() {}", program_id=f"p{number}")
        engine.start(f"p{number}", execution_id=f"e{number}")
    pages = all_pages(engine.listing)
    assert max(len(page.model_dump_json()) for page in pages) <= 1_000
    numbers = range(11, -1, -1)
    assert [item.execution_id for page in pages for item in page.executions] == [f"e{n}" for n in numbers]
    assert [item.program_id for page in pages for item in page.programs] == [f"p{n}" for n in numbers]


def test_looking_inside(rig, engine):
    turn = answer(engine, begin(engine, THREE), "a")
    viewer = rig.server()
    seen = viewer.inspect("run")
    assert (seen.source, seen.turn, seen.asked, seen.revision) == (THREE, turn, 2, engine.revision("run"))
    assert (seen.stack[0].function, seen.stack[0].line, seen.status.line) == ("main", 6, 6)
    assert seen.status.variables["i"] == "2"
    assert [(step.step, step.answer) for step in seen.status.answers] == [(1, "a")]
    first, second = viewer.steps("run")
    assert first.asked_at <= first.answered_at <= second.asked_at
    assert (first.task_id, second.task_id, second.answer) == (None, turn.task.task_id, None)
    page = viewer.output("run", limit=1)
    assert (page.lines, page.more) == (["before 1"], True)
    page = viewer.output("run", page.cursor)
    assert (page.lines, page.more) == (["before 2"], False)

    answer(engine, turn, "b")
    assert viewer.output("run", page.cursor).lines == ["before 3"]
    assert viewer.status("run", variables=True).variables["i"] == "3"
    assert [step.step for step in viewer.steps("run", 2, 1)] == [2]
    assert viewer.steps("run", 4) == []
    assert [count for _, count in viewer.answer_curve("run")] == [0, 0, 1, 2]
    assert [count for _, count in viewer.answer_curve("run", 2)] == [0, 2]
    assert viewer.inspect("run").timeline == seen.timeline
    answer(engine, engine.get_task("run"), "c")
    assert engine.stats("run").instructions > 0
    engine.rewind("run", 1)
    assert viewer.inspect("run").timeline != seen.timeline


@sqlite_only
def test_loading_a_windows_1252_file_warns(rig, tmp_path):
    (tmp_path / "old.ts").write_bytes('function main() { return "café"; }'.encode("cp1252"))
    engine = rig.server(sandbox_paths=[tmp_path])
    [warning] = engine.load_program(path="old.ts").warnings
    assert "Windows-1252" in warning
    assert engine.start("old").result == "café"
