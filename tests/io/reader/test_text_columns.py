"""Open questions are found and kept, and a file that is mainly texts opens on its words."""

import io

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from ca_cli import main
from ca_io.reader import ReadOptions, read_file
from ca_io.texts.groups import likeliest_group
from tests.io.helpers import CSV, note, read, refusal
from tests.io.texts_to_read import cells, counted, csv, reviews, sentences, speeches, survey

AWKWARD = 'The "bread", sadly,\nwas stale.\n\nSo was  the café\'s cake; <b>twice</b>'


def saved(frame, kind, folder):
    path = folder / f"survey.{kind}"
    if kind in ("sav", "dta"):
        getattr(pyreadstat, f"write_{kind}")(frame, path)
    else:
        getattr(frame, {"xlsx": "to_excel"}.get(kind, f"to_{kind}"))(path, index=False)
    return path


@pytest.mark.parametrize("kind", ["csv", "xlsx", "sav", "dta", "parquet"])
def test_a_survey_keeps_each_answer_as_written(kind, tmp_path):
    frame = survey()
    frame.loc[:4, "why"] = [AWKWARD, "NA", "-99", "n/a", "None"]
    reading = read_file(saved(frame, kind, tmp_path), ReadOptions(survey="auto"))
    (texts,) = reading.dataset.data.texts
    assert list(texts) == [AWKWARD, "", "", "", *frame.why[4:]]
    assert reading.is_survey and reading.sure and not reading.dataset.text
    assert "why" in note(reading, "open question").text


def test_a_large_file_keeps_them_too():
    frame = survey(size=18_000)
    frame.loc[::100, "why"] = AWKWARD
    assert len(content := csv(frame)) > 2**20
    assert list(read(content, survey="auto").dataset.data.texts[0]) == list(frame.why)


def test_a_survey_has_the_numbers_that_it_has_without_its_open_question():
    whole, closed = (read(csv(x), survey="auto") for x in (survey(), survey().drop(columns="why")))
    assert whole.dataset.data.variables == closed.dataset.data.variables
    assert np.array_equal(whole.dataset.data.codes, closed.dataset.data.codes)
    assert whole.table.digest == closed.table.digest


@pytest.mark.parametrize("seed", range(5))
def test_only_what_people_wrote_is_text(seed):
    rng, frame = np.random.default_rng(seed), survey(seed)
    size = len(frame)
    first = rng.choice(["Ann", "Bo", "Cy", "Di", "Ed", "Flo", "Gus", "Hal", "Ida", "Jo"], size)
    last = rng.choice(
        [f"{x}{y}" for x in ("Ash", "Elm", "Oak") for y in ("ton", "by", "ley")], size
    )
    labels = [f"I would come back if the {x} were a little better" for x in sentences(rng, 9, 3, 2)]
    frame = frame.assign(
        **{
            "q7": [f"{x} {y}" for x, y in zip(first, last, strict=True)],
            "q8": [f"{k + 1} {y} Road, Leeds" for k, y in enumerate(last)],
            "What is your e-mail?": [f"{x}{k}@example.org" for k, x in enumerate(first)],
            "Why would you come back?": [*rng.choice(labels, size - 5), *sentences(rng, 5)],
            "Why these?": [x.replace(";", " ").lower() for x in rng.permutation(frame.modes)],
            "Anything else?": [x if rng.random() < 0.1 else "" for x in sentences(rng, size, 4)],
            "q9": sentences(rng, size, 25),
        }
    )
    found = read(csv(frame), survey="auto").dataset.data.text_names
    assert found == ("why", "Anything else?", "q9")


def test_the_role_is_given_and_taken():
    frame = survey().assign(shop=[f"Shop No. {k}" for k in range(240)])
    roles = {"shop": "text", "why": "ignored"}
    assert read(csv(frame), survey="auto", column_roles=roles).dataset.data.text_names == ("shop",)


