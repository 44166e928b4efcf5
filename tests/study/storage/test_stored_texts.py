"""Study files with texts, as anyone could have written them."""

import json

import numpy as np
import pytest

from ca_core import InputError, Table
from ca_core.data.dataset import Dataset
from ca_study.compute.scheduler import Scheduler
from ca_study.run import run
from ca_study.sharing.review import Review
from ca_study.storage import study_file
from ca_study.storage.arrays import pack
from layouts.exports.documents import writer_for
from tests.study.sharing.planted_texts import BY_TRADE, documents, study_of, survey
from tests.support import structured_counts

DOCUMENTS = {
    "documents": lambda: study_file.encode(study_of(documents(), **BY_TRADE)),
    "survey": lambda: study_file.encode(study_of(survey(), text="why", **BY_TRADE)),
    "link": lambda: Review.of(study_of(documents(), **BY_TRADE), Scheduler()).document,
}
POOLING = {"variable": "document", "unit": "page", "sizes": {}}


@pytest.mark.parametrize(
    ("kind", "path", "value", "message"),
    [
        ("documents", "corpus.labels", ["a"], "one label"),
        ("documents", "corpus.labels", ["a"] * 30, "twice|more than once|repeat"),
        ("documents", "corpus.forms", ["a"], "do not match its forms"),
        ("documents", "corpus.lemmas", [], "lemmas do not match"),
        ("documents", "corpus.language", "xx", "not a known language"),
        ("documents", "corpus.stops", pack(np.zeros(2, np.int8)), "forms"),
        ("documents", "corpus.variable", "word", "different variable names"),
        ("documents", "corpus.tokens", pack(np.zeros(3, np.int32)), "one run of words"),
        ("documents", "corpus.tokens", pack(np.zeros((2, 2))), "one run of words"),
        ("documents", "corpus.texts.starts", pack(np.array([0, 9, 2])), "do not match"),
        ("documents", "corpus.texts.content", pack(np.zeros(4)), "do not match"),
        ("documents", "of_words", False, "a corpus needs of_words"),
        ("documents", "cells", "percentages", "cells that are counts"),
        ("documents", "pooling", POOLING, "no pooling"),
        ("documents", "pooled_by", "colour", "pooled_by names colour"),
        ("documents", "text", "why", "no open question"),
        ("survey", "cases.texts.1.name", "why", "a name of its own"),
        ("survey", "cases.texts.0.name", "", "a name of its own"),
        ("survey", "text", "how", "no open question"),
        ("survey", "of_words", True, "of_words needs a table"),
        ("survey", "pooling", POOLING, "one of the two variables"),
        ("link", "pooling.variable", "page", "one of the two variables"),
        ("link", "pooling.sizes", {"moon": 3}, "groups that the table lacks"),
        ("link", "pooling.sizes", {"sea": -3}, "pooling cannot be -3"),
    ],
)
def test_entries_that_do_not_fit_are_refused_by_name(kind, path, value, message):
    document = entry = json.loads(DOCUMENTS[kind]())
    *parents, last = path.split(".")
    for key in parents:
        entry = entry[int(key) if key.isdigit() else key]
    entry[last] = value
    with pytest.raises(InputError, match=message):
        study_file.decode(json.dumps(document).encode())


def test_a_link_whose_groups_have_no_sizes_still_opens_and_can_be_shared():
    link = json.loads(DOCUMENTS["link"]())
    link["pooling"]["sizes"] = {}
    study = study_file.decode(json.dumps(link).encode())
    assert run(study.dataset, study.settings).maps
    assert not Review.of(study, Scheduler()).groups


def test_a_table_of_words_that_calls_them_terms_is_reported_and_shared():
    table = Table(structured_counts(0, 12, 20), variables=["document", "term"])
    study = study_of(Dataset(table, "counts", of_words=True))
    held = Review.of(study, Scheduler()).held
    assert b"n = " in writer_for(".html")(held, run(held.dataset, held.settings))
