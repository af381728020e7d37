"""Runs generated programs on Node and on the VM. `make differential` runs this file for a long while."""

import sys

from tests.differential.generator import generate
from tests.support.node import run_on_node
from tests.support.running import run

_BATCH = 100


def output_on_vm(source, **options):
    played = run(source, lambda prompt: prompt, **options)
    return played.output + ([f"uncaught {played.failure}"] if played.failure else [])


def disagreements(seeds, *, pauses=False, **options):
    """The seeds on which the two differ, each with the first lines that do."""
    expected = run_on_node(generate(seed) for seed in seeds)
    for seed, on_node in zip(seeds, expected, strict=True):
        on_vm = output_on_vm(generate(seed, pauses=pauses), **options)
        if on_vm != on_node:
            pairs = zip([*on_node, "(end)"], [*on_vm, "(end)"], strict=False)
            yield seed, next(pair for pair in pairs if pair[0] != pair[1])


def main(first, count):
    failures = 0
    for start in range(first, first + count, _BATCH):
        seeds = range(start, min(start + _BATCH, first + count))
        for seed, (on_node, on_vm) in disagreements(seeds, pauses=start // _BATCH % 2 == 1):
            failures += 1
            print(f"seed {seed}: Node printed {on_node}, the VM {on_vm}", flush=True)
    print(f"{count - failures} passed, {failures} failed")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
