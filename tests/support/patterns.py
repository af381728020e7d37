"""Seeded random regular expressions, and grids that run them."""

import random

from tests.support.grids import grid, literals

_CLASSES = r"\d \w \W \s \S [ab] [^a] [^b] [a-c] [^] [] [\s\S] [^\W] [\d-] [🎉é] \p{L} \P{Ll}"
_ATOMS = [*"aaabbbcAK. é🎉", r"\n", r"\ud83c", r"\u212a", *_CLASSES.split()]
_ASSERTIONS = ["^", "$", r"\b", r"\B"]
_QUANTIFIERS = ["*", "+", "?", "*?", "+?", "??", "{2}", "{0,2}", "{1,2}?", "{2,}", "{0}"]
_OPENINGS = ["(", "(", "(", "(?:", "(?:"]
_LOOKS = ["(?=", "(?!", "(?<=", "(?<!"]
_BRACKETS = "( ) (?: (?= (?<= (?<n> (? [^ {1} {2,1} {1,"
_ESCAPES = r"\1 \2 \8 \0 \01 \377 \k \k<n> \c \cA \c1 \x4 \x41 \b \B \d \- \/ \a"
_UNICODE_ESCAPES = r"\u004 \u0041 \u{41} \u{1FFFFF} \ud83c\udf89 \p{L} \p{"
_SCRAPS = [*"ab1k-,^$.*+?|()[]{}/\\\n🎉", *_BRACKETS.split(), *_ESCAPES.split(), *_UNICODE_ESCAPES.split()]


def _write_term(generator, depth):
    roll = generator.random()
    if roll < 0.08:
        return generator.choice(_ASSERTIONS)
    if depth and roll < 0.16:
        return f"{generator.choice(_LOOKS)}{write_pattern(generator, depth - 1)})"
    if depth and roll < 0.48:
        atom = f"{generator.choice(_OPENINGS)}{write_pattern(generator, depth - 1)})"
    else:
        atom = generator.choice([r"\1", r"\2"] if roll > 0.93 else _ATOMS)
    return atom + (generator.choice(_QUANTIFIERS) if generator.random() < 0.4 else "")


def write_pattern(generator, depth=2):
    """Nearly always valid."""
    lengths = generator.choices([0, 1, 1, 1, 2, 2, 3], k=generator.choice([1, 1, 2]))
    return "|".join("".join(_write_term(generator, depth) for _ in range(length)) for length in lengths)


def write_scraps(generator):
    """Often invalid."""
    return "".join(generator.choices(_SCRAPS, k=generator.randint(1, 6)))


def random_grid(write, seed, count):
    generator = random.Random(seed)

    def draw_case():
        flags = "".join(flag for flag in "imsuy" if generator.random() < 0.2)
        subject = "".join(generator.choices("aaaabbbcAk 1\néÉ🎉", k=generator.randint(0, 7)))
        return [write(generator), flags, subject]

    expression = """((source, flags, text) => {
        const regex = new RegExp(source, flags);
        const all = [...text.matchAll(new RegExp(source, flags + "g"))].map((m) => [m.index, ...m]);
        return [regex.source, regex.exec(text), regex.lastIndex, all, text.split(regex)];
    })(...row)"""
    return grid(expression, row=literals(draw_case() for _ in range(count)))
