"""Shows a study. One callback draws every region, so the map and its tables always agree."""

from contextlib import suppress
from typing import Any

from dash import Dash, Input, Output, State, no_update

from ca_core import InputError
from ca_host.errors import HostError
from ca_host.failures import log_failure
from ca_study.compute.scheduler import Waiting
from ca_study.messages import Misfit
from ca_study.run import run
from ca_study.storage.repository import Repository
from callbacks.requests import open_study
from callbacks.updates import update
from layouts.components.controls import button
from layouts.figures.keyframes import keyframes
from layouts.page import regions
from layouts.page.channels import ALERT, Channel
from layouts.page.regions import Contents, Region

FIRST_STUDY = {"table": "example:hair_eye"}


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
        wanted = request.get("study") or FIRST_STUDY
        notice = request.get("notice")
        offered = [button(str(text), action) for text, action in request.get("offers") or ()]
        alert = regions.alert(str(notice), *offered, kind="notice") if notice else None
        reply: dict[str, Any] = {"serial": request.get("serial")}
        # A refused study gives way to the last accepted one.
        for study in filter(None, (wanted, request.get("fallback"), FIRST_STUDY)):
            try:
                contents, facts = view(repository, study)
            except HostError as error:
                return [reply, no_update, regions.alert(str(error)), *[no_update] * len(Region)]
            except InputError as error:
                alert = _refusal(repository, error, wanted) if study is wanted else alert
            except Exception as failure:  # a study that is remembered must not break every visit
                log_failure(failure)
                alert = regions.alert("The server failed on this table with these settings.")
            else:
                break
        updates, marks = zip(
            *(update(contents[x], (shown or {}).get(x)) for x in Region), strict=True
        )
        return [reply | facts, dict(zip(map(str, Region), marks, strict=True)), alert, *updates]

    @app.callback(
        Output(Channel.PATH, "data"), Input(Channel.PATH_REQUEST, "data"), prevent_initial_call=True
    )
    def send_path(request: dict[str, Any]) -> Any:
        with suppress(InputError, Waiting):  # the slider then works without gliding
            analysis = open_study(repository, request.get("study")).analyse(repository)
            if key := regions.path_key(analysis):
                return {"key": key} | keyframes(analysis, finer=bool(request.get("finer")))
        return no_update

    app.clientside_callback(
        "() => { caExplorer.loading.start(); return caExplorer.study.start(); }",
        Output(Channel.REQUEST, "data"),
        Input(Channel.START, "data"),
    )
    hand_over(app, "study.receive", Input(Channel.REPLY, "data"))
    hand_over(app, "glide.receive", Input(Channel.PATH, "data"))


def hand_over(app: Dash, function: str, *arguments: Input | State) -> None:
    """Pass values on to a function of the page's script."""
    code = f"(...values) => {{ caExplorer.{function}(...values); }}"
    app.clientside_callback(code, *arguments, prevent_initial_call=True)


def view(repository: Repository, sent: Any) -> tuple[Contents, dict[str, Any]]:
    opened, scheduler = open_study(repository, sent), repository.scheduler()
    path = None
    try:
        analysis = run(opened.study.dataset, opened.settings, scheduler)
        contents = regions.analysed(opened.reference, opened.source, analysis)
        path = regions.path_key(analysis)
    except Misfit as need:
        contents = regions.misfit(*opened, str(need))
    except Waiting:
        contents = regions.waiting(*opened)
    if opened.source.held:
        repository.confirm(opened.reference, opened.source)
    pending = scheduler.pending[0]._asdict() if scheduler.pending else None
    facts = {"study": opened.for_page(), "cases": opened.study.has_cases}
    return contents, facts | {"path": path, "pending": pending}


def _refusal(repository: Repository, error: InputError, wanted: Any) -> Any:
    """The offers apply to the study that was refused, which the page no longer holds."""
    actions = []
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
