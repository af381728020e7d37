import dataclasses
import os
from pathlib import Path

import pytest

from cvm_core.limits import Limits
from cvm_server.settings import load_settings
from tests.engine.rig import refused


def test_defaults(monkeypatch):
    monkeypatch.setenv("MONGODB_URI", "")
    monkeypatch.setenv("CVM_MAX_CALL_DEPTH", "")
    settings = load_settings()
    assert (settings.limits, settings.sandbox_paths, settings.mongodb_uri) == (Limits(), (), None)
    assert (settings.max_reply_chars, settings.max_call_seconds, settings.lease_seconds) == (40_000, 20, 600)


@pytest.mark.parametrize("name", [field.name for field in dataclasses.fields(Limits)])
def test_every_limit_is_a_variable(monkeypatch, name):
    monkeypatch.setenv(f"CVM_MAX_{name.upper()}", "7")
    assert load_settings().limits == Limits(**{name: 7})


def test_sandbox_paths_take_either_separator(monkeypatch):
    monkeypatch.setenv("CVM_SANDBOX_PATHS", f"/a b, /c{os.pathsep}d,")
    assert load_settings().sandbox_paths == (Path("/a b"), Path("/c"), Path.cwd() / "d")
    assert load_settings(sandbox_paths=[Path("/e")]).sandbox_paths == (Path("/e"),)


@pytest.mark.parametrize(
    ("variable", "value"),
    [
        ("CVM_LEASE_SECONDS", "hunter2"),
        ("CVM_LEASE_SECONDS", "nan"),
        ("CVM_MAX_REPLY_CHARS", "10"),
        ("CVM_MAX_CALL_DEPTH", "hunter2"),
        ("CVM_MAX_REGEX_SECONDS", "-1"),
        ("CVM_LOG_LEVEL", "hunter2"),
    ],
)
def test_a_bad_value_names_its_variable_and_is_not_shown(monkeypatch, variable, value):
    monkeypatch.setenv(variable, value)
    with refused("INVALID_ARGUMENT", variable):
        try:
            load_settings()
        except Exception as error:
            assert "hunter2" not in str(error)
            raise


def test_secrets_stay_out_of_the_settings_text(monkeypatch):
    monkeypatch.setenv("MONGODB_URI", "mongodb://me:hunter2@127.0.0.1")
    monkeypatch.setenv("CVM_TOKEN", "hunter2")
    settings = load_settings()
    assert "hunter2" not in repr(settings)
    assert settings.token.get_secret_value() == "hunter2"


def test_only_documented_variables_are_read(monkeypatch):
    monkeypatch.setenv("TOKEN", "other")
    monkeypatch.setenv("CALL_DEPTH", "1")
    assert (load_settings().token, load_settings().limits) == (None, Limits())
