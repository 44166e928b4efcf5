"""Prepared data must equal what pandas makes of the same file."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

from ca_core import InputError, Table
from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import SparseTable
from ca_core.data.ticks import Box, TickQuestion
from ca_io import example
from ca_io.options import ReadOptions
from ca_study import analyse
from ca_study.compute.cache import Cache
from ca_study.compute.scheduler import Scheduler
from ca_study.intake.carry_over import carry_over, is_update
from ca_study.intake.loading import File, load
from ca_study.prepare.bands import cut
from ca_study.prepare.crossing import prepared_dataset
from ca_study.prepare.non_answers import is_non_answer
from ca_study.prepare.passive import passive_shortcuts
from ca_study.run import run
from ca_study.settings import validate
from ca_study.storage import study_file
from ca_study.study import Study
from layouts.exports.footnote import footnote
from layouts.exports.snippet import snippet
from tests.support import WEIGHTED_SURVEY, up_to_rounding

_rng = np.random.default_rng(1)
FRAME = WEIGHTED_SURVEY.assign(
    years=_rng.integers(18, 90, 400),
    score=_rng.normal(size=400).round(3),
    rating=_rng.integers(1, 6, 400),
)
RECIPE = {
    "crossed": ["years", "brand"],
    "bands": {"years": [30, 45, 60]},
    "merged": {"brand": {"B or D": ["D", "B"]}},
    "category_order": {"brand": ["C", "B or D"]},
    "filters": {"town": ["York", "Hull"]},
    "ranges": {"score": [-1, None]},
}
LIGHT = {"eye": {"light": ["blue", "green"]}}


def study_of(frame=FRAME, **settings):
    study = load([File("survey.csv", frame.to_csv(index=False).encode(), ReadOptions())]).study
    return replace(study, settings=validate(settings))


def prepared(data, **settings):
    return prepared_dataset(
        data if isinstance(data, Dataset) else Dataset.of(data), validate(settings)
    )


def cells_of(table):
    return (table.to_dense() if isinstance(table, SparseTable) else table).counts


def kept_by_recipe():
    return FRAME[FRAME.town.isin(["York", "Hull"]) & (FRAME.score >= -1)]


def test_bands_merges_order_and_filters_give_the_table_that_pandas_gives():
    kept = kept_by_recipe()
    bands = pd.cut(kept.years, [0, 30, 45, 60, 200], right=False)
    brands = kept.brand.replace({"B": "B or D", "D": "B or D"})
    expected = pd.crosstab(bands, brands, kept.weight, aggfunc="sum")[["C", "B or D", "A"]]
    study = study_of(**RECIPE)
    assert study.table.rows == ("under 30", "30 to 44", "45 to 59", "60 and over")
    assert study.table.columns == ("C", "B or D", "A")
    np.testing.assert_array_equal(study.table.counts, expected)
    assert {"years", "brand"} <= {*prepared(study.dataset, **RECIPE).data.ordered}
    unordered = prepared(study.dataset, **RECIPE, in_order={"brand": False, "sex": True})
    assert {"brand", "sex"} & {*unordered.data.ordered} == {"sex"}


def test_a_link_holds_the_prepared_table_and_still_says_who_is_in_it():
    study = study_of(**RECIPE, names={"town": "Home"})
    shared = study_file.decode(study_file.encode(study.without_cases()))
    said = f"Only {len(kept_by_recipe())} of 400 cases: those where Home is York or Hull, and score"
    for one in (study, shared):
        analysis = run(one.dataset, one.settings)
        np.testing.assert_array_equal(analysis.table.counts, study.table.counts)
        assert said in footnote(analysis, analysis.maps)
        notes = [*one.file_notes, *(note.text for note in analysis.notes)]
        assert sum(said in text for text in notes) == 1


@pytest.mark.parametrize("is_table", [True, False])
def test_the_snippet_prepares_once(is_table, capsys):
    study = study_of(**RECIPE, weight="")
    if is_table:
        study = Study("t", Dataset.of(example("hair_eye")), validate({"merged": LIGHT}))
    exec(snippet(study), scope := {})
    assert scope["results"].summary == up_to_rounding(run(study.dataset, study.settings).summary)


def test_a_new_file_keeps_what_still_applies():
    before = study_of(**RECIPE)
    after = study_of(FRAME[FRAME.brand != "D"].drop(columns="score"))
    carried = carry_over(before, after, same_cases=False)
    assert is_update(before, after)
    assert carried.lost == {"merged": ["D"], "ranges": ["score"]}
    table = prepared_dataset(after.dataset, validate(carried.settings)).table
    assert (table.rows[0], table.columns) == ("under 30", ("C", "B or D", "A"))


def test_only_recoding_copies_the_codes_and_only_once():
    dataset, scheduler = study_of().dataset, Scheduler(Cache(2**26))

    def codes(**settings):
        return prepared_dataset(dataset, validate(settings), scheduler).data.codes

    assert codes(weight="years", in_order={"sex": True}) is dataset.data.codes
    other = RECIPE | {"weight": "", "questions": ["sex", "town"], "crossed": ["sex", "town"]}
    assert codes(**RECIPE) is codes(**other) is not dataset.data.codes


@pytest.mark.parametrize(
    ("weight", "column", "cells"),
    [
        (None, "weight", "weighted"),
        ("weight", "weight", "weighted"),
        ("", None, "counts"),
        ("years", "years", "weighted"),
        ("rating", "rating", "weighted"),
    ],
)
def test_the_weight_is_the_chosen_one(weight, column, cells):
    study = study_of(weight=weight, crossed=["sex", "town"])
    assert study.table.n == (FRAME[column].sum() if column else 400)
    assert prepared_dataset(study.dataset, study.settings).cells == cells
    assert any("weighted by weight" in x for x in study.file_notes) == (column == "weight")


def test_a_frequency_is_known_by_its_name_and_a_blank_weight_drops_its_case():
    numbers = [Annotation(name, np.array([2, np.nan, 3, 1])) for name in ("freq", "w")]
    codes = np.array([[0, 0, 1, 1], [0, 1, 0, 1]])
    cases = Cases(("a", "b"), (("x", "y"),) * 2, codes, numbers=tuple(numbers))
    dataset = Dataset(cases, "counts")
    assert [prepared(dataset, weight=x).cells for x in ("freq", "w")] == ["counts", "weighted"]
    assert prepared(dataset, weight="freq").table.counts.tolist() == [[2, 0], [3, 1]]
    assert any("blank weight: 1 of" in x for x in analyse(dataset, weight="freq").notes)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"weight": "score"}, r"score cannot be the weight, as it is -[\d.]+ on line \d"),
        ({"weight": "town"}, "town cannot be a number"),
        ({"merged": {"brand": {"x": ["A", "Z"]}}}, "brand has no category Z"),
        ({"merged": {"brand": {"x": ["A"], "y": ["A"]}}}, "into both x and y"),
        ({"filters": {"twon": ["York"]}}, "no variable twon"),
        ({"filters": {"score": ["1"]}}, "score is a number"),
        ({"ranges": {"years": [200, None]}}, "None of the 400 cases"),
        ({"bands": {"years": 1}}, "The setting bands"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(settings, message):
    with pytest.raises(InputError, match=message):
        analyse(study_of().dataset, **settings)


def test_blanks_can_be_kept_or_dropped_and_a_question_can_be_a_number():
    dataset = study_of().dataset
    assert len(prepared(dataset, filters={"brand": [""]}).data) == FRAME.brand.isna().sum()
    notes = analyse(dataset, filters={"brand": ["A", "B", "C", ""]}).notes
    assert any("brand is anything but D." in x for x in notes)
    cases = prepared(dataset, as_numbers=["rating"]).data
    assert "rating" not in cases.variables
    np.testing.assert_array_equal(cases.number("rating"), FRAME.rating)


@pytest.mark.parametrize("seed", range(6))
def test_every_value_lies_in_the_band_that_its_label_names(seed):
    rng = np.random.default_rng(seed)
    values = (rng.normal(size=600) * 10.0 ** (seed - 1)).round(seed % 2 * 4 + (seed == 0) * 3)
    for bands in (4, list(rng.choice(values, 3) + 0.25)):
        labels, codes = cut("x", values, bands)
        for code, label in enumerate(labels):
            inside, words = values[codes == code], label.replace(",", "").split()
            if words[0] != "under":
                assert (inside >= float(words[0])).all()
            if "under" in words:
                assert (inside < float(words[-1])).all()
            elif "over" not in words:
                assert (inside <= float(words[-1])).all()
    if seed % 2:
        assert np.ptp(np.bincount(cut("x", values, 4)[1])) <= 2


def test_ties_stay_in_one_band():
    labels, codes = cut("x", np.array([0.0] * 8 + [1, 2, np.nan]), 4)
    assert (labels, codes.tolist()) == (("under 1", "1 and over"), [0] * 8 + [1, 1, -1])


def test_dense_and_sparse_tables_merge_alike():
    table = example("hair_eye")
    frame = pd.DataFrame(table.counts, *map(list, table.labels))
    frame = frame if table.variables[0] == "eye" else frame.T
    expected = frame.rename({"blue": "light", "green": "light"}).groupby(level=0, sort=False).sum()
    ways = [frame.index, frame.columns], ["eye", "hair"]
    for cells in (frame.to_numpy(), csr_array(frame.to_numpy())):
        merged = prepared(Table(cells, *ways), merged=LIGHT).table
        assert merged.rows == tuple(expected.index)
        np.testing.assert_array_equal(cells_of(merged), expected)


def test_merging_goes_by_what_a_cell_means():
    ways, both = ([list("abc"), list("xy")], ["r", "c"]), {"r": {"ab": ["a", "b"]}}
    present = np.array([[1, 0], [1, 1], [0, 1]])
    for cells in (present, csr_array(present)):
        assert cells_of(prepared(Table(cells, *ways), merged=both).table).tolist() == [
            [1, 1],
            [0, 1],
        ]
    down = Table([[20, 50], [30, 10], [50, 40]], *ways, percentages=True)
    assert prepared(down, merged=both).table.counts.tolist() == [[50, 60], [50, 40]]
    with pytest.raises(InputError, match="do not add up to 100 over c"):
        prepared(down, merged={"c": {"xy": ["x", "y"]}})
    ticks = analyse(Table(down.counts, *ways), merged=both, cells="ticks")
    assert any("counts several times" in x for x in ticks.notes)
    with pytest.raises(InputError, match="filters needs a file with one row per case"):
        prepared(down, filters={"r": ["a"]})


def test_a_category_that_one_wave_lacks_adds_nothing_but_a_missing_cell_stays_missing():
    cells = np.full((3, 2, 2), 2.0)
    cells[0, :, 0] = cells[1, 0, 1] = np.nan
    merged = prepared(Table(cells), merged={"row": {"both": ["row 1", "row 2"]}}).table
    np.testing.assert_array_equal(merged.counts[0], [[2, np.nan], [2, 4]])


def test_a_merged_category_keeps_only_the_facts_that_its_members_share():
    facts = (Annotation("depth", np.array([1.0, 2, 3])), Annotation("soil", ("clay", "clay", "")))
    table = Table(np.ones((3, 2)) * 2, [list("abc"), list("xy")], ["r", "c"])
    dataset = Dataset(table, "counts", annotations=(Annotations("r", tuple("abc"), facts),))
    depth, soil = prepared(dataset, merged={"r": {"a": ["b"]}}).annotations[0].of("ac").columns
    np.testing.assert_array_equal(depth.values, [np.nan, 3])
    assert soil.values == ("clay", "")


def test_merged_options_of_a_tick_all_question_count_a_case_once():
    codes = np.random.default_rng(0).integers(2, size=(4, 200))
    question = TickQuestion("uses", ("uses",), tuple(Box(x, "1", (x.upper(),)) for x in "abc"))
    cases = Cases((*"abc", "sex"), (("0", "1"),) * 4, codes, ticks=(question,))
    dataset = Dataset(cases, "counts", ("uses", "sex"))
    net = {"merged": {"uses": {"AB": ["A", "B"]}}, "category_order": {"uses": ["C"]}}
    table = prepared(dataset, **net).table
    assert table.rows == ("C", "AB")
    assert table.counts[1].tolist() == np.bincount(codes[3], codes[0] | codes[1]).tolist()
    assert len(prepared(dataset, filters={"uses": ["A", "C"]}).data) == (codes[0] | codes[2]).sum()


def test_the_usual_wordings_of_no_answer_are_known_and_answers_are_not():
    wordings = (
        "Don’t know|DK/NA|98. DON'T KNOW (VOL.)|Refused|Prefer not to say|Don't know/Refused|N/A|"
        "Can't choose|Weiß nicht|Ne sait pas|NS/NC|Not sure|(-9) No answer|I'd rather not say"
    )
    answers = (
        "No|None|Neither|Other|Don't know anyone there|Never|Refused credit|Na'vi|9|Declined by"
    )
    assert [x for x in wordings.split("|") if not is_non_answer(x)] == []
    assert [x for x in answers.split("|") if is_non_answer(x)] == []


def test_the_shortcuts_find_rare_answers_by_their_weighted_share():
    codes = np.array([[0] * 90 + [1] * 6 + [2] * 4, np.arange(100) % 25])
    labels = (("yes", "no", "Don't know"), tuple(map(str, range(25))))
    cases = Cases(("a", "all rare"), labels, codes)

    def found(cases, **settings):
        dataset = Dataset(cases, "weighted")
        shortcuts = passive_shortcuts(dataset, cases.variables, validate(settings), Scheduler())
        return {x.kind: x.answers for x in shortcuts}

    assert found(cases) == {kind: {"a": ("Don't know",)} for kind in ("non-answer", "rare")}
    assert found(cases, supplementary={"a": ["Don't know"]}) == {}
    weighted = replace(cases, weights=np.array([1, 0.5, 2])[codes[0]])
    assert found(weighted)["rare"]["a"] == ("no",)
