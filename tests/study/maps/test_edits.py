"""Edits change no number, say nothing false, and are kept."""

from dataclasses import replace

import pytest
from numpy.testing import assert_array_equal

from ca_core import InputError, Table
from ca_core.data.dataset import Dataset
from ca_io import example
from ca_io.examples import example_dataset
from ca_study.intake.carry_over import carry_over
from ca_study.methods import METHODS
from ca_study.run import run
from ca_study.settings import changed, validate
from ca_study.storage.study_file import decode, encode
from ca_study.study import Study
from layouts.components.identity import frame_key
from layouts.exports.report import report
from layouts.figures.biplot import biplot
from tests.study.findings.built import Postponing
from tests.support import random_table

HAIR_EYE = example("hair_eye")


def edits_for(chart):
    first, second, third = chart.sets[0].keys[:3]
    return {
        "titles": {chart.key: "A <b>title</b>"},
        "subtitles": {chart.key: "A subtitle"},
        "axis_ends": {chart.key: [{"text": "Premium", "side": "left"}]},
        "colours": {first: "#123456", chart.sets[0].variable: "#654321"},
        "emphasised": [first],
        "hidden": [second],
        "groups": {"Ours": [third]},
        "group_colours": {"Ours": "#00aa00"},
        "font_size": 15,
    }


EDITS = edits_for(run(HAIR_EYE, validate({})).maps[0])


def hair_eye(**settings):
    return run(HAIR_EYE, validate(settings))


def said(analysis):
    return {part.heading: part.text for part in analysis.reading}


def drawn(analysis):
    traces = biplot(analysis.maps[0], analysis.settings)["data"]
    return {
        key: (trace["x"][k], trace["y"][k], trace)
        for trace in traces
        for k, key in enumerate(trace.get("meta", {}).get("keys", ()))
    }


# A seriation draws a matrix, which has no points to hide or group.
@pytest.mark.parametrize("method", [x for x in METHODS if x != "seriation"])
def test_every_method_draws_the_edits_and_no_number_changes(method):
    table = example_dataset(METHODS[method].example)
    plain = run(table, validate({"method": method}))
    edits = edits_for(plain.maps[0])
    edited = run(table, validate({"method": method} | edits))
    assert edited.summary == plain.summary and frame_key(edited) == frame_key(plain)
    for key, before in plain.tables.items():
        numbers = [x.to_frame().select_dtypes("number") for x in (before, edited.tables[key])]
        assert_array_equal(*numbers)

    first, second, third = plain.maps[0].sets[0].keys[:3]
    before, after = drawn(plain), drawn(edited)
    assert {key: x[:2] for key, x in after.items()} == {
        key: x[:2] for key, x in before.items() if key != second
    }
    own, group = after[first][2]["meta"], after[third][2]
    assert (own["colour"], own["colours"][0], own["emphasis"][0]) == ("#654321", "#123456", True)
    assert (group["name"], group["marker"]["color"], group["showlegend"]) == (
        "Ours",
        "#00aa00",
        True,
    )
    figure = biplot(edited.maps[0], edited.settings)
    meta = figure["layout"]["meta"]
    assert (meta["title"], meta["subtitle"]) == ("A <b>title</b>", "A subtitle")
    assert (meta["axisEnds"], meta["fontSize"]) == ({"left": "Premium"}, 15)
    assert figure["data"][-1]["name"] == "1 point hidden" and figure["layout"]["showlegend"]
    assert {"Hidden", "Groups"} <= set(said(edited)) - set(said(plain))


@pytest.mark.parametrize("name", EDITS)
def test_each_edit_survives_a_study_file_and_an_update(name):
    study = Study("hair", Dataset.of(HAIR_EYE), validate({name: EDITS[name]}))
    assert changed(decode(encode(study)).settings) == {name: EDITS[name]}
    update = replace(study, dataset=Dataset.of(HAIR_EYE.transpose(1, 0)), settings=validate({}))
    assert carry_over(study, update, same_cases=False).settings == {name: EDITS[name]}


def test_the_reading_the_points_and_the_report_hold_the_edits():
    analysis = hair_eye(**EDITS)
    assert said(analysis)["Axis 1"].startswith("Left (Premium): brown (eye)")
    assert said(analysis)["Hidden"].startswith("One point is not drawn: hazel.")
    assert said(analysis)["Groups"].startswith("Ours: green.")
    points = analysis.tables["points"].to_frame()
    assert (points.loc["green", "group"], points.loc["hazel", "hidden"]) == ("Ours", "yes")
    assert (points["hidden"] == "yes").sum() == (points["group"] != "").sum() == 1
    page = report(Study("hair", Dataset.of(HAIR_EYE), analysis.settings), analysis).decode()
    for text in ("A &lt;b&gt;title&lt;/b&gt;", "A subtitle", "Premium", "Ours", "1 point hidden"):
        assert f">{text}<" in page
    assert "data-edit=" not in page


