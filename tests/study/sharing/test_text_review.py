"""What the Share dialog says of a table of words."""

from dataclasses import replace

import numpy as np
import pytest

from ca_core import Table
from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.dataset import Dataset
from ca_study.compute.scheduler import Scheduler
from ca_study.settings import changed, validate
from ca_study.sharing.contents import contents
from ca_study.sharing.review import Review
from ca_study.sharing.shared_study import saved_study
from ca_study.storage import study_file
from tests.study.sharing.planted_texts import BY_TRADE, documents, study_of, survey
from tests.support import structured_counts

NAMES = ("Maria", "John", "Anna", "Peter", "Sarah", "David")


def review_of(dataset, numbered=False, **settings):
    return Review.of(study_of(dataset, **settings), Scheduler(), numbered=numbered)


def headings(review):
    return [x.heading for x in review.concerns()]


@pytest.mark.parametrize("weighted", [False, True])
def test_a_group_is_small_by_its_people_however_many_words_they_wrote(weighted):
    review = review_of(survey(weighted), text="why", pooled_by="job")
    assert min(review.held.dataset.table.margins[0]) > 10
    (concern,) = review.concerns()
    assert concern.items == ["job: clerk (2)"]
    assert headings(Review.of(review.held, Scheduler())) == [concern.heading]
    merge, leave = review.remedies()
    assert leave.effects == ["2 people are left out."]
    for remedy in (merge, leave):
        settings = validate(changed(review.study.settings) | remedy.change)
        mended = Review.of(replace(review.study, settings=settings), Scheduler())
        assert not headings(mended) and b"clerk" not in mended.document


def test_rare_words_and_long_documents_are_no_small_groups():
    assert not headings(review_of(survey(), text="why", **BY_TRADE, min_total={"word": 1}))
    assert not headings(review_of(documents(), pooled_by="year", bands={"year": 12}))
    assert not headings(review_of(documents(), pooled_by=""))
    assert headings(review_of(documents(words=5), pooled_by="year", bands={"year": 12}))


@pytest.mark.parametrize("data", [lambda: documents(words=5), survey])
def test_a_line_for_each_short_text_is_asked_about(data):
    review = review_of(data(), text="why", pooled_by="")
    assert headings(review) == ["This looks like one line for each answer"]


@pytest.mark.parametrize(
    ("label", "why"),
    [
        (lambda k: f"2024-{k} talk with {NAMES[k % 6]} final version", "people's names"),
        (lambda k: f"interview_{k}", "one line for each person"),
    ],
)
def test_documents_that_are_called_after_people_can_be_numbered(label, why):
    dataset = documents(labels=tuple(map(label, range(30))))
    assert headings(review_of(dataset, pooled_by="")) == [f"This looks like {why}"]
    numbered = review_of(dataset, numbered=True, pooled_by="")
    assert numbered.held.dataset.table.rows == tuple(map(str, range(1, 31)))
    assert "barn" in numbered.held.dataset.table.columns
    assert not headings(review_of(dataset, **BY_TRADE))


def test_numbering_says_which_words_of_the_labels_stay_on_the_map():
    labels = ("Maria Barn", *(f"{NAMES[k % 6]} {'x' * k}" for k in range(1, 30)))
    review = review_of(documents(labels=labels), numbered=True, pooled_by="")
    assert "still on the map: barn." in review.done[-1]


def test_numbered_groups_keep_their_sizes():
    dataset = documents()
    speakers = Annotation("speaker", tuple(np.repeat(NAMES[:3], [5, 10, 15]).tolist()))
    dataset = replace(dataset, annotations=(replace(dataset.annotations[0], columns=(speakers,)),))
    review = review_of(dataset, numbered=True, pooled_by="speaker")
    table, sizes = review.held.dataset.table, review.held.dataset.pooling.sizes
    assert [sizes[table.rows[k]] for k in np.argsort(table.margins[0])] == [5, 10, 15]
    assert b"Maria" not in review.document


def test_the_dialog_and_a_saved_file_say_what_is_held_and_lost():
    review = review_of(documents(), **BY_TRADE)
    parts = {x.heading: x for x in contents(review.held)}
    assert parts["Texts"].brief.startswith("None")
    assert parts["Sizes of the groups"].items == ["sea: 10", "farm: 10", "town: 10"]
    assert "cannot test the groups, show sentences" in review.in_brief()


def test_a_study_file_keeps_pooled_sites_and_a_link_only_their_groups():
    sites = tuple(f"plot {k}" for k in range(12))
    table = Table(structured_counts(0, 12, 5), [sites, tuple("abcde")], ["site", "species"])
    soil = Annotations("site", sites, (Annotation("soil", ("clay", "sand", "loam") * 4),))
    study = study_of(Dataset(table, "counts", annotations=(soil,)), pooled_by="soil")
    saved = study_file.decode(study_file.encode(saved_study(study, Scheduler())))
    assert saved.dataset.table.rows == sites and saved.settings.pooled_by == "soil"
    review = Review.of(study, Scheduler())
    assert b"plot" not in review.document and not headings(review)
    assert review.held.dataset.table.counts.tolist() == study.table.counts.tolist()


def test_written_answers_that_are_also_categories_are_asked_about():
    cases = survey().data
    dataset = replace(survey(), data=replace(cases, texts=(cases.answers_to("region"),)))
    heading = "Some categories are written answers"
    assert headings(review_of(dataset)) == [heading]
    assert heading not in headings(review_of(dataset, crossed=["trade", "job"]))
    study = study_of(dataset, crossed=["trade", "job"])
    assert heading in headings(Review.of(study, Scheduler(), whole=True))
    assert Review.of(study, Scheduler(), texts=True).held.dataset.data.text_names == ("region",)
