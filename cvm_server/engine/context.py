"""What the parts of one engine share."""

import math
from collections.abc import Callable

from cvm_core.snapshot import Recorder
from cvm_server.engine.owners import new_owner
from cvm_server.engine.programs import Programs
from cvm_server.engine.records import open_machines, read_records
from cvm_server.engine.threads import Threads
from cvm_server.engine.turnstile import Turnstile
from cvm_server.sandbox import Sandbox
from cvm_server.settings import Settings
from cvm_server.store import Head, Store, store_files


class Context:
    def __init__(self, settings: Settings, store: Store, clock: Callable[[], float]) -> None:
        self.settings = settings
        self.limits = settings.limits
        self.store = store
        self.clock = clock
        self.sandbox = Sandbox(settings.sandbox_paths, store_files(settings), settings.limits)
        self.programs = Programs(store, settings)
        self.owner = new_owner()
        self.threads = Threads()
        self.turnstile = Turnstile()
        self.stop_at = math.inf  # by time.monotonic(): when computations must be saved and let go

    @property
    def closing(self) -> bool:
        return self.stop_at != math.inf

    def restore(self, head: Head) -> Recorder:
        """The machine at the head's revision."""
        records = read_records(self.store, head, head.checkpoint, head.revision, machine=True)
        program = self.programs.get(head.program_hash)
        return Recorder.restore(program, open_machines(head, records), self.limits)
