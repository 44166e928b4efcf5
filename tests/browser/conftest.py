import re
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.explorer import Explorer, new_profile
from tests.chromium import launch_for_tests
from tests.serving import served

# A background job starts an interpreter of its own, which takes seconds on a busy machine.
expect.set_options(timeout=30_000)

_NO_SERVER = re.compile(r"net::ERR_(?:CONNECTION_(?:REFUSED|RESET)|EMPTY_RESPONSE)")


def pytest_collection_modifyitems(items):
    """A browser's timing fails about one test in 250. A real fault fails the second try too."""
    for item in items:
        if item.path.is_relative_to(Path(__file__).parent):
            item.add_marker(pytest.mark.flaky(reruns=1))


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield launch_for_tests(playwright)


@pytest.fixture(scope="session")
def server():
    with served() as running:
        yield running
        assert "Unexpected" not in running.log()


@pytest.fixture
def visit(browser):
    """Opens pages, each in a browser profile of its own. None may log an error."""
    opened = []

    def open_page(url, **options):
        opened.append(Explorer(browser, url, **options))
        return opened[-1]

    yield open_page
    errors = [error for explorer in opened for error in explorer.errors]
    for explorer in opened:
        explorer.context.close()
    # A test's own server stops before its pages close, which can cut off a late request.
    assert [x for x in errors if not _NO_SERVER.search(x)] == []


@pytest.fixture(scope="session")
def idle_tab(browser, server):
    """Keeps a profile's process alive between tests, and with it the page's compiled scripts."""
    tab = new_profile(browser).new_page()
    tab.goto(f"{server.url}healthz")
    return tab


@pytest.fixture
def explorer(browser, server, idle_tab):
    """The page in a new tab, which remembers nothing of other tests. It may not log an error."""
    profile = idle_tab.context
    try:
        opened = Explorer(browser, server.url, profile=profile)
        yield opened
        errors = list(opened.errors)
    finally:
        for tab in profile.pages:
            if tab is not idle_tab:
                tab.close()
        idle_tab.evaluate("localStorage.clear()")
    assert errors == []
