"""The table beside the map: its figures against R's, and its marks against the reading."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_io.examples import example_dataset
from ca_io.options import ReadOptions
from ca_study.findings.cells import StrongestCells
from ca_study.findings.claims import LEVEL
from ca_study.intake.loading import File, load
from ca_study.methods.paired.matched.moves import Moves
from ca_study.methods.paired.square.claims import UnevenPairs
from ca_study.run import run
from ca_study.settings import validate
from ca_study.user_table.order import lines_on_show
from tests.support import DATA, SURVEY, structured_counts, survey_study, up_to_rounding

R = json.loads((DATA / "r_cells.json").read_text())
MEASURES = ("row_percentages", "column_percentages", "expected", "cell_residuals")


def analysed(data, **settings):
    return run(example_dataset(data) if isinstance(data, str) else data, validate(settings))


def marks(analysis):
    """The labels of the marked cells, or the reason why there are none."""
    table = analysis.user_table
    rows, columns = table.shown(0), table.shown(1)
    passing = table.tests(rows, columns)
    if isinstance(passing, str):
        return passing
    labels = table.table.labels
    return {(labels[0][rows[i]], labels[1][columns[j]]) for i, j in np.argwhere(passing)}


def claim(analysis, kind):
    return next(x for x in analysis.presentation.claims if isinstance(x, kind))


@pytest.mark.parametrize("name", ["hair_eye", "titanic"])
@pytest.mark.parametrize("settings", [{}, {"beta": 0.3}, {"method": "nsca"}, {"method": "taxicab"}])
def test_percentages_expected_counts_and_residuals_are_those_of_r(name, settings):
    tables = analysed(Table(R[name]["counts"]), **settings).tables
    for key in MEASURES:
        assert tables[key].data == up_to_rounding(np.array(R[name][key]))


def test_the_residuals_of_flows_add_up_to_bowkers_statistic_in_r():
    flows = Table(R["flows"]["counts"], [list("abcdefgh")] * 2)
    residuals = analysed(flows, method="square").tables["cell_residuals"].data
    assert np.square(np.triu(residuals)).sum() == up_to_rounding(R["flows"]["bowker"])


def test_a_subset_keeps_the_whole_tables_figures_and_a_supplementary_row_changes_none():
    counts = np.array(R["hair_eye"]["counts"])
    table = Table([*counts, [9, 1, 0, 30]], [list("abcde"), list("wxyz")])
    subset = {"row": ["b", "c"], "column": ["w", "y", "z"]}
    tables = analysed(table, supplementary={"row": ["e"]}, subset=subset).tables
    for key in MEASURES:
        assert (list(tables[key].index), list(tables[key].columns)) == (list("bce"), list("wyz"))
        assert tables[key].data[:2] == up_to_rounding(np.array(R["hair_eye"][key])[1:3, [0, 2, 3]])
    average = counts.sum(axis=0) / counts.sum()
    assert tables["expected"].data[2] == up_to_rounding(40 * average[[0, 2, 3]])


def read(text, **options):
    return load([File("file.csv", text.encode(), ReadOptions(**options))]).study.dataset


def _ticked():
    rng, lines = np.random.default_rng(0), ["age,drinks"]
    for age, rates in [("young", [0.8, 0.3, 0.4]), ("old", [0.3, 0.7, 0.4])] * 150:
        ticked = np.array(["cola", "tea", "water"])[rng.random(3) < rates]
        lines.append(f"{age},{';'.join(ticked) or 'water'}")
    return "\n".join(lines)


TWO_WAY = {
    "counts": lambda: analysed("hair_eye"),
    "taxicab": lambda: analysed("brands", method="taxicab"),
    "predicted": lambda: analysed("brands", method="nsca"),
    "subset": lambda: analysed("hair_eye", subset={"eye": ["blue", "green", "hazel"]}),
    "supplementary": lambda: analysed("brands", supplementary={"brand": ["Oracle"]}),
    "weights": lambda: analysed(survey_study(weighted=True).dataset, crossed=["age", "brand"]),
    "clusters": lambda: analysed(
        read(SURVEY.assign(street=np.arange(len(SURVEY)) // 8).to_csv(index=False), survey=True),
        crossed=["age", "brand"],
        sampling_cluster="street",
    ),
    "bases": lambda: analysed(
        read(
            "Answer,North,South,East\nyes,60%,30%,41%\nno,25%,50%,39%\nunsure,15%,20%,20%\nBase,300,250,90"
        )
    ),
    "ticks": lambda: analysed(read(_ticked()), crossed=["age", "drinks"]),
    "waves": lambda: analysed("referenda", method="waves", held_at="1988", table_of=["1988"]),
    "sparse": lambda: analysed(
        Table(sparse.csr_array(structured_counts(0, 12, 9) - 1)), independent_counts=True
    ),
}


@pytest.mark.parametrize("name", TWO_WAY)
def test_a_cell_is_marked_exactly_when_the_reading_may_name_it(name):
    analysis = TWO_WAY[name]()
    cells, marked = claim(analysis, StrongestCells), marks(analysis)
    assert cells.is_made and {tuple(x.split(" × ")) for x in cells.named} <= marked
    rows, columns = cells.cells_of.labels
    for cell in (*cells.listed, *cells.commoner, *cells.rarer):
        labels = rows[cell.place[0]], columns[cell.place[1]]
        assert (labels in marked) == (cell.p_value <= LEVEL)


def test_clumps_mark_no_cell_until_the_user_says_that_the_counts_are_separate_cases():
    clumped = Table(np.random.default_rng(3).negative_binomial(0.5, 0.05, (25, 12)))
    assert "clumps" in marks(analysed(clumped))
    assert len(marks(analysed(clumped, independent_counts=True))) > 20


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"cells": "amounts"}, "amounts, not counts"),
        ({"cells": "percentages"}, "percentages, not counts"),
        ({"cells": "ticks"}, "several cells"),
        ({"constant": 1}, "a constant"),
    ],
)
def test_no_cell_is_marked_where_no_test_is_valid(settings, reason):
    assert reason in marks(analysed("hair_eye", **settings))


def test_noise_is_seldom_marked():
    rng = np.random.default_rng(0)
    means = np.outer([40, 10, 3, 1], [3, 1, 0.5, 2, 1])
    found = [marks(analysed(Table(rng.poisson(means)))) for _ in range(60)]
    assert sum(isinstance(x, set) and bool(x) for x in found) <= 3


def test_the_marks_of_a_change_and_of_flows_are_the_cells_that_the_reading_counts():
    change = analysed("referenda", method="matched")
    moves = claim(change, Moves)
    assert len(marks(change)) == moves.moved > 0
    assert {x.labels for x in moves.cells} <= marks(change)
    shown = change.user_table.block(*(change.user_table.shown(way) for way in (0, 1)))
    for cell in moves.cells:
        place = tuple(map(tuple.index, change.user_table.table.labels, cell.labels))
        shares = shown.earlier.figures("total")[place], shown.figures("total")[place]
        assert shares == up_to_rounding((cell.before, cell.after))

    flows = analysed("mobility", method="square")
    pairs = claim(flows, UnevenPairs)
    assert len(marks(flows)) == 2 * pairs.uneven > 0
    assert {y for x in pairs.flows for y in (x.labels, x.labels[::-1])} <= marks(flows)


def test_a_survey_crosses_two_questions_and_a_link_without_respondents_does_the_same():
    study = survey_study(method="mca")
    analysis = run(study.dataset, study.settings)
    table = analysis.user_table.table
    assert set(table.variables) == {"age", "brand"}
    crossed = SURVEY.groupby(list(table.variables)).size().unstack()
    assert (crossed.loc[list(table.rows), list(table.columns)].to_numpy() == table.counts).all()
    built_in = {("young", "A"), ("middle", "B"), ("old", "C")}
    assert {frozenset(x) for x in built_in} <= {frozenset(x) for x in marks(analysis)}

    shared = study.without_cases(analysis.scheduler)
    assert marks(run(shared.dataset, shared.settings)) == marks(analysis)
    unrelated = replace(study, settings=validate({"method": "mca", "table_of": ["sex", "town"]}))
    assert "chance" in marks(run(unrelated.dataset, unrelated.settings))
    picked = analysed(study.dataset, method="mca", selected=["town: York"])
    assert picked.user_table.table.variables[0] == "town"


def test_lines_follow_the_map_as_it_is_drawn():
    def order(**settings):
        analysis = analysed("hair_eye", **settings)
        rows, _ = lines_on_show(analysis.user_table, analysis.maps[0], ())
        return [analysis.user_table.table.rows[k] for k in rows]

    assert order(on_right="eye: blue") == ["brown", "hazel", "green", "blue"]
    assert order(on_right="eye: brown") == ["blue", "green", "hazel", "brown"]


def test_a_large_sparse_table_shows_its_leading_lines_and_the_picked_one():
    counts = structured_counts(1, 500, 90, mean=0.5) - 1
    analysis = analysed(Dataset.of(Table(sparse.csr_array(counts))), cells="amounts")
    table, chart = analysis.user_table, analysis.maps[0]
    least = int(chart.importance(chart.active(0)).argmin())
    assert least not in lines_on_show(table, chart, ())[0]
    rows, columns = lines_on_show(table, chart, table.keys(0, least))
    assert least in rows and len(rows) * len(columns) < 4_200
    shares = counts / counts.sum(axis=1, keepdims=True)
    shown = table.block(rows, columns).figures("rows")[:-1, :-1]
    assert shown == up_to_rounding(shares[np.ix_(rows, columns)])
    assert not {*MEASURES} & {*analysis.tables}


def test_the_margins_of_percentages_are_means():
    values = np.array([[10.0, 50, 30], [20, 40, 90]])
    table = analysed(Table(values), cells="percentages").user_table
    figures = table.block(np.arange(2), np.arange(3)).figures("cells")
    assert (figures[:, -1].tolist(), figures[-1].tolist()) == ([30, 50, 40], [15, 45, 60, 40])


def test_clusters_on_one_axis_leave_the_map_its_plane():
    analysis = analysed("brands", clusters="rows", cluster_axes=1)
    assert len(analysis.maps[0].axis_titles) == 2
    alone = analysed("brands", clusters="rows", axes=1).tables["clusters"].data
    assert (analysis.tables["clusters"].data == alone).all()
    assert (analysed("brands", clusters="rows").tables["clusters"].data != alone).any()
