"""One server with 10,000 unfinished executions: its memory, and how fast `status` is."""

from statistics import median

from benchmarks.jobs import time_of
from benchmarks.report import megabytes
from benchmarks.servers import over_stdio
from benchmarks.stores import sqlite
from benchmarks.system import peak_memory, require_memory_figures
from benchmarks.work import check, read_program

_MANY, _SOME = 10_000, 1_000
_FEW = 200  # more than a page of the listing, and more than the cache holds
_CALLS = 400


async def measure(report):
    require_memory_figures()
    with sqlite() as new_database:
        async with over_stdio(new_database("many")) as crowded, over_stdio(new_database("few")) as quiet:
            await _start(quiet, range(_FEW))
            await _start(crowded, range(_SOME))
            early = peak_memory(crowded.pid)
            await _start(crowded, range(_SOME, _MANY))
            late = peak_memory(crowded.pid)
            detail = f"{megabytes(late)} to {megabytes(early)}"
            report.figure(
                "peak memory at 10,000 executions to 1,000", late / early, must=1.2, aim=1.05, detail=detail
            )
            for name, look in (("status of one", _look_at_one), ("status of all", _list)):
                many, few = [], []
                for call in range(_CALLS):
                    many.append(await time_of(look(crowded, call * _MANY // _CALLS)))
                    few.append(await time_of(look(quiet, call % _FEW)))
                report.times(
                    f"{name} at 10,000 executions to 200", median(many), median(few), must=1.2, aim=1.05
                )


async def _start(server, numbers):
    await server("load_program", source=read_program("grow"), program_id="grow")
    for number in numbers:
        turn = await server("start", program_id="grow", execution_id=f"run-{number}")
        check(turn["task"]["step"] == 1, "the execution has started")


async def _look_at_one(server, number):
    status = await server("status", execution_id=f"run-{number}")
    check(status["state"] == "waiting_cc", "the execution is still there")


async def _list(server, _number):
    check("next_cursor" in await server("status"), "the listing fills a page")
