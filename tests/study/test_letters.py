"""The lettered table: its percentages and bases against pandas, and when it has no letters."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.calibration import letters as scenes
from ca_core import Table
from ca_core.data.bases import Bases
from ca_core.data.dataset import Dataset
from ca_io.examples import example_dataset
from ca_io.options import ReadOptions
from ca_study.intake.loading import File, load
from ca_study.run import run
from ca_study.settings import validate
from ca_study.sharing.shared_study import shared_study
from ca_study.storage import study_file
from ca_study.study import Study
from ca_study.user_table.lettering import letter_of
from layouts.exports.deck.tables import table_pages
from tests.support import DATA
from tests.tastings import ATTRIBUTES, PRODUCTS, long_frame, tasting


def analysed(data, **settings):
    return run(data, validate(settings))


def lettered(data, **settings):
    return analysed(data, **settings).user_table.lettering.build()


def texts(data, **settings):
    return analysed(data, **settings).tables["letters"].to_frame()


def linked(data, **settings):
    study = shared_study(Study("study", data, validate(settings)))
    return study_file.decode(study_file.encode(study))


def with_bases(cells, sizes, whole=100):
    table = Table(cells, percentages=bool(whole))
    bases = Bases(("column",), (table.columns,), np.array(sizes, float), whole, float(bool(whole)))
    return Dataset(table, "percentages" if whole else "ticks", bases=bases)


@pytest.mark.parametrize("tasted", [5, 3])
@pytest.mark.parametrize("variables", [("product", "attribute"), ("attribute", "product")])
def test_a_tasting_has_attributes_down_and_shares_of_those_who_tasted(tasted, variables):
    frame = long_frame(tasted=tasted)
    analysis = analysed(tasting(frame), variables=variables)
    by_product = frame.groupby("product")[list(ATTRIBUTES)]
    shares = analysis.tables["respondent_percentages"].to_frame()
    assert list(shares.index) == list(analysis.tables["cochran"].index) == list(ATTRIBUTES)
    assert shares.to_numpy() == pytest.approx(by_product.mean().T[list(PRODUCTS)].to_numpy())
    bases = analysis.user_table.lettering.build().people[0]
    assert bases.tolist() == by_product.size()[list(PRODUCTS)].tolist()
    assert analysis.user_table.measure(None) == "letters"


def test_the_same_people_are_compared_with_themselves():
    frame = long_frame(100)
    # 50% against 62%: nothing between separate groups, but all 12 changed the same way.
    frame["nutty"] = (frame["taster"] <= np.where(frame["product"] == "Plain", 62, 50)).astype(int)
    line = texts(tasting(frame)).loc["nutty"].tolist()
    assert line == ["50%", "50%", "62% A B D E", "50%", "50%", "< 0.001"]


def test_products_with_their_own_tasters_are_separate_groups():
    table = lettered(tasting(long_frame(400, tasted=1)))
    assert "z test for separate groups" in table.explanation
    assert table.lower[0, :, PRODUCTS.index("Plain")].sum() == 4


def test_a_supplementary_product_is_shown_but_is_no_part_of_q():
    passive = analysed(tasting(), supplementary={"product": ["Plain"]}).tables
    without = analysed(tasting(), left_out={"product": ["Plain"]}).tables
    assert passive["cochran"].data == pytest.approx(without["cochran"].data)
    assert "Plain (C)" in passive["letters"].columns


def test_small_bases_are_marked_and_the_smallest_get_no_letters():
    frame = texts(Dataset.of(Table([[29, 0, 30, 5], [0, 29, 0, 45]])))
    assert frame.to_numpy().tolist() == [
        ["100%", "0%", "100% D", "10%"],
        ["0%", "100%", "0%", "90% C"],
        ["29**", "29**", "30*", "50"],
    ]


def test_either_variable_can_be_the_columns_under_its_display_names():
    frame = texts(example_dataset("hair_eye"), lettered="rows", names={"eye: blue": "Azure"})
    assert frame.loc["blond", "Azure (D)"] == "44% A B C"
    assert frame.loc["Base", "Azure (D)"] == "215"


def test_weights_give_weighted_shares_and_effective_bases():
    data = scenes.groups(np.random.default_rng(0), weighted=True)
    cases, table = data.data, lettered(data)
    w = cases.weights[:150]
    assert table.shares[0, 0] == pytest.approx(np.average(cases.codes[0, :150], weights=w))
    assert (table.people[0, 0], table.effective[0, 0]) == pytest.approx(
        (150, w.sum() ** 2 / (w @ w))
    )
    assert list(texts(data).index[-2:]) == ["Base", "Effective base"]


def test_multiple_ca_has_the_letters_of_its_two_questions():
    tea = load(
        [File("tea.csv", (DATA / "surveys" / "tea.csv").read_bytes(), ReadOptions())]
    ).study.dataset
    crossed = texts(tea, method="ca", crossed=("tearoom", "where"))
    assert texts(tea, method="mca", table_of=("tearoom", "where")).equals(crossed)
    assert any(" " in x for x in crossed.loc["tearoom"])


def test_percentages_with_bases_say_what_they_assume():
    table = lettered(with_bases([[60, 45, 70], [50, 50, 50], [30, 80, 90]], [200, 200, 20]))
    assert [table.letters(0, k) for k in range(3)] == ["B", "", ""]
    assert "assumes an unweighted random sample" in table.explanation


def test_columns_that_may_exclude_each_other_are_not_taken_for_separate_groups():
    cells = [[116, 84], [112, 88], [90, 110]]
    assert lettered(with_bases(cells, [200, 201], whole=0)).lower.any(axis=(1, 2)).tolist()[:2] == [
        1,
        1,
    ]
    assert lettered(with_bases(cells, [200, 200], whole=0)).lower.any(axis=(1, 2)).tolist()[:2] == [
        1,
        0,
    ]


@pytest.mark.parametrize("cells", ["ticks", "percentages", "amounts"])
def test_cells_without_bases_have_no_such_table(cells):
    assert "letters" not in analysed(example_dataset("hair_eye"), cells=cells).tables


def test_weighted_cells_without_their_cases_have_no_letters():
    table = lettered(example_dataset("hair_eye"), cells="weighted")
    assert not table.lower.any()
    assert table.explanation.startswith("There are no letters, as the cells add up weights")


@pytest.mark.parametrize(
    "scene",
    ["Tasting of 3 in 6", "Tasting, weighted", "Two groups, weighted", "Groups that overlap"],
)
def test_a_link_has_the_same_table_without_the_cases(scene):
    data = scenes.SCENES[scene](np.random.default_rng(0))
    link = linked(data)
    assert isinstance(link.dataset.data, Table)
    pd.testing.assert_frame_equal(
        run(link.dataset, link.settings).tables["letters"].to_frame(), texts(data)
    )


def test_a_link_keeps_its_letters_only_for_the_lines_that_were_tested():
    data = linked(tasting(long_frame(200))).dataset
    assert texts(data).loc["creamy", "Barista (B)"] == "64% A C D"
    fewer = texts(data, left_out={"product": ["Classic"]})
    assert fewer.loc["creamy", "Barista (A)"] == "64% B C"
    assert "letters" not in analysed(data, merged={"product": {"Plain": ["Plain", "Light"]}}).tables
    assert "letters" not in analysed(replace(data, retained=None)).tables


def test_weighted_totals_are_never_tested_as_people():
    frame = pd.read_csv(DATA / "surveys" / "tea.csv").assign(weight=np.linspace(50.5, 150, 300))
    data = load([File("tea.csv", frame.to_csv(index=False).encode(), ReadOptions())]).study.dataset
    table = lettered(data, crossed=("Tea", "where", "sugar"), third="combine", weight="weight")
    assert not table.lower.any()
    assert "must allow for the weights" in table.explanation


def test_a_banners_columns_are_compared_only_within_their_breakdown():
    text = """,,Gender,,Age,,
