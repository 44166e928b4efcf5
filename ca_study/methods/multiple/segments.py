"""Segments of a survey's respondents, and what sets each apart."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ca_core.multiple.burt import slot_sums
from ca_core.multiple.segments import Segments, segment
from ca_core.multiple.solution import placed, standard_coordinates
from ca_core.multiple.traits import Profiles, number_traits
from ca_core.types import Array, Labels, Progress
from ca_io.errors import counted
from ca_io.notes import Note, Offer, Rank
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.choices.segments import SEGMENT_LABELS, segment_variable
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Description, Findings, lazy
from ca_study.findings.claims import PENDING, UNTESTED, Claim, Support, SupportedClaim
from ca_study.methods.multiple.fitted import (
    MOST_SCORED,
    NEEDS_RESPONDENTS,
    SurveyFit,
    SurveyModel,
    sandwich_p_values,
    scored_axes,
    scores,
)
from ca_study.methods.multiple.retained import restored
from ca_study.methods.multiple.traits import SegmentDifference, segment_traits
from ca_study.methods.multiple.verdict import AboveNoise, axes_named
from ca_study.names import mention, point_keys
from ca_study.settings import Settings

_FEWEST_AXES, _MOST_AXES = 2, 5
_WORDED, _WORDED_SUPPLEMENTARY = 3, 2  # traits of a segment, in the reading
_SMALL_SEGMENT = 0.03
_NOT_NATURAL = "Any survey can be cut into segments, so they do not prove natural groups."
ONLY_NOISE = (
    "These segments may only cut up noise or missing answers, as none of their axes stands above "
    "noise. Another sample could give quite others."
)


@dataclass(frozen=True, eq=False)
class Segmented(Description):
    """`members` is missing in a study without respondents. `traits` run from the strongest."""

    variable: str
    labels: Labels
    shares: Array
    coordinates: Array
    traits: tuple[tuple[SegmentDifference, ...], ...]
    profiles: Profiles
    members: Array | None

    @property
    def axes(self) -> list[int]:
        return np.flatnonzero(self.profiles.skipped == 0).tolist()

    @property
    def method(self) -> str:
        return (
            f"Found by Ward's method and k-means on {axes_named(self.axes).lower()}, where the "
            f"segments hold {self.profiles.between:.0%} of the spread. {_NOT_NATURAL}"
        )

    def marks(self, k: int, *, supplementary: bool) -> list[SegmentDifference]:
        own = (x for x in self.traits[k] if x.marks_segment and x.is_supplementary == supplementary)
        return list(own)[: _WORDED_SUPPLEMENTARY if supplementary else _WORDED]

    def statement(self) -> None:
        return None


def _listed(traits: Sequence[SegmentDifference]) -> str:
    return "; ".join(f"{x.name} ({' against '.join(x.figures)})" for x in traits)


@dataclass(frozen=True, eq=False)
class SegmentsDiffer(SupportedClaim):
    """That they lie along an axis that stands above noise. With no `found`, none was chosen."""

    heading = "Segments"

    found: Segmented | None
    noise_axes: tuple[int, ...] = ()  # among theirs
    everyone: str = "everyone"

    @property
    def table(self) -> str:  # type: ignore[override]
        return "segments" if self.found else "axes"

    def finding(self) -> str:
        found, lines = self.found, []
        assert found is not None
        for k, (label, share) in enumerate(zip(found.labels, found.shares, strict=True)):
            text = _listed(found.marks(k, supplementary=False)) or "Nothing sets it far apart"
            if any(x.is_missing and x.test_value > 0 for x in found.traits[k][:1]):
                text += ". Above all, it has more missing answers"
            lines.append(f"{mention(found.variable, label)}, {share:.0%}. {text}.")
        lines.append(f"Each figure is the segment's against {self.everyone}'s. {_NOT_NATURAL}")
        if self.noise_axes:
            lines[-1] += (
                f" These also rest on {axes_named(self.noise_axes).lower()}, which may be only "
                "noise, so another sample could be cut otherwise."
            )
        return "\n".join(lines)

    def description(self) -> str | None:
        if self.found is None:
            return None
        return f"the respondents can be cut into {counted(len(self.found.labels), 'segment')}"

    def denial(self) -> str:
        if self.found is None:
            return "There are none to describe, as no axis stands above noise."
        return f"The respondents were cut into {len(self.found.labels)}, as asked. {ONLY_NOISE}"


@dataclass(frozen=True, eq=False)
class SegmentsHold(Claim):
    """The supplementary answers and numbers that differ between the segments."""

    heading = "Who is in the segments"
    table = "segment_traits"

    found: Segmented

    @property
    def _marks(self) -> list[list[SegmentDifference]]:
        return [self.found.marks(k, supplementary=True) for k in range(len(self.found.labels))]

    @property
    def support(self) -> Support:
        if np.isnan(self.found.profiles.sandwich).any():
            return UNTESTED
        return Support.of_any(x.p_value for own in self._marks for x in own)

    @property
    def named(self) -> Labels:
        return tuple(dict.fromkeys(x.variable for own in self._marks for x in own))

    def finding(self) -> str:
        pairs = zip(self.found.labels, self._marks, strict=True)
        return "\n".join(
            f"{mention(self.found.variable, x)}. {_listed(own)}." for x, own in pairs if own
        )


def segments_key(settings: Settings) -> str:
    count = "auto" if settings.segments == "auto-from-3" else settings.segments
    return f"segments {count} on {settings.segment_axes}"


def _cluster(
    fit: SurveyFit, *, axes: tuple[int, ...], count: int | str, progress: Progress | None
) -> Segments:
    cases = fit.result.cases
    assert cases is not None
    chosen, from_three = count if isinstance(count, int) else None, count == "auto-from-3"
    points = scores(fit, axes=axes)
    return segment(points, cases.weights, chosen, from_three=from_three, progress=progress)


def _profiles(survey: SurveyModel, found: Segments, axes: tuple[int, ...]) -> Profiles:
    cases, prepared = survey.cases, survey.prepared
    assert cases is not None
    sums = slot_sums(cases, prepared.variables, cases.weights, found.members)
    numbers = [
        number_traits(cases.number(x), cases.weights, found.members, prepared.has_sampling_weights)
        for x in prepared.numbers
    ]
    by_number = np.reshape(numbers, (len(numbers), len(sums), 3))
    sandwich = np.zeros((len(sums), sums.shape[1] + len(numbers)))
    if prepared.allowed_for:
        sandwich = sandwich_p_values(survey, np.eye(len(sums), dtype=bool)[found.members, :, None])
    skipped = ~np.isin(np.arange(axes[-1] + 1), axes)
    return Profiles(
        sums, by_number, len(skipped), found.between, found.converged, skipped, sandwich
    )


def _retained(survey: SurveyModel, settings: Settings) -> Profiles | None:
    key, numbers = segments_key(settings), len(survey.prepared.numbers)
    count = len(np.atleast_1d(survey.retained.get(f"{key}: sums", ())))
    slots = len(survey.design.tables.weights)
    axes = int(
        np.clip(np.nan_to_num(np.sum(survey.retained.get(f"{key}: axes", 1))), 1, MOST_SCORED)
    )
    # Earlier studies kept neither.
    unknown = np.nan if survey.prepared.allowed_for else 0.0
    earlier = {"skipped": np.zeros(axes), "sandwich": np.full((count, slots + numbers), unknown)}
    kept = {**{f"{key}: {name}": x for name, x in earlier.items()}, **survey.retained}
    shapes = {"sums": (count, slots), "numbers": (numbers, count, 3)}
    shapes |= {name: x.shape for name, x in earlier.items()}
    return restored(kept, key, Profiles, **shapes, axes=(), between=(), converged=())


def _axes_to_cut(fit: SurveyFit, above: AboveNoise | None, settings: Settings) -> tuple[int, ...]:
    """A number that the user chose is cut on two axes at least, whatever they hold."""
    if settings.segment_axes:
        return tuple(range(min(settings.segment_axes, fit.axes)))
    of_answers = [k for k in scored_axes(fit) if not fit.result.routing.made[k]] or [0]
    count = len(above.real_axes) if above else _MOST_AXES
    fewest = 1 if settings.segments == "auto" else _FEWEST_AXES
    return tuple(of_answers[: min(max(count, fewest), _MOST_AXES)])


def find_segments(
    fit: SurveyFit, verdict: Findings, settings: Settings, scheduler: Scheduler
) -> Findings:
    survey, above = fit.result, verdict.fact(AboveNoise)
    if settings.segments is None:
        return Findings()
    if settings.segments == "auto" and above and not above.is_made:
        return Findings({"segments": 0}, (SegmentsDiffer(above.support, None),))
    key = f"{fit.digest} segments {settings.segments} on {settings.segment_axes}"
    if (cases := survey.cases) is None:
        if (profiles := _retained(survey, settings)) is None:
            text = f"No other segments can be found: {NEEDS_RESPONDENTS}."
            return Findings(notes=(Note(text, (Offer("No segments", {"segments": None}),)),))
        segmented = scheduler.remember(key, lambda: _described(survey, profiles))
        return _findings(segmented, survey, above, settings)
    if not (above or survey.untestable):
        return Findings()  # until the axes have been tested
    axes = _axes_to_cut(fit, above, settings)
    found = scheduler.cached_or_deferred(
        _cluster,
        fit,
        label="Finding segments",
        seconds=0.2 + 5e-6 * len(cases),
        without={"segments": None},
        axes=axes,
        count=settings.segments,
    )
    if found is None:
        return Findings()
    segmented = scheduler.remember(
        key, lambda: _described(survey, _profiles(survey, found, axes), found.members)
    )
    return _findings(segmented, survey, above, settings)


def _described(survey: SurveyModel, profiles: Profiles, members: Array | None = None) -> Segmented:
    design, solution = survey.design, survey.solution
    sizes = profiles.sums[:, : design.tables.starts[1]].sum(axis=1)
    sums = profiles.sums[:, design.slots]
    rates, active = sums / sizes[:, None], design.active
    means = placed(rates[:, active], design.shares[active], standard_coordinates(solution))
    return Segmented(
        segment_variable(survey.prepared.dataset),
        SEGMENT_LABELS[: len(sizes)],
        sizes / sizes.sum(),
        means / (design.questions * np.sqrt(solution.eigenvalues)),
        segment_traits(survey, profiles, sizes),
        profiles,
        members,
    )


def _claims(found: Segmented, survey: SurveyModel, above: AboveNoise | None) -> Iterator[Claim]:
    if above is None:
        yield SegmentsDiffer(UNTESTED if survey.untestable else PENDING, found)
        return
    noise = tuple(k for k in found.axes if k not in above.real_axes)
    differ = SegmentsDiffer(
        Support(1.0) if len(noise) == len(found.axes) else above.support,
        found,
        noise,
        survey.everyone,
    )
    yield differ
    if differ.is_made and (survey.prepared.supplementary_questions or survey.prepared.numbers):
        yield SegmentsHold(found)


def _findings(
    found: Segmented, survey: SurveyModel, above: AboveNoise | None, settings: Settings
) -> Findings:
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
    claims = tuple(_claims(found, survey, above))
    warning = f" {ONLY_NOISE}" * (claims[0].outcome == "chance")
    tables = {
        "segments": lazy(_sizes_table, "Segments", found, warning),
        "segment_traits": lazy(_traits_table, "What sets each segment apart", found, warning),
    }
    return Findings({"segments": count}, (found, *claims), tuple(notes), tables)


def _sizes_table(title: str, found: Segmented, warning: str) -> ResultTable:
    places = {f"axis {k + 1}": x for k, x in enumerate(found.coordinates.T[:_MOST_AXES])}
    return column_table(
        title,
        "segment",
        found.labels,
        {"share": found.shares, **places},
        found.method + warning,
        kinds={"share": "percent"},
        points=point_keys(found.variable, found.labels),
    )


def _traits_table(title: str, found: Segmented, warning: str) -> ResultTable:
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
        "Shares as fractions, and the means of numbers. The test value ranks the traits, and "
        "those are listed that pass Holm's method. That is no test for the active questions, "
        f"since the segments were made from them.{warning}",
        kinds={"question": "text", "answer": "text"},
    )
