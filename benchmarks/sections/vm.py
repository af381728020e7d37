"""The VM against CPython, on the pairs of programs in algorithms/. Monty runs the Python one."""

import json
import time
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean, median

from benchmarks.report import milliseconds
from benchmarks.work import check
from cvm_core.compiler import compile_source
from cvm_core.host import Host
from cvm_core.limits import Limits
from cvm_core.vm import Machine

_ALGORITHMS = Path(__file__).parent.parent / "algorithms"
_ROUNDS = 7


async def measure(report):
    with ExitStack() as stack:
        systems = {"CPython": _prepare_cpython, "CVM": _prepare_cvm}
        if find_spec("pydantic_monty"):
            from benchmarks.peers.monty import open_interpreter

            systems["Monty"] = stack.enter_context(open_interpreter())
        else:
            report.skip("Monty is not installed")
        ratios = {name: [] for name in systems if name != "CPython"}
        for path in sorted(_ALGORITHMS.glob("*.py")):
            seconds = _race({name: prepare(path) for name, prepare in systems.items()})
            for name, found in ratios.items():
                found.append(seconds[name] / seconds["CPython"])
            shown = "".join(f"   {name} {found[-1]:5.2f}" for name, found in ratios.items())
            report.line(f"  {path.stem:<10}{shown}   times CPython's {milliseconds(seconds['CPython'])}")
    ours = geometric_mean(ratios.pop("CVM"))
    peers = ", ".join(f"{name} {geometric_mean(found):.2f}" for name, found in ratios.items())
    report.figure("the VM to CPython, geometric mean", ours, must=25, aim=5, detail=peers)


def _race(runners):
    seconds, results = {name: [] for name in runners}, set()
    for _ in range(_ROUNDS):
        for name, run in runners.items():
            began = time.perf_counter()
            results.add(run())
            seconds[name].append(time.perf_counter() - began)
    check(len(results) == 1, f"all systems agree: {results}")
    return {name: median(taken) for name, taken in seconds.items()}


def _prepare_cpython(path):
    names = {}
    exec(compile(path.read_text(), path, "exec"), names)
    return names["main"]


def _prepare_cvm(path):
    program, limits = compile_source(path.with_suffix(".ts").read_text()).program, Limits()
    return lambda: json.loads(
        Machine.start(program, None, limits).run(Host(), limits.instructions).result_json
    )
