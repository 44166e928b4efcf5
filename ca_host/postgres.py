"""Connections to PostgreSQL that give up on a silent server. Needs the replicas extra.

The driver waits for ever once connected, and the server's own timeouts do not help when it is the
server that hangs. Each waiting request would hold one of a worker's few threads. While they hold
them all, /healthz waits behind them.
"""

import time
from collections.abc import Generator
from typing import Any

import psycopg
from sqlalchemy import Engine, create_engine, event, exc

PING_SECONDS = 2
# Longer than a wait for a lock, and than the server takes to write the largest upload.
SILENCE_SECONDS = 15
# After a connection attempt times out, others fail at once for this long, which frees the threads.
REST_SECONDS = 3


class _Connection(psycopg.Connection):
    silence_seconds: float = SILENCE_SECONDS

    def wait(self, gen: Any, *arguments: Any, **options: Any) -> Any:
        return super().wait(self._until_silent(gen), *arguments, **options)

    def _until_silent(self, steps: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        """The driver resumes `steps` several times a second, saying whether the socket is ready."""
        heard_at = time.monotonic()
        try:
            wanted = next(steps)
            while True:
                ready = yield wanted
                if ready:
                    heard_at = time.monotonic()
                elif time.monotonic() - heard_at > self.silence_seconds:
                    self.pgconn.finish()
                    raise psycopg.errors.ConnectionTimeout("the server fell silent")
                wanted = steps.send(ready)
        except StopIteration as end:
            return end.value


def postgres_engine(url: str, wait_seconds: float) -> Engine:
    engine = create_engine(
        url,
        connect_args={"connect_timeout": wait_seconds},
        # A read is then one round trip, not three. A write begins its own transaction.
        isolation_level="AUTOCOMMIT",
        hide_parameters=True,
        pool_timeout=wait_seconds,
    )
    resting_until = 0.0

    @event.listens_for(engine, "do_connect")
    def connect(_dialect: Any, _record: Any, arguments: Any, options: Any) -> _Connection:
        nonlocal resting_until
        if time.monotonic() < resting_until:
            raise psycopg.errors.ConnectionTimeout("the server was silent a moment ago")
        try:
            return _Connection.connect(*arguments, **options)
        except psycopg.errors.ConnectionTimeout:
            resting_until = time.monotonic() + REST_SECONDS
            raise

    event.listen(engine, "checkout", _ping)
    return engine


def _ping(connection: _Connection, _record: Any, _proxy: Any) -> None:
    connection.silence_seconds = PING_SECONDS
    try:
        connection.execute("")
    except psycopg.Error:
        raise exc.InvalidatePoolError from None  # The pool then connects afresh.
    connection.silence_seconds = SILENCE_SECONDS
