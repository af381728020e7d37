"""Times the page at 10,000 steps: `python -m tests.inspector.measure`."""

import tempfile
from pathlib import Path
from statistics import median

from tests.inspector.serving import run_inspector
from tests.support.browser import launch_chromium, open_page

STEPS = 10_000
ROUNDS = 9
PROGRAMS = {
    "one at a time": "const all = []; for (;;) { all.push(CC(`Review ${all.length}`)); console.log('ok'); }",
    "in one CC.all": f"CC.all(Array.from({{length: {STEPS + 100}}}, (_, i) => `Review ${{i}}`));",
}
# Notes when the steps were last painted, and when the poll that led to it began.
WATCH = """
new MutationObserver((changes) => {
  if (!changes.some((change) => change.target.matches?.(".steps"))) return;
  const requests = performance.getEntriesByType("resource");
  const poll = requests.findLast((request) => request.name.includes("/executions"));
  requestAnimationFrame(() => setTimeout(() => (window.drawn = [poll.startTime, performance.now()])));
}).observe(document, { childList: true, subtree: true });
"""


def await_drawing(page):
    while not (
        drawn := page.evaluate("() => { const seen = window.drawn; delete window.drawn; return seen; }")
    ):
        page.wait_for_timeout(50)
    return drawn


def measure(inspector, browser, body):
    turn = inspector.answer(inspector.begin(body), *["Nothing to report. " * 5] * STEPS)
    with open_page(browser) as page:
        page.add_init_script(WATCH)
        page.goto(inspector.link_to(turn.execution_id))
        _, opened = await_drawing(page)
        updates = []
        for _ in range(ROUNDS):
            turn = inspector.answer(turn, "One more.")
            began, painted = await_drawing(page)
            updates.append(painted - began)
    return opened, median(updates)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, launch_chromium() as browser:
        for name, body in PROGRAMS.items():
            with run_inspector(Path(folder), "--no-open") as inspector:
                opened, update = measure(inspector, browser, body)
            print(f"{STEPS:,} steps {name}: opens in {opened:.0f} ms; an update takes {update:.0f} ms")
