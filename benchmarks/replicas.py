"""The load benchmark's users on one replica, and then on two, with real PostgreSQL and Redis.

A replica has one worker here, so that the second one brings the second core. No user sticks to a
replica. The users' tables are small and start no job, so no Celery worker runs.

`python -m benchmarks.replicas 60 120` takes other numbers of users, and `--seconds` another length.
"""

from contextlib import ExitStack

from benchmarks.load import SECONDS, SETTINGS, Outcome, chosen_crowds, work_on
from benchmarks.timing import report
from tests.services import postgres, process_at, redis
from tests.serving import served

# The second is more than one replica can serve, and so shows the most that it can.
_CROWDS = (60, 240)
_STATEMENTS = """
    SELECT sum(calls), sum(calls) FILTER (WHERE query ~* '^(insert|update|delete)')
    FROM pg_stat_statements
"""


def _measure(replicas: int, count: int, seconds: float) -> Outcome:
    import psycopg  # only in the replicas extra

    with ExitStack() as stack:
        urls = {
            "database_url": stack.enter_context(
                postgres("-c", "shared_preload_libraries=pg_stat_statements")
            ),
            "redis_url": stack.enter_context(redis()),
        }
        servers = [
            stack.enter_context(served(workers=1, **urls, **SETTINGS)) for _ in range(replicas)
        ]
        pids = [process_at(url).pid for url in urls.values()]
        database = stack.enter_context(psycopg.connect(urls["database_url"], autocommit=True))
        database.execute("CREATE EXTENSION pg_stat_statements")
        database.execute("SELECT pg_stat_statements_reset()")
        outcome = work_on(servers, count, seconds, {"PostgreSQL": pids[0], "Redis": pids[1]})
        ((statements, writes),) = database.execute(_STATEMENTS)
    actions = len(outcome.times_ms)
    report(
        f"{count} users for {seconds:g} s on {replicas} replica{'s' * (replicas > 1)}",
        f"{outcome}; {statements / actions:.1f} queries each, {writes / actions:.1f} to write",
    )
    return outcome


def compare(count: int, seconds: float = SECONDS) -> None:
    one, two = (_measure(replicas, count, seconds) for replicas in (1, 2))
    report(
        "Two replicas beside one",
        f"{len(two.times_ms) / len(one.times_ms):.2f}× the actions, "
        f"{two.slow_ms / one.slow_ms:.2f}× the 95th percentile, "
        f"{two.cpu_ms['server'] / one.cpu_ms['server']:.2f}× the server's CPU an action",
    )


def main() -> None:
    for count in _CROWDS:
        compare(count)


if __name__ == "__main__":
    crowds, length = chosen_crowds(_CROWDS)
    for crowd in crowds:
        compare(crowd, length)
