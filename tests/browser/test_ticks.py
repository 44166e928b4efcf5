"""From a survey export to a map of its ticks."""

from playwright.sync_api import expect

from tests.io.build.test_ticks import (
    BRANDS,
    GRID,
    OPTIONS,
    STATEMENTS,
    TICKS,
    N,
    boxes,
    grid,
    written,
)

ONE_GRID = grid("Which fit?: {b} - {s}", "{s}", "")
ONE_LIST = boxes("Uses: {x}", "Yes", "No")


def test_a_grid_opens_as_a_brand_map_and_a_question_is_crossed_by_name(explorer):
    page = explorer.page
    explorer.upload(("image.csv", written([*ONE_LIST, *ONE_GRID])))
    assert sorted(" ".join(explorer.labels()).split()) == sorted(
        " ".join(BRANDS + STATEMENTS).split()
    )
    expect(page.locator("#read-summary")).to_contain_text(f"{GRID.sum()} ticks")
    expect(page.locator("#aside")).to_contain_text("by resampling respondents")

    explorer.choose("First variable", "town")
    explorer.choose("Second variable", "Uses")
    expect(page.locator("#read-summary")).to_contain_text(
        f"{TICKS.sum()} ticks from {N} respondents"
    )
    assert {f"Uses: {option}" for option in OPTIONS} <= set(explorer.drawn())

    explorer.press("Keep the columns as they are")
    expect(explorer.note("tick-all")).to_have_count(0)
    explorer.choose("First variable", "Uses: Bus")


def test_a_larger_survey_opens_whole_and_offers_its_grid(explorer):
    others = [(name, cells[::-1]) for name, cells in boxes("Q{k}", "often", "rarely")]
    explorer.upload(("survey.csv", written([*others, *ONE_LIST, *ONE_GRID])))
    assert explorer.settings()["method"] == "mca"
    explorer.press("Map the grid")
    expect(explorer.page.locator("#aside")).to_contain_text("by resampling respondents")
    assert "Which fit? rows: Acme" in explorer.drawn()
