"""The requests that can be too heavy to answer at once, and that a job then runs again.

A task is the same function in both places, and only its scheduler differs. Nothing here may import
Dash, which would slow the start of every job.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, Literal

import orjson
from pydantic import BaseModel, Field

from ca_core import InputError
from ca_host.budget import within_budget
from ca_host.errors import HostError
from ca_io.validation import validated
from ca_io.writer.files import as_csv
from ca_study.analysis import AnyAnalysis
from ca_study.compute.scheduler import Job, Report, Scheduler, Waiting, digest_of
from ca_study.compute.sizes import (
    are_large_files,
    has_many_points,
    has_slow_keyframes,
    is_large_copy,
    is_large_document,
    is_large_link,
)
from ca_study.methods import method_of
from ca_study.names.study_name import file_stem
from ca_study.run import fitted
from ca_study.sharing.review import Review
from ca_study.sharing.shared_study import saved_study
from ca_study.storage import copies, study_file
from ca_study.storage.opening import Opened, open_study
from ca_study.storage.repository import Repository
from ca_study.study import Study
from callbacks import intake, link_drafts, map_files, previewing
from callbacks.rendering import Page, Rendered, page_of, waiting_page
from layouts.components.html import Component
from layouts.components.identity import frame_key_of
from layouts.exports.documents import writer_for
from layouts.exports.latex import latex, latex_of
from layouts.exports.snippet import snippet
from layouts.page.preview.request import PreviewRequest
from layouts.panels.common import grid_key
from layouts.panels.power_keyframes import keyframes

Request = Mapping[str, Any]
Reply = dict[str, Any]

_NOT_KEPT = "The server had no room to keep the result. Please try again."
_WHOLE = ("cases", "texts")
_STUDY_FILES = ("json", *_WHOLE)


def run_job(repository: Repository, request: Request, report: Report) -> None:
    """The reply is dropped: what the page's next request needs is by then in the store."""
    scheduler = repository.scheduler(Job(request["key"], report))
    try:
        TASKS[request["task"]](repository, request, scheduler)
    except InputError as error:
        if isinstance(error, HostError) or not scheduler.has_stored_error:
            raise


def _deferred(
    scheduler: Scheduler,
    key: str,
    label: str,
    make: Callable[[], Reply],
    *,
    reuse: bool = True,
    leaves_fits: bool = False,
) -> Reply | None:
    def as_json() -> str:
        options = orjson.OPT_SERIALIZE_NUMPY
        return orjson.dumps(make(), Component.to_plotly_json, options).decode()

    text = scheduler.deferred_reply(key, label, as_json, reuse=reuse, leaves_fits=leaves_fits)
    return None if text is None else orjson.loads(text)


def _if_quick(scheduler: Scheduler, request: Request, make: Callable[[], Reply]) -> Reply | None:
    """None if it outlasts the request's time or needs deferred work, or has gone to a job."""
    if scheduler.job or "collect" in request:
        return None
    try:
        return within_budget(make)
    except Waiting:
        return None


def _pending(scheduler: Scheduler, request: Request) -> Reply:
    """The page sends the request to a job, and then back here with `collect`."""
    if "collect" in request:
        raise InputError(_NOT_KEPT)
    return {"pending": scheduler.pending[-1]._asdict() | {"request": request}}


def view(repository: Repository, request: Request, scheduler: Scheduler) -> Reply:
    return rendered_page(open_study(repository, request.get("study")), scheduler)._asdict()


def rendered_page(opened: Opened, scheduler: Scheduler) -> Page:
    scheduler.owners.add(opened.reference)
    draw = partial(page_of, opened, scheduler)

    def key() -> str:
        return digest_of("page", opened.for_page())

    is_owed = scheduler.job and scheduler.owes_reply(key())
    is_large = has_many_points(opened.dataset, opened.settings)
    if not (is_owed or is_large) and (page := within_budget(draw)):
        return page
    label = "Drawing this large table"
    if stored := _deferred(
        scheduler, key(), label, lambda: draw()._asdict(), leaves_fits=not is_large
    ):
        return Page([Rendered(**x) for x in stored["regions"]], stored["facts"])
    return waiting_page(opened, scheduler)


