"""What a first visit is sent, and what comes only when it is needed."""

import pytest
from playwright.sync_api import expect

from tests.browser.explorer import Explorer, new_profile
from tests.serving import served

SENT = """performance.getEntries().filter((x) => x.transferSize)
    .map((x) => [new URL(x.name).pathname, x.transferSize])"""


@pytest.fixture(scope="module")
def prefixed():
    with served(path_prefix="/ca/", workers=1) as server:
        yield server


@pytest.fixture
def newcomer(browser, prefixed):
    """With nothing cached, and with no brotli, as over plain http."""
    profile = new_profile(browser, extra_http_headers={"Accept-Encoding": "gzip"})
    yield Explorer(browser, prefixed.url, profile=profile, as_a_visitor=True)
    profile.close()


def test_a_first_visit_is_sent_under_a_megabyte(newcomer):
    page = newcomer.page
    page.wait_for_selector("#beta[data-keyframes]")
    page.wait_for_function("() => CSS.highlights.has('term')")
    page.wait_for_load_state("networkidle")
    sent = page.evaluate(SENT)
    assert 500_000 < sum(size for _, size in sent) < 1_000_000, sent
    assert not [path for path, _ in sent if "grid" in path or "help" in path]
    assert newcomer.errors == []


def test_the_grid_comes_into_the_room_kept_for_it_and_keeps_its_sorting(newcomer):
    page, held = newcomer.page, []
    page.route("**/ca/grid-*.js", lambda route: held.append(route))
    page.evaluate("caExplorer.study.change({tab: 'results'})")
    expect(page.get_by_text("Loading the table…")).to_be_visible()
    room = page.locator(".grid").bounding_box()
    held[0].continue_()
    page.locator(".ag-header-cell").first.click()
    assert page.locator(".grid").bounding_box() == room
    newcomer.change(beta=0.5)
    expect(page.locator(".ag-header-cell").first).to_have_attribute("aria-sort", "ascending")
    assert len(held) == 1 and newcomer.errors == []


def test_a_grid_that_does_not_come_says_so_and_can_be_tried_again(newcomer):
    page = newcomer.page
    page.route("**/ca/grid-*.js", lambda route: route.abort(), times=1)
    newcomer.change(tab="results")
    expect(page.locator(".grid")).to_contain_text("The table could not be fetched")
    page.locator(".grid").get_by_role("button", name="Try again").click()
    expect(page.locator(".ag-cell").first).to_be_visible()


def test_help_that_does_not_come_says_so_and_comes_at_the_next_need(newcomer):
    page = newcomer.page
    page.route("**/ca/help-*.json", lambda route: route.abort())
    page.get_by_role("slider").press("F1")
    expect(page.get_by_role("alert").first).to_contain_text("The help could not be fetched")
    page.unroute("**/ca/help-*.json")
    page.get_by_role("slider").press("F1")
    expect(page.locator(".help-tip")).to_contain_text("β")


def test_pointing_at_a_control_brings_its_mark(newcomer):
    newcomer.page.hover("#edit-maps")
    expect(newcomer.page.locator(".help-mark")).to_be_visible()


def test_dash_still_lists_its_store_where_the_page_spares_it_work(newcomer):
    assert "queueMicrotask" in newcomer.page.evaluate("String(dash_stores[0].subscribe)")
