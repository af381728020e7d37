"""Regular expressions: parser -> tree -> translation into the `regex` package's syntax -> matching."""

from cvm_core.builtins.regexp import methods, replacing

__all__ = ["methods", "replacing"]
