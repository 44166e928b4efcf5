"""Seeded texts whose groups have subjects of their own."""

import numpy as np

from ca_core.data.annotations import Annotation
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.texts import Texts
from ca_io.texts.documents import documents_dataset

WHY = "Why did you choose this shop rather than another one in your town?"
SUBJECTS = {
    "young": ["price", "prices", "discount", "voucher", "delivery"],
    "middle": ["parking", "children", "weekend", "trolley", "delivery"],
    "old": ["staff", "butcher", "customer service", "bread", "bus"],
}
SHARED = ["shop", "town", "milk", "coffee", "queue", "shelves", "fruit", "cheese"]


def sentence(random, group):
    words = random.choice([*SUBJECTS[group] * 2, *SHARED], random.integers(1, 7))
    return f"The {' and the '.join(words)}."


def survey(size=240, more=()):
    """`more` replaces the first answers. The groups take turns: young, middle, old."""
    random = np.random.default_rng(1)
    age = np.arange(size) % 3
    texts = [sentence(random, list(SUBJECTS)[k]) * (random.random() > 0.1) for k in age]
    texts[: len(more)] = more
    codes = np.array([age, random.integers(0, 2, size), (age + random.integers(0, 2, size)) % 3])
    cases = Cases(
        ("age", "sex", "region"),
        (tuple(SUBJECTS), ("woman", "man"), ("north", "south", "west")),
        codes.astype(np.int8),
        numbers=(Annotation("spend", random.integers(5, 200, size).astype(float)),),
        texts=(Texts.of(texts, WHY), Texts.of(texts[::-1], "Anything else?")),
    )
    return Dataset(cases, "counts", ("age", "sex"))


def documents(size=18, sentences=150, more=()):
    """Each is long enough to be read in several blocks."""
    random = np.random.default_rng(2)
    authors = tuple(list(SUBJECTS)[k % 3] for k in range(size))
    texts = [" ".join(sentence(random, x) for _ in range(sentences)) for x in authors]
    texts[: len(more)] = more
    facts = [Annotation("author", authors), Annotation("year", 1985.0 + 2 * np.arange(size))]
    return documents_dataset(Texts.of(texts), tuple(f"d{k}" for k in range(size)), facts)
