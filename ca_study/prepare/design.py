"""The clusters and strata that the user names, and what is said of them."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from ca_core import InputError
from ca_core.data.annotations import spelt
from ca_core.data.cases import BLANK, Cases
from ca_core.data.dataset import Dataset
from ca_core.data.design import SurveyDesign
from ca_core.types import Array, Labels
from ca_io.errors import counted
from ca_io.notes import Note, Offer, Rank
from ca_study.names import mention, mention_some
from ca_study.prepare.categories import Questions, require_variables
from ca_study.settings import Settings

# A bare "cluster" is as often a segment, and "estrato" a social class, so neither is enough.
_NAMED_AS = {
    "sampling_cluster": re.compile(
        r"(?i)(?:.*[\W_]|sdmv|v|var)?(?:psu|upm)(?:[\W_]?(?:id|no|num|code))?|primary.sampling.unit"
        r"|sampl(?:e|ing).?(?:cluster|point)(?:.?id)?"
    ),
    "sampling_stratum": re.compile(
        r"(?i)(?:.*[\W_]|v|var)?strat(?:um|a)(?:[\W_]?(?:id|no|num|code))?|sdmvstra|vstrat|ststr"
    ),
}
ROLES = {"sampling_cluster": "cluster", "sampling_stratum": "stratum"}
_FEW_DEGREES = 10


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
    if aside := [name for name in names if name in cases.identifiers]:
        raise InputError(
            f"{aside[0]} was set aside as an id when the file was read. Read it again, with the "
            "role variable for that column."
        )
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

    strata = values(settings.sampling_stratum, "stratum")
    design = SurveyDesign.of(values(settings.sampling_cluster, "cluster"), strata)
    if strata is None:
        return design
    found = np.unique(strata).tolist()
    spell = questions[names[-1]][0].__getitem__ if names[-1] in questions else spelt
    return replace(design, names=tuple(map(spell, found)))


def design_in_use(dataset: Dataset) -> SurveyDesign | None:
    """Strata alone are passed over where a line stands for several cases, which errs safely."""
    cases = dataset.data
    if not isinstance(cases, Cases) or not cases.design:
        return None
    are_lines_cases = cases.weights is None or dataset.cells == "weighted"
    return cases.design if cases.design.is_clustered or are_lines_cases else None


def design_remarks(dataset: Dataset) -> Iterator[str]:
    """For the footnote of an exported map."""
    if isinstance(cases := dataset.data, Cases) and cases.tasting and cases.tasting.taster:
        yield "Some products were tasted more than once."
    elif design := design_in_use(dataset):
        yield f"Sampled in {design_size(design)}."
    elif dataset.clustered:
        yield "Sampled in clusters."


def design_size(design: SurveyDesign) -> str:
    strata = len(design.sizes)
    within = f"{strata:,} {'strata' if strata > 1 else 'stratum'}"
    if not design.is_clustered:
        return within
    return counted(len(design.strata), "cluster") + f" within {within}" * (strata > 1)


def design_notes(original: Cases, prepared: Dataset, settings: Settings) -> Iterator[Note]:
    yield from _suggestions(original, prepared, settings)
    if not (names := design_columns(settings)):
        return
    if original.tasting and names == (original.tasting.taster,):  # the reader has said so
        return
    if not (design := design_in_use(prepared)):
        yield Note("The strata are not used, as the lines are not single cases.")
        return
    columns = " and ".join(map(mention, names))
    text = f"The sample was drawn in {design_size(design)}, given by {columns}."
    if design.sizes.min() < 2 and settings.sampling_stratum:
        yield _lone_clusters(design, settings)
    elif design.is_clustered and design.degrees_of_freedom < _FEW_DEGREES:
        text += " With so few clusters, only a large effect can be told from chance"
        yield Note(
            f"{text}, and a point can have many cases and still too few clusters for a region."
        )
    else:
        yield Note(text, rank=Rank.DETAIL)


def _lone_clusters(design: SurveyDesign, settings: Settings) -> Note:
    name, unit = settings.sampling_stratum or "", "cluster" if design.is_clustered else "case"
    lone = [design.names[k] for k in np.flatnonzero(design.sizes < 2)]
    text = (
        f"Where {mention(name)} is {mention_some(name, lone)}, there is only one {unit}. A test "
        f"needs two in every stratum, to see how {unit}s vary. Merge each such stratum with a "
        "similar one, or ignore the strata, which usually makes the tests more cautious."
    )
    return Note(text, (Offer("Ignore the strata", {"sampling_stratum": None}),), Rank.MISLEADING)


def _suggestions(original: Cases, prepared: Dataset, settings: Settings) -> Iterator[Note]:
    """Columns that are named as a design's are. Strata are offered only with clusters or weights.

    Without either they gain little, and are more likely to be an excavation's.
    """
    columns, taken = (*original.variables, *original.number_names), design_columns(settings)
    found = {
        setting: names[0]
        for setting, pattern in _NAMED_AS.items()
        if not getattr(settings, setting)
        and (names := [x for x in columns if pattern.fullmatch(x) and x not in taken])
    }
    has_clusters = "sampling_cluster" in found
    if not found or not (has_clusters or prepared.clustered or prepared.cells == "weighted"):
        return
    text = " and ".join(f"{mention(x)} may name each case's {ROLES[k]}" for k, x in found.items())
    text = f"If this is a sample survey, {text}."
    if has_clusters:
        text += " The tests take the cases to be sampled one by one, and so may claim too much."
    offer = Offer(f"Allow for {'the clusters' if has_clusters else 'the strata'}", found)
    yield Note(text, (offer,), Rank.MISLEADING if has_clusters else Rank.DETAIL)
