"""Notes of MongoDB work that spans several documents, and so may leave litter if it is cut off.

A note is written before the work. Nobody can tell dead work from slow work at once, so it is followed up
only a day later, by whoever writes another note. Following up work that went well changes nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from bson import ObjectId
from pymongo.collection import Collection

from cvm_server.store.mongo_connection import Document

LONGEST_WORK = timedelta(hours=12)
_FOLLOWED_UP_AT_ONCE = 4


@dataclass(frozen=True, slots=True)
class Chores:
    collection: Collection[Document]
    tidy: Callable[[Document], None]

    def note(self, **subject: object) -> None:
        # Twice as long, so that even the last thing that the work wrote counts as old.
        due = {"_id": older_than(2 * LONGEST_WORK)}
        for chore in self.collection.find(due, limit=_FOLLOWED_UP_AT_ONCE):
            self.tidy(chore)
            self.collection.delete_one({"_id": chore["_id"]})
        self.collection.insert_one(subject)


def older_than(age: timedelta) -> Document:
    """A condition on an ObjectId, which begins with the time when it was made."""
    return {"$lt": ObjectId.from_datetime(datetime.now(UTC) - age)}
