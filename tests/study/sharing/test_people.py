"""Tables whose lines are people are told from tables of things."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

from ca_core import Table
from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.dataset import Dataset
from ca_io.examples import EXAMPLES, example_dataset
from ca_io.notes import Note, NoteKind
from ca_study.compute.scheduler import Scheduler
from ca_study.run import run
from ca_study.settings import validate
from ca_study.sharing.contents import contents
from ca_study.sharing.review import Review
from ca_study.study import Study

_rng = np.random.default_rng(0)
RATINGS = _rng.integers(1, 6, (12, 4))
FINDS = _rng.poisson(0.9, (12, 4)) + np.eye(12, 4, dtype=int)
LARGE = _rng.poisson(80, (12, 4))
SURNAMES = [
    "Okafor",
    "Smith",
    "Novak",
    "Rossi",
    "Khan",
    "Berg",
    "Silva",
    "Chen",
    "Weber",
    "Dubois",
    "Sato",
    "Evans",
]
GIVEN = [
    "Anna",
    "José",
    "Priya",
    "Tom",
    "Chinedu",
    "Mei",
    "Sven",
    "Fatima",
    "Bartholomew",
    "Laura",
    "Piotr",
    "Zoë",
]
MAILS = [f"{x.lower()}@example.org" for x in SURNAMES]


def numbered(pattern):
    return [pattern.format(k) for k in range(10, 22)]


def review(cells, heading, rows, settings=None, turned=False, **options):
    table = Table(cells, [rows, ["taste", "price", "look", "smell"]], [heading, "column"])
    dataset = Dataset.of(table.transpose(1, 0) if turned else table)
    return Review.of(Study("file", dataset, validate(settings or {})), Scheduler(), **options)


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(
    ("cells", "heading", "rows", "why"),
    [
        (LARGE, "row", MAILS, "e-mail addresses"),
        (LARGE, "row", [*SURNAMES[1:], "Write to a.b@example.org"], "e-mail addresses"),
        (LARGE, "row", numbered("+44 7700 9000{}"), "phone numbers"),
        (LARGE, "row", numbered("(202) 555-01{}"), "phone numbers"),
        (
            LARGE,
            "row",
            [f"{x} {y}" for x, y in zip(GIVEN, SURNAMES, strict=True)],
            "people's names",
        ),
        (
            LARGE,
            "row",
            [f"{y}, {x}" for x, y in zip(GIVEN, SURNAMES, strict=True)],
            "people's names",
        ),
        (LARGE, "row", [f"Dr {x}" for x in SURNAMES], "people's names"),
        (LARGE, "row", numbered("R_3kTq9ZxWb7LmP{}"), "people's ids"),
        (LARGE, "row", numbered("Patient {}"), "people's ids"),
        (FINDS, "Respondent ID", numbered("A{}"), "one line for each person"),
        (FINDS, "surname", SURNAMES, "one line for each person"),
        (RATINGS, "row", numbered("{}"), "one line for each person"),
    ],
)
def test_people_are_noticed(cells, heading, rows, why, turned):
    (concern,) = review(cells, heading, rows, turned=turned).concerns()
    assert concern.heading == f"This looks like {why}"


@pytest.mark.parametrize(
    ("cells", "heading", "rows"),
    [
        (FINDS, "grave", numbered("{}")),
        (FINDS, "ID", numbered("G{}")),
        (RATINGS, "site", numbered("{}")),
        (RATINGS, "row", numbered("Plot {}")),
        (FINDS, "name", [f"Carex {x.lower()}i" for x in SURNAMES]),
        (
            LARGE,
            "subject",
            [
                "art",
                "law",
                "maths",
                "music",
                "drama",
                "French",
                "Latin",
                "sport",
                "logic",
                "IT",
                "PE",
                "RE",
            ],
        ),
        (LARGE, "row", numbered("01.03.20{}")),
        (LARGE, "row", numbered("1990-20{}")),
        (LARGE, "row", numbered("0.1234567{}")),
    ],
)
def test_things_are_not_taken_for_people(cells, heading, rows):
    assert list(review(cells, heading, rows).concerns()) == []


def test_a_long_list_of_ticks_is_taken_for_people_unless_its_heading_says_otherwise():
    ticks, rows = np.random.default_rng(0).random((80, 4)) < 0.5, list(map(str, range(100, 180)))
    assert review(ticks, "row", rows).can_be_numbered
    assert not review(ticks, "grave", rows).people


@pytest.mark.parametrize("key", EXAMPLES)
def test_no_example_raises_a_concern(key):
    study = Study(key, example_dataset(key), validate(EXAMPLES[key].settings))
    assert list(Review.of(study, Scheduler()).concerns()) == []


def test_numbering_keeps_the_map_and_its_edits_and_leaves_no_label_anywhere():
    third = f"mail: {MAILS[2]}"
    edits = {"names": {third: "Dr Novak"}, "emphasised": [third], "selected": [third]}
    before = review(RATINGS, "mail", MAILS, edits | {"supplementary": {"mail": MAILS[:1]}})
    facts = Annotations("mail", tuple(MAILS), (Annotation("team", ("a", "b") * 6),))
    study = replace(
        before.study,
        dataset=replace(before.study.dataset, annotations=(facts,)),
        settings=before.study.settings.model_copy(update={"colour_by": "team"}),
        notes=(Note(f"Read as 0: 1 cell, starting with {MAILS[1]}.", kind=NoteKind.CELLS),),
    )
    assert Review.of(study, Scheduler()).can_be_numbered
    after = Review.of(study, Scheduler(), numbered=True)
    assert b"example.org" not in after.document and b"Novak" not in after.document
    (marked,) = after.held.settings.emphasised
    table, line = after.held.table, int(marked.removeprefix("mail: ")) - 1
    assert table.counts[line].tolist() == RATINGS[2].tolist() and not after.can_be_numbered
    (facts,) = after.held.dataset.annotations
    assert facts.labels == table.rows
    teams = zip(table.counts.tolist(), facts.columns[0].values, strict=True)
    assert sorted(teams) == sorted(zip(RATINGS.tolist(), "ab" * 6, strict=True))
    mine, theirs = (run(x.dataset, x.settings).maps[0].sets for x in (study, after.held))
    for one, other in zip(mine, theirs, strict=True):
        assert np.allclose(sorted(one.xy.round(9).tolist()), sorted(other.xy.round(9).tolist()))
    (concern,) = after.concerns()
    assert "only numbers for labels" in concern.text


STAFF = [f"{x} {y}" for x, y in zip(GIVEN, SURNAMES, strict=True)]


@pytest.mark.parametrize("turned", [False, True])
def test_a_numbered_link_is_the_same_whatever_the_order_of_the_file(turned):
    cells, documents = RATINGS.copy(), set()
    cells[5] = cells[6]
    for seed in range(4):
        order = np.random.default_rng(seed).permutation(12)
        rows = [STAFF[k] for k in order]
        chosen = [x for x in rows if x in STAFF[2:6]]
        edits = {"emphasised": [f"staff: {x}" for x in chosen], "supplementary": {"staff": chosen}}
        documents.add(review(cells[order], "staff", rows, edits, turned, numbered=True).document)
    assert len(documents) == 1


@pytest.mark.parametrize("kind", [np.array, csr_array])
def test_the_numbers_follow_the_cells_and_not_the_labels(kind):
    def lines(rows):
        table = Table(kind(RATINGS), [rows, list("wxyz")], ["staff", "column"])
        study = Study("file", Dataset.of(table), validate({}))
        held = Review.of(study, Scheduler(), numbered=True).held.table
        return [held.line(0, k).tolist() for k in range(12)]

    assert lines(STAFF) == lines(STAFF[::-1]) != RATINGS.tolist()


def test_one_who_is_both_a_row_and_a_column_has_one_number():
    cells = _rng.integers(1, 9, (12, 12)) + 50 * np.eye(12, dtype=int)
    table = Table(cells[:, ::-1], [STAFF, STAFF[::-1]], ["from", "to"])
    study = Study("file", Dataset.of(table), validate({}))
    held = Review.of(study, Scheduler(), numbered=True).held.table
    assert held.rows == held.columns and (held.counts.diagonal() > 50).all()


@pytest.mark.parametrize("text", ["Tom Rossi is late", "ROSSI's year", "Ask jose", "Evans left"])
def test_numbering_leaves_out_every_text_that_names_someone_and_says_so(text):
    texts = {
        "study_name": text,
        "footnote": text,
        "titles": {"map": text},
        "subtitles": {"map": "Staff by taste"},
        "names": {"column: look": text},
        "groups": {text: ["column: look"]},
        "group_colours": {text: "#112233"},
        "axis_ends": {"map": [{"text": text, "side": "left"}]},
        "left_out": {"staff": ["Zoë Evans"]},
    }
    after = review(RATINGS, "staff", STAFF, texts, numbered=True)
    assert text.encode() not in after.document and f"“{text}”" in after.done[1]
    assert after.held.settings.subtitles == {"map": "Staff by taste"}
    assert after.held.settings.group_colours == {"Group 1": "#112233"}


def test_numbering_reaches_an_annotation_that_names_people_and_leaves_no_stray_text():
    owners = Annotation("owner", ("Rossi's family", "the council", "") * 4)
    edits = {
        "colour_by": "owner",
        "hidden_levels": {"owner": ["Rossi's family"]},
        "axis_ends": {"map": [{"text": "Like Rossi", "side": "left"}]},
    }
    study = review(RATINGS, "staff", STAFF).study
    dataset = replace(study.dataset, annotations=(Annotations("staff", tuple(STAFF), (owners,)),))
    after = Review.of(Study("file", dataset, validate(edits)), Scheduler(), numbered=True)
    assert b"Rossi" not in after.document and "texts of owner" in after.done[1]
    assert after.held.dataset.annotations[0].columns[0].levels == ("owner 1", "owner 2")
    assert "Your words" not in [part.heading for part in contents(after.held)]


def test_long_labels_that_begin_alike_can_be_told_apart_in_brief():
    rows = [f"How satisfied are you with the quality of our {x}" for x in ("food", "staff", "wine")]
    brief = contents(review(LARGE[:3], "item", rows).held)[1].brief
    assert brief == "How satisf…food, How satisf…staff and How satisf…wine"


def test_an_address_in_a_title_is_noticed_and_every_text_is_listed():
    texts = {
        "study_name": "Tasting",
        "footnote": "In confidence",
        "titles": {"map": "Ask kim@example.org"},
        "names": {"column: look": "Looks"},
        "groups": {"Senses": ["column: look"]},
        "axis_ends": {"map": [{"text": "Dear", "side": "left"}]},
    }
    found = review(LARGE, "row", numbered("{}"), texts)
    assert [x.heading for x in found.concerns()] == ["A text has an e-mail address"]
    listed = {part.heading: part.items for part in contents(found.held)}
    assert listed["Columns"][2] == "Looks (look)"
    assert (listed["The study's name"], listed["Footnote"]) == (["Tasting"], ["In confidence"])
    assert [listed[x] for x in ("Titles", "Groups", "Names of axis ends")] == [
        ["Ask kim@example.org"],
        ["Senses"],
        ["Dear"],
    ]
