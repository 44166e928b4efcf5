"""Study files with texts, as anyone could have written them."""

import json

import numpy as np
import pytest

from ca_core import InputError
from ca_study.compute.scheduler import Scheduler
from ca_study.run import run
from ca_study.sharing.review import Review
from ca_study.storage import study_file
from ca_study.storage.arrays import pack
from tests.study.sharing.planted_texts import BY_TRADE, documents, study_of, survey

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
        ("documents", "corpus.forms", ["a"], "not among their forms"),
        ("documents", "corpus.lemmas", [], "not among their forms"),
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
        ("survey", "of_words", True, "a table of two variables"),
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


def test_a_link_whose_groups_have_no_sizes_or_whose_language_is_unknown_still_opens():
    link, texts = (json.loads(DOCUMENTS[x]()) for x in ("link", "documents"))
    link["pooling"]["sizes"], texts["corpus"]["language"] = {}, "xx"
    for document in (link, texts):
        study = study_file.decode(json.dumps(document).encode())
        assert run(study.dataset, study.settings).maps
        assert not list(Review.of(study, Scheduler()).groups)
