"""Drives the system's Firefox. Run as a script, it installs one."""

import json
import shutil
import signal
import socket
import sys
from contextlib import contextmanager

from tests.chromium import install_packages
from tests.services import free_port, is_listening, running
from tests.webdriver import Driver

_WAIT_SECONDS = 90


def on_path():
    return shutil.which("firefox-esr") or shutil.which("firefox")


class Firefox(Driver):
    """Speaks Marionette, in which a message is its length, a colon and JSON."""

    def __init__(self, connection):
        self._stream = connection.makefile("rwb")
        self._receive()  # the greeting
        self.ask("NewSession")

    def _receive(self):
        length = b"".join(iter(lambda: self._stream.read(1) or b":", b":"))
        return json.loads(self._stream.read(int(length)))

    def ask(self, command, **parameters):
        message = json.dumps([0, 0, f"WebDriver:{command}", parameters]).encode()
        self._stream.write(b"%d:%s" % (len(message), message))
        self._stream.flush()
        *_, error, result = self._receive()
        assert not error, error
        return result.get("value") if isinstance(result, dict) else result


@contextmanager
def launched(folder):
    port = free_port()
    (folder / "user.js").write_text(f'user_pref("marionette.port", {port});\n')
    command = [on_path(), "--headless", "--marionette", "--no-remote", "--profile", str(folder)]
    with (
        running(command, lambda: is_listening(port), folder / "log", signal.SIGTERM),
        socket.create_connection(("127.0.0.1", port), _WAIT_SECONDS) as connection,
    ):
        yield Firefox(connection)


if __name__ == "__main__" and not (on_path() or install_packages("firefox-esr")):
    sys.exit("Firefox could not be installed. Put it on PATH and try again.")
