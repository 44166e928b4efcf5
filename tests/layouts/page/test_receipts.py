"""The notes on how a file was read, in the data panel."""

import pytest

from layouts.components import html
from layouts.page.notes import receipts


@pytest.mark.parametrize(("letters", "is_folded"), [(150, False), (300, True)])
def test_long_notes_are_folded_to_leave_room_for_the_questions(letters, is_folded):
    (shown,) = receipts([html.Li(["x" * letters, " "])] * 3)
    assert ("3 notes on how it was read" in str(shown)) == is_folded
    assert "x" * letters in str(shown)
