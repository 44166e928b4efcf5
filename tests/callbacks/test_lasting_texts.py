"""Work on texts lasts through new files, expiry and copies, and goes when it is deleted."""

import io
import zipfile

import pandas as pd
import pytest

from ca_core import InputError
from ca_host.config import Config
from ca_host.store import Store
from ca_study.intake.unmatched import matched_choices
from ca_study.storage import arrays, copies
from ca_study.storage.repository import Gone, Repository
from callbacks import sharing, tasks
from tests.callbacks.page import Page
from tests.study.sharing.planted_texts import CANARY, documents, survey

WORDS = {
    "own_stop_words": ["barn"],
    "phrases": ["customer service"],
    "merged": {"word": {"sea things": ["ship", "harbour", "galleon"]}},
    "left_out": {"word": ["flour"]},
}
MUSIC = [
    "violin",
    "cello",
    "trumpet",
    "drum",
    "flute",
    "organ",
    "choir",
    "melody",
    "rhythm",
    "chord",
    "tempo",
    "opera",
]


def folder(texts, name="trades.zip", groups=("sea", "farm", "town")):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for k, text in enumerate(texts):
            archive.writestr(f"{groups[k % 3]}/{k}.txt" if groups else f"{k}.txt", text)
    return name, data.getvalue()


def answers(people=120, **renamed):
    cases = survey().data
    columns = {
        name: [labels[k] for k in codes]
        for name, labels, codes in zip(cases.variables, cases.labels, cases.codes, strict=True)
    }
    frame = pd.DataFrame(columns | {"why": list(cases.texts[0])}).rename(columns=renamed)
    return "survey.csv", frame[:people].to_csv(index=False).encode()


def speeches():
    return list(documents().corpus.texts)


@pytest.fixture
def page(tmp_path):
    return Page(tmp_path)


def with_folder(page):
    page.choose(folder(speeches()[:24]))
    fact = page.source.study.dataset.annotations[0].columns[0].name
    page.change(pooled_by=fact, **WORDS)
    return page.settings


def with_survey(page):
    page.choose(answers(100))
    page.change(text="why", pooled_by="trade", **WORDS)
    return page.settings


def about_words(settings):
    return {name: x for name, x in settings.items() if name in (*WORDS, "text", "pooled_by")}


@pytest.mark.parametrize(
    ("start", "update"),
    [
        (with_folder, lambda: folder(speeches())),
        (with_folder, lambda: folder([f"{x} Corrected." for x in speeches()])),
        (with_survey, answers),
    ],
)
def test_an_update_keeps_the_vocabulary_and_the_pooling(page, start, update):
    before = start(page)
    page.choose(update())
    assert about_words(page.settings) == about_words(before)
    assert "choices were kept" in page.reply["notice"] and "Could not" not in page.reply["notice"]
    assert "sea things" in page.analysis.table.columns


def music():
    return folder(f"We heard the {', the '.join(MUSIC[k % 7 :] * 4)}." for k in range(24))


@pytest.mark.parametrize(
    ("start", "other"),
    [
        (with_folder, music),
        (with_folder, answers),
        (with_folder, lambda: ("t.csv", b",a,b,c\nx,9,2,3\ny,1,8,3\nz,2,2,9\n")),
        (with_survey, music),
        (with_survey, lambda: answers(why="complaint")),
    ],
)
def test_nothing_about_words_follows_to_other_texts(page, start, other):
    start(page)
    before = page.study["table"]
    page.choose(other())
    assert page.study["table"] != before and page.analysis.maps
    assert not about_words(page.settings).keys() - {"pooled_by"}


def test_a_fact_that_an_update_lacks_is_named_and_blocks_nothing(page):
    with_folder(page)
    page.choose(folder(speeches(), groups=()))
    assert about_words(page.settings) == WORDS and "pooled by" in page.reply["notice"]
    assert len(page.analysis.table.rows) == 30


@pytest.mark.parametrize("start", [with_folder, with_survey])
def test_choices_about_words_fit_the_file_that_is_chosen_again(page, start):
    settings, study = start(page), page.opened.study
    carried = matched_choices(study.dataset, study.settings, page.repository.scheduler())
    assert (carried.settings, carried.lost) == (settings, {})


@pytest.mark.parametrize("start", [with_folder, with_survey])
def test_a_browser_s_copy_brings_back_the_texts(page, start, tmp_path):
    start(page)
    reference, old = page.study["table"], page.repository
    record, new = (
        copies.record_of(old, reference),
        Repository(Store(Config(data_dir=tmp_path / "b"))),
    )
    for key, size in record.sizes.items():
        new.begin_file(size, copies.file_of(old, reference, key), key)
    copies.take_back(new, reference, new.hold_file(copies.table_of(old, reference, 2**30)))
    restored = Repository(new.store)
    assert copies.record_of(restored, reference) == record
    assert restored.open(reference).study.dataset.digest == page.source.study.dataset.digest


def test_other_answers_are_other_data(page):
    name, data = answers()
    digests = set()
    for content in (data, data.replace(b"We saw", b"We met", 1)):
        page.choose((name, content))
        digests.add(copies.record_of(page.repository, page.study["table"]).digest)
    assert len(digests) == 2


@pytest.mark.parametrize("start", [with_folder, with_survey])
def test_a_deleted_study_leaves_no_text_on_the_server(page, start):
    start(page)
    reference, files = page.study["table"], page.source.origin.files
    page.repository.drop(reference)
    with pytest.raises(Gone, match="deleted"):
        page.repository.open(reference)
    assert files and not any(map(page.repository.files.has, files))


def test_the_export_menu_s_study_files_say_what_they_hold(page):
    with_survey(page)
    replies = {
        kind: tasks.export(
            page.repository, {"study": page.study, "format": kind}, page.repository.scheduler()
        )
        for kind in ("json", "cases", "texts")
    }
    assert [bool(x.get("lacksTexts")) for x in replies.values()] == [True, True, False]
    assert [b'"texts":' in x["document"][1] for x in replies.values()] == [False, False, True]
    assert "100 written answers to why, in full" in replies["texts"]["holds"]
    assert CANARY not in replies["json"]["holds"]


def test_a_link_that_could_not_be_opened_is_not_made(page, monkeypatch):
    with_folder(page)
    monkeypatch.setattr(arrays, "MAX_UNPACKED_BYTES", 20_000)
    with pytest.raises(InputError, match="that a link can hold"):
        sharing._share(page.repository, {"study": page.study, "texts": True})


def test_a_reading_of_another_text_takes_the_place_of_the_one_on_show(page):
    name, data = answers()
    frame = pd.read_csv(io.BytesIO(data))
    frame["how"] = [
        f"We heard a {MUSIC[k % 7]} and a {MUSIC[k % 11]}, {k} times." for k in range(120)
    ]
    page.choose((name, frame.to_csv(index=False).encode()))
    page.change(text="why", pooled_by="trade")
    (part,) = page.source.origin.parts
    page.send(parts=[part.with_options(text="how", variables=["region"]).model_dump()], again=True)
    table = page.analysis.table
    assert "violin" in table.columns and table.variables[0] == "region"
