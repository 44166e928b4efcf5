"""The title and the short reading of a table of words, on texts whose truth is built."""

import re

import numpy as np

from ca_io.examples import example_dataset
from ca_study.intake.opening_colours import with_opening_colours
from ca_study.names.titles import plain
from ca_study.run import run
from ca_study.settings import Settings, validate
from tests.open_questions import SUBJECTS, WHY, documents, survey


def title_and_finding(dataset, **settings):
    presentation = run(dataset, validate(settings)).presentation
    return presentation.title, plain(presentation.in_short[0].pieces).replace("“", "").replace(
        "”", ""
    )


def test_a_group_is_named_with_its_own_words_and_its_answers_are_counted():
    dataset = survey()
    title, finding = title_and_finding(dataset, text=WHY, pooled_by="age", lemmas=False)
    group, words = title.split()[0].lower(), re.findall("“(.*?)”", title)
    assert words and {*words} <= {*" ".join(SUBJECTS[group]).split()}
    cases = dataset.data
    own = [
        x
        for x, k in zip(cases.texts[0], cases.codes[0], strict=True)
        if x and cases.labels[0][k] == group
    ]
    users = sum(words[0] in re.findall(r"\w+", x) for x in own)
    assert f"It is in {users} of that group's {len(own)} answers." in finding


def test_groups_that_talk_alike_get_no_word_in_their_title():
    title, _ = title_and_finding(survey(), text=WHY, pooled_by="sex")
    assert title == "No difference in words by sex stands out from chance"


def test_the_main_contrast_gives_the_counts_of_the_documents_that_it_names():
    dataset = documents()
    _, finding = title_and_finding(dataset, lemmas=False)
    sides = re.search(r"between (.*) on one side, and (.*) on the other", finding).groups()
    figures = re.findall(r"(d\d+) (?:they come )?to (\d+) against (\d+)", finding)
    assert len(figures) == 2
    for label, *counts in figures:
        words = re.findall(r"\w+", dataset.corpus.texts[int(label[1:])])
        assert [*map(int, counts)] == [
            sum(x in re.split(", | and ", side) for x in words) for side in sides
        ]


def test_the_speeches_run_from_the_early_years_to_the_late_ones():
    dataset = example_dataset("inaugural")
    analysis = run(dataset, with_opening_colours(Settings(), dataset))
    speeches = analysis.maps[0].active(0)
    years = [int(label[:4]) for label in speeches.labels]
    assert abs(np.corrcoef(speeches.xy[:, 0], years)[0, 1]) > 0.8
    assert "“America”" in analysis.presentation.title
    assert analysis.settings.colour_by == "year"


def test_bands_of_years_are_named_as_times():
    settings = validate({"pooled_by": "year", "bands": {"year": [1995, 2010]}})
    assert run(documents(), settings).table.rows == ("before 1995", "1995 to 2009", "2010 or later")
