"""Facts that may or may not act on clumped counts of species, or on a survey's answers."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.calibration.claims.scene import Scene, Study
from benchmarks.calibration.constraints import blocked_survey
from ca_core import Table
from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.dataset import Dataset
from ca_core.types import Array
from ca_study.maps.annotated import FittedArrows
from ca_study.methods.canonical.findings import Explained, TermEvidence
from ca_study.methods.canonical.maps import RisingPredictors
from ca_study.methods.canonical.selection import SelectedModel, SelectedPredictors

_SITES, _SPECIES, _CLUMPING, _SLOPE = 30, 20, 0.7, 0.6
_RESPONDENTS = 500
_DICE = ["a", "b", "c", "d", "e"]


def sites(rng: np.random.Generator, acting: Mapping[str, float]) -> Dataset:
    """`proxy` correlates 0.8 with `pH`, and `skewed` is log-normal. The totals rise with `effort`.

    `acting` gives the slopes of those that the species respond to.
    """
    names = ["pH", "proxy", "effort", "skewed", *_DICE]
    facts = dict(zip(names, rng.normal(size=(len(names), _SITES)), strict=True))
    facts["proxy"] = 0.8 * facts["pH"] + 0.6 * facts["proxy"]
    facts["skewed"] = np.exp(facts["skewed"])
    logs = 0.7 * (facts["effort"] + rng.normal(size=_SITES))[:, None] + rng.normal(1.5, 1, _SPECIES)
    for name, slope in acting.items():
        logs += slope * np.outer(facts[name], rng.normal(size=_SPECIES))
    counts: Array = rng.poisson(rng.gamma(_CLUMPING, np.exp(logs) / _CLUMPING))
    table = Table(counts, variables=["site", "species"])
    columns = tuple(Annotation(*fact) for fact in facts.items())
    # As amounts, the table itself is not tested, so only the claims about the facts are scored.
    return Dataset(table, "amounts", annotations=(Annotations("site", table.rows, columns),))


def _study(
    always: list[str],
    effect: str,
    settings: Mapping[str, Any],
    rng: np.random.Generator,
    has_effect: bool,
) -> Study:
    return Study(sites(rng, dict.fromkeys(always + [effect] * has_effect, _SLOPE)), settings)


def _canonical(
    constraints: list[str], always: list[str], **more: Any
) -> Callable[[np.random.Generator, bool], Study]:
    settings = {"method": "cca", "constraints": constraints, **more}
    return partial(_study, always, constraints[0], settings)


def _in_blocks(selects: bool, rng: np.random.Generator, has_effect: bool) -> Study:
    survey = blocked_survey(rng, _SLOPE * has_effect)
    terms = (survey.number, survey.groups, survey.known)
    columns = tuple(Annotation(term.name, term.values.astype(float)) for term in terms)
    facts = Annotations(survey.table.variables[0], survey.table.rows, columns)
    settings: dict[str, Any] = {
        "method": "cca",
        "constraints": ["number", "groups"],
        "as_groups": ["groups"],
    }
    settings |= {"blocks": "block", "forward_selection": selects}
    return Study(Dataset(survey.table, "amounts", annotations=(facts,)), settings)


def _respondents(rng: np.random.Generator, has_effect: bool) -> Study:
    """Their weights fall with their age, which the answers follow only with the effect."""
    age = rng.normal(size=_RESPONDENTS)
    leanings = rng.normal(size=(_RESPONDENTS, 4)) + 0.25 * has_effect * age[:, None]
    answers = np.array(["low", "middle", "high"])[np.digitize(leanings, [-0.5, 0.5])]
    frame = pd.DataFrame(answers, columns=["q1", "q2", "q3", "q4"])
    settings = {"method": "mca", "questions": list(frame), "weight": "weight"}
    frame = frame.assign(age=(45 + 15 * age).round(1), weight=np.exp(-0.7 * age))
    return Study(frame, settings | {"view": "respondents", "arrows": ["age"]})


_ONLY_PH: Mapping[Any, Any] = {Explained: None, TermEvidence: ["pH"], RisingPredictors: ["pH"]}
_ARROWS = ["pH", "effort", "skewed", *_DICE]
_CANDIDATES = [*_DICE, "pH", "proxy", "effort", "skewed"]

SCENES = [
    Scene("cca, a random predictor", _canonical(["a"], [])),
    Scene("cca, a predictor that the totals rise with", _canonical(["effort"], [])),
    Scene("cca, related and skewed predictors", _canonical(["pH", "proxy", "skewed"], [])),
    Scene("cca, a gradient that no predictor follows", _canonical(["a", "b", "skewed"], ["pH"])),
    Scene(
        "cca, idle predictors beside one that acts",
        _canonical(["proxy", "pH", "effort", "skewed"], ["pH"]),
        _ONLY_PH,
    ),
    Scene("cca, a proxy of what is allowed for", _canonical(["proxy"], ["pH"], conditions=["pH"])),
    Scene("cca, blocks that differ", partial(_in_blocks, False)),
    Scene("cca, selection within blocks", partial(_in_blocks, True)),
    Scene("selection, idle candidates", _canonical(_CANDIDATES, [], forward_selection=True)),
    Scene(
        "selection, idle candidates beside one that acts",
        _canonical(_CANDIDATES, ["pH"], forward_selection=True),
        {SelectedModel: None, SelectedPredictors: ["pH"], RisingPredictors: ["pH"]},
    ),
    Scene("mca, an arrow that the weights follow", _respondents),
    Scene(
        "ca, an arrow that the totals rise with",
        partial(_study, [], "effort", {"arrows": ["effort"]}),
    ),
    Scene("ca, eight idle arrows", partial(_study, [], "pH", {"arrows": _ARROWS})),
    Scene(
        "ca, idle arrows beside one that acts",
        partial(_study, ["pH"], "a", {"arrows": _ARROWS}),
        {FittedArrows: ["pH"]},
    ),
]
