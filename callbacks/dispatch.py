"""Runs the callback that a request names, in place of Dash's own view.

Dash spends as long on features that no callback here uses as many of them take, and prints the
message of any exception, which can quote a table. So a callback has no `dash.ctx`, takes and gives
flat lists, and cannot use ids that are patterns.
"""

from typing import Any

import flask
import orjson
from dash import Dash, no_update
from plotly.io.json import to_json_plotly


def install(app: Dash) -> None:
    def run_callback() -> flask.Response:
        message = flask.request.get_json()
        callback = app.callback_map[message["output"]]
        given = [x.get("value") for x in (*message["inputs"], *message.get("state", ()))]
        values, outputs = callback["callback"].__wrapped__(*given), callback["output"]
        if not outputs:
            return flask.Response(status=204)
        if not isinstance(outputs, list):
            values, outputs = [values], [outputs]
        elif values is no_update:
            values = outputs = []
        replies: dict[str, dict[str, Any]] = {}
        for output, value in zip(outputs, values, strict=True):
            if value is not no_update:
                replies.setdefault(str(output.component_id), {})[output.component_property] = value
        return flask.Response(
            _as_json({"multi": True, "response": replies}), content_type="application/json"
        )

    endpoint = f"{app.config.routes_pathname_prefix}_dash-update-component"
    assert endpoint in app.server.view_functions
    app.server.view_functions[endpoint] = run_callback


def _as_json(reply: dict[str, Any]) -> bytes | str:
    try:
        options = orjson.OPT_NON_STR_KEYS | orjson.OPT_SERIALIZE_NUMPY
        return orjson.dumps(reply, default=lambda x: x.to_plotly_json(), option=options)
    except TypeError:  # such as an array that is not contiguous
        return to_json_plotly(reply)
