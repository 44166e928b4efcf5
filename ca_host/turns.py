"""Runs a worker's short requests one after another.

Threads that work at once pass the interpreter to and fro at every call of numpy or SQLite, which
costs CPU and finishes nothing sooner. One that holds SQLite's lock meanwhile holds up all writers.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import flask

_PATIENCE_SECONDS = 0.05
_SMALL_BYTES = 65_536


class Turns:
    """Nobody waits for longer than `patience` seconds, so a slow request holds up no other."""

    def __init__(self, patience: float) -> None:
        self._patience = patience
        self._queuing = threading.Lock()
        self._last_ended = threading.Event()
        self._last_ended.set()

    @contextmanager
    def turn(self) -> Iterator[None]:
        ended = threading.Event()
        with self._queuing:
            before, self._last_ended = self._last_ended, ended
        try:
            before.wait(self._patience)
            yield
        finally:
            ended.set()


def install_turns(server: flask.Flask) -> None:
    """For the requests that bring a small body, which are all that a page at work sends."""
    turns = Turns(_PATIENCE_SECONDS)

    def begin() -> None:
        if 0 < (flask.request.content_length or 0) <= _SMALL_BYTES:
            flask.request.get_data()  # nobody should wait for a slow line
            flask.g.turn = ExitStack()
            flask.g.turn.enter_context(turns.turn())

    @server.teardown_request
    def end(_error: BaseException | None) -> None:
        if turn := flask.g.pop("turn", None):
            turn.close()

    server.before_request_funcs.setdefault(None, []).insert(0, begin)
