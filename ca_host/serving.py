"""Run the app under gunicorn, or under a threaded server on Windows, which has no gunicorn."""

import errno
import gc
import importlib.util
import logging
import os
import signal
import socket
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any
from wsgiref.types import WSGIApplication

from threadpoolctl import threadpool_limits
from werkzeug.serving import make_server

from ca_host.config import NEVER, Config, variable_name
from ca_host.store import Store

BLAS_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def cap_blas_threads() -> None:
    """Hold each calculation to one core, so that a large one leaves the rest for other people."""
    # The variables reach libraries not yet loaded, and child processes. The call reaches the rest.
    os.environ.update(dict.fromkeys(BLAS_VARIABLES, "1"))
    threadpool_limits(1)


def gunicorn_settings(config: Config) -> dict[str, Any]:
    return {
        "bind": _address(config.host, config.port),
        # Threads, because numpy releases the interpreter: a slow request holds up no other.
        "worker_class": "gthread",
        "workers": config.workers,
        "threads": config.threads,
        # Workers then share the libraries' memory. On macOS those libraries cannot be forked.
        "preload_app": sys.platform == "linux",
        "post_worker_init": lambda _worker: _collect_garbage_seldom(),
        "on_exit": lambda _arbiter: _leave_one_file(config),
        "timeout": 120,
        "graceful_timeout": 8,
        # A busy worker can close a connection as idle while the next request is on its way.
        "keepalive": 30,
        # A worker's heartbeat is a file, and must not wait on a slow or full disk.
        "worker_tmp_dir": "/dev/shm" if os.access(Path("/dev/shm"), os.W_OK) else None,
        "control_socket_disable": True,
        # The access log is off. Turned on, it still names no path, as links are secrets.
        "access_log_format": "%(t)s %(m)s %(s)s %(B)s bytes %(M)s ms",
    }


def serve(load_app: Callable[[], WSGIApplication], host: str, port: int) -> None:
    """Serve until interrupted. Exits with 2 if the address cannot be used.

    `load_app` must read the settings afresh.
    """
    config = Config.from_environment()
    if config.is_for_one_machine(host) and "upload_hours" not in config.model_fields_set:
        os.environ[variable_name("upload_hours")] = NEVER  # which the app then reads
    listener = _listen(host, port)
    address = _address(host, listener.getsockname()[1])
    cap_blas_threads()
    print(f"CA Explorer is at http://{address}{config.path_prefix} (Ctrl+C stops it)", flush=True)
    if importlib.util.find_spec("gunicorn") and hasattr(os, "fork"):
        _run_gunicorn(load_app, listener, config)
    else:
        _run_werkzeug(load_app, listener, host, config)


def _collect_garbage_seldom() -> None:
    """A collection holds up every request, and by default a single request sets off several."""
    gc.freeze()  # or a full one walks the libraries' objects too
    gc.set_threshold(10_000)


def _leave_one_file(config: Config) -> None:
    """SQLite does this when its last connection closes, which workers do not reliably get to."""
    if config.database_url is None:
        Store(config).close()


def _address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=2048)
    except (OSError, OverflowError) as error:
        if isinstance(error, OSError) and error.errno == errno.EADDRINUSE:
            message = f"Port {port} is already in use. Choose another with --port."
        else:
            reason = getattr(error, "strerror", None) or error
            message = f"Cannot listen on {_address(host, port)}: {reason}"
        print(message, file=sys.stderr)
        raise SystemExit(2) from None


def _stops_with_terminal() -> bool:
    """False under `nohup`, and on Windows, which ends the process itself."""
    return hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN


def _run_werkzeug(
    load_app: Callable[[], WSGIApplication], listener: socket.socket, host: str, config: Config
) -> None:
    # Werkzeug logs every path at the level below this.
    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if _stops_with_terminal():
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    port = listener.getsockname()[1]
    try:
        make_server(host, port, load_app(), threaded=True, fd=listener.fileno()).serve_forever()
    finally:
        _leave_one_file(config)


def _run_gunicorn(
    load_app: Callable[[], WSGIApplication], listener: socket.socket, config: Config
) -> None:
    from gunicorn.app.base import BaseApplication
    from gunicorn.arbiter import Arbiter

    overrides = {"bind": f"fd://{listener.detach()}", "loglevel": "warning"}

    class Application(BaseApplication):
        def load_config(self) -> None:
            for name, value in (gunicorn_settings(config) | overrides).items():
                if name in self.cfg.settings:  # Older releases have no control socket.
                    self.cfg.set(name, value)

        def load(self) -> WSGIApplication:
            return load_app()

    stops_with_terminal = _stops_with_terminal()

    class Server(Arbiter):
        def handle_hup(self) -> None:
            # A closed terminal sends this, and gunicorn would take it for an order to reload.
            if stops_with_terminal:
                self.handle_term()

    Server(Application()).run()
