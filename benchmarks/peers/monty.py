"""Monty: a Python loop that pauses at a host call. Its dump is written and synced at each pause."""

import os
from contextlib import contextmanager

from pydantic_monty import Monty

from benchmarks.jobs import Job
from benchmarks.work import STOP, summarise

_LIMITS = {"max_suspensions": 1_000_000}
_PROGRAM = f"""
answers = []
while (answer := ask(f"Review item {{len(answers) + 1}}")) != {STOP!r}:
    answers.append(answer)
answers
"""


class _DumpingJob(Job):
    """Two files are overwritten in turn, so one is always whole. No safe way needs fewer syncs."""

    def __init__(self, pool, session, files):
        super().__init__()
        self._pool = pool
        self._files = files
        self._paused = session.feed_start(_PROGRAM)

    async def submit(self, answer):
        self._paused = self._paused.resume({"return_value": answer})
        self._files.reverse()
        newest = self._files[0]
        newest.seek(0)
        newest.write(self._paused.dump())
        newest.truncate()
        os.fsync(newest.fileno())

    async def stop(self):
        self._files[0].seek(0)
        with self._pool.checkout(limits=_LIMITS) as session:
            restored = session.load_snapshot(self._files[0].read())
            return [summarise(restored.resume({"return_value": STOP}).output)]


@contextmanager
def open_job(folder):
    with (
        Monty(max_processes=2) as pool,
        pool.checkout(limits=_LIMITS) as session,
        (folder / "even.dump").open("w+b", buffering=0) as even,
        (folder / "odd.dump").open("w+b", buffering=0) as odd,
    ):
        yield (
            _DumpingJob(pool, session, [even, odd]),
            lambda: max(file.stat().st_size for file in folder.iterdir()),
        )


@contextmanager
def open_interpreter():
    """Gives a function from a Python file to a function that runs its `main`."""
    with Monty() as pool, pool.checkout() as session:

        def prepare(path):
            session.feed_run(path.read_text())
            return lambda: session.feed_run("main()")

        yield prepare
