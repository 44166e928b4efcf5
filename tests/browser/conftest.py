import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.explorer import Explorer
from tests.chromium import launch
from tests.serving import served

# A background job starts an interpreter of its own, which takes seconds on a busy machine.
expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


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
    assert errors == []


@pytest.fixture
def explorer(visit, server):
    return visit(server.url)
