"""How often canonical CA and fitted arrows find an effect at 5%, where the table has none.

The tables are overdispersed, and their rows' totals range over a factor of about a hundred.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from benchmarks.calibration.verdicts import NULL_SAMPLES, REAL_SAMPLES
from benchmarks.timing import report
from ca_core import Table, correspondence
from ca_core.inference.constraints import overall_test, term_tests
from ca_core.inference.fitted_arrows import fit_arrows
from ca_core.two_way.canonical import Term, canonical
from ca_core.types import Array

_SITES, _SPECIES, _PERMUTATIONS = 30, 20, 199
_DISPERSION, _EFFECT, _KNOWN_EFFECT = 1.5, 0.45, 0.5
_BLOCK_SIZES = (2, 3, 4, 7, 14)
_TARGET = "target: at most 6.4%"


class Survey(NamedTuple):
    """`known` is correlated with `number`. Neither that nor `groups` acts, unless it is asked."""

    table: Table
    known: Term
    number: Term
    groups: Term


class Design(NamedTuple):
    known_acts: bool = False
    totals_follow: bool = False  # whether the totals rise with `number`
    is_skewed: bool = False  # whether `number` is then made log-normal
    has_blocks: bool = False


def clumped_table(rng: np.random.Generator, logs: Array) -> tuple[Table, Array]:
    """Counts with these log means, and which rows have any."""
    counts = rng.poisson(rng.gamma(_DISPERSION, np.exp(logs) / _DISPERSION))
    kept = counts.any(axis=1)
    return Table(counts[kept][:, counts.any(axis=0)]), kept


def blocked_survey(rng: np.random.Generator, effect: float) -> Survey:
    """`known` is the block. Blocks differ in size, species, totals, and in both predictors."""
    blocks = rng.permutation(np.repeat(np.arange(len(_BLOCK_SIZES)), _BLOCK_SIZES))
    mean, spread, effort, leaning = rng.normal(size=(4, len(_BLOCK_SIZES)))[:, blocks]
    within = rng.normal(size=_SITES)
    groups = np.digitize(leaning + rng.normal(size=_SITES), [-0.5, 0.5])
    logs = 0.85 * (effort + rng.normal(size=_SITES))[:, None] + rng.normal(1.5, 1, _SPECIES)
    logs += 0.7 * rng.normal(size=(len(_BLOCK_SIZES), _SPECIES))[blocks]
    table, kept = clumped_table(rng, logs + effect * np.outer(within, rng.normal(size=_SPECIES)))
    return Survey(
        table,
        Term("block", blocks[kept], tuple("vwxyz")),
        Term("number", (mean + np.exp(0.5 * spread) * within)[kept]),
        Term("groups", groups[kept], ("a", "b", "c")),
    )


def surveys(design: Design, effect: float, count: int) -> Iterator[Survey]:
    rng = np.random.default_rng(0)
    for _ in range(count):
        if design.has_blocks:
            yield blocked_survey(rng, effect)
            continue
        known, other, effort = rng.normal(size=(3, _SITES))
        number = 0.6 * known + 0.8 * other
        groups = rng.permutation(np.arange(_SITES) % 3)
        if design.totals_follow:
            effort = 0.7 * (effort + number)
        logs = 1.2 * effort[:, None] + rng.normal(1.5, 1, _SPECIES)
        logs += effect * np.outer(number, rng.normal(size=_SPECIES))
        logs += design.known_acts * _KNOWN_EFFECT * np.outer(known, rng.normal(size=_SPECIES))
        table, kept = clumped_table(rng, logs)
        yield Survey(
            table,
            Term("known", known[kept]),
            Term("number", (np.exp(number) if design.is_skewed else number)[kept]),
            Term("groups", groups[kept], ("a", "b", "c")),
        )


def overall(survey: Survey, seed: int) -> float:
    result = canonical(survey.table, [survey.number, survey.groups])
    return overall_test(result, permutations=_PERMUTATIONS, seed=seed).p_value


def alone(survey: Survey, seed: int) -> float:
    result = canonical(survey.table, [survey.number])
    return overall_test(result, permutations=_PERMUTATIONS, seed=seed).p_value


def partial(survey: Survey, seed: int) -> float:
    result = canonical(survey.table, [survey.number, survey.groups], [survey.known])
    return overall_test(result, permutations=_PERMUTATIONS, seed=seed).p_value


def in_blocks(survey: Survey, seed: int) -> float:
    result = canonical(survey.table, [survey.number, survey.groups], blocks=survey.known)
    return overall_test(result, permutations=_PERMUTATIONS, seed=seed).p_value


def term_in_blocks(survey: Survey, seed: int) -> float:
    result = canonical(survey.table, [survey.number, survey.groups], blocks=survey.known)
    return term_tests(result, permutations=_PERMUTATIONS, seed=seed).last[0].p_value


def term_last(survey: Survey, seed: int) -> float:
    result = canonical(survey.table, [survey.number, survey.known])
    return term_tests(result, permutations=_PERMUTATIONS, seed=seed).last[0].p_value


def term_in_order(survey: Survey, seed: int) -> float:
    result = canonical(survey.table, [survey.number, survey.groups], [survey.known])
    return term_tests(result, permutations=_PERMUTATIONS, seed=seed).in_order[0].p_value


def arrow(survey: Survey, seed: int) -> float:
    result = correspondence(survey.table, axes=2)
    xy, values = result.row_coordinates, survey.number.values
    (fitted,) = fit_arrows(xy, [values], result.row_masses, seed=seed)
    assert fitted
    return fitted.p_value


Check = Callable[[Survey, int], float]
CHECKS: dict[str, tuple[Check, Design]] = {
    "Canonical CA, overall": (overall, Design()),
    "Partial canonical CA": (partial, Design(known_acts=True)),
    "A term after all others": (term_last, Design(known_acts=True)),
    "A term in order": (term_in_order, Design(known_acts=True)),
    "Canonical CA within blocks": (in_blocks, Design(has_blocks=True)),
    "A term within blocks": (term_in_blocks, Design(has_blocks=True)),
    "A fitted arrow": (arrow, Design()),
    "Canonical CA, totals rise with a predictor": (overall, Design(totals_follow=True)),
    "Canonical CA, totals rise with a skewed one": (
        alone,
        Design(totals_follow=True, is_skewed=True),
    ),
    "A fitted arrow, totals rise with it": (arrow, Design(totals_follow=True)),
}


def rejections(check: Check, design: Design, effect: float, count: int) -> float:
    p_values = [check(x, seed) for seed, x in enumerate(surveys(design, effect, count))]
    return float(np.mean(np.less_equal(p_values, 0.05)))


def main() -> None:
    for title, (check, design) in CHECKS.items():
        null = rejections(check, design, 0.0, NULL_SAMPLES)
        power = rejections(check, design, _EFFECT, REAL_SAMPLES)
        rates = f"{null:.1%} of {NULL_SAMPLES:,} null samples ({_TARGET}), power {power:.0%}"
        report(title, rates)
    ignored = rejections(overall, Design(has_blocks=True), 0.0, NULL_SAMPLES)
    report("Canonical CA that ignores the blocks", f"{ignored:.1%} of null samples (no target)")
