"""Runs a worker's short requests one after another.

Threads that work at once pass the interpreter to and fro at every call of numpy or SQLite, which
costs CPU and finishes nothing sooner. One that holds SQLite's lock meanwhile holds up all writers.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager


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
