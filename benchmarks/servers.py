"""Real processes behind the SDK's client. A server is `async (tool, **arguments) -> reply`."""

import sys
from contextlib import asynccontextmanager

from mcp import Client, StdioServerParameters

from benchmarks.system import ROOT, temporary_folder
from benchmarks.work import check

CVM = ("-m", "cvm_server", "serve")
FLOOR = ("-m", "benchmarks.floor")


class StdioServer:
    def __init__(self, client, pid):
        self._client = client
        self.pid = pid

    async def __call__(self, tool, **arguments):
        reply = await self._client.call_tool(tool, arguments)
        check(not reply.is_error, reply.content[0].text)
        return reply.structured_content


@asynccontextmanager
async def over_stdio(database, command=CVM, **settings):
    """A new process, behind the SDK's client, which has listed its tools."""
    with temporary_folder() as folder:
        pid_file = folder / "pid"
        parameters = StdioServerParameters(
            command="sh",
            args=["-c", 'echo $$ > "$0" && exec "$@"', str(pid_file), sys.executable, *command],
            env=database.settings | settings,
            cwd=ROOT,
        )
        async with Client(parameters) as client:
            await client.list_tools()
            yield StdioServer(client, int(pid_file.read_text()))
