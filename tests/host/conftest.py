import secrets

import pytest

from ca_host.config import Config
from ca_host.store import Store
from tests.services import postgres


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
