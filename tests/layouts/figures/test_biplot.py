"""What the figure of a map holds, beyond its points."""

import json

import numpy as np
import pytest

from ca_core import Table
from ca_io.cells.tick_marks import noes_among
from ca_io.examples import example_dataset
from ca_io.reader import ReadOptions
from ca_study.intake.loading import File, load
from ca_study.run import run
from ca_study.settings import validate
from ca_study.storage.study_file import encode
from ca_study.study import Study
from layouts.figures.biplot import biplot
from layouts.figures.label_order import named_in
from layouts.figures.style import tint
from tests.support import keyframes_of, structured_counts


def figure_of(data, **settings):
    analysis = run(data, validate(settings))
    return biplot(analysis.maps[0], analysis.settings, named=named_in(analysis.reading))


def lines_of(figure, name):
    """Each line of the traces of this name, with its colour."""
    for trace in (x for x in figure["data"] if x.get("name") == name and x["x"]):
        xy = np.array([trace["x"], trace["y"]], float).T
        for line in np.split(xy, np.flatnonzero(np.isnan(xy[:, 0]))):
            yield line[np.isfinite(line[:, 0])], trace["line"]["color"]


def points_of(figure):
    """By key, each point's place, colour and label."""
    return {
        key: (np.array([x["x"][k], x["y"][k]]), x["meta"]["colour"], x["meta"]["labels"][k])
        for x in figure["data"]
        for k, key in enumerate(x.get("meta", {}).get("keys", ()))
    }


def region_colours(figure):
    points = points_of(figure)
    return {
        min(points, key=lambda key: np.linalg.norm(points[key][0] - line[:-1].mean(0))): colour
        for line, colour in lines_of(figure, "regions")
    }


@pytest.mark.parametrize(
    "colouring", [{"clusters": "rows"}, {"groups": {"Pale": ["eye: blue", "hair: blond"]}}]
)
def test_a_region_takes_the_colour_of_its_point(colouring):
    own = {"eye: green": "#123456"}
    figure = figure_of(example_dataset("hair_eye"), regions=True, colours=own, **colouring)
    colours = {key: colour for key, (_, colour, _) in points_of(figure).items()} | own
    assert len(set(colours.values())) > 3
    assert region_colours(figure) == {key: tint(x, 0.5) for key, x in colours.items()}


@pytest.mark.parametrize(("chosen", "drawn"), [("hair", {"hair"}), ("gone", {"hair", "eye"})])
def test_regions_are_drawn_for_the_chosen_set_if_the_map_has_it(chosen, drawn):
    figure = figure_of(example_dataset("hair_eye"), regions=True, regions_of=chosen)
    assert {key.split(":")[0] for key in region_colours(figure)} == drawn


def test_the_smaller_set_and_then_the_named_points_are_labelled_first():
    analysis = run(Table(structured_counts(0, 200, 9)), validate({}))
    rows, columns = analysis.maps[0].sets
    named = named_in(analysis.reading)
    first = biplot(analysis.maps[0], analysis.settings, named=named)["layout"]["meta"][
        "labelledFirst"
    ]
    assert sorted(first[:9]) == sorted(columns.keys)
    assert first[9:] == [key for key in named if key in rows.keys] != []


@pytest.mark.parametrize(
    ("answers", "noes"),
    [
        ("yes|No|don't know", "No"),
        ("0|1", "0"),
        ("not ticked|ticked", "not ticked"),
        ("FALSE|TRUE", "FALSE"),
        ("Not.breakfast|breakfast", "Not.breakfast"),
        ("No.sugar|sugar", "No.sugar"),
        ("ja|nein", "nein"),
        ("non|oui", "non"),
        ("0|1|2|3", ""),
        ("N|S", ""),
        ("unhappy|so-so|happy", ""),
    ],
)
def test_which_answers_say_no(answers, noes):
    assert "|".join(noes_among(answers.split("|"))) == noes


def test_a_survey_hides_its_noes_and_leaves_to_the_labels_what_they_name():
    rng = np.random.default_rng(0)
    answers = {
        "gym": ("no", "yes"),
        "pool": ("0", "1"),
        "sex": ("0", "1"),
        "home": ("town", "farm"),
    }
    lines = [",".join(rng.choice(own) for own in answers.values()) for _ in range(200)]
    text = "\n".join([",".join(answers), *lines])
    dataset = load([File("survey.csv", text.encode(), ReadOptions())]).study.dataset
    figure = figure_of(dataset, method="mca", hide_no_answers=True)
    labels = sorted(label for *_, label in points_of(figure).values())
    assert labels == ["farm", "gym", "pool", "sex: 0", "sex: 1", "town"]
    entries = [x for x in figure["data"] if x["showlegend"]]
    shown = [x["name"] for x in entries if "isNamedOnMap" not in x["meta"]["entry"]]
    assert shown == ["home", "2 “no” answers hidden"]


def test_one_axis_gives_each_point_a_line_of_its_own_which_a_drag_keeps():
    analysis = run(Table(structured_counts(0, 9, 2)), validate({"regions": True}))
    figure = biplot(analysis.maps[0], analysis.settings)
    points, (rows, columns) = points_of(figure), analysis.maps[0].sets
    for own, sign in ((rows, 1), (columns, -1)):
        x, y = np.array([points[key][0] for key in own.keys]).T
        assert x == pytest.approx(own.xy[:, 0])
        assert (np.diff(y[np.argsort(x)]) > 0).all()
        assert (sign * y > 0).all()
    heights = {key: xy[1] for key, (xy, *_) in points.items()}
    intervals = [line[:, 1] for line, _ in lines_of(figure, "regions")]
    assert pytest.approx(np.tile(sorted(heights.values()), (2, 1))) == np.sort(intervals, axis=0).T
    path = keyframes_of(analysis, finer=False)
    (frame,) = [x for x in path["frames"] if x["beta"] == 1]
    assert frame["y"] == pytest.approx([heights[key] for key in path["keys"]], abs=1e-4)


def test_only_a_trail_that_passes_its_test_is_drawn_bold():
    profiles = np.random.default_rng(0).dirichlet([8] * 5, 6)
    counts = np.repeat(np.rint(2_000 * profiles)[..., None], 2, axis=2)
    counts[..., 1] += np.arange(5)
    counts[2, :, 1] = counts[2, ::-1, 0] + [600, 0, 0, 0, 0]
    figure = figure_of(Table(counts), method="waves", moving="rows")
    ((bold, _),) = lines_of(figure, "waves")
    assert bold[-1] == pytest.approx(list(points_of(figure).values())[2][0])
    assert len(list(lines_of(figure, "minor waves"))) == 5


def test_untested_waves_have_their_largest_changes_bold():
    figure = figure_of(example_dataset("coffee"), method="waves")
    assert [len(list(lines_of(figure, name))) for name in ("waves", "minor waves")] == [5, 9]


def test_an_offset_that_scales_needs_the_third_format():
    def version(offset):
        settings = validate({"moved_labels": {"map": {"row: 1": offset}}})
        study = Study(dataset=example_dataset("hair_eye"), settings=settings, name="")
        return json.loads(encode(study))["version"]

    assert version([60, 40]) < version([60, 40, 700, 15]) == 3
