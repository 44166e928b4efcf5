"""Says what a remedy will do to a study, and how a link's view is not its maker's."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from ca_core import InputError
from ca_core.data.cases import Cases
from ca_core.data.cross_tables import CrossTables
from ca_study.compute.scheduler import Scheduler, Waiting
from ca_study.findings.wording import any_of
from ca_study.maps.map import Map
from ca_study.names import Names
from ca_study.prepare.crossing import crossed_variables, prepared_dataset
from ca_study.prepare.scores import score_in_use
from ca_study.prepare.small_groups import people_within, with_missing_as_zero
from ca_study.run import run
from ca_study.settings import Settings, validate, values
from ca_study.sharing.references import variables_of
from ca_study.sharing.shared_study import shared_study
from ca_study.sharing.texts import shows_words
from ca_study.sharing.wording import shortened, some
from ca_study.study import Study


def effects(
    study: Study, held: Study, change: Mapping[str, Any], scheduler: Scheduler
) -> list[str]:
    """What is lost, and then each merge. `held` is the link of the study as it stands."""
    mended = replace(study, settings=validate(values(study.settings) | {**change}))
    after, found = shared_study(mended, scheduler), []
    names = study.names
    if (lost := round(_people(study, held, scheduler) - _people(mended, after, scheduler))) > 0:
        found.append("1 person is left out." if lost == 1 else f"{lost:,} people are left out.")
    if gone := sorted(variables_of(held.dataset) - variables_of(after.dataset)):
        verb = "is" if len(gone) == 1 else "are"
        found.append(f"{some(list(map(names.of_variable, gone)), 3)} {verb} no longer used.")
    if "segments" in change:
        count = mended.settings.segments
        found.append(f"Only {count} segments are made." if count else "No segments are made.")
    return [*found, *_merges(study.settings, mended.settings, after, names)]


def _people(study: Study, shared: Study, scheduler: Scheduler) -> float:
    """Unweighted, where the study can tell."""
    if isinstance(shared.dataset.data, CrossTables):
        return shared.dataset.data.cases
    if pooling := shared.dataset.pooling:
        return sum(pooling.sizes.get(x, 0) for x in shared.dataset.ways[pooling.variable])
    dataset = prepared_dataset(study.dataset, study.settings, scheduler)
    if isinstance(dataset.data, Cases):
        return people_within(dataset.data, dataset, shared.dataset.ways)
    return with_missing_as_zero(shared.dataset.table).n


def _merges(before: Settings, after: Settings, shared: Study, names: Names) -> Iterator[str]:
    for variable, groups in after.merged.items():
        for label, members in groups.items():
            is_new = before.merged.get(variable, {}).get(label) != members
            if is_new and label in shared.dataset.ways.get(variable, ()):
                heading = shortened(names.of_variable(variable))
                yield f"{heading}: {some(names.of_labels(variable, members))} become “{label}”."


def crossing_in_words(study: Study) -> str:
    names = study.names
    return "a map of " + " by ".join(map(names.of_variable, crossed_variables(study.dataset)))


def other_view(study: Study, held: Study, scheduler: Scheduler) -> str:
    """Where the link `held` opens on another map than the study's, a sentence that says which.

    That takes cases without their texts, or a chosen view whose cases stay behind, or
    regions that do.
    """
    if held.has_cases and shows_words(study) and not shows_words(held):
        return f"The link opens on {crossing_in_words(held)}. The map on show needs the texts."
    if held.dataset.retained and not study.dataset.retained:
        asked = {"confidence regions": "regions", "test of the axes": "axes_test"}
        lost = [text for text, name in asked.items() if getattr(study.settings, name)]
        lost += ["lift chart"] * bool(score_in_use(held.dataset, held.settings))
        if lost:
            return (
                f"The link keeps the main test, but not the {' or the '.join(lost)}, as the "
                f"{held.dataset.retained.took} stay behind."
            )
    if held.has_cases or not study.has_cases or not study.settings.view:
        return ""
    try:
        own, theirs = (run(x.dataset, x.settings, scheduler) for x in (study, held))
    except (Waiting, InputError):
        return ""
    if not theirs.view_key:
        return ""
    if own.view_key == theirs.view_key:
        pairs = zip(own.maps, theirs.maps, strict=False)
        if not (lost := [text for pair in pairs for text in _lacking(*pair)]):
            return ""
        return f"The link's map will not have {any_of(lost)}. That takes a link with every case."
    return (
        f"The link opens on the map “{theirs.view.label}”. The map on show, "
        f"“{own.view.label}”, needs every case."
    )


def _lacking(own: Map, theirs: Map) -> Iterator[str]:
    """What a map of respondents loses with its cases."""
    held = {points.variable for points in theirs.sets}
    for points in own.sets:
        if points.variable in held:
            continue
        if points.is_cloud:
            yield "the cloud of respondents"
        elif points.are_means:
            yield f"the mean points of {shortened(points.display_variable)}"
    if own.groups and own.groups.has_panels:
        yield "the panels"
    if any(points.ellipses is not None for points in own.sets):
        yield "the ellipses"
