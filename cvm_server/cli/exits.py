"""Exit statuses."""

from enum import IntEnum


class ExitStatus(IntEnum):
    DONE = 0
    FAILED = 1  # the program failed or did not load
    MISUSED = 2  # wrong usage or settings
    PAUSED = 3
