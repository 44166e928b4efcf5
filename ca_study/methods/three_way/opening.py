"""Which of a three-way model's maps bears out the title."""

import numpy as np

from ca_core.three_way.biplots import JointBiplot
from ca_core.three_way.model import ThreeWayResult
from ca_core.three_way.partition import TERM_MODES, TERMS
from ca_study.findings.base import Findings
from ca_study.fit import DenseFit
from ca_study.methods.three_way.findings import OverallDependence
from ca_study.prepare.tables import way_of
from ca_study.settings import Settings


def mode_beside_title(result: ThreeWayResult, findings: Findings) -> int | None:
    """The variable that is not in the pair that the title names, if it names a pair."""
    main = findings.fact(OverallDependence)
    if not (main and main.leading):
        return None
    return result.variables.index(main.leading.third)


def is_removed(result: ThreeWayResult, reference: int) -> bool:
    """Whether the link between the other two variables was taken out of the model."""
    term = next(x for x, modes in zip(TERMS, TERM_MODES, strict=True) if reference not in modes)
    return term in result.removed


def reference_mode(fit: DenseFit[ThreeWayResult], findings: Findings, settings: Settings) -> int:
    if settings.reference is not None:
        return way_of(fit.table, settings.reference)
    mode = mode_beside_title(fit.result, findings) if settings.follow_finding else None
    return 2 if mode is None else mode


def component_of_link(biplots: tuple[JointBiplot, ...]) -> int:
    """The joint biplot that holds most of the two-way term of its rows and columns."""
    return int(np.argmax([x.share * x.mean_coefficient**2 for x in biplots]))


def titled_component(
    result: ThreeWayResult, biplots: tuple[JointBiplot, ...], findings: Findings
) -> int | None:
    """Which of these shows the link that the title names, if any does."""
    reference = biplots[0].reference_mode
    if mode_beside_title(result, findings) != reference or is_removed(result, reference):
        return None
    return component_of_link(biplots)
