"""What a study keeps when its table is corrected, or gains a second year."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ca_study.names.study_name import PASTED
from ca_study.run import run
from ca_study.storage import study_file
from layouts.figures.trait_styles import styles_of
from tests.callbacks.page import Page
from tests.dune import FACTS, TABLE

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


SITES = pd.DataFrame({"Management": FACTS["Management"], "A1": FACTS["A1"]}, DUNE.index)


def looks(study):
    """By level, its colour and its shape."""
    styles = styles_of(run(study.dataset, study.settings).maps[0].sets, study.settings)
    pairs = zip(styles.colours.groups, styles.shapes.groups, strict=True)
    return {colour.levels: (colour.look, shape.look) for colour, shape in pairs}


@pytest.mark.parametrize(
    ("update", "is_added", "levels"),
    [
        (DUNE[::-1], False, 4),
        (DUNE[SITES.Management != "SF"], False, 3),
        (NEXT_YEAR[::-1], True, 4),
        (SITES.assign(Management=["NM", *SITES.Management[1:]]), True, 4),
    ],
    ids=["rows reversed", "first level gone", "a wave", "corrected facts"],
)
def test_a_level_keeps_its_colour_and_shape(page, update, is_added, levels):
    page.drop(DUNE)
    page.drop(SITES, "facts.csv")
    page.change(colour_by="Management", shape_by="Management")
    before = looks(page.opened.study)
    page.drop(update, "new.csv", second=is_added)
    after = looks(page.opened.study)
    assert len(after) == levels and after.items() <= before.items()
    assert looks(study_file.decode(study_file.encode(page.opened.study))) == after
    if not is_added:
        page.drop(DUNE.sample(frac=1, random_state=0))
        assert looks(page.opened.study) == before


def test_a_file_does_not_name_a_level_that_its_rows_lack(page):
    page.drop(DUNE)
    page.drop(SITES, "facts.csv")
    page.drop(DUNE[::-1])
    study = page.opened.study
    fewer = study.dataset.annotations[0].of(list(DUNE.index[SITES.Management != "SF"]))
    saved = study_file.encode(replace(study, dataset=replace(study.dataset, annotations=(fewer,))))
    assert b'"NM"' in saved and b'"SF"' not in saved
