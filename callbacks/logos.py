"""Turns the pictures that the page sends into logos. The page then makes them a change."""

from typing import Any

from dash import Dash, Input, Output
from pydantic import Base64Bytes, BaseModel, Field

from ca_core import InputError
from ca_host.errors import HostError
from ca_io.validation import validated
from ca_study.compute.scheduler import Waiting
from ca_study.logos.adding import Picture, add_logos
from ca_study.logos.matching import targets_of
from ca_study.settings.logos import MAX_LOGOS
from ca_study.storage.opening import open_study
from ca_study.storage.repository import Repository
from callbacks.updates import hand_over
from layouts.page.channels import Channel

_UNFINISHED = "The analysis is still running. Add the logos when its map is drawn."


class _File(BaseModel):
    name: str = Field(max_length=300)
    data: Base64Bytes


class _Request(BaseModel):
    study: dict[str, Any]
    pictures: list[_File] = Field(min_length=1, max_length=MAX_LOGOS)
    point: str | None = None


def register(app: Dash, repository: Repository) -> None:
    @app.callback(
        Output(Channel.LOGOS, "data"),
        Input(Channel.LOGO_REQUEST, "data"),
        prevent_initial_call=True,
    )
    def make_logos(request: dict[str, Any]) -> dict[str, Any]:
        reply = {"stamp": request.get("stamp")}
        try:
            return reply | _added(repository, validated(_Request, request, "request's"))
        except Waiting:
            return reply | {"logos": {}, "notice": _UNFINISHED}
        except (InputError, HostError) as error:
            return reply | {"logos": {}, "notice": str(error)}

    hand_over(app, "logos.replied", Input(Channel.LOGOS, "data"))


def _added(repository: Repository, request: _Request) -> dict[str, Any]:
    opened = open_study(repository, request.study)
    targets = targets_of(opened.analyse(repository).maps)
    pictures = [Picture(x.name, x.data) for x in request.pictures]
    return add_logos(pictures, targets, opened.settings.logos, request.point)._asdict()
