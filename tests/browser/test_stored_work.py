"""A database and a browser's Recent, as the release that brought format 2 left them.

`shown.json` has what that release's page showed for each upload and link.
"""

import json
import shutil

import pytest
import requests
from playwright.sync_api import expect

from tests.serving import served
from tests.support import DATA, up_to_rounding

FORMAT_2 = DATA / "format-2"
STORAGE = json.loads((FORMAT_2 / "local-storage.json").read_bytes())
SHOWN = json.loads((FORMAT_2 / "shown.json").read_bytes())
STUDIES = json.loads(STORAGE["ca-explorer-recent"])
LINKS = json.loads(STORAGE["ca-explorer-link-details"])


@pytest.fixture
def returning(visit, tmp_path):
    shutil.copy(FORMAT_2 / "ca-explorer.sqlite3", tmp_path)
    # The lifetime with which the uploads were stored, so that they have not expired.
    with served(workers=1, data_dir=tmp_path, upload_hours=10**6) as server:
        kept = [{"name": name, "value": value} for name, value in STORAGE.items()]
        origins = [{"origin": server.url.rstrip("/"), "localStorage": kept}]
        explorer = visit(server.url, storage_state={"origins": origins})
        yield explorer
        explorer.page.close()  # or it would log the loss of its server


def open_recent(explorer, reference):
    explorer.press("Recent")
    explorer.page.locator(f"#recent-dialog [data-act*='{reference}']", has_text="Open").click()
    explorer.settle()


def assert_shown_as_before(explorer, reference):
    page, before = explorer.page, SHOWN[reference]
    assert page.evaluate("caExplorer.study.accepted().table") == reference
    assert page.text_content("#alert") == ""
    assert explorer.drawn(before["plot"]) == up_to_rounding(before["points"], 1e-9)
    assert page.get_attribute("body", "data-cases") == json.dumps(before["has_cases"])
    assert [x for x in before["notes"] if not explorer.note(x).count()] == []


def test_uploads_and_links_of_format_2_open_whole_from_recent(returning):
    page = returning.page
    assert {x["study"]["table"] for x in STUDIES} | {f"link:{x}" for x in LINKS} == set(SHOWN)
    for link in LINKS:
        open_recent(returning, f"link:{link}")
        assert_shown_as_before(returning, f"link:{link}")
        tabs = {"Table" if x == "Cells" else x for x in SHOWN[f"link:{link}"]["tabs"]}
        assert tabs <= set(returning.tab_titles())
    for entry in STUDIES:
        open_recent(returning, entry["study"]["table"])
        assert_shown_as_before(returning, entry["study"]["table"])
        assert returning.settings() == entry["study"]["settings"]

    # The raw file is stored too, so a note's button can still read it in another way.
    returning.press("Keep the totals")
    expect(page.locator("#read-summary")).to_contain_text("5 × 5")

    link = f"{page.url}s/{next(iter(LINKS))}"
    assert requests.get(link, timeout=30).ok
    returning.press("Recent")
    returning.press("Delete the link to totals")
    returning.press("Delete the link to totals for good")
    expect(page.locator("#recent-links li")).to_have_count(len(LINKS) - 1)
    assert requests.get(link, timeout=30).status_code == 404


def test_a_recent_study_of_format_2_keeps_its_rule_for_segments(visit, server):
    explorer = visit(server.url)
    study = {"table": "example:election", "settings": {"method": "mca", "segments": "auto"}}
    entry = {"study": study, "name": "Voters", "time": 1, "tables": [study["table"]]}
    for stored, rule in ((entry, "auto-from-3"), (entry | {"format": 3}, "auto")):
        script = "text => { localStorage.clear(); localStorage['ca-explorer-recent'] = text }"
        explorer.page.evaluate(script, json.dumps([stored]))
        open_recent(explorer, study["table"])
        assert explorer.settings()["segments"] == rule
