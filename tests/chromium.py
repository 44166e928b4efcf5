"""Finds a Chromium for the browser tests. Run as a script, it installs one if there is none."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
SHELL = "chromium-headless-shell"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def on_path():
    return next(filter(None, map(shutil.which, NAMES)), None)


def launch(playwright):
    return playwright.chromium.launch(executable_path=on_path(), args=QUIET)


def launch_for_tests(playwright):
    """Chromium's engine without its windows, where that is installed, as it opens tabs faster."""
    program = shutil.which(SHELL) or on_path()
    # Tabs that share a process share the scripts that it has compiled.
    return playwright.chromium.launch(executable_path=program, args=[*QUIET, "--process-per-site"])


def _playwright_has_one():
    with sync_playwright() as playwright:
        return Path(playwright.chromium.executable_path).exists()


def install_packages(*names):
    if not shutil.which("apt-get"):
        return False
    apt = ["apt-get", "-qq"] if os.geteuid() == 0 else ["sudo", "apt-get", "-qq"]
    environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    subprocess.call([*apt, "update"])
    install = [*apt, "install", "-y", "--no-install-recommends", *names]
    return subprocess.call(install, env=environment) == 0


def _system_package():
    return install_packages("chromium", SHELL, "fonts-liberation") and on_path()


def _playwrights_own():
    return subprocess.call([sys.executable, "-m", "playwright", "install", "chromium"]) == 0


def main():
    if on_path() or _playwright_has_one():
        return
    # The system package brings its libraries, but only root can install it without asking.
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    ways = (_system_package, _playwrights_own) if is_root else (_playwrights_own, _system_package)
    if not any(way() for way in ways):
        sys.exit("No browser could be installed. Put Chromium or Chrome on PATH and try again.")


if __name__ == "__main__":
    main()
