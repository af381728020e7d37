"""LangGraph: a node that calls `interrupt` and loops to itself, with the SQLite saver."""

import operator
from contextlib import contextmanager
from itertools import chain
from typing import Annotated, TypedDict

from langgraph.channels.delta import DeltaChannel
from langgraph.checkpoint.sqlite import SqliteSaver
from langgraph.graph import END, START, StateGraph
from langgraph.types import Command, interrupt

from benchmarks.jobs import Job
from benchmarks.stores import sqlite_bytes
from benchmarks.work import STOP, summarise

# Every call ends at an interrupt, so even the cheapest mode has stored the step when it returns.
_OPTIONS = {"config": {"configurable": {"thread_id": "job"}}, "durability": "exit"}


class _WholeState(TypedDict):
    answers: Annotated[list, operator.add]


class _DeltaState(TypedDict):
    answers: Annotated[list, DeltaChannel(lambda answers, writes: [*answers, *chain.from_iterable(writes)])]


def _ask(state):
    answer = interrupt(f"Review item {len(state['answers']) + 1}")
    return Command(goto=END) if answer == STOP else Command(update={"answers": [answer]}, goto="ask")


class _GraphJob(Job):
    def __init__(self, graph):
        super().__init__()
        self._graph = graph
        graph.invoke({"answers": []}, **_OPTIONS)

    async def submit(self, answer):
        self._graph.invoke(Command(resume=answer), **_OPTIONS)

    async def stop(self):
        return [summarise(self._graph.invoke(Command(resume=STOP), **_OPTIONS)["answers"])]


@contextmanager
def open_job(folder, *, deltas=False):
    """With `deltas`, the list is a DeltaChannel: LangGraph's remedy, in beta, for growing checkpoints."""
    path = folder / "langgraph.sqlite3"
    builder = StateGraph(_DeltaState if deltas else _WholeState).add_node("ask", _ask).add_edge(START, "ask")
    with SqliteSaver.from_conn_string(str(path)) as saver:
        yield _GraphJob(builder.compile(checkpointer=saver)), lambda: sqlite_bytes(path)
