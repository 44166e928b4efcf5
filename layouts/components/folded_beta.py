"""The button that stands for the β bar where other controls come first."""

from ca_study.settings import Settings
from layouts.components.controls import button
from layouts.components.html import Component


def folded_beta(settings: Settings) -> list[Component]:
    if settings.beta != 1 or settings.centred:
        return []
    return [button("Stress (β)", {"showBeta": 1}, "quiet", id="show-beta")]
