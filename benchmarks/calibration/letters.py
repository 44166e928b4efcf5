"""How often a row of the lettered table gets a letter when its columns do not differ.

python -m benchmarks.calibration.letters [rows [part of a scene's name]]
"""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np

from ca_core.data.cases import BLANK, Cases
from ca_core.data.dataset import Dataset
from ca_core.data.design import SurveyDesign
from ca_core.data.ticks import Box, TickQuestion
from ca_core.types import Array
from ca_study.compute.scheduler import Scheduler
from ca_study.methods import method_of
from ca_study.settings import Settings
from ca_study.user_table.letter_kinds import lettering_of

ROWS = 20  # of each simulated table
Random = np.random.Generator


def _boxes(name: str, count: int) -> TickQuestion:
    return TickQuestion(
        name, (name,), tuple(Box(f"{name}{k}", "1", (f"{k}",)) for k in range(count))
    )


def _dataset(
    codes: list[Array],
    ticks: tuple[TickQuestion, ...],
    crossed: tuple[str, str],
    weights: Array | None,
    clusters: Array | None,
) -> Dataset:
    """A line of codes beyond the boxes is the variable "group"."""
    names = (*(x for question in ticks for x in question.variables), "group")[: len(codes)]
    labels = tuple(tuple(map(str, range(max(x.max(), 1) + 1))) for x in codes)
    design = None if clusters is None else SurveyDesign.of(clusters)
    cases = Cases(names, labels, np.array(codes, np.int8), weights, ticks=ticks, design=design)
    cells = "counts" if weights is None else "weighted"
    return Dataset(cases, cells, crossed, clustered=design is not None)  # type: ignore[arg-type]


def tasting(
    random: Random, tasted: int = 6, weighted: bool = False, clusters: int = 0, merged: bool = False
) -> Dataset:
    """Of 6 products. Tasters differ in generosity, and with weights or clusters in their tastes."""
    people, products = 240 if clusters else 120, 6
    odds = random.normal(-0.8, 1, (ROWS, 1, 1)) + random.normal(0, 1.5, people)
    weights = random.lognormal(0, 0.7, people) if weighted else None
    cluster = random.integers(clusters, size=people) if clusters else None
    if cluster is not None:
        odds = odds + random.normal(0, 1, (ROWS, products, clusters))[..., cluster]
    ticks = random.logistic(odds, size=(ROWS, products, people)) > 0
    had = random.random((products, people)).argsort(axis=0) < tasted
    names = [f"p{j // 3 * 3 if merged and j < 5 else j}" for j in range(products)]
    boxes = tuple(
        Box(f"{i} {j}", "1", (names[j], f"a{i}")) for i in range(ROWS) for j in range(products)
    )
    grid = TickQuestion("tasting", ("product", "attribute"), boxes, is_tasting=True)
    codes = [*np.where(had, ticks, BLANK).reshape(-1, people)]
    return _dataset(codes, (grid,), ("product", "attribute"), weights, cluster)


def pair(random: Random, sizes: tuple[int, int, int], mean: float = -0.8) -> Dataset:
    """`sizes` had only the first product, both, and only the second. One pair gets the whole 5%."""
    group = np.repeat(range(3), sizes)
    odds = random.normal(mean, 0.7, (ROWS, 1, 1)) + random.normal(0, 1.5, len(group))
    ticks = random.logistic(odds, size=(ROWS, 2, len(group))) > 0
    boxes = tuple(Box(f"{i} {j}", "1", (f"p{j}", f"a{i}")) for i in range(ROWS) for j in (0, 1))
    grid = TickQuestion("tasting", ("product", "attribute"), boxes, is_tasting=True)
    codes = [*np.where([group < 2, group > 0], ticks, BLANK).reshape(-1, len(group))]
    return _dataset(codes, (grid,), ("product", "attribute"), None, None)


