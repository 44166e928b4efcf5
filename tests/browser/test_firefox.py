"""The page's main path works in a second browser."""

import pytest

from tests.browser.explorer import IDLE
from tests.firefox import launched
from tests.support import EXAMPLES

LABELS = "[...document.querySelectorAll('#maps .point-label')].map(x => x.textContent)"
CATCH_ERRORS = """(window.failures = [], addEventListener('error', x => failures.push(x.message)),
    addEventListener('unhandledrejection', x => failures.push(String(x.reason))))"""


@pytest.mark.firefox
def test_a_drag_an_upload_a_survey_and_a_link(server, tmp_path):
    with launched(tmp_path) as firefox:
        firefox.ask("Navigate", url=server.url)
        firefox.evaluate(CATCH_ERRORS)
        firefox.wait_for(f"{LABELS}.includes('hazel')")

        firefox.element("#beta[data-keyframes]")
        thumb = firefox.element("[role=slider]")
        steps = [
            {"type": "pointerMove", "origin": thumb, "x": 0, "y": 0},
            {"type": "pointerDown", "button": 0},
            {"type": "pointerMove", "origin": "pointer", "x": 60, "y": 0, "duration": 300},
            {"type": "pointerUp", "button": 0},
        ]
        firefox.ask(
            "PerformActions", actions=[{"type": "pointer", "id": "mouse", "actions": steps}]
        )
        firefox.wait_for("caExplorer.study.accepted().settings.beta > 1.1")
        firefox.element("#plot-map[data-exact=true]")

        firefox.act_on("#file-first", "ElementSendKeys", text=str(EXAMPLES / "election.csv"))
        firefox.wait_for(f"{LABELS}.some(x => x.includes('Republican'))")
        firefox.element(IDLE)
        firefox.act_on("[data-act*='\"share\"']", "ElementClick")
        link = firefox.wait_for("location.href.includes('/s/') && location.href")
        assert firefox.evaluate("failures") == []
        firefox.ask("Navigate", url=link)
        assert firefox.wait_for(f"{LABELS}.some(x => x.includes('Republican'))")
