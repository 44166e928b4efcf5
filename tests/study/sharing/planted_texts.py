"""Documents and a survey with an open question, with canaries where no map looks."""

from functools import cache

import numpy as np

from ca_core.data.annotations import Annotation
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.texts import Texts
from ca_io.notes import reader_note
from ca_io.texts.documents import documents_dataset
from ca_study.settings import validate
from ca_study.study import Study

CANARY = "zqx"
TOPICS = (
    ("ships", "ship", "harbours", "sailors", "anchor", "customer service"),
    ("cows", "cow", "fields", "ploughs", "barn", "meadow"),
    ("bread", "ovens", "flour", "bakers", "yeast", "crust"),
)
# Of words that are all on the map, so only their order gives it away.
SENTENCE = "The yeast and the anchor of the barn"
PEOPLE = 120


def rare_word(number):
    return CANARY + "".join(chr(ord("a") + int(digit)) for digit in f"{number:03}")


def written(rng, topic, words, number=0, lean=4.0):
    """Each text has a word of its own, and all have two that the tests stop or drop."""
    chances = np.repeat([lean if k == topic else 1.0 for k in range(3)], 6)
    drawn = rng.choice(np.ravel(TOPICS), words, p=chances / chances.sum())
    body = " and the ".join(drawn)
    return f"{SENTENCE}. We saw {body}, {rare_word(number)}, {CANARY}stopped and {CANARY}dropped."


@cache
def documents(lean=4.0, words=80, seed=0, labels=None):
    rng, count = np.random.default_rng(seed), 30
    texts = Texts.of(written(rng, k % 3, words, k, lean) for k in range(count))
    facts = [
        Annotation("trade", ("sea", "farm", "town") * 10),
        Annotation("year", np.arange(1900.0, 1900 + count)),
        Annotation(f"{CANARY}owner", tuple(f"{CANARY}{k % 3}" for k in range(count))),
    ]
    labels = labels or tuple(f"{CANARY}file {k}" for k in range(count))
    return documents_dataset(texts, labels, facts)


@cache
def survey(weighted=False, seed=1):
    """Two people are clerks. Only those in the North use one word, and often."""
    rng = np.random.default_rng(seed)
    trade = np.arange(PEOPLE) % 3
    region = np.where(rng.random(PEOPLE) < 0.3, trade, rng.integers(3, size=PEOPLE))
    job = np.where(np.arange(PEOPLE) < 2, 2, np.arange(PEOPLE) % 2)
    north = [f" {CANARY}north." if x == 0 else "" for x in region]
    why = Texts.of((written(rng, x, 8, k) + north[k] for k, x in enumerate(trade)), "why")
    other = Texts.of((f"{CANARY}other {k}" for k in range(PEOPLE)), f"{CANARY}comments")
    cases = Cases(
        ("trade", "region", "job"),
        (("sea", "farm", "town"), ("North", "South", "West"), ("hand", "master", "clerk")),
        np.array([trade, region, job], np.int8),
        rng.uniform(0.5, 2, PEOPLE) if weighted else None,
        texts=(why, other),
    )
    names = {f"{CANARY}comments": f"Anything else, {CANARY}?"}
    return Dataset(cases, "weighted" if weighted else "counts", ("trade", "region"), names=names)


VOCABULARY = {
    "own_stop_words": [f"{CANARY}stopped", f"{CANARY}client"],
    "kept_words": [f"{CANARY}kept"],
    "phrases": ["customer service", f"{CANARY}unused phrase"],
    "left_out": {"word": [f"{CANARY}dropped"]},
    "merged": {
        "word": {"land": ["meadow", rare_word(1)], f"{CANARY}few": [rare_word(2)]},
    },
    "names": {f"word: {rare_word(3)}": f"{CANARY}name", "word: barn": "Barn"},
    "colours": {f"word: {CANARY}dropped": "#112233"},
    "hidden": [f"word: {rare_word(4)}"],
}
BY_TRADE = {"pooled_by": "trade"}
ANSWERS = {"text": "why", "filters": {"region": ["South", "West"]}}


def study_of(dataset, **settings):
    note = reader_note(f"{CANARY}scan.pdf has no text.")
    return Study("texts", dataset, validate(settings), (note,))
