"""`cvm demo`: a review of real files, by a real MCP client, through a server that is killed halfway."""

from cvm_server.cli.demo.scene import play

__all__ = ["play"]
