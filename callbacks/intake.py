"""Answers the page's order to read files: with a study, a question, or an error and its offers."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from pydantic import NonNegativeInt

from ca_core import InputError
from ca_io.limits import MAX_COLUMNS
from ca_io.reader import ParsedFile, preview, read_file
from ca_study.compute.scheduler import Report
from ca_study.intake.loading import (
    File,
    FileError,
    UnrelatedFile,
    load,
    require_waves_of_one_study,
    with_annotations,
)
from ca_study.intake.orders import LoadOrder, files_of, on_show, with_tables_unpacked
from ca_study.intake.purpose import Alternative, as_update, purpose_of, with_other_sheets
from ca_study.intake.saving import save_loaded
from ca_study.methods import as_opened
from ca_study.settings import changed
from ca_study.storage import study_file
from ca_study.storage.opening import Opened
from ca_study.storage.origin import FilePart, Origin
from ca_study.storage.repository import Repository

READING = "Reading the file"
_OF_ONE_FILE = ("sheet", "encoding", "line_roles", "corrections")
_TOP_LINES = 30


class Order(LoadOrder):
    """The user has confirmed how the first `checked` parts are read."""

    checked: NonNegativeInt = 0


def read(repository: Repository, given: LoadOrder, report: Report | None = None) -> dict[str, Any]:
    """`report` is given in a job."""
    given = with_tables_unpacked(repository, given)
    before = on_show(repository, given)
    purpose = purpose_of(repository, given, before)
    order, offers = purpose.order, _actions(purpose.alternatives)
    files = files_of(repository, order.parts)
    try:
        loaded = load(files, progress=partial(report, READING) if report else None)
        if every_sheet := with_other_sheets(repository, loaded, purpose):
            purpose, order = every_sheet, every_sheet.order
            loaded = load(files := files_of(repository, order.parts))
        require_waves_of_one_study(loaded, files)
    except FileError as error:
        earlier = _unsure(order.parts, files[: error.position])
        if asked := _question(repository, given, earlier, before):
            return asked
        actions = [*_recovery_actions(error, order, files[error.position]), *offers]
        if not actions:
            repository.release_files([x.file for x in order.parts])
        return {"error": str(error), "actions": actions}
    except InputError as error:  # the waves do not fit together, perhaps as one was misread
        asked = _question(repository, given, _unsure(order.parts, files), before)
        if isinstance(error, UnrelatedFile):
            alone = order.parts[error.position].with_options(survey="auto")
            offers[:0] = _actions([Alternative("Open it on its own", [alone])])
        return asked or {"error": str(error), "actions": offers}
    if asked := _question(repository, given, _unsure(order.parts, files, loaded.parsed), before):
        return asked
    for k, facts in enumerate(order.annotations or []):
        try:
            loaded = with_annotations(loaded, files_of(repository, [facts]))
        except InputError as error:
            without = _actions([Alternative("Go on without annotations", order.parts)])
            check = order.model_dump(include={"parts", "annotations"}) | {"facts": k}
            review = ("Check the facts", {"preview": check})
            return {"error": str(error), "actions": [*(offers or without), review]}
    if before:
        loaded, purpose = as_update(repository, loaded, purpose, before)
    reference, kept = save_loaded(repository, loaded, purpose.order, before, report)

    reply: dict[str, Any] = {}
    if loaded.parsed and before:
        reply["continues"] = kept.continues
    if kept.is_undoable:
        reply["afresh"] = as_opened({"method": kept.settings.method})
    said, offered = [], []
    if order.reordered and len(order.parts) > 1:
        said.append(f"The files were put in this order: {_names(order.parts)}.")
    if purpose.alternatives:
        role = "wave" if order.second else "table"
        role = "breakdown" if order.second and loaded.study.dataset.banner else role
        said.append(purpose.notice or f"{order.parts[-1].name} was read as a {role}.")
        offered += _actions(purpose.alternatives, before)
    known = {note.text for note in before.source.study.notes} if before else set()
    if news := [note for note in loaded.matching if note.text not in known]:
        said += [note.text for note in news]
        if undos := [offer for note in news for offer in note.offers]:
            parts = Origin(parts=tuple(order.parts)).parts_after(undos)
            offered.append((undos[0].label, {"load": {"parts": parts, "again": True}}))
    reply["notice"] = " ".join([*said, kept.notice]).strip()
    if offered:
        reply["offers"] = offered
    return reply | {"study": {"table": reference, "settings": changed(kept.settings)}}


def _names(parts: Sequence[FilePart]) -> str:
    return ", then ".join(part.name for part in parts)


def _unsure(
    parts: Sequence[FilePart], files: Sequence[File], parsed: Sequence[ParsedFile] | None = None
) -> list[FilePart]:
    """Without what was `parsed`, the files are read again."""
    tables = [k for k, file in enumerate(files) if not study_file.looks_like_study(file.data)]
    if parsed is None:
        parsed = []
        with suppress(InputError):
            for file in (files[k] for k in tables):
                parsed.append(read_file(file.data, file.options, name=file.name))
    return [parts[k] for k, reading in zip(tables, parsed, strict=False) if not reading.sure]


def _question(
    repository: Repository, order: LoadOrder, unsure: Sequence[FilePart], before: Opened | None
) -> dict[str, Any] | None:
    """Asks about the first that the user has not seen, and keeps the order until the answer."""

    def cells_of(part: FilePart) -> tuple[str, Any]:
        return part.file, part.options.get("sheet")

    seen = set(map(cells_of, before.source.origin.parts if before else ()))
    checked = order.checked if isinstance(order, Order) else 0
    asked = [
        k
        for k, part in enumerate(order.parts)
        if k >= checked and part in unsure and cells_of(part) not in seen
    ]
    if order.again or not asked:
        return None
    rest = order.model_dump(include={"unsorted", "second", "reordered"})
    rest["is_last"] = len(asked) == 1
    files = order.model_dump(include={"parts", "annotations"})
    if checked:
        answered, part = order.parts[checked - 1], order.parts[asked[0]]
        files["parts"][asked[0]] = _read_alike(repository, answered, part).model_dump()
    return {"check": files | {"part": asked[0], "order": rest}}


def _read_alike(repository: Repository, answered: FilePart, part: FilePart) -> FilePart:
    """A file under the same headings starts from what the user said of the last one's columns."""
    said = {name: x for name, x in answered.options.items() if name not in _OF_ONE_FILE}
    alike = part.with_options(**said)
    with suppress(InputError):
        first, second = map(_headings, files_of(repository, [answered, alike]))
        if first and first == second:
            return alike
    return part


def _headings(file: File) -> list[tuple[str, ...]]:
    shown = preview(file.data, file.options, name=file.name, columns=MAX_COLUMNS, lines=_TOP_LINES)
    lines = zip(shown.cells, shown.line_roles, strict=True)
    return [texts for texts, verdict in lines if verdict and verdict.role == "header"]


def _actions(
    alternatives: Sequence[Alternative], replaced: Opened | None = None
) -> list[tuple[str, Any]]:
    def named(parts: Sequence[FilePart]) -> list[dict[str, Any]]:
        return [part.model_dump() for part in parts]

    back = {"replaced": replaced.for_page()} if replaced else {}
    return [
        (x.label, {"load": {"parts": named(x.parts), "annotations": named(x.annotations), **back}})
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
            check = order.model_dump(include={"parts", "annotations"}) | {"part": position}
            check["order"] = None if order.again else {}
            actions.append(("Open the preview to correct it", {"preview": check}))
    return actions
