"""Keeps exceptions' messages and requests' paths out of the logs, whichever library writes them.

A message can quote a table or a database's password, and a path can be a link.
"""

import logging
import threading
import traceback
from typing import Any

# Gunicorn and Werkzeug quote a malformed request after these words.
_BAD_REQUEST_MARKS = ("Invalid request from ip=", "] code %d, message %s")

_log = logging.getLogger("ca_explorer")


def log_failure(error: BaseException) -> None:
    """Log an exception's type and stack, and never its message or locals."""
    _log.error("%s", _describe(error))


def keep_messages_out_of_logs() -> None:
    """Applies to the whole process. Calling it again is harmless."""
    if not isinstance(logging.getLogRecordFactory(), _ScrubbingFactory):
        logging.setLogRecordFactory(_ScrubbingFactory())
    threading.excepthook = _log_thread_failure


class _ScrubbingFactory:
    """A record factory sees every logger's records, where a filter sees only one's."""

    def __init__(self) -> None:
        self._make_record = logging.getLogRecordFactory()

    def __call__(self, *arguments: Any, **options: Any) -> logging.LogRecord:
        record = self._make_record(*arguments, **options)
        if record.exc_info and record.exc_info[1] is not None:
            # The text goes too: libraries repeat the message in it, or add the path.
            record.msg, record.args = _describe(record.exc_info[1]), ()
            record.exc_info = None
        elif isinstance(record.msg, BaseException):
            record.msg, record.args = _describe(record.msg), ()
        elif any(mark in str(record.msg) for mark in _BAD_REQUEST_MARKS):
            record.msg, record.args = "Refused a malformed request.", ()
        elif isinstance(record.args, tuple):
            record.args = tuple(
                type(value).__qualname__ if isinstance(value, BaseException) else value
                for value in record.args
            )
        return record


def _log_thread_failure(failure: threading.ExceptHookArgs) -> None:
    if failure.exc_value is not None and not isinstance(failure.exc_value, SystemExit):
        log_failure(failure.exc_value)


def _describe(error: BaseException) -> str:
    chain: list[BaseException] = []
    link: BaseException | None = error
    while link is not None and link not in chain:
        chain.append(link)
        link = link.__cause__ or link.__context__
    stacks = (
        f"{type(link).__qualname__} at\n{''.join(traceback.format_tb(link.__traceback__))}"
        for link in chain
    )
    return f"Unexpected {'after '.join(stacks).rstrip()}"
