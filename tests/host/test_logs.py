import logging
import socket
import threading
from urllib.parse import urlsplit

import pytest

from ca_host.logs import keep_messages_out_of_logs
from tests.serving import served

SECRET = "confidential"


@pytest.fixture(autouse=True)
def scrubbed(monkeypatch):
    monkeypatch.setattr(threading, "excepthook", threading.excepthook)
    keep_messages_out_of_logs()


def fail():
    raise ValueError(SECRET)


@pytest.mark.parametrize(
    "write",
    [
        lambda log, error: log.exception("Error handling request %s", f"/s/{SECRET}"),
        lambda log, error: log.error("Task raised %(exc)s", {"exc": repr(error)}, exc_info=True),
        lambda log, error: log.warning("Cannot connect: %s", error),
        lambda log, error: log.error(error),
    ],
    ids=["as gunicorn does", "as Celery does", "as an argument", "bare"],
)
def test_a_librarys_log_names_the_exception_and_quotes_nothing(caplog, write):
    try:
        fail()
    except ValueError as error:
        write(logging.getLogger("some.library"), error)
    assert "ValueError" in caplog.text
    assert SECRET not in caplog.text


def test_a_thread_that_dies_quotes_nothing(caplog, capsys):
    keep_messages_out_of_logs()
    thread = threading.Thread(target=fail)
    thread.start()
    thread.join()
    assert "in fail" in caplog.text
    assert SECRET not in caplog.text + capsys.readouterr().err


def test_other_lines_are_left_alone(caplog):
    logging.getLogger("some.library").warning("Worker %s took %d s", "one", 3)
    assert caplog.messages == ["Worker one took 3 s"]


def test_a_link_in_a_malformed_request_is_not_logged():
    with served(workers=1) as server:
        with socket.create_connection(("127.0.0.1", urlsplit(server.url).port), 30) as client:
            client.sendall(f"GET /s/{SECRET}\r\n\r\n".encode())
            assert b" 400 " in client.recv(100)
        assert "malformed request" in server.log()
        assert SECRET not in server.log()
