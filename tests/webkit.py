"""Drives the system's WebKitGTK, which has Safari's engine. Run as a script, it installs one."""

import os
import shutil
import sys
from contextlib import contextmanager

import requests

from tests.chromium import install_packages
from tests.services import free_port, is_listening, running
from tests.webdriver import Driver

_PROGRAMS = ("WebKitWebDriver", "Xvfb")
_PATHS = {
    "Navigate": "url",
    "ExecuteScript": "execute/sync",
    "FindElement": "element",
    "ElementClick": "element/{id}/click",
    "ElementSendKeys": "element/{id}/value",
    "PerformActions": "actions",
    "SetWindowRect": "window/rect",
}


def is_installed():
    return all(map(shutil.which, _PROGRAMS))


def _call(method, address, parameters=None):
    reply = requests.request(method, address, json=parameters, timeout=120)
    assert reply.ok, reply.text
    return reply.json()["value"]


class WebKit(Driver):
    def __init__(self, port):
        sessions = f"http://127.0.0.1:{port}/session"
        self.address = f"{sessions}/{_call('POST', sessions, {'capabilities': {}})['sessionId']}"

    def ask(self, command, **parameters):
        return _call("POST", f"{self.address}/{_PATHS[command].format(**parameters)}", parameters)


@contextmanager
def _display(folder):
    """It has no headless mode, so it gets a screen in memory. Xvfb picks a number that is free."""
    number = folder / "display"
    with number.open("w") as file:
        screen = ["-screen", "0", "1400x900x24", "-nolisten", "tcp"]
        command = ["Xvfb", "-displayfd", str(file.fileno()), *screen]

        def is_ready():
            return number.read_text().endswith("\n")

        with running(command, is_ready, folder / "display.log", pass_fds=[file.fileno()]):
            yield f":{number.read_text().strip()}"


@contextmanager
def launched(folder):
    assert is_installed(), "WebKitGTK's driver or Xvfb is missing. Run `python -m tests.webkit`."
    port = free_port()
    command = ["WebKitWebDriver", "--host=127.0.0.1", f"--port={port}"]
    with _display(folder) as display:
        environment = os.environ | {
            "DISPLAY": display,
            "GDK_BACKEND": "x11",
            "HOME": str(folder),
            "NO_AT_BRIDGE": "1",
            "WEBKIT_DISABLE_COMPOSITING_MODE": "1",  # there is no graphics card
        }
        with running(command, lambda: is_listening(port), folder / "log", env=environment):
            browser = WebKit(port)
            try:
                yield browser
            finally:
                _call("DELETE", browser.address)


if __name__ == "__main__" and not (is_installed() or install_packages("webkit2gtk-driver", "xvfb")):
    sys.exit("WebKit could not be installed. Put WebKitWebDriver and Xvfb on PATH and try again.")
