import pytest

from ca_host import database
from ca_host.errors import StorageFull
from ca_host.store import Store

RIGHT, WRONG = ("any", "sesame"), ("any", "barley")


@pytest.fixture
def worker(visit, place):
    """Each call gives a new browser, speaking to a new worker on the same database."""
    return lambda **more: visit(**place, **{"password": "sesame", "guesses_per_minute": 3} | more)


def statuses(client, *credentials, **options):
    return [client.get("/who", auth=auth, **options).status_code for auth in credentials]


def test_guesses_are_counted_across_workers_and_then_reveal_nothing(worker, clock):
    one, other = worker(), worker()
    assert statuses(one, WRONG, WRONG) + statuses(other, WRONG) == [401, 401, 401]
    right, wrong = (one.get("/who", auth=auth) for auth in (RIGHT, WRONG))
    assert (right.status_code, right.headers["Retry-After"]) == (429, "60")
    assert (right.text, right.headers) == (wrong.text, wrong.headers)
    assert other.get("/healthz").status_code == 200
    assert statuses(other, RIGHT, environ_base={"REMOTE_ADDR": "127.0.0.2"}) == [200]
    clock.now += 60
    assert statuses(one, RIGHT) == [200]


def test_neither_the_right_password_nor_a_browsers_first_knock_is_a_guess(worker):
    client = worker()
    for _ in range(5):
        client.delete_cookie("ca-explorer-admitted")
        assert statuses(client, None, RIGHT) == [401, 200]


def test_a_guesser_does_not_lock_out_those_already_in(worker):
    pupil, guesser = worker(), worker()
    assert statuses(pupil, RIGHT) == [200]
    assert statuses(guesser, *[WRONG] * 4) == [401, 401, 401, 429]
    assert statuses(pupil, RIGHT, None, WRONG) == [200, 401, 429]
    guesser.set_cookie("ca-explorer-admitted", "made up")
    assert statuses(guesser, RIGHT) == [429]


def test_a_cookie_from_an_old_password_exempts_nobody(worker):
    before, after = worker(password="barley"), worker()
    assert statuses(before, WRONG) == [200]
    after.set_cookie("ca-explorer-admitted", before.get_cookie("ca-explorer-admitted").value)
    assert statuses(after, WRONG, WRONG, WRONG, RIGHT) == [401, 401, 401, 429]


def test_a_full_disk_neither_locks_people_out_nor_ends_the_throttle(visit, monkeypatch, clock):
    def refuse(*_):
        raise StorageFull("full")

    monkeypatch.setattr(Store, "count_guess", refuse)
    client = visit(password="sesame", guesses_per_minute=2)
    assert statuses(client, WRONG, WRONG, RIGHT) == [401, 401, 429]
    clock.now += 60
    assert statuses(client, RIGHT) == [200]


def test_the_password_is_checked_without_a_database(visit, tmp_path):
    (tmp_path / database.FILE_NAME).mkdir()
    client = visit(password="sesame", guesses_per_minute=2)
    assert statuses(client, RIGHT, WRONG, WRONG, RIGHT) == [200, 401, 401, 429]