def test_reviews_open_pooled_by_a_group_that_their_words_do_not_choose():
    frame = reviews()
    for texts in (
        frame.text,
        [f"{x} {'music ' * 9 * (y == 'man')}" for x, y in frame[["text", "sex"]].values],
    ):
        reading = read(csv(frame.assign(text=texts)), survey="auto")
        assert (reading.dataset.text, reading.dataset.pooled_by) == ("text", "stars")
        assert cells(reading.table) == counted(frame.stars, texts)
        assert reading.sure and not reading.is_survey
    assert "120 texts in the column “text”, pooled by stars" in reading.summary
    assert read(csv(frame), text="").table.variables != reading.table.variables
    assert read(csv(frame), variables=("stars", "sex")).table.shape == (5, 2)


def test_the_likeliest_group_has_a_few_levels():
    assert likeliest_group(read(csv(survey()), survey="auto").dataset, "why") == "region"


def test_the_likeliest_group_is_a_demographic_with_ample_groups():
    frame, rng = survey(size=300)[["why"]], np.random.default_rng(0)
    frame["frequencyGroupStudy"] = rng.choice(["Never", "Weekly", "Daily"], 300)
    frame["age group"] = rng.choice([f"{k}-{k + 4}" for k in range(20, 80, 5)], 300)
    years = ("First-year student", "Second-year student", "Junior", "Senior", "Graduate student")
    frame["yearInSchool"] = rng.choice(years, 300)
    assert likeliest_group(read(csv(frame), survey="auto").dataset, "why") == "yearInSchool"
    assert read(csv(frame), text="why", variables=("yearInSchool",)).table.rows == years


def test_named_groups_come_before_a_battery_of_scales_or_a_computed_score():
    frame, rng = survey(size=300)[["why"]], np.random.default_rng(0)
    frame["score"] = rng.choice([0.166667, 0.333333, 0.5], 300)
    for name in ("self rating", "anger", "fear", "joy"):
        frame[name] = rng.integers(1, 8, 300)
    frame["mood"] = rng.choice(["Calm", "Sad", "Tense"], 300)
    assert likeliest_group(read(csv(frame), survey="auto").dataset, "why") == "mood"


def test_a_stray_zero_byte_is_skipped_with_a_note():
    reading = read(CSV.replace("hazel", "ha\0zel").encode())
    assert reading.table.digest == read(CSV.encode()).table.digest
    assert "line 3" in note(reading, "zero byte").text


def test_texts_of_only_stop_words_are_told_the_way_out(tmp_path, capsys):
    (tmp_path / "a.txt").write_text("The and of it was to be, and it was.")
    (tmp_path / "b.txt").write_text("It is that we are of the and to the.")
    assert main(["analyse", str(tmp_path)]) != 0
    assert "stop_words=false" in capsys.readouterr().err
    assert main(["analyse", str(tmp_path), "--set", "stop_words=false"]) == 0


def test_speeches_stay_a_line_each_with_their_titles_and_facts():
    frame = speeches()
    reading = read(csv(frame), survey="auto")
    assert cells(reading.table) == counted(frame.title, frame.text)
    assert [x.name for x in reading.dataset.annotations[0].columns] == ["year", "party"]


def test_a_cell_may_hold_a_book():
    frame = speeches(3)
    frame.loc[1, "text"] = "\n".join([frame.text[1]] * 100)
    assert len(frame.text[1]) > 2**17
    assert read(csv(frame)).dataset.corpus.texts[1] == frame.text[1]


@pytest.mark.parametrize("heading", ["comments\n", "What would you change here?\n", ""])
def test_a_single_column_of_comments_loses_none(heading):
    texts = sentences(np.random.default_rng(0), 30, 14, 5)
    texts[3] += ", and the price, too"
    texts[-1] = "Note: the bread was stale."
    content = heading + "\n".join(texts[:-1]) + "\n\n" + texts[-1]
    reading = read_file(content.encode(), name="comments.csv")
    assert list(reading.dataset.corpus.texts) == texts


