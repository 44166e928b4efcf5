"""Chinese and Japanese as typesetting leaves them, with spaces inside their words."""

import pytest

from ca_io.texts.prose import SURE, prose_odds
from ca_io.texts.unspaced import closed_up, is_unspaced

CHINESE = "人人有权享有生命和自由以及人身安全。任何人不得使为奴隶或奴役"
JAPANESE = "すべて人は生命と自由及び身体の安全に対する権利を有する。"


def test_spaces_inside_words_go():
    assert closed_up(" ".join(CHINESE)).replace(" 。 ", "。") == CHINESE
    assert closed_up(JAPANESE.replace("権利", "権 利")) == JAPANESE


@pytest.mark.parametrize(
    "text",
    [
        "すべて 人 は 生命 と 自由 及び 身体 の 安全 に 対する 権利 を 有する",
        "Où est 東 京?",
        f"{CHINESE}\n" * 2,
    ],
)
def test_spaces_between_words_and_the_ends_of_lines_stay(text):
    assert closed_up(text) == text


def test_numbered_clauses_are_surely_prose_and_measured_in_characters():
    text = "\n".join(f"{k}. {JAPANESE * (k % 3 + 1)}" for k in range(1, 9))
    assert prose_odds(text.encode()) >= SURE
    assert is_unspaced(text) and not is_unspaced("Où est 東京, mon ami?")