def beta_path(repository: Repository, request: Request, scheduler: Scheduler) -> Reply:
    """The keyframes between which the β slider glides, if the map has any."""
    opened = open_study(repository, request.get("study"))
    scheduler.owners.add(opened.reference)
    settings = opened.settings
    if not method_of(settings).uses("beta", settings) or has_many_points(opened.dataset, settings):
        return {}
    fit = fitted(opened.study.dataset, settings, scheduler)
    if not fit.axes:
        return {}
    path = frame_key_of(fit.prepared.dataset, settings)
    quick = partial(keyframes, fit, settings, scheduler, finer=bool(request.get("finer")))
    if not has_slow_keyframes(fit.table) and (frames := _if_quick(scheduler, request, quick)):
        return {"key": path} | frames
    make = partial(keyframes, fit, settings, scheduler, finer=True)
    frames = _deferred(scheduler, digest_of("path", path), "Preparing the β slider", make)
    return {"key": path} | (frames or _pending(scheduler, request))


def read_large_files(repository: Repository, request: Request, scheduler: Scheduler) -> Reply:
    """Never reuses an earlier reading, whose table may have been deleted."""
    order = validated(intake.Order, request, "request's")

    def make() -> Reply:
        reply = intake.read(repository, order, scheduler.job.report if scheduler.job else None)
        if "study" in reply:
            scheduler.owners.add(reply["study"]["table"])
        return reply

    key = digest_of("load", order.model_dump())
    reply = _deferred(scheduler, key, intake.READING, make, reuse="collect" in request)
    return reply or _pending(scheduler, request)


class _Copy(BaseModel):
    version: Literal[1]
    table: copies.UploadReference
    file: str = Field(max_length=200)  # under which its table is held


def take_back_copy(repository: Repository, request: Request, scheduler: Scheduler) -> Reply:
    copy = validated(_Copy, request, "copy's")

    def make() -> Reply:
        copies.take_back(repository, copy.table, copy.file)
        return {"table": copy.table}

    is_begun = scheduler.job or "collect" in request
    if not is_begun and not is_large_copy(repository.files.open(copy.file)):
        return make()
    key = digest_of("copy", copy.model_dump())
    reply = _deferred(scheduler, key, "Restoring your table", make, reuse="collect" in request)
    return reply or _pending(scheduler, request)


def preview_file(repository: Repository, request: Request, scheduler: Scheduler) -> Reply:
    wanted = validated(PreviewRequest, request, "request's")
    # Facts are matched with the labels of the table, so that is read too.
    parts = [wanted.file] if wanted.facts is None else [wanted.file, *wanted.parts]
    scheduler.owners.update(f"file:{x.file}" for x in parts)
    make = partial(previewing.answer, repository, wanted)
    is_large = are_large_files(repository.files.open(x.file) for x in parts)
    if not is_large and (reply := _if_quick(scheduler, request, make)):
        return reply
    key = digest_of("preview", wanted.model_dump())
    return _deferred(scheduler, key, intake.READING, make) or _pending(scheduler, request)


def share(repository: Repository, request: Request, scheduler: Scheduler) -> Reply:
    return link_draft(repository, open_study(repository, request.get("study")), request, scheduler)


def link_draft(
    repository: Repository, opened: Opened, request: Request, scheduler: Scheduler
) -> Reply:
    """One that a job made is kept, so that to confirm its review takes no second job."""
    scheduler.owners.add(opened.reference)
    wish = {name: request.get(name) is True for name in ("cases", "texts", "numbered")}
    key, seen = digest_of("share", opened.for_page(), wish), request.get("seen")
    is_kept = bool(seen) and repository.store.touch_result(f"draft {key} {seen}")
    draft = partial(link_drafts.draft, opened, wish, scheduler)
    is_large = is_large_link(opened.dataset, opened.settings, whole=wish["cases"] or wish["texts"])
    if not (is_large or is_kept) and (reply := _if_quick(scheduler, request, partial(draft, seen))):
        return reply

    def make() -> Reply:
        made = draft()
        name = f"draft {key} {made['review']['review']}"
        repository.put_bytes(name, made.pop("document"), scheduler.owners)
        return made

    reuse = is_kept or "collect" in request
    if reply := _deferred(scheduler, key, "Preparing the link", make, reuse=reuse):
        document = repository.store.get_result(f"draft {key} {reply['review']['review']}")
        if document is None:
            raise InputError(_NOT_KEPT)
        return reply | {"document": document}
    # A job's request is stored, and a link's token never is.
    return _pending(scheduler, {name: x for name, x in request.items() if name != "token"})


