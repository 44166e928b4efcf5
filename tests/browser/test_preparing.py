"""Preparing data from the list of questions, as a user does it."""

import numpy as np
from playwright.sync_api import expect

from tests.support import WEIGHTED_SURVEY

_rng = np.random.default_rng(2)
FRAME = WEIGHTED_SURVEY.assign(
    id=[f"R{k}" for k in range(400)],
    years=_rng.integers(18, 90, 400),
    mood=_rng.choice(["good", "fair", "bad", "Don't know"], 400, p=[0.4, 0.3, 0.2, 0.1]),
)


def open_entry(explorer, name):
    explorer.reveal(f"[data-question='{name}'] .question-name").click()


def tick(explorer, *labels):
    for label in labels:
        explorer.page.locator(
            ".answers label", has=explorer.page.get_by_text(label, exact=True)
        ).click()


def test_a_tables_categories_are_merged_in_the_list_and_on_the_map(explorer):
    explorer.unfold("Rows and columns")
    open_entry(explorer, "eye")
    tick(explorer, "green", "blue")
    explorer.press("Merge")
    expect(explorer.label("green + blue")).to_be_visible()
    tick(explorer, "green + blue")
    explorer.press("Move up")
    assert explorer.settings()["category_order"] == {"eye": ["brown", "green + blue", "hazel"]}
    explorer.press("Split again")
    assert explorer.settings() == {"category_order": {"eye": ["brown", "green", "blue", "hazel"]}}

    for text in ("black", "brunette"):
        explorer.label(text).click(modifiers=["Shift"])
    explorer.press("Merge into one category")
    assert explorer.settings()["merged"] == {"hair": {"black + brunette": ["black", "brunette"]}}


def test_ticks_clear_after_an_action_and_small_shares_are_rounded(explorer):
    page = explorer.page
    explorer.unfold("Rows and columns")
    open_entry(explorer, "eye")
    ticked = page.locator(".answers input:checked")
    tick(explorer, "hazel")
    page.locator(".answer-tools").get_by_role("button", name="Rename").click()
    page.get_by_label("Name", exact=True).fill("amber")
    explorer.press("Done")
    expect(page.locator(".answers")).to_contain_text("amber")
    expect(ticked).to_have_count(0)
    tick(explorer, "green", "blue")
    explorer.press("Merge")
    expect(page.locator(".answers")).to_contain_text("green + blue")
    expect(ticked).to_have_count(0)

    shares = [0, 2 / 300, 20 / 300, 0.0499, 15 / 300, 0.0996, 1]
    shown = page.evaluate("(x) => x.map(caExplorer.questionAnswers.percent)", shares)
    assert shown == ["0%", "0.7%", "6.7%", "4.9%", "5.0%", "10%", "100%"]


def test_a_survey_is_prepared_from_its_questions_and_shared_as_prepared(explorer, visit):
    page = explorer.page
    explorer.upload(("survey.csv", FRAME.to_csv(index=False).encode()))
    page.click("#choose-variables")
    expect(page.get_by_label("Role of sex")).to_be_in_viewport()
    expect(page.get_by_label("First variable")).to_have_count(0)
    expect(page.locator("[data-question=id]")).to_contain_text("the cases' id")

    explorer.choose("Role of weight", "Unused")
    explorer.choose("Role of town", "Supplementary")
    page.locator("#questions").get_by_text("“refused” passive").click()
    explorer.settle()
    open_entry(explorer, "years")
    page.get_by_label("Cut points").fill("40, 60")
    explorer.press("Cut")
    expect(page.locator("[data-question=years]")).to_contain_text("3 bands")
    expect(page.get_by_label("Role of years")).to_have_value("unused")
    explorer.choose("Role of years", "Active")
    open_entry(explorer, "sex")
    tick(explorer, "f")
    explorer.press("Keep only the cases with these answers")
    women = f"Only {(FRAME.sex == 'f').sum()} of 400 cases"
    expect(page.locator("#filtered")).to_contain_text(women)
    settings = explorer.settings()
    assert (settings["weight"], settings["supplementary"]) == ("", {"mood": ["Don't know"]})
    assert settings["supplementary_variables"] == ["town"]

    recipient = visit(explorer.share())
    expect(recipient.page.locator("#filtered")).to_contain_text(women)
    expect(recipient.page.locator("[data-question=years]")).to_contain_text("3 answers")
    assert sorted(recipient.labels()) == sorted(explorer.labels())
    open_entry(recipient, "mood")
    tick(recipient, "good", "fair")
    expect(recipient.page.get_by_role("button", name="Merge", exact=True)).to_have_count(0)
    recipient.press("Make passive")
    assert {*recipient.settings()["supplementary"]["mood"]} == {"Don't know", "good", "fair"}

    page.keyboard.press("Escape")
    explorer.press("Remove the filters")
    explorer.method("ca")
    explorer.choose("First variable", "years")
    expect(explorer.label("40 to 59")).to_be_visible()


