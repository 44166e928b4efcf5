import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ca_core import InputError
from ca_io.options import ReadOptions
from ca_study.intake.loading import File, load
from ca_study.intake.wave_names import PASTED, numbered_order, wave_names
from ca_study.storage import study_file
from tests.support import SURVEY, WEIGHTED_SURVEY, as_csv, structured_counts


def table_file(name, seed, rows="abcd"):
    return File(name, as_csv(structured_counts(seed, len(rows), 3), list(rows)), ReadOptions())


def case_file(name, frame, **options):
    return File(name, frame.to_csv(index=False).encode(), ReadOptions(**options))


@pytest.mark.parametrize(
    ("sources", "earlier", "names"),
    [
        (["coffee_wave_1", "coffee_wave_2"], [], ["Wave 1", "Wave 2"]),
        (["tracker 2023 final", "tracker 2024 final"], [], ["2023", "2024"]),
        (["uk_2023-11", "uk_2023-12"], [], ["2023-11", "2023-12"]),
        (["brands_2023_Q4", "brands_2024_Q1"], [], ["2023 Q4", "2024 Q1"]),
        (["brands", "brands_new"], [], ["brands", "brands new"]),
        (["data", "data", "data"], [], ["Wave 1", "Wave 2", "Wave 3"]),
        (["a", "b", "a"], [], ["a", "b", "a (2)"]),
        ([PASTED, PASTED], [], ["Wave 1", "Wave 2"]),
        ([PASTED, "coffee_wave_2"], [], ["Wave 1", "Wave 2"]),
        ([PASTED], ["spring", "autumn"], ["Wave 3"]),
        (["coffee_wave_3"], ["Wave 1", "Wave 2"], ["Wave 3"]),
        (["votes_2008"], ["1988", "1998"], ["2008"]),
        (["votes_1998"], ["1988", "1998"], ["1998 (2)"]),
    ],
)
def test_waves_are_named_by_what_differs(sources, earlier, names):
    assert wave_names(sources, earlier) == names


def test_files_are_put_in_order_only_where_one_number_tells_it():
    assert numbered_order(["w10.csv", "w2.csv", "w1.csv"]) == [2, 1, 0]
    assert numbered_order(["Q4 2023", "Q1 2024"]) == numbered_order(["before", "after"]) == [0, 1]


def test_tables_become_waves_with_gaps_for_the_labels_that_one_lacks():
    files = [table_file("t_2021.csv", 0), table_file("t_2022.csv", 1, "dcb")]
    study = load([*files, table_file("t_2023.csv", 2, "abcde")]).study
    table = study.table
    assert (table.variables[2], table.labels[2]) == ("wave", ("2021", "2022", "2023"))
    assert study.settings.method == "waves"
    assert_array_equal(table.counts[3:0:-1, :, 1], structured_counts(1, 3, 3))
    assert np.isnan(table.counts).all(axis=1).T.tolist() == [
        [False, False, False, False, True],
        [True, False, False, False, True],
        [False] * 5,
    ]


@pytest.mark.parametrize("weighted", [False, True])
def test_a_wave_added_to_a_study_file_gives_the_same_as_loading_them_all(weighted):
    if weighted:
        files = [case_file(f"w_{k}0.csv", WEIGHTED_SURVEY[k::3]) for k in range(3)]
    else:
        files = [table_file(f"w_{k}0.csv", k, "abcde"[k:]) for k in range(3)]
    saved = File("saved", study_file.encode(load(files[:2]).study), ReadOptions())
    whole, added = load(files).study, load([saved, files[2]]).study
    assert (added.table.labels, added.has_cases) == (whole.table.labels, weighted)
    assert_allclose(added.table.counts, whole.table.counts)


def test_weighted_cases_stay_cases_even_where_a_wave_lacks_an_answer():
    first, second = WEIGHTED_SURVEY[:200], WEIGHTED_SURVEY[200:].query("brand != 'D'")
    files = [case_file("a.csv", first, variables=("age", "brand"))]
    study = load([*files, case_file("b.csv", second[second.columns[::-1]])]).study
    assert (study.dataset.cells, len(study.dataset.data)) == ("weighted", 200 + len(second))
    table = study.table
    for k, frame in enumerate((first, second)):
        sums = frame.groupby(["age", "brand"]).weight.sum().unstack()
        expected = sums.reindex(index=table.rows, columns=table.columns, fill_value=0)
        assert_allclose(table.counts[:, :, k], expected)
    assert "b: no case has D, which counts as 0 there." in study.file_notes


def test_plain_cases_give_a_gap_and_not_a_zero_for_an_answer_that_a_wave_lacks():
    frames = SURVEY[:200], SURVEY[200:].query("brand != 'D'")
    files = [case_file(f"{k}.csv", x, variables=("age", "brand")) for k, x in enumerate(frames)]
    assert np.isnan(load(files).study.table.select(1, ["D"]).counts[:, 0, 1]).all()


def test_too_many_waves_and_tables_of_three_variables_are_refused():
    with pytest.raises(InputError, match=r"13 waves.*up to 12"):
        load([table_file(f"{k}.csv", k) for k in range(13)])
    three = case_file("three.csv", SURVEY, variables=("age", "brand", "town"))
    with pytest.raises(InputError, match="three has three variables"):
        load([three, table_file("two.csv", 0)])
