"""A population whose truth is known, and how the claims made of its samples are scored."""

import warnings
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_study import analyse
from ca_study.findings.claims import Claim


class Study(NamedTuple):
    """The arguments of `analyse`."""

    data: Table | Dataset | pd.DataFrame
    settings: Mapping[str, Any]


@dataclass(frozen=True)
class Scene:
    """`draw` takes a generator, and whether to plant an effect for measuring the power.

    Without the effect, every claim is false unless `true` lists it. There it maps to the only
    labels that it may name, or to None if it may name any.
    """

    title: str
    draw: Callable[[np.random.Generator, bool], Study]
    true: Mapping[type[Claim], Collection[str] | None] = field(default_factory=dict)

    def claims(self, seed: int, *, has_effect: bool) -> tuple[Claim, ...]:
        data, settings = self.draw(np.random.default_rng([seed, has_effect]), has_effect)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # on how a frame was read
            analysis = analyse(data, **settings)._analysis
        assert analysis is not None
        return analysis.presentation.claims

    def is_false(self, claim: Claim) -> bool:
        if type(claim) not in self.true:
            return claim.is_made
        allowed = self.true[type(claim)]
        return claim.is_made and allowed is not None and not {*claim.named} <= {*allowed}

    def can_be_false(self, claim: Claim) -> bool:
        return claim.support.p_value is not None and self.true.get(type(claim), ()) is not None


def false_claims(scene: Scene, seeds: range) -> Counter[type[Claim]]:
    """For each claim that was tested and could be false, the samples in which it was."""
    counts: Counter[type[Claim]] = Counter()
    for seed in seeds:
        claims = [x for x in scene.claims(seed, has_effect=False) if scene.can_be_false(x)]
        false = {type(x) for x in claims if scene.is_false(x)}
        counts.update({type(x): int(type(x) in false) for x in claims})
    return counts


def powers(scene: Scene, samples: int) -> dict[type[Claim], float]:
    """The share of samples with the effect in which each claim was made."""
    counts: Counter[type[Claim]] = Counter()
    for seed in range(samples):
        counts.update({type(x) for x in scene.claims(seed, has_effect=True) if x.is_made})
    return {kind: count / samples for kind, count in counts.items()}
