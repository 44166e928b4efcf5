"""Choosing a PowerPoint template, and the deck that follows."""

import io
from itertools import combinations

from playwright.sync_api import expect
from pptx import Presentation

from layouts.exports.deck.template_layouts import box_of
from tests.templates import clients


def choose(explorer, name, content):
    explorer.unfold("Export")
    with explorer.page.expect_file_chooser() as chooser:
        explorer.page.get_by_role("button", name="Use a template").click()
    chooser.value.set_files({"name": name, "mimeType": "application/zip", "buffer": content})


def deck(explorer):
    return Presentation(io.BytesIO(explorer.export("PowerPoint")))


def test_a_template_outlives_a_reload_and_a_refusal_until_it_is_removed(visit, server):
    explorer = visit(server.url)
    page, alert = explorer.page, explorer.page.locator("#alert")
    explorer.example("brands")
    study_file = explorer.export("Study file (JSON)")
    choose(explorer, "<Acme>.potx", clients())
    expect(alert).to_contain_text("Your decks now take the look of <Acme>.potx.")
    assert explorer.export("Study file (JSON)") == study_file
    choose(explorer, "old.ppt", b"\xd0\xcf\x11\xe0")
    expect(alert).to_contain_text("old Office format")
    page.reload()
    explorer.settle()

    slides = deck(explorer)
    assert slides.slide_width / slides.slide_height == 4 / 3
    first = slides.slides[0]
    assert first.shapes.title.text.startswith("Nokia")
    labels = [box_of(x) for x in first.shapes if x.name.startswith("Label: ")]
    assert len(labels) == 20
    assert not any(
        one.within(other).area > 0.05 * one.area for one, other in combinations(labels, 2)
    )

    explorer.unfold("Export")
    expect(page.locator("#template-name")).to_have_text("Template: <Acme>.potx")
    page.get_by_role("button", name="Remove the template").click()
    expect(alert).to_contain_text("The template was removed")
    slides = deck(explorer)
    assert slides.slide_width / slides.slide_height == 16 / 9


def test_a_deck_waits_for_a_template_that_is_being_checked(visit, server):
    explorer = visit(server.url)
    page = explorer.page
    explorer.example("brands")
    # The check is held back until the deck has been asked for.
    page.evaluate(
        """() => {
          const ca = window.caExplorer, { ask } = ca.publishing, { deckTemplate } = ca;
          const pressed = new Promise((resolve) => {
            ca.deckTemplate = () => (resolve(), deckTemplate());
          });
          ca.publishing.ask = (...given) => pressed.then(() => ask(...given));
        }"""
    )
    choose(explorer, "Acme.potx", clients())
    slides = deck(explorer)
    assert slides.slide_width / slides.slide_height == 4 / 3
