"""A crowded canonical map, on the page and in a journal's sizes."""

import re

from playwright.sync_api import expect

from ca_study.settings import validate
from ca_study.storage import study_file
from ca_study.study import Study
from layouts.exports.documents import STUDY_ENDING
from tests.field_survey import field_survey

PREDICTORS = ("Water", "Slope", "clay", "peat", "sand", "Stream: No", "Stream: Yes", "hummock")


def test_every_predictor_is_named_and_site_numbers_take_only_spare_room(explorer):
    page, study = explorer.page, Study("field", field_survey(), validate({}))
    explorer.upload((f"field{STUDY_ENDING}", study_file.encode(study)))
    explorer.method("cca")
    expect(page.locator("#maps")).to_contain_text("97 of 137 points are drawn")
    for name in PREDICTORS:
        expect(page.locator("#maps .map-labels").get_by_text(name, exact=True)).to_be_visible()
    explorer.unfold("Export")
    page.get_by_role("button", name="Image, with a preview").click()
    page.get_by_role("button", name="Journal page").click()
    save = page.locator("#publish-dialog").get_by_role("button", name="SVG")
    texts = set(re.findall(">([^<]+)<", explorer.download(save.click).decode()))
    assert texts >= set(PREDICTORS)
    assert 0 < len(texts & set(map(str, range(5, 71)))) < 45
    page.keyboard.press("Escape")
    explorer.choose("Species drawn", "the commonest 10 of 60")
    expect(page.locator("#maps")).to_contain_text("87 of 137 points are drawn")
