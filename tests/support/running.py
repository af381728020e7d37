"""Run a program on the bare VM."""

from dataclasses import dataclass, field

from cvm_core.compiler import compile_source
from cvm_core.host import Host
from cvm_core.limits import Limits
from cvm_core.snapshot import Recorder
from cvm_core.vm import Failed, Finished, Machine, Paused
from tests.support.equality import assert_same_machine


@dataclass
class Run:
    output: list
    warnings: list
    prompts: list = field(default_factory=list)
    result: str | None = None
    failure: object = None


def run(source, answers=(), *, limits=None, host=None, input=None, language="typescript", slice=100_000):
    """Play `source` to its end. `answers` is a list, or a function of the prompt.

    At each pause, and after each `slice` of instructions, the machine is rebuilt from its records and
    must equal the live one; the two take turns to go on.
    """
    limits, host = limits or Limits(), host or Host()
    program = compile_source(source, language=language, limits=limits).program
    remaining = None if callable(answers) else iter(answers)
    played = Run(host.output, host.warnings)
    live = Recorder(Machine.start(program, input, limits))
    twin = Recorder.restore(program, [live.checkpoint()], limits)
    while True:
        outcome = live.machine.run(host, slice)
        if isinstance(outcome, Finished):
            played.result = outcome.result_json
            return played
        if isinstance(outcome, Failed):
            played.failure = outcome.failure
            return played
        if isinstance(outcome, Paused) or slice < 100_000:
            twin.apply(live.changes())
            assert_same_machine(live.machine, twin.machine)
            live, twin = twin, live
        if isinstance(outcome, Paused):
            prompts = outcome.request.prompts
            played.prompts += prompts
            given = [answers(prompt) if remaining is None else next(remaining) for prompt in prompts]
            live.machine.resume(outcome.request, given)


def output_of(body, answers=(), **options):
    """What `body` prints as the body of main, which must not fail."""
    played = run(f"function main() {{ {body} \n}}", answers, **options)
    assert played.failure is None, played.failure
    return played.output


def failure_of(body, answers=(), **options):
    played = run(f"function main() {{ {body} \n}}", answers, **options)
    assert played.failure is not None, played
    return played.failure
