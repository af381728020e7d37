"""The locale and options arguments of localeCompare and the toLocale...String methods.

There is no locale data here. What cannot be honoured is an error, never a silently different result.
"""

import re
from collections.abc import Collection

from cvm_core.errors import range_error, type_error
from cvm_core.runtime.convert import to_string
from cvm_core.runtime.values import UNDEFINED, Array, Object, Value

__all__ = ["check_locale", "read_options"]


def check_locale(method: str, locales: Value, supported: str = "en|en-US|default") -> None:
    """`supported` is a pattern of language tags."""
    if isinstance(locales, Array):
        locales = locales.get(0) if locales.length else UNDEFINED
    if locales is not UNDEFINED and not re.fullmatch(supported, tag := to_string(locales), re.IGNORECASE):
        raise range_error(f'{method} has no data for the locale "{tag:.40}"; use "en-US" or undefined')


def read_options(method: str, options: Value, supported: Collection[str]) -> dict[str, Value]:
    """The options that are given and not undefined."""
    if options is None:
        raise type_error(f"the options of {method} must be an object, not null")
    props = options.props if isinstance(options, Object) else {}
    given: dict[str, Value] = {name: value for name, value in props.items() if value is not UNDEFINED}
    for name in given:
        if name not in supported:
            raise range_error(
                f'{method} does not support "{name:.40}"; its options are {", ".join(supported)}'
            )
    return given
