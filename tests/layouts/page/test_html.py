"""The light elements check nothing, so Dash's own check them here."""

import importlib

import orjson
import pytest

from ca_host.config import Config
from ca_host.store import Store
from ca_io.examples import EXAMPLES
from ca_study.storage.opening import open_study
from ca_study.storage.repository import Repository
from layouts.components.html import Component
from layouts.page.shell import shell
from tests.whole_page import all_regions


def as_sent(component):
    return component.to_plotly_json()


def as_dash_sends_it(component):
    if isinstance(component, Component):
        module = component.namespace.replace("dash_html_components", "dash.html")
        own = getattr(importlib.import_module(module), type(component).__name__)
        component = own(**component.props)
    described = component.to_plotly_json()
    if described["props"].get("children", ()) is None:
        del described["props"]["children"]
    return described


def plain(parts, describe):
    options = orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS
    if describe is as_dash_sends_it:
        options |= orjson.OPT_PASSTHROUGH_DATACLASS
    return orjson.loads(orjson.dumps(parts, default=describe, option=options))


@pytest.mark.parametrize("example", EXAMPLES)
def test_dash_would_accept_the_regions_and_send_the_same(example, tmp_path):
    repository = Repository(Store(Config(data_dir=tmp_path)))
    opened = open_study(repository, {"table": f"example:{example}"})
    regions = list(all_regions(opened.source, opened.analyse(repository)).values())
    assert plain(regions, as_sent) == plain(regions, as_dash_sends_it)


def test_dash_would_accept_the_shell_and_send_the_same(tmp_path):
    page = shell(Config(data_dir=tmp_path))
    assert plain(page, as_sent) == plain(page, as_dash_sends_it)
