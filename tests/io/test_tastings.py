"""Tasting files in their usual layouts, against the dataset that they were written from."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ca_core import InputError
from ca_core.data.grid_answers import crossed_grid
from ca_core.data.tastings import is_ideal
from ca_io.options import ReadOptions
from ca_study import analyse
from ca_study.intake.loading import File, load
from ca_study.methods.tabular.footnote import table_size
from ca_study.run import run
from ca_study.storage import study_file
from tests.io.helpers import note, read, refusal
from tests.tastings import ATTRIBUTES, PRODUCTS, long_frame

TICKS = list(ATTRIBUTES)
pytestmark = pytest.mark.filterwarnings("ignore:Read as a tasting")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def opened(frame, **options):
    return read(frame.to_csv(index=False), **{"survey": "auto"} | options)


def answers(parsed):
    return crossed_grid(parsed.dataset.data, parsed.dataset.crossed)


def loaded(frame):
    content = frame.to_csv(index=False).encode()
    return load([File("test.csv", content, read(content).options)]).study


def assert_sums(parsed, frame):
    table = parsed.table
    assert parsed.options.tasting and not parsed.is_survey
    assert_array_equal(
        table.counts,
        frame.groupby("product")[TICKS].sum().loc[list(table.rows), list(table.columns)],
    )


@pytest.mark.parametrize("marks", [(0, 1), (False, True), ("", "x"), ("No", "Yes"), ("", 1)])
@pytest.mark.parametrize("tasted", [5, 3])
def test_any_marks_and_any_order_give_one_case_a_taster(marks, tasted, rng):
    frame = long_frame(tasted=tasted)
    written = frame.assign(**{x: frame[x].map(dict(enumerate(marks))) for x in TICKS})
    parsed = opened(written[rng.permutation(frame.columns)])
    assert_sums(parsed, frame)
    assert parsed.sure and "80 tasters, 5 products" in parsed.summary
    products = list(answers(parsed).grid.labels["product"])
    wide = frame.pivot(index="taster", columns="product")
    assert_array_equal(answers(parsed).ticks("sweet"), wide["sweet"][products].fillna(-1))
    assert_array_equal(answers(parsed).scores("liking"), wide["liking"][products])


def test_the_order_of_serving_is_neither_the_product_nor_a_score(rng):
    frame = long_frame().sample(frac=1, random_state=0).sort_values("taster", kind="stable")
    frame["product"] = frame["product"].map(
        dict(zip(PRODUCTS, ["592", "118", "730", "264", "845"], strict=True))
    )
    written = frame.assign(taster=frame["taster"].map("C{:03}".format), day=rng.integers(1, 3, 400))
    written.insert(1, "slot", frame.groupby("taster").cumcount() + 1)
    parsed = opened(written.rename(columns={"product": "blind", "liking": "gott"}))
    assert_sums(parsed, frame)
    assert answers(parsed).grid.score_names == ("gott",) and note(parsed, "Not used: slot and day")


def test_overall_liking_comes_first_and_may_be_in_words():
    frame = long_frame().rename(columns={"liking": "Flavour liking"})
    frame["Purchase intent"] = frame["Flavour liking"] // 2 + 1
    steps = np.resize([9, 5, 2, 6], len(frame))
    words = {
        9: "Like extremely",
        5: "Neither like nor dislike",
        2: "Dislike very much",
        6: "6 - OK",
    }
    grid = answers(opened(frame.assign(**{"Overall liking": [words[k] for k in steps]})))
    assert grid.grid.score_names == ("Overall liking", "Flavour liking", "Purchase intent")
    assert_array_equal(grid.scores("Overall liking").ravel(), steps)


def test_what_is_said_of_a_taster_filters_weights_and_crosses():
    frame = long_frame()
    frame["smoker"], frame["weight"] = frame["taster"] % 2, 0.55 + frame["taster"] % 10 / 10
    parsed = opened(frame)
    assert parsed.dataset.data.questions == ("tasting", "sex", "smoker")
    weighted = frame[TICKS].mul(frame["weight"], axis=0).groupby(frame["product"]).sum()
    assert_allclose(parsed.table.counts, weighted.loc[list(PRODUCTS)])
    women = analyse(parsed.dataset, filters={"sex": ["woman"]}, weight="")
    assert women.summary["n"] == frame[frame["sex"] == "woman"][TICKS].sum(axis=None)
    assert opened(frame, variables=("product", "attribute", "sex")).table.shape == (5, 6, 2)


def test_a_second_serving_counts_but_is_no_second_person():
    once = long_frame(tasters=30)
    twice = pd.concat([once.assign(session=1), once.assign(session=2)])
    parsed = opened(twice)
    assert_sums(parsed, twice)
    assert "30 tasters" in parsed.summary and note(parsed, "30 of the 30 tasters had a product")
    for study in (loaded(twice), study_file.decode(study_file.encode(loaded(twice)))):
        design = run(study.dataset, study.settings).fit.prepared.dataset.data.design
        assert (len(design.clusters), len(design.strata)) == (60, 30)


def test_repeated_servings_of_products_that_do_not_differ_are_seldom_called_different():
    rng, small = np.random.default_rng(0), 0
    for _ in range(20):
        frame = long_frame(tasters=40)
        frame[TICKS] = rng.integers(0, 2, (len(frame), len(TICKS)))
        small += analyse(pd.concat([frame, frame], ignore_index=True)).summary["p_value"] < 0.05
    assert small <= 3


def test_an_ideal_is_supplementary_until_made_active():
    frame = long_frame()
    ideal = frame[frame["product"] == "Plain"].assign(product="Idéal", liking=np.nan)
    both = pd.concat([frame, ideal], ignore_index=True)
    assert loaded(both).settings.supplementary == {"product": ("Idéal",)}
    results, real = analyse(both), analyse(frame)
    assert_allclose(results.tables["axes"]["eigenvalue"], real.tables["axes"]["eigenvalue"])
    assert any("supplementary" in x for x in results.notes)
    assert analyse(both, supplementary={}).summary["n"] == both[TICKS].sum(axis=None)


def test_names_of_an_ideal():
    assert all(
        map(is_ideal, ["IDEAL", "Ideal product", "ideale", "Produit idéal", "My ideal bread"])
    )
    assert not any(map(is_ideal, ["Idealist", "Idaho", "Not ideal", "Deal"]))


def test_a_frame_of_only_numbers_is_a_tasting_too():
    frame = long_frame().drop(columns="sex")
    frame["product"] = frame["product"].map(PRODUCTS.index) * 111 + 120
    results = analyse(frame)
    assert list(results.tables["column_coordinates"].index) == TICKS
    assert len(results.tables["row_coordinates"]) == 5


def test_the_way_back_reads_a_case_a_line():
    parsed = opened(long_frame())
    assert len(opened(long_frame(), **note(parsed, "Read as a tasting").undo).dataset.data) == 400


def test_multiple_ca_is_refused_with_the_way_to_the_map():
    with pytest.raises(InputError, match="This is a tasting"):
        analyse(long_frame(), method="mca")


@pytest.mark.parametrize("keys", [("patient", "visit"), ("site", "year"), ("id", "wave")])
def test_other_repeated_measures_are_no_tasting(keys):
    frame = long_frame().drop(columns="liking")
    assert not opened(frame.rename(columns={"taster": keys[0], "product": keys[1]})).options.tasting


def test_a_file_that_cannot_be_a_tasting_says_what_one_needs():
    content = long_frame().drop(columns=TICKS).to_csv(index=False)
    assert "columns of ticks" in str(refusal(content, tasting=True))


def test_a_block_of_columns_for_each_taster():
    frame = long_frame(tasters=12)
    blocks = [x.set_index("product")[["liking", *TICKS]] for _, x in frame.groupby("taster")]
    parsed = opened(pd.concat(blocks, axis=1).reset_index())
    assert_sums(parsed, frame)
    assert_array_equal(answers(parsed).scores("liking").ravel(), frame["liking"])


def test_a_wide_grid_takes_the_liking_of_each_brand():
    wide = long_frame().pivot(index="taster", columns="product")
    frame = pd.DataFrame({f"Q7 {x} - {y}": wide[y, x] for x in PRODUCTS for y in TICKS})
    for product in PRODUCTS:
        frame[f"How much do you like {product}?"] = wide["liking", product]
    grid = crossed_grid(opened(frame).dataset.data, ("Q7 rows", "Q7 columns"))
    assert_array_equal(grid.scores("liking"), wide["liking"][list(PRODUCTS)])


def test_two_tastings_are_waves():
    frames = [long_frame(seed=seed) for seed in (0, 1)]
    files = [
        File(f"{k}.csv", x.to_csv(index=False).encode(), ReadOptions())
        for k, x in enumerate(frames)
    ]
    study = load(files).study
    assert study.table.shape == (5, 6, 2) and study.dataset.crosses_ticks
    assert run(study.dataset, study.settings).reading


def test_an_attribute_that_nobody_ticked_and_a_seldom_tasted_product_are_said():
    frame = long_frame().assign(soapy=0)
    parsed = opened(frame[(frame["product"] != "Plain") | (frame["taster"] <= 30)])
    assert note(parsed, "nobody ticked it: soapy") and note(parsed, "30 times for Plain")


def test_attributes_lose_the_number_of_their_question():
    headings = {x: f"Q2__{k + 1}__{x}" for k, x in enumerate(TICKS)}
    assert opened(long_frame().rename(columns=headings)).table.columns == ATTRIBUTES


def test_the_footnote_counts_tasters_and_products():
    study = loaded(long_frame())
    prepared = run(study.dataset, study.settings).fit.prepared
    assert "80 tasters, 5 products" in table_size(prepared, prepared.table, study.settings, True)


@pytest.mark.parametrize("highest", [2, 4])
def test_a_tasting_without_ticks_is_named_and_put_to_the_user(highest, rng):
    frame = long_frame()
    frame[list(ATTRIBUTES)] = rng.integers(1, highest + 1, (len(frame), len(ATTRIBUTES)))
    reading = read(frame.to_csv(index=False), survey="auto")
    assert "by taster and product" in note(reading, "looks like a tasting").text
    assert not reading.sure
    survey = read(frame.drop(columns="taster").to_csv(index=False), survey="auto")
    assert not any("tasting" in x.text for x in survey.notes)
