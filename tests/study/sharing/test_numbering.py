import numpy as np

from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_study.settings import USES, validate
from ca_study.sharing.numbering import without_people
from ca_study.sharing.shared_study import shared_study
from ca_study.storage import study_file
from ca_study.study import Study

WORDS = {
    "study_name": "Maria's",
    "footnote": "By Maria",
    "names": {"item: taste": "Maria's taste", "item: look": "Looks"},
    "titles": {"map": "Maria apart"},
    "subtitles": {"map": "Maria apart"},
    "axis_ends": {"map": [{"text": "Like Maria", "side": "left"}, {"text": "Mild", "side": "top"}]},
    "groups": {"Maria's": ["item: taste"]},
    "headings": {"Maria's": ["item"], "Others": ["guest"]},
    "own_stop_words": ["Maria", "very"],
    "kept_words": ["Maria"],
    "phrases": ["Maria said"],
}


def test_every_kind_of_own_text_loses_what_names_someone_and_keeps_the_rest():
    assert WORDS.keys() == {name for name, use in USES.items() if use.own_text}
    kept = without_people(validate(WORDS), lambda text: "Maria" in text).model_dump_json()
    assert "Maria" not in kept and all(x in kept for x in ("Looks", "Mild", "Others", "very"))


def test_a_table_with_headings_left_from_a_survey_can_be_numbered():
    labels = [["Maria", "Peter", "Susan"], ["taste", "price", "look"]]
    table = Table(np.arange(1, 10).reshape(3, 3), labels, ["guest", "item"])
    shared = shared_study(Study("", Dataset.of(table), validate(WORDS)), numbered=["guest"])
    assert b"Maria" not in study_file.encode(shared)
