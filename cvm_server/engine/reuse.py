"""`reuse_answers_from`: the nth asking of a prompt gets the answer that its nth asking got before.

The tables here grow with the steps, so they are not stored: they are rebuilt from the two histories.
"""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable

from cvm_core.answers import check_answer
from cvm_core.errors import Code, CvmError
from cvm_core.request import Request
from cvm_server.engine.context import Context
from cvm_server.engine.facts import Answered, Asked
from cvm_server.engine.history import History
from cvm_server.engine.ledger import Source
from cvm_server.engine.text import quote

_ENTRY_BYTES = 200


class Reuse:
    def __init__(self, context: Context, source: Source, nonce: int, warn: Callable[[str], None]) -> None:
        self._context = context
        self.nonce = nonce  # the counts hold for this timeline only
        self.weight = 0
        self._answers: defaultdict[bytes, list[bytes | None]] = defaultdict(list)
        self._askings: Counter[bytes] = Counter()
        self._counted = 0
        try:
            self._read(History(context.store, source.head, source.undone))
        except CvmError as error:
            if error.code == Code.STORE_UNAVAILABLE:
                raise
            warn(f"Answers of {quote(source.head.execution_id)} cannot be reused: it is deleted or damaged.")

    def answer(self, asked: Asked, history: History) -> list[Answered]:
        """The earlier answers that fit a new pause. `history` holds every step before it."""
        if self._counted < asked.step - 1:
            self._askings.update(_key(pause.prompt(step)) for step, pause in history.steps(self._counted + 1))
        self._counted = asked.steps.stop - 1
        request, now = asked.to_request(), self._context.clock()
        found = (
            Answered(step, data, self.nonce, now, reused=True)
            for step, prompt in enumerate(asked.prompts, asked.step)
            if (data := self._take(prompt)) is not None
        )
        return [answer for answer in found if self._fits(request, answer)]

    def _read(self, history: History) -> None:
        for step, pause in history.steps():
            data = pause.answers[step].data if step in pause.answers else None
            self._answers[_key(pause.prompt(step))].append(data)
            self.weight += _ENTRY_BYTES + len(data or b"")

    def _take(self, prompt: str) -> bytes | None:
        key = _key(prompt)
        answers, earlier = self._answers.get(key, []), self._askings[key]
        self._askings[key] += 1
        return answers[earlier] if earlier < len(answers) else None

    def _fits(self, request: Request, answer: Answered) -> bool:
        try:
            check_answer(request, answer.text, self._context.limits)
        except CvmError:
            return False
        return True


def _key(prompt: str) -> bytes:
    return hashlib.blake2b(prompt.encode(), digest_size=16).digest()
