import numpy as np
import pytest
from playwright.sync_api import expect

from tests.support import as_csv, paper_table, structured_counts

REFERENDA = paper_table("referenda")


def referendum(year, rows=slice(None)):
    counts = REFERENDA.counts[rows, :, REFERENDA.labels[2].index(year)].astype(int)
    return f"{year}.csv", as_csv(counts, REFERENDA.rows[rows], REFERENDA.columns)


def test_the_qsr_table_reads_as_in_the_paper_and_the_two_maps_are_linked(explorer):
    page = explorer.page
    explorer.choose("Or pick an example", "Brands")
    explorer.change(tab="qsr")
    first, second = (page.locator("#qsr-table tbody tr").nth(k).locator("td") for k in (0, 1))
    expect(first).to_have_text(["0.04756", "67.01%", "100.00%", "52.05%", "−52.65%", "−87.07%"])
    expect(second).to_have_text(["0.03176", "72.99%", "65.62%", "89.29%", "−60.77%", "−84.01%"])
    explorer.label("Nokia", "#plot-tca").hover()
    ring = page.locator("#plot-tcov .pointed").bounding_box()
    nokia = page.locator("#plot-tcov .point").nth(1).bounding_box()
    assert ring["x"] + ring["width"] / 2 == pytest.approx(nokia["x"] + nokia["width"] / 2, abs=1)
    explorer.press("2")
    expect(page.locator("#tab")).to_contain_text("top left 66%, bottom right 89%")
    expect(page.locator("#plot-residuals .shapelayer path")).to_have_count(4)


def test_a_long_exact_search_shows_progress_and_can_be_cancelled(explorer):
    page = explorer.page
    noise = np.random.default_rng(0).poisson(5, (900, 30))
    explorer.upload(("wide.csv", as_csv(noise)))
    explorer.method("taxicab")
    expect(explorer.note("not the proven optimum")).to_be_attached()
    explorer.press("Search exactly")
    page.wait_for_function("() => document.querySelector('#job progress').value > 0")
    explorer.press("Cancel")
    expect(page.locator("#job")).to_be_hidden()
    assert explorer.settings()["search"] == "criss-cross"


@pytest.mark.parametrize("method", ["ca", "nsca"])
def test_a_background_job_ends_with_its_result_on_the_page(explorer, method):
    explorer.upload(("large.csv", as_csv(structured_counts(0, 120, 50))))
    explorer.change(method=method, regions=True)
    expect(explorer.page.locator("#job")).to_contain_text("Drawing bootstrap samples")
    expect(explorer.page.locator("#aside")).to_contain_text("95% confidence", timeout=60_000)
    expect(explorer.page.locator("#job")).to_be_hidden()


def test_two_uploads_are_compared_and_a_triangle_reads_the_change(explorer):
    page = explorer.page
    explorer.upload(referendum("1988"))
    explorer.method("matched")
    expect(page.locator("#maps")).to_contain_text("needs two tables")
    explorer.upload(referendum("1998", slice(None, None, -1)), second=True)
    expect(page.locator("#bar")).to_contain_text("1998 against 1988")
    explorer.press("One complex map")
    explorer.pick("oui")
    explorer.pick("Nord")
    expect(page.locator("#picked td")).to_have_text(["1.85", "11.06", "−3.99", "−5.21"])
    explorer.press("Rotate left")
    (ax, ay), (bx, by) = (explorer.drawn("complex")[x] for x in ("column: Nord", "row: oui"))
    assert ax * by - ay * bx == pytest.approx(-3.99, abs=0.005)
    explorer.press("Swap the two tables")
    expect(page.locator("#bar")).to_contain_text("1988 against 1998")
    expect(page.locator("#picked td")).to_have_text(["1.85", "11.06", "3.99", "5.21"])
    explorer.press("Arrows")
    expect(page.locator("#maps .map-legend")).to_contain_text(["Moves from 1998 to 1988"] * 2)


def test_categories_in_one_table_only_are_left_out_and_named(explorer):
    explorer.upload(referendum("1988"), referendum("1998", slice(0, 3)))
    expect(explorer.page.get_by_text("without “non”, which only 1988 has")).to_be_visible()
    assert set(explorer.labels()) == {"abstention", "blanc", "oui", "Sud", "Nord", "Îles"}


def test_a_square_table_shows_net_flows_and_fits_its_diagonal(explorer):
    page = explorer.page
    explorer.method("square")
    expect(page.locator("#maps")).to_contain_text("row and column labels differ")
    explorer.press("See it on an example")
    expect(page.locator("#plot-net-flows")).to_contain_text("−169")
    explorer.press("Leave out the diagonal", "switch")
    expect(explorer.note("converged in")).to_be_attached()


def test_ranks_are_picked_by_menu_or_on_the_plot_and_stay_valid(explorer):
    page, fit = explorer.page, explorer.page.locator("#fit")
    explorer.choose("Or pick an example", "Studies")
    expect(fit).to_have_text("Fit 97.6%")
    explorer.tab("Ranks")
    explorer.choose("occupation", "3")
    expect(fit).to_have_text("Fit 96.0%")
    expect(page.locator("#plot-ranks .textpoint").last).to_have_text("3,3,2")
    page.locator("#plot-ranks .trace").nth(1).locator(".point").first.click(force=True)
    expect(fit).to_have_text("Fit 67.6%")
    expect(page.locator("#maps .axis-title.y")).to_have_count(0)
    explorer.choose("sex", "2 patterns, with")
    assert sorted(explorer.settings()["ranks"]) == [1, 2, 2]
    explorer.press("Use the suggested 2, 2, 2")
    expect(fit).to_have_text("Fit 90.7%")


def test_removing_study_by_sex_lets_the_occupations_be_seen(explorer):
    explorer.example("students", method="nsca3")
    expect(explorer.page.locator("#aside")).to_contain_text("in reverse for female")
    explorer.press("Partial dependence", "tab")
    explorer.press("Remove study × sex", "switch")
    expect(explorer.page.locator("#aside")).to_contain_text("It shows what they share")
    explorer.press("Fit the model again", "switch")
    expect(explorer.page.locator("#aside")).to_contain_text("what is left of the model")


def test_a_two_way_method_offers_to_slice_or_combine_a_third_variable(explorer):
    explorer.example("referenda", method="nsca")
    explorer.press("Combine it with province")
    assert "Nord · 1998" in explorer.labels()
    expect(explorer.page.locator("#aside")).to_contain_text("Gray and Williams")
    explorer.unfold("Rows and columns")
    explorer.choose("Response", "year")
    expect(explorer.page.locator("#bar")).to_contain_text("province × vote predicts year")
