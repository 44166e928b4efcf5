"""What a map says of words that were merged."""

import pytest

from ca_core.data.texts import Texts
from ca_io.texts.documents import documents_dataset
from ca_study.run import run
from ca_study.settings import validate
from layouts.exports.footnote import footnote


@pytest.mark.parametrize(("label", "shown"), [("america", "America"), ("nation", "nation")])
def test_a_merged_word_keeps_its_capitals_and_its_members_are_told(label, shown):
    texts = Texts.of(
        "We love America and the American farm. " * (10 + k) + "The ship is in the harbour. " * 12
        for k in range(4)
    )
    dataset = documents_dataset(texts, tuple("abcd"), [])
    merged = {"word": {label: ["america", "american", "absent"]}}
    analysis = run(dataset, validate({"merged": merged}))
    assert analysis.names.of_label("word", label) == shown
    notes = [analysis.names.fill(x.text) for x in analysis.notes]
    assert f"Merged: America and American into “{shown}”." in notes
    assert "2 words are merged into 1." in footnote(analysis, analysis.maps)
