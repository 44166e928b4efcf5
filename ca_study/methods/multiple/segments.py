"""Segments of a survey's respondents, and what sets each apart."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ca_core.multiple.burt import slot_sums
from ca_core.multiple.segments import Segments, segment
from ca_core.multiple.solution import placed, standard_coordinates
from ca_core.multiple.traits import Profiles, category_test_values, number_traits
from ca_core.types import Array, Labels, Progress
from ca_io.notes import Note, Offer, Rank
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Fact, Findings, lazy
from ca_study.findings.wording import counted, distinct_numbers
from ca_study.messages import Statement
from ca_study.methods.multiple.findings import NEEDS_RESPONDENTS, AboveNoise
from ca_study.methods.multiple.fitted import SurveyFit, SurveyModel, scores
from ca_study.methods.multiple.retained import restored
from ca_study.names import mention, point_keys
from ca_study.settings import Settings

_FEWEST_AXES, _MOST_AXES = 2, 5
# A trait is listed past this test value, and named in the reading if it is among a few strongest.
_NOTABLE, _WORDED = 2.0, 3
_SMALL_SEGMENT = 0.03
_NOT_NATURAL = "Any survey can be cut into segments, so they do not prove natural groups."


class SegmentDifference(NamedTuple):
    """An answer's share, or with no `label` a number's mean, in a segment and overall."""

    variable: str
    label: str | None
    within: float
    overall: float
    test_value: float

    @property
    def name(self) -> str:
        if self.label is None:
            return f"{'higher' if self.test_value > 0 else 'lower'} {mention(self.variable)}"
        return f"{mention(self.variable)}: {mention(self.variable, self.label)}"

    @property
    def figures(self) -> tuple[str, str]:
        if self.label is None:
            return distinct_numbers(self.within, self.overall)
        return f"{self.within:.0%}", f"{self.overall:.0%}"

    @property
    def marks_segment(self) -> bool:
        """A rarer answer only mirrors a commoner one."""
        return self.label is None or self.test_value > 0


@dataclass(frozen=True, eq=False)
class Segmented(Fact):
    """`members` is missing in a study without respondents. `traits` run from the strongest."""

    variable: str
    labels: Labels
    shares: Array
    coordinates: Array
    traits: tuple[tuple[SegmentDifference, ...], ...]
    profiles: Profiles
    members: Array | None

    @property
    def method(self) -> str:
        axes = "axis" if self.profiles.axes == 1 else f"{self.profiles.axes:.0f} axes"
        return (
            f"Found by Ward's method and k-means on the first {axes}, where the segments hold "
            f"{self.profiles.between:.0%} of the spread. {_NOT_NATURAL}"
        )

    def statement(self) -> Statement:
        lines = []
        for label, share, traits in zip(self.labels, self.shares, self.traits, strict=True):
            best = [x for x in traits if x.marks_segment][:_WORDED]
            listed = "; ".join(f"{x.name} ({' against '.join(x.figures)})" for x in best)
            name = mention(self.variable, label)
            lines.append(f"{name}, {share:.0%}. {listed or 'Nothing sets it far apart'}.")
        lines.append(f"Each figure is the segment's against everyone's. {_NOT_NATURAL}")
        return Statement("Segments", "\n".join(lines), "segments")


def segment_variable(survey: SurveyModel) -> str:
    """A name that none of the file's own variables has."""
    taken = {*survey.prepared.dataset.ways, *(survey.cases.number_names if survey.cases else ())}
    name = "Segment"
    while name in taken:
        name = f"New {name.lower()}"
    return name


def segments_key(settings: Settings) -> str:
    return f"segments {settings.segments} on {settings.segment_axes}"


def _cluster(
    fit: SurveyFit, *, axes: int, count: int | None, progress: Progress | None
) -> Segments:
    cases = fit.result.cases
    assert cases is not None
    return segment(scores(fit, axes=tuple(range(axes))), cases.weights, count, progress=progress)


def _profiles(survey: SurveyModel, found: Segments, axes: int) -> Profiles:
    cases, prepared = survey.cases, survey.prepared
    assert cases is not None
    sums = slot_sums(cases, prepared.variables, cases.weights, found.members)
    numbers = [
        number_traits(cases.number(x), cases.weights, found.members, prepared.has_sampling_weights)
        for x in prepared.numbers
    ]
    by_number = np.reshape(numbers, (len(numbers), len(sums), 3))
    return Profiles(sums, by_number, axes, found.between, found.converged)


def _retained(survey: SurveyModel, settings: Settings) -> Profiles | None:
    key = segments_key(settings)
    count = len(np.atleast_1d(survey.retained.get(f"{key}: sums", ())))
    shapes = {
        "sums": (count, len(survey.design.tables.weights)),
        "numbers": (len(survey.prepared.numbers), count, 3),
    }
    return restored(survey.retained, key, Profiles, **shapes, axes=(), between=(), converged=())


