"""A real `cvm ui` process, and an engine on the same store that plays the agent."""

import os
import re
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from urllib.parse import urlencode

import httpx2

from cvm_server.engine import Engine
from cvm_server.settings import load_settings

CVM_UI = [sys.executable, "-m", "cvm_server", "ui"]


class Inspector:
    def __init__(self, process, agent, settings):
        self.process = process
        self.agent = agent
        self.settings = settings
        announced = re.search(r"(http://127\.0\.0\.1:(\d+))/\?token=(\S+)", process.stdout.readline())
        assert announced, "cvm ui printed no address"
        self.url, self.origin, self.port, self.token = announced.group(0, 1, 2, 3)
        self.http = httpx2.Client(base_url=self.origin, timeout=60, trust_env=False)
        self.bearer = {"Authorization": f"Bearer {self.token}"}

    def get(self, call, **query):
        return self.http.get(f"/api/{call}", params=query, headers=self.bearer)

    def post(self, call, **fields):
        return self.http.post(f"/api/{call}", json=fields, headers=self.bearer)

    def link_to(self, execution_id):
        return f"{self.url}#{urlencode({'execution': execution_id})}"

    def begin(self, body, execution_id=None, **arguments):
        """Start a program whose `main` has this body, on lines 2 and on."""
        program_id = f"program-{os.urandom(4).hex()}"
        self.agent.load_program(source=f"function main(input) {{\n{body}\n}}", program_id=program_id)
        return self.agent.start(program_id, execution_id=execution_id, **arguments)

    def answer(self, turn, *answers):
        for answer in answers:
            turn = self.agent.submit_result(turn.execution_id, turn.task.task_id, answer)
        return turn

    def damage(self, execution_id):
        with closing(sqlite3.connect(self.settings.database)) as database, database:
            database.execute(
                "UPDATE records SET event = x'c1', machine = x'c1'"
                " WHERE place >> 32 = (SELECT key FROM executions WHERE execution_id = ?)",
                [execution_id],
            )

    def stop(self):
        self.process.terminate()
        return self.process.wait(60)


@contextmanager
def run_inspector(data_dir, *options, **variables):
    settings = load_settings(data_dir=data_dir)
    environment = os.environ | {"CVM_DATA_DIR": str(data_dir)} | variables
    with (
        Engine(settings) as agent,
        subprocess.Popen([*CVM_UI, *options], env=environment, stdout=subprocess.PIPE, text=True) as process,
    ):
        try:
            inspector = Inspector(process, agent, settings)
            with inspector.http:
                yield inspector
            inspector.stop()
        finally:
            process.kill()
