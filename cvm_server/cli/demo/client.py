"""A `cvm serve` process, and the MCP SDK's client on its standard input and output."""

import os
import signal
import sys
import tempfile
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

from mcp import Client, StdioServerParameters
from mcp.client.stdio import stdio_client
from mcp.types import TextContent

from cvm_core.errors import Code, CvmError

Reply = dict[str, Any]

_PATIENCE_SECONDS = 120
# The SDK keeps its process to itself, so a shell notes the id and then becomes the server.
_NOTE_PID = 'echo $$ > "$0" && exec "$@"'


class Server:
    def __init__(self, client: Client, pid: int) -> None:
        self._client = client
        self.pid = pid

    async def call(self, tool: str, **arguments: object) -> Reply:
        reply = await self._client.call_tool(tool, arguments)
        if reply.is_error:
            text = "".join(part.text for part in reply.content if isinstance(part, TextContent))
            raise CvmError(Code.INTERNAL_ERROR, f"the demo's call of {tool} was refused: {text}")
        content: Reply = reply.structured_content
        return content

    async def take_turn(self, tool: str, **arguments: object) -> Reply:
        turn = await self.call(tool, **arguments)
        while turn["state"] == "running":
            turn = await self.call("get_task", execution_id=turn["execution_id"])
        return turn

    def kill(self) -> None:
        os.kill(self.pid, signal.SIGKILL)


@asynccontextmanager
async def start_server(sandbox: Path, settings: Mapping[str, str]) -> AsyncIterator[Server]:
    with tempfile.NamedTemporaryFile("r") as pid_file:
        # -P: no file in the working folder may be imported in place of a library.
        command = [sys.executable, "-P", "-m", "cvm_server", "serve", "--sandbox", str(sandbox)]
        parameters = StdioServerParameters(
            command="sh", args=["-c", _NOTE_PID, pid_file.name, *command], env={**os.environ, **settings}
        )
        async with Client(
            stdio_client(parameters, sys.stderr), read_timeout_seconds=_PATIENCE_SECONDS
        ) as client:
            yield Server(client, int(pid_file.read()))
