"""Which of the choices on show a new study opens with."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from ca_core import InputError
from ca_study.compute.scheduler import Scheduler, Waiting
from ca_study.intake.aligning import aligned
from ca_study.intake.carry_over import Carried, carry_over, drop_refused_settings, is_update
from ca_study.intake.loading import Loaded
from ca_study.intake.losses import (
    idle_choices_notice,
    own_choices,
    shrunk_choices,
    without_outdated_edits,
)
from ca_study.intake.orders import LoadOrder
from ca_study.messages import Misfit
from ca_study.methods import as_opened, method_named, opening_method
from ca_study.run import run
from ca_study.settings import USES, Settings, changed, validate
from ca_study.settings.steps import Survives
from ca_study.storage.opening import Opened
from ca_study.storage.origin import FilePart
from ca_study.study import Study


class Kept(NamedTuple):
    settings: Settings
    notice: str = ""
    continues: bool = False  # the new study is the one on show, read anew or with more waves
    is_undoable: bool = False  # choices went to a file that the user may have meant to start afresh


def attempt(loaded: Loaded, settings: Settings, scheduler: Scheduler) -> Misfit | None:
    """Raises if the analysis is refused. Work that needs a job is assumed to succeed."""
    try:
        run(loaded.study.dataset, settings, scheduler)
    except Misfit as need:
        return need
    except Waiting:
        pass
    return None


def kept_choices(loaded: Loaded, before: Opened, order: LoadOrder, scheduler: Scheduler) -> Kept:
    old, new = (
        [(x.file, x.options.get("sheet")) for x in parts]
        for parts in (before.source.origin.parts, order.parts)
    )
    same_cases, extends = old == new, bool(old) and old == new[: len(old)]
    related = extends or is_update(before.study, loaded.study)
    levels = None
    if extends and len(old) > 1:
        waves = (x.dataset.data.labels[-1] for x in (before.study, loaded.study))
        levels = dict(zip(*waves, strict=False))
    carried = carry_over(before.study, loaded.study, same_cases=same_cases, levels=levels)
    if not related:
        least = Survives.NEW_READING if order.again else Survives.NEW_FILE
        kept = {name: x for name, x in carried.settings.items() if USES[name].survives >= least}
        carried = Carried(kept, {})
    forgone = []
    is_example = before.reference.startswith("example:")
    if is_example and before.settings.names == before.source.study.settings.names:
        forgone.append("names")  # they are the example's, and no choice of the user's
    if order.parts[0].options.get("variables") or (len(new) > 1 and len(old) < 2):
        forgone.append("crossed")  # the reading says what is crossed
    if same_cases and _names_another_text(before.source.origin.parts[0], order.parts[0]):
        forgone += ["text", "pooled_by"]
    for name in forgone:
        carried.settings.pop(name, None)
        carried.lost.pop(name, None)

    method, notices, are_accepted = before.settings.method, [], False
    old_method, new_method = before.study.method, loaded.study.method
    stays_with_cases = related and before.study.has_cases and loaded.study.has_cases
    had_waves = len(before.study.dataset.data.variables) > 2
    if len(new) > 1 and not (same_cases or (related and _takes_more_waves(before.study))):
        method = loaded.study.settings.method
    elif not (old_method.ways and new_method.ways) and not stays_with_cases:
        method = loaded.study.settings.method  # a survey opens whole, and nothing else does
    elif not related and method == opening_method():
        pass  # there is no plainer method to fall back on
    elif not old_method.most_waves or had_waves:  # else the user is collecting waves
        with suppress(InputError):
            need = attempt(loaded, validate(carried.settings), scheduler)
            are_accepted = not need
            if need and not need.offers:
                method = opening_method()
                if related:  # another table simply starts afresh
                    notices = [f"{need} Showing plain CA instead."]
    carried.settings["method"] = method
    goes_on = order.again and method == before.settings.method
    # A table that starts afresh gets its method's opening settings in any case.
    is_afresh = as_opened(carried.settings) == as_opened({"method": method})
    if not are_accepted and (related or goes_on or not is_afresh):
        carried = drop_refused_settings(carried, lambda x: attempt(loaded, x, scheduler))

    if not related:
        settings = validate(carried.settings if goes_on else as_opened(carried.settings))
        return Kept(settings, carried.losses)
    choices = own_choices(validate(carried.settings))
    is_undoable = not extends and any(USES[x].survives < Survives.NEW_FILE for x in choices)
    settings, changes, losses = _settled(before.study, loaded, carried, scheduler, forgone)
    if is_undoable:
        start = "This table has the same labels, so" if len(new) == 1 else "With the new waves,"
        notices.append(f"{start} {'some of ' if losses else ''}your choices were kept.")
    if settings.footnote and not same_cases:  # it is in no view, and may give the old dates
        notices.append(f"The footnote of your exports still says “{settings.footnote}”.")
    notice = " ".join(filter(None, [*notices, losses, changes]))
    return Kept(settings, notice, extends, is_undoable)


def kept_by_study_file(loaded: Loaded, given: Mapping[str, Any], scheduler: Scheduler) -> Kept:
    """For a study file that came with more waves. Whatever is `given` overrides its settings."""
    before = loaded.extended
    assert before
    carried = carry_over(before, loaded.study, same_cases=False)
    carried.settings.pop("crossed", None)  # the waves were crossed as the study was
    carried.lost.pop("crossed", None)
    method = (before if _takes_more_waves(before) else loaded.study).settings.method
    carried.settings["method"] = given.get("method", method)
    carried = drop_refused_settings(carried, lambda settings: attempt(loaded, settings, scheduler))
    carried.settings.update(given)
    settings, changes, losses = _settled(before, loaded, carried, scheduler, ["crossed", *given])
    return Kept(validate(changed(settings) | dict(given)), f"{losses} {changes}".strip())


def _names_another_text(old: FilePart, new: FilePart) -> bool:
    """Whether a new reading says itself whose words to count, or by which group."""
    before, after = ([x.options.get(name) for name in ("text", "variables")] for x in (old, new))
    return bool(after[0]) and before != after


def _takes_more_waves(study: Study) -> bool:
    return study.method.ways == 3 and study.method.most_waves != 2


def _settled(
    before: Study, loaded: Loaded, carried: Carried, scheduler: Scheduler, forgone: Sequence[str]
) -> tuple[Settings, str, str]:
    """The settings with the map aligned, what is said of aligning it, and what was not kept."""
    # Where the last method would have opened with a setting too, its absence is a choice.
    had = before.method.opening_settings()
    opening = method_named(carried.settings).opening_settings()
    given = {name: x for name, x in opening.items() if name not in had} | carried.settings
    result = aligned(before, replace(loaded.study, settings=validate(given)), scheduler)
    settings, cleared = without_outdated_edits(before.settings, result)
    # A name of an axis outlives some of the points that place it, so the maps decide on it.
    lost = {name: x for name, x in carried.lost.items() if name != "axis_ends" or not x}
    explained = [*lost, *forgone, "axis_ends", "segments_of", "segment_colours"]
    lost |= {name: [] for name in shrunk_choices(before.settings, validate(given), explained)}
    idle = idle_choices_notice(before.settings, settings)
    losses = [carried._replace(lost=lost).losses, cleared, idle]
    return settings, result.notice, " ".join(filter(None, losses))
