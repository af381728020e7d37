"""`cvm repl`. `shell` reads entries and obeys commands; `evaluator` runs code. Nothing goes to the store."""

from cvm_server.cli.repl.shell import Shell

__all__ = ["Shell"]
