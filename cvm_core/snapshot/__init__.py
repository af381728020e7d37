"""A machine as bytes: a checkpoint, then records of what changed. `format.py` gives the layout."""

from cvm_core.snapshot.recorder import Recorder

__all__ = ["Recorder"]
