"""Every name that a runner can reach, besides the constants of its own function."""

import math
from typing import Any

from cvm_core.runtime import context, convert, iteration, operators, rope, values
from cvm_core.vm import calls, frames, members, spreading, throwing

_MODULES = (context, convert, iteration, operators, rope, values, calls, frames, members, spreading, throwing)

SUPPORT: dict[str, Any] = {
    "__builtins__": {kind.__name__: kind for kind in (bool, float, len, str, type)},
    "trunc": math.trunc,
    **{name: value for module in _MODULES for name, value in vars(module).items() if name[0] != "_"},
}
