"""The listed widths of Arial, against Adobe's metrics of Helvetica as ReportLab has them."""

import pytest
from reportlab.pdfbase.pdfmetrics import stringWidth

from layouts.exports.deck.arial import width_in_ems


@pytest.mark.parametrize(("bold", "font"), [(False, "Helvetica"), (True, "Helvetica-Bold")])
def test_every_letter_of_latin_1_has_its_true_width(bold, font):
    letters = [x for x in map(chr, range(256)) if x.isprintable()]
    widths = [width_in_ems(x, bold=bold) for x in letters]
    assert widths == pytest.approx([stringWidth(x, font, 1) for x in letters])


def test_east_asian_letters_are_square_and_others_count_as_an_o():
    assert width_in_ems("Łж茶", bold=False) == pytest.approx(stringWidth("oo", "Helvetica", 1) + 1)
