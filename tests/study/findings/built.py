"""Tables whose answer is known by construction, and short ways to read an analysis."""

import numpy as np

from ca_core import Table
from ca_study.compute.scheduler import Scheduler
from ca_study.run import run
from ca_study.settings import validate

# Three orthogonal contrasts of four categories.
H1, H2, H3 = np.array([[1, 1, -1, -1], [1, -1, 1, -1], [1, -1, -1, 1]])

# Uneven margins, and no two cells alike.
UNEVEN = np.array(
    [[90, 22, 9, 31], [35, 140, 48, 27], [12, 41, 77, 20], [25, 33, 18, 64], [60, 71, 44, 52]]
)


def named(counts, **options):
    """Rows a, b, … of shop; columns P, Q, … of good; layers old and new of wave."""
    counts = np.asarray(counts, float)
    labels = ["abcdefghijklmno", "PQRSTUVWXYZ", ["old", "new", "next"]]
    ways = [labels[way][:size] for way, size in enumerate(counts.shape)]
    return Table(counts, ways, ["shop", "good", "wave"][: counts.ndim], **options)


def flows(counts):
    return Table(counts, ["abcdefgh"[: len(counts)]] * 2, ["origin", "goal"])


def with_axes(first, second=0.0, third=0.0, mean=100):
    """A 4 × 4 table with even margins whose singular values are those given."""
    pattern = first * np.outer(H1, H1) + second * np.outer(H2, H2) + third * np.outer(H3, H3)
    return named(np.round(mean * (1 + pattern), 9))


def expected(counts):
    return np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()


def centred(values):
    return values - values.mean(axis=0) - values.mean(axis=1)[:, None] + values.mean()


def study(data, scheduler=None, **settings):
    return run(data, validate(settings), scheduler)


def said(analysis):
    """The reading, by heading."""
    return {part.heading: part.text for part in analysis.reading}


def note(analysis, words):
    """The one note with these words, or None."""
    (found,) = [x for x in analysis.notes if words in x.text] or [None]
    return found


def offers(found):
    return {offer.label: offer.change for offer in found.offers}


def frame(analysis, key):
    return analysis.tables[key].to_frame()


def values(analysis, key):
    return analysis.tables[key].data


class Postponing(Scheduler):
    """Leaves the slow work with these labels to a job that has not run yet."""

    def __init__(self, *labels):
        super().__init__()
        self.labels, self.seconds = labels, []

    def cached_or_deferred(self, function, subject, *, label, **options):
        if label not in self.labels:
            return super().cached_or_deferred(function, subject, label=label, **options)
        self.pending.append((label, options.get("without")))
        self.seconds.append(options["seconds"])
        return None
