"""A bounded copy of the text files to review. The originals are only read."""

import os
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from cvm_core.errors import CvmError
from cvm_server.decoding import decode

MOST_FILES = 500
MOST_FILE_BYTES = 256 * 1024
_MOST_LOOKED_AT = 20_000
_NOT_SOURCE = ("__pycache__", "node_modules", "venv")


class Copied(NamedTuple):
    files: int
    is_all: bool


def copy_text_files(folders: Sequence[Path], workspace: Path) -> Copied:
    """Each folder's files land in `workspace` under the folder's own name."""
    entries = list(islice((entry for folder in folders for entry in _walk(folder)), _MOST_LOOKED_AT))
    texts = ((name, data) for path, name in entries if (data := _read_text(path, name)) is not None)
    chosen = list(islice(texts, MOST_FILES + 1))
    for name, data in chosen[:MOST_FILES]:
        (workspace / name).parent.mkdir(parents=True, exist_ok=True)
        (workspace / name).write_bytes(data)
    return Copied(len(chosen[:MOST_FILES]), len(chosen) <= MOST_FILES and len(entries) < _MOST_LOOKED_AT)


def locate(workspace: Path, path: str) -> Path:
    """A program's paths are UTF-8 on disk, whatever the locale says."""
    return workspace / os.fsdecode(path.encode())


def _walk(top: Path) -> Iterator[tuple[Path, Path]]:
    """Every path below `top`, and the name of its copy."""
    for folder, folders, files in os.walk(top):
        folders[:] = sorted(name for name in folders if not name.startswith(".") and name not in _NOT_SOURCE)
        for path in (Path(folder, name) for name in sorted(files + folders) if not name.startswith(".")):
            yield path, path.relative_to(top.parent)


def _read_text(path: Path, name: Path) -> bytes | None:
    """None unless it is a small, plain text file whose name a program can spell."""
    try:
        if path.is_symlink() or not path.is_file() or path.stat().st_size > MOST_FILE_BYTES:
            return None
        os.fsencode(name).decode()
        data = path.read_bytes()
        decode(data)
    except (OSError, UnicodeError, CvmError):
        return None
    return data
