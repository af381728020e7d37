"""Any text is refused with a place, or runs without a fault. `CVM_FUZZ_ROUNDS` makes the run longer."""

import os
import random
import re
from collections import Counter

import pytest

from cvm_core.compiler import compile_source
from cvm_core.errors import Code, LoadError
from cvm_core.limits import Limits
from cvm_core.syntax import dump_tree
from tests.support.cases import PROGRAMS
from tests.support.running import run

ROUNDS = int(os.environ.get("CVM_FUZZ_ROUNDS", "300"))
LIMITS = Limits(instructions=2000, string_length=10_000, call_depth=50)
TOKEN = re.compile(r'"[^"\n]*"|[\w.]+|\+\+|--|[-+*/=!<>]=|\s+|.')
SAMPLES = [
    TOKEN.findall(re.sub(r"(?:^| )# .*", "", path.read_text(encoding="utf-8"), flags=re.MULTILINE))
    for path in sorted((PROGRAMS / "10-dialect").glob("*.cvm"))
]
TOKENS = sorted({token for sample in SAMPLES for token in sample})
TOKENS += [*"\\#\"'\0\r\ufeff\u2028\ud83d𐐀[.", "/*", "*/", "//", "\\\n"]
VALUES = [
    "0",
    "-1",
    "3",
    "0.0",
    "-2.5",
    "1e308",
    "9223372036854775807",
    "-9223372036854775808",
    "nil",
    "true",
]
VALUES += ['""', '"7"', '"🎉"', '"\\ud83d"', "long", "len", "same", "n++", "input()"]
FORMS = [f"({{}} {operator} {{}})" for operator in [*"+-*/%<>", "==", "!=", "<=", ">=", "and", "or"]]
FORMS += [f"{name}({{}})" for name in ["-", "!", "sqrt", "abs", "floor", "ceil", "round", "str", "same"]]
FORMS += [f"{name}({{}})" for name in ["int", "float", "bool", "len", "type", "chr", "ord", "input"]]
FORMS += ["pow({}, {})", "max({}, {})", "min({}, {})", "({})({})", "(n += {})"]


def random_characters(rng):
    return "".join(chr(rng.randrange(rng.choice([128, 128, 0x110000]))) for _ in range(rng.randrange(20)))


def random_tokens(rng):
    return rng.choice(["", " "]).join(rng.choices(TOKENS, k=rng.randrange(10)))


def mutated_program(rng):
    tokens = list(rng.choice(SAMPLES))
    for _ in range(rng.randint(1, 2)):
        start = rng.randrange(len(tokens))
        tokens[start : start + rng.randrange(3)] = rng.choices(TOKENS, k=rng.randrange(2))
    return "".join(tokens)


def random_expression(rng, depth):
    if depth == 0:
        return rng.choice(VALUES)
    return rng.choice(FORMS).format(*(random_expression(rng, rng.randrange(depth)) for _ in range(2)))


def random_calculation(rng):
    prelude = 'let n = 1 let long = "a" * 300 + "b" fn same(x) { return x }'
    return f"{prelude}\nprint({random_expression(rng, 2)})"


def try_source(source):
    try:
        tree = compile_source(source, language="cvm").tree
    except LoadError as refusal:
        lines = re.split(r"\r\n?|\n", source)
        assert all(1 <= each.column <= len(lines[each.line - 1]) + 1 for each in refusal.problems)
        assert str(refusal).encode()
        return "refused"
    assert dump_tree(tree).encode()
    answers = iter(["7"] * 20)
    try:
        failure = run(source, answers, language="cvm", limits=LIMITS).failure
    except StopIteration:
        return "asks for ever"
    if failure is None:
        return "finished"
    assert failure.code is not Code.INTERNAL_ERROR
    assert not re.search("null|undefined|cvm:", failure.message)
    return "failed"


@pytest.mark.parametrize("generate", [random_characters, random_tokens, mutated_program, random_calculation])
def test_any_text_is_refused_or_runs(generate):
    rng, outcomes = random.Random(generate.__name__), Counter()
    for _ in range(ROUNDS):
        source = generate(rng)
        try:
            outcomes[try_source(source)] += 1
        except Exception as error:
            error.add_note(f"source: {source!a}")
            raise
    print(generate.__name__, dict(outcomes))
    assert outcomes["finished"] and outcomes["refused"] + outcomes["failed"]
