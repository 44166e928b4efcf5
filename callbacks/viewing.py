"""Shows a study. One callback draws every region, so the map and its tables always agree."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from dash import Dash, Input, Output, State, no_update

from ca_core import InputError
from ca_host.errors import HostError
from ca_host.logs import log_failure
from ca_study.choices.changes import follow_change
from ca_study.compute.scheduler import Waiting
from ca_study.settings import USES, changed, validate
from ca_study.settings.steps import Step
from ca_study.storage.opening import Opened, open_study
from ca_study.storage.repository import Gone, Repository
from callbacks import copying, tasks
from callbacks.directions import with_directions_kept
from callbacks.updates import difference, hand_over
from layouts.components.controls import button
from layouts.page import regions
from layouts.page.channels import ALERT, Channel
from layouts.page.slots import Region

FIRST_STUDY = {"table": "example:hair_eye"}
# The settings that change most often, and on which no choice and no map's directions depend.
STAND_ALONE = {"beta", *(name for name, use in USES.items() if use.step is Step.PAGE)}
_FROM_LINK = "Your upload has expired, so the page goes on from the link that you made of it."
_NO_COPY = (
    "Your table went unused for too long and has expired, and this browser has no copy of it. "
    "Give it again, with any waves and annotations, and your edits are kept."
)


def register(app: Dash, shared: Repository) -> None:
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
        repository = shared.for_one_view()
        if _changes_nothing_else(request):
            request = request | {"since": None}
        request = with_directions_kept(repository, request)
        wanted, fallback = request.get("study") or FIRST_STUDY, request.get("fallback")
        alert = _notice(request)
        wanted, cleared = _followed(repository, wanted, request.get("since"))
        reply: dict[str, Any] = {"serial": request.get("serial")}
        # A refused study gives way to the last accepted one. Only an empty page takes the example.
        for study in (wanted, fallback or FIRST_STUDY):
            try:
                opened = open_study(repository, study)
                sent, marks, facts = _updates(repository, opened, shown or {})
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
                elif study is wanted and (said := f"{cleared} {facts.get('cleared', '')}".strip()):
                    alert = regions.alert(
                        said, button("Undo this change", {"undo": 1}), kind="notice"
                    )
                reply |= facts | {"refused": study is not wanted}
                return [reply, marks, alert, *sent]
        return [reply, no_update, alert, *[no_update] * len(Region)]

    @app.callback(
        Output(Channel.PATH, "data"), Input(Channel.PATH_REQUEST, "data"), prevent_initial_call=True
    )
    def send_path(request: dict[str, Any]) -> Any:
        with suppress(InputError, Waiting):  # the slider then works without gliding
            return tasks.beta_path(shared, request, shared.scheduler()) or no_update
        return no_update

    app.clientside_callback(
        "() => { caExplorer.loading.start(); return caExplorer.study.start(); }",
        Output(Channel.REQUEST, "data"),
        Input(Channel.START, "data"),
    )
    hand_over(app, "study.receive", Input(Channel.REPLY, "data"))
    hand_over(app, "jobs.pathReplied", Input(Channel.PATH, "data"))


def _changes_nothing_else(request: Mapping[str, Any]) -> bool:
    """Whether no other choice has to follow the change, which spares opening the study twice."""
    since, study = request.get("since"), request.get("study")
    now = study.get("settings") if isinstance(study, dict) else None
    if not (isinstance(since, dict) and isinstance(now, dict)):
        return False
    return all(since.get(x) == now.get(x) for x in (since.keys() | now.keys()) - STAND_ALONE)


def _followed(repository: Repository, wanted: Any, since: Any) -> tuple[Any, str]:
    """The study with its other choices taken through the user's change, and what was cleared."""
    if isinstance(since, dict):
        with suppress(InputError):  # opening it again will say what is wrong
            opened = open_study(repository, wanted)
            if opened.reference == wanted["table"]:
                dataset = opened.source.study.dataset
                scheduler = repository.scheduler(owner=opened.reference)
                settings, notice = follow_change(
                    dataset, validate(since), opened.settings, scheduler=scheduler
                )
                return wanted | {"settings": changed(settings)}, notice
    return wanted, ""


def _notice(request: Mapping[str, Any]) -> Any:
    if not (notice := request.get("notice")):
        return no_update if request.get("keepAlert") else None
    offered = [button(str(text), action) for text, action in request.get("offers") or ()]
    return regions.alert(str(notice), *offered, kind="notice")


def _updates(
    repository: Repository, opened: Opened, shown: Mapping[str, Any]
) -> tuple[list[Any], dict[str, list[str]], dict[str, Any]]:
    """What to send for each region, their new fingerprints, and the facts for the script."""
    page = tasks.rendered_page(opened, repository.scheduler())
    if opened.source.held and not page.facts["waiting"]:
        with suppress(HostError):  # it stays on show for as long as it is held
            repository.confirm(opened.reference, opened.source)
    drawn = {x.region: x for x in page.regions}
    sent = [difference(drawn[x], shown.get(x)) for x in Region]
    return sent, {x.region: x.marks for x in page.regions}, page.facts


def _asking_for_the_file(wanted: Mapping[str, Any]) -> Any:
    expired = {"study": {"table": wanted["table"], "settings": wanted.get("settings") or {}}}
    return regions.alert(
        _NO_COPY,
        button("Choose the file", {"chooseAgain": expired}),
        button("Paste the cells", {"pasteAgain": expired}),
    )


def _refusal(repository: Repository, error: InputError, wanted: Any) -> Any:
    """The offers apply to the study that was refused, which the page no longer holds."""
    is_upload = str(wanted.get("table")).startswith("upload:")
    if isinstance(error, Gone) and error.cause == "expired" and is_upload:
        return None if copying.was_copy_refused() else _asking_for_the_file(wanted)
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
