"""Made-up surveys, reviews and word lists, whose words can be counted by splitting at spaces."""

from collections import Counter

import numpy as np
import pandas as pd

# Nouns that are their own dictionary form, and on no stop list.
WORDS = ["price", "staff", "delivery", "quality", "queue", "bread", "coffee", "music", "garden"]
MODES = ["Bus", "Bike", "Car", "Foot"]


def sentences(rng, count, longest=12, shortest=1):
    return [" ".join(rng.choice(WORDS, rng.integers(shortest, longest))) for _ in range(count)]


def survey(seed=0, size=240):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "id": np.arange(size) + 1,
            "sex": rng.choice(["woman", "man"], size),
            "region": rng.choice(["North", "South", "East", "West"], size),
            "visits": rng.choice(["daily", "weekly", "never"], size),
            "stars": rng.integers(1, 6, size),
            "age": rng.integers(18, 60, size),
            "modes": [";".join(x for x in MODES if rng.random() < 0.5) for _ in range(size)],
            "why": [x if rng.random() < 0.7 else "" for x in sentences(rng, size)],
        }
    )


def reviews(seed=0, size=120):
    texts = sentences(np.random.default_rng(seed), size, 40, 5)
    return survey(seed, size).assign(text=texts)[["id", "text", "stars", "sex"]]


def speeches(size=12):
    texts = sentences(np.random.default_rng(0), size, 600, 300)
    return pd.DataFrame(
        {
            "title": [f"Speech {k + 1}" for k in range(size)],
            "year": 1900 + 4 * np.arange(size),
            "party": ["Left", "Right", "Centre"] * (size // 3),
            "text": texts,
        }
    )


def csv(frame):
    return frame.to_csv(index=False).encode()


def counted(groups, texts, weights=None):
    """By group and word. A group may be a list of several."""
    counts = Counter()
    for k, (own, text) in enumerate(zip(groups, texts, strict=True)):
        for group in own if isinstance(own, list) else [own]:
            for word in text.split():
                counts[str(group), word] += 1 if weights is None else weights[k]
    return dict(counts)


def cells(table):
    dense = table.matrix.toarray() if hasattr(table, "matrix") else table.counts
    return {(table.rows[i], table.columns[j]): dense[i, j] for i, j in np.argwhere(dense)}
