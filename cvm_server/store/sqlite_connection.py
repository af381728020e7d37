"""One SQLite connection, shared by a process's threads and opened at first use.

Many processes may use the file at once. It is in WAL mode, so readers wait for nobody, and every
commit is synced. Each fault becomes STORE_UNAVAILABLE and leaves the connection fit for the next call.
"""

import os
import sqlite3
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from cvm_core.errors import Code, CvmError

PATIENCE_SECONDS = 15.0
WAL_BYTES = 4 * 1024 * 1024  # past this, the WAL is copied into the database and begun anew

_PRAGMAS = f"""
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = FULL;
    PRAGMA fullfsync = ON;  -- on macOS, a plain fsync stops at the drive's cache
    PRAGMA wal_autocheckpoint = 0;  -- see _checkpoint
    PRAGMA journal_size_limit = {WAL_BYTES};
"""
_LOCKED = "Another process or call is holding its lock; try again"
_ADVICE = {
    sqlite3.SQLITE_BUSY: _LOCKED,
    sqlite3.SQLITE_FULL: "Free some space in CVM_DATA_DIR, then try again",
    sqlite3.SQLITE_IOERR: "Check the disk and the free space of CVM_DATA_DIR, then try again",
    sqlite3.SQLITE_CORRUPT: "Restore it from a backup, or set CVM_DATA_DIR to another folder",
    sqlite3.SQLITE_NOTADB: "Move it away, or set CVM_DATA_DIR to another folder",
}
_DEFAULT_ADVICE = "Set CVM_DATA_DIR to a folder that you may write to"

_creation_lock = threading.Lock()


class Connection:
    def __init__(self, path: Path, schema: Sequence[str], format_version: int) -> None:
        self._path = path
        self._schema = schema
        self._format_version = format_version
        self._lock = threading.Lock()
        self._open: sqlite3.Connection | None = None
        self._wal = ""
        self._closed = False

    def query(self, statement: str, *values: object) -> list[Any]:
        with self._hold() as database:
            return database.execute(statement, values).fetchall()

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        with self._hold() as database:
            with database:
                # A transaction that starts as a reader fails at once, without waiting, if it meets a writer.
                database.execute("BEGIN IMMEDIATE")
                yield database
            with suppress(sqlite3.Error, OSError):  # The commit stands, and the next one will try again.
                if os.stat(self._wal).st_size > WAL_BYTES:
                    self._checkpoint(database)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            if self._open is not None:
                self._open.close()

    @contextmanager
    def _hold(self) -> Iterator[sqlite3.Connection]:
        if not self._lock.acquire(timeout=PATIENCE_SECONDS):
            raise self._unavailable("database is locked", _LOCKED)
        try:
            if self._closed:
                raise self._unavailable("CVM is shutting down", "Try again once it has restarted")
            self._open = self._open or self._connect()
            yield self._open
        except sqlite3.Error as error:
            raise self._unavailable(str(error), _ADVICE.get(_primary_code(error), _DEFAULT_ADVICE)) from None
        except OSError as error:
            raise self._unavailable(error.strerror or str(error), _DEFAULT_ADVICE) from None
        finally:
            self._lock.release()

    def _checkpoint(self, database: sqlite3.Connection) -> None:
        """Holds the write lock meanwhile, which SQLite's automatic checkpoint does not.

        Before SQLite 3.51.3, a checkpoint that begins just as another process commits can lose later
        commits: https://sqlite.org/wal.html#walresetbug. A connection cannot checkpoint in a transaction.
        """
        with closing(self._connect()) as second, database:
            database.execute("BEGIN IMMEDIATE")
            second.execute("PRAGMA wal_checkpoint(PASSIVE)")

    def _connect(self) -> sqlite3.Connection:
        _create_privately(self._path)
        self._wal = f"{os.path.realpath(self._path)}-wal"
        database = sqlite3.connect(
            self._path, timeout=PATIENCE_SECONDS, isolation_level=None, check_same_thread=False
        )
        try:
            is_new = self._check_format(database) == 0
            _configure(database)
            if is_new:
                self._create_schema(database)
        except BaseException:
            database.close()
            raise
        return database

    def _check_format(self, database: sqlite3.Connection) -> int:
        found: int = database.execute("PRAGMA user_version").fetchone()[0]
        if found > self._format_version:
            raise self._unavailable(
                f"it has format {found}, and this CVM reads up to format {self._format_version}",
                "Upgrade CVM, or set CVM_DATA_DIR to another folder",
            )
        return found

    def _create_schema(self, database: sqlite3.Connection) -> None:
        with database:
            database.execute("BEGIN IMMEDIATE")
            if self._check_format(database) == 0:  # Another process may have been first.
                for statement in self._schema:
                    database.execute(statement)
                database.execute(f"PRAGMA user_version = {self._format_version}")

    def _unavailable(self, cause: str, advice: str) -> CvmError:
        # Under a locale that cannot spell it, the path holds escapes that no reply could carry.
        shown = str(self._path).encode(errors="surrogateescape").decode(errors="replace")
        return CvmError(Code.STORE_UNAVAILABLE, f"cannot use the store {shown}: {cause}. {advice}.")


def _create_privately(path: Path) -> None:
    """Answers are private, and SQLite gives its companion files the mode of this one."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    # Closing a descriptor drops the process's locks on its file: none of our threads may hold one yet.
    with _creation_lock, suppress(FileExistsError):
        path.touch(mode=0o600, exist_ok=False)


def _configure(database: sqlite3.Connection) -> None:
    """When processes race to switch a new file to WAL, SQLite fails the losers without waiting."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            database.executescript(_PRAGMAS)
            return
        except sqlite3.Error as error:
            if _primary_code(error) != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
        time.sleep(0.01)


def _primary_code(error: sqlite3.Error) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF
