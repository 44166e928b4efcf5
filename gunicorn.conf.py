"""Gives `gunicorn app:server` the settings that `ca-explorer serve` uses."""

import sys

from ca_core.errors import InputError
from ca_host.config import Config
from ca_host.serving import cap_blas_threads, gunicorn_settings

try:
    globals().update(gunicorn_settings(Config.from_environment()))
except InputError as error:
    print(error, file=sys.stderr)
    sys.exit(2)

cap_blas_threads()
