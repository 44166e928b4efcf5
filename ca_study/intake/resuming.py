"""Goes on with an expired study, of which there is no copy, once its files are chosen again."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from pydantic import BaseModel, Field

from ca_core import InputError
from ca_core.data.dataset import Dataset
from ca_core.errors import name_some
from ca_study.choices.segments import renumbered, segment_variable
from ca_study.compute.scheduler import Waiting
from ca_study.intake.carry_over import Carried, drop_refused_settings
from ca_study.intake.unmatched import matched_choices
from ca_study.run import run
from ca_study.settings import Settings, changed, validate
from ca_study.storage import copies
from ca_study.storage.origin import FilePart, StoredStudy
from ca_study.storage.repository import Repository

_ALL_KEPT = "These are the same data as before, and every edit is kept."


class ExpiredStudy(BaseModel):
    """`is_asked_for` is false where the user simply loaded a file while this study was on show."""

    table: copies.UploadReference
    settings: dict[str, Any] = {}
    name: str = Field(default="", max_length=1000)
    record: copies.Record | None = None
    is_asked_for: bool = False


class Resumed(NamedTuple):
    reference: str
    settings: Settings
    notice: str
    is_certain: bool = False  # that these are the data which the study was made from


def parts_as_before(
    record: copies.Record, chosen: Mapping[str, tuple[str, int]]
) -> tuple[list[FilePart], list[FilePart]] | None:
    """The study's parts and annotations, if they are the files `chosen`: by key, name and size.

    A file may have been renamed. One of another size gets no options, which name cells by place.
    """
    names = {part.file: part.name for part in (*record.parts, *record.annotations)}
    if len(names) != len(chosen):
        return None
    new_keys, free = {}, dict(chosen)
    for old, name in names.items():
        alike = [key for key, (_, size) in free.items() if size == record.sizes.get(old)]
        if len(alike) > 1:
            alike = [key for key in alike if free[key][0] == name]
        if len(alike) != 1:
            return None
        new_keys[old] = alike[0]
        del free[alike[0]]
    parts, annotations = (
        [part.model_copy(update={"file": new_keys[part.file]}) for part in listed]
        for listed in (record.parts, record.annotations)
    )
    return parts, annotations


def resume(repository: Repository, expired: ExpiredStudy, reference: str) -> Resumed | None:
    """The new upload with the expired study's choices, or None if it is another study."""
    source, record = repository.open(reference), expired.record
    settings, name = validate(expired.settings), source.study.name
    is_same = record is not None and record.digest == copies.digest_of_data(source.study.dataset)
    old_name = record.name if record else expired.name
    if not (expired.is_asked_for or is_same or name == old_name):
        return None
    absent = _absent_files(record, source) if record else []
    if is_same and not absent:
        copies.move(repository, reference, expired.table)
        return Resumed(expired.table, settings, _ALL_KEPT, is_certain=True)

    def attempt(tried: Settings) -> None:
        with suppress(Waiting):  # work that needs a job is assumed to succeed
            run(source.study.dataset, tried, repository.scheduler(owner=reference))

    carried = matched_choices(source.study.dataset, settings, repository.scheduler(owner=reference))
    if record and not is_same:
        carried = _for_another_sample(carried, source.study.dataset)
    carried = drop_refused_settings(carried, attempt)
    try:
        attempt(validate(carried.settings))
    except InputError:  # the method itself does not fit
        carried = carried.without("method")
        carried.settings.update(method=source.study.settings.method)
        carried = drop_refused_settings(carried, attempt)
    said = [
        _likeness(name, old_name, is_same if record else None),
        f"The study also had {name_some(absent)}." if absent else "",
        "Your edits were applied to it." if changed(settings) else "",
        carried.losses,
    ]
    return Resumed(reference, validate(carried.settings), " ".join(filter(None, said)))


def _for_another_sample(carried: Carried, dataset: Dataset) -> Carried:
    """Without the sample's size, and what was chosen for segments of people who are not known."""
    if "effective_n" in carried.settings:
        carried = carried.without("effective_n")
    cleared = renumbered(segment_variable(dataset), validate(carried.settings), {})
    lost = {name: [*carried.lost.get(name, ()), *x] for name, x in cleared.lost.items()}
    return Carried(changed(cleared.settings), carried.lost | lost)


def _likeness(name: str, old_name: str, is_same: bool | None) -> str:
    if is_same:
        return f"{name} has the same data as before."
    if is_same is not None:
        return (
            f"{name} does not give the data that the study had: it differs, or is read otherwise."
        )
    doubt = f"Check that {name} is what the study was made from"
    if old_name and old_name != name:
        doubt += f", as that was called {old_name}"
    return f"{doubt}. This browser knows neither its data nor any corrections to how it was read."


def _absent_files(record: copies.Record, source: StoredStudy) -> list[str]:
    """The waves or the annotations that the study had, where it now has fewer."""
    origin, absent = source.origin, []
    for before, now in ((record.parts, origin.parts), (record.annotations, origin.annotations)):
        if len(before) > max(len(now), before is record.parts):
            absent += [x.name for x in before if x.name not in {part.name for part in now}]
    return list(dict.fromkeys(absent))
