"""Texts on the page: their sentences, their vocabulary, their groups and open questions."""

import pytest
from playwright.sync_api import expect

from ca_study.settings import validate
from ca_study.storage import study_file
from ca_study.study import Study
from layouts.exports.documents import STUDY_ENDING
from tests.browser.test_frame import CUT_OFF, FIRST_SCREEN
from tests.browser.test_help import UNEXPLAINED
from tests.open_questions import WHY, documents, survey

BY_AGE = {"text": WHY, "pooled_by": "age"}


def give(explorer, dataset, **settings):
    study = Study("shops", dataset, validate(settings))
    explorer.upload((f"shops{STUDY_ENDING}", study_file.encode(study)))
    expect(explorer.page.locator("#study-name")).to_contain_text("shops")
    expect(explorer.page.locator("#maps .point-label").first).to_be_visible()
    return explorer.page


def is_calm(explorer):
    seen = explorer.page.evaluate(FIRST_SCREEN)
    assert len(seen["controls"]) <= 24, seen["controls"]
    return seen["share"] >= 0.42 and seen["tabs"] <= 4 and not seen["scrolls"]


def test_a_word_leads_to_its_sentences_and_a_group_to_its_typical_ones(explorer):
    page = give(explorer, documents(), pooled_by="author")
    explorer.pick("butcher")
    expect(page.locator("#picked h4")).to_contain_text(["old"])
    expect(page.locator("#picked h4")).to_contain_text(["in 6 of 6 documents"])
    expect(page.locator("#picked mark").first).to_have_text("butcher")

    explorer.press("All sentences")
    expect(page.locator("#concordance mark")).to_have_count(20)
    page.get_by_role("button", name="Next").first.press("Enter")
    expect(page.locator(".pager").first).to_contain_text("Uses 21 to 40 of")
    expect(page.get_by_role("button", name="Next").first).to_be_focused()
    explorer.choose("Word", "delivery")
    expect(page.locator(".pager").first).to_contain_text("Uses 1 to 20 of")
    explorer.choose("In", "middle")
    expect(page.locator("#concordance h4 b")).to_have_text(["middle"])

    explorer.change(top={"word": 5})
    explorer.press("Another…")
    page.keyboard.type("Queues\n")
    expect(page.locator("#tab")).to_contain_text("is not counted")
    explorer.press("Another…")
    page.keyboard.type("Queue\n")
    expect(page.locator("#uses-in-all")).to_contain_text("It is not on the map.")

    explorer.change(top={}, selected=["author: young"])
    expect(page.locator("#tab .quotes li")).to_have_count(10)
    explorer.tab("Key words")
    expect(page.locator(".with-quotes h3")).to_have_text(["young", "middle", "old"])
    expect(page.locator("#tab")).to_contain_text("picked as typical, not at random")


def test_the_vocabulary_is_changed_and_changed_back(explorer):
    page = give(explorer, documents(), pooled_by="author")
    explorer.pick("trolley")
    explorer.press("Drop this word")
    expect(explorer.label("trolley")).to_have_count(0)

    explorer.pick("price")
    explorer.press("Merge…")
    page.keyboard.type("discount, rebate")
    page.keyboard.press("Tab")
    page.keyboard.type("cost\n")
    expect(explorer.label("cost")).to_be_visible()
    page.evaluate("caExplorer.selection.select(['word: bread', 'word: butcher'])")
    page.get_by_role("button", name="Merge into one category").click()
    page.keyboard.press("Enter")
    expect(page.locator("#words .chip", has_text="butcher")).to_contain_text("bread")
    expect(page.locator("#alert")).to_be_empty()

    explorer.press("Choose words")
    expect(page.locator("#words")).to_contain_text("Not among the counted words: rebate.")
    page.get_by_label("Your stop words", exact=True).fill("staff weekend,\nzebra")
    explorer.press("Apply: Your stop words")
    expect(page.locator("#words")).to_contain_text("No match in the texts: zebra.")
    expect(explorer.label("staff")).to_have_count(0)
    page.locator(".suggestion", has_text="customer service").click()
    expect(page.get_by_label("Phrases", exact=True)).to_have_value("customer service")
    expect(explorer.label("customer service")).to_be_visible()

    page.locator("#words .chip", has_text="cost").click()
    expect(explorer.label("discount")).to_be_visible()
    page.locator("#words .chip", has_text="trolley").click()
    expect(explorer.label("trolley")).to_be_visible()
    page.get_by_label("The … commonest").fill("6")
    page.keyboard.press("Enter")
    expect(page.locator(".of-words legend")).to_contain_text("Words on the map: 6 of")
    explorer.press("Back to the usual threshold")
    expect(page.get_by_label("The … commonest")).to_have_value("")


