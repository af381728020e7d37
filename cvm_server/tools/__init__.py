"""The MCP surface and its two transports. Importing this loads the MCP SDK, which takes about a second."""

from cvm_server.tools.http import serve_http
from cvm_server.tools.stdio import serve_stdio

__all__ = ["serve_http", "serve_stdio"]
