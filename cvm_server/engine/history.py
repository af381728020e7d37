"""The past of an execution, read from its events alone and skipping the revisions that rewinds undid.

Records never change, so a History needs no lock and stays true while the execution moves on.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cvm_server.engine.facts import Answered, Asked, Printed, Ran, Rewound, TimedOut
from cvm_server.engine.ledger import Span
from cvm_server.engine.pause import Pause
from cvm_server.engine.records import Event, read_events
from cvm_server.store import Head, Store

_LARGEST_READ = 256


class Chapter(NamedTuple):
    """The lines that one revision printed, or the pause that it opened, with all its answers."""

    revision: int
    content: list[str] | Pause


class History:
    def __init__(self, store: Store, head: Head, undone: Sequence[Span]) -> None:
        self._store = store
        self._head = head
        starts = [1, *(last + 1 for _, last in undone)]
        stops = [*(first for first, _ in undone), head.revision + 1]
        self._spans = [range(start, stop) for start, stop in zip(starts, stops, strict=True)]
        self._length = sum(map(len, self._spans))

    def event(self, revision: int) -> Event:
        return read_events(self._store, self._head, revision, revision)[0][0]

    def find_asking(self, step: int) -> int:
        """The revision that opened `step`, or one past the last. Every event counts the steps so far."""
        index = bisect_left(range(self._length), step, key=lambda index: self._event_at(index).asked)
        return self._revision_at(index)

    def steps(self, first: int = 1) -> Iterator[tuple[int, Pause]]:
        """Each step from `first` on, with the pause that it belongs to."""
        for _, content in self.chapters(self.find_asking(first)):
            if isinstance(content, Pause):
                steps = content.asked.steps
                yield from ((step, content) for step in range(max(first, steps.start), steps.stop))

    def lines(self, first: int) -> Iterator[tuple[int, list[str]]]:
        for revision, event in self._events(first):
            yield from ((revision, fact.lines) for fact in event.facts if isinstance(fact, Printed))

    def chapters(self, first: int) -> Iterator[Chapter]:
        opened, pause = 0, None
        for revision, event in self._events(first):
            for fact in event.facts:
                if pause and isinstance(fact, Ran | Printed):
                    yield Chapter(opened, pause)
                    pause = None
                match fact:
                    case Asked():
                        opened, pause = revision, Pause(fact, event.at)
                    case Printed():
                        yield Chapter(revision, fact.lines)
                    case Answered() if pause:
                        pause.add_answer(fact)
                    case TimedOut() if pause:
                        pause.timed_out = True
                    case Rewound() if pause:
                        pause = Pause(pause.asked, pause.asked_at)
        if pause:
            yield Chapter(opened, pause)

    def sample(self, count: int) -> list[Event]:
        """About `count` evenly spaced events, the first and the last among them."""
        gaps = max(count - 1, 1)
        indexes = {point * (self._length - 1) // gaps for point in range(gaps + 1)}
        return [self._event_at(index) for index in sorted(indexes)]

    def _events(self, first: int) -> Iterator[tuple[int, Event]]:
        count = 2  # most readers want one step; the reads grow for those that want more
        for span in self._spans:
            start = max(first, span.start)
            while start < span.stop:
                stop = min(start + count, span.stop)
                events = read_events(self._store, self._head, start, stop - 1)
                yield from enumerate((event for event, _ in events), start)
                start, count = stop, min(count * 2, _LARGEST_READ)

    def _event_at(self, index: int) -> Event:
        return self.event(self._revision_at(index))

    def _revision_at(self, index: int) -> int:
        for span in self._spans:
            if index < len(span):
                return span[index]
            index -= len(span)
        return self._head.revision + 1