def test_documents_are_pooled_by_decade_and_groups_are_merged_and_cut_anew(explorer):
    page = give(explorer, documents())
    expect(page.locator("#menu-cells")).to_have_count(0)
    page.select_option("#menu-pooled-by", label="year, by decade")
    expect(explorer.label("1990s")).to_be_visible()
    explorer.reveal("#pooling [data-question=year] button").click()
    for decade in ("1980s", "1990s"):
        page.locator("#pooling .answers label", has_text=decade).click()
    explorer.press("Merge")
    expect(explorer.label("1980s + 1990s")).to_be_visible()
    page.select_option("#menu-pooled-by", label="author")
    expect(explorer.label("young")).to_be_visible()
    page.select_option("#menu-pooled-by", label="year, by decade")
    expect(explorer.label("1980s + 1990s")).to_be_visible()
    page.get_by_label("Cut points").fill("1995, 2005")
    explorer.press("Cut")
    expect(explorer.label("1995 to 2004")).to_be_visible()


def test_sites_are_pooled_too(explorer):
    explorer.example("meadows")
    explorer.reveal("#menu-pooling").select_option(label="valley")
    expect(explorer.page.locator("#menu-pooled-by option:checked")).to_have_text("valley")
    expect(explorer.page.locator("#pooling")).to_contain_text("groups")


def test_a_survey_offers_its_open_question_and_keeps_its_list_and_the_way_back(explorer):
    page = give(explorer, survey(), method="mca")
    assert is_calm(explorer)
    explorer.press("Map the words of “Why did you choose this shop rather…”")
    expect(explorer.label("butcher")).to_be_visible()
    assert is_calm(explorer)
    explorer.pick("butcher")
    explorer.press("Drop this word")

    explorer.reveal("[data-question=sex] button").click()
    page.locator(".answers label", has_text="woman").click()
    explorer.press("Keep only the cases with these answers")
    expect(page.locator("#filtered")).to_contain_text("woman")
    page.select_option("#menu-pooled-by", label="spend, in bands")
    expect(page.locator("#maps .point-label", has_text="and over")).to_be_visible()

    page.select_option("#menu-text", label="Back to the closed questions")
    expect(page.locator("#choose-variables")).to_contain_text("3 of 4")
    page.click("#map-the-words")
    expect(page.locator("#words .chip")).to_have_text(["butcher"])
    explorer.method("mca")
    expect(page.locator("#map-the-words")).to_be_visible()
    expect(page.locator("#alert")).to_be_empty()


def test_the_speeches_open_calmly_and_the_slider_is_one_click_away(explorer):
    explorer.example("inaugural")
    expect(explorer.page.locator("#menu-pooled-by")).to_be_visible()
    assert is_calm(explorer)
    explorer.press("Stress (β)")
    expect(explorer.page.get_by_role("slider")).to_be_focused()


@pytest.mark.parametrize(("width", "scheme"), [(1280, "dark"), (360, "light")])
def test_sentences_stay_text_fit_and_are_explained(visit, server, width, scheme):
    odd = [
        "<img src=x onerror=alert(1)><b>price</b> discount",
        f"price {'x' * 3_000}",
        "المحل قريب price من البيت",
    ]
    explorer = visit(server.url, width=width, height=800, color_scheme=scheme)
    answers = [x for text in odd for x in (text, "", "")]
    page = give(explorer, survey(more=answers), **BY_AGE, merged={"word": {"food": ["milk"]}})
    page.evaluate("caExplorer.help.load()")
    explorer.change(selected=["word: price"], top={"word": 15})
    expect(page.locator("#picked .quotes p").first).to_have_text(odd[0])
    expect(page.locator("#picked .quotes :is(img, b)")).to_have_count(0)
    expect(page.locator("#picked .quotes p").nth(2)).to_have_css("direction", "rtl")
    for tab in (None, "sentences", "characteristic"):
        explorer.change(tab=tab)
        assert page.evaluate(CUT_OFF) == [], tab
        assert explorer.accessibility_findings("main") == [], tab
    explorer.change(tab="sentences")
    explorer.press("Choose words")
    assert explorer.accessibility_findings("#drawer") == []
    assert page.evaluate(UNEXPLAINED) == []


def test_a_link_says_that_the_sentences_were_not_shared(explorer, visit):
    give(explorer, survey(), **BY_AGE)
    other = visit(explorer.share())
    other.pick("butcher")
    expect(other.page.locator("#picked")).to_contain_text("There are no sentences")
