"""Runs a piece of code on the last release, whose checkout CA_RELEASE names."""

import os
import subprocess
import sys


def in_the_release(code: str, given: bytes) -> str:
    """What the code prints, with these bytes on its standard input."""
    if not (folder := os.environ.get("CA_RELEASE")):
        return "not run, as CA_RELEASE names no folder"
    environment = os.environ | {"PYTHONPATH": folder}
    command = [sys.executable, "-c", code]
    return (
        subprocess.check_output(command, input=given, cwd=folder, env=environment).decode().strip()
    )
