"""Bounded load: 32 executions answered at once over loopback HTTP, on MongoDB.

The client is bare HTTP, since the SDK's would take much of the processor time that the servers need.
"""

import asyncio
import json
import time
from contextlib import AsyncExitStack, ExitStack, asynccontextmanager
from statistics import median, quantiles

from benchmarks.jobs import CvmJob
from benchmarks.report import milliseconds
from benchmarks.stores import mongodb
from benchmarks.work import check
from tests.support.clients import http_server

_EXECUTIONS = 32
_ROUNDS, _ROUND_SECONDS = 3, 2.5
_ROUTES = {
    "one server": lambda number: [0],
    "two servers, each execution on one": lambda number: [number % 2],
    "two servers, each execution on both in turn": lambda number: [number % 2, 1 - number % 2],
}
_HEADERS = (
    "POST /mcp HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: application/json\r\n"
    "Accept: application/json, text/event-stream\r\nMCP-Protocol-Version: 2025-11-25\r\n"
)


async def measure(report):
    with mongodb() as new_database, ExitStack() as stack:
        settings = new_database("load").settings
        ports = [stack.enter_context(http_server(CVM_TOKEN="", **settings)).port for _ in range(2)]
        steps, seconds = {name: [] for name in _ROUTES}, dict.fromkeys(_ROUTES, 0.0)
        for _ in range(_ROUNDS):
            for name, route in _ROUTES.items():
                taken, elapsed = await _run_round([[ports[i] for i in route(n)] for n in range(_EXECUTIONS)])
                steps[name] += taken
                seconds[name] += elapsed
    for name, taken in steps.items():
        report.line(
            f"{name:<44}{len(taken) / seconds[name]:6.0f} steps/s, median {milliseconds(median(taken))},"
            f" 99th percentile {milliseconds(quantiles(taken, n=100)[98])}"
        )


async def _run_round(ports_of_jobs):
    """The seconds of every step, and of the whole round."""
    async with AsyncExitStack() as stack:
        jobs = []
        for ports in ports_of_jobs:
            servers = [await stack.enter_async_context(_over_http(port)) for port in ports]
            jobs.append(await CvmJob.start(servers, "grow"))
        began = time.perf_counter()
        taken = await asyncio.gather(*(_work_until(job, began + _ROUND_SECONDS) for job in jobs))
        elapsed = time.perf_counter() - began
        await asyncio.gather(*(job.finish() for job in jobs))
    return [step for steps in taken for step in steps], elapsed


async def _work_until(job, deadline):
    seconds = []
    while time.perf_counter() < deadline:
        seconds.append(await job.step())
    return seconds


@asynccontextmanager
async def _over_http(port):
    reader, writer = await asyncio.open_connection("127.0.0.1", port)

    async def call(tool, **arguments):
        params = {"name": tool, "arguments": arguments}
        body = json.dumps({"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": params})
        writer.write(f"{_HEADERS}Content-Length: {len(body)}\r\n\r\n{body}".encode())
        headers = (await reader.readuntil(b"\r\n\r\n")).lower()
        reply = json.loads(await reader.readexactly(int(headers.partition(b"content-length:")[2].split()[0])))
        check("structuredContent" in reply.get("result", {}), reply)
        return reply["result"]["structuredContent"]

    try:
        yield call
    finally:
        writer.close()
