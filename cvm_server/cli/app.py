"""From arguments to an exit status. Whatever goes wrong on the way becomes one message."""

import os
import re
import sys
from collections.abc import Sequence

from typer import TyperException
from typer.main import get_group

from cvm_core.errors import Code
from cvm_server.cli.commands import app
from cvm_server.cli.console import Console, use_utf8
from cvm_server.cli.exits import ExitStatus

_OWN_FLAGS = ("-h", "--help", "--version")
_ADVICE_FOR_AGENTS = re.compile(r"Call [\w, ]*status with no id to list them\.$")


def main(arguments: Sequence[str] | None = None) -> int:
    use_utf8()
    words = list(sys.argv[1:] if arguments is None else arguments)
    group = get_group(app)
    if not words:
        words = ["--help"]
    elif words[0] not in (*group.commands, *_OWN_FLAGS) and _means_run(words[0]):
        words.insert(0, "run")
    try:
        return int(group.main(words, prog_name="cvm", standalone_mode=False) or ExitStatus.DONE)
    except TyperException as error:
        command = f"cvm {words[0]}" if words[0] in group.commands else "cvm"
        Console().err.say(f"cvm: {error.format_message()}\nSee `{command} --help`.")
        return ExitStatus.MISUSED
    except Exception as error:
        return _report(error)


def _means_run(word: str) -> bool:
    """A flag or a file does. A plain word that names no file is more likely a mistyped command."""
    return word.startswith("-") or "." in word or os.sep in word or os.path.isfile(word)


def _report(error: Exception) -> ExitStatus:
    from cvm_server.engine.gate import as_cvm_error

    known = as_cvm_error(error)
    Console().err.say("cvm: " + _ADVICE_FOR_AGENTS.sub("`cvm ls` lists them.", str(known)))
    return ExitStatus.FAILED if known.code == Code.INTERNAL_ERROR else ExitStatus.MISUSED
