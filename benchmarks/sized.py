"""`python -m benchmarks.sized PROGRAM SIZE FOLDER` runs one job in a process of its own, for its peak memory.

It prints its seconds and bytes as JSON. Starting Python and the engine is not timed.
"""

import asyncio
import json
import sys

from benchmarks.embedded import in_process
from benchmarks.jobs import CvmJob, time_of
from benchmarks.system import peak_memory, temporary_folder
from benchmarks.work import check


async def _take_steps(server, size):
    job = await CvmJob.start([server], "grow")
    seconds = sum(await job.advance(size))
    return seconds + await time_of(job.finish())


async def _compute(server, program, size, folder):
    job = await CvmJob.start([server], program, size=size, folder=folder)
    check(await job.stop() == size, f"{program} reached the size {size}")


async def _run(program, size, files):
    with temporary_folder() as folder, in_process(folder, sandbox=[files]) as server:
        await _take_steps(server, 10)  # so that lazy imports are done
        idle = peak_memory()
        if program == "grow":
            seconds = await _take_steps(server, size)
        else:
            seconds = await time_of(_compute(server, program, size, files))
    return {"seconds": seconds, "peak": peak_memory(), "idle": idle}


if __name__ == "__main__":
    print(json.dumps(asyncio.run(_run(sys.argv[1], int(sys.argv[2]), sys.argv[3]))))
