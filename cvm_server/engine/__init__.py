"""The life of an execution: start, answer, recover, rewind. Replies are in `models`."""

from cvm_server.engine.engine import Engine

__all__ = ["Engine"]
