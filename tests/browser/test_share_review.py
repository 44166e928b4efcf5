"""What is seen before a link is made, and how it is deleted from anywhere."""

import numpy as np
from playwright.sync_api import expect

from tests.browser.test_connection import intercept
from tests.callbacks.test_share_requests import BRANDS, RATINGS
from tests.serving import served, with_limit
from tests.study.sharing.test_small_groups import SURVEY, staff

OWN_LINKS = "caExplorer.links.all().length"


def share_requests(page):
    sent = []
    page.on("request", lambda x: '"share-request.data"' in (x.post_data or "") and sent.append(x))
    return sent


def test_addresses_are_shown_first_and_can_be_numbered(explorer, visit):
    page, dialog = explorer.page, explorer.page.locator("#share-dialog")
    explorer.upload(("ratings.csv", RATINGS.encode()))
    explorer.press("Show the map")
    expect(page.locator("#preview-dialog")).to_be_hidden()
    explorer.settle()
    explorer.press("Share")
    expect(dialog).to_contain_text("This looks like e-mail addresses")
    expect(dialog).to_contain_text("No link has been made yet")
    assert page.evaluate(OWN_LINKS) == 0 and "/s/" not in page.url
    assert explorer.accessibility_findings("#share-dialog") == []
    explorer.press("Replace the labels with numbers")
    expect(dialog).to_contain_text("only numbers for labels")
    explorer.press("Make the link")
    page.wait_for_url("**/s/*")
    expect(dialog.get_by_role("button", name="Copy", exact=True)).to_be_focused()
    recipient = visit(page.url)
    assert "e-mail: 1" in recipient.drawn() and "example.org" not in recipient.page.content()
    theirs, mine = (np.round([*x.drawn().values()], 6).tolist() for x in (recipient, explorer))
    assert sorted(theirs) == sorted(mine)


def test_small_answers_are_merged_in_one_click_which_can_be_undone(explorer):
    page, dialog, frame = explorer.page, explorer.page.locator("#share-dialog"), staff()
    frame.loc[7, "job"] = "director"
    explorer.upload(("staff.csv", frame.to_csv(index=False).encode()))
    explorer.method("mca")
    explorer.change(**SURVEY)
    explorer.press("Share")
    expect(dialog).to_contain_text("job: director (1)")
    expect(dialog).to_contain_text("job: director and")
    explorer.press("Merge them")
    expect(dialog).to_contain_text("What was changedjob: director and")
    explorer.press("Make the link")
    page.wait_for_url("**/s/*")
    explorer.unfold("The full list")
    expect(page.locator("#link-contents .full")).to_contain_text("or other")
    expect(page.locator("#link-contents")).not_to_contain_text("director")
    page.evaluate("caExplorer.act({undo: 1})")
    page.wait_for_function("() => !caExplorer.study.accepted().settings.merged")


def test_a_delete_link_asks_first_and_works_in_a_fresh_browser(explorer, visit, server):
    explorer.upload(("brands.csv", BRANDS.encode()))
    link = explorer.share()
    explorer.unfold("Keep a way to delete it")
    address = explorer.page.inner_text("#delete-link")
    assert address.startswith(f"{server.url}delete-link#")
    explorer.press("Recent")
    explorer.page.get_by_role("button", name="Copy the delete link of").click()
    expect(explorer.page.locator("#recent-copied")).to_contain_text("Copied")
    explorer.page.keyboard.press("Escape")
    fresh = visit(server.url).context.new_page()
    fresh.goto(address)
    expect(fresh.locator("main")).to_contain_text("Acme, Bolt and Coda")
    assert fresh.request.get(link).ok
    fresh.get_by_role("button", name="Delete this link for good").click()
    expect(fresh.get_by_role("status")).to_contain_text("link is deleted")
    assert fresh.request.get(link).status == 404
    explorer.press("Share")  # the old address must not come back to life
    expect(explorer.page.locator("#link")).not_to_have_text(link)
    assert fresh.request.get(link).status == 404


def test_a_link_deleted_elsewhere_is_marked_and_its_page_leads_back(explorer, server):
    page = explorer.page
    explorer.upload(("brands.csv", BRANDS.encode()))
    link, study = explorer.share(), page.evaluate("caExplorer.study.accepted()")
    (own,) = page.evaluate("caExplorer.links.all()")
    page.request.post(f"{server.url}links/delete", data={x: own[x] for x in ("link", "token")})
    assert page.reload().status == 404 and page.url == link
    explorer.errors.clear()  # the 404
    page.get_by_role("link", name="Back to my work").click()
    page.wait_for_function(
        "x => window.caExplorer?.study?.accepted()?.table === x", arg=study["table"]
    )
    explorer.press("Recent")
    expect(page.locator("#recent-links")).to_contain_text("Deleted: it opens for no one")
    page.get_by_role("button", name="off the list").click()
    expect(page.locator("#recent-links li")).to_have_count(0)


def test_a_double_click_or_sharing_again_after_a_reload_makes_no_second_link(explorer, server):
    page, sent = explorer.page, share_requests(explorer.page)
    explorer.upload(("brands.csv", BRANDS.encode()))
    page.get_by_role("button", name="Share", exact=True).dblclick()
    page.wait_for_url("**/s/*")
    link = page.url
    page.reload()  # the maker goes on with the whole study, and not with what the link holds
    page.wait_for_function("() => window.caExplorer?.study.accepted()?.table.startsWith('upload:')")
    assert page.url == link
    page.goto(server.url)
    explorer.settle()
    assert (explorer.share(), len(sent), page.evaluate(OWN_LINKS)) == (link, 1, 1)


def test_a_link_whose_reply_was_lost_is_found_after_a_reload(explorer, server):
    page, made = explorer.page, []

    def lose_the_reply(route):
        made.append(route.fetch().json()["response"]["shared"]["data"]["link"])
        route.fulfill(status=204)
        page.evaluate("window.wasLost = true")

    intercept(explorer, lose_the_reply, "share-request")
    explorer.press("Share")
    page.wait_for_function("() => window.wasLost")
    page.reload()
    page.wait_for_function(f"() => window.caExplorer?.links && {OWN_LINKS} === 1")
    explorer.settle()
    assert (explorer.share(), len(made)) == (f"{server.url}s/{made[0]}", 1)


def test_a_large_link_is_prepared_by_a_job_and_reviewed_like_any_other(visit):
    with served(command=with_limit("_STUDY_FILE_CELLS", 1), workers=1) as server:
        explorer = visit(server.url)
        page, sent = explorer.page, share_requests(explorer.page)
        explorer.upload(("ratings.csv", RATINGS.encode()))
        explorer.press("Show the map")
        expect(page.locator("#preview-dialog")).to_be_hidden()
        explorer.settle()
        page.get_by_role("button", name="Share", exact=True).click()
        expect(page.locator("#job")).to_contain_text("Preparing the link")
        expect(page.locator("#share-dialog")).to_contain_text("This looks like e-mail addresses")
        assert page.evaluate(OWN_LINKS) == 0
        explorer.press("Share it as it is")
        page.wait_for_url("**/s/*")
        assert len(sent) == 3 and "e-mail: person1@example.org" in visit(page.url).drawn()
