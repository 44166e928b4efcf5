"""The shared password, and the bound on guessing it."""

import hmac
import threading
from collections import Counter
from collections.abc import Callable
from contextlib import suppress

import flask

from ca_host.config import Config
from ca_host.errors import HostError
from ca_host.failures import plain_page
from ca_host.schema import digest
from ca_host.store import Store

COOKIE = "ca-explorer-admitted"


class PasswordGate:
    """Past its wrong guesses for the minute, an address is refused even the right password.

    A browser that has given the right one gets a cookie that exempts it, so that one guesser
    cannot lock out a class behind the same address. The cookie alone admits nobody.
    """

    def __init__(self, config: Config, store: Store) -> None:
        self._config = config
        self._store = store
        self._uncounted = _LocalGuesses(store.minute)

    def refusal(self, client: str) -> flask.Response | None:
        """The answer to the current request, or None to let it through."""
        credentials = flask.request.authorization
        if credentials is None or credentials.type != "basic":
            return _ask_for_password()
        is_right = _equal(credentials.password, self._config.password)
        was_admitted = _equal(flask.request.cookies.get(COOKIE), self._cookie_value())
        if is_right and was_admitted:
            return None
        if self._guesses(client) >= self._config.guesses_per_minute:
            message = "Too many wrong passwords came from your network. Try again in a minute."
            response = plain_page(message, 429)
            response.headers["Retry-After"] = "60"
            return response
        if is_right:
            flask.after_this_request(self._set_cookie)
            return None
        try:
            self._store.count_guess(client)
        except HostError:
            self._uncounted.add(client)
        return _ask_for_password()

    def _guesses(self, client: str) -> int:
        guesses = self._uncounted.total(client)
        with suppress(HostError):
            guesses += self._store.guesses(client)
        return guesses

    def _cookie_value(self) -> str | None:
        """Made with the database's secret, so that a guesser cannot compute it from a guess."""
        try:
            return self._store.database.salted_hash(f"admitted {self._config.password}")
        except HostError:
            return None

    def _set_cookie(self, response: flask.Response) -> flask.Response:
        if (value := self._cookie_value()) is not None:
            response.set_cookie(
                COOKIE,
                value,
                path=self._config.path_prefix,
                secure=flask.request.is_secure,
                httponly=True,
                samesite="Lax",
            )
        return response


class _LocalGuesses:
    """This minute's guesses that the database could not record, as when the disk is full."""

    def __init__(self, this_minute: Callable[[], int]) -> None:
        self._this_minute = this_minute
        self._lock = threading.Lock()
        self._minute = 0
        self._totals: Counter[str] = Counter()

    def add(self, client: str) -> None:
        with self._lock:
            self._current()[client] += 1

    def total(self, client: str) -> int:
        with self._lock:
            return self._current()[client]

    def _current(self) -> Counter[str]:
        minute = self._this_minute()
        if minute != self._minute:
            self._minute, self._totals = minute, Counter()
        return self._totals


def _equal(given: str | None, expected: str | None) -> bool:
    if given is None or expected is None:
        return False
    # Digests have one length, so the comparison does not reveal the password's.
    return hmac.compare_digest(digest(given), digest(expected))


def _ask_for_password() -> flask.Response:
    response = plain_page("This CA Explorer needs its password. Any user name works.", 401)
    response.headers["WWW-Authenticate"] = 'Basic realm="CA Explorer", charset="UTF-8"'
    return response
