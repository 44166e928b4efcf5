"""Shows a study. One callback draws every region, so the map and its tables always agree."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from dash import Dash, Input, Output, State, no_update

from ca_core import InputError
from ca_host.errors import HostError
from ca_host.failures import log_failure
from ca_study.compute.scheduler import Job, Pending, Report, Scheduler, Waiting
from ca_study.compute.sizes import has_many_points
from ca_study.messages import Misfit, Offer, Refusal
from ca_study.run import method_of, run
from ca_study.storage.repository import Gone, Repository
from callbacks import beta_path, orders
from callbacks.requests import Opened, hand_over, open_study
from callbacks.updates import update
from layouts.components.controls import button
from layouts.page import regions
from layouts.page.channels import ALERT, Channel
from layouts.page.regions import Contents, Region

FIRST_STUDY = {"table": "example:hair_eye"}
_FROM_LINK = "Your upload has expired, so the page goes on from the link that you made of it."
_DRAWING = "Drawing this large table"

# By region, what to send and its fingerprints.
_Updates = dict[str, tuple[Any, list[str]]]


def register(app: Dash, repository: Repository) -> None:
    @app.callback(
        Output(Channel.REPLY, "data"),
        Output(Channel.SHOWN, "data"),
        Output(ALERT, "children"),
        *(Output(region, "children") for region in Region),
        Input(Channel.REQUEST, "data"),
        State(Channel.SHOWN, "data"),
        prevent_initial_call=True,
    )
    def show(request: dict[str, Any], shown: dict[str, Any] | None) -> list[Any]:
        wanted, fallback = request.get("study") or FIRST_STUDY, request.get("fallback")
        alert = _notice(request)
        reply: dict[str, Any] = {"serial": request.get("serial")}
        # A refused study gives way to the last accepted one. Only an empty page takes the example.
        for study in (wanted, fallback or FIRST_STUDY):
            try:
                opened = open_study(repository, study)
                updates, facts = _updates(repository, opened, shown or {})
            except HostError as error:
                alert = regions.alert(str(error))
                break
            except InputError as error:
                alert = _refusal(repository, error, wanted) if study is wanted else alert
            except Exception as failure:  # a study that is remembered must not break every visit
                log_failure(failure)
                alert = regions.alert("The server failed on this table with these settings.")
            else:
                if study is wanted and opened.reference != wanted["table"]:
                    alert = regions.alert(_FROM_LINK, kind="notice")
                reply |= facts | {"refused": study is not wanted}
                marks = {str(x): updates[x][1] for x in Region}
                return [reply, marks, alert, *(updates[x][0] for x in Region)]
        return [reply, no_update, alert, *[no_update] * len(Region)]

    app.clientside_callback(
        "() => { caExplorer.loading.start(); return caExplorer.study.start(); }",
        Output(Channel.REQUEST, "data"),
        Input(Channel.START, "data"),
    )
    hand_over(app, "study.receive", Input(Channel.REPLY, "data"))
    beta_path.register(app, repository)


def _notice(request: Mapping[str, Any]) -> Any:
    if not (notice := request.get("notice")):
        return no_update if request.get("keepAlert") else None
    offered = [button(str(text), action) for text, action in request.get("offers") or ()]
    return regions.alert(str(notice), *offered, kind="notice")


def view(
    repository: Repository, sent: Any, scheduler: Scheduler | None = None
) -> tuple[Contents, dict[str, Any]]:
    """Each region's contents, and what the page's script is told. With no scheduler, no job."""
    return _view(open_study(repository, sent), scheduler or Scheduler(repository.cache))


def _view(opened: Opened, scheduler: Scheduler) -> tuple[Contents, dict[str, Any]]:
    facts = _facts(opened)
    try:
        analysis = run(opened.study.dataset, opened.settings, scheduler)
        contents = regions.analysed(opened.reference, opened.source, analysis)
        facts["path"] = regions.path_key(analysis)
    except Misfit as need:
        contents = regions.misfit(*opened, str(need), scheduler, need.offers)
    except Waiting:
        contents, facts["waiting"] = regions.waiting(*opened, scheduler), True
    # What nothing can be shown without comes before what only adds to it.
    if pending := scheduler.pending[-1:] if facts["waiting"] else scheduler.pending:
        facts["pending"] = pending[0]._asdict()
    return contents, facts


def _facts(opened: Opened) -> dict[str, Any]:
    return {
        "study": opened.for_page(),
        "name": opened.study.name,
        "method": method_of(opened.settings).name,
        "cases": opened.study.has_cases,
        "waiting": False,
        "path": None,
        "pending": None,
    }


def _against(contents: Contents, shown: Mapping[str, Any]) -> _Updates:
    return {str(x): update(contents[x], shown.get(x)) for x in Region}


def _updates(
    repository: Repository, opened: Opened, shown: Mapping[str, Any]
) -> tuple[_Updates, dict[str, Any]]:
    if has_many_points(opened.dataset, opened.settings):
        updates, facts = _drawn_by_job(repository, opened, shown)
    else:
        contents, facts = _view(opened, repository.scheduler())
        updates = _against(contents, shown)
    if opened.source.held and not facts["waiting"]:
        with suppress(HostError):  # it stays on show for as long as it is held
            repository.confirm(opened.reference, opened.source)
    return updates, facts


def _drawing_key(opened: Opened) -> str:
    return orders.order_key("view", opened.for_page())


def _drawn_by_job(
    repository: Repository, opened: Opened, shown: Mapping[str, Any]
) -> tuple[_Updates, dict[str, Any]]:
    key = _drawing_key(opened)
    if (drawn := orders.collect(repository, key)) is None:
        facts = _facts(opened) | {"waiting": True, "pending": Pending(key, _DRAWING, {})._asdict()}
        return _against(regions.waiting(*opened, repository.scheduler()), shown), facts
    if "refusal" in drawn:
        raise Refusal(drawn["refusal"], *(Offer(*x) for x in drawn["offers"]))
    updates = {
        region: (no_update if marks == shown.get(region) else whole, marks)
        for region, (whole, marks) in drawn["regions"].items()
    }
    return updates, drawn["facts"]


def view_in_job(repository: Repository, order: Mapping[str, Any], report: Report) -> None:
    """Draws the page as the request did, this time waiting for the work that it lacked."""
    opened = open_study(repository, order["study"])
    draws = has_many_points(opened.dataset, opened.settings)
    scheduler = repository.scheduler(Job(order["key"], report, leaves_fits=not draws))
    try:
        contents, facts = _view(opened, scheduler)
    except HostError:
        raise
    except InputError as error:
        if draws:
            offers = [(x.label, x.change) for x in getattr(error, "offers", ())]
            refusal = {"refusal": str(error), "offers": offers}
            orders.deliver(repository, _drawing_key(opened), refusal)
        elif not scheduler.left_refusal:
            raise
        return
    if draws:
        drawn = {"regions": _against(contents, {}), "facts": facts}
        orders.deliver(repository, _drawing_key(opened), drawn)


def _refusal(repository: Repository, error: InputError, wanted: Any) -> Any:
    """The offers apply to the study that was refused, which the page no longer holds."""
    actions = []
    if isinstance(error, Gone) and str(wanted.get("table")).startswith("upload:"):
        actions = [button("Choose the file", {"browse": "first"})]
    with suppress(InputError):
        opened = open_study(repository, wanted)
        study = opened.for_page()
        actions = [
            button(offer.label, {"study": study | {"settings": study["settings"] | offer.change}})
            for offer in getattr(error, "offers", ())
        ]
        if not actions and (parts := opened.source.origin.parts_crossing(())):
            actions = [
                button("Check how the file was read", {"preview": {"parts": parts, "part": 0}})
            ]
    return regions.alert(str(error), *actions)
