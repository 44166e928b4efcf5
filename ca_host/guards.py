"""What stands between the network and the app: proxies, the password, bounds and headers."""

import ipaddress
import mimetypes
from collections.abc import Callable, Iterable, Sequence
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import flask
from werkzeug.middleware.proxy_fix import ProxyFix

from ca_host import budget
from ca_host.compression import install_compression
from ca_host.config import MEGABYTE, Config
from ca_host.failures import install_error_pages, plain_page
from ca_host.health import Health
from ca_host.password import PasswordGate
from ca_host.store import Store
from ca_host.task_queue import TaskQueue
from ca_host.turns import install_turns

SECURITY_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    # The address of a shared study is its only secret.
    "Referrer-Policy": "no-referrer",
    "X-Robots-Tag": "noindex, nofollow",
}

# Python takes types from the system, and Windows often calls scripts text/plain. Under "nosniff"
# a browser would then refuse to run them.
FILE_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".ico": "image/vnd.microsoft.icon",
    ".js": "text/javascript",
    ".json": "application/json",
    ".map": "application/json",
    ".mjs": "text/javascript",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".ts": "application/typescript",
    ".woff2": "font/woff2",
}

# Plotly and AG Grid write inline styles, embed their icons, and export images through blobs.
CONTENT_POLICY = (
    "default-src 'self'; script-src {scripts}; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; font-src 'self' data:; object-src 'none'; base-uri 'self'; "
    "form-action 'self'; frame-ancestors 'none'"
)


def protect(
    server: flask.Flask,
    config: Config,
    store: Store,
    script_hashes: Callable[[], Sequence[str]],
    queue: TaskQueue | None = None,
) -> None:
    """Make fit to host a server whose Dash app is mounted at `config.path_prefix`."""
    most_bytes = server.config["MAX_CONTENT_LENGTH"] = int(config.request_mb * MEGABYTE)
    server.wsgi_app = ProxyFix(  # type: ignore[method-assign]
        _restore_prefix(server.wsgi_app, config.path_prefix),
        x_for=config.trusted_proxies,
        x_proto=min(config.trusted_proxies, 1),
    )
    install_error_pages(server, config)
    install_compression(server)
    for extension, file_type in FILE_TYPES.items():
        mimetypes.add_type(file_type, extension)
    health, gate = Health(store, queue), PasswordGate(config, store)

    @server.get(f"{config.path_prefix}healthz")
    def healthz() -> flask.Response:
        verdict = health.verdict()
        response = plain_page(verdict.text, 200 if verdict.is_healthy else 503)
        response.cache_control.no_store = True
        return response

    def admit() -> flask.Response | None:
        request = flask.request
        needs_password = config.password and request.endpoint != "healthz"
        if needs_password and (refusal := gate.refusal(client_address())) is not None:
            return refusal
        if (request.content_length or 0) > most_bytes:
            flask.abort(413)
        return None

    # While one request waits for a database on the network, the others had better work.
    if config.database_url is None:
        install_turns(server)
    # First in line, so that nothing reads the body of a request that will be refused.
    server.before_request_funcs.setdefault(None, []).insert(0, admit)

    server.before_request(budget.begin_request)
    server.teardown_request(budget.end_request)

    for_no_page = _security_headers([])

    @server.after_request
    def add_security_headers(response: flask.Response) -> flask.Response:
        is_page = response.mimetype == "text/html"
        response.headers.extend(_security_headers(script_hashes()) if is_page else for_no_page)
        return response


def _security_headers(script_hashes: Sequence[str]) -> list[tuple[str, str]]:
    policy = CONTENT_POLICY.format(scripts=" ".join(["'self'", *script_hashes]))
    return [("Content-Security-Policy", policy), *SECURITY_HEADERS.items()]


def client_address() -> str:
    """Who the current request counts against. For IPv6 that is the /64 one subscriber holds."""
    text = flask.request.remote_addr or "unknown"
    try:
        address = ipaddress.IPv6Address(text)
    except ValueError:
        return text
    return str(address.ipv4_mapped or ipaddress.IPv6Network((int(address), 64), strict=False))


def _restore_prefix(app: WSGIApplication, prefix: str) -> WSGIApplication:
    """Put the prefix back on requests from a proxy that strips it."""

    def with_prefix(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if not f"{path}/".startswith(prefix):
            environ["PATH_INFO"] = prefix + path.removeprefix("/")
        return app(environ, start_response)

    return with_prefix
