"""DBOS: a workflow whose recorded step fetches each answer, on SQLite.

That is its cheapest durable step. Its real pause, `recv`, needs further writes and polls on SQLite.
"""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from queue import SimpleQueue

from dbos import DBOS

from benchmarks.jobs import Job
from benchmarks.stores import sqlite_bytes
from benchmarks.work import STOP, check, summarise

_PATIENCE_SECONDS = 60
_prompts, _answers = SimpleQueue(), SimpleQueue()


@DBOS.step()
def _ask(prompt):
    _prompts.put(prompt)
    return _answers.get()


@DBOS.workflow()
def _review():
    answers = []
    while (answer := _ask(f"Review item {len(answers) + 1}")) != STOP:
        answers.append(answer)
    return [summarise(answers)]


class _WorkflowJob(Job):
    def __init__(self, result, path):
        super().__init__()
        self._result = result
        self._path = path
        _prompts.get(timeout=_PATIENCE_SECONDS)

    async def submit(self, answer):
        _answers.put(answer)
        _prompts.get(timeout=_PATIENCE_SECONDS)

    async def stop(self):
        [recorded] = _query(self._path, "SELECT count(*) FROM operation_outputs")
        check(recorded == self.answered, "DBOS recorded every step")
        _answers.put(STOP)
        return self._result.result()


def _query(path, statement):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(statement).fetchone()


@contextmanager
def open_job(folder):
    path = folder / "dbos.sqlite3"
    _query(path, "PRAGMA journal_mode = WAL")  # as the others have it: fewer syncs than DBOS's default
    DBOS(config={"name": "bench", "system_database_url": f"sqlite:///{path}", "log_level": "ERROR"})
    with ThreadPoolExecutor(1) as thread:
        thread.submit(DBOS.launch).result()
        try:
            yield _WorkflowJob(thread.submit(_review), path), lambda: sqlite_bytes(path)
        finally:
            _answers.put(STOP)  # lets the thread end, if the job was broken off
            thread.submit(DBOS.destroy)