def test_a_hidden_set_takes_its_arrows_along_and_a_picked_point_is_drawn():
    analysis = run(example("coffee"), validate({"method": "waves", "hidden": ["brand"]}))
    traces = biplot(analysis.maps[0], analysis.settings)["data"]
    assert traces[1]["visible"] == "legendonly"
    assert [x["name"] for x in traces] == ["statement", "brand", "14 points hidden"]
    picked = hair_eye(hidden=["hair"], selected=["hair: red"])
    assert [key for key in drawn(picked) if key.startswith("hair")] == ["hair: red"]
    assert said(picked)["Hidden"].startswith("3 points are not drawn")
    assert biplot(picked.maps[0], picked.settings)["data"][-1]["name"] == "3 points hidden"


def right_end(chart):
    scores = {
        key: x for s in chart.sets for key, x in zip(s.keys, s.xy[:, 0].tolist(), strict=True)
    }
    return {"axis_ends": {chart.key: [{"text": "Fair", "side": "right", "scores": scores}]}}


@pytest.mark.parametrize(
    ("change", "end"),
    [
        ({}, "right"),
        ({"flip_x": True}, "left"),
        ({"flip_y": True}, "right"),
        ({"plane": [2, 1]}, "top"),
        ({"plane": [3, 1], "flip_y": True}, "bottom"),
        ({"angle": 30}, "right"),
        ({"angle": 90}, "top"),
        ({"angle": 195}, "left"),
        ({"scaling": "rows"}, "right"),
        ({"scaling": "columns", "balance": False}, "right"),
        ({"rim": "columns"}, "right"),
        ({"beta": 0.5}, "right"),
        ({"left_out": {"eye": ["hazel"]}}, "right"),
        ({"angle": 45}, None),
        ({"plane": [2, 3]}, None),
    ],
)
def test_the_name_of_an_end_follows_its_points_or_is_withheld(change, end):
    analysis = hair_eye(**right_end(hair_eye().maps[0]), **change)
    assert analysis.maps[0].end_names == ({end: "Fair"} if end else {})
    named = [
        line for text in said(analysis).values() for line in text.split("\n") if "Fair" in line
    ]
    notes = [note for note in analysis.notes if "Fair" in note.text]
    if end:
        (line,) = named
        assert line.startswith(f"{end.title()} (Fair): ") and "blue" in line and not notes
    else:
        assert not named and notes[0].offers[0].change == {"axis_ends": {"map": []}}


def test_the_name_of_an_end_is_withheld_from_unrelated_data():
    named = right_end(run(random_table(0, 14, 10), validate({})).maps[0])
    others = (run(random_table(seed, 14, 10), validate(named)) for seed in range(1, 21))
    assert [x.maps[0].end_names for x in others] == [{}] * 20


STATEMENTS = ["Is a brand I trust", "Has good coffee", "Offers good value", "Trendy"]


@pytest.mark.parametrize(
    ("rows", "columns", "title", "legend"),
    [
        (STATEMENTS, ["Sprout", "Lantern", "No. 9"], "Brand map", ["Statements", "Brands"]),
        (["Sprout", "Lantern", "No. 9"], STATEMENTS, "Brand map", ["Brands", "Statements"]),
        (STATEMENTS, ["18–34", "35–54", "55+"], None, ["Statements", "Columns: 18–34, 35–54, …"]),
        (STATEMENTS, ["Men", "Women"], None, ["Statements", "Columns: Men, Women"]),
        (STATEMENTS[1:], list("xyz"), None, ["Statements", "Columns: x, y, …"]),
        (list("abc"), list("xyz"), None, ["Rows: a, b, …", "Columns: x, y, …"]),
    ],
)
def test_a_table_without_variables_gets_a_title_and_names(rows, columns, title, legend):
    table = Table(random_table(0, len(rows), len(columns)).counts, [rows, columns])
    untested = Postponing("Testing against chance")  # so that no finding is the title yet
    analysis = run(table, validate({}), untested)
    figure = biplot(analysis.maps[0], analysis.settings)
    assert analysis.maps[0].title == (title or "Correspondence map")
    assert [x["name"] for x in figure["data"] if x["showlegend"]] == legend
    assert set(analysis.tables["points"].to_frame()["set"]) == {"row", "column"}
    named = run(table, validate({"names": {"row": "claims", "column": "shops"}}), untested)
    assert named.maps[0].title == "Map of claims and shops"


@pytest.mark.parametrize(
    "bad",
    [
        {"colours": {"eye": "red; background: url(x)"}},
        {"font_size": 200},
        {"axis_ends": {"map": [{"text": "x", "side": "middle"}]}},
    ],
)
def test_a_bad_edit_is_refused_by_name(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        validate(bad)
