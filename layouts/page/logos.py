"""The controls that add, resize and remove logos."""

import json
from typing import Any

from ca_io.pictures import MAX_FILE_BYTES
from ca_study.settings import Settings
from ca_study.settings.logos import LOGO_SIZES, MAX_LOGOS
from layouts.components.controls import button, change, entries, menu, row

# The page checks these too, so that it need not send what would be refused.
LOGO_LIMITS = json.dumps({"files": MAX_LOGOS, "bytes": MAX_FILE_BYTES})


def logo_controls(settings: Settings) -> list[Any]:
    add = button("Logos…", {"chooseLogos": ""}, title="PNG or JPEG files, named after their points")
    if not settings.logos:
        return [row(add)]
    sizes = {size: f"{size}%" for size in sorted({*LOGO_SIZES, settings.logo_size})}
    return [
        row(add, button("Remove all logos", change(logos={}))),
        menu("logo size", "Logo size", entries("logo_size", settings.logo_size, sizes)),
    ]


def point_logo_actions(settings: Settings, key: str) -> list[Any]:
    actions = [button("Logo…", {"chooseLogos": key}, "link")]
    if key in settings.logos:
        actions.append(button("Remove its logo", {"removeLogo": key}, "link"))
    return actions