def export(repository: Repository, request: Request, scheduler: Scheduler) -> Reply:
    """A `snippet`, `latex`, a small `document`, or the key under which a large one is `stored`."""
    opened = open_study(repository, request.get("study"))
    scheduler.owners.add(opened.reference)
    kind = str(request.get("format"))[:20]
    if kind == "python":
        return {"snippet": snippet(opened.study)}
    is_latex = kind in ("latex", "paper-latex")
    if is_latex:
        is_large = has_many_points(opened.dataset, opened.settings)
    else:
        lists_cases = kind in _WHOLE or (opened.study.method.places_cases and kind != "json")
        is_large = is_large_document(
            opened.dataset, is_study_file=kind in _STUDY_FILES, lists_cases=lists_cases
        )

    def in_the_reply() -> Reply:
        if is_latex:
            return {"latex": _latex(repository, opened, kind, scheduler.job)}
        name, data, about = _document(repository, opened, kind, scheduler.job)
        return {"document": (name, data), **about}

    if not is_large and (reply := _if_quick(scheduler, request, in_the_reply)):
        return reply
    key = digest_of("export", opened.for_page(), kind)

    def make() -> Reply:
        if "document" not in (made := in_the_reply()):
            return made
        name, data = made.pop("document")
        repository.put_bytes(f"export {key}", b"\n".join([name.encode(), data]), scheduler.owners)
        return {"stored": key, **made}

    # An earlier export's bytes may have made way for other results.
    reply = _deferred(scheduler, key, "Preparing the export", make, reuse="collect" in request)
    return reply or _pending(scheduler, request)


def _finished(repository: Repository, opened: Opened, job: Job | None) -> AnyAnalysis:
    """The analysis, for an export, which waits while any part of it is left to a job."""
    analysis = opened.analyse(repository, job)
    if analysis.scheduler.pending:
        raise Waiting
    return analysis


def _latex(repository: Repository, opened: Opened, kind: str, job: Job | None) -> str:
    analysis = _finished(repository, opened, job)
    if kind == "paper-latex":
        return latex(*analysis.method.paper_tables(analysis))
    return latex_of(analysis, grid_key(analysis))


def _document(
    repository: Repository, opened: Opened, kind: str, job: Job | None
) -> tuple[str, bytes, Reply]:
    """Its name, its bytes, and for a study file what to say that it holds."""
    stem = file_stem(opened.study.title)
    if kind in _STUDY_FILES:
        scheduler = repository.scheduler(job, opened.reference)
        saved = saved_study(
            opened.study, scheduler, with_cases=kind in _WHOLE, with_texts=kind == "texts"
        )
        review = Review(opened.study, study_file.encode(saved), scheduler)
        about = {"holds": review.in_brief(), "lacksData": review.lacks_data}
        if review.lacks_texts:
            about["lacksTexts"] = True
        return f"{stem}.study.json", review.document, about
    analysis = _finished(repository, opened, job)
    if kind == "csv":
        key = grid_key(analysis)
        return f"{stem}-{key}.csv", as_csv(analysis.tables[key]), {}
    return f"{stem}.{kind}", writer_for(f".{kind}")(opened.study, analysis), {}


def map_words(repository: Repository, request: Request, scheduler: Scheduler) -> Reply:
    return _about_map(repository, request, scheduler, map_files.words)


def map_file(repository: Repository, request: Request, scheduler: Scheduler) -> Reply:
    match request.get("format"):
        case "pdf":
            return {"answer": map_files.as_pdf(request)}
        case "pptx":
            return _about_map(repository, request, scheduler, map_files.as_deck)
        case "docx":
            return _about_map(repository, request, scheduler, map_files.as_word)
    raise InputError("The server writes a map as pdf, pptx or docx only.")


def _about_map(
    repository: Repository,
    request: Request,
    scheduler: Scheduler,
    write: Callable[[Study, AnyAnalysis, Request], Any],
) -> Reply:
    """A job's `answer` where one drew the map, as the analysis must then be done again."""
    opened = open_study(repository, request.get("study"))
    scheduler.owners.add(opened.reference)

    def make() -> Reply:
        analysis = _finished(repository, opened, scheduler.job)
        return {"answer": write(opened.study, analysis, request)}

    if not (scheduler.job or has_many_points(opened.dataset, opened.settings)):
        with suppress(Waiting):
            return make()
    given = [request.get(name) for name in ("format", "scene", "drawings", "template")]
    key = digest_of(write.__name__, opened.for_page(), given)
    return _deferred(scheduler, key, "Preparing the export", make) or _pending(scheduler, request)


# By the names that assets/page/jobs.js gives them.
TASKS = {
    "view": view,
    "path": beta_path,
    "load": read_large_files,
    "copy": take_back_copy,
    "preview": preview_file,
    "export": export,
    "share": share,
    "map-words": map_words,
    "map-file": map_file,
}
