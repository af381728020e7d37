"""The `cvm` command."""

from cvm_server.cli.app import main

__all__ = ["main"]
