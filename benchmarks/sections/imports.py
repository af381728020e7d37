"""`cvm check` and `cvm run` on SQLite must not pay for importing mcp or pymongo."""

import re
import subprocess
import sys

from benchmarks.system import ROOT, temporary_folder
from benchmarks.work import STOP, check, read_program

_SLOW = {"mcp", "pymongo"}


async def measure(report):
    with temporary_folder() as folder:
        program = folder / "list.ts"
        program.write_text(read_program("list"))
        for command in ("check", "run"):
            ended = subprocess.run(
                [sys.executable, "-X", "importtime", "-m", "cvm_server", command, program],
                input=f"{STOP}\n",
                env={"CVM_DATA_DIR": str(folder)},
                cwd=ROOT,
                capture_output=True,
                text=True,
                check=True,
            )
            imported = set(re.findall(r"^import time:.*\| +(\w+)", ended.stderr, re.MULTILINE))
            check("cvm_core" in imported, "the imports were traced")
            slow = sorted(imported & _SLOW)
            report.figure(
                f"of mcp and pymongo, cvm {command} imports", len(slow), must=0, aim=0, detail=" ".join(slow)
            )
