import pytest
from playwright.sync_api import expect

from tests.inspector.serving import run_inspector
from tests.support.browser import PATIENCE_MILLISECONDS, launch_chromium, open_page

expect.set_options(timeout=PATIENCE_MILLISECONDS)

HASTEN_POLLS = """{
  const wait = setTimeout;
  window.setTimeout = (callback, delay) => wait(callback, delay === 1000 ? 100 : delay);
}"""


@pytest.fixture(scope="session")
def inspector(tmp_path_factory, _clean_environment):
    with run_inspector(tmp_path_factory.mktemp("inspected"), "--no-open") as inspector:
        yield inspector


@pytest.fixture(scope="module")
def browser():
    """Not for the whole session: while Playwright runs, its thread can start no other event loop."""
    with launch_chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    with open_page(browser, viewport={"width": 1400, "height": 900}) as page:
        page.add_init_script(HASTEN_POLLS)
        yield page
