"""The Celery queue on Redis that replicas share. A job's id is all that goes through it."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import parse_qsl, urlencode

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
        self.celery = Celery("ca_explorer", broker=_verifying(str(config.redis_url)))
        self.celery.conf.update(
            task_time_limit=config.job_seconds + 10,
            task_ignore_result=True,
            # With early acks a busy worker reserves one more job, which waits beside idle workers.
            task_acks_late=True,
            worker_prefetch_multiplier=1,
            # Redis hands out again what is not acknowledged by then. The job has ended, so it is
            # not run twice.
            broker_transport_options={"visibility_timeout": config.job_seconds + 3600},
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
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                _log.error("Redis failed: its certificate was refused")
                raise Unavailable(
                    "The server does not trust the certificate of Redis, its queue of jobs. "
                    "Whoever runs the server can name its authority with ssl_ca_certs."
                ) from None
            _log.error("Redis failed: %s", type(error).__name__)
            raise Unavailable(
                "The server cannot reach Redis, its queue of jobs. Try again in a moment, "
                "and if this goes on, tell whoever runs the server."
            ) from None


def _verifying(url: str) -> str:
    """Celery accepts any certificate for rediss://, unless the URL says otherwise."""
    if not url.startswith("rediss://"):
        return url
    address, _, query = url.partition("?")
    options = {"ssl_cert_reqs": "required"} | dict(parse_qsl(query))
    is_checked = options["ssl_cert_reqs"].lower() not in ("none", "cert_none")
    options.setdefault("ssl_check_hostname", str(is_checked).lower())
    return f"{address}?{urlencode(options)}"
