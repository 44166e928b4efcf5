"""While the page lacks a job's result, it shows the job, or a way to run it again."""

from playwright.sync_api import expect

from tests.support import as_csv, structured_counts


def test_a_page_that_is_lost_after_its_job_can_be_asked_for_again(explorer):
    page = explorer.page

    def fail_a_refresh(route):
        if '"keepAlert":true' in route.request.post_data:
            route.fulfill(status=500, body="")
        else:
            route.fallback()

    explorer.upload(("large.csv", as_csv(structured_counts(1, 120, 50))))
    page.route("**/_dash-update-component*", fail_a_refresh)
    explorer.change(method="ca", regions=True)
    expect(page.locator("#job")).to_contain_text("could not be fetched", timeout=60_000)
    page.unroute("**/_dash-update-component*")
    explorer.press("PowerPoint")
    expect(page.locator("#alert")).to_contain_text("Press Run again")
    explorer.press("Run again")
    expect(page.locator("#aside")).to_contain_text("95% confidence", timeout=60_000)
    expect(page.locator("#job")).to_be_hidden(timeout=60_000)
    assert explorer.export("PowerPoint").startswith(b"PK")
    assert all("500" in x for x in explorer.errors)
    explorer.errors.clear()
