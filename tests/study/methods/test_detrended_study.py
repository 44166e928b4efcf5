"""Detrended CA as a study: beside vegan, in words, on its map and in every export."""

import json
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.sparse import csr_array

from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_host.config import Config
from ca_host.store import Store
from ca_study import analyse
from ca_study.messages import Refusal
from ca_study.methods_paragraph import methods_paragraph
from ca_study.run import run
from ca_study.settings import validate
from ca_study.sharing.review import Review
from ca_study.storage.origin import StoredStudy
from ca_study.storage.repository import Repository
from ca_study.study import Study
from layouts.exports.documents import WRITERS
from layouts.exports.footnote import footnote
from layouts.figures.biplot import biplot, shown_points
from layouts.page.tabs import tabs_of
from tests import dune
from tests.support import DATA
from tests.whole_page import all_regions

VEGAN = json.loads((DATA / "vegan_detrended.json").read_text("utf-8"))
VARESPEC = Table(VEGAN["cover"], [VEGAN["sites"], VEGAN["species"]], ["site", "species"])
TABLES = {"dune": dune.TABLE, "varespec": VARESPEC}


def study(data, **settings):
    return run(data, validate({"method": "dca", **settings}))


def drawn_species(analysis):
    chart = analysis.maps[0]
    return {chart.sets[1].labels[k] for k in shown_points(chart, analysis.settings)[1]}


@pytest.mark.parametrize("weighting", ["plain", "downweighted"])
@pytest.mark.parametrize("name", TABLES)
def test_it_agrees_with_decorana(name, weighting):
    theirs = VEGAN[name][weighting]
    tables = analyse(TABLES[name], method="dca", downweight=weighting != "plain").tables
    assert_allclose(tables["axes"]["length"], theirs["lengths"], rtol=1e-3)
    assert_allclose(tables["axes"]["eigenvalue"], theirs["eigenvalues"], rtol=1e-3)
    before = tables["axes"]["eigenvalue before rescaling"]
    assert_allclose(before, theirs["decorana_values"], rtol=1e-3)
    assert_allclose(tables["row_coordinates"], theirs["sites"], atol=0.002)
    assert_allclose(tables["column_coordinates"], theirs["species"], atol=0.01)


@pytest.mark.parametrize("settings", [{}, {"abundance": "sqrt", "downweight": True}])
def test_the_reading_counts_what_the_end_sites_share_in_the_users_numbers(settings):
    analysis = study(VARESPEC, **settings)
    scores = analysis.result.row_coordinates[:, 0]
    first, last = VARESPEC.counts[[scores.argmin(), scores.argmax()]]
    both, either = np.count_nonzero(first * last), np.count_nonzero(first + last)
    overlap = 1 - np.abs(first / first.sum() - last / last.sum()).sum() / 2
    text = analysis.reading[0].text
    assert f"share {both} of their {either} species" in text and f"by {overlap:.0%}" in text
    assert f"{scores.max():.1f} SD" in analysis.presentation.title
    assert "no test" in analysis.presentation.in_short[0].text
    assert not analysis.presentation.claims and "p_value" not in analysis.summary


def test_the_map_is_ticked_in_sd_units_even_when_turned():
    for settings in ({}, {"angle": 30}, {"plane": [3, 1], "rim": "rows", "scaling": "rows"}):
        analysis = study(dune.TABLE, **settings)
        chart = analysis.maps[0]
        assert all(title.endswith("(SD units)") for title in chart.axis_titles)
        assert biplot(chart, analysis.settings)["layout"]["meta"]["hasTicks"]
    assert_allclose(np.ptp(chart.sets[0].xy, axis=0), [1.30055, 3.70037], rtol=1e-4)


def test_rare_species_are_left_off_until_asked_for_and_every_account_says_so():
    analysis = study(VARESPEC)
    drawn = drawn_species(analysis)
    assert len(drawn) == 20 and "Cladstel" in drawn and "Flavniva" not in drawn
    said = "only the commonest 20 of the 44 analysed are drawn"
    assert said in footnote(analysis, analysis.maps)
    assert any(said in part.text for part in analysis.reading)
    named = {x.key for part in analysis.view.directions for x in part.pieces if x.key}
    assert named and named <= {f"species: {label}" for label in drawn}
    assert "Flavniva" in drawn_species(study(VARESPEC, selected=["species: Flavniva"]))
    for asked, count in (("all", 44), (0, 0), (5, 5), (500, 44)):
        assert len(drawn_species(study(VARESPEC, species_drawn=asked))) == count
    assert len(drawn_species(study(dune.TABLE))) == 30


