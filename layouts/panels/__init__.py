"""A panel for each method: a module with a `PANEL`, named by the method's entry."""

from importlib import import_module

from ca_study.run import method_of
from ca_study.settings import Settings
from layouts.components.blocks import Panel


def panel_of(settings: Settings) -> Panel:
    return import_module(f"{__name__}.{method_of(settings).panel}").PANEL
