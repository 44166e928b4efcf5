"""Seeded tastings whose truth is known: "creamy" adds 1.5 to liking, and "bitter" takes 1 away."""

import numpy as np
import pandas as pd

from ca_core.data.annotations import Annotation
from ca_core.data.cases import BLANK, Cases
from ca_core.data.dataset import Dataset
from ca_core.data.ticks import Box, Score, TickQuestion

PRODUCTS = ("Classic", "Barista", "Plain", "Light", "Organic")
ATTRIBUTES = ("creamy", "bitter", "sweet", "watery", "nutty", "chalky")
EFFECTS = np.array([1.5, -1.0, 0, 0, 0, 0])


def long_frame(tasters=80, tasted=5, seed=0):
    """A line for each taster and each of the `tasted` products that they tried."""
    random = np.random.default_rng(seed)
    odds = np.random.default_rng(0).normal(-0.6, 1, (len(PRODUCTS), len(ATTRIBUTES)))
    lines = []
    for taster in range(tasters):
        generosity, sex = random.normal(0, 0.6), random.choice(["woman", "man"])
        for k in np.sort(random.permutation(len(PRODUCTS))[:tasted]):
            ticks = random.logistic(odds[k] + generosity) > 0
            liking = np.clip(round(5 + ticks @ EFFECTS + generosity + random.normal()), 1, 9)
            lines.append((taster + 1, sex, PRODUCTS[k], liking, *ticks.astype(int)))
    return pd.DataFrame(lines, columns=["taster", "sex", "product", "liking", *ATTRIBUTES])


def tasting(frame=None):
    """The dataset that such a file stands for: one case a taster."""
    frame = long_frame() if frame is None else frame
    wide = frame.pivot(index="taster", columns="product")
    products = [x for x in dict.fromkeys([*PRODUCTS, *frame["product"]]) if x in wide["sex"]]
    boxes = tuple(Box(f"{x}: {y}", "1", (x, y)) for x in products for y in ATTRIBUTES)
    scores = tuple(Score("liking", x, f"liking: {x}") for x in products)
    codes = [wide[box.place[::-1]].fillna(BLANK) for box in boxes]
    is_man = frame.groupby("taster")["sex"].first() == "man"
    cases = Cases(
        (*(box.variable for box in boxes), "sex"),
        (*[("0", "1")] * len(boxes), ("woman", "man")),
        np.array([*codes, is_man], np.int8),
        numbers=tuple(
            Annotation(x.variable, wide["liking", x.label].to_numpy(float)) for x in scores
        ),
        ticks=(TickQuestion("tasting", ("product", "attribute"), boxes, scores, is_tasting=True),),
    )
    return Dataset(cases, "counts", ("product", "attribute"))
