"""The ledger of long jobs, through which any worker can bound, watch or cancel any other's."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import ColumnElement, Connection, and_, func, select

from ca_host.config import Config
from ca_host.database import Database
from ca_host.errors import Busy
from ca_host.packing import pack, unpack
from ca_host.schema import digest, jobs, new_secret

# A job is dead once its process has been gone, or it has waited for a worker, for this long.
SILENCE_SECONDS = 30
KEEP_SECONDS = 3600
INTERRUPTED = "The analysis stopped unexpectedly on the server. Try again."


@dataclass(frozen=True)
class JobStatus:
    state: Literal["running", "done", "failed", "cancelled"]
    fraction: float
    label: str
    error: str | None


class JobLedger:
    """A job ends once: when it finishes, is cancelled, runs out of time or falls silent."""

    def __init__(self, database: Database, config: Config, clock: Callable[[], float]) -> None:
        self._database = database
        self._config = config
        self._clock = clock

    def claim(self, client: str, payload: bytes) -> str:
        """Take a place for a job and return its id, or raise `Busy`."""
        job_id, packed = new_secret(), pack(payload)
        client_hash = self._database.salted_hash(client)
        with self._database.writing(lock="jobs") as connection:
            self.purge(connection)
            running = connection.scalars(select(jobs.c.client_hash).where(self._is_live())).all()
            if len(running) >= self._config.jobs:
                raise Busy(
                    "The server is running as many long analyses as it can. Try again in a moment."
                )
            if running.count(client_hash) >= self._config.jobs_per_address:
                raise Busy(
                    "Your network is running as many long analyses as this server allows. "
                    "Try again when one has finished."
                )
            now = self._clock()
            connection.execute(
                jobs.insert().values(
                    id_hash=digest(job_id),
                    client_hash=client_hash,
                    state="running",
                    deadline=now + self._config.job_seconds,
                    heartbeat=now,
                    fraction=0.0,
                    label="",
                    payload=packed,
                )
            )
        return job_id

    def payload(self, job_id: str) -> bytes | None:
        """What the job was claimed with, or None once it has ended."""
        query = select(jobs.c.payload).where(jobs.c.id_hash == digest(job_id), self._is_live())
        with self._database.reading() as connection:
            packed = connection.scalar(query)
        return None if packed is None else unpack(packed)

    def report(self, job_id: str, fraction: float, label: str) -> bool:
        """Record progress, at least every `SILENCE_SECONDS`. False tells the job to stop."""
        fraction = min(1.0, max(0.0, float(fraction)))
        return self._update(
            job_id, heartbeat=self._clock(), fraction=fraction, label=_storable(label)
        )

    def keep_alive(self, job_id: str) -> bool:
        """Like `report`, for whoever watches the job's process."""
        return self._update(job_id, heartbeat=self._clock())

    def finish(self, job_id: str, error: str | None = None) -> None:
        if error is None:
            self._update(job_id, state="done", fraction=1.0, payload=None)
        else:
            self._update(job_id, state="failed", error=_storable(error), payload=None)

    def cancel(self, job_id: str) -> None:
        self._update(job_id, state="cancelled", payload=None)

    def status(self, job_id: str) -> JobStatus | None:
        columns = [column for column in jobs.c if column is not jobs.c.payload]
        query = select(*columns, self._is_live().label("is_live"))
        with self._database.reading() as connection:
            job = connection.execute(query.where(jobs.c.id_hash == digest(job_id))).first()
        if job is None:
            return None
        if job.is_live or job.state != "running":
            return JobStatus(job.state, job.fraction, job.label, job.error)
        if job.heartbeat + SILENCE_SECONDS < job.deadline:
            error = INTERRUPTED
        else:
            error = (
                f"The analysis passed this server's limit of {self._config.job_seconds:g} seconds. "
                "Try a smaller table or fewer axes."
            )
        return JobStatus("failed", job.fraction, job.label, error)

    def running(self) -> int:
        with self._database.reading() as connection:
            return connection.execute(select(func.count()).where(self._is_live())).scalar_one()

    def purge(self, connection: Connection) -> None:
        connection.execute(jobs.delete().where(jobs.c.deadline < self._clock() - KEEP_SECONDS))
        abandoned = and_(jobs.c.payload.is_not(None), ~self._is_live())
        connection.execute(jobs.update().where(abandoned).values(payload=None))

    def _is_live(self) -> ColumnElement[bool]:
        now = self._clock()
        return and_(
            jobs.c.state == "running",
            jobs.c.deadline > now,
            jobs.c.heartbeat > now - SILENCE_SECONDS,
        )

    def _update(self, job_id: str, **values: Any) -> bool:
        change = jobs.update().where(jobs.c.id_hash == digest(job_id), self._is_live())
        with self._database.writing() as connection:
            return connection.execute(change.values(values)).rowcount == 1


def _storable(text: str) -> str:
    """Messages quote a table's labels, and PostgreSQL refuses NUL and lone surrogates."""
    return text[:2000].replace("\0", "").encode(errors="replace").decode()
