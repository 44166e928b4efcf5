"""Answers the page's order to read files: with a study, or an error and the ways past it."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from ca_core import InputError
from ca_io.reader import preview
from ca_study.compute.scheduler import Report
from ca_study.intake.loading import File, FileError, load, with_annotations
from ca_study.intake.orders import LoadOrder, files_of, on_show
from ca_study.intake.purpose import Alternative, as_update, purpose_of
from ca_study.intake.saving import save_loaded
from ca_study.settings import changed
from ca_study.storage.origin import FilePart
from ca_study.storage.repository import Repository

READING = "Reading the file"


def read(repository: Repository, order: LoadOrder, report: Report | None = None) -> dict[str, Any]:
    """`report` is given in a job."""
    before = on_show(repository, order)
    purpose = purpose_of(repository, order, before)
    order, offers = purpose.order, _actions(purpose.alternatives)
    files = files_of(repository, order.parts)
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
        loaded = with_annotations(loaded, files_of(repository, order.annotations or []))
    except InputError as error:
        without = _actions([Alternative("Go on without annotations", order.parts)])
        return {"error": str(error), "actions": offers or without}
    if before:
        loaded, purpose = as_update(repository, loaded, purpose, before)
    reference, kept = save_loaded(repository, loaded, purpose.order, before, report)

    reply: dict[str, Any] = {}
    if loaded.parsed and before:
        reply["continues"] = kept.continues
        if kept.is_undoable:
            reply["afresh"] = {"method": kept.settings.method}
        reply["notice"] = kept.notice
    if purpose.alternatives:
        role = "wave" if order.second else "table"
        said = purpose.notice or f"{order.parts[-1].name} was read as a {role}."
        reply["notice"] = f"{said} {kept.notice}".strip()
        reply["offers"] = _actions(purpose.alternatives)
    return reply | {"study": {"table": reference, "settings": changed(kept.settings)}}


def _actions(alternatives: Sequence[Alternative]) -> list[tuple[str, Any]]:
    def named(parts: Sequence[FilePart]) -> list[dict[str, Any]]:
        return [part.model_dump() for part in parts]

    return [
        (x.label, {"load": {"parts": named(x.parts), "annotations": named(x.annotations)}})
        for x in alternatives
    ]


def _recovery_actions(error: FileError, order: LoadOrder, file: File) -> list[tuple[str, Any]]:
    parts, position = [x.model_dump() for x in order.parts], error.position
    actions: list[tuple[str, Any]] = []
    for label, change in error.offers:
        fixed = order.parts[position].with_options(**change).model_dump()
        others = [*parts[:position], fixed, *parts[position + 1 :]]
        actions.append((label, {"load": {"parts": others, "again": order.again}}))
    with suppress(InputError):
        if preview(file.data, file.options, name=file.name).cells:
            review = {"preview": {"parts": parts, "part": position}}
            actions.append(("Open the preview to correct it", review))
    return actions
