"""What a step costs on one kind of store, through real stdio servers."""

import json
import time
from statistics import mean, median

from benchmarks.floor import FloorJob
from benchmarks.jobs import CvmJob, interleave, time_of
from benchmarks.report import megabytes, milliseconds
from benchmarks.servers import FLOOR, over_stdio
from benchmarks.system import temporary_folder
from benchmarks.work import ANSWER_CHARS, answer_to, check

STEPS = 10_000
_WINDOW = 100  # steps around step 100
_WINDOWS = 5
_PAIRED_STEPS = 1_000
_RESTARTS = 3
_REWINDS = (10_000, 9_000, 7_500, 5_000, 2_500, 100)
_HELD_FILES, _HELD_FILE_BYTES = 40, 1_000_000
_OPEN_TASKS = 5_000


async def measure(store, report):
    with store() as new_database:
        long_run = new_database("long")
        async with over_stdio(long_run) as server, over_stdio(new_database("short")) as other:
            job = await CvmJob.start([server], "grow")
            await _compare_with_floor(report, job, new_database("floor"))
            await _compare_with_early_steps(report, job, other)
            stored = long_run.stored_bytes()
            report.figure(
                "bytes stored per step", round(stored / STEPS), must=2000, aim=800, detail=megabytes(stored)
            )
            await _hold_data(report, new_database("held"), other)
            await _alternate_servers(report, new_database("shared"), other)
            await _open_many_tasks(report, new_database("wide"), other)
        restart_seconds = await _restart(report, job, long_run)
        await _rewind(report, job, long_run, restart_seconds)


async def _compare_with_floor(report, job, database):
    async with over_stdio(database, FLOOR) as server:
        floor = FloorJob(server)
        ours, least = await interleave([job, floor], STEPS - _WINDOW * _WINDOWS)
        await floor.finish()
    report.times("a step to the floor, median", median(ours), median(least), must=2, aim=1.3)
    report.times("a step to the floor, mean", mean(ours), mean(least), must=2, aim=1.3)
    report.line(f"  the slowest step took {milliseconds(max(ours))}, the floor's {milliseconds(max(least))}")


async def _compare_with_early_steps(report, job, other):
    late, early = [], []
    for _ in range(_WINDOWS):
        young = await CvmJob.start([other], "grow")
        await young.advance(100 - _WINDOW // 2)
        old_seconds, young_seconds = await interleave([job, young], _WINDOW)
        late += old_seconds
        early += young_seconds
        await young.finish()
    report.times("step 10,000 to step 100", median(late), median(early), must=1.2, aim=1.0)


async def _hold_data(report, database, other):
    with temporary_folder() as folder:
        chars = _write_records(folder)
        async with over_stdio(database, CVM_SANDBOX_PATHS=str(folder)) as server:
            laden = await CvmJob.start([server], "grow", hold=str(folder))
            seconds = await _race(laden, await CvmJob.start([other], "grow"))
    check(laden.turn["output"] == [str(chars)], "the data was held to the end")
    report.times("a step with 40 MB held to one with none, mean", *seconds, must=1.5, aim=1.1)


def _write_records(folder):
    """Files of small records, which become 200,000 objects. Returns the characters of text in them."""
    ids = range(_HELD_FILE_BYTES // ANSWER_CHARS)
    texts = [answer_to(-id) for id in ids]
    for file in range(_HELD_FILES):
        records = [{"id": id, "text": f"{file:02}{texts[id][2:]}"} for id in ids]
        (folder / f"{file}.json").write_text(json.dumps(records))
    return _HELD_FILES * _HELD_FILE_BYTES


async def _alternate_servers(report, database, other):
    async with over_stdio(database) as first, over_stdio(database) as second:
        seconds = await _race(
            await CvmJob.start([first, second], "grow"), await CvmJob.start([other], "grow")
        )
    report.times("two servers in turn to one, mean", *seconds, must=2, aim=1.3)


async def _race(*jobs):
    """Means, so that a rare checkpoint or restore of everything counts."""
    seconds = await interleave(jobs, _PAIRED_STEPS)
    for job in jobs:
        await job.finish()
    return map(mean, seconds)


async def _open_many_tasks(report, database, other):
    async with over_stdio(database) as server:
        wide = await CvmJob.start([server], "batches", width=_OPEN_TASKS + _PAIRED_STEPS // 2)
        narrow = await CvmJob.start([other], "batches", width=10)
        many, few = await interleave([wide, narrow], _PAIRED_STEPS // 2)
        status = await server("status", execution_id=wide.turn["execution_id"])
    check((status["answered"], status["open_tasks"]) == (wide.answered, _OPEN_TASKS), "the tasks are open")
    await narrow.finish()
    report.times(
        "an answer with 5,000 open tasks to one with 10", median(many), median(few), must=1.2, aim=1.0
    )


async def _restart(report, job, database):
    """Returns the seconds from launch to the first answer's reply."""
    start_ups, first_answers = [], []
    for _ in range(_RESTARTS):
        began = time.perf_counter()
        async with over_stdio(database) as server:
            start_ups.append(time.perf_counter() - began)
            job.servers = [server]
            first_answers.append(await job.step())
    first_answer, start_up = median(first_answers), median(start_ups)
    report.times("first answer after a restart to start-up", first_answer, start_up, must=0.5, aim=0.1)
    return start_up + first_answer


async def _rewind(report, job, database, restart_seconds):
    seconds = []
    async with over_stdio(database) as server:
        job.servers = [server]
        await job.finish()
        for step in _REWINDS:
            seconds.append(await time_of(job.rewind(step)))
            await job.finish()
    report.times("the slowest rewind to a restart", max(seconds), restart_seconds, must=1, aim=0.2)