,Total,Men,Women,Young,Middle,Old
Base,1000,400,600,200,300,300
Acme,300,122,178,100,90,50
Bolt,250,98,152,40,90,70
Crest,450,180,270,60,120,180
"""
    data = load([File("banner.csv", text.encode(), ReadOptions())]).study.dataset
    table = analysed(data).tables["letters"]
    assert table.data[0].tolist() == ["31%", "30%", "50% D E", "30% E", "17%"]
    assert table.data[-1].tolist() == ["400", "600", "200", "300", "300"]
    assert "only within Gender (A, B) and Age (C, D, E)" in table.caption


def test_every_slide_of_the_decks_table_has_the_bases():
    analysis = analysed(scenes.groups(np.random.default_rng(0), weighted=True))
    (table,) = analysis.method.data_tables(analysis)
    pages, _ = table_pages(table, 600, 330)
    assert len(pages) > 1
    assert all([x[0] for x in page.rows[-2:]] == ["Base", "Effective base"] for page in pages)
    assert sum(len(page.rows) - 3 for page in pages) == scenes.ROWS
    assert all(sum(page.heights) <= 330.001 for page in pages)


def test_a_crowded_slide_has_runs_of_letters_under_the_percentage():
    high = [90, 10, 10, 10, 90, 10, 10, 90, 10]
    table = analysed(Dataset.of(Table([high, [100 - x for x in high]]))).tables["letters"]
    (page,), _ = table_pages(table, 1200, 600)
    assert page.rows[1][1:3] == ["90%\nB–D F G I", "10%"]


def test_letters_go_on_past_z():
    assert [letter_of(k) for k in (0, 25, 26, 27)] == ["A", "Z", "AA", "AB"]


@pytest.mark.parametrize("scene", scenes.SCENES)
def test_few_rows_get_a_letter_by_chance(scene):
    letters, q = scenes.false_rates(scene, 200)
    assert letters <= 0.09
    assert not q > 0.09
