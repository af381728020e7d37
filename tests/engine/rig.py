"""Engines on one shared database, with a clock that tests move and a store that fails on demand."""

import time
from contextlib import contextmanager

import pytest

from cvm_core.errors import Code, CvmError
from cvm_server.engine import Engine
from cvm_server.settings import load_settings

sqlite_only = pytest.mark.parametrize("store_factory", ["sqlite"], indirect=True)

THREE = """
function main() {
  const answers = [];
  for (let i = 1; i <= 3; i++) {
    console.log("before " + i);
    answers.push(CC("question " + i));
  }
  return answers;
}"""
ENDLESS = 'function main() { CC("go"); console.log("spinning"); while (true) {} }'
BATCH = """
function main(input) {
  const prompts = [];
  for (let i = 1; i <= input.count; i++) prompts.push("item " + i);
  const answers = CC.all(prompts);
  return [answers, CC("after")];
}"""


class Clock:
    def __init__(self):
        self.ahead = 0

    def __call__(self):
        return time.time() + self.ahead


class WatchedStore:
    """Passes everything on. Hooks run once each, around the next write; reads and writes are counted."""

    def __init__(self, store):
        self.real = store
        self.before, self.after = [], []
        self.written = []
        self.heads_read = self.records_read = self.machines_read = 0
        self.alter = lambda record: record

    def __getattr__(self, name):
        method = getattr(self.real, name)
        if name not in ("create", "append", "delete", "add_program", "delete_program"):
            return method

        def write(*arguments):
            _run_next(self.before)
            outcome = method(*arguments)
            if outcome and name in ("create", "append"):
                self.written.append(arguments[1])
            _run_next(self.after)
            return outcome

        return write

    def read_head(self, execution_id):
        self.heads_read += 1
        return self.real.read_head(execution_id)

    def read_records(self, head, first, last, *, machine):
        records = self.real.read_records(head, first, last, machine=machine)
        self.records_read += len(records)
        self.machines_read += len(records) * machine
        return [altered for record in records if (altered := self.alter(record))]

    def close(self):
        """The connection belongs to the fixture."""


def _run_next(hooks):
    if hooks and (hook := hooks.pop(0)):
        hook()


def fail():
    raise CvmError(Code.STORE_UNAVAILABLE, "injected")


class Rig:
    def __init__(self, store_factory):
        self.connect = store_factory
        self.clock = Clock()
        self.engines = []

    def server(self, *, whole_turns=False, store=None, **settings):
        """A new engine with nothing cached. Its store is `engine.watched`."""
        watched = WatchedStore(store or self.connect())
        engine = Engine(load_settings(**settings), watched, whole_turns=whole_turns, clock=self.clock)
        engine.watched = watched
        self.engines.append(engine)
        return engine

    def close(self):
        while self.engines:
            self.engines.pop().close()


def begin(engine, source, execution_id="run", **options):
    engine.load_program(source=source, program_id="program")
    return engine.start("program", execution_id=execution_id, **options)


def answer(engine, turn, *texts):
    for text in texts:
        turn = engine.submit_result(turn.execution_id, turn.task.task_id, text)
    return turn


def all_pages(read):
    pages = [read(None)]
    while pages[-1].next_cursor:
        pages.append(read(pages[-1].next_cursor))
    return pages


def answers_in_history(engine, execution_id="run"):
    pages = all_pages(lambda cursor: engine.history(execution_id, cursor))
    return [(step.step, step.answer) for page in pages for step in page.steps]


@contextmanager
def refused(code, *words):
    with pytest.raises(CvmError) as caught:
        yield
    assert caught.value.code == code, repr(caught.value.__cause__ or caught.value)
    for word in words:
        assert word in str(caught.value)


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
