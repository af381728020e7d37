"""Programs that state their own expected behaviour in comments. test_programs/README.md has the format."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path

PROGRAMS = Path(__file__).parents[2] / "test_programs"

_LANGUAGES = {".ts": ("typescript", "//"), ".cvm": ("cvm", "#")}
_SANDBOX = "$SANDBOX"


@dataclass
class Played:
    """What a program did. `result` is JSON text, and `error` a code and a line."""

    prompts: list = field(default_factory=list)
    output: list = field(default_factory=list)
    result: str | None = None
    error: tuple | None = None


@dataclass
class Case:
    source: str
    language: str
    input: str | None = None
    answers: list = field(default_factory=list)
    prompts: dict = field(default_factory=dict)  # by the index of the task, since not all are stated
    output: list = field(default_factory=list)
    files: dict = field(default_factory=dict)
    result: str | None = None
    error: tuple | None = None

    def check(self, played, sandbox):
        def hide_sandbox(text):
            return text.replace(str(sandbox), _SANDBOX)

        prompts = {
            task: hide_sandbox(text) for task, text in enumerate(played.prompts) if task in self.prompts
        }
        output = [line for printed in played.output for line in hide_sandbox(printed).split("\n")]
        _compare("error", played.error, self.error)
        _compare("prompts", prompts, self.prompts)
        _compare("number of tasks", len(played.prompts), len(self.answers))
        _compare("output", output, self.output)
        if self.result is not None:
            _compare("result", _respell(hide_sandbox(played.result)), _respell(self.result))
        for name, text in self.files.items():
            _compare(name, hide_sandbox((sandbox / name).read_bytes().decode()), text)


def find_cases():
    return sorted(path for path in PROGRAMS.rglob("*") if path.suffix in _LANGUAGES)


def name_case(path):
    return path.relative_to(PROGRAMS).as_posix()


def read_case(path):
    language, marker = _LANGUAGES[path.suffix]
    case = Case(path.read_text(encoding="utf-8"), language)
    comment = rf"(?:^|\s){marker} (input|prompt|answer|expect|file|result|error): ?(.*)"
    for keyword, text in re.findall(comment, case.source):
        _add_comment(case, keyword, text)
    return case


def _add_comment(case, keyword, text):
    match keyword:
        case "input":
            case.input = text
        case "prompt":
            case.prompts[max(len(case.answers), max(case.prompts, default=-1) + 1)] = _unquote(text)
        case "answer":
            case.answers.append(_unquote(text))
        case "expect":
            case.output.append(text)
        case "file":
            name, content = text.split(" ", 1)
            case.files[name] = _unquote(content)
        case "result":
            case.result = text
        case "error":
            code, line = text.split(" line ")
            case.error = (code, int(line))


def _unquote(text):
    return json.loads(text) if text.startswith('"') and text.endswith('"') else text


def _respell(text):
    """Compared as text, so that the order of keys counts and `true` is not 1."""
    return json.dumps(json.loads(text, parse_int=float))


def _compare(what, actual, expected):
    assert actual == expected, f"{what}:\n  got      {actual!r}\n  expected {expected!r}"
