"""On the page, a banner opens with no question, from one file or from several."""

import pytest

from tests.study.test_banners import COUNTS, with_columns

GENDER, AGE = (
    (f"{name}.csv", with_columns(*kept).encode())
    for name, kept in (("Gender", (2, 3)), ("Age", (4, 5, 6)))
)


@pytest.mark.parametrize("steps", [[[("q3.csv", COUNTS.encode())]], [[GENDER, AGE]], [[GENDER], [AGE]]])
def test_it_opens_coloured_by_breakdown(page, steps):
    for k, files in enumerate(steps):
        page.choose(*files, second=k > 0)
    assert page.analysis.presentation.title.startswith("Answers differ by Age")
    assert page.analysis.settings.colour_by == "Breakdown"
