import subprocess
import sys

from playwright.sync_api import expect

from tests.services import free_port
from tests.serving import served
from tests.support import DATA, ROOT, SURVEY, up_to_rounding

VIEW = {
    "beta": 0.7,
    "plane": [2, 1],
    "left_out": {"eye": ["green"]},
    "supplementary": {"hair": ["red"]},
    "moved_labels": {"map": {"eye: brown": [60, 40]}},
}


def picture(explorer):
    return explorer.drawn(), explorer.label("brown").bounding_box(), explorer.beta()


def test_a_link_opens_the_same_view_after_a_restart_and_recipients_cannot_alter_it(visit, tmp_path):
    settings = {"port": free_port(), "data_dir": tmp_path}
    with served(**settings) as server:
        creator = visit(server.url, permissions=["clipboard-read", "clipboard-write"])
        creator.upload(DATA / "files" / "cases.csv")
        creator.change(**VIEW)
        link = creator.share()
        expect(creator.page.locator("#share-dialog")).to_contain_text("Anyone with the link")
        expect(creator.page.locator("#share-dialog .copied")).to_have_text("Copied.")
        assert creator.page.evaluate("navigator.clipboard.readText()") == link
        first = visit(link)
        shared = picture(first)
        assert shared[::2] == picture(creator)[::2]
        creator.page.close()  # or a late request would meet the stopped server
        first.page.close()
    with served(**settings) as server:
        recipient = visit(link)
        assert picture(recipient) == shared
        recipient.change(beta=2)
        assert recipient.page.url == server.url  # the address no longer claims to be this view
        recipient.page.reload()
        recipient.wait_for_exact(2)
        last = visit(link)
        assert picture(last) == shared
        recipient.page.close()
        last.page.close()


def test_only_the_creator_can_delete_a_link_which_then_gets_a_friendly_page(explorer, visit):
    explorer.upload(DATA / "files" / "french_excel.csv")
    link = explorer.share()
    recipient = visit(link)
    recipient.press("Share")
    expect(recipient.page.locator("#link")).to_have_text(link)
    expect(recipient.page.get_by_text("Delete this link")).to_be_hidden()
    explorer.page.reload()
    explorer.settle()
    explorer.press("Share")
    explorer.page.get_by_role("button", name="Delete this link").dblclick()
    explorer.press("Keep")
    assert explorer.page.request.get(link).ok
    explorer.press("Delete this link")
    explorer.press("Delete for good")
    expect(explorer.page.locator("#alert")).to_contain_text("link is deleted")
    assert "châtain" in explorer.labels()
    other = recipient.context.new_page()
    assert other.goto(link).status == 404
    expect(other.get_by_role("heading")).to_have_text("This link leads nowhere")


def test_a_study_file_opens_again_and_the_python_snippet_runs(explorer, visit, server):
    explorer.change(**VIEW)
    other = visit(server.url)
    other.upload(("saved.study.json", explorer.export("Study file (JSON)")))
    assert (other.drawn(), other.settings()) == (explorer.drawn(), explorer.settings())
    expect(explorer.page.locator("#alert")).to_contain_text("holds a table of 4 × 4 counts")
    other.page.locator("summary", has_text="Export").click()
    other.press("Copy as Python")
    expect(other.page.locator("#snippet")).to_contain_text("analyse(")
    code = other.page.text_content("#snippet") + "print(results.tables['points']['up'].iloc[0])"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    assert float(printed.split()[-1]) == up_to_rounding(explorer.drawn()["eye: brown"][1])


def test_a_link_holds_cases_only_when_its_creator_asks_for_that(explorer, visit):
    page = explorer.page
    explorer.upload(("survey.csv", SURVEY.to_csv(index=False).encode()))
    explorer.method("ca")
    explorer.choose("First variable", "town")
    plain = visit(explorer.share())
    expect(page.locator("#link-contents")).to_contain_text("A table of")
    assert plain.drawn() == explorer.drawn()
    expect(plain.page.get_by_label("First variable")).to_have_count(0)
    explorer.unfold("Let others analyse the cases")
    explorer.press("Make a link that holds every case")
    expect(page.locator("#share-concerns")).to_contain_text("cases would be public")
    explorer.press("Share it as it is")
    expect(page.locator("#link-contents")).to_contain_text("can seeCasesEvery one of")
    whole = visit(page.url)
    whole.choose("Second variable", "brand")
    assert {"Leeds", "D"} <= set(whole.labels())


def test_full_storage_refuses_a_share_under_a_prefix_and_password_and_the_view_stays(visit):
    with served(share_storage_mb=0.002, path_prefix="/tools/ca/", password="open sesame") as server:
        explorer = visit(server.url, http_credentials={"username": "x", "password": "open sesame"})
        assert "/tools/ca/s/" in explorer.share()
        explorer.page.reload()
        explorer.settle()
        explorer.example("students", method="nsca3")
        before = explorer.labels()
        explorer.press("Share")
        expect(explorer.page.locator("#alert")).to_contain_text("full, so no link was made")
        assert (explorer.labels(), explorer.page.url) == (before, server.url)
