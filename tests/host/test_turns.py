import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from ca_host.turns import Turns


def test_short_requests_do_not_overlap():
    turns, steps = Turns(patience=60), []

    def work(number):
        with turns.turn():
            steps.append(number)
            time.sleep(0.001)
            steps.append(number)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(40)))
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
