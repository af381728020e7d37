"""The commands that start a server."""

from pathlib import Path
from typing import Annotated

from typer import Option

from cvm_server.settings import load_settings


def serve(
    sandbox: Annotated[list[Path] | None, Option()] = None,
    http: Annotated[bool, Option("--http")] = False,
    host: str = "127.0.0.1",
    port: int = 8000,
) -> None:
    """Run the MCP server."""
    from cvm_server.tools import serve_http, serve_stdio

    settings = load_settings(**({"sandbox_paths": sandbox} if sandbox else {}))
    if http:
        serve_http(settings, host, port)
    else:
        serve_stdio(settings)
