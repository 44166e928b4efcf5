"""The three-way map that the page opens on bears out its title."""

import json
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from ca_core import Table
from ca_study import read_dataset
from ca_study.compute.scheduler import Scheduler
from ca_study.methods import as_opened
from ca_study.run import run
from ca_study.settings import validate
from layouts.page.in_brief import level_menu, unused_note
from layouts.page.listed import Listed
from layouts.panels import panel_of
from tests.three_way_tables import BERKELEY


def opened(data, **settings):
    return run(data, validate(as_opened(settings)))


@pytest.mark.parametrize("order", list(permutations(BERKELEY.variables)))
def test_the_pair_in_the_title_is_the_pair_on_the_map(order):
    (chart,) = opened(BERKELEY.transpose(*map(BERKELEY.variables.index, order)), method="ca3").maps
    pair = [x for x in order if x != "Admit"]
    assert chart.title == f"The strongest link is between {' and '.join(pair)}"
    assert [x.variable for x in chart.sets] == pair


@pytest.mark.parametrize(
    "settings", [{}, {"reference": "Gender"}, {"reference": "Admit", "remove": ["JK"]}]
)
def test_a_map_without_that_link_keeps_its_own_title(settings):
    (chart,) = run(BERKELEY, validate({"method": "ca3", **settings})).maps
    assert ", for component 1 of " in chart.title


def test_a_predictor_that_adds_next_to_nothing_is_not_credited():
    analysis = opened(BERKELEY, method="nsca3")
    assert analysis.maps[0].title == "Knowing Dept helps to predict Admit; Gender adds little here"
    assert "Once Dept is known, Gender adds under 1%" in analysis.short_reading[0].text


def test_related_predictors_open_on_the_true_percentages():
    table = BERKELEY
    analysis = opened(table, method="nsca3")
    responses, pairs = analysis.maps[0].sets
    counts = table.counts.reshape(2, -1)
    gains = counts / counts.sum(axis=0) - counts.sum(axis=1, keepdims=True) / table.n
    assert responses.xy @ pairs.xy.T == approx(gains)
    assert not any("also show" in x.text for x in analysis.notes)
    model = opened(table, method="nsca3", view="joint-1")
    assert model.notes[0].offers[0].change == {"view": "percentages"}
    assert "percentages" not in run(table, validate({"method": "nsca3"})).views


def test_a_stretched_axis_that_holds_nothing_is_marked_on_the_map():
    def guide(second, scaling):
        one, other = np.array([1, 0, -1]), np.array([1, -2, 1])
        cells = 1e4 * (1 + 0.6 * np.outer(one, one) + second * np.outer(other, other))
        table = Table(np.round(cells), [["a", "b", "c"], ["x", "y", "z"]])
        return run(table, validate({"scaling": scaling})).maps[0].how_to_read

    assert guide(0.01, "rows").startswith("Read only left to right. ")
    assert "Read only" not in guide(0.01, "principal") + guide(0.1, "rows")


def listed(dataset, **settings):
    return Listed(dataset, dataset, validate(settings), Scheduler())


@pytest.fixture
def four_variables(tmp_path):
    names = ["deck", "sex", "age", "fate"]
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({x: rng.choice([f"{x} one", f"{x} two"], 200) for x in names})
    frame.to_csv(tmp_path / "ship.csv", index=False)
    return read_dataset(tmp_path / "ship.csv").crossing(names[:3])


def test_the_variables_that_are_added_up_over_are_named_and_offered(four_variables):
    (note,) = unused_note(listed(four_variables))
    text, _, offer = note.children
    assert text.startswith("age and fate are not on this map")
    assert json.loads(offer.props["data-act"]) == {"cross": ["deck", "fate", "age"]}
    (note,) = unused_note(listed(four_variables, method="ca3"))
    assert note.children[0].startswith("fate is not on this map")
    assert unused_note(listed(four_variables, method="mca")) == []


def test_any_variable_can_be_chosen_for_prediction_under_the_map(four_variables):
    analysis = opened(four_variables, method="nsca3")
    _, select = panel_of(analysis.settings).bar(analysis)[0].children
    choices = json.loads(select.props["data-entries"])
    assert [x[0] for x in choices] == ["deck", "sex", "age", "fate"]
    assert choices[-1][1] == {"cross": ["fate", "deck", "sex"]}


def test_only_a_slice_has_the_menu_of_its_categories(four_variables):
    (field,) = level_menu(listed(four_variables, third="slice", level="age two"))
    choices = json.loads(field.children[1].props["data-entries"])
    assert [text for text, _, is_current in choices if is_current] == ["age two"]
    assert level_menu(listed(four_variables)) == []
    assert level_menu(listed(four_variables, third="slice", method="ca3")) == []
