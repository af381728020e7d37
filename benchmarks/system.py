"""Folders and memory figures, from the operating system."""

import re
import tempfile
from contextlib import contextmanager
from pathlib import Path

from benchmarks.report import Unavailable

ROOT = Path(__file__).parent.parent


@contextmanager
def temporary_folder():
    with tempfile.TemporaryDirectory(prefix="cvm-bench-") as folder:
        yield Path(folder).resolve()


def require_memory_figures():
    if not Path("/proc/self/status").exists():
        raise Unavailable("memory is read from /proc, which this system lacks")


def peak_memory(pid="self"):
    """Resident bytes. Not from getrusage, whose peak a child inherits from its parent."""
    return int(re.search(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{pid}/status").read_text())[1]) * 1024
