"""A social scientist's whole task: from an SPSS file to described segments, a deck and a link."""

import io

import numpy as np
import pandas as pd
import pyreadstat
from playwright.sync_api import expect
from pptx import Presentation

TRUST = ["The police", "The courts", "Parliament", "Newspapers", "Scientists", "Large companies"]
HABITS = ["Read a printed newspaper", "Watch the evening news", "Follow news on social media"]
AMOUNTS = {1: "Not at all", 2: "A little", 3: "Quite a lot", 4: "Completely", 8: "Don't know"}
TIMES = {1: "Never", 2: "Rarely", 3: "Sometimes", 4: "Often"}


def write_survey(path, count=1_500):
    """Three kinds of people: the trusting, the wary, and the young who live online."""
    rng = np.random.default_rng(0)
    kinds = rng.choice(3, count, p=[0.45, 0.35, 0.2])

    def answers(*means):
        return np.rint(np.array(means)[kinds] + rng.normal(0, 0.6, count)).clip(1, 4)

    columns = {"id": 50_000 + rng.permutation(count)}
    wordings, values = {"id": "Respondent number"}, {"sex": {1: "Man", 2: "Woman"}}
    for k, item in enumerate(TRUST, 1):
        given = np.where(rng.random(count) < 0.03, 8, answers(3.5, 1.4, 2.5))
        columns[f"Q1_{k}"], values[f"Q1_{k}"] = (
            np.where(rng.random(count) < 0.02, np.nan, given),
            AMOUNTS,
        )
        wordings[f"Q1_{k}"] = f"How much do you personally trust each of these? - {item}"
    for k, item in enumerate(HABITS, 1):
        columns[f"Q2_{k}"], values[f"Q2_{k}"] = (
            answers(*((2, 2, 4) if k == 3 else (3, 3, 1))),
            TIMES,
        )
        wordings[f"Q2_{k}"] = f"In a usual week, how often do you do the following? - {item}"
    columns["sex"] = rng.integers(1, 3, count)
    columns["age"] = np.rint(np.array([55, 50, 26])[kinds] + rng.normal(0, 6, count)).clip(16)
    columns["weight"] = rng.gamma(9, 1 / 9, count)
    frame = pd.DataFrame(columns)
    pyreadstat.write_sav(frame, str(path), column_labels=wordings, variable_value_labels=values)
    return frame.assign(kind=kinds)


def test_from_an_spss_file_to_described_segments(explorer, visit, tmp_path):
    people, page = write_survey(tmp_path / "trust.sav"), explorer.page
    explorer.upload(tmp_path / "trust.sav")
    expect(page.locator("#maps .point-label").first).to_be_visible()
    assert explorer.settings()["method"] == "mca"
    assert "The police: Completely" in explorer.labels()

    for name in ("sex", "age"):
        explorer.choose(f"Role of {name}", "Supplementary")
    explorer.press("Make “don't know” and “refused” passive")
    expect(page.locator("#aside")).to_contain_text("The first 2 axes stand above noise")
    expect(page.locator("#aside")).to_contain_text("No link with these axes is shown for sex")
    assert not any("Don't know" in label for label in explorer.labels())

    explorer.choose("Segments", "best number")
    cards = page.locator(".segments section")
    expect(cards).to_have_count(3)
    for k, trait in enumerate(("Completely", "Not at all", "lower age")):
        expect(cards.nth(k)).to_contain_text(trait)
    explorer.press("Name the segments")
    page.get_by_label("Name of Segment 3").fill("Young and online")
    page.keyboard.press("Enter")
    expect(cards.nth(2)).to_contain_text("Young and online")

    saved = explorer.download(page.get_by_role("button", name="Save the cases").click)
    cases = pd.read_csv(io.BytesIO(saved), encoding="utf-8-sig").merge(people, on="id")
    assert len(cases) == len(people)
    assert ((cases["Segment"] == "Young and online") == (cases["kind"] == 2)).mean() > 0.97

    deck = Presentation(io.BytesIO(explorer.export("PowerPoint")))
    words = [x.text_frame.text for s in deck.slides for x in s.shapes if x.has_text_frame]
    assert any("Young and online" in text and "lower age" in text for text in words)

    viewer = visit(explorer.share())
    assert "Young and online" in viewer.labels()
    assert viewer.page.locator(".segments section").all_inner_texts() == cards.all_inner_texts()
    expect(viewer.page.get_by_role("button", name="Respondents", exact=True)).to_have_count(0)
