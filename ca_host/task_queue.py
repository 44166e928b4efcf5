"""The Celery queue on Redis that replicas share. A job's id is all that goes through it."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ca_core.errors import InputError
from ca_host.config import Config
from ca_host.errors import Unavailable
from ca_host.logs import keep_messages_out_of_logs

WAIT_SECONDS = 2
_TASK = "ca_explorer.job"

_log = logging.getLogger("ca_explorer")


class TaskQueue:
    """Not Dash's background callbacks, which send each request's headers, password included."""

    def __init__(self, config: Config, run: Callable[[str], None]) -> None:
        """A worker calls `run` with each job's id."""
        try:
            from celery import Celery
        except ImportError:
            raise InputError("CA_EXPLORER_REDIS_URL needs the replicas extra installed.") from None
        self.celery = Celery("ca_explorer", broker=config.redis_url)
        self.celery.conf.update(
            task_time_limit=config.job_seconds + 10,
            task_ignore_result=True,
            worker_prefetch_multiplier=1,
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
        )
        keep_messages_out_of_logs()

        @self.celery.task(name=_TASK, shared=False, lazy=False)
        def run_job(job_id: str) -> None:
            run(job_id)

    def send(self, job_id: str) -> None:
        """Hand a job to a worker, or raise `Unavailable` within seconds."""
        with self._connection() as connection:
            self.celery.send_task(
                _TASK, [job_id], argsrepr="(…)", connection=connection, retry=False
            )

    def check(self) -> None:
        """Raise `Unavailable` unless Redis answers."""
        with self._connection() as connection:
            connection.default_channel.client.ping()

    @contextmanager
    def _connection(self) -> Iterator[Any]:
        from kombu.exceptions import KombuError
        from redis import RedisError

        # Workers wait for Redis for ever. A request must not.
        impatient = {
            "socket_connect_timeout": WAIT_SECONDS,
            "socket_timeout": WAIT_SECONDS,
            "max_retries": 0,
        }
        try:
            with self.celery.connection_for_write(transport_options=impatient) as connection:
                yield connection
        except (KombuError, RedisError, OSError) as error:
            _log.error("Redis failed: %s", type(error).__name__)
            raise Unavailable(
                "The server cannot reach Redis, its queue of jobs. Try again in a moment, "
                "and if this goes on, tell whoever runs the server."
            ) from None
