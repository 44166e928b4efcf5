"""Our view of the callbacks, beside Dash's own."""

import numpy as np
import pytest
from dash import Dash, Input, Output, Patch, State, html, no_update

from callbacks import dispatch
from tests.serving import Visitor


def small_app():
    app = Dash(__name__, suppress_callback_exceptions=True, url_base_pathname="/tools/")
    app.layout = html.Div()

    @app.callback(Output("a", "data"), Input("one", "data"))
    def one(given):
        patch = Patch()
        patch["x"] = 1
        strided = np.arange(6.0)[::2]
        kinds = {"list": [1, 2], "none": no_update, "patch": patch, "strided": strided}
        return kinds.get(given, {1: float("nan"), "text": html.P(given), "array": np.arange(2)})

    @app.callback(
        Output("b", "data"),
        Output("b", "title"),
        Output("a", "data", allow_duplicate=True),
        Input("many", "data"),
        State("unset", "data"),
        prevent_initial_call=True,
    )
    def many(given, state):
        return no_update if given == "none" else ([given, state], no_update, None)

    @app.callback(Input("mute", "data"))
    def mute(given):
        if given == "fail":
            raise ValueError("confidential")

    return app


def post(app, store, data, **options):
    client, visitor = app.server.test_client(), Visitor.__new__(Visitor)
    listed = client.get("/tools/_dash-dependencies").json
    visitor.callbacks = {x["inputs"][0]["id"]: x for x in listed}
    message = visitor.message(store, data)
    return client.post("/tools/_dash-update-component", json=message, **options)


@pytest.fixture
def ours():
    app = small_app()
    dispatch.install(app)
    return app


@pytest.mark.parametrize(
    ("store", "data"),
    [
        *(("one", x) for x in ("</script> β", "list", "none", "patch", "strided", None)),
        ("many", "any"),
        ("many", "none"),
        ("mute", "any"),
    ],
)
def test_a_reply_says_what_dashs_would(ours, store, data):
    reply, expected = post(ours, store, data), post(small_app(), store, data)
    assert reply.status_code == expected.status_code
    assert not expected.data or (reply.json, reply.mimetype) == (expected.json, expected.mimetype)


def test_a_form_on_another_site_cannot_run_a_callback(ours):
    assert post(ours, "one", "any", content_type="text/plain").status_code == 415


def test_a_failures_message_is_not_printed(ours, capsys):
    assert post(ours, "mute", "fail").status_code == 500
    assert "confidential" not in capsys.readouterr().out
