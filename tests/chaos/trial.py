"""One run on one store: crews work while servers are killed, and then everything is counted."""

import asyncio
import random
import time
from collections import Counter
from contextlib import AsyncExitStack

from tests.chaos.agents import Tally, connect, read_logs
from tests.chaos.counting import find_faults
from tests.chaos.crews import Crew
from tests.chaos.programs import PROGRAMS
from tests.chaos.servers import Server

_SERVERS = 4
_CREWS = [slice(0, 4), slice(4, 6), slice(6, 7), slice(7, 8)]
_CLIENTS = _CREWS[-1].stop
_MOST_ANSWERS_BETWEEN_KILLS = 24
_LONGEST_CALM_SECONDS = 3


class Trial:
    def __init__(self, folder, seed, replicas=None):
        self._folder = folder
        self._seed = seed
        self._replicas = replicas
        self._sandbox = folder / "sandbox"
        self._sandbox.mkdir()
        settings = {
            "CVM_DATA_DIR": str(folder / "data"),
            "CVM_SANDBOX_PATHS": str(self._sandbox),
            "CVM_CHECKPOINT_INSTRUCTIONS": "250000",
            "CVM_LEASE_SECONDS": "0.5",  # so that workers do race for the tasks of a CC.all
        } | ({"MONGODB_URI": replicas.uri} if replicas else {})
        self._servers = [Server(settings, folder / f"server{number}.log") for number in range(_SERVERS)]
        self._tally = Tally()
        self._crews = []

    async def run(self, kills, primary_kills):
        async with asyncio.TaskGroup() as keepers, AsyncExitStack() as stack:
            for server in self._servers:
                stack.callback(keepers.create_task(server.keep_running()).cancel)
            await self._wait_for_servers()
            await self._hire(stack)
            enough = asyncio.Event()
            async with asyncio.TaskGroup() as tasks:
                for crew in self._crews:
                    tasks.create_task(crew.work_until(enough))
                await asyncio.gather(self._kill_servers(kills), self._kill_primaries(primary_kills, kills))
                enough.set()
            for server in self._servers:  # so that the witnesses speak from the store, not from a cache
                server.kill()
            await asyncio.gather(*(crew.hear_witnesses() for crew in self._crews))

    def count(self):
        """The figures by name, and a line for each fault."""
        log, events, cuts = read_logs(self._folder), self._tally.events, self._tally.cuts.values()
        cases = [case for crew in self._crews for case in crew.cases]
        findings = [finding for case in cases for finding in find_faults(case, log)]
        errors = [error for crew in self._crews for error in crew.errors]
        kinds = Counter(finding.kind for finding in findings)
        verdicts = Counter(told.acknowledged for lines in log.values() for told in set(lines))
        figures = {
            "servers killed": events["kills"],
            "  with a call in flight": len(cuts),
            "  with a call on the long computation": sum(
                any(name.startswith("long") for name in names) for names in cuts
            ),
            "primaries killed": events["primary kills"],
            "STORE_UNAVAILABLE replies": events["unavailable"],
            "executions": len(cases),
            "answers acknowledged": verdicts[True],
            "answers refused as stale": verdicts[False],
            **{
                name: events[name] for name in ("races", "repeats", "rewinds", "cancels", "reuses", "deletes")
            },
            **{kind: kinds[kind] for kind in ("lost", "doubled", "stray")},
            "other errors": len(errors),
        }
        return figures, [*map(str, findings), *errors]

    async def _hire(self, stack):
        agents = []
        for number in range(_CLIENTS):
            name, mode = f"client{number}", "legacy" if number % 2 else "auto"
            connection = connect(name, self._servers, self._folder, self._dice(name), self._tally, mode)
            agents.append(await stack.enter_async_context(connection))
        for program in PROGRAMS:
            await agents[0].call("load_program", source=program.source, program_id=program.name)
        for number, members in enumerate(_CREWS):
            name = f"crew{number}"
            self._crews.append(Crew(name, agents[members], self._sandbox, self._dice(name), self._tally))

    async def _kill_servers(self, kills):
        dice, events = self._dice("servers"), self._tally.events
        for _ in range(kills):
            goal = events["acknowledgements"] + dice.randint(0, _MOST_ANSWERS_BETWEEN_KILLS)
            deadline = time.monotonic() + _LONGEST_CALM_SECONDS
            while events["acknowledgements"] < goal and time.monotonic() < deadline:
                await asyncio.sleep(0.01)
            victim = dice.choice(self._servers)
            await _wait_until(lambda: victim.is_up)  # noqa: B023
            await asyncio.sleep(dice.uniform(0, 0.2))
            victim.kill()
            events["kills"] += 1

    async def _kill_primaries(self, count, kills):
        dice, events = self._dice("primaries"), self._tally.events
        for number in range(count if self._replicas else 0):
            due = (number + dice.random()) * kills / (count + 1)
            await _wait_until(lambda: events["kills"] >= due)  # noqa: B023
            primary = await asyncio.to_thread(self._replicas.primary)
            await asyncio.to_thread(primary.kill)
            events["primary kills"] += 1
            await asyncio.sleep(dice.uniform(0, 3))
            await asyncio.to_thread(primary.start)

    async def _wait_for_servers(self):
        await _wait_until(lambda: all(server.is_up for server in self._servers))

    def _dice(self, name):
        return random.Random(f"{self._seed}/{name}")


async def _wait_until(condition):
    while not condition():
        await asyncio.sleep(0.01)
