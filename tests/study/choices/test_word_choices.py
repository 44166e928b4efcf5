"""Choices about words and groups, through a change of how they are counted or pooled."""

import tracemalloc

import numpy as np
import pytest

from ca_core.data.dataset import Dataset
from ca_core.data.sparse import SparseTable
from ca_study.choices.changes import follow_change
from ca_study.run import run
from ca_study.settings import changed, validate
from tests.study.sharing.planted_texts import documents, survey

BY_TRADE = {"pooled_by": "trade"}
each_kind = pytest.mark.parametrize(
    ("data", "start"), [(documents, BY_TRADE), (survey, BY_TRADE | {"text": "why"})]
)


def followed(dataset, before, **change):
    """The new settings, the notice, and the labels that are then on the map."""
    settings, notice = follow_change(dataset, validate(before), validate(before | change))
    sets = run(dataset, settings).maps[0].sets
    return changed(settings), notice, {label for x in sets for label in x.labels}


@each_kind
def test_a_dropped_word_stays_dropped_with_lemmas_and_without(data, start):
    off = start | {"lemmas": False, "left_out": {"word": ["ships", "barn"]}}
    on, notice, shown = followed(data(), off, lemmas=True)
    assert shown.isdisjoint({"ship", "ships", "barn"}) and "cow" in shown
    assert notice == "Also left out, as other forms of the words that you chose: ship."
    _, notice, shown = followed(data(), on, lemmas=False)
    assert shown.isdisjoint({"ship", "ships", "barn"}) and {"cow", "cows"} <= shown
    assert notice.endswith(": ships.")


@each_kind
def test_a_merge_takes_every_form_of_its_words(data, start):
    on = start | {
        "merged": {"word": {"sea things": ["ship", "harbour"]}},
        "colours": {"word: sea things": "#112233", "word: sailor": "#445566"},
    }
    off, _, shown = followed(data(), on, lemmas=False)
    assert off["merged"] == {"word": {"sea things": ["ship", "ships", "harbours"]}}
    assert "sea things" in shown and off["colours"] == on["colours"]
    assert followed(data(), off, lemmas=True)[0] == on


def test_a_word_that_two_merges_claim_stays_in_the_first():
    groups = {"a": ["ship", "barn"], "b": ["ships", "flour"]}
    off = BY_TRADE | {"lemmas": False, "merged": {"word": groups}}
    on, notice, _ = followed(documents(), off, lemmas=True)
    assert on["merged"]["word"] == {"a": ["ship", "barn"], "b": ["flour"]}
    assert "Now in two merges, and kept in the first: ship." in notice


def test_a_dropped_word_follows_another_language():
    english = BY_TRADE | {"left_out": {"word": ["sailor"]}}
    _, _, shown = followed(documents(), english, language="de")
    assert shown.isdisjoint({"sailor", "sailors"}) and "barn" in shown


@each_kind
def test_choices_follow_words_into_a_merge_and_out_of_it(data, start):
    apart = start | {"lemmas": False, "left_out": {"word": ["ships", "harbours", "barn"]}}
    groups = {"sea things": ["ships", "harbours"], "land": ["barn", "meadow"]}
    merged, notice, shown = followed(data(), apart, merged={"word": groups})
    assert merged["left_out"] == {"word": ["sea things"]} and "land" in shown
    assert notice == "Could not be kept after this change: left out (barn)."
    split, notice, _ = followed(data(), merged, merged={})
    assert split["left_out"] == {"word": ["ships", "harbours"]} and not notice


def test_choices_follow_merged_groups_and_other_bands_of_an_annotation():
    apart = BY_TRADE | {"supplementary": {"trade": ["sea"]}, "hidden": ["trade: town"]}
    merged, notice, _ = followed(documents(), apart, merged={"trade": {"wet": ["sea", "farm"]}})
    assert "supplementary" not in merged and merged["hidden"] == ["trade: town"]
    assert "supplementary (sea)" in notice

    bands = {"pooled_by": "year", "bands": {"year": [1905, 1910, 1921]}}
    first = run(documents(), validate(bands)).table.rows[0]
    before = bands | {"left_out": {"year": [first]}}
    finer, notice, _ = followed(documents(), before, bands={"year": [1903, 1905, 1910, 1921]})
    assert len(finer["left_out"]["year"]) == 2 and not notice
    coarser, notice, _ = followed(documents(), before, bands={"year": [1911, 1921]})
    assert "left_out" not in coarser and first in notice


@pytest.mark.parametrize(
    ("data", "start", "change"),
    [
        (documents, {}, {"pooled_by": "year"}),
        (documents, {}, {"pooled_by": ""}),
        (survey, {"text": "why"}, {"pooled_by": "region"}),
        (survey, {"text": "why"}, {"text": ""}),
    ],
)
def test_choices_about_what_is_no_longer_on_show_wait_for_its_return(data, start, change):
    before = BY_TRADE | start | {"left_out": {"word": ["barn"], "trade": ["town"]}}
    before |= {"merged": {"word": {"sea things": ["ship", "harbour"]}}}
    away, _, shown = followed(data(), before, **change)
    assert "barn" not in shown
    assert followed(data(), away, **BY_TRADE, **start)[0] == before


def test_a_merge_in_a_large_vocabulary_takes_little_memory():
    count = 30_000
    places = np.stack([np.arange(count) % 2, np.arange(count)])
    labels = (("a", "b"), tuple(f"w{k}" for k in range(count)))
    table = SparseTable.from_cells(("site", "term"), labels, places, np.ones(count))
    before = {"hidden": ["term: w1", "term: w2"]}
    after = before | {"merged": {"term": {"both": ["w1", "w2"]}}}
    tracemalloc.start()
    settings, _ = follow_change(Dataset.of(table), validate(before), validate(after))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert settings.hidden == ("term: both",) and peak < count**2 / 10
