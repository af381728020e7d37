"""Empty databases of either kind, in the temporary folder. Set TMPDIR to a real disk if that is in RAM."""

import sqlite3
from contextlib import closing, contextmanager

from pymongo import MongoClient

from benchmarks.report import Unavailable
from benchmarks.system import temporary_folder
from tests.support.mongod import Mongod, NoMongod, find_mongod


class SqliteDatabase:
    def __init__(self, folder):
        self._folder = folder
        self.settings = {"CVM_DATA_DIR": str(folder)}

    def stored_bytes(self):
        return sqlite_bytes(self._folder / "cvm.sqlite3")


class MongoDatabase:
    def __init__(self, uri):
        self._uri = uri
        self.settings = {"MONGODB_URI": uri}

    def stored_bytes(self):
        """Documents as they are before MongoDB compresses them, and indexes."""
        with MongoClient(self._uri) as client:
            client.admin.command("fsync")
            sizes = client.get_default_database().command("dbStats")
        return sizes["dataSize"] + sizes["indexSize"]


@contextmanager
def sqlite():
    """Gives a function from a new name to a database."""
    with temporary_folder() as folder:
        yield lambda name: SqliteDatabase(folder / name)


@contextmanager
def mongodb():
    """As `sqlite`, on a standalone mongod on loopback."""
    try:
        find_mongod()
    except NoMongod as reason:
        raise Unavailable(reason) from None
    with temporary_folder() as folder, Mongod(folder) as server:
        yield lambda name: MongoDatabase(f"{server.uri}/{name}")


def sqlite_bytes(path):
    """The file's size once its write-ahead log is folded in."""
    with closing(sqlite3.connect(path)) as database:
        query = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
        return database.execute(query).fetchone()[0]
