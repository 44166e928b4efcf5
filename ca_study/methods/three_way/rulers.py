"""The calibrated axes of the three-way biplots.

Nonsymmetric biplots show π = p(i, j, k) / (p(j) p(k)) − p(i). That is a gain in probability only
where the predictors are unrelated: a rare pair of them has a low π whatever its outcomes. So the
axis says what it is, and the true conditional percentage stands beside what is read off.
"""

from ca_core.three_way.biplots import JointBiplot
from ca_core.three_way.model import ThreeWayResult
from ca_core.types import Array, Labels
from ca_study.findings.planes import ROWS
from ca_study.maps.map import Ruler, linear_ruler
from ca_study.maps.two_way import QUOTIENT_TITLE, line_of
from ca_study.names import mention
from ca_study.profiles.shares import POINT

_NOT_A_PROBABILITY = "This mixes in how common a pair is"
_MORE = f"more of {POINT} (an index)"


def _true_percentages(counts: Array, side: int, position: int) -> tuple[str, Array]:
    """The responses' shares within each column of these counts, along one line."""
    return "true %", 100 * line_of(counts / counts.sum(axis=0), side, position)


def joint_ruler(result: ThreeWayResult, biplot: JointBiplot, side: int, position: int) -> Ruler:
    mode = (biplot.row_mode, biplot.column_mode)[side]
    label = mention(result.variables[mode], result.labels[mode][position])
    values = line_of(biplot.observed, side, position)
    if result.symmetric:
        meaning = f"This component's percent above the expected with {label}, at a coefficient of 1"
        return linear_ruler(meaning, _MORE, values, unit=100)
    meaning = (
        f"This component's extra cases with {label}, per 100 that unrelated predictors would give, "
        "at a coefficient of 1"
    )
    if biplot.row_mode != 0:  # the response is the reference, and not on the map
        return linear_ruler(meaning, _MORE, values, unit=100)
    response, predictor = (mention(result.variables[k]) for k in (0, biplot.column_mode))
    about = f". The last column is the true percentage of {response} within {predictor}"
    counts = result.table.counts.sum(axis=biplot.reference_mode)
    beside = _true_percentages(counts, side, position)
    return linear_ruler(meaning, _MORE, values, unit=100)._replace(
        beside=beside, about_beside=about
    )


def interactive_ruler(
    result: ThreeWayResult, pairs: str, pair_labels: Labels, things: str, side: int, position: int
) -> Ruler:
    occurs = result.pair_masses > 0
    variable, labels = (
        (result.variables[0], result.labels[0]) if side == ROWS else (pairs, pair_labels)
    )
    label, values = (
        mention(variable, labels[position]),
        line_of(result.analysed[:, occurs], side, position),
    )
    removed = ", less the terms removed" if result.removed else ""
    if result.symmetric and removed:
        return linear_ruler(
            f"Percent above the expected with {label}{removed}", _MORE, values, unit=100
        )
    if result.symmetric:
        meaning = f"How often {label} occurs, against the expected"
        return linear_ruler(meaning, QUOTIENT_TITLE, values, origin=1, suffix="×")
    per_100 = "per 100 that the pair would hold if the predictors were unrelated"
    if side == ROWS and not removed:
        meaning, origin = f"{things} of {label} {per_100}", 100 * result.masses[0][position]
    else:
        meaning, origin = f"{things} above the expected with {label}, {per_100}{removed}", 0.0
    ruler = linear_ruler(f"{meaning}. {_NOT_A_PROBABILITY}", _MORE, values, origin=origin, unit=100)
    beside = _true_percentages(result.table.counts[:, occurs], side, position)
    return ruler._replace(beside=beside, about_beside="; the last column is the true percentage")
