"""The preview of a Matrix Market file offers only what can be changed."""

from ca_io.reader import preview
from layouts.page.preview import dialog

MATRIX = b"%%MatrixMarket matrix coordinate integer general\n2 2 3\n1 1 4\n1 2 2\n2 2 5\n"


def shown(data):
    return repr(dialog({"parts": [{"options": {}}], "part": 0}, preview(data), "", True))


def test_a_matrix_has_no_menus_for_its_layout():
    matrix, text = shown(MATRIX), shown(b"eye,dark,fair\nblue,4,2\nbrown,1,5\n")
    for words in ("Decimal mark", "Label columns", "Double-click", "plays no part"):
        assert words in text and words not in matrix
    assert "Totals" in matrix
