"""Bytes of any size in MongoDB, whose documents hold 16 MB at most.

Short bytes stand in their document. Long ones are first written as chunks, and the document then
holds the chunks' ids. Chunks that no document names are invisible, so they need no transaction.
"""

from dataclasses import dataclass

from bson import ObjectId
from pymongo.collection import Collection

from cvm_server.store.mongo_chores import LONGEST_WORK, older_than
from cvm_server.store.mongo_connection import Document

Packed = bytes | list[ObjectId]

INLINE_BYTES = 16 * 1024
CHUNK_BYTES = 4 * 1024 * 1024


@dataclass(frozen=True, slots=True)
class Chunks:
    """The chunks of one owner, whose fields are in each chunk and in each query."""

    collection: Collection[Document]
    owner: Document

    def pack(self, data: bytes) -> Packed:
        if len(data) <= INLINE_BYTES:
            return data
        parts = (data[start : start + CHUNK_BYTES] for start in range(0, len(data), CHUNK_BYTES))
        return [self.collection.insert_one({**self.owner, "data": part}).inserted_id for part in parts]

    def unpack(self, packed: Packed) -> bytes | None:
        """None if a chunk is gone."""
        if not isinstance(packed, list):
            return packed
        parts = []
        for identifier in packed:
            chunk = self.collection.find_one({**self.owner, "_id": identifier})
            if chunk is None:
                return None
            parts.append(chunk["data"])
        return b"".join(parts)

    def discard(self, packed: Packed) -> None:
        if isinstance(packed, list):
            self.collection.delete_many({**self.owner, "_id": {"$in": packed}})

    def discard_others(self, kept: Packed) -> None:
        """Spares recent chunks too, since a document may yet come to name them."""
        named = kept if isinstance(kept, list) else []
        self.collection.delete_many({**self.owner, "_id": {**older_than(LONGEST_WORK), "$nin": named}})
