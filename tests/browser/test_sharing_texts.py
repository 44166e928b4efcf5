"""Texts leave the page only when their owner includes them."""

from playwright.sync_api import expect

from tests.callbacks.test_lasting_texts import answers, folder, speeches
from tests.study.sharing.planted_texts import SENTENCE
from tests.study.sharing.test_text_canaries import laid_bare


def test_a_link_of_an_open_question_has_its_texts_only_on_request(explorer, visit):
    page, dialog = explorer.page, explorer.page.locator("#share-dialog")
    explorer.upload(answers())
    explorer.method("ca")
    explorer.change(text="why", pooled_by="trade", own_stop_words=["barn"])
    explorer.press("Share")
    page.wait_for_url("**/s/*")
    plain = page.url
    expect(dialog).to_contain_text("None: no sentence")
    expect(dialog.locator("#offer-cases")).to_be_hidden()
    recipient = visit(plain)
    assert recipient.drawn().keys() == explorer.drawn().keys()
    expect(recipient.page.locator("body")).to_have_attribute("data-texts", "")

    dialog.get_by_text("Let others read the texts").click()
    dialog.get_by_role("button", name="Include the texts").click()
    expect(dialog).to_contain_text("120 written answers to why would be public")
    assert explorer.accessibility_findings("#share-dialog") == []
    explorer.press("Share it as it is")
    page.wait_for_url(lambda url: "/s/" in url and url != plain)
    expect(dialog.locator("#offer-texts")).to_be_hidden()
    expect(visit(page.url).page.locator("body")).to_have_attribute("data-texts", "shown")


def test_a_study_file_of_documents_says_what_it_lacks_and_offers_the_texts(explorer):
    page = explorer.page
    explorer.upload(folder(speeches()))
    page.locator("#export-menu > summary").click()
    expect(page.locator(".export-quotes")).to_be_visible()
    explorer.close_menus()
    plain = explorer.export("Study file (JSON)")
    assert SENTENCE not in laid_bare(plain)
    expect(page.locator("#alert")).to_contain_text("The texts and the words that are not on show")
    whole = explorer.download(page.locator("#alert").get_by_text("Include the texts").click)
    assert SENTENCE in laid_bare(whole)
    expect(page.locator("#alert")).to_contain_text("30 texts, in full")
