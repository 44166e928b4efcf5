"""What a visitor is told, and what is logged, when a request fails."""

import flask
from dash.exceptions import DependencyException, InvalidResourceError
from werkzeug.exceptions import HTTPException

from ca_host.config import Config
from ca_host.errors import HostError, RateExceeded, StorageFull
from ca_host.logs import keep_messages_out_of_logs


def plain_page(message: str, status: int) -> flask.Response:
    return flask.Response(f"{message}\n", status, mimetype="text/plain")


def install_error_pages(server: flask.Flask, config: Config) -> None:
    messages = {
        404: "There is nothing at this address.",
        413: f"That is too large: this server accepts {config.request_mb:g} MB in one request.",
        500: "Something went wrong on the server. Try again, or tell whoever runs it.",
    }

    keep_messages_out_of_logs()
    server.config["PROPAGATE_EXCEPTIONS"] = False

    @server.errorhandler(HTTPException)
    def explain_status(error: HTTPException) -> flask.Response:
        status = error.code or 500
        response = plain_page(messages.get(status, f"{error.name}."), status)
        response.headers.extend(pair for pair in error.get_headers() if pair[0] != "Content-Type")
        return response

    @server.errorhandler(DependencyException)
    @server.errorhandler(InvalidResourceError)
    def explain_unknown_script(_error: Exception) -> flask.Response:
        return plain_page(messages[404], 404)

    @server.errorhandler(HostError)
    def explain_refusal(error: HostError) -> flask.Response:
        statuses: dict[type, int] = {RateExceeded: 429, StorageFull: 507}
        return plain_page(str(error), statuses.get(type(error), 503))
