"""The clusters and strata that the user names, and what is said of them."""

from collections.abc import Mapping

import numpy as np

from ca_core import InputError
from ca_core.data.cases import BLANK, Cases
from ca_core.data.design import SurveyDesign
from ca_core.types import Array, Labels
from ca_study.prepare.categories import Questions, require_variables
from ca_study.settings import Settings

ROLES = ("sampling_cluster", "sampling_stratum")


def design_columns(settings: Settings) -> Labels:
    return tuple(filter(None, (settings.sampling_cluster, settings.sampling_stratum)))


def design_of(
    cases: Cases, questions: Questions, numbers: Mapping[str, Array], settings: Settings
) -> SurveyDesign | None:
    """Of all the cases, before any filter. Strata that are merged as categories are one."""
    if not (names := design_columns(settings)):
        return None
    if len({*names}) < len(names):
        raise InputError(f"{names[0]} cannot be both the cluster and the stratum.")
    require_variables(names, (*questions, *numbers))

    def values(name: str | None, role: str) -> Array | None:
        if not name:
            return None
        found = questions[name][1] if name in questions else numbers[name]
        if (blank := found == BLANK if name in questions else np.isnan(found)).any():
            first = int(np.argmax(blank))
            where = f"case {first + 1}" if cases.lines is None else f"line {cases.lines[first]}"
            raise InputError(
                f"{name} cannot be the {role}, as it is blank for {blank.sum():,} of "
                f"{len(blank):,} cases, starting with {where}. Every case needs one."
            )
        return found

    return SurveyDesign.of(
        values(settings.sampling_cluster, "cluster"), values(settings.sampling_stratum, "stratum")
    )
