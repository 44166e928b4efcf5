"""From the files that a page sends to the study that it opens next, with the user's choices."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from pydantic import BaseModel, Field

from ca_core import InputError
from ca_io.api import read_options
from ca_io.formats.content import start_of, whole
from ca_io.formats.matrix_files import bundled, is_matrix
from ca_io.limits import check_file_size
from ca_io.reader import ParsedFile, preview
from ca_study.compute.scheduler import Job, Report, Scheduler, Waiting
from ca_study.compute.sizes import has_many_points
from ca_study.intake.carry_over import Carried, carry_over, drop_refused_settings, is_update
from ca_study.intake.loading import File, FileError, Loaded, load, with_annotations
from ca_study.intake.second_file import annotations_among, facts_about
from ca_study.intake.stacking import MAX_WAVES, WAVE_METHODS, require_wave_count, wave_variable
from ca_study.intake.wave_names import numbered_order
from ca_study.messages import Misfit
from ca_study.prepare.crossing import crossed_as_read
from ca_study.run import method_of, run
from ca_study.settings import USES, Settings, changed, validate
from ca_study.settings.steps import Step, Survives
from ca_study.storage import study_file
from ca_study.storage.origin import FileNote, FilePart, Origin
from ca_study.storage.repository import Repository, StoredStudy
from callbacks.requests import Opened, open_study

READING = "Reading the file"


class _Upload(BaseModel):
    name: str = Field(max_length=300)
    file: str = Field(max_length=200)  # the key that its first piece was answered with


class LoadOrder(BaseModel):
    """`again` asks for the same files, read in another way. `study` is the one on show.

    With `second`, the last part was added to that study. The last `unsorted` parts may turn out to
    be `annotations`. Those are None where a request leaves them as they are.
    """

    parts: list[FilePart] = Field(default=[], max_length=MAX_WAVES)
    annotations: list[FilePart] | None = Field(default=None, max_length=MAX_WAVES)
    unsorted: int = Field(default=0, ge=0, le=MAX_WAVES)
    second: bool = False
    again: bool = False
    study: Any = None


class LoadRequest(LoadOrder):
    """With `second`, the files or the parts are more waves of the study on show, or annotations."""

    files: list[_Upload] = Field(default=[], max_length=100)


def receive(repository: Repository, request: LoadRequest) -> LoadOrder:
    """Lists every file that the new study is made of."""
    parts = list(request.parts)
    options: dict[str, Any] = {}
    if request.second:
        earlier = open_study(repository, request.study)
        parts[:0] = _earlier_waves(repository, earlier)
        if earlier.study.has_cases and "survey" in parts[0].options:
            options["survey"] = "auto"  # so that the waves are read alike
    elif len(request.files) == 1:
        options["survey"] = "auto"
        if (before := _on_show(repository, request)) and method_of(before.settings).ways == 3:
            options["ways"] = 3
    uploads = _with_matrix_bundled(repository, request.files)
    require_wave_count(len(parts) + len(uploads))
    # A file dialog hands them over in an order of its own.
    for k in numbered_order([x.name for x in uploads]):
        parts.append(FilePart(**uploads[k].model_dump(), options=options))
    if not parts:
        raise InputError("No file was given.")
    annotations = request.annotations
    if annotations is None and (before := _on_show(repository, request)):
        is_same = parts[0].file in before.source.origin.files
        annotations = _annotation_files(repository, before) if is_same else []
    return LoadOrder(
        parts=parts,
        annotations=annotations,
        unsorted=len(uploads) + (len(request.parts) if request.second else 0),
        second=request.second,
        again=request.again,
        study=request.study,
    )


def _with_matrix_bundled(repository: Repository, uploads: list[_Upload]) -> list[_Upload]:
    """A Matrix Market file and the label files that were dropped with it become one file."""
    if len(uploads) < 2:
        return uploads
    contents = [repository.files.open(x.file) for x in uploads]
    if sum(is_matrix(start_of(x)) for x in contents) != 1:
        return uploads
    check_file_size(sum(map(len, contents)))
    bundle = bundled([(x.name, whole(data)) for x, data in zip(uploads, contents, strict=True)])
    assert bundle
    repository.release_files([x.file for x in uploads])
    return [_Upload(name=bundle[0], file=repository.hold_file(bundle[1]))]


def _on_show(repository: Repository, order: LoadOrder) -> Opened | None:
    with suppress(InputError):
        return open_study(repository, order.study)
    return None


def _earlier_waves(repository: Repository, before: Opened) -> list[FilePart]:
    """Their files, so that each can still be checked; failing those, the study itself."""
    origin, study = before.source.origin, before.study
    parts = [FilePart(**x) for x in origin.parts_crossing(crossed_as_read(before.settings))]
    is_plain = len(parts) > 1 or wave_variable(study) is None
    if parts and is_plain and all(repository.files.has(x.file) for x in parts):
        return parts
    key = repository.hold_file(study_file.encode(study))
    return [FilePart(file=key, name=study.name[:300], options={})]


def files_of(repository: Repository, parts: Sequence[FilePart]) -> list[File]:
    return [File(x.name, repository.files.open(x.file), read_options(x.options)) for x in parts]


class _Sorted(NamedTuple):
    """An order in which each file has its role, what to say of that, and the other choices."""

    order: LoadOrder
    notice: str = ""
    offers: Sequence[tuple[str, Any]] = ()


def _loading(parts: Sequence[FilePart], annotations: Sequence[FilePart] = ()) -> dict[str, Any]:
    lists = {"parts": parts, "annotations": annotations}
    return {"load": {name: [x.model_dump() for x in some] for name, some in lists.items()}}


def _sorted_out(repository: Repository, order: LoadOrder, before: Opened | None) -> _Sorted:
    parts, kept = order.parts, order.annotations or []
    if not order.unsorted:
        return _Sorted(order)
    if order.unsorted > 1 and not order.second:
        if (position := annotations_among(files_of(repository, parts))) is None:
            return _Sorted(order)
        new, tables = parts[position], [*parts[:position], *parts[position + 1 :]]
        offers = [("It is a wave", _loading(parts))]
    elif order.unsorted > 1 or not before or not (order.second or _is_own(before)):
        return _Sorted(order)
    else:
        new, tables, wants_facts = parts[-1], parts[:-1], before.settings.method == "cca"
        match = facts_about(before.dataset, files_of(repository, [new])[0])
        if order.second and not match and not wants_facts:
            offer = ("It holds annotations", _loading(tables, [*kept, new]))
            return _Sorted(order, offers=[offer] if len(tables) == 1 else [])
        if not order.second:
            if not match:
                return _Sorted(order)
            tables, kept = _earlier_waves(repository, before), _annotation_files(repository, before)
            # Numbers alone, under the same labels, are as likely to be another table.
            if not (match.sheet.describes or wants_facts):
                offer = ("Use it as annotations of the last table", _loading(tables, [*kept, new]))
                return _Sorted(order, offers=[offer])
        offers = [("It is a wave", _loading([*tables, new], kept))]
    offers.append(("It is a table of its own", _loading([new])))
    name = new.options.get("sheet") or new.name
    notice = f"{name} was read as annotations. See Colours and annotations, on the left."
    sorted_order = order.model_copy(update={"parts": tables, "annotations": [*kept, new]})
    return _Sorted(sorted_order, notice, offers)


def _annotation_files(repository: Repository, opened: Opened) -> list[FilePart]:
    return [x for x in opened.source.origin.annotations if repository.files.has(x.file)]


def _as_update(
    repository: Repository, loaded: Loaded, order: LoadOrder, before: Opened
) -> tuple[Loaded, list[FilePart], Sequence[tuple[str, Any]]]:
    """A table with the labels on show takes their annotations, or could be the next wave."""
    facts, earlier = _annotation_files(repository, before), before.source.origin.parts
    offers = [("Add it as a wave instead", _loading([*earlier, *order.parts], facts))]
    with suppress(InputError):
        return with_annotations(loaded, files_of(repository, facts)), facts, offers
    return loaded, [], offers


def _is_own(opened: Opened) -> bool:
    return not opened.reference.startswith("example:")


def read(repository: Repository, order: LoadOrder, report: Report | None = None) -> dict[str, Any]:
    """The reply to the page: a study and a notice, or an error and the ways past it.

    `report` is given in a job, which then does the first fit too.
    """
    before = _on_show(repository, order)
    order, said, offers = _sorted_out(repository, order, before)
    files, facts = files_of(repository, order.parts), order.annotations or []
    try:
        loaded = load(files, progress=partial(report, READING) if report else None)
    except FileError as error:
        actions = [*_recovery_actions(error, order, files[error.position]), *offers]
        if not actions:
            repository.release_files([x.file for x in order.parts])
        return {"error": str(error), "actions": actions}
    except InputError as error:  # the waves do not fit together
        return {"error": str(error), "actions": offers}
    try:
        loaded = with_annotations(loaded, files_of(repository, facts))
    except InputError as error:
        without = [("Go on without annotations", _loading(order.parts))]
        return {"error": str(error), "actions": offers or without}
    is_lone = order.unsorted == len(order.parts) == 1 and loaded.parsed and not (facts or offers)
    if is_lone and before and before.source.origin.parts and is_update(before.study, loaded.study):
        loaded, facts, offers = _as_update(repository, loaded, order, before)
        said = f"{order.parts[0].name} took the place of the last table."
    study = loaded.study
    is_crowded = has_many_points(study.dataset, study.settings)
    job = Job("", report, leaves_fits=not is_crowded) if report else None
    scheduler = repository.scheduler(job)
    reply: dict[str, Any] = {}
    if loaded.parsed and before:
        settings, reply = _choices_for(loaded, before, order, scheduler)
        study = replace(study, settings=settings)
    source = StoredStudy(study, _annotated_origin(loaded, order.parts, facts))
    try:
        _attempt(loaded, study.settings, scheduler)
    except InputError:  # the page's next request says why, and what can be done
        reference = repository.save_provisionally(source)
    else:
        reference = repository.save(source, source.origin.files)
        if not source.origin.parts:  # a study file, which is not read again
            repository.release_files([x.file for x in order.parts])
    if offers:
        said = (
            said or f"{order.parts[-1].name} was read as a {'wave' if order.second else 'table'}."
        )
        reply |= {"notice": f"{said} {reply.get('notice', '')}".strip(), "offers": offers}
    return reply | {"study": {"table": reference, "settings": changed(study.settings)}}


def _recovery_actions(error: FileError, order: LoadOrder, file: File) -> list[tuple[str, Any]]:
    parts, position = [x.model_dump() for x in order.parts], error.position
    actions: list[tuple[str, Any]] = []
    if error.undo:
        fixed = order.parts[position].with_options(**error.undo).model_dump()
        others = [*parts[:position], fixed, *parts[position + 1 :]]
        actions.append((error.undo_label, {"load": {"parts": others, "again": order.again}}))
    with suppress(InputError):
        if preview(file.data, file.options, name=file.name).cells:
            review = {"preview": {"parts": parts, "part": position}}
            actions.append(("Open the preview to correct it", review))
    return actions


def _attempt(loaded: Loaded, settings: Settings, scheduler: Scheduler) -> Misfit | None:
    """Raises if the analysis is refused. Work that needs a job is assumed to succeed."""
    try:
        run(loaded.study.dataset, settings, scheduler)
    except Misfit as need:
        return need
    except Waiting:
        pass
    return None


def _choices_for(
    loaded: Loaded, before: Opened, order: LoadOrder, scheduler: Scheduler
) -> tuple[Settings, dict[str, Any]]:
    """The settings for the new study, and what the page should say about them."""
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
    if order.parts[0].options.get("variables") or (len(new) > 1 and len(old) < 2):
        carried.settings.pop("crossed", None)  # the reading says what is crossed
        carried.lost.pop("crossed", None)

    method, notices = before.settings.method, []
    takes_waves = related and method != "matched" and method_of(before.settings).ways == 3
    stays_with_cases = related and before.study.has_cases and loaded.study.has_cases
    had_waves = len(before.study.dataset.data.variables) > 2
    if len(new) > 1 and not (same_cases or takes_waves):
        method = loaded.study.settings.method
    elif (loaded.study.is_survey or before.study.is_survey) and not stays_with_cases:
        method = loaded.study.settings.method  # a survey opens whole, and nothing else does
    elif method not in WAVE_METHODS or had_waves:  # else the user is collecting waves
        with suppress(InputError):
            need = _attempt(loaded, validate(carried.settings), scheduler)
            if need and not need.offers:
                method, notices = "ca", [f"{need} Showing plain CA instead."]
    carried.settings["method"] = method
    carried = drop_refused_settings(carried, lambda settings: _attempt(loaded, settings, scheduler))

    reply: dict[str, Any] = {"continues": extends}
    choices = [x for x in carried.settings if USES[x].step < Step.PAGE]
    if not extends and any(USES[x].survives < Survives.NEW_FILE for x in choices):
        notices.append("This table has the same labels, so your choices were kept.")
        reply["afresh"] = {"method": method}
    notice = " ".join(filter(None, [*notices, carried.losses]))
    return validate(carried.settings), reply | {"notice": notice}


def _annotated_origin(
    loaded: Loaded, parts: Sequence[FilePart], annotations: Sequence[FilePart]
) -> Origin:
    origin = _origin(loaded, parts)
    if not annotations:
        return origin
    said = {note.text for note in origin.notes}
    texts = loaded.annotation_notes if origin.parts else loaded.study.file_notes
    notes = [FileNote(text=text) for text in texts if text not in said]
    used = {x.options.get("sheet") for x in annotations if x.file == parts[0].file}
    return origin.model_copy(
        update={
            "parts": tuple(parts),
            "annotations": tuple(annotations),
            "sheets": tuple(name for name in origin.sheets if name not in used),
            "notes": (*origin.notes, *notes),
        }
    )


def _origin(loaded: Loaded, parts: Sequence[FilePart]) -> Origin:
    if not loaded.parsed and len(parts) == 1:
        return Origin(summary="From a study file.")
    if len(parts) == 1:
        only = loaded.parsed[0]
        notes = tuple(_note(x.text, x.crossing, parts, [only]) for x in only.notes)
        return Origin(
            summary=only.summary,
            parts=tuple(parts),
            sheets=_unused_sheets([only]),
            all_sheets=only.sheets,
            notes=notes,
        )
    study, table = loaded.study, loaded.study.table
    size = " × ".join(f"{length:,}" for length in table.shape)
    # Where study files are among the parts, the readings no longer line up with them.
    readings = loaded.parsed if len(loaded.parsed) == len(parts) else ()
    return Origin(
        summary=f"Read {table.shape[2]} waves: {' by '.join(table.variables)}, {size}.",
        parts=tuple(parts),
        sheets=_unused_sheets(readings) if len({x.file for x in parts}) == 1 else (),
        wave_variable=table.variables[2],
        notes=tuple(_note(x, x not in study.notes, parts, readings) for x in study.file_notes),
    )


def _unused_sheets(readings: Sequence[ParsedFile]) -> tuple[str, ...]:
    used = {x.options.sheet for x in readings}
    return tuple(name for x in readings[:1] for name in x.sheets if name not in used)


def _note(
    text: str, crossing: bool, parts: Sequence[FilePart], readings: Sequence[ParsedFile]
) -> FileNote:
    """The note with its buttons, which act on every file that it is about."""
    note, undone = FileNote(text=text, crossing=crossing), list(parts)
    for k, parsed in enumerate(readings):
        for said in (x for x in parsed.notes if text.endswith(x.text)):
            if said.undo:
                undone[k] = parts[k].with_options(**said.undo)
                note.undo_label, note.undo = said.undo_label, [x.model_dump() for x in undone]
            variables = readings[0].table.variables
            if parsed.table.variables == variables:
                note.leave_out = tuple((variables[way], label) for way, label in said.leave_out)
    return note
