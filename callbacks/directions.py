"""Keeps a map's directions when a control takes the axes of the same waves from another table."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from ca_core import InputError
from ca_host.errors import HostError
from ca_study.intake.aligning import realigned
from ca_study.settings import changed, validate
from ca_study.storage.opening import open_study
from ca_study.storage.repository import Repository


def with_directions_kept(repository: Repository, request: dict[str, Any]) -> dict[str, Any]:
    """A change comes with the settings that it was made `since`. Undo and links bring none."""
    if not isinstance(since := request.get("since"), dict):
        return request
    with suppress(InputError, HostError):  # showing the study says why
        opened = open_study(repository, request.get("study"))
        after, scheduler = opened.study, repository.scheduler(owner=opened.reference)
        result = realigned(replace(after, settings=validate(since)), after, scheduler)
        if result.pairs:
            study = request["study"] | {"settings": changed(result.settings)}
            return request | {"study": study, "notice": result.notice}
    return request
