"""The engine's public face: one method per MCP tool, then what the command line and the inspector need."""

import time
from collections.abc import Callable, Mapping
from typing import Any, Self

from cvm_server.engine.models import (
    Deleted,
    HistoryPage,
    Inspection,
    Listing,
    Loaded,
    OutputPage,
    Status,
    TimedStep,
    Turn,
)
from cvm_server.settings import Settings
from cvm_server.store import Store


class Engine:
    """Synchronous and thread-safe. Every refusal is a CvmError.

    A reply's JSON (`model_dump_json()`) fits CVM_MAX_REPLY_CHARS. With `whole_turns`, a Turn or Status
    is never cut: it has the whole prompt, result or error, and all output since the previous task.
    """

    def __init__(
        self,
        settings: Settings,
        store: Store | None = None,
        *,
        whole_turns: bool = False,
        clock: Callable[[], float] = time.time,
    ) -> None:
        """Opens the store that `settings` name, unless given one. `close` closes it either way."""
        raise NotImplementedError

    def load_program(
        self,
        *,
        source: str | None = None,
        path: str | None = None,
        program_id: str | None = None,
        language: str | None = None,
    ) -> Loaded:
        """Compile `source`, or the file at `path` in the sandbox. Raises LoadError if it is refused."""
        raise NotImplementedError

    def start(
        self,
        program_id: str,
        *,
        execution_id: str | None = None,
        input: Mapping[str, Any] | None = None,
        reuse_answers_from: str | None = None,
    ) -> Turn:
        """Run the newest version of a program to its first task."""
        raise NotImplementedError

    def get_task(
        self, execution_id: str | None = None, *, offset: int = 0, worker: str | None = None
    ) -> Turn:
        """The present Turn. Waits up to CVM_MAX_CALL_SECONDS while the program computes."""
        raise NotImplementedError

    def submit_result(
        self, execution_id: str, task_id: str, result: str, *, worker: str | None = None
    ) -> Turn:
        """Answer a task, durably, and get the next. `worker` defaults to the holder of the task's lease."""
        raise NotImplementedError

    def status(self, execution_id: str, *, variables: bool = False, cursor: str | None = None) -> Status:
        """One execution in brief. Like any tool, it carries on a computation whose server died."""
        raise NotImplementedError

    def listing(self, cursor: str | None = None) -> Listing:
        """The `status` tool with no id: executions and programs, newest first."""
        raise NotImplementedError

    def history(self, execution_id: str, cursor: str | None = None) -> HistoryPage:
        """Settled steps and output, oldest first."""
        raise NotImplementedError

    def rewind(self, execution_id: str, step: int) -> Turn:
        """Ask `step` again, undoing it and all later steps."""
        raise NotImplementedError

    def cancel(self, execution_id: str) -> Turn:
        """Stop an unfinished execution. A finished one stays as it is."""
        raise NotImplementedError

    def delete(self, *, execution_id: str | None = None, program_id: str | None = None) -> Deleted:
        """Remove a finished or unreadable execution, or a program that has no executions."""
        raise NotImplementedError

    # The methods below only look: they never run a program, take a lease or notice a deadline.

    def inspect(self, execution_id: str) -> Inspection:
        """Status, Turn, source, call stack, variables and statistics, as last saved."""
        raise NotImplementedError

    def steps(self, execution_id: str, first: int = 1, limit: int = 100) -> list[TimedStep]:
        """Up to `limit` whole steps from number `first` on, open ones included."""
        raise NotImplementedError

    def output(self, execution_id: str, cursor: str | None = None, limit: int | None = None) -> OutputPage:
        """Whole saved lines from the beginning or from a cursor: all of them, or up to `limit`."""
        raise NotImplementedError

    def answer_curve(self, execution_id: str, points: int = 100) -> list[tuple[float, int]]:
        """About `points` samples of (Unix time, answers so far), oldest first."""
        raise NotImplementedError

    def revision(self, execution_id: str) -> str:
        """A token that changes whenever the execution does. Costs one small read."""
        raise NotImplementedError

    def progress(self, execution_id: str) -> int | None:
        """Instructions run so far, if this engine is computing the execution right now. Never waits."""
        raise NotImplementedError

    def check_health(self) -> None:
        """Raises STORE_UNAVAILABLE unless the store answers."""
        raise NotImplementedError

    def close(self) -> None:
        """Finish the steps in hand, save longer computations for the next server, and close the store."""
        raise NotImplementedError

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
