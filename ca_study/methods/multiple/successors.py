"""Which of the present segments each earlier segment has become.

The earlier segments are a rule: a respondent belongs to the one whose centre is nearest on the
earlier axes. That rule gives its own respondents their segments, and can also sort those whom a
filter had kept out, or a new file's. So two segmentations are always compared on the same people.
"""

import numpy as np

from ca_core.data.cases import BLANK, Cases, code_type
from ca_core.multiple.segments import nearest, same_segments
from ca_core.multiple.solution import scores_of
from ca_core.types import Array
from ca_study.choices.recoding import RECODING
from ca_study.compute.scheduler import Scheduler
from ca_study.methods.base import Found
from ca_study.methods.multiple.fitted import SurveyModel
from ca_study.methods.multiple.prepared import PreparedSurvey
from ca_study.methods.multiple.segments import Segmented
from ca_study.prepare.spellings import matching_spellings
from ca_study.prepare.steps import prepared_data
from ca_study.settings import Settings

# With more of the answers unknown to the earlier axes, their rule cannot sort these respondents.
_MOST_UNKNOWN = 0.25


_FoundSurvey = Found[PreparedSurvey, SurveyModel]


def segment_successors(
    earlier: _FoundSurvey, present: _FoundSurvey, scheduler: Scheduler
) -> dict[str, str]:
    old, new = (x.findings.fact(Segmented) for x in (earlier, present))
    assert old and new
    if (cases := present.fit.result.cases) is None or new.members is None:
        return {}
    members = sorted_as(earlier.fit.result, old, _coded_as(earlier, present, cases, scheduler))
    pairs = [] if members is None else same_segments(members, new.members, cases.weights)
    return {old.labels[i]: new.labels[j] for i, j in pairs}


def _coded_as(
    earlier: _FoundSurvey, present: _FoundSurvey, cases: Cases, scheduler: Scheduler
) -> Cases:
    """The present respondents, with their answers merged and cut as they were earlier."""
    old, new = ({name: getattr(x.settings, name) for name in RECODING} for x in (earlier, present))
    if old == new or cases.lines is None or earlier.original is not present.original:
        return cases
    everyone = prepared_data(present.original, Settings(**old), scheduler).data
    assert isinstance(everyone, Cases) and everyone.lines is not None
    return everyone.select(np.isin(everyone.lines, cases.lines))


def sorted_as(survey: SurveyModel, segments: Segmented, cases: Cases) -> Array | None:
    """The segment that each of these cases would be in. None if the rule knows too few answers."""
    solution = survey.solution
    labels = survey.design.tables.labels[: len(solution.questions)]
    codes = np.full((len(labels), len(cases)), BLANK, code_type(labels))
    unknown = 0.0
    for line, question, answers in zip(codes, solution.questions, labels, strict=True):
        if question not in cases.variables:
            unknown += 1
            continue
        k, places = cases.position(question), {x: j for j, x in enumerate(answers)}
        spelt = matching_spellings(cases.labels[k], set(answers))
        places |= {label: places[earlier] for label, earlier in spelt.items()}
        line[:] = np.array([*(places.get(x, BLANK) for x in cases.labels[k]), BLANK])[
            cases.codes[k]
        ]
        unknown += float(np.mean((line == BLANK) & (cases.codes[k] != BLANK)))
    if unknown > _MOST_UNKNOWN * len(labels):
        return None
    aligned = Cases(solution.questions, labels, codes)
    centres = (segments.coordinates * np.sqrt(solution.eigenvalues))[:, segments.axes]
    return nearest(scores_of(aligned, survey.design, solution, segments.axes), centres)
