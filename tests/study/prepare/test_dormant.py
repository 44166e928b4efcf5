import pytest

from ca_core import InputError
from ca_study.run import run
from ca_study.settings import validate
from tests.open_questions import WHY, documents, survey


def test_choices_about_words_wait_while_the_closed_questions_are_mapped():
    choices = {
        "pooled_by": "age",
        "left_out": {"word": ["shop"]},
        "merged": {"word": {"cost": ["price", "discount"]}},
        "top": {"word": 15},
    }
    for method in ("mca", "ca"):
        closed = run(survey(), validate(choices | {"method": method, "text": ""}))
        assert closed.maps and not closed.dataset.of_words
    words = run(survey(), validate(choices | {"text": WHY})).table.columns
    assert (len(words), "cost" in words, "shop" in words) == (15, True, False)


def test_choices_about_one_pooling_wait_under_another():
    choices = {
        "bands": {"year": [1990, 2000, 2010]},
        "merged": {"author": {"others": ["middle", "old"]}},
        "left_out": {"year": ["1980s"]},
    }
    rows = {
        fact: run(documents(), validate(choices | {"pooled_by": fact})).table.rows
        for fact in ("", "author", "year")
    }
    assert len(rows.pop("")) == 18
    assert rows == {"author": ("young", "others"), "year": ("1990s", "2000s", "2010s")}


def test_a_document_that_is_left_out_joins_no_group_and_that_is_said():
    alone, pooled = (
        run(documents(), validate({"pooled_by": fact, "left_out": {"document": ["d0", "d1"]}}))
        for fact in ("", "author")
    )
    assert pooled.table.n == alone.table.n
    assert dict(pooled.dataset.pooling.sizes) == {"young": 5, "middle": 5, "old": 6}
    assert "Left out before pooling: 2" in pooled.dataset.filtered


def test_a_misspelt_variable_is_still_refused():
    with pytest.raises(InputError, match="autor"):
        run(documents(), validate({"pooled_by": "author", "left_out": {"autor": ["old"]}}))
