"""The way to a MongoDB database: its URI, the guarantees asked of it, and its faults.

Whatever the URI says, every call goes to the primary and every write waits for a majority's
journals. Plain reads are `local`, and are meant for data that never changes once it is committed.
What does change is read with `read_latest` or `read_page`, which see nothing that may be rolled back.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any
from urllib.parse import unquote

import pymongo
from pymongo import DESCENDING, IndexModel, MongoClient, ReadPreference, WriteConcern
from pymongo.collection import Collection
from pymongo.errors import ConnectionFailure, OperationFailure, PyMongoError
from pymongo.read_concern import ReadConcern

from cvm_core.errors import Code, CvmError
from cvm_server.store.protocol import Position

Document = dict[str, Any]

NEWEST_FIRST = [("created_at", DESCENDING), ("_id", DESCENDING)]
TIMEOUT_MS = 4000  # for one call, with its retries
_FIRST_CONTACT_MS = 3000  # so that, start-up included, an unreachable server is reported within 5 s
BULK_TIMEOUT_SECONDS = 30  # for work that takes long on a server that has just answered

# An "@" after the hosts means an unescaped password, which the driver would take for a host, and show.
_URI = re.compile(r"mongodb(?:\+srv)?://[^/?]+(?:/(?P<database>[^?@]*))?(?:\?[^@]*)?")
_DRIVER_DETAIL = re.compile(r" \(configured timeouts|, Timeout: |, full error: ")
_NOT_A_REPLICA_SET = 123


class Connection:
    """Nothing is sent before the first `attempt`."""

    def __init__(
        self,
        uri: str,
        client: MongoClient[Document] | None,
        indexes: Mapping[str, Sequence[IndexModel]],
        format_version: int,
    ) -> None:
        try:
            name = _find_database_name(uri)
            self._client = MongoClient(uri, timeoutMS=TIMEOUT_MS, connect=False) if client is None else client
            self.database = self._client.get_database(
                name,
                read_preference=ReadPreference.PRIMARY,
                read_concern=ReadConcern("local"),
                write_concern=WriteConcern(w="majority", j=True),
            )
        except (PyMongoError, ValueError, TypeError, OSError) as error:
            raise _explain_bad_uri(error) from None
        self._indexes = indexes
        self._format_version = format_version
        self._prepared = False
        self._standalone = False

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """All use of the database happens in here."""
        try:
            if not self._prepared:
                self._prepare()
            yield
        except PyMongoError as error:
            raise _explain_fault(error) from None

    def read_latest(
        self, collection: Collection[Document], identifier: str, projection: list[str]
    ) -> Document | None:
        """One document, neither stale nor at risk of being lost."""
        if self._standalone:
            # A standalone shows writes before they are journaled. This changes nothing, but waits for that.
            no_change = {"$setOnInsert": {"_id": identifier}}
            return collection.find_one_and_update({"_id": identifier}, no_change, projection)
        # A mere majority read may be stale around an election.
        linearizable = collection.with_options(read_concern=ReadConcern("linearizable"))
        return linearizable.find_one({"_id": identifier}, projection)

    def read_page(
        self,
        collection: Collection[Document],
        query: Document,
        projection: list[str],
        limit: int,
        before: Position | None,
    ) -> list[Document]:
        if limit == 0:  # To MongoDB, that means no limit.
            return []
        if before is not None:
            created_at, identifier = before
            earlier = [{"created_at": {"$lt": created_at}}, {"_id": {"$lt": identifier}}]
            query = {**query, "created_at": {"$lte": created_at}, "$or": earlier}
        committed = collection.with_options(read_concern=ReadConcern("majority"))
        return list(committed.find(query, projection, sort=NEWEST_FIRST, limit=limit))

    def close(self) -> None:
        with pymongo.timeout(1):  # Else the driver waits 30 s to take leave of a server that is gone.
            self._client.close()

    def _prepare(self) -> None:
        with pymongo.timeout(min(TIMEOUT_MS, _FIRST_CONTACT_MS) / 1000):
            marker = self._read_format_marker()
        if marker is None:
            self._set_up()
        elif marker["version"] > self._format_version:
            raise CvmError(
                Code.STORE_UNAVAILABLE,
                f"the MongoDB database has format {marker['version']}, and this CVM reads up to format "
                f"{self._format_version}. Upgrade CVM, or name another database in MONGODB_URI.",
            )
        self._prepared = True

    def _set_up(self) -> None:
        """Several processes may do this at once. The marker comes last, and vouches for the indexes."""
        with pymongo.timeout(BULK_TIMEOUT_SECONDS):
            for name, indexes in self._indexes.items():
                self.database[name].create_indexes(list(indexes))
        marker = {"$setOnInsert": {"version": self._format_version}}
        self.database["meta"].update_one({"_id": "format"}, marker, upsert=True)

    def _read_format_marker(self) -> Document | None:
        """Also finds out whether the server is a standalone, which refuses linearizable reads."""
        try:
            return self.read_latest(self.database["meta"], "format", ["version"])
        except OperationFailure as error:
            if error.code != _NOT_A_REPLICA_SET:
                raise
        self._standalone = True
        return self._read_format_marker()


def _find_database_name(uri: str) -> str:
    match = _URI.fullmatch(uri)
    if match is None:
        raise ValueError
    return unquote(match["database"] or "cvm")


def _explain_bad_uri(error: Exception) -> CvmError:
    """The driver's own words may quote the URI, so they are left out."""
    if isinstance(error, OSError):
        return CvmError(
            Code.INVALID_ARGUMENT, f"a file that MONGODB_URI names is not usable: {error.strerror}"
        )
    return CvmError(
        Code.INVALID_ARGUMENT,
        "MONGODB_URI is not usable. Write it as mongodb://user:password@host:port/database?options, "
        "and percent-encode any of @ : / ? % within a part.",
    )


def _explain_fault(error: PyMongoError) -> CvmError:
    cause = _DRIVER_DETAIL.split(str(error), maxsplit=1)[0].rstrip(".")
    is_silent = isinstance(error, ConnectionFailure) or error.timeout
    return CvmError(
        Code.STORE_UNAVAILABLE,
        f"MongoDB {'does not answer' if is_silent else 'refused the call'}: {cause}. "
        "Check the server and MONGODB_URI, then try again.",
    )
