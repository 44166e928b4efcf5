"""Stores a study that was just read, with the choices that it keeps and where it came from."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from ca_core import InputError
from ca_host.budget import OutOfTime
from ca_host.limits import release_freed_memory
from ca_io.reader import ParsedFile
from ca_study.compute.scheduler import Job, Report, Waiting
from ca_study.compute.sizes import has_many_points
from ca_study.intake.annotating import with_colours_of
from ca_study.intake.carry_over import is_update
from ca_study.intake.kept_choices import Kept, attempt, kept_by_study_file, kept_choices
from ca_study.intake.loading import Loaded
from ca_study.intake.opening_colours import with_opening_colours
from ca_study.intake.orders import LoadOrder
from ca_study.intake.shared_labels import lone_labels_notice
from ca_study.messages import Misfit
from ca_study.methods import as_opened, opening_method
from ca_study.prepare.tastings import ideal_products, with_ideal_supplementary
from ca_study.run import fitted
from ca_study.settings import changed, validate
from ca_study.storage.opening import Opened
from ca_study.storage.origin import FilePart, Origin, StoredStudy
from ca_study.storage.repository import Repository, new_reference


def save_loaded(
    repository: Repository,
    loaded: Loaded,
    order: LoadOrder,
    before: Opened | None,
    report: Report | None = None,
) -> tuple[str, Kept]:
    """Returns its reference. `report` is given in a job, which then does the first fit too."""
    reference = new_reference()
    try:
        return _save(repository, reference, loaded, order, before, report)
    except OutOfTime:
        repository.drop(reference)  # or what was stored for it would outlive the table's deletion
        raise


def _save(
    repository: Repository,
    reference: str,
    loaded: Loaded,
    order: LoadOrder,
    before: Opened | None,
    report: Report | None,
) -> tuple[str, Kept]:
    study = loaded.study
    # Once a study file's waves are on show, the choices made since then are the ones to keep.
    goes_on = before and (order.second or order.parts[0].file in before.source.origin.files)
    last = before.study if before and (goes_on or not loaded.extended) else loaded.extended
    is_as_saved = not (loaded.parsed or loaded.extended or order.annotations)
    if last and not is_as_saved and study.dataset.annotations and is_update(last, study):
        study = replace(study, dataset=with_colours_of(last.dataset, study.dataset))
        loaded = loaded._replace(study=study)
    is_crowded = has_many_points(study.dataset, study.settings)
    scheduler = repository.scheduler(
        Job("", report, leaves_fits=not is_crowded) if report else None, reference
    )
    kept = Kept(study.settings)
    if loaded.extended and not goes_on:
        kept = kept_by_study_file(loaded, {}, scheduler)
    elif before and (loaded.parsed or loaded.extended):
        kept = kept_choices(loaded, before, order, scheduler)
    elif loaded.parsed:
        kept = Kept(validate(as_opened(changed(study.settings))))
    is_new_banner = study.dataset.banner and not (last and last.dataset.banner)
    coloured = with_opening_colours(kept.settings, study.dataset)
    gains_colours = loaded.parsed and coloured is not kept.settings
    if gains_colours and (is_new_banner or not (goes_on or (last and is_update(last, study)))):
        kept = kept._replace(settings=coloured)
    if loaded.parsed and not (last and ideal_products(last.dataset) and is_update(last, study)):
        kept = kept._replace(settings=with_ideal_supplementary(study.dataset, kept.settings))
    if kept.settings.text and study.method.most_waves:  # the wave is one more group for the words
        settings = kept.settings.model_copy(update={"method": opening_method()})
        kept = kept._replace(settings=settings)
    if len(order.parts) > 1 and (
        lone := lone_labels_notice(replace(study, settings=kept.settings))
    ):
        settings = kept.settings.model_copy(update={"shared_only": True})
        kept = kept._replace(settings=settings, notice=f"{lone} {kept.notice}".strip())
    source = StoredStudy(replace(study, settings=kept.settings), _annotated_origin(loaded, order))
    try:
        if report:
            attempt(loaded, kept.settings, scheduler)
        else:  # what refuses a table comes before its findings, which the view will need anyway
            with suppress(Misfit, Waiting):
                fitted(study.dataset, kept.settings, scheduler)
    except InputError:  # the page's next request says why, and what can be done
        return repository.save_provisionally(source, reference), kept
    if report:  # storing a large table takes as much memory again as reading it did
        release_freed_memory()
    repository.save(source, source.origin.files, reference)
    if not source.origin.parts:  # a study file, which is not read again
        repository.release_files([x.file for x in order.parts])
    return reference, kept


def _annotated_origin(loaded: Loaded, order: LoadOrder) -> Origin:
    origin = _origin(loaded, order.parts)
    if not order.annotations:
        return origin
    used = {x.options.get("sheet") for x in order.annotations if x.file == order.parts[0].file}
    return origin.model_copy(
        update={
            "parts": tuple(order.parts),
            "annotations": tuple(order.annotations),
            "sheets": tuple(name for name in origin.sheets if name not in used),
        }
    )


def _origin(loaded: Loaded, parts: Sequence[FilePart]) -> Origin:
    if not loaded.parsed and len(parts) == 1:
        return Origin(summary="From a study file.")
    if len(parts) == 1:
        only = loaded.parsed[0]
        return Origin(
            summary=only.summary,
            parts=tuple(parts),
            sheets=_unused_sheets([only]),
            all_sheets=only.sheets,
        )
    dataset = loaded.study.dataset
    if dataset.text:
        variable = dataset.pooled_by
        summary = f"Read {len(dataset.ways[variable])} waves for the words of {dataset.text}."
    elif dataset.banner:
        variable, summary = "", f"Read {len(parts)} tables as the breakdowns of one banner."
    else:
        table = loaded.study.table
        size, variable = " × ".join(f"{length:,}" for length in table.shape), table.variables[2]
        summary = f"Read {table.shape[2]} waves: {' by '.join(table.variables)}, {size}."
    # Where study files are among the parts, the readings no longer line up with them.
    readings = loaded.parsed if len(loaded.parsed) == len(parts) else ()
    return Origin(
        summary=summary,
        parts=tuple(parts),
        sheets=_unused_sheets(readings) if len({x.file for x in parts}) == 1 else (),
        wave_variable=variable,
    )


def _unused_sheets(readings: Sequence[ParsedFile]) -> tuple[str, ...]:
    used = {x.options.sheet for x in readings}
    return tuple(name for x in readings[:1] for name in x.sheets if name not in used)