def test_a_table_with_long_labels_is_still_a_table():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.poisson(30, (30, 5)), sentences(rng, 30, 14, 7), [*"ABCDE"])
    reading = read(table.rename_axis("statement").to_csv(), survey="auto")
    assert reading.table.shape == (30, 5) and reading.sure


@pytest.mark.parametrize("frame", [reviews(), speeches(), reviews()[["sex", "text"]]])
def test_each_reading_on_offer_is_what_its_options_give(frame):
    reading = read(csv(frame), survey="auto")
    assert read_file(csv(frame), reading.options).table.digest == reading.table.digest
    for offered in reading.readings:
        again = read(csv(frame), **{"survey": "auto", **offered.options})
        assert again.readings[0].title == offered.title and again.sure


def test_any_question_can_be_the_group():
    frame = survey().assign(author=[f"Author {k % 150}" for k in range(240)])
    groups = {name: frame[name] for name in ("region", "stars", "age", "author")}
    groups["modes"] = [x.split(";") if x else [] for x in frame.modes]
    groups["sex,visits"] = frame.sex + " / " + frame.visits
    for names, own in groups.items():
        reading = read(csv(frame), text="WHY", variables=tuple(names.split(",")))
        assert cells(reading.table) == counted(own, frame.why), names


@pytest.mark.parametrize("others", [["region"], ["region", "sex"]])
def test_weights_count(others):
    weights = np.random.default_rng(0).uniform(0.5, 1.5, 240).round(3)
    frame = survey()[["why", *others]].assign(weight=weights)
    reading = read(csv(frame), text="1", variables=("region",))
    assert cells(reading.table) == pytest.approx(counted(frame.region, frame.why, weights))
    assert reading.dataset.cells == "weighted"


def test_a_qualtrics_question_is_named_by_its_text():
    frame = survey()[["region", "sex", "why"]].set_axis(["Q1", "Q2", "Q3"], axis=1)
    heads = [["Where?", "Who?", "Why so?"], [f'{{"ImportId":"QID{k}"}}' for k in range(3)]]
    export = pd.concat([pd.DataFrame(heads, columns=frame.columns), frame])
    reading = read(csv(export), text="Why so?", variables=("Where?",))
    assert cells(reading.table) == counted(frame.Q1, frame.Q3)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"text": "wy"}, "The columns of text are why"),
        ({"text": "age"}, "age holds no words"),
        ({"text": "why", "variables": ("town",)}, "The columns are id, sex, region"),
        ({"text": "why", "variables": ("why",)}, "cannot also be their group"),
        ({"text": "why", "variables": ("sex", "modes")}, "Name one group, or two"),
    ],
)
def test_a_wrong_column_is_explained(options, said):
    assert said in str(refusal(csv(survey()), **options))


def test_a_sheet_of_notes_does_not_hide_the_table():
    book, rng = io.BytesIO(), np.random.default_rng(0)
    with pd.ExcelWriter(book) as writer:
        notes = pd.DataFrame({"Notes": sentences(rng, 40, 30, 10)})
        notes.to_excel(writer, sheet_name="About", index=False)
        pd.crosstab(survey().region, survey().visits).to_excel(writer, sheet_name="Counts")
    assert read(book.getvalue()).options.sheet == "Counts"


@pytest.mark.parametrize("separator", "\t;|,")
def test_sentences_beside_other_columns_are_not_one_column(separator):
    content = reviews()[["sex", "text"]].to_csv(index=False, sep=separator)
    assert read(content).dataset.pooled_by == "sex"


@pytest.mark.parametrize("separator", ",;")
def test_a_small_table_under_many_notes_is_still_a_table(separator):
    notes = "\n".join(f"{x.capitalize()}." for x in sentences(np.random.default_rng(0), 30, 14, 5))
    content = f"{notes}\n\n{CSV.replace(',', separator)}"
    assert read_file(content.encode(), name="table.csv").table.n == 592
