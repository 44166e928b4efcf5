"""A display name reaches every text, and changes no number."""

import json

import pytest
from numpy.testing import assert_array_equal

from ca_core import Table
from ca_io import example
from ca_study import analyse
from ca_study.names import Names, mention
from ca_study.run import run
from ca_study.settings import validate
from layouts.figures.biplot import biplot
from tests.support import random_table


def texts_of(analysis):
    texts = [part.heading + part.text for part in analysis.reading]
    texts += [note.text for note in analysis.notes]
    for table in analysis.tables.values():
        texts += [table.title, table.caption, table.index_name, *table.index, *table.columns]
        texts += [cell for cell in table.data.ravel() if isinstance(cell, str)]
    for chart in analysis.maps:
        for trace in biplot(chart, analysis.settings)["data"]:
            texts += [chart.title, trace.get("name"), *trace.get("hovertext", ())]
            texts += trace.get("meta", {}).get("labels", ())
    return json.dumps(texts)


@pytest.mark.parametrize(
    ("shape", "settings"),
    [
        ((5, 4), {"method": "ca", "regions": True, "clusters": "rows", "beta": 0.5}),
        ((5, 4), {"method": "taxicab", "supplementary": {"OLD0": ["OLD0-1"]}}),
        ((5, 4, 2), {"method": "nsca", "third": "combine", "left_out": {"OLD0": ["OLD0-1"]}}),
        ((4, 4, 3), {"method": "matched"}),
        ((4, 4, 3), {"method": "matched", "view": "complex"}),
        ((4, 4, 3), {"method": "nsca3", "remove": ["IK"]}),
        ((4, 4, 3), {"method": "ca3", "view": "interactive", "ordered": "OLD2"}),
    ],
)
def test_no_old_name_is_left_and_no_number_changes(shape, settings):
    variables = [f"OLD{way}" for way in range(len(shape))]
    labels = [[f"{name}-{k}" for k in range(n)] for name, n in zip(variables, shape, strict=True)]
    table = Table(random_table(0, *shape).counts, labels, variables)
    keys = variables + [f"{x[:4]}: {x}" for way in labels for x in way]
    names = {key: f"new {k}" for k, key in enumerate(keys)}
    plain, named = (run(table, validate(settings | x)) for x in ({}, {"names": names}))
    assert "OLD0-0" in texts_of(plain) and "\\u0002" not in texts_of(plain)
    assert "OLD" not in texts_of(named)
    assert named.summary == plain.summary
    for key, before in plain.tables.items():
        numbers = [x.to_frame().select_dtypes("number") for x in (before, named.tables[key])]
        assert_array_equal(*numbers)


def test_two_points_may_share_a_name_and_are_still_told_apart():
    names = {"eye: blue": "light", "eye: green": "light"}
    results = analyse(example("hair_eye"), names=names, left_out={"eye": ["green"]})
    assert list(results.tables["counts"].index) == ["brown", "hazel", "light"]


@pytest.mark.parametrize("way", [0, 1])
def test_a_name_in_a_square_table_is_for_the_row_and_the_column(way):
    table = example("mobility")
    names = {f"{table.variables[way]}: {table.rows[0]}": "Professional"}
    analysis = run(table, validate({"method": "square", "names": names}))
    cells = [x for x in analysis.tables.values() if x.points and x.column_points]
    assert cells
    assert {(x.index[0], x.columns[0]) for x in cells} == {("Professional", "Professional")}
    assert analysis.maps[0].sets[0].display_labels[0] == "Professional"


@pytest.mark.parametrize("label", ['a"]\x03', mention("eye", "blue"), "\\", "😀 × ·", ""])
def test_any_label_survives_being_mentioned(label):
    assert Names({"eye: blue": "wrong"}).fill(f"<{mention('eye', label)}>") == f"<{label}>"


def test_names_that_have_spelt_a_mention_do_not_pass_it_to_their_copies():
    names, text = Names({}), mention("eye", "blue")
    assert names.fill(text) == "blue"
    assert names.cut_by(str.upper).fill(text) == "BLUE"
    assert names.fill(text) == "blue"
