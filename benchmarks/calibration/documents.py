"""Documents in groups, as untidy as real ones: bursty words, unequal lengths, unequal groups."""

from dataclasses import dataclass

import numpy as np

from ca_core.data.dataset import Dataset
from ca_core.data.design import SurveyDesign
from ca_core.data.pooling import Members, Pooling
from ca_core.data.sparse import SparseTable
from ca_core.types import Array

_TOPICS = 8


@dataclass(frozen=True)
class Corpus:
    """Each document has its own mix of topics, and its own bursts of single words.

    Attributes
    ----------
    sizes : the number of documents in each group
    length : the median number of words in a document
    longer : how many times longer the first group's documents are
    heavier : likewise for their sampling weights. At 1 there are no weights
    clusters : how many there are. Each has its own topics, and lies mostly in one group
    ticks : the chance of being in each further group as well
    effect : the standard deviation of the log of each group's taste for each word, once planted
    """

    sizes: tuple[int, ...]
    length: float = 600
    words: int = 80
    longer: float = 1
    heavier: float = 1
    clusters: int = 0
    ticks: float = 0
    effect: float = 0.3

    def draw(self, rng: np.random.Generator, effects: int = 0) -> tuple[Dataset, Array]:
        """The pooled dataset, and its table without any noise.

        With one effect there are two kinds of group, and so one true axis. With two, all differ.
        """
        groups, count = len(self.sizes), sum(self.sizes)
        group = np.arange(groups).repeat(self.sizes)
        usual = 1 / np.arange(3, self.words + 3)
        topics = usual * rng.lognormal(0, 0.8, (_TOPICS, self.words))
        topics /= topics.sum(axis=1, keepdims=True)
        mixes, design = rng.dirichlet(np.full(_TOPICS, 0.4), count), None
        if self.clusters:
            cluster = np.arange(count) * self.clusters // count
            cluster = np.where(rng.random(count) < 0.8, cluster, rng.permutation(cluster))
            mixes = (mixes + rng.dirichlet(np.full(_TOPICS, 0.4), self.clusters)[cluster]) / 2
            design = SurveyDesign.of(cluster)
        places = rng.normal(size=(groups, effects))
        if effects == 1:
            places = (-1) ** np.arange(groups)[:, None]
        tastes = places @ rng.normal(size=(effects, self.words))
        tastes = np.exp(self.effect * tastes / np.sqrt(effects or 1))
        shapes = np.geomspace(10, 0.4, self.words)
        rates = mixes @ topics * tastes[group] * rng.gamma(shapes, 1 / shapes, (count, self.words))
        lengths = self.length * rng.lognormal(0, 0.9, count) * np.where(group, 1, self.longer)
        counts = rng.poisson(rates * lengths[:, None])
        weights = None
        if self.heavier != 1:
            weights = rng.lognormal(0, 0.6, count) * np.where(group, 1, self.heavier)
        belongs = (group[:, None] == np.arange(groups)) | (rng.random((count, groups)) < self.ticks)
        amounts = lengths if weights is None else lengths * weights
        truth = (belongs.T * amounts) @ (topics.mean(axis=0) * tastes[group])
        return pooled(counts, belongs, weights, design), truth


def documents_table(counts: Array) -> SparseTable:
    from scipy.sparse import csr_array

    labels = [[f"{x}{k}" for k in range(n)] for x, n in zip("dw", counts.shape, strict=True)]
    return SparseTable(csr_array(counts.astype(float)), labels, ("document", "word"))


def pooled(
    counts: Array, belongs: Array, weights: Array | None = None, design: SurveyDesign | None = None
) -> Dataset:
    """As the setting `pooled_by` leaves it. `belongs` marks documents by groups."""
    groups = tuple(f"g{k}" for k in range(belongs.shape[1]))
    members = Members(documents_table(counts), groups, np.argwhere(belongs.T).T, weights, design)
    return Dataset(
        members.added_up("group"),
        "counts" if weights is None else "weighted",
        clustered=design is not None,
        of_words=True,
        pooling=Pooling.of("group", members),
    )


CORPORA = {
    "8 documents in 2 groups": Corpus((4, 4), effect=0.5),
    "12 documents, with groups of 1 and 2": Corpus((5, 3, 2, 1, 1), effect=0.5),
    "4 documents against 40": Corpus((4, 40), effect=0.5),
    "30 documents in 3 groups": Corpus((6, 10, 14)),
    "58 documents in 12 groups": Corpus((12, 9, 8, 7, 6, 5, 3, 3, 2, 1, 1, 1)),
    "60 documents in 36 groups": Corpus((4, 4, *[2] * 18, *[1] * 16)),
    "one group's documents 10 times longer": Corpus((6, 20, 20), length=100, longer=10),
    "one group's documents 10 times shorter": Corpus((8, 20, 20), longer=0.1),
    "2,000 documents in 6 groups": Corpus((900, 500, 300, 200, 80, 20), length=100, effect=0.06),
    "300 short answers": Corpus((150, 90, 45, 10, 5), length=3),
    "short answers, one group's 5 times longer": Corpus((25, 150, 125), length=3, longer=5),
    "weights that follow the group": Corpus((40, 160, 200), length=5, heavier=5),
    "600 answers in 20 clusters": Corpus((120, 180, 300), length=8, clusters=20),
    "200 answers in 6 clusters": Corpus((70, 130), length=8, clusters=6),
    "tick-all groups": Corpus((30, 90, 120, 160), length=5, ticks=0.25),
}