def groups(
    random: Random,
    sizes: tuple[int, ...] = (150,) * 4,
    mean: float = -0.8,
    weighted: bool = False,
    clusters: int = 0,
) -> Dataset:
    """People with more weight tick more. Each cluster lies within one group."""
    group = np.repeat(range(len(sizes)), sizes)
    odds = random.normal(mean, 0.7, (ROWS, 1)) + np.zeros(len(group))
    weights = random.lognormal(0, 0.7, len(group)) if weighted else None
    if weights is not None:
        odds += np.log(weights)
    cluster = group * clusters + random.integers(clusters, size=len(group)) if clusters else None
    if cluster is not None:
        odds += random.normal(0, 0.8, (ROWS, cluster.max() + 1))[:, cluster]
    codes = [*(random.logistic(odds) > 0).astype(int), group]
    return _dataset(codes, (_boxes("said", ROWS),), ("said", "group"), weights, cluster)


def overlapping(random: Random, together: float = 1.0) -> Dataset:
    """People who use more brands tick more, whichever the brands are."""
    keenness = random.normal(0, 1, 400)
    uses = random.logistic(together * keenness, size=(5, 400)) > 0
    said = random.logistic(random.normal(-1, 1, (ROWS, 1)) + 1.5 * keenness) > 0
    questions = (_boxes("said", ROWS), _boxes("uses", 5))
    return _dataset([*np.vstack([said, uses]).astype(int)], questions, ("said", "uses"), None, None)


SCENES: dict[str, Callable[[Random], Dataset]] = {
    "Tasting, with generous tickers": tasting,
    "Tasting of 3 in 6": partial(tasting, tasted=3),
    "Tasting, weighted": partial(tasting, weighted=True),
    "Tasting of 4 in 6, weighted": partial(tasting, tasted=4, weighted=True),
    "Tasting of 4 in 6, merged into 3": partial(tasting, tasted=4, merged=True),
    "Tasting of 4 in 6, in 20 clusters": partial(tasting, tasted=4, clusters=20),
    "Tasting of a pair, half had both": partial(pair, sizes=(40, 80, 40)),
    "Tasting of a lopsided pair, rare ticks": partial(pair, sizes=(30, 5, 300), mean=-3),
    "Tasting in 20 clusters": partial(tasting, clusters=20),
    "Two groups": partial(groups, sizes=(200, 200)),
    "Four groups": groups,
    "Unequal groups, rare answers": partial(groups, sizes=(30, 40, 100, 1_000), mean=-3.5),
    "Unequal groups, weighted": partial(groups, sizes=(60, 100, 600), weighted=True),
    "Two groups, weighted": partial(groups, sizes=(100, 600), weighted=True),
    "Groups of 12 clusters": partial(groups, sizes=(240, 240), clusters=12),
    "Groups that overlap": overlapping,
    "Groups that nearly coincide": partial(overlapping, together=12),
}


def false_rates(scene: str, rows: int) -> tuple[float, float]:
    """The share of rows with any letter, and the share whose Cochran's Q passes."""
    random, lettered, passing = np.random.default_rng(0), [], []
    for _ in range(rows // ROWS):
        dataset, settings = SCENES[scene](random), Settings()
        prepared = method_of(settings).prepare(dataset, dataset, settings)
        lettering = lettering_of(prepared, settings, Scheduler())
        assert lettering
        found = lettering.build()
        lettered += [*found.lower.any(axis=(1, 2))]
        passing += [*(found.cochran[~np.isnan(found.cochran)] <= 0.05)]
    return float(np.mean(lettered)), float(np.mean(passing)) if passing else np.nan


def main(rows: int = 2_000, part_of_name: str = "") -> None:
    for name in (x for x in SCENES if part_of_name in x):
        letters, q = false_rates(name, rows)
        cochran = "" if np.isnan(q) else f", Q {q:.1%}"
        print(f"{name:40} letters {letters:.1%}{cochran}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]), *sys.argv[2:3])
