"""An ecologist's two files, from the drop to a deck."""

import io

import pandas as pd
from playwright.sync_api import expect
from pptx import Presentation

from layouts.exports.pdf import pdf
from layouts.exports.scene import Path
from layouts.figures.style import CLUSTER_COLOURS
from tests.browser.test_scenes import scene_of, texts
from tests.support import EXAMPLES

MEADOWS = pd.read_csv(EXAMPLES / "meadows.csv", index_col=0)
PLANTS = ("plants.csv", MEADOWS.iloc[:, 6:].to_csv().encode())
SITES = ("sites.csv", MEADOWS.iloc[:0:-1, :6].rename(index={"B2": "B 22"}).to_csv().encode())


def test_a_dropped_file_of_facts_explains_the_table_and_reaches_the_exports(explorer):
    page = explorer.page
    explorer.upload(PLANTS)
    explorer.method("cca")
    expect(page.locator("#maps")).to_contain_text("needs annotations")
    explorer.upload(SITES)
    expect(explorer.note("without annotations: A1 and B2")).to_be_attached()
    expect(explorer.note("passed over: B 22")).to_be_attached()
    explorer.choose("Allow for", "valley")
    explorer.reveal(page.locator("#bar .chip", has_text="slope")).click()
    explorer.close_menus()
    expect(page.locator("#aside .is-finding")).to_contain_text(
        "With valley allowed for, management, pH"
    )
    explorer.unfold("Annotations")
    explorer.choose("Colour by", "management")
    explorer.press("Ellipses")
    explorer.choose("Fit as arrows", "slope")
    explorer.press("Hide mown")
    arrows = {"pH", "moisture", "altitude (m)", "slope (°)"}
    assert set(page.locator("#maps .arrow-label").all_text_contents()) == arrows

    scene = scene_of(explorer)
    assert set(texts(scene, "tick")) == arrows
    assert {"management:", "grazed", "Predictors"} <= set(texts(scene))
    tints = {
        x.fill[:7] for x in scene.shapes if isinstance(x, Path) and len(x.points) > 60 and x.fill
    }
    assert len(tints) == 2 and tints <= set(CLUSTER_COLOURS)
    assert pdf(scene).startswith(b"%PDF")
    slide = Presentation(io.BytesIO(explorer.export("PowerPoint"))).slides[0]
    words = " ".join(x.text_frame.text for x in slide.shapes if x.has_text_frame)
    assert all(x in words for x in (*arrows, "allowing for valley", "management is mown"))


def test_the_user_can_say_what_a_second_file_is(explorer):
    page = explorer.page
    explorer.upload(SITES, PLANTS)
    expect(page.locator("#alert")).to_contain_text("sites.csv was read as annotations")
    expect(page.locator("#annotation-controls")).to_contain_text("management")
    explorer.reveal(page.locator("#source .chip", has_text="sites.csv")).click()
    expect(page.locator("#annotation-controls")).to_be_empty()
    explorer.upload(("more.csv", MEADOWS.iloc[:, 2:4].to_csv().encode()), second=True)
    expect(page.locator("#annotation-controls")).to_contain_text("slope")
    explorer.press("It is a table of its own")
    expect(page.locator("#read-summary")).to_contain_text("48 × 2")
    explorer.upload(PLANTS)
    explorer.upload(("autumn.csv", PLANTS[1]), second=True)
    expect(page.locator("#alert")).to_contain_text("autumn.csv was read as a wave")
    assert explorer.settings()["method"] == "matched"


def test_blocks_selection_and_a_site_without_a_value(explorer):
    page, gappy = explorer.page, MEADOWS.copy()
    gappy.loc["B2", "pH"] = None
    explorer.upload(PLANTS)
    explorer.upload(("sites.csv", gappy.iloc[:, :6].to_csv().encode()))
    explorer.method("cca")
    explorer.press("Place as supplementary")
    expect(explorer.note("no fitted (LC) place")).to_be_attached()
    explorer.choose("Shuffle within blocks", "valley")
    explorer.press("Forward selection among these", role="switch")
    expect(page.locator("#predictors-menu > summary")).to_contain_text(
        "(selected from 5), within each valley"
    )
    explorer.tab("Predictors")
    expect(page.get_by_text("Steps of the forward selection").first).to_be_visible()
    expect(page.get_by_text("Each predictor, last")).to_have_count(0)
