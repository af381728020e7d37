"""From source to a Program: parse, resolve names, generate code, link."""

from cvm_core.compiler.languages import LANGUAGES, language_of
from cvm_core.compiler.pipeline import Compiled, compile_source

__all__ = ["LANGUAGES", "Compiled", "compile_source", "language_of"]
