import secrets

import dash
import flask
import pytest

from ca_host.config import Config
from ca_host.guards import client_address, protect
from ca_host.store import Store
from tests.services import postgres
from tests.support import ROOT


class Clock:
    now = 1_800_000_000.0

    def __call__(self):
        return self.now


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture(scope="session")
def postgres_url():
    with postgres() as url:
        yield url


@pytest.fixture(params=["sqlite", pytest.param("postgres", marks=pytest.mark.replicas)])
def place(request, tmp_path):
    """The settings that point at an empty database of each kind."""
    if request.param == "sqlite":
        return {"data_dir": tmp_path / "data"}
    import psycopg

    url, name = request.getfixturevalue("postgres_url"), f"test_{secrets.token_hex(6)}"
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
    return {"database_url": f"{url.rpartition('/')[0]}/{name}"}


@pytest.fixture
def open_store(place, clock):
    """Open the same database as often as asked, as separate workers would."""
    stores = []

    def open_one(**settings):
        stores.append(Store(Config(**place, **settings), clock))
        return stores[-1]

    yield open_one
    for store in stores:
        store.database.engine.dispose()


@pytest.fixture
def visit(tmp_path, clock):
    """Make a small protected Dash app, and return a client of it."""

    def make(**settings):
        config = Config(**{"data_dir": tmp_path, **settings})
        store, prefix = Store(config, clock), config.path_prefix
        app = dash.Dash(__name__, assets_folder=ROOT / "assets", url_base_pathname=prefix)
        app.layout = dash.html.Div(id="box")
        app.clientside_callback("x => x", dash.Output("box", "title"), dash.Input("box", "id"))
        server = app.server
        server.add_url_rule(f"{prefix}who", "who", client_address)

        @server.post(f"{prefix}share")
        def share():
            store.count_use("share", client_address())
            store.share(flask.request.data)
            return flask.request.data

        @server.post(f"{prefix}fail/<link_id>")
        def fail(link_id):
            try:
                return {}[flask.request.data]
            except KeyError as error:
                raise RuntimeError(flask.request.data) from error

        protect(server, config, store, app.csp_hashes)
        return server.test_client()

    return make
