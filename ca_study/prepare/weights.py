"""Weights the cases by a variable of the user's choice, or by none."""

from dataclasses import replace

import numpy as np

from ca_core import InputError
from ca_core.data.cases import Cases
from ca_core.data.dataset import CellMeaning
from ca_core.types import Array
from ca_io.cells import words
from ca_study.prepare.cases import values_of
from ca_study.prepare.categories import require_variables
from ca_study.settings import Settings


def is_reweighted(cases: Cases, settings: Settings) -> bool:
    """Whether the weight is another than the file's own."""
    if settings.weight == "":
        return cases.weights is not None
    return settings.weight not in (None, cases.weight_name)


def reweighted(cases: Cases, name: str) -> tuple[Cases, CellMeaning]:
    """A case whose weight is blank is dropped, as it can count for nothing."""
    if not name:
        return replace(cases, weights=None, weight_name=""), "counts"
    require_variables([name], (*cases.number_names, *cases.variables))
    weights = values_of(cases, name).astype(float, copy=False)
    if (bad := (weights < 0) | np.isinf(weights)).any():
        first = int(np.argmax(bad))
        where = f"for case {first + 1}" if cases.lines is None else f"on line {cases.lines[first]}"
        raise InputError(f"{name} cannot be the weight, as it is {weights[first]:g} {where}.")
    if not (weights > 0).any():
        raise InputError(f"{name} cannot be the weight, as it is 0 or blank for every case.")
    cases = replace(cases, weights=weights, weight_name=name).select(~np.isnan(weights))
    return cases, "counts" if _is_frequency(name, weights) else "weighted"


def _is_frequency(name: str, weights: Array) -> bool:
    """In doubt it is a sampling weight, under which tests claim no more cases than there are."""
    is_named = words.COUNT.fullmatch(name) or name.lower() == "fweight"
    return bool(is_named) and not (weights > np.floor(weights)).any()
