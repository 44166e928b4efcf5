"""Lost requests, and a server that goes away."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.services import free_port
from tests.serving import served
from tests.support import as_csv, structured_counts

CALLBACKS = "**/_dash-update-component*"
TABLE = as_csv(structured_counts(0, 120, 50))


def intercept(explorer, handle, *channels):
    """Hands the first request of each channel to `handle`. Returns the channels not yet met."""
    waiting = list(channels)

    def route_one(route):
        channel = route.request.post_data_json["changedPropIds"][0].removesuffix(".data")
        if channel not in waiting:
            return route.fallback()
        waiting.remove(channel)
        return handle(route)

    explorer.page.route(CALLBACKS, route_one)
    return waiting


@pytest.mark.parametrize(
    ("lose", "seed"),
    [(lambda x: x.abort(), 1), (lambda x: x.fulfill(status=502), 2)],
    ids=["dropped", "bad gateway"],
)
def test_the_page_recovers_from_the_loss_of_any_request(explorer, lose, seed):
    channels = ("load-request", "request", "job-request", "job-poll", "export-request")
    waiting = intercept(explorer, lose, *channels, "path-request", "share-request")
    # A table of its own, as a result that the server has kept would need no job.
    explorer.upload(("large.csv", as_csv(structured_counts(seed, 120, 50))))
    explorer.page.wait_for_selector("#beta[data-keyframes]")
    explorer.change(regions=True)
    expect(explorer.page.locator("#aside")).to_contain_text("95% confidence", timeout=60_000)
    assert b"site 120" in explorer.export("Study file (JSON)")
    expect(explorer.page.locator("#alert")).to_contain_text("The study file holds")
    explorer.press("Dismiss")
    explorer.share()
    expect(explorer.page.locator("#offline")).to_be_hidden()
    assert (waiting, explorer.page.text_content("#alert")) == ([], "")
    explorer.errors[:] = [x for x in explorer.errors if "Failed to load resource" not in x]


def test_a_poll_that_is_never_answered_is_sent_again(explorer):
    unanswered = []
    intercept(explorer, unanswered.append, "job-poll")
    explorer.upload(("large.csv", TABLE))
    explorer.change(regions=True, beta=0.9)
    expect(explorer.page.locator("#aside")).to_contain_text("95% confidence", timeout=60_000)
    assert len(unanswered) == 1


def test_a_job_and_a_change_carry_on_after_a_restart(visit, tmp_path):
    settings = {"port": free_port(), "data_dir": tmp_path, "workers": 1}
    moving = "() => document.querySelector('#job progress').value > 0"
    with served(**settings) as server:
        explorer = visit(server.url)
        explorer.upload(("wide.csv", as_csv(np.random.default_rng(0).poisson(5, (900, 30)))))
        explorer.change(method="taxicab", search="exact")
        explorer.page.wait_for_function(moving)
    explorer.page.evaluate("caExplorer.study.change({flip_x: true})")
    expect(explorer.page.locator("#offline")).to_be_visible()
    stuck_at = explorer.page.evaluate("document.querySelector('#job progress').value")
    with served(**settings):
        explorer.settle()
        assert explorer.settings()["flip_x"]
        explorer.page.wait_for_function(
            "at => ![0, at].includes(document.querySelector('#job progress').value)",
            arg=stuck_at,
            timeout=60_000,
        )
        explorer.press("Cancel")
        expect(explorer.page.locator("#offline")).to_be_hidden()
    explorer.errors[:] = [x for x in explorer.errors if "Failed to load resource" not in x]


@pytest.mark.parametrize("fails", [True, False])
def test_only_what_was_on_show_at_the_click_is_published(explorer, visit, fails):
    page, held, shares = explorer.page, [], []
    page.on("request", lambda x: '"share-request.data"' in (x.post_data or "") and shares.append(x))
    on_show = explorer.drawn()
    intercept(explorer, held.append, "request")
    page.evaluate("caExplorer.study.open({table: 'example:brands'})")
    link = explorer.share()
    if fails:
        held[0].fulfill(status=500)
    else:
        held[0].fallback()
        expect(page.locator("#link-behind")).to_be_visible()
    explorer.settle()
    explorer.upload(("private.csv", TABLE))
    assert (len(shares), visit(link).drawn()) == (1, on_show)
    explorer.errors[:] = [x for x in explorer.errors if "Failed to load resource" not in x]
