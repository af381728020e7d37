"""Every setting, read from the environment. Field `x` is the variable `CVM_X`, apart from MONGODB_URI."""

import dataclasses
import os
import re
from pathlib import Path
from typing import Annotated, Any, Literal

import platformdirs
from pydantic import AfterValidator, BeforeValidator, Field, SecretStr, ValidationError, create_model
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from cvm_core.errors import Code, CvmError
from cvm_core.limits import MB, Limits

__all__ = ["Settings", "load_settings"]


def _split_paths(value: object) -> object:
    if not isinstance(value, str):
        return value
    return [part.strip() for part in re.split(f"[,{os.pathsep}]", value) if part.strip()]


def _make_absolute(path: Path) -> Path:
    return Path(os.path.expanduser(path)).absolute()


_Folder = Annotated[Path, AfterValidator(_make_absolute)]
_LogLevel = Annotated[
    Literal["DEBUG", "INFO", "WARNING", "ERROR", "CRITICAL"],
    BeforeValidator(lambda name: str(name).upper()),
]

_LIMIT_FIELDS: dict[str, Any] = {
    limit.name: (limit.type, Field(limit.default, gt=0, allow_inf_nan=False))
    for limit in dataclasses.fields(Limits)
}
_LimitSettings = create_model("_LimitSettings", __base__=BaseSettings, **_LIMIT_FIELDS)


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="CVM_", env_ignore_empty=True, allow_inf_nan=False, frozen=True, populate_by_name=True
    )

    sandbox_paths: Annotated[tuple[_Folder, ...], NoDecode, BeforeValidator(_split_paths)] = ()
    data_dir: _Folder = Field(default_factory=lambda: platformdirs.user_data_path("cvm", appauthor=False))
    mongodb_uri: SecretStr | None = Field(None, validation_alias="MONGODB_URI")
    token: SecretStr | None = None
    log_level: _LogLevel = "WARNING"

    lease_seconds: float = Field(600, gt=0)
    checkpoint_instructions: int = Field(5_000_000, gt=0)
    cache_executions: int = Field(128, gt=0)
    cache_bytes: int = Field(128 * MB, gt=0)
    cache_programs: int = Field(32, gt=0)

    max_reply_chars: int = Field(40_000, ge=1_000)
    max_call_seconds: float = Field(20, gt=0, le=86_400)
    max_request_bytes: int = Field(64 * MB, gt=0)  # JSON may spell each byte of an answer with six
    limits: Annotated[Limits, NoDecode] = Field(default_factory=lambda: _read_limits())

    @property
    def database(self) -> Path:
        return self.data_dir / "cvm.sqlite3"


def load_settings(**overrides: Any) -> Settings:
    """Read the environment. `overrides`, by field name, win over it."""
    try:
        return Settings(**overrides)
    except ValidationError as error:
        raise _explain(error, "CVM_") from None


def _read_limits() -> Limits:
    try:
        return Limits(**_LimitSettings(_env_prefix="CVM_MAX_", _env_ignore_empty=True).model_dump())
    except ValidationError as error:
        raise _explain(error, "CVM_MAX_") from None


def _explain(error: ValidationError, prefix: str) -> CvmError:
    """Name the variable and the rule, but never the value: it may be a secret in the wrong place."""
    problem = error.errors()[0]
    name = str(problem["loc"][0]).upper()
    variable = name if name == "MONGODB_URI" else prefix + name
    return CvmError(
        Code.INVALID_ARGUMENT, f"{variable} is not usable: {problem['msg']}. Correct or unset it."
    )
