"""Glob filters. One without `/` matches a name at any depth; one with it, the whole relative path."""

from collections.abc import Callable

from wcmatch import glob

from cvm_server.sandbox.roots import Refusal, quote

_FLAGS = glob.GLOBSTAR | glob.MATCHBASE | glob.DOTGLOB | glob.BRACE | glob.FORCEUNIX
_MAX_CHARACTERS = 1000
_MAX_ALTERNATIVES = 200


def compile_filter(pattern: str | None) -> Callable[[str], bool]:
    if not pattern:
        return lambda _: True
    if len(pattern) > _MAX_CHARACTERS:
        raise Refusal(f"the filter is longer than {_MAX_CHARACTERS:,} characters")
    # Without MATCHBASE, "./*.md" still means the listed folder alone once its dot is gone.
    flags = _FLAGS & ~glob.MATCHBASE if pattern.startswith("./") else _FLAGS
    try:
        return glob.compile(pattern.removeprefix("./"), flags=flags, limit=_MAX_ALTERNATIVES).match
    except Exception as error:  # wcmatch does not export its errors.
        raise Refusal(f"the filter {quote(pattern)} cannot be used ({error})") from None
