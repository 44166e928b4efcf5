"""Which of the choices on show a new study opens with."""

from contextlib import suppress
from typing import NamedTuple

from ca_core import InputError
from ca_study.compute.scheduler import Scheduler, Waiting
from ca_study.intake.carry_over import Carried, carry_over, drop_refused_settings, is_update
from ca_study.intake.loading import Loaded
from ca_study.intake.orders import LoadOrder
from ca_study.messages import Misfit
from ca_study.methods import as_opened, opening_method
from ca_study.run import run
from ca_study.settings import USES, Settings, validate
from ca_study.settings.steps import Step, Survives
from ca_study.storage.opening import Opened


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
    is_example = before.reference.startswith("example:")
    if is_example and before.settings.names == before.source.study.settings.names:
        carried.settings.pop("names", None)  # they are the example's, and no choice of the user's
        carried.lost.pop("names", None)
    if order.parts[0].options.get("variables") or (len(new) > 1 and len(old) < 2):
        carried.settings.pop("crossed", None)  # the reading says what is crossed
        carried.lost.pop("crossed", None)

    method, notices = before.settings.method, []
    old_method, new_method = before.study.method, loaded.study.method
    takes_waves = related and old_method.ways == 3 and old_method.most_waves != 2
    stays_with_cases = related and before.study.has_cases and loaded.study.has_cases
    had_waves = len(before.study.dataset.data.variables) > 2
    if len(new) > 1 and not (same_cases or takes_waves):
        method = loaded.study.settings.method
    elif not (old_method.ways and new_method.ways) and not stays_with_cases:
        method = loaded.study.settings.method  # a survey opens whole, and nothing else does
    elif not old_method.most_waves or had_waves:  # else the user is collecting waves
        with suppress(InputError):
            need = attempt(loaded, validate(carried.settings), scheduler)
            if need and not need.offers:
                method = opening_method()
                if related:  # another table simply starts afresh
                    notices = [f"{need} Showing plain CA instead."]
    carried.settings["method"] = method
    carried = drop_refused_settings(carried, lambda settings: attempt(loaded, settings, scheduler))

    opening = old_method.opening_settings()
    choices = [
        name
        for name, value in carried.settings.items()
        if USES[name].step < Step.PAGE and value != opening.get(name)
    ]
    is_undoable = not extends and any(USES[x].survives < Survives.NEW_FILE for x in choices)
    if is_undoable:
        notices.append("This table has the same labels, so your choices were kept.")
    notice = " ".join(filter(None, [*notices, carried.losses]))
    goes_on = (related or order.again) and method == before.settings.method
    settings = carried.settings if goes_on else as_opened(carried.settings)
    return Kept(validate(settings), notice, extends, is_undoable)
