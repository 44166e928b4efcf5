"""In black and white a map must say all that it said in colour."""

import re
from collections import defaultdict
from html import unescape

import numpy as np
import orjson
import pandas as pd
import pytest

from ca_io.examples import EXAMPLES, example_dataset
from ca_io.reader import ReadOptions
from ca_study.intake.loading import File, load
from ca_study.methods import METHODS
from ca_study.run import run
from ca_study.settings import validate
from ca_study.study import Study
from layouts.exports.report import report
from layouts.figures.biplot import biplot
from layouts.figures.greys import SIGNED_SHADES, greyed, split_colour
from layouts.page.open_menu import open_example
from tests.support import EXAMPLES as FILES

OPENED = {name: (name, {}) for name in EXAMPLES} | {
    f"method {key}": (method.example, {"method": key}) for key, method in METHODS.items()
}
STYLED = {
    "regions": ("hair_eye", {"regions": True, "selected": ["hair: blond"]}),
    "clusters": ("brands", {"method": "ca", "clusters": "both", "cluster_count": 4}),
    "a group of both sides": ("hair_eye", {"groups": {"fair": ["hair: blond", "eye: blue"]}}),
    "hulls": ("meadows", {"group_outline": "hull", "size_by": "pH"}),
    "colours and shapes": ("meadows", {"shape_by": "valley"}),
    "a scale and shapes": ("meadows", {"colour_by": "pH", "shape_by": "management"}),
    "respondents": ("election", {"view": "respondents", "colour_by": "Party"}),
    "headings": ("election", {"headings": {"Own": ["Party", "Self", "Vote"]}}),
}


def analysed(example, settings, **more):
    opened = open_example(example, **{k: x for k, x in settings.items() if k == "method"})
    return run(example_dataset(example), validate(opened["study"]["settings"] | settings | more))


def figures(analysis):
    maps = (chart for view in analysis.views.values() for chart in view.maps if chart.axis_titles)
    return [biplot(chart, analysis.settings) for chart in maps]


def hues(text):
    """But for those of tooltips and of a group's form, which are never printed."""
    text = re.sub(r"(color:|ownColour': ')#", "", text)
    found = re.findall(r"#[0-9a-f]{6}\b|rgba?\([\d., ]+\)", text)
    return {x for x in found if len(set(bytes.fromhex(split_colour(x)[0][1:]))) > 1}


def mark(trace):
    marker = trace["marker"]
    return marker["symbol"], split_colour(marker["color"])[0]


def has_points(trace):
    meta = trace.get("meta", {})
    return bool(meta.get("keys") or "crowd" in meta or "cloud" in meta)


@pytest.mark.parametrize("case", OPENED | STYLED)
def test_there_is_no_hue_and_what_differed_still_differs(case):
    example, settings = (OPENED | STYLED)[case]
    in_colour = figures(analysed(example, settings))
    in_grey = figures(analysed(example, settings, black_and_white=True))
    assert in_colour
    for before, after in zip(in_colour, in_grey, strict=True):
        assert hues(str(before))
        assert not hues(str(after))
        pairs = list(zip(before["data"], after["data"], strict=True))
        drawn = {mark(x): mark(y) for x, y in pairs if has_points(x) and mark(x)[0] != "x"}
        filled = [y for x, y in drawn.items() if not x[0].endswith("-open")]
        assert len(set(filled)) == len(filled)
        assert all(x[0].endswith("-open") == y[0].endswith("-open") for x, y in drawn.items())
        for x, y in pairs:
            assert np.array_equal(x["x"], y["x"])
            is_a_key = x["showlegend"] and "size" not in (x["meta"].get("entry") or {})
            if is_a_key and mark(x) in drawn and not mark(x)[0].endswith("-open"):
                assert mark(y) == drawn[mark(x)], x["name"]


def survey(questions, **settings):
    rng = np.random.default_rng(0)
    lean = rng.normal(size=(300, 1)) + rng.normal(size=(300, questions))
    names = [f"item{k}" for k in range(questions)]
    frame = pd.DataFrame(
        {x: np.where(lean[:, k] > 0, f"a{k}", f"b{k}") for k, x in enumerate(names)}
    )
    data = load([File("s.csv", frame.to_csv(index=False).encode(), ReadOptions())]).study.dataset
    active = [x for x in names if x not in settings.get("supplementary_variables", ())]
    given = {"method": "mca", "questions": active, "black_and_white": True} | settings
    analysis = run(data, validate(given))
    return biplot(analysis.maps[0], analysis.settings)["data"]