def test_a_question_is_renamed_and_put_in_order_from_the_list(explorer):
    page = explorer.page
    explorer.tab("Results")
    explorer.upload(("survey.csv", FRAME.to_csv(index=False).encode()))
    explorer.tab("Results")
    # The example's grid had fewer rows, and other decimals.
    across = page.locator(".ag-cell[col-id^='cells.2']")
    expect(across.nth(9)).to_be_attached()
    assert len({len(x.partition(".")[2]) for x in across.all_text_contents()}) == 1
    open_entry(explorer, "sex")
    explorer.press("Answers are in order", "switch")
    explorer.press("Rename the question")
    page.get_by_label("Name", exact=True).fill("Gender")
    explorer.press("Done")
    assert explorer.settings()["in_order"] == {"sex": True}
    expect(page.locator("[data-question=sex] .question-name")).to_contain_text("Gender")


def test_a_two_way_method_crosses_only_two_of_a_survey_s_questions(explorer):
    explorer.upload(("survey.csv", FRAME.assign(again=FRAME.mood[::-1].values).to_csv().encode()))
    explorer.method("ca")
    assert explorer.page.text_content("#choose-variables").count(" by ") == 1


def test_a_comma_between_cut_points_is_no_decimal_mark(explorer):
    page = explorer.page
    explorer.upload(("survey.csv", FRAME.to_csv(index=False).encode()))
    open_entry(explorer, "years")
    youngest = int(FRAME.years.min())
    page.get_by_label("Cut points").fill(f"{youngest},55")
    explorer.press("Cut")
    assert explorer.settings()["bands"] == {"years": [youngest, 55]}
    for text, span, readings in [
        ("18,35", [20, 90], [[18, 35]]),
        ("18,35, 50", [18, 90], [[18, 35, 50]]),
        ("18,35,99", [18, 90], [[18, 35, 99]]),
        ("1.5,2.5", [0, 9], [[1.5, 2.5]]),
        ("1,5; 2,5", [0, 9], [[1.5, 2.5]]),
        ("1,5 2,5", [0, 9], [[1.5, 2.5]]),
        ("18,5", [18, 90], [[18.5]]),
        ("2,05", [0, 9], [[2.05]]),
        ("20,000, 35,500", [0, 90000], [[20000, 35500]]),
        ("100,200", [0, 500], [[100, 200]]),
        ("18,35", [18, 30], [[18.35], [18, 35]]),
        ("35,18", [18, 90], [[35.18], [35, 18]]),
    ]:
        found = page.evaluate("(x) => caExplorer.questionNumbers.readingsOf(...x)", [text, span])
        assert found == readings, text


def test_clusters_and_strata_are_chosen_in_the_list(explorer, visit):
    page = explorer.page
    frame = FRAME.assign(psu=np.arange(400) // 10, area=np.repeat(["north", "south"], 200))
    explorer.upload(("survey.csv", frame.to_csv(index=False).encode()))
    explorer.choose("Role of psu", "Cluster")
    explorer.method("ca")
    explorer.unfold("Questions")
    open_entry(explorer, "area")
    explorer.press("Use as the sample's stratum")
    expect(page.locator("[data-question=area]")).to_contain_text("the sample's stratum")
    expect(page.get_by_text("Rao–Scott test").first).to_be_attached()
    settings = explorer.settings()
    assert (settings["sampling_cluster"], settings["sampling_stratum"]) == ("psu", "area")

    recipient = visit(explorer.share())
    expect(recipient.page.get_by_text("its clusters are not here").first).to_be_attached()
    page.keyboard.press("Escape")
    explorer.choose("Role of psu", "Unused")
    assert "sampling_cluster" not in explorer.settings()


def test_the_axes_are_found_within_a_group_from_the_list_or_a_card(explorer):
    page = explorer.page
    explorer.example("election", method="mca")
    open_entry(explorer, "Vote")
    tick(explorer, "Dole")
    explorer.press("Find the axes within the cases with these answers")
    expect(page.locator("#filtered")).to_contain_text("within one group, where Vote is Dole")
    explorer.tab("Axes")
    expect(page.get_by_text("Cosines of the group's and overall axes")).to_be_visible()
    page.locator("#filtered").get_by_role("button", name="Back to everyone").click()
    expect(page.locator("#filtered")).to_have_count(0)
    explorer.tab("Summary")
    explorer.pick("Clinton")
    explorer.press("Find the axes within this group")
    expect(page.locator("#filtered")).to_contain_text("where Vote is Clinton")
