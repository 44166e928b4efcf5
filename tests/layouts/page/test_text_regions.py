import json
from contextlib import suppress

import pytest

from ca_study.messages import Misfit
from ca_study.methods import METHODS
from ca_study.run import run
from ca_study.settings import validate
from ca_study.storage.origin import StoredStudy
from ca_study.study import Study
from callbacks.rendering import render
from layouts.exports.documents import writer_for
from layouts.page import regions
from layouts.page.tabs import tabs_of
from tests.open_questions import WHY, documents, survey
from tests.whole_page import all_regions

STUDIES = {
    "documents": (documents(sentences=40), {}, "document: d1"),
    "pooled": (documents(sentences=40), {"pooled_by": "author"}, "author: old"),
    "answers": (survey(90), {"text": WHY, "pooled_by": ""}, "answer: 2"),
    "groups": (survey(90), {"text": WHY, "pooled_by": "age"}, "age: old"),
}


def page_text(dataset, settings):
    source = StoredStudy(Study("a", dataset, settings))
    try:
        contents = all_regions(source, run(dataset, settings))
    except Misfit as need:
        contents = regions.misfit(source, settings, str(need), None, need.offers)
    return json.dumps([render(x).text for x in contents.values()])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", STUDIES)
def test_every_method_draws_texts_or_says_what_it_needs(kind, method):
    dataset, given, group = STUDIES[kind]
    given = given | {"method": method}
    tabs = [None]
    with suppress(Misfit):
        tabs += [x.key for x in tabs_of(run(dataset, validate(given)))][:2]
    for tab in tabs:
        for point in (group, "word: staff"):
            text = page_text(dataset, validate(given | {"tab": tab, "selected": [point]}))
            assert not [x for x in ("A cell is", "Fill it in", "sparse") if x in text]


def test_a_report_has_the_key_words_and_its_tabs_quote_nothing():
    dataset, given, _ = STUDIES["groups"]
    settings = validate(given | {"selected": ["word: staff"], "tab": "sentences"})
    report = writer_for("a.html")(Study("a", dataset, settings), run(dataset, settings)).decode()
    assert ">Key words<" in report and 'class="quotes"' not in report


def test_what_a_weight_is_can_be_changed_while_words_are_on_show():
    dataset, given, _ = STUDIES["groups"]
    for cells in ("counts", "weighted"):
        analysis = run(dataset, validate(given | {"weight": "spend", "cells": cells}))
        assert analysis.dataset.respondents.cells == cells
