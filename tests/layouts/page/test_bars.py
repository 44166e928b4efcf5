"""What stands under each method's maps."""

import json

import numpy as np
import pytest

from ca_core import Table
from ca_io.examples import example_dataset
from ca_study.methods import METHODS
from ca_study.methods.three_way.method import searched_ranks
from ca_study.run import run
from ca_study.settings import validate
from layouts.components.html import Button, Component, Details, Select, Summary
from layouts.figures.charts import rank_plot
from layouts.panels import panel_of


def in_sight(node):
    if isinstance(node, list | tuple):
        return [x for child in node for x in in_sight(child)]
    if not isinstance(node, Component):
        return [node]
    return [node, *in_sight(node.children[0] if isinstance(node, Details) else node.children)]


def bar_of(data, **settings):
    analysis = run(data, validate(settings))
    return in_sight(panel_of(analysis.settings).bar(analysis))


def menus(bar):
    return [json.loads(x.props["data-entries"]) for x in bar if isinstance(x, Select)]


@pytest.mark.parametrize("key", METHODS)
def test_a_bar_leaves_room_for_the_button_of_a_surveys_questions(key):
    dataset = example_dataset(METHODS[key].example or "hair_eye")
    for view in run(dataset, validate({"method": key})).views:
        bar = bar_of(dataset, method=key, view=view)
        assert sum(isinstance(x, Button | Select | Summary) for x in bar) <= 5


def three_way(strength):
    """One pattern for each variable, or at no strength none."""
    pattern = np.einsum("i,j,k->ijk", [1, -1, 0, 0], [1, 0, -1, 0], [1, -1, 0])
    counts = np.random.default_rng(0).poisson(60 * (1 + strength * pattern))
    labels = [[f"{x}{k}" for k in range(n)] for x, n in zip("abc", counts.shape, strict=True)]
    return Table(counts, labels, ["taste", "town", "age"])


def test_one_click_takes_the_ranks_that_the_table_was_built_with():
    (offer,) = (x for x in bar_of(three_way(0.6), method="ca3") if isinstance(x, Button))
    assert offer.children == "Use the suggested 1, 1, 1"
    taken = bar_of(three_way(0.6), method="ca3", **json.loads(offer.props["data-act"])["set"])
    assert "These are the suggested numbers" in taken
    assert menus(taken)[0][1][0] == "2 patterns, with 2 for town"


def test_noise_gets_no_suggestion_however_well_it_is_fitted():
    bar = bar_of(three_way(0), method="ca3")
    assert "Nothing stands above noise" in bar and not any(isinstance(x, Button) for x in bar)


def test_the_maps_are_offered_by_the_variables_that_they_show():
    texts = [x[0] for x in menus(bar_of(three_way(0.6), method="ca3", reference="town"))[-1]]
    joint = [f"pattern {k} of town: taste by age" for k in (1, 2)]
    assert texts == [*joint, "taste by pairs of town and age"]


def test_the_labels_of_the_chosen_and_the_suggested_ranks_point_away_from_each_other():
    analysis = run(three_way(0.6), validate({"method": "ca3"}))
    search = searched_ranks(analysis.fit, analysis.scheduler)

    def labels(chosen, suggested):
        written = [x for x in rank_plot(search, chosen, suggested)["data"] if "text" in x["mode"]]
        return {x["text"][0]: x["textposition"] for x in written}, len(written)

    apart = ({"1,1,1": "top left", "2,2,1": "bottom right"}, 2)
    assert labels((1, 1, 1), (2, 2, 1)) == labels((2, 2, 1), (1, 1, 1)) == apart
    assert labels((2, 2, 1), (2, 2, 1))[1] == 1


def test_the_menus_of_a_methods_options_have_the_users_names():
    names = {"wave": "round", "wave: Wave 2": "Summer"}

    def parts(method, part):
        analysis = run(example_dataset("coffee"), validate({"method": method, "names": names}))
        return in_sight(getattr(panel_of(analysis.settings), part)(analysis))

    matched = parts("matched", "table")
    assert "Earlier round" in matched
    assert [text for text, *_ in menus(matched)[0]] == ["Wave 1", "Summer", "Wave 3"]
    assert [entries[-1][0] for entries in menus(parts("ca3", "options"))] == ["round", "round"]
