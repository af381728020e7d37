"""CVM, the floor and the peers on the same job: each answer is made durable and kept in a list."""

from collections.abc import Callable
from contextlib import AsyncExitStack
from dataclasses import dataclass, field
from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec
from statistics import mean, median

from benchmarks.embedded import in_process
from benchmarks.floor import FloorJob
from benchmarks.jobs import CvmJob, Job, interleave
from benchmarks.report import megabytes, milliseconds
from benchmarks.servers import FLOOR, over_stdio
from benchmarks.stores import SqliteDatabase
from benchmarks.system import temporary_folder

_STEPS = 10_000
_WINDOW = 100
_MARKS = (100, 1_000, _STEPS)
_PEERS = (
    # name, distribution, module, options, steps
    ("LangGraph", "langgraph", "langgraph", {}, 1_500),  # 10,000 steps would store 10 GB
    ("LangGraph with deltas", "langgraph", "langgraph", {"deltas": True}, _STEPS),
    ("DBOS", "dbos", "dbos", {}, _STEPS),
    ("Monty", "pydantic-monty", "monty", {}, _STEPS),
)


@dataclass
class System:
    name: str
    job: Job
    stored_bytes: Callable[[], int]
    steps: int = _STEPS
    seconds: list[float] = field(default_factory=list)
    stored: dict[int, int] = field(default_factory=dict)  # by step

    def cost_at(self, step):
        """The median of the steps that lead up to `step`."""
        return median(self.seconds[step - _WINDOW : step])

    def curve(self):
        return {step: self.cost_at(step) for step in range(_WINDOW, self.steps + 1, _WINDOW)}


async def measure(report):
    async with AsyncExitStack() as stack:
        own, peers = await _open_own(stack), list(_open_peers(stack, report))
        systems = own + peers
        await _race(systems)
    _tabulate(report, systems)
    _name_wins(report, own[1:], peers)
    if report.plot_path and find_spec("matplotlib"):
        from benchmarks.plot import draw

        draw({system.name: system.curve() for system in systems}, report.plot_path)
    elif report.plot_path:
        report.skip("the plot needs matplotlib")


async def _open_own(stack):
    folders = [stack.enter_context(temporary_folder()) for _ in range(3)]
    floor, served, embedded = map(SqliteDatabase, folders)
    floor_job = FloorJob(await stack.enter_async_context(over_stdio(floor, FLOOR)))
    served_job = await CvmJob.start([await stack.enter_async_context(over_stdio(served))], "list")
    embedded_job = await CvmJob.start([stack.enter_context(in_process(folders[2]))], "list")
    return [
        System("The floor, over stdio", floor_job, floor.stored_bytes),
        System("CVM, over stdio", served_job, served.stored_bytes),
        System("CVM, in process", embedded_job, embedded.stored_bytes),
    ]


def _open_peers(stack, report):
    for name, distribution, module, options, steps in _PEERS:
        try:
            peer = import_module(f"benchmarks.peers.{module}")
        except ImportError as error:
            report.skip(f"{name} ({error}); install the `bench` extra")
            continue
        job, stored_bytes = stack.enter_context(
            peer.open_job(stack.enter_context(temporary_folder()), **options)
        )
        yield System(f"{name} ({version(distribution)})", job, stored_bytes, steps)


async def _race(systems):
    for step in range(_WINDOW, _STEPS + 1, _WINDOW):
        racing = [system for system in systems if step <= system.steps]
        taken = await interleave([system.job for system in racing], _WINDOW)
        for system, seconds in zip(racing, taken, strict=True):
            system.seconds += seconds
            if step in _MARKS:
                system.stored[step] = system.stored_bytes()
    for system in systems:
        await system.job.finish()


def _tabulate(report, systems):
    def row(name, cells):
        report.line(f"{name:<32}" + "".join(f"{cell:>15}" for cell in cells))

    row("", [*(f"step {mark:,}" for mark in _MARKS), "mean", *(f"kept at {mark:,}" for mark in _MARKS[1:])])
    for system in systems:
        costs = [milliseconds(system.cost_at(mark)) if mark <= system.steps else "-" for mark in _MARKS]
        sizes = [megabytes(system.stored[mark]) if mark <= system.steps else "-" for mark in _MARKS[1:]]
        row(system.name, [*costs, milliseconds(mean(system.seconds)), *sizes])


def _name_wins(report, own, peers):
    for peer in peers:
        for ours in own:
            if ahead := [step for step, seconds in peer.curve().items() if seconds < ours.cost_at(step)]:
                report.line(
                    f"{peer.name} beats {ours.name} in {len(ahead)} windows, up to step {ahead[-1]:,}"
                )
        step = max(peer.stored)
        if peer.stored[step] < own[0].stored[step]:
            report.line(f"{peer.name} stores less than CVM at step {step:,}")
