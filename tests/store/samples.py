"""Heads and records whose content tells where they belong."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Barrier

from cvm_server.store import Head, Record


def head(revision=1, **changes):
    plain = Head("run", "uid-1", "program", "hash", 100.5, revision, 1, "waiting_cc", revision - 1, 200.5)
    return replace(plain, **changes)


def record(revision=1, tag=b""):
    return Record(revision, b"event %d\0\xff%b" % (revision, tag), b"machine %d%b" % (revision, tag))


def fill(store, last, **changes):
    """An execution that stands at revision `last`."""
    assert store.create(head(**changes), record())
    for revision in range(2, last + 1):
        assert store.append(head(revision, **changes), record(revision))
    return head(last, **changes)


def read_all(store, execution_id="run"):
    present = store.read_head(execution_id)
    return store.read_records(present, 1, present.revision, machine=True)


def race(count, attempt):
    """The results of `attempt(0)` to `attempt(count - 1)`, all started at once."""
    barrier = Barrier(count)

    def run(number):
        barrier.wait()
        return attempt(number)

    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(run, range(count)))
