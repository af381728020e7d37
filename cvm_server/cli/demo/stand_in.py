"""Stands in for a model: it reads the file that a prompt names, and measures it."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from cvm_server.cli.demo.workspace import locate
from cvm_server.decoding import decode

_LONG_FILE = 200
_LONG_LINE = 120
_DEEP_INDENT = 24
_REMINDER = re.compile(r"\b(TODO|FIXME|XXX)\b:")


class Review(NamedTuple):
    lines: int
    findings: list[str]


def find_path(prompt: str) -> str:
    path: str = json.loads(prompt[prompt.index('"') :])
    return path


def review_file(workspace: Path, path: str) -> Review:
    lines = decode(locate(workspace, path).read_bytes()).text.splitlines()
    return Review(len(lines), list(_find_faults(lines)))


def _find_faults(lines: list[str]) -> Iterator[str]:
    if len(lines) > _LONG_FILE:
        yield f"over {_LONG_FILE} lines"
    for fault, found in (
        ("long line", lambda line: len(line) > _LONG_LINE),
        ("deep nesting", lambda line: line.expandtabs(4).startswith(" " * _DEEP_INDENT)),
        ("unfinished work", _REMINDER.search),
    ):
        if number := next((number for number, line in enumerate(lines, 1) if found(line)), None):
            yield f"{fault} at line {number}"
