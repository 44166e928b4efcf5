"""What a class-specific analysis says of itself, and of its axes against the overall ones."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ca_core.errors import name_some
from ca_core.multiple.overall_axes import OverallAxes
from ca_core.types import Array
from ca_io.notes import Note, Offer, Rank
from ca_io.writer.result_table import ResultTable, matrix_table
from ca_study.findings.base import Description, Findings, lazy
from ca_study.findings.planes import plane
from ca_study.messages import Statement
from ca_study.methods.multiple.fitted import NEEDS_RESPONDENTS, SurveyFit, SurveyModel
from ca_study.methods.multiple.prepared import EVERYONE
from ca_study.names.answers import answer_to
from ca_study.prepare.cases import as_filter
from ca_study.prepare.notes import group_in_words
from ca_study.settings import Settings

# Cosines of about 25° and 45°. Past the second, an axis is more than half of another's variance.
_NEARLY_THE_SAME, _RESEMBLES = 0.9, 0.5**0.5
_MOST_NAMED = 3
UNLIKE_A_FILTER = (
    "Answers count as rare or common as they are in the whole sample. A filter would judge that "
    "within the group alone, which changes the distances between its respondents."
)


@dataclass(frozen=True, eq=False)
class AgainstOverall(Description):
    """`cosines` has a line for each of the class's axes, and `shown` picks among them."""

    cosines: Array
    shown: tuple[int, ...]

    def _line(self, axis: int) -> str:
        sizes = np.abs(self.cosines[axis])
        nearest, own = int(sizes.argmax()), f"The group's axis {axis + 1}"
        overall = f"overall axis {nearest + 1} (cosine {sizes[nearest]:.2f})"
        if sizes[nearest] >= _NEARLY_THE_SAME:
            return f"{own} is nearly the same as {overall}."
        if sizes[nearest] > _RESEMBLES:
            return f"{own} resembles {overall}."
        return f"{own} is unlike each of the first {len(sizes)} overall. The nearest is {overall}."

    def statement(self) -> Statement:
        caution = (
            "A cosine of 1 is the same direction, and 0 a right angle. This is no test: axes "
            "also turn by chance, the more so in a small group."
        )
        text = "\n".join([*map(self._line, self.shown), caution])
        return Statement("Against the overall axes", text, "overall_cosines")


def find_within(fit: SurveyFit, settings: Settings) -> Findings:
    survey = fit.result
    if not survey.design.is_of_class:
        return Findings()
    notes = [_about_class(survey, settings), *_absent_notes(survey)]
    findings = Findings({"whole_sample": survey.whole_cases}, notes=tuple(notes))
    if (overall := survey.overall) is None:
        text = f"These axes cannot be set against the overall ones: {NEEDS_RESPONDENTS}."
        return findings + Findings(notes=(Note(text, rank=Rank.DETAIL),))
    shown = tuple(k for k in sorted(plane(settings, fit.axes)) if k < len(overall.cosines))
    facts = (AgainstOverall(overall.cosines, shown),) if shown else ()
    tables = {
        "overall_cosines": lazy(_cosines_table, "Cosines of the group's and overall axes", overall),
        "overall_correlations": lazy(
            _correlations_table, "Correlations with the overall axes", overall
        ),
    }
    return findings + Findings(facts=facts, tables=tables)


def _about_class(survey: SurveyModel, settings: Settings) -> Note:
    where = survey.cases and group_in_words(survey.cases, settings.within)
    text = (
        f"Axes within one group{f', where {where}' if where else ''}: "
        f"{survey.design.tables.cases:,.0f} of {survey.whole_cases:,.0f} cases. {UNLIKE_A_FILTER}"
    )
    if survey.cases is None:
        return Note(text)
    return Note(text, (EVERYONE, Offer("Filter instead", as_filter(settings))))


def _absent_notes(survey: SurveyModel) -> Iterator[Note]:
    if survey.absent:
        listed = name_some([answer_to(*x) for x in survey.absent], _MOST_NAMED)
        text = f"Given by nobody in the group, so adding nothing and not drawn: {listed}."
        yield Note(text, rank=Rank.DETAIL)


def _axes_table(title: str, values: Array, caption: str) -> ResultTable:
    own = [f"axis {k + 1}" for k in range(values.shape[0])]
    overall = [f"overall {k + 1}" for k in range(values.shape[1])]
    caption += " A sign only tells which way two axes face, before any flip."
    return matrix_table(title, "group's axis", own, overall, values, caption)


def _cosines_table(title: str, overall: OverallAxes) -> ResultTable:
    return _axes_table(title, overall.cosines, "1 is the same direction, and 0 a right angle.")


def _correlations_table(title: str, overall: OverallAxes) -> ResultTable:
    caption = "Of the group's scores on its own axes with its scores on the whole sample's."
    return _axes_table(title, overall.correlations, caption)
