import threading
import time
from concurrent.futures import ThreadPoolExecutor

import flask
import pytest

from ca_host.turns import Turns, install_turns


def test_short_requests_do_not_overlap(monkeypatch):
    monkeypatch.setattr("ca_host.turns._PATIENCE_SECONDS", 10)
    server, steps = flask.Flask(__name__), []
    install_turns(server)

    @server.post("/")
    def work():
        steps.append(number := flask.request.get_json())
        time.sleep(0.001)
        steps.append(number)
        return "" if number % 7 else flask.abort(400)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda number: server.test_client().post("/", json=number), range(40)))
    assert steps[::2] == steps[1::2] and len(steps) == 80


def test_a_slow_request_holds_up_no_other():
    turns, done = Turns(patience=0.01), threading.Event()

    def work():
        with turns.turn():
            done.set()

    with turns.turn():
        threading.Thread(target=work, daemon=True).start()
        assert done.wait(30)


def test_a_request_that_fails_ends_its_turn():
    turns, done = Turns(patience=60), threading.Event()
    with pytest.raises(ZeroDivisionError), turns.turn():
        raise ZeroDivisionError

    def work():
        with turns.turn():
            done.set()

    threading.Thread(target=work, daemon=True).start()
    assert done.wait(30)