@pytest.mark.parametrize("questions", [11, 20])
def test_every_question_has_a_mark_of_its_own(questions):
    marks = [mark(x) for x in survey(questions) if has_points(x)]
    assert len(set(marks)) == len(marks) == questions
    assert {fill for _, fill in marks} == {"#000000", "#b0b0b0"}


def test_questions_past_twenty_share_a_dot_that_the_legend_explains():
    traces = survey(24)
    small = [x for x in traces if has_points(x) and x["marker"]["size"] < 6]
    assert len(small) == 4
    assert {mark(x) for x in small} == {mark(traces[-1])}
    assert "no mark is left" in traces[-1]["name"]


def test_supplementary_answers_alone_are_open_and_italic():
    traces = [x for x in survey(6, supplementary_variables=["item4", "item5"]) if has_points(x)]
    looks = [(mark(x)[0].endswith("-open"), x["meta"]["italic"]) for x in traces]
    assert looks == [(False, False)] * 4 + [(True, True)] * 2


def test_a_higher_number_is_darker_and_a_blank_has_the_legends_shape():
    sites = pd.read_csv(FILES / "meadows.csv", index_col=0)
    sites.loc[sites.index[:3], "pH"] = np.nan
    file = File("m.csv", sites.to_csv().encode(), ReadOptions())
    settings = validate({"colour_by": "pH", "black_and_white": True})
    traces = figures(run(load([file]).study.dataset, settings))[0]["data"]
    marks = {y: mark(x) for x in traces if has_points(x) for y in x["meta"]["labels"]}
    greys = [marks[site][1] for site in sites["pH"].dropna().sort_values().index]
    assert greys == sorted(greys, reverse=True)
    assert len(set(greys)) > 8
    (key,) = (mark(x) for x in traces if x.get("name") == "not given" and x["showlegend"])
    assert {marks[site] for site in sites.index[:3]} == {key}
    assert key[0] != marks[sites.index[3]][0]


def test_each_outline_has_the_dash_that_the_legend_shows():
    settings = {"group_outline": "hull", "black_and_white": True}
    traces = figures(analysed("meadows", settings))[0]["data"]
    outlines = [x["line"]["dash"] for x in traces if x.get("name") == "outline"]
    entries = [x["meta"]["entry"] for x in traces if x["showlegend"]]
    assert outlines == [x["line"] for x in entries if "level" in x] == ["solid", "dash", "dot"]


def test_a_mean_point_has_the_mark_of_its_respondents():
    settings = {"view": "respondents", "group_by": ["Vote"], "group_layout": "cloud"}
    analysis = analysed("election", settings, black_and_white=True)
    marks = defaultdict(list)
    for trace in filter(has_points, biplot(analysis.maps[0], analysis.settings)["data"]):
        marks[trace["name"]].append(mark(trace))
    (one, same), (other, alike) = marks["Clinton"], marks["Dole"]
    assert one == same != other == alike


def test_the_means_of_two_factors_have_the_legends_marks():
    settings = {"view": "respondents", "group_by": ["Party", "Vote"], "black_and_white": True}
    analysis = analysed("election", settings)
    traces = biplot(analysis.maps[0], analysis.settings)["data"]
    keys = {x["name"]: mark(x) for x in traces if x["showlegend"] and "level" in x["meta"]["entry"]}
    assert {x["name"]: mark(x) for x in traces if has_points(x)} == keys
    assert len(set(keys.values())) == len(keys) > 1


def test_a_label_that_reads_like_a_colour_is_left_alone():
    trace = {"text": ["#ff0000"], "meta": {"labels": ["#ff0000"], "colour": "#ff0000"}}
    assert greyed(trace) == {
        "text": ["#ff0000"],
        "meta": {"labels": ["#ff0000"], "colour": "#4c4c4c"},
    }


@pytest.mark.parametrize("case", [x for x in OPENED if x.startswith("method")])
def test_every_figure_of_a_report_is_grey_and_signed_shades_are_explained(case):
    analysis = analysed(*OPENED[case], black_and_white=True)
    page = report(Study("s", analysis.dataset, analysis.settings), analysis).decode()
    drawn = [unescape(x) for x in re.findall(r'data-figure="(\{[^"]*)"', page)]
    assert drawn
    assert not hues("".join(drawn))
    signed = sum(trace.get("zmin") == -1 for x in drawn for trace in orjson.loads(x)["data"][:1])
    assert page.count(SIGNED_SHADES) == signed
