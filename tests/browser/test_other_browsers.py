"""The page's main path works in Firefox and in WebKit."""

import pytest

from tests import firefox, webkit
from tests.browser.explorer import IDLE, THUMB
from tests.browser.test_copies import in_database
from tests.serving import served
from tests.support import EXAMPLES

LABELS = "[...document.querySelectorAll('#maps .point-label')].map(x => x.textContent)"
CATCH_ERRORS = """void (window.failures = [],
    addEventListener('error', x => failures.push(x.message)),
    addEventListener('unhandledrejection', x => failures.push(String(x.reason))))"""
TABLE = "caExplorer.study.accepted().table"
BETA = "caExplorer.study.accepted().settings.beta"


def press(browser, selector, x=0, drag=0):
    """With the mouse, `x` pixels right of the element's centre."""
    steps = [
        {"type": "pointerMove", "origin": browser.element(selector), "x": x, "y": 0},
        {"type": "pointerDown", "button": 0},
        *({"type": "pointerMove", "origin": "pointer", "x": drag // 4, "y": 0},) * 4 * bool(drag),
        {"type": "pointerUp", "button": 0},
    ]
    browser.ask("PerformActions", actions=[{"type": "pointer", "id": "mouse", "actions": steps}])


@pytest.mark.parametrize(
    "engine",
    [
        pytest.param(firefox, marks=pytest.mark.firefox, id="firefox"),
        pytest.param(webkit, marks=pytest.mark.webkit, id="webkit"),
    ],
)
def test_a_drag_a_point_the_table_an_expired_upload_and_a_link(engine, tmp_path):
    with served(workers=1, upload_hours=24) as server, engine.launched(tmp_path) as browser:
        browser.ask("SetWindowRect", width=1366, height=850)
        browser.ask("Navigate", url=server.url)
        browser.evaluate(CATCH_ERRORS)
        browser.wait_for(f"{LABELS}.some(x => x.includes('hazel'))")

        browser.element("#beta[data-keyframes]")
        travel = browser.evaluate("document.querySelector('#beta input').offsetWidth") - THUMB
        press(browser, "#beta input", x=-travel // 6, drag=travel // 3)
        browser.wait_for(f"Math.abs({BETA} - 2) < 0.1")
        browser.element("#plot-map[data-exact=true] .beta-trails path")
        browser.act_on("#beta button", "ElementClick")
        browser.wait_for(f"{BETA} === 0.25")
        browser.element(f"{IDLE} #plot-map[data-exact=true][data-beta='0.25']")

        press(browser, "#maps .point-label")
        browser.element(f"{IDLE} #picked-point > *")
        browser.act_on("#tabs button:nth-child(2)", "ElementClick")
        browser.element(f"{IDLE} #tab td")

        browser.act_on("#file-first", "ElementSendKeys", text=str(EXAMPLES / "election.csv"))
        browser.wait_for(f"{LABELS}.some(x => x.includes('Republican'))")
        browser.element(IDLE)
        browser.wait_for(f"caExplorer.copies.has({TABLE})")
        assert browser.evaluate("failures") == []
        table = browser.evaluate(TABLE)
        in_database(server, "delete from scratch")
        browser.ask("Navigate", url=server.url)
        browser.evaluate(CATCH_ERRORS)
        browser.wait_for(f"{LABELS}.some(x => x.includes('Republican'))")
        browser.element(IDLE)
        assert browser.evaluate(TABLE) == table

        browser.act_on("[data-act*='\"share\"']", "ElementClick")
        link = browser.wait_for("location.href.includes('/s/') && location.href")
        assert browser.evaluate("failures") == []
        browser.ask("Navigate", url=link)
        assert browser.wait_for(f"{LABELS}.some(x => x.includes('Republican'))")


def test_the_help_works_without_what_an_older_safari_lacks(explorer):
    page = explorer.page
    in_sight = "caExplorer.help.controlsOnShow().map(x => x.outerHTML.slice(0, 40))"
    page.wait_for_selector("#beta[data-keyframes]")
    expected = page.evaluate(in_sight)
    page.add_init_script(
        "delete Element.prototype.checkVisibility; delete CSS.highlights; delete window.Highlight"
    )
    page.reload()
    page.wait_for_selector("#beta[data-keyframes]")
    page.evaluate("caExplorer.help.load()")
    assert page.evaluate(in_sight) == expected
    page.get_by_role("slider").focus()
    page.wait_for_selector(".help-mark")
