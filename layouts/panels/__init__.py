"""A panel for each method: a module with a `PANEL`, named by the method's entry."""

from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any

from ca_study.methods import method_of
from ca_study.methods.base import Method
from ca_study.settings import Settings
from layouts.components.blocks import Panel


def panel_of(settings: Settings) -> Panel:
    return panel_for(method_of(settings))


def panel_for(method: Method[Any, Any]) -> Panel:
    return _module(method.panel).PANEL


@cache
def _module(name: str) -> ModuleType:
    return import_module(f"{__name__}.{name}")
