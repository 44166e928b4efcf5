"""The numbered key of an export whose labels do not all fit."""

import io

import pandas as pd
import pytest
from playwright.sync_api import expect
from pptx import Presentation

from layouts.exports.deck.slides import deck
from tests.browser.test_publishing import open_dialog
from tests.browser.test_scenes import scene_of, texts
from tests.label_faults import BRANDS, STATEMENTS, Export, brand_table, exported
from tests.support import DATA, as_csv, structured_counts

CROWDED = ("brands.csv", brand_table(1))


def names_in(export):
    return [name["words"] for _, name in export.key]


def figure(on_map=("1", "2"), key=(("1", "tea"), ("2", "milk")), height=100, spacing=12):
    """Two points, each with a number to its right, and a key."""
    others = [
        {"words": words, "y": k, "box": [left, 60 + spacing * k, left + width, 70 + spacing * k]}
        for k, entry in enumerate(key)
        for words, left, width in zip(entry, (0, 8), (5, 30), strict=True)
    ]
    labels, markers = [[16, 0, 22, 10], [66, 0, 72, 10]], [[10, 3, 14, 7], [60, 3, 64, 7]]
    return Export(labels, markers, [], list(on_map), ["tea", "milk"], others, [100, height], 6)


@pytest.mark.parametrize(
    "fault",
    [
        {"key": [("1", "tea")]},
        {"key": [("1", "milk"), ("2", "tea")]},
        {"on_map": ["1", "1"]},
        {"on_map": ["1", "milk"]},
        {"height": 75},
        {"spacing": 5},
    ],
    ids=["not listed", "other point", "twice", "not on the map", "outside", "overlapping"],
)
def test_a_wrong_key_fails_the_benchmark(fault):
    assert figure().faults.acceptable
    assert not figure(**fault).faults.acceptable


def test_a_number_nearer_to_another_point_is_ambiguous():
    assert figure().ambiguous == 0
    assert figure()._replace(markers=[[8, 3, 12, 7], [23, 3, 27, 7]]).ambiguous == 1


def test_a_crowded_column_names_every_point_with_few_numbers(explorer):
    explorer.upload(CROWDED)
    column = exported(explorer.page, "column")
    assert column.faults.acceptable, column.faults
    assert (column.ambiguous, column.smallest_points) == (0, 6)
    in_words = [x for x in column.words if x not in column.numbers]
    assert sorted(in_words + names_in(column)) == sorted(STATEMENTS + BRANDS)
    assert 0 < len(column.numbers) <= 13
    assert [number["words"] for number, _ in column.key] == sorted(column.numbers, key=int)
    boxes = dict(zip(column.names, column.markers, strict=True))
    across = [boxes[name][0] + boxes[name][2] for name in names_in(column)]
    assert across == sorted(across)
    assert exported(explorer.page, "column") == column
    assert not exported(explorer.page, "column", allLabels=True).numbers
    assert not exported(explorer.page, "slide").numbers


def test_the_key_reaches_the_deck(explorer):
    explorer.upload(CROWDED)
    scene = scene_of(explorer, 340, 360)
    assert "1" in texts(scene, "label")
    (slide,) = Presentation(io.BytesIO(deck(scene))).slides
    written = {" ".join(x.text_frame.text.split()) for x in slide.shapes if x.has_text_frame}
    assert {*STATEMENTS, *BRANDS} <= written


def test_the_dialog_tells_of_the_key_and_offers_words_instead(explorer):
    explorer.upload(CROWDED)
    open_dialog(explorer)
    status = explorer.page.locator("#publish-status")
    explorer.press("Journal column")
    expect(status).to_contain_text("points are named in a key.", timeout=30_000)
    explorer.press("Show every label")
    expect(status).to_have_text("90 × 111 mm.", timeout=30_000)


def test_a_map_too_dense_for_its_key_is_said_to_be_tangled(explorer):
    explorer.upload(DATA / "surveys" / "tea.csv")
    assert scene_of(explorer, 340, 200).tangled
    assert not scene_of(explorer, 340, 420).tangled


def test_a_label_that_was_singled_out_stays_in_words(explorer):
    explorer.upload(CROWDED)
    name = names_in(exported(explorer.page, "column"))[0]
    script = """(name) => {
      const {data} = caExplorer.plots.all()[0].figure;
      const {meta} = data.find((x) => x.meta?.labels?.includes(name));
      meta.emphasis = meta.labels.map((label) => label === name);
    }"""
    explorer.page.evaluate(script, name)
    assert name in exported(explorer.page, "column").words


def test_numbers_are_bracketed_among_labels_that_are_numbers(explorer):
    table = pd.read_csv(io.BytesIO(CROWDED[1]), index_col=0)
    rows = [f'"{text} these days"' for text in STATEMENTS]
    explorer.upload(("sizes.csv", as_csv(table.to_numpy(), rows, [*BRANDS[:-1], "3"])))
    column = exported(explorer.page, "column")
    assert {"3", "[3]"} <= set(column.words)
    assert column.key_errors == 0


def test_every_answer_of_a_survey_is_named_in_a_short_column(explorer):
    explorer.upload(DATA / "surveys" / "tea.csv")
    column = exported(explorer.page, "column", height=330)
    assert len(column.markers) == 45
    assert column.numbers
    assert (column.faults.missing, column.faults.overlaps, column.key_errors) == (0, 0, 0)


def test_hundreds_of_points_get_no_key_and_the_note_can_be_had_apart(explorer):
    explorer.upload(("wide.csv", as_csv(structured_counts(0, 12, 250))))
    assert not exported(explorer.page, "column").numbers
    script = """() => caExplorer.scene.of(
        [caExplorer.plots.all()[0]], {...caExplorer.scene.SIZES.page, notesApart: true})"""
    scene = explorer.page.evaluate(script)
    assert scene["notes"] == ["Some points have no label, for lack of room."]
    assert "lack of room" not in str(scene["shapes"])
