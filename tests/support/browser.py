"""Real Chromium, through Playwright: the one that CHROMIUM names, else one on PATH, else Playwright's own."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

PATIENCE_MILLISECONDS = 60_000


@contextmanager
def launch_chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=_find_chromium(playwright))
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def open_page(browser, **options):
    """A new tab. Leaving it fails if a script threw or the page broke its own security policy."""
    faults = []

    def note_violation(message):
        if "Content Security Policy" in message.text or "Trusted" in message.text:
            faults.append(message.text)

    with browser.new_context(**options) as context:
        context.set_default_timeout(PATIENCE_MILLISECONDS)
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("console", note_violation)
        yield page
    assert not faults, faults


def _find_chromium(playwright):
    if named := os.environ.get("CHROMIUM"):
        return shutil.which(named) or named
    found = (
        shutil.which("chromium") or shutil.which("chromium-browser") or playwright.chromium.executable_path
    )
    if not Path(found).exists():
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("no Chromium: put one on PATH, set CHROMIUM, or run `playwright install chromium`")
    return found
