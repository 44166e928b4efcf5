"""Studies whose methods paragraphs the tests read."""

from functools import cache

import numpy as np
import pandas as pd

from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_io.examples import EXAMPLES, example_dataset
from ca_io.reader import ReadOptions
from ca_study.compute.scheduler import Scheduler
from ca_study.intake.loading import File, load
from ca_study.methods_paragraph import methods_paragraph
from ca_study.run import run
from ca_study.settings import validate
from ca_study.study import Study
from tests.support import ROOT

ACTIVE = ["Tea", "How", "how", "where", "price"]


def _loaded(frame):
    return load([File("data.csv", frame.to_csv(index=False).encode(), ReadOptions())]).study.dataset


def _tea():
    """With a design, six blanks, and an open question that follows the place of purchase."""
    tea, rng = pd.read_csv(ROOT / "tests/data/surveys/tea.csv"), np.random.default_rng(0)
    tea.loc[:5, "How"] = None
    tea["cups"], tea["size"] = rng.integers(1, 5, 300), rng.uniform(0.5, 2, 300).round(2)
    tea["town"] = [f"t{k // 10}" for k in range(300)]
    tea["area"] = np.repeat(["north", "east", "south"], 100)
    words = [
        "cheap",
        "fresh",
        "leaves",
        "strong",
        "flavour",
        "quick",
        "handy",
        "smell",
        "morning",
        "price",
        "habit",
        "gift",
    ]
    tea["why"] = [
        f"I like the {' and the '.join(rng.choice(words[4 * (x == 'tea shop') :][:8], 4))} of it"
        for x in tea["where"]
    ]
    return _loaded(tea)


def _ratings():
    rng, scale = np.random.default_rng(0), ["Strongly disagree", "Disagree", "Neither", "Agree"]
    scale = [*scale, "Strongly agree"]
    grid = {
        f"Q1 {brand} - {trait}": rng.choice(scale, 80)
        for brand in ("Alpha", "Beta", "Gamma")
        for trait in ("cheap", "modern", "friendly")
    }
    return _loaded(pd.DataFrame({"sex": rng.choice(["f", "m"], 80), **grid}))


def _two_scores():
    tasting = pd.read_csv(ROOT / "ca_io/examples/yoghurts.csv")
    tasting.insert(4, "texture liking", np.random.default_rng(0).integers(1, 10, len(tasting)))
    return _loaded(tasting)


def _waves():
    """The later wave has a row that the earlier lacks."""
    cells = np.random.default_rng(0).poisson(40, (4, 3, 2)).astype(float)
    cells[3, :, 0] = np.nan
    labels = [list("abcd"), list("xyz"), ["2020", "2021"]]
    return Dataset(Table(cells, labels, ["brand", "trait", "year"]), "counts")


_OWN = {
    "tea": (_tea, {"method": "mca", "questions": ACTIVE}),
    "crossed": (_tea, {"crossed": ["where", "price"]}),
    "open": (_tea, {"text": "why", "pooled_by": "where"}),
    "ratings": (_ratings, {}),
    "scores": (_two_scores, {}),
    "uneven": (_waves, {"method": "matched"}),
}
_SCHEDULER = Scheduler()


@cache
def _built(make):
    return make()


def study_of(key, **settings):
    if key in EXAMPLES:
        dataset, own = example_dataset(key), EXAMPLES[key].settings
    else:
        dataset, own = _built(_OWN[key][0]), _OWN[key][1]
    return Study(key, dataset, validate(own | settings))


def analysed(study):
    return run(study.dataset, study.settings, _SCHEDULER)


def text_of(study):
    return " ".join(methods_paragraph(study, analysed(study)).text)
