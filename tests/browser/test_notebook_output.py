from playwright.sync_api import expect

from ca_io import example
from ca_study import analyse


def test_results_show_their_map_and_reading_offline(browser):
    context = browser.new_context(offline=True)
    page, errors = context.new_page(), []
    page.on("pageerror", errors.append)
    page.set_content(analyse(example("hair_eye"))._repr_html_())
    expect(page.frame_locator("iframe").locator(".point-label")).to_have_count(8)
    expect(page.locator("p").first).to_contain_text("blond")
    context.close()
    assert errors == []
