"""Time and peak memory at ten times the size, on the engine and SQLite with no transport to dilute them."""

import json
import subprocess
import sys
from statistics import median
from typing import NamedTuple

from benchmarks.report import megabytes
from benchmarks.system import ROOT, require_memory_figures, temporary_folder

_FILES_IN_A_FOLDER = 100


class Case(NamedTuple):
    name: str
    program: str
    size: int
    rounds: int


_CASES = (
    Case("100,000 steps", "grow", 100_000, 1),
    Case("50,000 files listed", "files", 50_000, 2),
    Case("+= up to 10 MB", "report", 10_000_000, 2),
    Case("shift through 100,000", "queue", 100_000, 2),
)


async def measure(report):
    require_memory_figures()
    for case in _CASES:
        small, large = _race(case)
        report.times(f"{case.name} to a tenth, time", large["seconds"], small["seconds"], must=12, aim=10)
        detail = f"{megabytes(large['peak'])} to {megabytes(small['peak'])}; idle {megabytes(small['idle'])}"
        ratio = large["peak"] / small["peak"]
        report.figure(f"{case.name} to a tenth, peak memory", ratio, must=12, aim=10, detail=detail)


def _race(case):
    """Each large run stands between two small ones."""
    small, large = case.size // 10, case.size
    runs = {small: [], large: []}
    with temporary_folder() as small_folder, temporary_folder() as large_folder:
        folders = {small: small_folder, large: large_folder}
        if case.program == "files":
            for size, folder in folders.items():
                _create_files(folder, size)
        for size in [small, *[large, small] * case.rounds]:
            runs[size].append(_run(case.program, size, folders[size]))
    return ({key: median(run[key] for run in found) for key in found[0]} for found in runs.values())


def _run(program, size, folder):
    command = [sys.executable, "-m", "benchmarks.sized", program, str(size), folder]
    return json.loads(subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout)


def _create_files(root, count):
    for number in range(count // _FILES_IN_A_FOLDER):
        folder = root / f"module-{number}"
        folder.mkdir()
        for file in range(_FILES_IN_A_FOLDER):
            (folder / f"file-{file}.ts").touch()
