"""How often forward selection keeps a predictor that does not act, and finds those that do.

The tables have 30 sites and 20 species, with overdispersed counts and very uneven totals.
"""

from typing import NamedTuple

import numpy as np

from benchmarks.calibration.constraints import clumped_table
from benchmarks.calibration.verdicts import NULL_SAMPLES
from benchmarks.timing import report
from ca_core.inference.forward_selection import select_forward
from ca_core.two_way.canonical import Term

_SITES, _SPECIES, _PERMUTATIONS, _EFFECT = 30, 20, 199, 0.5


class Candidates(NamedTuple):
    """The first `acting` ones act. All share a common part, which gives their `correlation`."""

    number: int = 10
    acting: int = 0
    correlation: float = 0.0
    are_untidy: bool = False  # a third are groupings, a third skewed, and the totals follow one


DESIGNS = {
    "None acts, of 10": Candidates(),
    "None acts, of 10 that correlate 0.7": Candidates(correlation=0.7),
    "None acts, of 10 untidy ones": Candidates(are_untidy=True),
    "None acts, of 60": Candidates(60),
    "Two act, of 10": Candidates(acting=2),
    "Two act, of 10 untidy ones": Candidates(acting=2, are_untidy=True),
    "Two act, of 60": Candidates(60, 2),
    "One acts, of 10 that correlate 0.7": Candidates(acting=1, correlation=0.7),
    "Two act, of 10 that correlate 0.7": Candidates(acting=2, correlation=0.7),
}


def selected(design: Candidates, seed: int) -> list[int]:
    """The positions of the candidates that one sample keeps, in order."""
    rng = np.random.default_rng([1, seed])
    common, effort, *own = rng.normal(size=(design.number + 2, _SITES))
    values = np.sqrt(design.correlation) * common + np.sqrt(1 - design.correlation) * np.array(own)
    if design.are_untidy:
        effort = 0.7 * (effort + values[-1])
    logs = 1.2 * effort[:, None] + rng.normal(1.5, 1, _SPECIES)
    logs += _EFFECT * values[: design.acting].T @ rng.normal(size=(design.acting, _SPECIES))
    table, kept = clumped_table(rng, logs)
    terms = [Term(str(k), x[kept]) for k, x in enumerate(values)]
    if design.are_untidy:
        for k in range(2, design.number - 1, 3):
            terms[k] = Term(str(k), np.digitize(terms[k].values, [-1, 0, 1]), tuple("abcd"))
            terms[k + 1] = Term(str(k + 1), np.exp(terms[k + 1].values))
    selection = select_forward(table, terms, permutations=_PERMUTATIONS, seed=seed)
    return [int(name) for name in selection.selected]


class Rates(NamedTuple):
    any_idle: float
    idle_after_all_acting: float  # which is what the stopping rule controls
    all_acting: float


def rates(design: Candidates, samples: int) -> Rates:
    acting, outcomes = set(range(design.acting)), []
    for seed in range(samples):
        kept = selected(design, seed)
        outcomes.append(
            (bool({*kept} - acting), acting <= {*kept[:-1]} and bool(kept), acting <= {*kept})
        )
    return Rates(*np.mean(outcomes, axis=0))


def main() -> None:
    for title, design in DESIGNS.items():
        found = rates(design, NULL_SAMPLES)
        text = f"keeps an idle one in {found.any_idle:.1%} of {NULL_SAMPLES:,} samples"
        if design.acting:
            text += (
                f", {found.idle_after_all_acting:.1%} after all that act (target: at most 6.4%), "
                f"and finds all in {found.all_acting:.0%}"
            )
        report(f"Forward selection. {title}", text)
