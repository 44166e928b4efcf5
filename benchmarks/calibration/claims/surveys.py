"""Whole surveys for multiple CA, with routing, weights and clusters that tell nothing."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from benchmarks.calibration.claims.scene import Scene, Study
from ca_core.data.dataset import Dataset
from ca_core.multiple.coding import coded
from ca_core.types import Array
from ca_study.methods.multiple.segments import SegmentsDiffer, SegmentsHold
from ca_study.methods.multiple.supplementary import Placed
from ca_study.methods.multiple.verdict import AboveNoise, Related

COUNT, CLUSTERS = 480, 24
QUESTIONS = [f"q{k}" for k in range(8)]
_CUTS = np.array([-0.25, 0.52, 1.28])  # answers of 40%, 30%, 20% and 10%
_LINK = 0.5


@dataclass
class Survey:
    """Age and region are supplementary, and unrelated to the answers unless they are `linked`."""

    rng: np.random.Generator
    related: bool
    linked: bool
    within_clusters: float = 0.0  # the share of each variable's variance that clusters hold
    weights: Array | None = None
    settings: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        sizes = self.rng.dirichlet([8] * CLUSTERS)
        self.cluster = self.rng.choice(CLUSTERS, COUNT, p=sizes)
        self.attitude = self._normal()
        self.columns = {
            name: self._answers(self._following(self.related and k % 4 < 3))
            for k, name in enumerate(QUESTIONS)
        }
        self.age = self._following(self.linked)
        self.columns["region"] = self._answers(self._following(self.linked))
        if self.within_clusters:
            self.columns["psu"] = self.cluster
            self.settings["sampling_cluster"] = "psu"

    def _normal(self) -> Array:
        shared, own = self.rng.normal(size=CLUSTERS)[self.cluster], self.rng.normal(size=COUNT)
        return np.sqrt(self.within_clusters) * shared + np.sqrt(1 - self.within_clusters) * own

    def _following(self, follows: bool) -> Array:
        link = _LINK * follows
        return link * self.attitude + np.sqrt(1 - link**2) * self._normal()

    def _answers(self, values: Array) -> Array:
        return np.array(list("abcd"), object)[np.searchsorted(_CUTS, values)]

    def blank(self, who: Array, names: list[str], code: str | None = None) -> None:
        for name in names:
            self.columns[name][who] = code

    def study(self, **settings: Any) -> Study:
        cases = coded(self.columns | {"age": 45 + 15 * self.age}, ["age"], self.weights)
        dataset = Dataset(cases, "counts" if self.weights is None else "weighted")
        roles = {"questions": QUESTIONS, "supplementary_variables": ["region", "age"]}
        return Study(dataset, {"method": "mca", **roles, **self.settings, **settings})


def tidy(survey: Survey) -> None:
    survey.settings["segments"] = "auto"


def skipped_block(survey: Survey, code: str | None = None) -> None:
    survey.blank(survey.rng.random(COUNT) < 0.4, [*QUESTIONS[4:], "region"], code)


def skipped_by_a_filter(survey: Survey) -> None:
    survey.blank(survey.columns["q3"] == "a", [*QUESTIONS[4:], "region"])


def active_blanks(survey: Survey) -> None:
    skipped_block(survey)
    survey.settings["unanswered"] = "category"


def small_block(survey: Survey) -> None:
    survey.blank(survey.rng.random(COUNT) < 0.93, QUESTIONS[4:])


def break_offs(survey: Survey) -> None:
    stops = survey.rng.integers(2, 20, COUNT)
    for k, name in enumerate(QUESTIONS):
        survey.blank(stops <= k, [name])


def nothing_ticked(survey: Survey, not_asked: float = 0.0) -> None:
    ticks = [np.isin(survey.columns[name], ["c", "d"]) for name in QUESTIONS[4:]]
    for name, ticked in zip(QUESTIONS[4:], ticks, strict=True):
        survey.columns[name] = np.where(ticked, "1", "0").astype(object)
    survey.blank(~np.any(ticks, axis=0) | (survey.rng.random(COUNT) < not_asked), QUESTIONS[4:])


def weights_by_age(survey: Survey) -> None:
    survey.weights = np.exp(-0.7 * survey.age)


def uneven_weights(survey: Survey) -> None:
    survey.weights = survey.rng.lognormal(0, 0.8, COUNT)


def weights_by_routing(survey: Survey) -> None:
    skips = survey.rng.random(COUNT) < 0.4
    survey.blank(skips, QUESTIONS[4:])
    survey.weights = 1 + 3.0 * skips


def weighted_with_routing(survey: Survey) -> None:
    weights_by_age(survey)
    skipped_block(survey)


UNTIDY: dict[str, tuple[Callable[[Survey], None], float]] = {
    "tidy": (tidy, 0),
    "40% skip a block": (skipped_block, 0),
    "a block coded as not applicable": (partial(skipped_block, code="Not applicable"), 0),
    "a filter question routes": (skipped_by_a_filter, 0),
    "skipped blanks are categories": (active_blanks, 0),
    "7% are asked a block": (small_block, 0),
    "break-offs": (break_offs, 0),
    "blank for no tick": (nothing_ticked, 0),
    "blank for no tick or not asked": (partial(nothing_ticked, not_asked=0.3), 0),
    "weights follow age": (weights_by_age, 0),
    "log-normal weights": (uneven_weights, 0),
    "weights follow the routing": (weights_by_routing, 0),
    "clusters": (tidy, 0.6),
    "clusters, weights and routing": (weighted_with_routing, 0.4),
}


def untidy(kind: str, related: bool, rng: np.random.Generator, has_effect: bool) -> Study:
    """With `related`, the answers have one real axis even without the effect."""
    spoil, within_clusters = UNTIDY[kind]
    survey = Survey(rng, related or has_effect, has_effect, within_clusters)
    spoil(survey)
    return survey.study(**({} if "segments" in survey.settings else {"segments": 3}))


class _OneAxis(Scene):
    """Routing can move the real axis down the order, so the error is a second one."""

    def is_false(self, claim: Any) -> bool:
        return len(claim.real_axes) > 1 if type(claim) is AboveNoise else super().is_false(claim)


ONE_AXIS = {Related: None, SegmentsDiffer: None, Placed: (), SegmentsHold: ()}
SCENES = [
    *(Scene(f"mca, unrelated, {kind}", partial(untidy, kind, False)) for kind in UNTIDY),
    *(_OneAxis(f"mca, one axis, {kind}", partial(untidy, kind, True), ONE_AXIS) for kind in UNTIDY),
]
