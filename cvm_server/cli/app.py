"""The table of commands, and the one place where an error becomes a message and an exit status."""

import sys
from collections.abc import Sequence

import typer

from cvm_core.errors import CvmError
from cvm_server.cli import servers

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
app.command()(servers.serve)


@app.callback()
def _describe() -> None:
    """The Cognitive Virtual Machine."""


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        app(arguments, prog_name="cvm")
    except CvmError as error:
        print(f"cvm: {error}", file=sys.stderr)
        return 2
    return 0
