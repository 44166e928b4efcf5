"""What a study keeps when its table is corrected, or gains a second year."""

import numpy as np
import pandas as pd
import pytest

from ca_study.names.study_name import PASTED
from tests.callbacks.page import Page
from tests.dune import TABLE

DUNE = pd.DataFrame(TABLE.counts, [f"Plot {x}" for x in TABLE.rows], TABLE.columns).astype(int)
DUNE.index.name = "Site"
NEXT_YEAR = DUNE + (DUNE > 1) * np.random.default_rng(0).integers(-1, 2, DUNE.shape)


@pytest.fixture
def page(tmp_path):
    return Page(tmp_path)


def name_the_right_end(page):
    """As the page does, by the 24 leading points."""
    chart = page.analysis.maps[0]
    points = [x for s in chart.sets for x in zip(chart.importance(s), s.keys, s.xy, strict=True)]
    scores = {key: xy[0] for _, key, xy in sorted(points, key=lambda x: -x[0])[:24]}
    page.change(axis_ends={chart.key: [{"text": "Wet", "side": "right", "scores": scores}]})


def test_the_name_of_an_end_goes_to_the_common_map_though_that_draws_rare_species_in(page):
    page.drop(DUNE, "dune2023.csv")
    name_the_right_end(page)
    page.drop(NEXT_YEAR, "dune2024.csv", second=True)
    common, change = page.analysis.maps
    assert (common.end_names, change.end_names) == ({"right": "Wet"}, {})
    wet, dry = common.find(["Site: Plot 16", "Site: Plot 5"])
    assert wet.xy[0] > 0 > dry.xy[0]
    assert "Cleared" not in page.reply["notice"]


@pytest.mark.parametrize("axis", [0, 1])
def test_the_name_is_cleared_where_only_the_sites_or_only_the_species_lie_as_before(page, axis):
    page.drop(DUNE)
    name_the_right_end(page)
    page.drop(DUNE.set_axis(np.random.default_rng(1).permutation(DUNE.axes[axis]), axis=axis))
    assert not page.analysis.maps[0].end_names
    assert "“Wet”" in page.reply["notice"]


@pytest.mark.parametrize("stem", ["dune2023", "dune.2023"])
def test_pasted_cells_that_update_a_table_take_its_name(page, stem):
    page.drop(DUNE, f"{stem}.csv")
    for _ in range(2):
        page.drop(DUNE[::-1], PASTED)
        assert page.source.study.name == stem
        assert page.reply["notice"].startswith("Pasted cells took the place")
    page.drop(NEXT_YEAR, f"{stem.replace('23', '24')}.csv", second=True)
    assert page.source.study.name == f"{stem} and {stem.replace('23', '24')}"
    assert "2023" in page.source.study.table.labels[2][0]


def test_other_pasted_cells_take_no_name_and_give_none(page):
    page.drop(DUNE, "dune2023.csv")
    page.drop(NEXT_YEAR, PASTED)
    page.take("Add it as a wave instead")
    assert page.source.study.name == "dune2023 and Wave 2"
    page.drop(DUNE, PASTED)  # one table is not both waves
    assert page.source.study.name == PASTED
    page.drop(NEXT_YEAR, "dune2024.csv", second=True)
    assert page.source.study.name == "Wave 1 and dune2024"
    page.drop(DUNE, "dune2023.csv")
    page.drop(DUNE.rename(index=lambda x: f"New {x}", columns=str.upper), PASTED)
    assert page.source.study.name == PASTED
