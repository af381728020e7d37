"""The sandbox as the engine and programs see it.

For a program, a refusal is the call's failure value plus a warning with the path and the cause. A
merely missing file gives no warning, and only a limit raises.
"""

import os
import posixpath
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from cvm_core.errors import Code, CvmError
from cvm_core.host import Files
from cvm_core.limits import Limits
from cvm_core.text import to_units
from cvm_server.decoding import Decoded, decode
from cvm_server.sandbox.disk import SUPPORTED, Disk
from cvm_server.sandbox.guard import StoreGuard
from cvm_server.sandbox.patterns import compile_filter
from cvm_server.sandbox.roots import Place, Refusal, Roots, quote

_MISSING = (FileNotFoundError, NotADirectoryError)


class Sandbox:
    """Access to `roots`, except for `protected`: the store's files or folder."""

    def __init__(self, roots: Sequence[Path], protected: Sequence[Path], limits: Limits) -> None:
        if roots and not SUPPORTED:
            raise CvmError(
                Code.UNSUPPORTED,
                "file access cannot be confined safely on this platform; "
                "run CVM under WSL or Docker, or leave out CVM_SANDBOX_PATHS and --sandbox",
            )
        self._roots = Roots(roots)
        self._protected = tuple(protected)
        self._limits = limits

    def default_base(self) -> str | None:
        """Where relative paths start: the working folder if it is in the sandbox, else the first root."""
        return self._roots.default_base()

    def files(self, base: str | None, warn: Callable[[str], None], before_write: Callable[[], None]) -> Files:
        """File access for one execution.

        `base` grants nothing: each path made from it is checked against the present roots.
        `before_write` is called before a write changes anything on disk, and again just before the new
        content takes the file's place, since syncing it may take long. It raises to stop the write.
        """
        return _ProgramFiles(self._roots, self._protected, self._limits, base, warn, before_write)

    def read_source(self, path: str) -> Decoded:
        try:
            place = self._roots.locate(self._roots.make_absolute(path, None))
            return _read_text(Disk(StoreGuard(self._protected)), place, self._limits)
        except _MISSING:
            hint = "" if path.startswith("/") else f"; relative paths start from {self.default_base()}"
            raise CvmError(Code.NOT_FOUND, f"there is no file {quote(path)}{hint}") from None
        except (Refusal, OSError) as error:
            raise CvmError(Code.INVALID_ARGUMENT, _explain("read", path, error)) from None


@dataclass(frozen=True, slots=True)
class _ProgramFiles:
    roots: Roots
    protected: Sequence[Path]
    limits: Limits
    base: str | None
    warn: Callable[[str], None]
    before_write: Callable[[], None]

    def list_files(self, path: str, *, recursive: bool, pattern: str | None) -> list[str]:
        with self._reporting("list", path, quiet=_MISSING):
            absolute = self.roots.make_absolute(path, self.base)
            return self._list(absolute, recursive, pattern, with_folders=True)
        return []

    def get_files(self, path: str, *, recursive: bool, pattern: str | None) -> list[str]:
        with self._reporting("list", path, quiet=_MISSING):
            return self._list(path, recursive, pattern, with_folders=False)
        return []

    def read_file(self, path: str) -> str | None:
        with self._reporting("read", path, quiet=_MISSING):
            text, warning = _read_text(self._disk(), self._locate(path), self.limits)
            if warning:
                self.warn(f"{quote(path)}: {warning}")
            return text
        return None

    def write_file(self, path: str, text: str) -> bool:
        place = self._locate_writable(path)
        if place is None:
            return False
        self.before_write()
        with self._reporting("write", path):
            self._disk().write(place, text.encode(), self.before_write)
            return True
        return False

    def exists(self, path: str) -> bool:
        with self._reporting("look for", path, quiet=_MISSING):
            self._disk().check_exists(self._locate(path))
            return True
        return False

    def _locate_writable(self, path: str) -> Place | None:
        with self._reporting("write", path):
            place = self._locate(path)
            if posixpath.basename(path) in ("", ".", ".."):
                raise Refusal("the path names a folder")
            self._disk().check_writable(place)
            return place
        return None

    def _list(self, path: str, recursive: bool, pattern: str | None, *, with_folders: bool) -> list[str]:
        top = self._locate(path)
        matches = compile_filter(pattern)
        found: list[str] = []
        for relative, is_folder in self._walk(top, path, recursive):
            if (with_folders or not is_folder) and matches(f"{relative}/" if is_folder else relative):
                if len(found) >= self.limits.listing_entries:
                    raise self.limits.exceeded("listing_entries")
                found.append(posixpath.join(path, relative))
        return sorted(found, key=to_units)

    def _walk(self, top: Place, path: str, recursive: bool) -> Iterator[tuple[str, bool]]:
        """Each path below `top`, and whether it is a folder. A faulty folder costs only its own entries."""
        disk = self._disk()
        pending = [""]
        while pending:
            folder = pending.pop()
            shown = posixpath.join(path, folder) if folder else path
            with self._reporting("list", shown, quiet=_MISSING):
                for name, is_folder in disk.scan(top.below(*filter(None, folder.split("/")))):
                    try:
                        relative = folder + name.decode()
                    except UnicodeDecodeError:
                        self.warn(f"left out {name!r} in {quote(shown)}: its name is not UTF-8")
                        continue
                    if recursive and is_folder:
                        pending.append(f"{relative}/")
                    yield relative, is_folder

    def _locate(self, path: str) -> Place:
        return self.roots.locate(self.roots.make_absolute(path, self.base))

    def _disk(self) -> Disk:
        return Disk(StoreGuard(self.protected))

    @contextmanager
    def _reporting(self, verb: str, path: str, quiet: tuple[type[OSError], ...] = ()) -> Iterator[None]:
        """Turns a failure into a warning, and goes on after the block."""
        try:
            yield
        except quiet:
            pass
        except (Refusal, OSError) as error:
            self.warn(_explain(verb, path, error))


def _read_text(disk: Disk, place: Place, limits: Limits) -> Decoded:
    data = disk.read(place, limits)
    try:
        return decode(data)
    except CvmError as error:
        raise Refusal(error.message) from None


def _explain(verb: str, path: str, error: Refusal | OSError) -> str:
    cause = os.strerror(error.errno).lower() if isinstance(error, OSError) and error.errno else error
    return f"cannot {verb} {quote(path)}: {cause}"