def find_segments(
    fit: SurveyFit, verdict: Findings, settings: Settings, scheduler: Scheduler
) -> Findings:
    survey, above = fit.result, verdict.fact(AboveNoise)
    if settings.segments is None:
        return Findings()
    key = f"{fit.digest} {segments_key(settings)}"
    if (cases := survey.cases) is None:
        if (profiles := _retained(survey, settings)) is None:
            text = f"No other segments can be found: {NEEDS_RESPONDENTS}."
            return Findings(notes=(Note(text, (Offer("No segments", {"segments": None}),)),))
        return _findings(scheduler.remember(key, lambda: _described(survey, profiles)), settings)
    if not (above or settings.segment_axes or fit.prepared.untestable):
        return Findings()  # until the axes have been tested
    real = min(max(above.real_axes, _FEWEST_AXES), _MOST_AXES) if above else _MOST_AXES
    axes = min(settings.segment_axes or real, fit.axes)
    found = scheduler.cached_or_deferred(
        _cluster,
        fit,
        label="Finding segments",
        seconds=0.2 + 5e-6 * len(cases),
        without={"segments": None},
        axes=axes,
        count=None if settings.segments == "auto" else settings.segments,
    )
    if found is None:
        return Findings()
    segmented = scheduler.remember(
        key, lambda: _described(survey, _profiles(survey, found, axes), found.members)
    )
    return _findings(segmented, settings)


def _described(survey: SurveyModel, profiles: Profiles, members: Array | None = None) -> Segmented:
    design, solution = survey.design, survey.solution
    sizes = profiles.sums[:, : design.tables.starts[1]].sum(axis=1)
    sums = profiles.sums[:, design.slots]
    rates, active = sums / sizes[:, None], design.active
    means = placed(rates[:, active], design.shares[active], standard_coordinates(solution))
    values = category_test_values(sums, sizes, solution.effective_n)

    def traits(k: int) -> tuple[SegmentDifference, ...]:
        answers = zip(rates[k], solution.proportions, values[k], strict=True)
        numbers = zip(survey.prepared.numbers, profiles.numbers[:, k], strict=True)
        every = [
            *(
                SegmentDifference(*survey.category(j), *figures)
                for j, figures in enumerate(answers)
            ),
            *(SegmentDifference(name, None, *figures) for name, figures in numbers),
        ]
        notable = [x for x in every if abs(x.test_value) > _NOTABLE]
        return tuple(sorted(notable, key=lambda x: -abs(x.test_value)))

    return Segmented(
        segment_variable(survey),
        tuple(f"Segment {k + 1}" for k in range(len(sizes))),
        sizes / sizes.sum(),
        means / (design.questions * np.sqrt(solution.eigenvalues)),
        tuple(map(traits, range(len(sizes)))),
        profiles,
        members,
    )


def _findings(found: Segmented, settings: Settings) -> Findings:
    notes, count = [], len(found.labels)
    if not found.profiles.converged:
        notes.append(Note("The segments did not settle: a few respondents still changed segment."))
    if isinstance(settings.segments, int) and count < settings.segments:
        text = f"{settings.segments} segments were asked for, but the answers allow only {count}."
        notes.append(Note(text, rank=Rank.DETAIL))
    if small := int((found.shares < _SMALL_SEGMENT).sum()):
        text = (
            f"Under {_SMALL_SEGMENT:.0%} of the respondents are in {counted(small, 'segment')}, "
            "which may only gather a rare answer."
        )
        notes.append(Note(text))
    tables = {
        "segments": lazy(_sizes_table, "Segments", found),
        "segment_traits": lazy(_traits_table, "What sets each segment apart", found),
    }
    return Findings({"segments": count}, (found,), tuple(notes), tables)


def _sizes_table(title: str, found: Segmented) -> ResultTable:
    places = {f"axis {k + 1}": x for k, x in enumerate(found.coordinates.T[:_MOST_AXES])}
    return column_table(
        title,
        "segment",
        found.labels,
        {"share": found.shares, **places},
        found.method,
        kinds={"share": "percent"},
        points=point_keys(found.variable, found.labels),
    )


def _traits_table(title: str, found: Segmented) -> ResultTable:
    lines = [(name, x) for name, own in zip(found.labels, found.traits, strict=True) for x in own]
    traits = [x for _, x in lines]
    columns = {
        "question": [mention(x.variable) for x in traits],
        "answer": ["(mean)" if x.label is None else mention(x.variable, x.label) for x in traits],
        "in the segment": [x.within for x in traits],
        "overall": [x.overall for x in traits],
        "test value": [x.test_value for x in traits],
    }
    return column_table(
        title,
        "segment",
        [mention(found.variable, name) for name, _ in lines],
        columns,
        f"Shares as fractions, and the means of numbers, where the test value is beyond "
        f"±{_NOTABLE:g}. It ranks the traits. It is no test for the active questions, since the "
        "segments were made from them.",
        kinds={"question": "text", "answer": "text"},
    )
