"""Documents and short answers, pooled in groups or each by itself."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from benchmarks.calibration.claims.abundances import bursty_words
from benchmarks.calibration.claims.scene import Scene, Study
from benchmarks.calibration.documents import CORPORA, documents_table
from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.dataset import Dataset


def _pooled(
    title: str, settings: Mapping[str, Any], rng: np.random.Generator, has_effect: bool
) -> Study:
    return Study(CORPORA[title].draw(rng, 2 * has_effect)[0], settings)


def _explained(rng: np.random.Generator, has_effect: bool) -> Study:
    """The groups of one effect are of two kinds by turns, and the first groups are the largest."""
    dataset = CORPORA["58 documents in 12 groups"].draw(rng, int(has_effect))[0]
    groups = dataset.table.rows
    kinds = tuple("ab" * 6) if has_effect else tuple("a" * 6 + "b" * 6)
    facts = Annotations("group", groups, (Annotation("kind", kinds),))
    return Study(replace(dataset, annotations=(facts,)), {"method": "cca", "fill_in": True})


def _documents(rng: np.random.Generator, has_effect: bool) -> Study:
    table = documents_table(bursty_words(rng, 0.7 * has_effect))
    return Study(Dataset(table, "counts", of_words=True), {})


def _answers(count: int, rng: np.random.Generator, has_effect: bool) -> Study:
    """A few words each, of which none is repeated. With the effect, there are two topics."""
    usual = 1 / np.arange(3, 63)
    topics = usual * np.exp(has_effect * np.outer([1, -1], rng.normal(size=len(usual))))
    lengths = np.minimum(np.ceil(rng.lognormal(0.8, 0.7, count)), 20)
    order = np.argsort(rng.exponential(size=(count, len(usual))) / topics[np.arange(count) % 2])
    counts = np.argsort(order) < lengths[:, None]
    table = documents_table(counts[:, counts.sum(axis=0) >= 3])
    return Study(Dataset(table, "counts", of_words=True), {})


_SOME = "30 documents in 3 groups"
_OF_WORDS = {"word": [f"w{k}" for k in range(0, 40, 2)]}

SCENES = [
    *(Scene(f"pooled, {x}", partial(_pooled, x, {})) for x in CORPORA if "2,000" not in x),
    *(
        Scene(f"pooled, {name}", partial(_pooled, _SOME, settings))
        for name, settings in {
            "the 15 most distinctive words": {"distinctive": {"word": 15}},
            "a subset": {"subset": _OF_WORDS, "axes_test": True},
            "nonsymmetric": {"method": "nsca", "variables": ["word", "group"], "axes_test": True},
            "taxicab": {"method": "taxicab", "axes_test": True},
            "Hellinger": {"beta": 0.5, "axes_test": True},
        }.items()
    ),
    Scene("pooled groups in canonical CA", _explained),
    Scene("single texts, bursty words", _documents),
    *(Scene(f"single texts, {n:,} short answers", partial(_answers, n)) for n in (60, 1000)),
]
