"""The points that build each axis: against R, and against the map that they are read beside."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from ca_core import InputError, Table
from ca_core.algebra.contributions import opposition
from ca_io.examples import EXAMPLES, example_dataset
from ca_io.options import ReadOptions
from ca_study import analyse
from ca_study.compute.scheduler import Scheduler
from ca_study.intake.carry_over import carry_over
from ca_study.intake.loading import File, load
from ca_study.methods import METHODS
from ca_study.methods_paragraph import methods_paragraph
from ca_study.run import run
from ca_study.settings import validate
from ca_study.sharing.shared_study import linked_study
from ca_study.storage import study_file
from layouts.exports.footnote import footnote
from layouts.figures.biplot import biplot, shown_points
from tests.support import DATA, random_table, up_to_rounding

R = json.loads((DATA / "surveys" / "r_contributions.json").read_text())
TEA = pd.read_csv(DATA / "surveys" / "tea.csv")
QUESTIONS = list(TEA)[:18]
HEADINGS = {"When": QUESTIONS[:6], "Where": QUESTIONS[6:12]}


def study_of(frame=TEA, **settings):
    data = frame.to_csv(index=False).encode()
    study = load([File("tea.csv", data, ReadOptions(survey=True))]).study
    return replace(study, settings=validate({"method": "mca"} | settings))


def analysis_of(study):
    return run(study.dataset, study.settings)


def tea(**settings):
    return analysis_of(study_of(**settings))


def listed(analysis, key="contributions_axis_1"):
    table = analysis.tables[key]
    return table.to_frame().set_axis(table.points)


def drawn(chart, settings):
    pairs = zip(chart.sets, shown_points(chart, settings), strict=True)
    return {points.keys[k]: points.xy[k] for points, kept in pairs for k in kept}


def legend(analysis):
    traces = biplot(analysis.maps[0], analysis.settings)["data"]
    entries = [x for x in traces if x["showlegend"]]
    return {x["name"]: x["marker"] for x in entries if "isNamedOnMap" not in x["meta"]["entry"]}


@pytest.mark.parametrize(
    ("case", "settings"),
    [
        ("plain", {}),
        ("weighted_and_passive", {"weight": "age", "supplementary": {"How": ["other"]}}),
    ],
)
def test_the_lists_of_tea_are_those_of_gdatools(case, settings):
    analysis = tea(**settings)
    for axis, lines in enumerate(R[case], 1):
        theirs = pd.DataFrame(lines)
        theirs.index = theirs["question"] + ": " + theirs["answer"]
        ours = listed(analysis, f"contributions_axis_{axis}")
        assert set(ours.index) == set(theirs.index)
        ours = ours.loc[theirs.index]
        assert_allclose(100 * ours["contribution"], theirs["contribution"], atol=1e-4)
        assert len(set((ours["coordinate"] < 0) == theirs["is_negative"])) == 1
        first = theirs["listed"].notna()
        assert_allclose(100 * ours["listed"][first], theirs["listed"][first], atol=1e-4)
        has_both = theirs.groupby("question")["is_negative"].transform("nunique") == 2
        assert (ours["opposition"].notna() == has_both).all()
        both = first & has_both
        # It works the deviation out from weights that it has rounded to one decimal.
        assert_allclose(100 * ours["opposition"][both], theirs["deviation"][both], rtol=2e-3)


def test_a_question_has_its_listed_sum_its_total_and_its_opposition():
    analysis = tea()
    how = listed(analysis).loc["how: tea bag", ["listed", "total", "opposition"]]
    assert_allclose(how.astype(float), [0.111033, 0.111965, 0.110906], atol=1e-6)
    assert analysis.tables["contributions_axis_1"].caption.startswith(
        "19 of the 45 active answers reach the average contribution of 2.22%, and build 87.0%"
    )


def test_opposition_is_the_variance_between_the_two_sides():
    masses, places = np.array([0.1, 0.3, 0.2]), np.array([-2.0, -1.0, 3.0])
    centre = np.average(places, weights=masses)
    between = 0.4 * (-1.25 - centre) ** 2 + 0.2 * (3 - centre) ** 2
    assert opposition(places, masses * places**2) == pytest.approx(between)
    assert np.isnan(opposition(places[:2], masses[:2]))


def test_the_rows_and_the_columns_of_a_table_are_those_of_factominer():
    crossed = R["crossed"]
    table = Table(crossed["counts"], [[*crossed["rows"]], [*crossed["columns"]]], ["row", "column"])
    analysis = run(table, validate({}))
    for axis in range(3):
        theirs = {
            f"{way}: {label}": shares[axis] / 100
            for way in ("row", "column")
            for label, shares in crossed[f"{way}s"].items()
            if shares[axis] > 100 / len(crossed[f"{way}s"])
        }
        ours = listed(analysis, f"contributions_axis_{axis + 1}")["contribution"]
        assert ours.to_dict() == pytest.approx(theirs, abs=1e-8)


def test_points_that_tie_with_the_average_are_listed():
    analysis = run(Table([[30, 10], [10, 30]]), validate({"min_contribution": "average-y"}))
    assert len(listed(analysis)) == len(drawn(analysis.maps[0], analysis.settings)) == 4


@pytest.mark.parametrize("look", [{}, {"flip_x": True, "flip_y": True, "plane": [2, 1]}])
@pytest.mark.parametrize("key", [x for x in METHODS if x not in ("dca", "seriation")])
def test_every_method_maps_the_points_that_it_lists_on_the_sides_that_it_names(key, look):
    name = METHODS[key].example
    view = {"view": "fitted"} if key == "cca" else {}
    for place, floor in enumerate(("average-x", "average-y")):
        settings = validate(
            {**EXAMPLES[name].settings, "method": key, "min_contribution": floor} | view | look
        )
        analysis = run(example_dataset(name), settings)
        found = next(x for x in analysis.method.contributions(analysis) if x.place == place)
        chart, table = analysis.maps[0], listed(analysis, found.key)
        assert chart.axis_titles[place].startswith(f"Axis {found.axis + 1}")
        centroids = {x for points in chart.sets if points.are_centroids for x in points.keys}
        points = drawn(chart, settings)
        assert points.keys() - centroids == set(table.index)
        moving = {x for points in chart.sets if points.trails is not None for x in points.keys}
        for point in set(table.index) - moving:
            sides = (("left", "right"), ("bottom", "top"))[place]
            assert table["side"][point] == sides[int(points[point][place] > 0)]
        assert all(x.data.size for x in analysis.method.contribution_paper_tables(analysis))


@pytest.mark.parametrize("turn", [{"angle": 120}, {"focus": "row: 1"}])
def test_the_sides_of_a_turned_map_are_not_called_left_and_right(turn):
    table = Table(random_table(0, 6, 5).counts, [[*"123456"], [*"abcde"]])
    assert set(listed(run(table, validate(turn | {"flip_x": True})))["side"]) == {
        "negative",
        "positive",
    }


def test_a_narrowed_map_says_what_it_leaves_out_and_other_maps_stay_whole():
    roles = {"questions": QUESTIONS[:17], "supplementary_variables": ["price"]}
    analysis = tea(min_contribution="average", **roles)
    both = {*listed(analysis).index, *listed(analysis, "contributions_axis_2").index}
    assert drawn(analysis.maps[0], analysis.settings).keys() == both
    assert analysis.maps[0].title == "Answers above the average contribution to axis 1 or axis 2"
    text = footnote(analysis, analysis.maps)
    assert (
        f"Drawn: {len(both)} of the 39 active answers, those above the average contribution to "
        "axis 1 or axis 2, and no supplementary point."
    ) in text
    assert "not shown" not in text and not legend(analysis)
    hiding = tea(min_contribution="average", hidden=["Tea: green"])
    text = footnote(hiding, hiding.maps)
    assert "Drawn: 22 of the 45 active answers, from those above" in text
    assert "Analysed but not shown: green." in text
    questions = tea(min_contribution="average", view="questions", **roles)
    assert len(drawn(questions.maps[0], questions.settings)) == 18
    assert "Drawn" not in footnote(questions, questions.maps)


def test_headings_sum_their_questions_and_share_a_look():
    analysis = tea(headings=HEADINGS)
    every = listed(analysis, "category_contributions")
    sums = analysis.tables["heading_contributions"].to_frame()
    for heading, names in (HEADINGS | {"Other questions": QUESTIONS[12:]}).items():
        own = every[[key.split(": ")[0] in names for key in every.index]]
        assert_allclose(sums.loc[heading], [6, len(own), *own.sum()[:3]])
    line = listed(analysis).loc["pub: pub"]
    assert (line["heading"], line["heading total"]) == ("Where", sums["axis 1"]["Where"])
    marks = legend(analysis)
    assert list(marks) == ["When", "Where", "Other questions"]
    assert len({x["color"] for x in marks.values()}) == 3
    assert len({x["symbol"] for x in marks.values()}) == 3
    assert "heading_contributions" not in tea().tables


def test_the_legend_tells_supplementary_questions_from_the_active_ones_of_a_heading():
    roles = {"questions": QUESTIONS[:12], "supplementary_variables": ["price"]}
    apart = legend(tea(headings=HEADINGS, **roles))
    assert list(apart) == ["When", "Where", "Other questions (supplementary)"]
    mixed = legend(tea(headings=HEADINGS | {"When": [*QUESTIONS[:6], "price"]}, **roles))
    assert list(mixed) == ["When", "Where", "Supplementary"]


def test_the_methods_paragraph_gives_the_headings_and_the_floor():
    study = study_of(headings={"Buying": ["where", "price"]}, min_contribution="average-y")
    text = str(methods_paragraph(study, analysis_of(study)).text)
    assert "grouped under headings: Buying (where and price)." in text
    assert "Only the points above the average contribution to axis 2 were drawn." in text


def test_the_printed_table_sets_the_sides_next_to_each_other_under_display_names():
    names = {"where": "Bought at", "where: chain store": "supermarket"}
    analysis = tea(headings=HEADINGS, names=names, flip_x=True)
    _, table, second = analysis.method.contribution_paper_tables(analysis)
    assert (table.spans[:4], second.spans[0]) == (["Left", "Left", "Right", "Right"], "Bottom")
    assert list(table.sections.values()) == ["Other questions", "Where", "When"]
    shown = [x.show(value) for x, value in zip(table.formats, table.data[0], strict=True)]
    assert [table.index[0], *shown] == [
        *("Bought at", "chain store+tea shop", "11.3%", "supermarket", "4.4%"),
        *("15.6%", "15.7%", "15.6%"),
    ]
    *headings, whole = table.data[list(table.totals)][:, [1, 3, 4, 5]].astype(float)
    assert_allclose(np.sum(headings, axis=0), whole)
    assert_allclose(whole[2:], [0.86951, 1], atol=1e-5)


def test_a_long_printed_table_says_that_it_is_cut():
    analysis = run(random_table(0, 1000, 4), validate({}))
    table = analysis.method.contribution_paper_tables(analysis)[0]
    assert (
        len(table.index) < 20 and "of them are printed; the sums are of them all" in table.caption
    )


def test_a_question_cannot_have_two_headings():
    with pytest.raises(InputError, match="pub is under both A and B"):
        analyse(TEA, method="mca", headings={"A": ["pub"], "B": ["pub"]})


def test_a_misspelt_question_under_a_heading_is_pointed_out_and_an_unused_one_is_not():
    notes = tea(headings={"A": ["pubs", "price", "age"]}, questions=QUESTIONS[:12]).notes
    assert "Under a heading, but not a question of these data: pubs." in [x.text for x in notes]


def test_headings_outlive_a_link_a_study_file_and_a_new_file():
    headings = HEADINGS | {"Private": ["price"]}
    study = study_of(headings=headings, questions=QUESTIONS[:17], min_contribution="average")
    link = study_file.decode(study_file.encode(linked_study(study, Scheduler())))
    assert link.settings.headings == {name: tuple(x) for name, x in HEADINGS.items()}
    before, after = (analysis_of(x).tables["heading_contributions"] for x in (study, link))
    assert (after.index, after.data) == (before.index, up_to_rounding(before.data))
    assert study_file.decode(study_file.encode(study)).settings == study.settings

    updated = study_of(TEA[50:].drop(columns="lunch"))
    carried = carry_over(study, updated, same_cases=False)
    assert carried.settings["headings"] == headings | {"When": [*QUESTIONS[:3], *QUESTIONS[4:6]]}
    assert carried.lost["headings"] == ["lunch"]


def test_the_heading_of_a_tick_all_question_covers_its_boxes_in_a_link_too():
    boxes = {f"Where do you drink it? - {x}": (TEA[x] == x) * 1 for x in ("home", "work", "pub")}
    study = study_of(TEA[["Tea", "How", "sugar", "how"]].assign(**boxes))
    (question,) = study.dataset.data.ticks
    study = replace(study, settings=validate({"method": "mca", "headings": {"P": [question.name]}}))
    for one in (study, linked_study(study, Scheduler())):
        assert analysis_of(one).tables["heading_contributions"].to_frame()["questions"]["P"] == 3


def test_the_average_as_a_floor_needs_the_third_format():
    table = load([File("t.csv", b",a,b\nx,3,1\ny,1,4\n", ReadOptions())]).study
    for floor, version in ((0.1, 1), ("average", 3)):
        study = replace(table, settings=validate({"min_contribution": floor}))
        assert json.loads(study_file.encode(study))["version"] == version
