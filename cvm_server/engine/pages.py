"""History, output and steps in pages. An item too long for one reply comes in pieces."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple, Self

from cvm_core.errors import Code, CvmError
from cvm_core.text import from_units
from cvm_server.engine.fitting import cut, item_size, size
from cvm_server.engine.history import History
from cvm_server.engine.journal import Journal
from cvm_server.engine.models import HistoryPage, OutputPage, State, Step, TimedStep
from cvm_server.engine.pause import Pause
from cvm_server.engine.text import quote

_LINES, _STEPS = 0, 1
_NUMBER = re.compile("[0-9]{1,15}")


class Place(NamedTuple):
    """A point in the history. Its text is the cursor."""

    revision: int = 1
    part: int = _LINES
    item: int = 0
    offset: int = 0

    @classmethod
    def parse(cls, cursor: str | None) -> Self:
        return cls(*parse_cursor(cursor, len(cls._fields))) if cursor else cls()

    def __str__(self) -> str:
        return "-".join(map(str, self))


def parse_cursor(cursor: str, count: int) -> list[int]:
    numbers = cursor.split("-", count)
    if len(numbers) != count or not all(map(_NUMBER.fullmatch, numbers)):
        raise bad_cursor(cursor)
    return list(map(int, numbers))


def bad_cursor(cursor: str) -> CvmError:
    return CvmError(
        Code.INVALID_ARGUMENT,
        f"{quote(cursor)} is not a cursor of this call. Pass the one that it last gave, or none to begin.",
    )


def page_history(execution_id: str, history: History, cursor: str | None, reply_chars: int) -> HistoryPage:
    start = Place.parse(cursor)
    widest = HistoryPage(execution_id=execution_id, output=[""], continues="output", next_cursor="9" * 40)
    room = reply_chars - size(widest) - len('"steps": [], ')
    page = HistoryPage(execution_id=execution_id)
    for place, item in _items(history, start):
        offset = start.offset if place[:3] == start[:3] else 0
        piece, end = _cut_line(item, offset, room) if isinstance(item, str) else _cut_step(item, offset, room)
        room -= item_size(piece)
        if (end is not None or room < 0) and (page.steps or page.output):
            page.next_cursor = str(place)
            break
        if isinstance(piece, str):
            page.output.append(piece)
        else:
            page.steps.append(piece)
        if end is not None:
            page.continues = "output" if isinstance(piece, str) else "step"
            page.next_cursor = str(place._replace(offset=end))
            break
    return page


def page_output(journal: Journal, cursor: str | None, limit: int | None) -> OutputPage:
    start, lines = Place.parse(cursor), list[str]()
    for revision, printed in journal.history.lines(start.revision):
        first = start.item if revision == start.revision else 0
        stop = len(printed) if limit is None else first + limit - len(lines)
        lines += printed[first:stop]
        if stop < len(printed):
            return OutputPage(lines=lines, cursor=str(Place(revision, _LINES, stop)), more=True)
    return OutputPage(lines=lines, cursor=str(Place(journal.head.revision + 1)), more=False)


def list_steps(journal: Journal, first: int, limit: int) -> list[TimedStep]:
    ledger = journal.ledger
    present = ledger.pause if journal.head.state == State.WAITING else None
    return [
        TimedStep(
            **dict(_describe(pause, step)),
            asked_at=pause.asked_at,
            answered_at=pause.answers[step].at if step in pause.answers else None,
            task_id=ledger.task_id(step) if present and present.is_open(step) else None,
        )
        for step, pause in islice(journal.history.steps(max(first, 1)), max(limit, 0))
    ]


def _items(history: History, start: Place) -> Iterator[tuple[Place, str | Step]]:
    for revision, content in history.chapters(start.revision):
        part = _STEPS if isinstance(content, Pause) else _LINES
        if (revision, part) < start[:2]:
            continue
        first = start.item if (revision, part) == start[:2] else 0
        if isinstance(content, Pause):
            for index, step in enumerate(content.asked.steps[first:], first):
                if step in content.answers or content.timed_out:
                    yield Place(revision, part, index), _describe(content, step)
        else:
            yield from (
                (Place(revision, part, index), content[index]) for index in range(first, len(content))
            )


def _describe(pause: Pause, step: int) -> Step:
    prompt, answer = pause.prompt(step), pause.answers.get(step)
    if answer is None:
        return Step(step=step, prompt=prompt, timed_out=pause.timed_out or None)
    return Step(step=step, prompt=prompt, answer=from_units(answer.text), reused=answer.reused or None)


def _cut_line(line: str, offset: int, room: int) -> tuple[str, int | None]:
    """A piece, and the offset of the rest if there is any."""
    piece = cut(line, offset, room - item_size(""))
    end = offset + len(piece)
    return piece, end if end < len(line) else None


def _cut_step(step: Step, offset: int, room: int) -> tuple[Step, int | None]:
    """The offset runs through the prompt and on through the answer."""
    answer = step.answer or ""
    room -= item_size(step.model_copy(update={"prompt": "", "answer": ""}))
    piece = cut(step.prompt + answer, offset, room)
    end, in_prompt = offset + len(piece), max(len(step.prompt) - offset, 0)
    reached = step.answer is not None and end >= len(step.prompt)
    shown = step.model_copy(
        update={"prompt": piece[:in_prompt], "answer": piece[in_prompt:] if reached else None}
    )
    return shown, end if end < len(step.prompt) + len(answer) else None
