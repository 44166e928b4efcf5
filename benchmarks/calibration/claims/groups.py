"""Groups of respondents whose mean points are all one, however untidy the survey and the groups."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from benchmarks.calibration.claims.scene import Scene, Study
from benchmarks.calibration.claims.surveys import (
    CLUSTERS,
    COUNT,
    ONE_AXIS,
    QUESTIONS,
    UNTIDY,
    Survey,
)
from ca_study.methods.multiple.verdict import AboveNoise

_SURVEYS = (
    *("tidy", "40% skip a block", "a filter question routes", "skipped blanks are categories"),
    *("log-normal weights", "clusters", "clusters, weights and routing"),
)


def tiny_groups(survey: Survey) -> None:
    survey.weights = survey.rng.lognormal(0, 0.8, COUNT)
    rare = survey.rng.choice(list("efghij"), COUNT, p=np.array([1, 2, 4, 6, 8, 12]) / 33)
    is_rare = survey.rng.random(COUNT) < 33 / COUNT
    survey.columns["region"][is_rare] = rare[is_rare]


def heavy_group(survey: Survey) -> None:
    is_heavy = survey.columns["region"] == "d"
    survey.weights = survey.rng.lognormal(0, 0.5, COUNT) * (1 + 7 * is_heavy)


def spread_group(survey: Survey) -> None:
    """One small group answers alike throughout. Its shares, and so its mean, are everyone's."""
    is_spread = survey.columns["region"] == "d"
    for name in QUESTIONS[1:]:
        survey.columns[name][is_spread] = survey.columns[QUESTIONS[0]][is_spread]


def whole_clusters(survey: Survey) -> None:
    of_cluster = survey.rng.choice(list("abcd"), CLUSTERS, p=[0.45, 0.3, 0.15, 0.1])
    survey.columns["region"] = of_cluster[survey.cluster].astype(object)


KINDS: dict[str, tuple[Callable[[Survey], None], float]] = {x: UNTIDY[x] for x in _SURVEYS} | {
    "tiny groups and weights": (tiny_groups, 0),
    "a small group weighs much": (heavy_group, 0),
    "a small group spreads widely": (spread_group, 0),
    "groups of whole clusters": (whole_clusters, 0.4),
}


def _survey(kind: str, rng: np.random.Generator, *, linked: bool) -> Survey:
    spoil, within_clusters = KINDS[kind]
    survey = Survey(rng, True, linked, within_clusters)
    spoil(survey)
    survey.settings.pop("segments", None)
    return survey


def one_factor(kind: str, rng: np.random.Generator, has_effect: bool) -> Study:
    return _survey(kind, rng, linked=has_effect).study(group_by=["region"])


def two_factors(kind: str, rng: np.random.Generator, has_effect: bool) -> Study:
    """Sex goes with the answers, and with the effect it does so in reverse in one region."""
    survey = _survey(kind, rng, linked=False)
    is_reversed = has_effect & (survey.columns["region"] == "a")
    leaning = np.where(is_reversed, -0.5, 0.5) * survey.attitude + rng.normal(size=COUNT)
    if KINDS[kind][0] is spread_group:  # whose answers follow the attitude more closely
        leaning = leaning if has_effect else rng.normal(size=COUNT)
    survey.columns["sex"] = np.where(leaning > 0, "f", "m").astype(object)
    survey.blank(rng.random(COUNT) < 0.03, ["sex"])
    return survey.study(group_by=["region", "sex"])


class _OfGroups(Scene):
    """The survey's other claims have scenes of their own."""

    def can_be_false(self, claim: Any) -> bool:
        return type(claim) not in (*ONE_AXIS, AboveNoise) and super().can_be_false(claim)


SCENES = [
    *(_OfGroups(f"mca groups, {kind}", partial(one_factor, kind)) for kind in KINDS),
    *(_OfGroups(f"mca crossed groups, {kind}", partial(two_factors, kind)) for kind in KINDS),
]
