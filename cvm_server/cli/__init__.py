"""The `cvm` command. `commands` declares what can be typed, and leads to the module that does each job."""

from cvm_server.cli.app import main

__all__ = ["main"]
