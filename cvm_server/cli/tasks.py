"""A task in words, for a person or a command."""

import json
import shlex
from collections.abc import Sequence
from pathlib import Path

from cvm_server.cli.console import Stream
from cvm_server.engine.models import Task


def spell_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def spell_task(task: Task) -> str:
    """The prompt alone, unless the answer must have a certain shape."""
    if task.choices is not None:
        return f"{task.prompt}\n\nAnswer with one of these choices: {spell_json(task.choices)}"
    if task.answer_schema is not None:
        return f"{task.prompt}\n\nAnswer with JSON that fits this schema: {spell_json(task.answer_schema)}"
    return task.prompt


def show_task(stream: Stream, task: Task) -> None:
    stream.say(f"Step {task.step}:", "cyan")
    stream.say(spell_task(task))


def spell_resume(execution_id: str, sandbox: Sequence[Path] | None = None) -> str:
    """An execution does not remember its sandbox, so the command repeats it."""
    flags = [word for folder in sandbox or () for word in ("--sandbox", str(folder.absolute()))]
    words = [*flags, "--", execution_id] if execution_id.startswith("-") else [execution_id, *flags]
    return shlex.join(["cvm", "resume", *words])
