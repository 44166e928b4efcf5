"""What those behind a point of a survey's map answer, from the cross-tables alone."""

from dataclasses import replace

import numpy as np

from ca_core.data.cross_tables import CrossTables
from ca_core.types import Array
from ca_study.findings.base import Findings
from ca_study.maps.map import PointSet
from ca_study.methods.multiple.fitted import SurveyModel
from ca_study.methods.multiple.segments import Segmented
from ca_study.profiles.shares import Form, Shares, Sizes


def survey_shares(survey: SurveyModel, findings: Findings, points: PointSet) -> Shares | None:
    """Of answers, segments or questions. A number has none."""
    tables, segmented = survey.design.tables, findings.fact(Segmented)
    if points.naming == "answers" or (points.are_means and points.variable in tables.variables):
        own = tables.slots(points.variable)
        slots = np.array([tables.slot_labels.index(x, own.start, own.stop) for x in points.labels])
        others = tables.owners != tables.position(points.variable)
        shares = _among_answers(survey, tables.sums[slots], others)
        if survey.prepared.has_sampling_weights:
            shares = replace(shares, sizes=Sizes(tables.tallies[slots], "respondent"))
        return replace(shares, meaning="What they answer to other questions")
    if points.naming == "variables":
        return _of_questions(survey, points) if points.labels[0] in tables.variables else None
    if segmented and points.variable == segmented.variable:
        return _among_answers(survey, segmented.profiles.sums, np.ones(len(tables.sums), bool))
    return None


def _among_answers(survey: SurveyModel, sums: Array, wanted: Array) -> Shares:
    """`sums` has a line for each point, and `wanted` marks the slots to show."""
    tables, kind = survey.design.tables, survey.prepared.dataset.cells
    slots = np.flatnonzero(wanted & ~tables.is_blank & (tables.weights > 0))
    totals = sums[:, tables.slots(tables.variables[0])].sum(axis=1)
    sizes = Sizes(totals, "respondent") if kind == "counts" else Sizes(totals, "", " in all")
    remarks = ["The counts are weighted."] * (kind == "weighted")
    if tables.weights[tables.is_blank & wanted].any():
        remarks.append("Each share is of those who answered that question.")
    return Shares(
        Form.OF_POINT,
        lambda positions: sums[positions][:, slots, None],
        totals[:, None],
        tables.weights[slots, None],
        np.array([tables.total]),
        lambda k: _category(tables, slots[k]),
        sizes,
        "What they answer",
        questions=tables.owners[slots],
        remark=" ".join(remarks),
        everyone=survey.everyone,
    )


def _of_questions(survey: SurveyModel, points: PointSet) -> Shares:
    """Each question has cells for its own answers alone, and no average to be set against."""
    tables = survey.design.tables
    is_own = np.array([tables.position(name) for name in points.labels])[:, None] == tables.owners
    given = ~tables.is_blank & (tables.weights > 0)
    shares = _among_answers(survey, np.where(is_own, tables.weights, 0), given)
    answered = (is_own & given) @ tables.tallies
    return replace(
        shares,
        margins=np.full(shares.margins.shape, np.nan),
        sizes=Sizes(answered, "answer"),
        meaning="How it was answered",
    )


def _category(tables: CrossTables, slot: int) -> tuple[str, str]:
    return tables.variables[tables.owners[slot]], tables.slot_labels[slot]