def test_a_table_of_species_by_sites_is_turned_and_can_be_turned_back():
    analysis = study(VARESPEC.transpose(), supplementary={"site": ["18"]})
    assert analysis.result.supplementary_rows == ("18",)
    same = study(VARESPEC, supplementary={"site": ["18"]})
    assert_allclose(analysis.result.lengths, same.result.lengths)
    (note,) = (x for x in analysis.notes if "for the sites" in x.text)
    assert study(VARESPEC.transpose(), **note.offers[0].change).table.rows == VARESPEC.columns


@pytest.mark.parametrize("storage", [np.array, csr_array])
@pytest.mark.parametrize("link", [0, 1e-4])
def test_a_table_in_parts_is_refused_with_ways_on_that_work(link, storage):
    cells = np.zeros((23, 33))
    cells[:20, :30], cells[20:, 30:] = dune.TABLE.counts, [[5, 1, 0], [1, 4, 2], [0, 2, 6]]
    cells[20, 0] = link
    table = Table(storage(cells))
    with pytest.raises(Refusal, match="row 21, row 22 and row 23") as caught:
        study(table)
    largest, rest, plain = (study(table, **offer.change) for offer in caught.value.offers)
    assert largest.result.lengths[0] == pytest.approx(3.70037, rel=1e-4)
    assert len(rest.table.rows) == 3 and plain.method.key == "ca"


def test_a_site_that_makes_much_of_the_length_alone_is_named():
    cells = np.zeros((21, 33))
    cells[:20, :30], cells[20, 29:] = dune.TABLE.counts, [1, 9, 9, 9]
    (note,) = (x for x in study(Table(cells)).notes if "gap" in x.text)
    assert "row 21" in note.text
    mended = study(Table(cells), **note.offers[0].change)
    assert mended.result.lengths[0] == pytest.approx(3.70037, rel=1e-4)
    assert not any("gap" in x.text for x in mended.notes)


@pytest.mark.parametrize(
    ("cells", "axes"), [([[1, 2], [2, 4]], 0), ([[5, 1], [1, 5]], 1), (dune.TABLE.counts[:4], 2)]
)
def test_a_tiny_table_has_a_page_and_exports(cells, axes):
    given = Study("tiny", Dataset.of(Table(cells)), validate({"method": "dca"}))
    analysis = run(given.dataset, given.settings)
    assert analysis.axes == axes
    assert all_regions(StoredStudy(given), analysis)
    assert all(tab.build(analysis) for tab in tabs_of(analysis))
    assert all(write(given, analysis) for write in WRITERS.values())
    assert "Hill & Gauch, 1980" in methods_paragraph(given, analysis).as_text()


def test_a_link_keeps_it_and_nothing_shows_shares_contributions_or_regions(tmp_path):
    settings = {
        "method": "dca",
        "regions": True,
        "axes_test": True,
        "min_contribution": "average",
        "fade": True,
        "arrows": ["A1"],
        "colour_by": "Management",
        "group_outline": "hull",
        "supplementary": {"site": ["3"], "species": ["Poaprat"]},
        "selected": ["site: 5"],
        "abundance": "log1p",
    }
    repository = Repository(Store(Config(data_dir=tmp_path)))
    given = Study("dune", dune.dune(), validate(settings))
    document = Review.of(given, repository.scheduler()).document
    stored = repository.open(f"link:{repository.store.share(document).link_id}")
    analysis = run(stored.study.dataset, stored.study.settings)
    assert_allclose(analysis.result.lengths, study(dune.dune(), **settings).result.lengths)
    chart = analysis.maps[0]
    assert [len(x) for x in shown_points(chart, analysis.settings)] == [19, 29, 1, 1]
    assert chart.arrows[0].names == ("A1",)
    assert {"supplementary_row_coordinates", "supplementary_column_coordinates"} <= {
        *analysis.tables
    }
    papers = analysis.method.paper_tables(analysis)
    assert {"Eigenvalues and lengths of the detrended axes", "Variables fitted to the map"} <= {
        table.title for table in papers
    }
    texts = [
        WRITERS[".json"](given, analysis).decode(),
        json.dumps(biplot(chart, analysis.settings), default=str, ensure_ascii=False),
        re.sub(r"(?s)<(script|style).*?</\1>", "", WRITERS[".html"](given, analysis).decode()),
        footnote(analysis, analysis.maps),
        *(f"{table.title} {table.columns} {table.caption}" for table in papers),
        *(str(tab.build(analysis)) for tab in tabs_of(analysis)),
    ]
    unfit = r"cos²|contributions?\b|% of the (pattern|inertia)|95% (bootstrap )?confidence"
    assert [found[0] for text in texts if (found := re.search(unfit, text))] == []
