"""Logs go to standard error, and hold no token, password or answer.

The libraries' debug logs and the text of an unforeseen exception may quote any of the three. So only
CVM's own loggers go below WARNING, and an exception is logged by its type and place alone.
"""

import logging
import traceback

__all__ = ["send_logs_to_stderr"]


class _DiscreetFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = f"{self.formatTime(record)} {record.levelname} {record.name}: {record.getMessage()}"
        _, error, trace = record.exc_info or (None, None, None)
        if trace is None:
            return line
        place = traceback.extract_tb(trace)[-1]
        return f"{line} ({type(error).__name__} in {place.name}, {place.filename}:{place.lineno})"


def send_logs_to_stderr(level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_DiscreetFormatter())
    handler.setLevel(level)
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("cvm_server").setLevel(level)
